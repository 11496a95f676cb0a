"""The rules that decide which columns give the ages, and which the states."""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise, permutations, product

from relcore.formats.draft import FileRow
from relcore.formats.life_data import terms
from relcore.formats.life_data.roles import (
    AGES,
    COUNT_OF,
    COUNTS,
    DATE_ROLES,
    STATES,
    holds_dates,
    set_role,
)
from relcore.formats.life_data.rules.evidence import has_no_topic, in_same_row, sizes_in
from relcore.formats.questions import Choice, Question, read_as, unused
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.rules import MOST_SUGGESTED, ask, rival_columns
from relcore.formats.text import dates, units
from relcore.formats.text.keywords import FLAGS
from relcore.formats.text.numerals import size_of
from relcore.formats.text.spelling import name_of, words_in
from relcore.wording import quote, quoted_list

_SINGLE_AGES = ("time", "failure time", "found failed", "inspection", "cumulative time")
_ENDS = ("failed on", "ended", "found failed")


def numbers_under_failed(layout: Layout) -> Iterator[Question]:
    """Numbers under "Failed" are ages. If another column has the ages, they are counts."""
    marked = layout.recognised("failed", "suspended")
    with_words = [h for h in marked if not layout.contents[h].words <= FLAGS]
    numeric = [h for h in with_words if any(map(terms.is_time, layout.contents[h].cells))]
    # Columns for both outcomes are counts, even if one has only 0 and 1. But a flag in the same
    # row as a count may say what happened to all the units that are counted.
    is_pair = all(layout.roles & {*roles} for roles in COUNT_OF.items())
    if with_words:
        is_pair = is_pair and bool(numeric)
    else:
        pairs = product(marked, layout.headings(*COUNTS))
        shares_row = any(in_same_row(sizes_in(layout, a), sizes_in(layout, b)) for a, b in pairs)
        is_pair = is_pair and not shares_row
    has_ages = layout.roles & {*AGES, "installed"} or layout.resembling("time")
    for heading in marked if is_pair else numeric:
        state = layout.meanings[heading].role
        if has_ages and not is_pair:
            what = "failed" if state == "failed" else "were suspended"
            counts = read_as(f"that many units {what} at that age", {heading: COUNT_OF[state]})
            yield ask(
                heading,
                f"Is {quote(heading)} the number of units that {what} at the age in its row? "
                "If a row has the total time of many units, list their own ages instead: "
                "a fit needs those.",
                "count-or-total",
                [counts, unused(heading)],
            )
        age = "failure time" if state == "failed" else "suspension time"
        set_role(layout, heading, COUNT_OF[state] if has_ages else age)


def source_of_ages(layout: Layout) -> Iterator[Question]:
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
            role = layout.meanings[heading].role
            is_age = role in (*AGES, "entry") and heading not in dated
            if not is_age and role not in kept:
                set_role(layout, heading, "ignore")
        for heading in layout.headings("ended"):
            text = f"{quote(heading)} was not used, since {quote(ages[0])} gives the ages."
            yield ask(heading, text, "column-doubtful", [unused(ages[0])], must_ask=False)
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
        is_time = start not in dated and "time" in terms.topics(start)
        if is_time and any(layout.contents[start].numbers):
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
        if age is None or not spans:
            return True
        return any(abs(age * days_in_unit - span) <= tolerance for span in spans)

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
    ends = layout.headings("found failed", "time", "failure time")
    for start, end in zip(layout.recognised("last working"), ends, strict=False):
        # "Last inspected" and "Lower" are clear. "Prior hours" is clear only beside "Found".
        is_clear = terms.SEEN & {*words_in(start)} or end in layout.headings("found failed")
        if is_clear and "before" in terms.topics(start):
            continue
        both, has_state = f"{quote(start)} and {quote(end)}", bool(layout.roles & {*STATES})
        text = f"{both} were read as the ages between which a unit failed."
        text = f"What are a unit's {both}?" if has_state else text
        choices = [
            read_as("inspections between which it failed", {start: "last working"}),
            read_as("readings whose difference is its age", {start: "installed", end: "ended"}),
            read_as("its ages when observation began and ended", {start: "entry", end: "time"}),
        ]
        yield ask(start, text, "readings-or-interval", choices, must_ask=has_state)


def _as_interval(start: str, end: str) -> Choice:
    label = f"it failed between {quote(start)} and {quote(end)}"
    return read_as(label, {start: "last working", end: "found failed"})


def _end_of_ages(layout: Layout, dated: list[str]) -> Iterator[Question]:
    """Beside the date of installation, another date must end the age."""
    if not layout.roles & {"failed on", "found failed"}:
        for heading in layout.resembling("failed on"):
            choices = [read_as("yes, each unit failed only once", {heading: "failed on"})]
            text = f"Is {quote(heading)} the first failure since the unit was installed? "
            text += "A fit needs the first."
            yield ask(heading, text, "which-times", [*choices, unused(heading)])
    if not layout.roles & {*_ENDS}:
        for heading in layout.resembling("ended"):
            set_role(layout, heading, "ended")
    if not layout.roles & {*_ENDS}:
        for heading in (heading for heading in layout.unexplained() if heading in dated):
            choices = [c for role in _ENDS[:2] for c in layout.answers(heading, role)]
            choices.append(unused(heading))
            yield ask(heading, f"What is {quote(heading)}?", "which-times", choices)


def _which_times(layout: Layout, dated: list[str]) -> Iterator[Question]:
    candidates = layout.resembling("time") or [
        h for h in layout.unused() if layout.contents[h].is_numeric and not dated
    ]
    if len(candidates) == 1 and not dated:
        set_role(layout, candidates[0], "time")
        if layout.table.has_header or layout.table.headings[1:]:
            text = f"The ages were read from {quote(candidates[0])}."
            yield Question(text, "time-assumed", "info")
        return
    choices = [read_as(quote(heading), {heading: "time"}) for heading in candidates]
    choices += [_as_interval(*pair) for pair in pairwise(candidates[:3])]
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


def logarithms(layout: Layout) -> Iterator[Question]:
    for heading in layout.recognised(*AGES):
        if re.match(r"(?i)(?:log|ln)(?:10)? ?[( _]", heading):
            text = f"{quote(heading)} seems to hold logarithms. A fit needs the ages themselves."
            choices = [read_as("they are ages", {heading: "time"}), unused(heading)]
            yield ask(heading, text, "which-times", choices)


def inspections(layout: Layout) -> Iterator[Question]:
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


def column_of_states(layout: Layout) -> Iterator[Question]:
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
            texts = [h for h in layout.unexplained() if not layout.contents[h].is_numeric]
            reasons = [read_as(f"{quote(h)} says which failed", {h: "state"}) for h in texts]
            yield ask(
                heading,
                f"Did each unit fail at {quote(heading)}? If some were removed in working order, "
                "add a column 'State' with F or S.",
                "failed-or-removed",
                [read_as("all of them failed", {heading: "failed on"}), *reasons[-MOST_SUGGESTED:]],
            )


def _may_be_state(layout: Layout, heading: str) -> bool:
    """Two words under an unknown heading may be "failed" and "running" in another language."""
    content = layout.contents[heading]
    if not (content.repeats and content.varies):
        return False
    if content.numbers:
        is_coded = {*content.numbers} <= {-1, 0, 1, 2, 3} and min(content.numbers) <= 0
        return "code" in words_in(heading) or (is_coded and has_no_topic(heading))
    return len(content.values) == 2 and has_no_topic(heading)


def rivals(layout: Layout) -> Iterator[Question]:
    single = sorted(layout.roles - {*_SINGLE_AGES, *STATES, "ignore"})
    for question in rival_columns(layout, (_SINGLE_AGES, STATES, *((role,) for role in single))):
        ages, choices = layout.headings(*_SINGLE_AGES), list(question.choices)
        if question.column in ages and len(ages) == 2:
            choices += [read_as(f"{quote(h)} is the age at entry", {h: "entry"}) for h in ages]
            choices.append(_as_interval(*ages))
        yield ask(question.column, question.text, question.code, choices)
