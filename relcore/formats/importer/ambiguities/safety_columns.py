"""Record the unused columns that may affect PFDavg and PFH.

The model keeps their headings, and no SIL band is given while it has any. The role "ignore" only
means that a column is not read, and users often choose it just to get past a question. So it does
not clear a column that has a safety term. The role "irrelevant" does.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from relcore.formats.draft import FileDraft, FileTable
from relcore.formats.importer.ambiguities.life_columns import is_unknown
from relcore.formats.importer.ambiguities.unused_columns import PHYSICAL_UNIT
from relcore.formats.importer.columns.layout import Layout
from relcore.formats.importer.columns.user_roles import IRRELEVANT
from relcore.formats.questions import Question, read_as
from relcore.formats.tables.edge_list import BETWEEN_HEADINGS, UNUSED_COLUMNS
from relcore.formats.text import lexicon
from relcore.formats.text.spelling import word_set, words_in
from relcore.wording import quoted_list

_TERMS = word_set(
    "coverage diagnostic diagnostics dc dcavg ptc cpt sff hft stroke pst pvst proof ccf β βd beta "
    "dangerous detected undetected diagnosedeckungsgrad deckungsgrad couverture cobertura 진단"
)
# These count as safety terms only in the heading of a numeric column.
_WEAK_TERMS = word_set("test tests mission mrt du dd su")
_SPLIT_RATE = re.compile(r"(?:λ|lambda|l)(?:d[du]|s[du])|(?:λ|lambda)[ds]?")
_OTHER_SUBJECTS = (
    lexicon.UNRELATED_WORDS - word_set("level rating year delay")
) | lexicon.TARGET_WORDS
_GRADES = word_set("none no yes low medium high partial full true false y n x")


def record(layouts: Sequence[Layout], draft: FileDraft) -> None:
    """Keep the headings in the draft, and warn if the tables hold safety data."""
    roles = {role for layout in layouts for role in layout.roles}
    has_repair, with_safety_term, others = bool(roles & {"test interval", "repair"}), [], []
    for layout in layouts:
        for heading, meaning in layout.meanings.items():
            is_read = meaning.role != "ignore" and not meaning.fallback
            if is_read or meaning.detail == IRRELEVANT or PHYSICAL_UNIT.search(heading):
                continue
            if _has_safety_term(layout, heading):
                with_safety_term.append(heading)
            elif _has_other_numbers(layout, heading, has_repair=has_repair):
                others.append(heading)
    keep(draft, headings := [*with_safety_term, *others])
    if "test interval" in roles:
        # In such a table a coverage is not a duty cycle or a factor, so no warning should offer
        # those roles.
        draft.notes = [
            n for n in draft.notes if not (isinstance(n, Question) and n.column in with_safety_term)
        ]
    if with_safety_term or (others and "test interval" in roles):
        text = (
            f"Not used, but may affect the safety figures: {quoted_list(headings)}. No SIL band is "
            "given."
        )
        label = "it does not matter" if len(headings) == 1 else "they do not matter"
        choices = [read_as(label, dict.fromkeys(headings, IRRELEVANT))]
        draft.notes.append(Question(text, "safety-columns-unused", "warning", choices=choices))


def keep(draft: FileDraft, headings: Iterable[str]) -> None:
    if all_headings := tuple(dict.fromkeys((*draft.settings.get("unused_columns", ()), *headings))):
        draft.settings["unused_columns"] = all_headings


def take_saved(table: FileTable, draft: FileDraft) -> None:
    """Remove the column in which relcore's own CSV lists such headings, and keep those."""
    if UNUSED_COLUMNS in table.headings:
        table.headings = [heading for heading in table.headings if heading != UNUSED_COLUMNS]
        for cell in filter(None, [row.cells.pop(UNUSED_COLUMNS, None) for row in table.rows]):
            keep(draft, str(cell).split(BETWEEN_HEADINGS))


def _has_safety_term(layout: Layout, heading: str) -> bool:
    """Whether the heading has a safety term and the column has values. Free text does not count."""
    words, content = set(words_in(heading)), layout.contents[heading]
    if not content.cells or words & _OTHER_SUBJECTS:
        return False
    if content.is_numeric:
        return bool(words & (_TERMS | _WEAK_TERMS)) or any(map(_SPLIT_RATE.fullmatch, words))
    is_value = (w in _GRADES or re.match(r"[<>≤≥~]?=? ?\d", w) for w in content.words)
    return bool(words & _TERMS) and all(is_value)


def _has_other_numbers(layout: Layout, heading: str, *, has_repair: bool) -> bool:
    """Whether a numeric column is ambiguous, or has an unknown heading in a table with repairs."""
    content = layout.contents[heading]
    if (
        heading in layout.set_by_user
        or not content.is_numeric
        or lexicon.TARGET_WORDS & {*words_in(heading)}
    ):
        return False
    if layout.is_ambiguous(heading):
        return True
    steps = {b - a for a, b in pairwise(content.numbers)}
    is_row_number = steps == {1} and not content.repeats
    return has_repair and is_unknown(heading) and not is_row_number
