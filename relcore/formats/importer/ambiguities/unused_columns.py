"""Check every column: one that could change the answer is used, asked about or warned of.

The user must answer a question if the heading suggests a life, a number of units or a status, or if
it is unknown and the values are typical of those. With weaker evidence the file opens, and a
warning offers the same choices.
"""

import re
from itertools import pairwise

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.importer.ambiguities import life_columns, redundancy_columns, status_columns
from relcore.formats.importer.columns.layout import ColumnContent, Layout
from relcore.formats.options import Options
from relcore.formats.questions import read_as, unused
from relcore.formats.text import keywords, lexicon
from relcore.formats.text.headings import meaning_of, unit_in
from relcore.formats.text.spelling import normalised_key, without_accents, word_set, words_in
from relcore.formats.text.units import FAILURES
from relcore.formats.text.vocabulary import LIFE_ROLES, MEASURES, Meaning
from relcore.wording import quote, quoted_list

_MOST_UNITS = 100
PHYSICAL_UNIT = re.compile(
    r"[(\[] ?(?:[kmgµc]?(?:wh?|va?r?|ah?|hz|bps|bit|b|g|m|pa|s|n|l|ω|ohm|f)|bar|psi|°.|rpm|inch|in|"
    r"p\.?u\.?|t|lbs?|ft|db|[$€£])\d? ?[/)\]]",
    re.I,
)
_CASES = word_set("mode modes cause scenario case option year")
_QUANTITY = word_set("qty quantity units")
_PART_TIME = re.compile(r"intermitt|occasion|season|stand-?by|^(?!24 ?[/x] ?7)\d{1,4} ?(?:h|x)")
_UNIT_COUNT_ROLES = ("count", "parallel", "redundancy", "vote")
_ANSWERS = {
    "count": "units that are all needed",
    "parallel": "units of which one is needed",
    "needed": "how many of the units are needed",
    "spares": "cold spares",
    "duty": "the fraction of the time that it runs",
    "factor": "a factor on the failure rate",
}
_OFFERED = {
    "count": ("count", "parallel"),
    "parallel": ("parallel", "count"),
    "redundancy": ("parallel", "spares"),
    "needed": ("needed", "count"),
}


def check(layout: Layout, options: Options, draft: FileDraft) -> None:
    """Raise the first question about the table's columns, or else add the warnings as notes."""
    if not draft.native:
        life_columns.check(layout, options)
        for heading, meaning in layout.guessed().items():
            if layout.contents[heading].cells and not layout.is_ambiguous(heading):
                _check_column(layout, heading, meaning)
    for ambiguity in layout.ambiguities:
        if ambiguity.severity == "question":
            raise ModelError(ambiguity)
    draft.notes += [ambiguity for ambiguity in layout.ambiguities if ambiguity not in draft.notes]
    unused_headings = [
        h for h in layout.unused() if layout.contents[h].first(1) and not layout.is_ambiguous(h)
    ]
    if unused_headings:
        table = layout.table
        what = f"{table.kind[:-1].capitalize()} attributes" if table.from_graph else "Columns"
        draft.note(
            f"{what} not used: {', '.join(map(quote, unused_headings))}.", "columns-unused", "info"
        )


def _check_column(layout: Layout, heading: str, meaning: Meaning) -> None:
    role, content = meaning.possible_role or meaning.role, layout.contents[heading]
    has_unit = bool(meaning.unit_text)
    is_status = role in ("in service", "out of service")
    is_table = not layout.table.from_graph
    if is_status and _QUANTITY & {*words_in(heading)} and content.is_whole:
        _ask_about_numbers(layout, heading, "count", must_ask=is_table)
    elif is_status:
        status_columns.check(layout, heading, meaning)
    elif meaning.role in ("factor", "redundancy") and content.is_numeric:
        layout.meanings[heading] = Meaning()
        _ask_about_numbers(layout, heading, role, must_ask=True)
    elif meaning.role != "ignore" or (role == "redundancy" and role in layout.roles):
        return
    elif role in ("parallel", "redundancy") and not content.is_numeric:
        redundancy_columns.ask(layout, heading, may_ask=is_table)
    elif role == "duty" and not has_unit and content.could_count and 100 not in content.numbers:
        _ask_about_numbers(layout, heading, "count", must_ask=is_table)
    elif role in (*_ANSWERS, "redundancy") and content.is_numeric:
        is_clear_factor = role != "factor" or not lexicon.RATE_FACTOR_WORDS.isdisjoint(
            re.split(r"\W|(?<=π)", without_accents(heading))
        )
        is_share = role == "duty" and (content.is_within(0, 1) or 100 in content.numbers)
        must_ask = (meaning.is_likely or is_share) and is_clear_factor and is_table
        _ask_about_numbers(layout, heading, role, must_ask=must_ask)
    elif meaning.possible_role and role not in LIFE_ROLES and role not in _ANSWERS:
        is_readable = content.is_numeric or role not in MEASURES
        layout.add_ambiguity(
            heading,
            f"{quote(heading)} may give the {role}, but was not used.",
            "column-doubtful",
            [read_as(f"the {role}", {heading: role})] * is_readable + [unused(heading)],
            must_ask=False,
        )
    elif is_table:
        _check_values(layout, heading)
    elif any(map(_mentions_units, content.words)) and layout.roles.isdisjoint(_UNIT_COUNT_ROLES):
        redundancy_columns.ask(layout, heading, may_ask=False)


def _mentions_units(word: str) -> bool:
    return keywords.mentions_redundancy(word) or keywords.mentions_several_units(word)


def _ask_about_numbers(layout: Layout, heading: str, role: str, *, must_ask: bool) -> None:
    content = layout.contents[heading]
    is_count = role not in ("duty", "factor")
    by_count = (
        redundancy_columns.counts_in_parallel(layout, heading) if role == "redundancy" else []
    )
    has_no_effect = content.numbers == [0 if role == "spares" or by_count else 1]
    if has_no_effect or (is_count and not content.is_whole):
        return
    if role == "count" and _is_numbering(content) and not layout.meanings[heading].is_named:
        return
    if role == "duty" and content.numbers == [100]:
        return
    is_second = role == "count" and "count" in layout.roles
    offered = ("needed", "spares", "parallel") if is_second else _OFFERED.get(role, (role,))
    ending = "What is it?" if must_ask else "It was not used."
    layout.add_ambiguity(
        heading,
        f"{quote(heading)} holds {quoted_list(content.texts)}, which could change the answer. "
        f"{ending}",
        "column-doubtful",
        [
            *(read_as(_ANSWERS[offered_role], {heading: offered_role}) for offered_role in offered),
            *by_count,
            unused(heading),
        ],
        must_ask=must_ask,
    )


def _is_numbering(content: ColumnContent) -> bool:
    """Whether the values only number the rows: 1, 2, 3, or 10, 20, 30, or tags such as 101."""
    numbers = content.numbers
    steps = {b - a for a, b in pairwise(numbers)}
    counts_up = len(numbers) > 2 and steps in ({1}, {10})
    return not content.repeats and (counts_up or min(numbers) > _MOST_UNITS)


def _check_values(layout: Layout, heading: str) -> None:
    """Check the values under an unknown heading, which may be in another language."""
    content, is_unknown = layout.contents[heading], life_columns.is_unknown(heading)
    is_index = content.numbers in ([0, 1], [1, 2]) and not content.repeats
    if is_index and heading == layout.table.headings[0]:
        return
    if redundancy_columns.is_suggested(layout, heading):
        redundancy_columns.ask(layout, heading, may_ask=is_unknown)
    elif {*words_in(heading)} & _CASES and _has_rows_of_one_link(layout, heading):
        _ask_about_cases(layout, heading)
    elif is_unknown and status_columns.holds_states(content):
        status_columns.ask(
            layout, heading, must_ask=status_columns.is_likely_status(heading, content)
        )
    elif not content.is_numeric and _may_be_duty(heading, content):
        is_readable = all(re.search(r"\d ?\w+ ?/ ?[^\W\d]", word) for word in content.words)
        layout.add_ambiguity(
            heading,
            f"{quote(heading)} holds {quoted_list(content.texts)}. Every part was taken to run "
            "all the time.",
            "column-doubtful",
            [read_as(_ANSWERS["duty"], {heading: "duty"})] * is_readable + [unused(heading)],
            must_ask=is_readable,
        )
    elif not content.is_numeric:
        status_columns.check_comments(layout, heading)
    elif not is_unknown and _QUANTITY & {*words_in(heading)} and "count" not in layout.roles:
        _ask_about_numbers(layout, heading, "count", must_ask=False)
    elif not is_unknown:
        _check_with_other_columns(layout, heading)
    elif normalised_key(heading) in ("k", "m") and content.is_whole:
        _ask_about_numbers(layout, heading, "needed", must_ask=True)
    else:
        _check_numbers(layout, heading)


def _may_be_duty(heading: str, content: ColumnContent) -> bool:
    meaning = meaning_of(heading)
    is_partial = any(_PART_TIME.search(word[:200]) for word in content.words)
    return "duty" in (meaning.role, meaning.possible_role) and is_partial


def _has_rows_of_one_link(layout: Layout, heading: str) -> bool:
    """Whether some rows with the same ends and id differ in this column."""
    keys = layout.headings("from", "to", "id", "link") if "from" in layout.roles else []
    cases: dict[tuple[object, ...], object] = {}
    for row in layout.table.rows if keys else ():
        case = row.cells.get(heading)
        if cases.setdefault(tuple(row.cells.get(key) for key in keys), case) != case:
            return True
    return False


def _ask_about_cases(layout: Layout, heading: str) -> None:
    is_mode = not FAILURES.isdisjoint(words_in(heading))
    if is_mode or len(words_in(heading)) == 1:
        layout.add_ambiguity(
            heading,
            f"Rows with the same ends are parallel links, and some differ in {quote(heading)}. "
            "If they describe one link, make them one row; the rates of its failure modes add up.",
            "rows-of-one-link",
            [read_as("they are parallel links", {heading: "ignore"})],
            must_ask=is_mode,
        )


def _check_numbers(layout: Layout, heading: str) -> None:
    """Numbers under an unknown heading may be quantities, duty cycles or factors.

    A column of duty cycles or factors usually has a value of 1 or 100% in some row.
    """
    content, has_unit = layout.contents[heading], PHYSICAL_UNIT.search(heading)
    numbers, has_lives = content.numbers, bool(layout.life_headings) or "type" in layout.roles
    if "%" in heading + content.texts[0]:
        if content.is_within(0, 100):
            is_full = max(numbers) == (1 if "%" in content.texts[0] else 100)
            _ask_about_numbers(layout, heading, "duty", must_ask=has_lives and is_full)
    elif has_unit:
        return
    elif content.is_whole and 0 <= min(numbers) <= _MOST_UNITS and max(numbers):
        _ask_about_numbers(layout, heading, "count", must_ask=has_lives and content.could_count)
    elif has_lives and content.is_within(0, 1) and len(heading) > 1:
        _ask_about_numbers(
            layout, heading, "factor", must_ask=max(numbers) == 1 and not heading.isascii()
        )


def _check_with_other_columns(layout: Layout, heading: str) -> None:
    """Warn of numbers that are harmless alone, but may change the meaning of another column."""
    content, words = layout.contents[heading], {*words_in(heading)}
    if "age" in words and layout.roles & {"shape", "sd", "sigma"} and any(content.numbers):
        why = "Every part is taken to be new at time 0, which matters where it wears out."
    elif words & {"delay", "lead"} and "repair" in layout.roles and unit_in(heading, "repair").base:
        why = "If a repair waits for it, add it to the repair time."
    elif (
        "capacity" in words
        and "%" in heading + content.texts[0]
        and redundancy_columns.has_plain_counts(layout)
    ):
        why = (
            "All of a row's units are needed, unless a column 'redundancy' has a scheme such as "
            "3x50%."
        )
    else:
        return
    text = f"{quote(heading)} was not used. {why}"
    layout.add_ambiguity(heading, text, "column-doubtful", [unused(heading)], must_ask=False)
