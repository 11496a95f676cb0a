"""Unused columns that may bear on PFDavg and PFH. The model keeps their headings.

While it has any, no SIL band is given. The role "ignore" only says not to read a column, and is
often the one way past a question, so for a column with a safety term it does not settle this.
The role "irrelevant" does.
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
# These are safety terms only above numbers.
_WEAK_TERMS = word_set("test tests mission mrt du dd su")
_SPLIT_RATE = re.compile(r"(?:λ|lambda|l)(?:d[du]|s[du])|(?:λ|lambda)[ds]?")
_OTHER_SUBJECTS = (
    lexicon.UNRELATED_WORDS - word_set("level rating year delay")
) | lexicon.TARGET_WORDS
_GRADES = word_set("none no yes low medium high partial full true false y n x")


def record(layouts: Sequence[Layout], draft: FileDraft) -> None:
    """Keep the headings in the draft, and warn where the tables are of safety data."""
    roles = {role for layout in layouts for role in layout.roles}
    has_repair, named, others = bool(roles & {"test interval", "repair"}), [], []
    for layout in layouts:
        for heading, meaning in layout.meanings.items():
            is_read = meaning.role != "ignore" and not meaning.fallback
            if is_read or meaning.detail == IRRELEVANT or PHYSICAL_UNIT.search(heading):
                continue
            if _has_safety_term(layout, heading):
                named.append(heading)
            elif _has_other_numbers(layout, heading, has_repair=has_repair):
                others.append(heading)
    keep(draft, found := [*named, *others])
    if "test interval" in roles:
        # Here a coverage is no duty cycle or factor, so no warning should offer those roles.
        draft.notes = [
            n for n in draft.notes if not (isinstance(n, Question) and n.column in named)
        ]
    if named or (others and "test interval" in roles):
        text = (
            f"Not used, but may bear on safety figures: {quoted_list(found)}. No SIL band is given."
        )
        label = "it does not matter" if len(found) == 1 else "they do not matter"
        choices = [read_as(label, dict.fromkeys(found, IRRELEVANT))]
        draft.notes.append(Question(text, "safety-columns-unused", "warning", choices=choices))


def keep(draft: FileDraft, headings: Iterable[str]) -> None:
    if found := tuple(dict.fromkeys((*draft.settings.get("unused_columns", ()), *headings))):
        draft.settings["unused_columns"] = found


def take_saved(table: FileTable, draft: FileDraft) -> None:
    """Remove the column in which relcore's own CSV lists such headings, and keep those."""
    if UNUSED_COLUMNS in table.headings:
        table.headings = [heading for heading in table.headings if heading != UNUSED_COLUMNS]
        for cell in filter(None, [row.cells.pop(UNUSED_COLUMNS, None) for row in table.rows]):
            keep(draft, str(cell).split(BETWEEN_HEADINGS))


def _has_safety_term(layout: Layout, heading: str) -> bool:
    """Free text does not count, whatever its heading."""
    words, content = set(words_in(heading)), layout.contents[heading]
    if not content.cells or words & _OTHER_SUBJECTS:
        return False
    if content.is_numeric:
        return bool(words & (_TERMS | _WEAK_TERMS)) or any(map(_SPLIT_RATE.fullmatch, words))
    is_value = (w in _GRADES or re.match(r"[<>≤≥~]?=? ?\d", w) for w in content.words)
    return bool(words & _TERMS) and all(is_value)


def _has_other_numbers(layout: Layout, heading: str, *, has_repair: bool) -> bool:
    """Numbers that are in doubt; and beside repairs or tests, any not known to be harmless."""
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
    numbers_the_rows = steps == {1} and not content.repeats
    return has_repair and is_unknown(heading) and not numbers_the_rows
