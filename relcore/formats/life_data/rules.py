"""When to ask about a table of field data. `RULES`, at the end, has the order of the questions."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import pairwise, permutations, product

from relcore.formats.draft import FileRow
from relcore.formats.life_data import terms
from relcore.formats.life_data.ages import is_missing
from relcore.formats.life_data.roles import AGES, COUNTS, DATE_ROLES, STATES, holds_dates, set_role
from relcore.formats.life_data.states import known_states, which_failed
from relcore.formats.questions import Question, read_as, unused
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.rules import MOST_SUGGESTED, ask, holds, rival_columns
from relcore.formats.text import dates, units
from relcore.formats.text.headings import is_unknown
from relcore.formats.text.keywords import FLAGS, word_in
from relcore.formats.text.numerals import size_of
from relcore.formats.text.spelling import name_of, words_in
from relcore.wording import quote, quoted_list

_FEWEST_SERIAL_NAMES = 5
_FEWEST_SERIAL_NUMBERS = 4
_FIRST_REAL_YEAR = 1905
_SINGLE_AGES = ("time", "failure time", "found failed", "inspection", "cumulative time")
_ENDS = ("failed on", "ended", "found failed")


def _numbers_under_failed(layout: Layout) -> Iterator[Question]:
    """Numbers under "Failed" are ages. If another column has the ages, they are counts."""
    marked = layout.recognised("failed", "suspended")
    beyond_flags = [h for h in marked if not layout.contents[h].words <= FLAGS]
    numbers = [h for h in beyond_flags if any(map(terms.is_time, layout.contents[h].cells))]
    is_paired = all(layout.roles & {*pair} for pair in zip(STATES[1:], COUNTS, strict=True))
    for flag, count in product(marked, layout.headings(*COUNTS)) if not beyond_flags else ():
        # A flag beside a count may also say what happened to all the units that are counted.
        rows = layout.table.rows
        is_paired &= not any(
            size_of(r.cells.get(flag)) and size_of(r.cells.get(count)) for r in rows
        )
    has_ages = layout.roles & {*AGES, "installed"} or layout.resembling("time")
    for heading in marked if is_paired and (numbers or not beyond_flags) else numbers:
        is_failed = layout.meanings[heading].role == "failed"
        role = (COUNTS if has_ages else AGES[1:3])[not is_failed]
        if has_ages and not is_paired:
            what = "failed" if is_failed else "were suspended"
            yield ask(
                heading,
                f"Is {quote(heading)} the number of units that {what} at the age in its row? "
                "If a row has the total time of many units, list their own ages instead: "
                "a fit needs those.",
                "count-or-total",
                [read_as(f"that many units {what} at that age", {heading: role}), unused(heading)],
            )
        set_role(layout, heading, role)


def _source_of_ages(layout: Layout) -> Iterator[Question]:
    """The ages come from a column of times, or else from two dates."""
    dated = [h for h in layout.meanings if holds_dates(h, layout.contents[h])]
    # If there is only a start or only an end, its number is the age itself.
    if not layout.roles & {"installed", *_SINGLE_AGES}:
        for heading in layout.recognised("ended", "last working"):
            if heading not in dated and layout.contents[heading].is_numeric:
                set_role(layout, heading, "time")
    ages = [heading for heading in layout.headings(*AGES) if heading not in dated]
    yield from _meter_readings(layout, ages, dated)
    if ages and "installed" not in {layout.meanings[h].role for h in layout.set_by_user}:
        yield from _ages_beside_dates(layout, ages, dated)
        # A date of failure still says whether the unit failed.
        kept = () if layout.roles & {*COUNTS} else ("failed on",)
        for heading in layout.recognised(*DATE_ROLES, *AGES, "entry"):
            is_age = heading in ages or (
                heading not in dated and heading in layout.headings("entry")
            )
            if not is_age and layout.meanings[heading].role not in kept:
                set_role(layout, heading, "ignore")
        yield from _start_and_end(layout)
    elif "installed" in layout.roles:
        for heading in (heading for heading in ages if heading not in layout.set_by_user):
            set_role(layout, heading, "ignore")
        yield from _end_of_ages(layout, dated)
    else:
        yield from _which_times(layout, dated)


def _meter_readings(layout: Layout, ages: list[str], dated: list[str]) -> Iterator[Question]:
    """A time at installation may be a meter's reading, which must be subtracted, or an age."""
    for start in layout.recognised("installed") if len(ages) == 1 else ():
        if (
            start not in dated
            and "time" in terms.topics(start)
            and any(layout.contents[start].numbers)
        ):
            unit = layout.meanings[ages[0]].unit_text
            role = "ended" if layout.roles & {*STATES} else "failed on"
            meter = {start: f"installed {unit}", ages[0]: f"{role} {unit}"}
            choices = [
                read_as("yes, they are readings of a meter", meter),
                read_as("no, the unit was that old already", {start: f"entry {unit}"}),
            ]
            text = f"Is a unit's age {quote(ages[0])} minus {quote(start)}?"
            yield ask(start, text, "readings-or-interval", [*choices, unused(start)])


def _ages_beside_dates(layout: Layout, ages: list[str], dated: list[str]) -> Iterator[Question]:
    """Ask which to use if a table has both ages and two dates, unless they agree."""
    starts = [heading for heading in layout.recognised("installed") if heading in dated]
    ends = [heading for heading in layout.headings(*_ENDS) if heading in dated]
    if not (starts and ends) or layout.set_by_user & {*ages}:
        return
    unit = layout.meanings[ages[0]].unit or units.Unit()
    base = unit.base if units.is_clock_time(unit.base) else "day"
    days_in_unit = float(unit.factor * units.ratio(base, "day"))

    def agrees(row: FileRow) -> bool:
        age = size_of(row.cells.get(ages[0]))
        start, *others = (_dates_in(row, heading) for heading in (starts[0], *ends))
        spans = [(end[o] - start[o]).days for end in others for o in start.keys() & end.keys()]
        tolerance = 1 + max(days_in_unit, 1)
        return (
            age is None or not spans or any(abs(age * days_in_unit - s) <= tolerance for s in spans)
        )

    if not all(map(agrees, layout.table.rows)):
        span = f"the time from {quote(starts[0])} to {quote(ends[0])}"
        own_role = f"{layout.meanings[ages[0]].role} {unit.text}"
        choices = [read_as(quote(ages[0]), {ages[0]: own_role}), read_as(span, {ages[0]: "ignore"})]
        text = f"Is a unit's age {quote(ages[0])}, or {span}? The two differ."
        yield ask(ages[0], text, "which-times", choices)


def _dates_in(row: FileRow, heading: str) -> dict[str, datetime]:
    return dates.readings(name_of(row.cells.get(heading, "")), compact=True)


def _start_and_end(layout: Layout) -> Iterator[Question]:
    """A start and an end have three possible meanings, especially if the table has a state."""
    starts = [h for h in layout.recognised("last working") if "before" not in terms.topics(h)]
    ends = layout.headings("found failed", "time", "failure time")
    for start, end in zip(starts, ends, strict=False):
        both, has_state = f"{quote(start)} and {quote(end)}", bool(layout.roles & {*STATES})
        choices = [
            read_as("inspections between which it failed", {start: "last working"}),
            read_as("readings whose difference is its age", {start: "installed", end: "ended"}),
            read_as("its ages when observation began and ended", {start: "entry", end: "time"}),
        ]
        text = f"{both} were read as the ages between which a unit failed."
        text = f"What are a unit's {both}?" if has_state else text
        yield ask(start, text, "readings-or-interval", choices, must_ask=has_state)


def _end_of_ages(layout: Layout, dated: list[str]) -> Iterator[Question]:
    """Beside the date of installation, another date must end the age."""
    if not layout.roles & {"failed on", "found failed"}:
        for heading in layout.resembling("failed on"):
            choices = [read_as("yes, each unit failed only once", {heading: "failed on"})]
            text = f"Is {quote(heading)} the first failure since the unit was installed? A fit "
            yield ask(
                heading, f"{text}needs the first.", "which-times", [*choices, unused(heading)]
            )
    if not layout.roles & {*_ENDS}:
        for heading in layout.resembling("ended"):
            set_role(layout, heading, "ended")
    if not layout.roles & {*_ENDS}:
        for heading in (heading for heading in layout.unexplained() if heading in dated):
            choices = [c for role in _ENDS[:2] for c in layout.answers(heading, role)]
            yield ask(
                heading, f"What is {quote(heading)}?", "which-times", [*choices, unused(heading)]
            )


def _which_times(layout: Layout, dated: list[str]) -> Iterator[Question]:
    candidates = layout.resembling("time") or [
        h for h in layout.unused() if layout.contents[h].is_numeric and not dated
    ]
    if len(candidates) == 1 and not dated:
        set_role(layout, candidates[0], "time")
        if layout.table.has_header or layout.table.headings[1:]:
            yield Question(
                f"The ages were read from {quote(candidates[0])}.", "time-assumed", "info"
            )
        return
    choices = [read_as(quote(heading), {heading: "time"}) for heading in candidates]
    choices += [
        read_as(f"from {quote(start)} until {quote(end)}", {start: "installed", end: "ended"})
        for start, end in permutations(dated, 2)
    ]
    hint = f"The columns are {quoted_list(layout.table.headings)}."
    if dated:
        hint = "Dates need one column for when each unit was installed, and one for when it failed."
    yield Question(
        f"Which column holds the units' ages? {hint}",
        "which-times",
        option="columns",
        flags='--column "HEADING=time"',
        choices=choices[: 3 * MOST_SUGGESTED],
    )


def _logarithms(layout: Layout) -> Iterator[Question]:
    for heading in layout.recognised(*AGES):
        if re.match(r"(?i)(?:log|ln)(?:10)? ?[( _]", heading):
            text = f"{quote(heading)} seems to hold logarithms. A fit needs the ages themselves."
            choices = [read_as("they are ages", {heading: "time"}), unused(heading)]
            yield ask(heading, text, "which-times", choices)


def _inspections(layout: Layout) -> Iterator[Question]:
    """The age at which a failure was found does not say when it happened."""
    if layout.roles & {"last working", "time", "failure time", "failed on"}:
        return
    for heading in layout.recognised("found failed"):
        if terms.topics(heading) & {"found", "inspection"}:
            answers = {
                "since the previous inspection in the table": "inspection",
                "at any time before": "found failed",
                "at exactly that age": "time",
            }
            choices = [read_as(label, {heading: role}) for label, role in answers.items()]
            text = f"When did a unit fail that was found failed at {quote(heading)}?"
            yield ask(heading, text, "when-failed", choices)
        set_role(layout, heading, "time")


def _column_of_states(layout: Layout) -> Iterator[Question]:
    """Without a column of states, any column of a few codes may be one."""
    outcomes = {*STATES, *COUNTS, "suspension time", "failed on"}
    if not layout.roles & outcomes:
        for heading in layout.resembling("state"):
            set_role(layout, heading, "state")
    if not layout.roles & {*outcomes, "failure time"}:
        for heading in [h for h in layout.unexplained() if _may_be_state(layout, h)][:1]:
            set_role(layout, heading, "state")
    if not layout.roles & {*STATES, *COUNTS, "failed on", "found failed"}:
        for heading in layout.recognised("ended"):
            yield ask(
                heading,
                f"Did each unit fail at {quote(heading)}? If some were removed in working order, "
                "add a column 'State' with F or S.",
                "failed-or-removed",
                [read_as("all of them failed", {heading: "failed on"})],
            )


def _may_be_state(layout: Layout, heading: str) -> bool:
    """Two words under an unknown heading may be "failed" and "running" in another language."""
    content = layout.contents[heading]
    if not (content.repeats and content.varies):
        return False
    if content.numbers:
        is_coded = {*content.numbers} <= {-1, 0, 1, 2, 3} and min(content.numbers) <= 0
        return "code" in words_in(heading) or (is_coded and _is_unknown(heading))
    return len(content.values) == 2 and _is_unknown(heading)


def _rivals(layout: Layout) -> Iterator[Question]:
    single = sorted(layout.roles - {*_SINGLE_AGES, *STATES, "ignore"})
    for question in rival_columns(layout, (_SINGLE_AGES, STATES, *((role,) for role in single))):
        ages = layout.headings(*_SINGLE_AGES)
        # Of two ages, one may be that at which the unit came under observation.
        entries = [
            read_as(f"{quote(heading)} is the age at entry", {heading: "entry"})
            for heading in (ages if question.column in ages and len(ages) == 2 else ())
        ]
        yield ask(question.column, question.text, question.code, [*question.choices, *entries])


def _placeholder_dates(layout: Layout) -> Iterator[Question]:
    """A database writes a date such as 9999-12-31 or 1900-01-01 where there is none."""
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    for heading in layout.headings(*DATE_ROLES, *AGES):
        content = layout.contents[heading]
        parsed = {t: dates.readings(t, compact=True).values() for t in content.texts}
        suspects = [
            text
            for text, moments in parsed.items()
            if moments and all(m.year < _FIRST_REAL_YEAR or m > tomorrow for m in moments)
        ]
        # A table in which most dates are like that is an exercise, or a forecast.
        is_exception = len(suspects) == 1 or 0 < 2 * len(suspects) < len(parsed)
        if is_exception and holds_dates(heading, content):
            role = f"{layout.meanings[heading].role}; empty if {'|'.join(suspects)}"
            text = f"{quote(heading)} holds {quoted_list(suspects)}, which cannot be a real date. "
            text += "If it does not stand for an empty cell, correct it."
            choices = [read_as("it stands for an empty cell", {heading: role})]
            yield Question(text, "placeholder-date", choices=choices)


def _rows_by_state(layout: Layout, heading: str, state: str) -> list[FileRow]:
    states = known_states(layout, heading)
    return [r for r in layout.table.rows if states[word_in(r.cells.get(heading, ""))] == state]


def _conflicting_states(layout: Layout) -> Iterator[Question]:
    """A row that is marked as running may also have a date of failure, or a number of failures."""
    for state in layout.headings(*STATES):
        running = _rows_by_state(layout, state, "suspended")
        for date in layout.recognised("failed on") if not layout.meanings[state].groups else ():
            if dated := [row for row in running if not is_missing(row.cells.get(date, ""))]:
                role = "ended" if "installed" in layout.roles else "ignore"
                yield ask(
                    state,
                    f"{dated[0].place} has a date under {quote(date)}, but {quote(state)} says "
                    f"{quote(dated[0].cells.get(state, ''))}. Did the unit fail?",
                    "facts-conflict",
                    [
                        read_as("yes, and it was repaired or replaced", {state: "ignore"}),
                        read_as("no, it was still working then", {date: role}),
                    ],
                )
        counts = layout.headings(*COUNTS)
        failed = _rows_by_state(layout, state, "failed")
        opposed = zip(COUNTS, (running, failed), strict=True)
        disagree = any(
            size_of(row.cells.get(heading))
            for role, rows in opposed
            for heading in layout.headings(role)
            for row in rows
        )
        if counts and (disagree or (len(counts) == 1 and running and failed)):
            choices = [read_as(f"{quote(counts[0])} counts the row's units", {counts[0]: "count"})]
            choices[len(counts) == 1 :] = [
                read_as(f"use only {quote(state)}", dict.fromkeys(counts, "ignore")),
                read_as(f"use only {quoted_list(counts)}", {state: "ignore"}),
            ]
            if (role := layout.meanings[state].role) != "state" and len(counts) == 1:
                both = {state: COUNTS[role == "suspended"]}
                choices += [read_as("both count units", both)] * (
                    COUNTS[role == "suspended"] not in layout.roles
                )
            text = f"{quote(state)} and {quoted_list(counts)} disagree on how many units failed."
            yield ask(counts[0], f"{text} Which is meant?", "facts-conflict", choices)


def _repeated_failures(layout: Layout) -> Iterator[Question]:
    """The times in a log of repaired units count from the start, and not from the last failure."""
    ages = layout.headings("time", "failure time", "failed on", "ended")
    if not ages or layout.roles & {"serial", "cumulative time", "entry"}:
        return
    repaired = "yes: take the times between its failures"
    for heading in layout.recognised("ignore", "part"):
        if _is_same_unit_again(layout, heading, ages[0]):
            other = "part" if layout.meanings[heading].role == "part" else "ignore"
            yield ask(
                heading,
                f"Names in {quote(heading)} repeat. Is it the same unit that fails again, with "
                f"{quote(ages[0])} counted from its first start?",
                "repeated-unit",
                [read_as(repaired, {heading: "serial"}), read_as("no", {heading: other})],
            )
    for heading in layout.recognised("time", "failure time"):
        sizes = [size_of(row.cells.get(heading)) or 0 for row in layout.table.rows]
        rises = sum(a < b for a, b in pairwise(sizes))
        if "cumulative" in terms.topics(heading) and rises and rises >= 0.8 * (len(sizes) - 1):
            unit = layout.meanings[heading].unit_text
            yield ask(
                heading,
                f"Does {quote(heading)} hold the times at which one repaired system failed?",
                "repeated-unit",
                [
                    read_as(repaired, {heading: f"cumulative time {unit}"}),
                    read_as("no: each row is another unit", {heading: f"time {unit}"}),
                ],
            )


def _is_same_unit_again(layout: Layout, heading: str, age: str) -> bool:
    """Serial numbers repeat, or else other names do, each with rising ages that end its log."""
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
    running = {
        id(r) for h in layout.headings(*STATES) for r in _rows_by_state(layout, h, "suspended")
    }
    for rows in logs.values():
        sizes = (
            [] if "installed" in layout.roles else [size_of(r.cells.get(age)) or 0 for r in rows]
        )
        if any(a >= b for a, b in pairwise(sizes)) or any(id(r) in running for r in rows[:-1]):
            return False
    is_tagged = not content.is_numeric and all(re.search(r"\d", word) for word in content.words)
    all_end_running = len(logs) > 1 and all(id(rows[-1]) in running for rows in logs.values())
    is_named = bool(words & terms.MACHINES)
    return is_named or (heading not in layout.headings("part") and (is_tagged or all_end_running))


def _entries(layout: Layout) -> Iterator[Question]:
    """If some age is below its entry, then the times may count from the entry."""
    for entry in layout.headings("entry"):
        for age in layout.recognised("time", "failure time"):
            unit = layout.meanings[age].unit_text
            bases = {(layout.meanings[h].unit or units.Unit()).base for h in (entry, age)} - {""}
            pairs = (
                [size_of(r.cells.get(h)) or 0 for h in (entry, age)] for r in layout.table.rows
            )
            if len(bases) < 2 and any(a > b > 0 for a, b in pairs):
                choices = [
                    read_as("from the entry", {age: f"time since entry {unit}"}),
                    read_as("from when the unit was new", {age: f"time {unit}"}),
                ]
                text = f"{quote(age)} is less than {quote(entry)} in some rows. From when does it"
                yield ask(age, f"{text} count?", "facts-conflict", choices)


def _kinds_of_part(layout: Layout) -> Iterator[Question]:
    for heading in layout.recognised("part"):
        if not layout.contents[heading].repeats and len(layout.table.rows) >= _FEWEST_SERIAL_NAMES:
            set_role(layout, heading, "ignore")
            text = (
                f"No name in {quote(heading)} occurs twice, so they were read as serial numbers, "
            )
            choices = [read_as("fit each separately", {heading: "part"})]
            text += "and all rows are fitted together."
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


def _counts(layout: Layout) -> Iterator[Question]:
    split = layout.headings(*COUNTS)
    for heading in layout.headings("count"):
        if not all(layout.contents[other].words <= FLAGS for other in split):
            text = (
                f"{quote(heading)} and {quoted_list(split)} both count units. Leave out the first?"
            )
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
    is_plain = role == "time" and _is_unknown(heading) and "(" not in heading and not is_serial
    return is_plain and content.could_count and content.numbers != [1]


def _is_unknown(heading: str) -> bool:
    return is_unknown(heading) and not terms.topics(heading)


RULES = (
    # Which columns give the ages, and which the states.
    _numbers_under_failed,
    _source_of_ages,
    _logarithms,
    _inspections,
    _column_of_states,
    _rivals,
    which_failed,
    # Whether the facts agree.
    _placeholder_dates,
    _conflicting_states,
    _entries,
    # What a row stands for.
    _repeated_failures,
    _kinds_of_part,
    _counts,
)
