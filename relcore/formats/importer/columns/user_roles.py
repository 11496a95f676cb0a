"""The roles that the user gives to columns, with the option `columns`."""

import re
from collections.abc import Mapping

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.importer.records.costs import COST
from relcore.formats.text import headings
from relcore.formats.text.spelling import normalised, normalised_key
from relcore.formats.text.vocabulary import MEASURES, ROLES, Meaning
from relcore.model.checks import suggestion
from relcore.wording import quote, quoted_list

FALLBACK = "as fallback"
IRRELEVANT = "irrelevant"
"""Like "ignore", but it also states that the column does not affect the safety figures."""
_AS_GIVEN = " as given"
_CHOICE = re.compile(rf"(.*?)(?: (if|with N) (.+?))?( {FALLBACK})?", re.S)
_ROLES_BY_KEYWORD = {
    "if": ("in service", "out of service", "directed", "two-way"),
    "with N": ("redundancy",),
}


def user_key_for(kind: str, heading: str, user_roles: Mapping[str, str]) -> str | None:
    """The key in `user_roles` that names a heading, ignoring case and extra spaces."""
    keys = {normalised(str(key)): key for key in user_roles}
    for wanted in (f"{kind}:{heading}", heading):
        if wanted in user_roles:
            return wanted
    return keys.get(normalised(f"{kind}:{heading}"), keys.get(normalised(heading)))


def user_meaning(heading: str, choice: str) -> Meaning:
    """The meaning of a role such as "rate per year". The default unit is the heading's."""
    if normalised(str(choice)) == COST:
        return Meaning(COST, rank=-1)
    if normalised(str(choice)) == IRRELEVANT:
        return Meaning(rank=-1, detail=IRRELEVANT)
    match = _CHOICE.fullmatch(str(choice))
    assert match
    role, keyword, detail, fallback = match.groups("")
    is_as_given = normalised(role).endswith(_AS_GIVEN)
    meaning = headings.meaning_of(
        normalised(role).removesuffix(_AS_GIVEN) if is_as_given else role, by_name=True
    )
    is_unknown = meaning.role == "ignore" and normalised_key(role) != "ignore"
    if (
        meaning.unit is None
        or is_unknown
        or (keyword and meaning.role not in _ROLES_BY_KEYWORD[keyword])
    ):
        raise ModelError(
            f"Column {quote(heading)} cannot be read as {quote(choice)}. Give a role "
            f"({', '.join(ROLES)}) and perhaps a unit, as in 'rate per year'."
        )
    if meaning.role in MEASURES and not meaning.unit.text and not is_as_given:
        from_heading = headings.meaning_of(heading)
        fits = (
            from_heading.unit_text
            and MEASURES.get(from_heading.possible_role or from_heading.role)
            == MEASURES[meaning.role]
        )
        meaning = meaning._replace(
            unit=from_heading.unit if fits else headings.unit_in(heading, meaning.role)
        )
    return meaning._replace(rank=-1, detail=detail or meaning.detail, fallback=bool(fallback))


def role_of(heading: str, kind: str, user_roles: Mapping[str, str]) -> str:
    """The role that a heading has before its column's content is looked at."""
    key = user_key_for(kind, heading, user_roles) if user_roles else None
    meaning = (
        headings.meaning_of(heading) if key is None else user_meaning(heading, user_roles[key])
    )
    return meaning.role


def check_user_roles(draft: FileDraft, user_roles: Mapping[str, str]) -> None:
    """Refuse a role for a column that does not exist."""
    columns = [(table.kind, heading) for table in draft.tables for heading in table.headings]
    used = {user_key_for(kind, heading, user_roles) for kind, heading in columns}
    known = {heading: None for _, heading in columns}
    for key in user_roles.keys() - used:
        hint = suggestion(str(key), known) or f" The columns are {quoted_list(known) or 'none'}."
        raise ModelError(f"There is no column {quote(key)}.{hint}")
