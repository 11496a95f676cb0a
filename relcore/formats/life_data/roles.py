"""Give each column of field data its role: the user's word first, then heading and content."""

import re
from collections.abc import Mapping

from relcore.errors import ModelError
from relcore.formats.draft import FileTable
from relcore.formats.importer.columns.layout import ColumnContent, Layout, TableContents
from relcore.formats.importer.columns.user_roles import user_key_for
from relcore.formats.life_data import terms
from relcore.formats.text import dates
from relcore.formats.text.keywords import FLAGS
from relcore.formats.text.spelling import words_in
from relcore.formats.text.units import Unit, parse_unit
from relcore.formats.text.vocabulary import Meaning
from relcore.wording import quote

AGES = ("time", "failure time", "suspension time", "last working", "found failed", "inspection")
MOMENTS = ("installed", "failed on", "ended")
STATES = ("state", "failed", "suspended")
COUNTS = ("failure count", "suspension count")
ROLES = (*AGES, *MOMENTS, *STATES, "count", *COUNTS, "part", "unit", "ignore")
_CHOICE = re.compile(
    rf"({'|'.join(sorted(ROLES, key=len, reverse=True))})(?: if (.+)| (.+))?", re.S | re.I
)


def assign(table: FileTable, user_roles: Mapping[str, str]) -> Layout:
    layout = Layout(table, TableContents(table))
    for heading in table.headings:
        if (key := user_key_for(table.kind, heading, user_roles)) is not None:
            layout.meanings[heading] = _chosen(heading, str(user_roles[key]))
            layout.set_by_user.add(heading)
        else:
            give(layout, heading, _guess(heading, layout.contents[heading]))
    return layout


def give(layout: Layout, heading: str, role: str) -> None:
    """A role that starts with "?" is one that the column has only if nothing else does."""
    unit = terms.unit_of(heading) if role in AGES else Unit()
    is_sure = not role.startswith("?")
    layout.meanings[heading] = Meaning(role, unit) if is_sure else Meaning(possible_role=role[1:])


def _chosen(heading: str, choice: str) -> Meaning:
    match = _CHOICE.fullmatch(choice.strip())
    role, detail, named = match.groups("") if match else ("", "", "")
    role, unit = role.lower(), parse_unit(named, "time")
    is_timed = role in (*AGES, *MOMENTS)
    if not match or unit is None or (named and not is_timed) or (detail and role not in STATES[1:]):
        raise ModelError(
            f"Column {quote(heading)} cannot be read as {quote(choice)}. Give a role "
            f"({', '.join(ROLES)}), as in 'time', 'time days' or 'failed if F|replaced'."
        )
    return Meaning(role, terms.unit_of(heading) if is_timed and not named else unit, detail=detail)


def holds_dates(heading: str, content: ColumnContent) -> bool:
    is_named = "date" in terms.topics(heading)
    found = sum(
        terms.is_date(cell) or (is_named and bool(dates.readings(str(cell), compact=True)))
        for cell in content.cells
    )
    return found > 0 and found >= sum(map(terms.is_time, content.cells)) - found


def _guess(heading: str, content: ColumnContent) -> str:
    about, cells = terms.topics(heading), content.cells
    if holds_dates(heading, content) or "date" in about or (not cells and "installed" in about):
        return _if_plain(heading, _of_dates(about))
    if any(map(terms.state_of, terms.legend(heading).values())):
        return "state"
    if words_in(heading) in (["weight"], ["weights"], ["wt"]):
        return "?count"
    if "left" in words_in(heading) and "suspended" in about:
        return "ignore"  # Left-censored units have failed.
    is_numeric = 2 * sum(map(terms.is_time, cells)) >= len(cells) > 0
    if not cells:
        return (
            "failed" if about == {"failed"} else "suspended" if about == {"suspended"} else "ignore"
        )
    if is_numeric and (role := _of_numbers(about, content)):
        return _if_plain(heading, role)
    # Single letters are units in some language, but more often states or names.
    is_spelled_out = any(len(word) > 1 or word in "hd" for word in content.words)
    if is_spelled_out and "part" not in about and all(parse_unit(w, "time") for w in content.words):
        return "unit"
    known = sum(bool(terms.state_of(cell)) for cell in cells)
    if about & {"part", "kind"} and not about & {"state", "failed"} and known < len(cells):
        is_named = any(terms.state_of(cell) and len(str(cell)) > 1 for cell in cells)
        return "part" if "part" in about else "?state" if is_named else "?part"
    if "cause" in about or about >= {"kind", "failed"}:
        return "state" if known == len(cells) else "?state"
    if about & {"failed"} and terms.CONTRARY & {*words_in(heading)}:
        return "state"
    if len(sense := about & {"failed", "suspended"}) == 1:
        return "failed" if ("failed" in sense) != ("not" in about) else "suspended"
    if about & {"state", "censoring", "failed"} or (known == len(cells) and not is_numeric):
        return "state"
    return (
        "?state"
        if known or content.words <= FLAGS
        else "?time"
        if is_numeric and not about
        else "ignore"
    )


def _if_plain(heading: str, role: str) -> str:
    """Some roles rest on everyday words, and would do harm if they were taken wrongly."""
    if role in ("count", *COUNTS) and not terms.says_no_more(heading, "count"):
        return "?count"
    is_loose = role in ("last working", "found failed") and not terms.says_no_more(heading, "found")
    about = terms.topics(heading)
    is_age = "time" in about and not about & {"before", "found", "date"}
    return role if not is_loose else "time" if is_age else "ignore"


def _of_dates(about: frozenset[str]) -> str:
    for role, named in (
        ("found failed", {"found"}),
        ("last working", {"before"}),
        ("ended", {"removed", "suspended", "censoring"}),
        ("failed on", {"failed"}),
        ("installed", {"installed", "start"}),
        ("ended", {"end"}),
    ):
        if about & named:
            return role
    return "?ended"


def _of_numbers(about: frozenset[str], content: ColumnContent) -> str:
    """Nothing if the numbers may be codes, or the heading does not tell."""
    sense, is_timed = about & {"failed", "suspended"}, "time" in about
    if "serial" in about and not is_timed:
        return "part" if "part" in about else "ignore"
    if "count" in about and not is_timed and not about & {"part", "kind", "censoring"}:
        return "count" if len(sense) != 1 else COUNTS["suspended" in sense]
    if not is_timed and content.words <= FLAGS and (sense or not about & {"start", "before"}):
        return ""
    if not (is_timed and "elapsed" in about):
        if about & {"installed", "removed"}:
            return "installed" if "installed" in about else "ended"
        if about & {"before", "start"}:
            return "last working"
        is_found = about & {"found", "inspection"} and "suspended" not in sense
        if is_found or about - {"time"} == {"end"}:
            return "found failed"
    if not is_timed:
        return ""
    if sense == {"suspended"} or ("censoring" in about and not sense):
        return "suspension time"
    return "failure time" if sense == {"failed"} and "censoring" not in about else "time"
