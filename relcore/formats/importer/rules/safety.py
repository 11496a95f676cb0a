"""Record the unused columns that may affect PFDavg and PFH.

The model keeps their headings, and no SIL band is given while it has any. The role "ignore" only
means that a column is not read, and users often choose it just to get past a question. So it does
not clear a column that has a safety term. The role "irrelevant" does.
"""

import re
from collections.abc import Iterable, Iterator, Sequence

from relcore.formats.draft import FileDraft, FileTable
from relcore.formats.importer.rules.lives import is_rate_times_quantity
from relcore.formats.questions import Question, read_as
from relcore.formats.tables.layout import Layout
from relcore.formats.text import lexicon
from relcore.formats.text.headings import is_unknown
from relcore.formats.text.spelling import word_set, words_in
from relcore.formats.text.vocabulary import FLOW_ROLES
from relcore.wording import quoted_list

IRRELEVANT = "irrelevant"
"""Like "ignore", but it also states that the column does not affect the safety figures."""
UNUSED_COLUMNS, BETWEEN_HEADINGS = "unused columns", " | "
"""The column in which relcore's own CSV lists such headings."""
_PHYSICAL_UNIT = re.compile(
    r"[(\[] ?(?:[kmgµc]?(?:wh?|va?r?|ah?|hz|bps|bit|b|g|m|pa|s|n|l|ω|ohm|f)|bar|psi|°.|rpm|inch|in|"
    r"p\.?u\.?|t|lbs?|ft|db|[$€£])\d? ?[/)\]]",
    re.I,
)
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


def unused_safety_columns(layout: Layout) -> Iterator[Question]:
    """Warn of the columns with safety data. No other role is offered, since none would be right."""
    headings = [heading for heading in _not_read(layout) if _has_safety_term(layout, heading)]
    # A fault tolerance is a redundancy, which a later rule asks about.
    layout.reported.update({*headings} - {*layout.resembling("redundancy")})
    if any("test interval" in other.roles for other in layout.all_tables):
        headings = _may_affect_safety(layout)
    if headings:
        text = (
            f"Not used, but may affect the safety figures: {quoted_list(headings)}. No SIL band is "
            "given."
        )
        label = "it does not matter" if len(headings) == 1 else "they do not matter"
        choices = [read_as(label, dict.fromkeys(headings, IRRELEVANT))]
        yield Question(text, "safety-columns-unused", "warning", choices=choices)


def record(layouts: Sequence[Layout], draft: FileDraft) -> None:
    keep(draft, [heading for layout in layouts for heading in _may_affect_safety(layout)])


def _not_read(layout: Layout) -> list[str]:
    return [
        heading
        for heading, meaning in layout.meanings.items()
        if (meaning.role == "ignore" or meaning.fallback)
        and meaning.detail != IRRELEVANT
        and not _PHYSICAL_UNIT.search(heading)
    ]


def _may_affect_safety(layout: Layout) -> list[str]:
    with_term = [heading for heading in _not_read(layout) if _has_safety_term(layout, heading)]
    others = [heading for heading in _not_read(layout) if _has_other_numbers(layout, heading)]
    return list(dict.fromkeys((*with_term, *others)))


def keep(draft: FileDraft, headings: Iterable[str]) -> None:
    if all_headings := tuple(dict.fromkeys((*draft.settings.get("unused_columns", ()), *headings))):
        draft.settings["unused_columns"] = all_headings


def take_saved(table: FileTable, draft: FileDraft) -> None:
    """Remove the column `UNUSED_COLUMNS`, and keep the headings that it lists."""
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


def _has_other_numbers(layout: Layout, heading: str) -> bool:
    """Whether numbers resemble a role, or have an unknown heading in a file with repairs."""
    content, is_target = layout.contents[heading], lexicon.TARGET_WORDS & {*words_in(heading)}
    if heading in layout.set_by_user or not content.is_numeric or is_target:
        return False
    has_repair = any(other.roles & {"test interval", "repair"} for other in layout.all_tables)
    is_open = has_repair and is_unknown(heading) and not content.is_row_number
    has_effect = content.numbers != [1] and not is_rate_times_quantity(layout, heading)
    return is_open or bool(
        has_effect and layout.meanings[heading].possible_role not in ("", *FLOW_ROLES)
    )
