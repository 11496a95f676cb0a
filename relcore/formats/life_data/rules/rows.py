"""The rules about what a row stands for: one unit, several, or one more failure of a unit."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import compress, pairwise

from relcore.formats.draft import FileRow
from relcore.formats.life_data import terms
from relcore.formats.life_data.roles import (
    AGES,
    COUNTS,
    STATES,
    set_role,
)
from relcore.formats.life_data.rules.evidence import has_no_topic, rows_with_state, sizes_in
from relcore.formats.questions import Question, read_as, unused
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.rules import ask, holds
from relcore.formats.text.keywords import FLAGS
from relcore.formats.text.numerals import size_of
from relcore.formats.text.spelling import words_in
from relcore.wording import quote, quoted_list

_FEWEST_SERIAL_NAMES = 5
_FEWEST_SERIAL_NUMBERS = 4


def rows_without_failures(layout: Layout) -> Iterator[Question]:
    """If only failures are counted, a row with none stands for no unit or for a running one."""
    is_open = layout.roles.isdisjoint(("suspension count", "inspection", "found failed", *STATES))
    for heading in layout.recognised("failure count") if is_open else ():
        if 0 in layout.contents[heading].numbers:
            choices = [
                read_as("a unit that was still working", {heading: "suspended if 0"}),
                read_as("an age at which no unit failed", {heading: "failure count"}),
            ]
            # Failures by period have rising ages, and some period has several.
            is_grouped = any(_rises(layout, age) for age in layout.headings(*AGES))
            must_ask = not is_grouped or layout.contents[heading].words <= FLAGS
            text = f"What is a row with 0 under {quote(heading)}?"
            text += "" if must_ask else " It was left out."
            yield ask(heading, text, "count-or-total", choices, must_ask=must_ask)


def repeated_failures(layout: Layout) -> Iterator[Question]:
    """The times in a log of repaired units count from the start, and not from the last failure."""
    ages = layout.headings("time", "failure time", "failed on", "ended")
    if not ages or layout.roles & {"serial", "cumulative time", "entry"}:
        return
    repaired = "yes: take the times between its failures"
    for heading in layout.recognised("ignore", "part"):
        if _is_same_unit_again(layout, heading, ages[0]):
            other = layout.meanings[heading].role
            yield ask(
                heading,
                f"Names in {quote(heading)} repeat. Is it the same unit that fails again, with "
                f"{quote(ages[0])} counted from its first start?",
                "repeated-unit",
                [read_as(repaired, {heading: "serial"}), read_as("no", {heading: other})],
            )
    numbered = [h for h in layout.headings("ignore") if "failed" in terms.topics(h)]
    is_log = any(layout.contents[heading].is_row_number for heading in numbered)
    for heading in layout.recognised("time", "failure time"):
        topics, unit = terms.topics(heading), layout.meanings[heading].unit_text
        if (is_log or topics & {"cumulative", "total"}) and _rises(layout, heading):
            choices = [
                read_as(repaired, {heading: f"cumulative time {unit}"}),
                read_as("no: each row is another unit", {heading: f"time {unit}"}),
            ]
            must_ask = "cumulative" in topics
            text = f"Does {quote(heading)} hold the times at which one repaired system failed?"
            text += "" if must_ask else " Each row was read as another unit."
            yield ask(heading, text, "repeated-unit", choices, must_ask=must_ask)


def _rises(layout: Layout, heading: str) -> bool:
    """Whether at least 80% of the numbers are greater than the one above."""
    sizes = sizes_in(layout, heading)
    return sum(a < b for a, b in pairwise(sizes)) >= 0.8 * (len(sizes) - 1) > 0


def _is_same_unit_again(layout: Layout, heading: str, age: str) -> bool:
    """True if serial numbers repeat. Other names must also have rising ages, and look like units.

    They do if they are tags such as P-1, or if each one's last row is marked as running.
    """
    content, words = layout.contents[heading], {*words_in(heading)}
    if content.has_gaps or content.is_dated or not content.repeats or words & terms.GROUPS:
        return False
    logs: dict[object, list[FileRow]] = defaultdict(list)
    keys = [heading, *layout.headings("installed", "part")]
    for row in layout.table.rows:
        logs[tuple(row.cells.get(key) for key in keys)].append(row)
    if len(logs) == len(layout.table.rows):
        return False
    if "serial" in terms.topics(heading):
        return True
    for rows in logs.values() if "installed" not in layout.roles else ():
        if any(a >= b for a, b in pairwise(size_of(row.cells.get(age)) or 0 for row in rows)):
            return False
    flags = [rows_with_state(layout, state, "suspended") for state in layout.headings(*STATES)]
    running = {id(row) for is_running in flags for row in compress(layout.table.rows, is_running)}
    if any(id(row) in running for rows in logs.values() for row in rows[:-1]):
        return False
    is_tagged = all(re.search(r"[^\d.,].*\d", word) for word in content.words)
    all_end_running = content.varies and all(id(rows[-1]) in running for rows in logs.values())
    enough = all if heading in layout.headings("part") else any
    return bool(words & terms.MACHINES) or enough((is_tagged, all_end_running))


def kinds_of_part(layout: Layout) -> Iterator[Question]:
    for heading in layout.recognised("part"):
        if not layout.contents[heading].repeats and len(layout.table.rows) >= _FEWEST_SERIAL_NAMES:
            set_role(layout, heading, "ignore")
            text = f"No name in {quote(heading)} occurs twice, so they were read as serial "
            text += "numbers, and all rows are fitted together."
            choices = [read_as("fit each separately", {heading: "part"})]
            yield ask(heading, text, "parts-assumed", choices, must_ask=False)
    contents = layout.contents
    kinds = [
        h for h in layout.resembling("part") if contents[h].repeats and not contents[h].has_gaps
    ]
    varying = [heading for heading in kinds if contents[heading].varies]
    if "part" in layout.roles or not kinds:
        return
    if varying[1:]:
        choices = [read_as(f"by {quote(heading)}", {heading: "part"}) for heading in varying]
        choices.append(read_as("fit all together", dict.fromkeys(varying, "ignore")))
        text = f"{quoted_list(varying)} could each give the kind of part. How are the rows grouped?"
        yield Question(text, "rival-columns", choices=choices)
    set_role(layout, (varying or kinds)[0], "part")
    for heading in varying:
        choices = [read_as("fit all together", {heading: "ignore"})]
        text = f"Each value of {quote(heading)} is fitted separately."
        yield ask(heading, text, "parts-assumed", choices, must_ask=False)


def counts_of_units(layout: Layout) -> Iterator[Question]:
    split = layout.headings(*COUNTS)
    for heading in layout.headings("count"):
        if not all(layout.contents[other].words <= FLAGS for other in split):
            text = f"{quoted_list([heading, *split])} each count units. Leave out the first?"
            yield ask(heading, text, "rival-columns", [unused(heading)])
    is_counted = layout.roles & {"count", *COUNTS}
    for heading in layout.recognised("count", "ignore"):
        content, meaning = layout.contents[heading], layout.meanings[heading]
        if meaning.role == "count":
            is_doubtful = content.is_row_number and len(layout.table.rows) > 2
            text = f"Does {quote(heading)} count units, or number the rows?"
        else:
            is_doubtful = not (is_counted or content.is_row_number) and _may_count(layout, heading)
            text = f"{holds(layout, heading)}. Is it the number of units that each row stands for?"
        if is_doubtful:
            choices = [read_as("it counts units", {heading: "count"}), unused(heading)]
            yield ask(heading, text, "count-or-number", choices)


def _may_count(layout: Layout, heading: str) -> bool:
    content, role = layout.contents[heading], layout.meanings[heading].possible_role
    if role == "count" or (role == "time" and not layout.table.has_header):
        return content.is_whole
    is_serial = not content.repeats and len(content.cells) >= _FEWEST_SERIAL_NUMBERS
    is_plain = role == "time" and has_no_topic(heading) and "(" not in heading and not is_serial
    return is_plain and content.could_count and content.numbers != [1]
