"""Make the roles of a table's columns fit each other, and ask about what stays open."""

import re
from itertools import permutations

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, question
from relcore.formats.importer.ambiguities.life_columns import is_unknown
from relcore.formats.importer.columns.layout import Layout
from relcore.formats.life_data import terms
from relcore.formats.life_data.roles import AGES, COUNTS, MOMENTS, ROLES, STATES, give, holds_dates
from relcore.formats.questions import Choice, read_as, unused
from relcore.formats.text.keywords import FLAGS
from relcore.formats.text.spelling import name_of, words_in
from relcore.wording import quote, quoted_list

_MOST_CHOICES = 4
_FEWEST_SERIAL_NAMES = 5

_FEWEST_SERIAL_NUMBERS = 4


def settle(layout: Layout, draft: FileDraft) -> None:
    _settle_numbers_of_units(layout, draft)
    _settle_times(layout, draft)
    _check_logarithms(layout)
    _settle_inspections(layout)
    _settle_state(layout)
    _settle_parts(layout, draft)
    _settle_rivals(layout)
    _settle_counts(layout)
    _note_unused(layout, draft)


def _guessed(layout: Layout, *roles: str) -> list[str]:
    return [heading for heading in layout.headings(*roles) if heading not in layout.set_by_user]


def _maybe(layout: Layout, role: str) -> list[str]:
    return [
        heading for heading, meaning in layout.meanings.items() if meaning.possible_role == role
    ]


def _ask(text: str, code: str, heading: str, choices: list[Choice]) -> ModelError:
    return question(text, code, "columns", column=heading, choices=choices)


def _settle_numbers_of_units(layout: Layout, draft: FileDraft) -> None:
    """Numbers under "Failed" are ages, unless the ages stand elsewhere: then they are counts."""
    marked = _guessed(layout, "failed", "suspended")
    beyond_flags = [h for h in marked if not layout.contents[h].words <= FLAGS]
    numbers = [h for h in beyond_flags if any(map(terms.is_time, layout.contents[h].cells))]
    is_paired = layout.roles & {"failed", "failure count"} and layout.roles & {
        "suspended",
        COUNTS[1],
    }
    has_ages = layout.roles & {*AGES, "installed"} or _maybe(layout, "time")
    for heading in marked if is_paired and (numbers or not beyond_flags) else numbers:
        is_failed = layout.meanings[heading].role == "failed"
        role = (COUNTS if has_ages else AGES[1:3])[not is_failed]
        if has_ages and not is_paired:
            what = "failed" if is_failed else "were suspended"
            raise _ask(
                f"Is {quote(heading)} the number of units that {what} at the age in its row? "
                "If a row has the total time of many units, list their own ages instead: "
                "a fit needs those.",
                "count-or-total",
                heading,
                [read_as(f"so many {what} at that age", {heading: role}), unused(heading)],
            )
        give(layout, heading, role)


def _settle_times(layout: Layout, draft: FileDraft) -> None:
    dated = [h for h in layout.meanings if holds_dates(h, layout.contents[h])]
    # With no start, a number at the end is the age itself; and so is a start with no end.
    if not layout.roles & {"installed", "time", "failure time", "found failed", "inspection"}:
        for heading in _guessed(layout, "ended", "last working"):
            if heading not in dated and layout.contents[heading].is_numeric:
                give(layout, heading, "time")
    ages = [h for h in layout.headings(*AGES) if h not in dated]
    _check_age_at_start(layout, ages, dated)
    if ages and "installed" not in {layout.meanings[h].role for h in layout.set_by_user}:
        # Operating time says more than the calendar. A date of failure still tells the state.
        keeps = () if layout.roles & {*STATES, *COUNTS} else ("failed on",)
        for heading in _guessed(layout, *MOMENTS, *AGES):
            if heading not in ages and layout.meanings[heading].role not in keeps:
                give(layout, heading, "ignore")
        _check_readings_or_intervals(layout, draft)
        return
    if "installed" in layout.roles:
        for heading in (heading for heading in ages if heading not in layout.set_by_user):
            give(layout, heading, "ignore")
        if not layout.roles & {"failed on", "ended", "found failed"}:
            for heading in _maybe(layout, "ended"):
                give(layout, heading, "ended")
        return
    free = [h for h in layout.table.headings if h in _maybe(layout, "time")]
    free = free or [h for h in layout.unused() if layout.contents[h].is_numeric and not dated]
    if len(free) == 1 and not dated:
        give(layout, free[0], "time")
        if layout.table.headings[1:] or terms.topics(free[0]) or free[0] != "column 1":
            draft.note(f"The ages were read from {quote(free[0])}.", "time-assumed", "info")
        return
    choices = [read_as(quote(heading), {heading: "time"}) for heading in free]
    choices += [
        read_as(f"from {quote(start)} until {quote(end)}", {start: "installed", end: "ended"})
        for start, end in permutations(dated, 2)
    ]
    text = (
        "Which column holds the units' ages? Dates need one column for when each unit was "
        "installed, and one for when it failed."
        if dated
        else "Which column holds the units' ages? "
        f"The columns are {quoted_list(layout.table.headings)}."
    )
    flags = "" if choices else '--column "HEADING=time"'
    raise question(text, "which-times", "columns", flags, choices=choices[:_MOST_CHOICES])


def _check_logarithms(layout: Layout) -> None:
    for heading in _guessed(layout, *AGES):
        if re.match(r"(?i)(?:log|ln)(?:10)? ?[( _]", heading):
            raise _ask(
                f"{quote(heading)} seems to hold logarithms. A fit needs the ages themselves.",
                "which-times",
                heading,
                [read_as("they are ages", {heading: "time"}), unused(heading)],
            )


def _check_age_at_start(layout: Layout, ages: list[str], dated: list[str]) -> None:
    """Hours on a meter when a unit was fitted must be taken from those when it failed."""
    for start in _guessed(layout, "installed") if len(ages) == 1 else ():
        content = layout.contents[start]
        if start not in dated and "time" in terms.topics(start) and any(content.numbers):
            unit = layout.meanings[ages[0]].unit_text
            role = "ended" if layout.roles & {*STATES} else "failed on"
            meter = {start: f"installed {unit}", ages[0]: f"{role} {unit}"}
            raise _ask(
                f"Is a unit's age {quote(ages[0])} less {quote(start)}?",
                "readings-or-interval",
                start,
                [read_as("yes, they are readings of a meter", meter), unused(start)],
            )


def _check_readings_or_intervals(layout: Layout, draft: FileDraft) -> None:
    """A start and an end may be two readings of a meter, the more so beside a state."""
    starts = [h for h in _guessed(layout, "last working") if "before" not in terms.topics(h)]
    for start, end in zip(
        starts, layout.headings("found failed", "time", "failure time"), strict=False
    ):
        code, both = "readings-or-interval", f"{quote(start)} and {quote(end)}"
        between = read_as("inspections between which it failed", {start: "last working"})
        meter = read_as("readings whose difference is its age", {start: "installed", end: "ended"})
        if layout.roles & {*STATES}:
            raise _ask(f"What are a unit's {both}?", code, start, [between, meter])
        text = f"{both} were read as the ages between which a unit failed."
        draft.note(text, code, column=start, choices=[between, meter])


def _settle_inspections(layout: Layout) -> None:
    """The age at which a failure was found says nothing alone of when it came."""
    if layout.roles & {"last working", "time", "failure time", "failed on"}:
        return
    for heading in _guessed(layout, "found failed"):
        if not terms.topics(heading) & {"found", "inspection"}:
            give(layout, heading, "time")
            continue
        answers = {
            "since the table's inspection before": "inspection",
            "at any time before": "found failed",
            "at just that age": "time",
        }
        choices = [read_as(label, {heading: role}) for label, role in answers.items()]
        text = f"When did a unit fail that was found failed at {quote(heading)}?"
        raise _ask(text, "when-failed", heading, choices)


def _settle_state(layout: Layout) -> None:
    if not layout.roles & {*STATES, *COUNTS, "suspension time", "failed on"}:
        for heading in _maybe(layout, "state")[:1]:
            give(layout, heading, "state")
    if not layout.roles & {*STATES, *COUNTS, "suspension time", "failure time", "failed on"}:
        for heading in [h for h in layout.unused() if _may_be_state(layout, h)][:1]:
            give(layout, heading, "state")
    if not layout.roles & {*STATES, *COUNTS, "failed on", "found failed"}:
        for heading in _guessed(layout, "ended"):
            raise _ask(
                f"Did each unit fail at {quote(heading)}? If some were removed in working order, "
                "add a column 'State' with F or S.",
                "failed-or-removed",
                heading,
                [read_as("all of them failed", {heading: "failed on"})],
            )


def _settle_parts(layout: Layout, draft: FileDraft) -> None:
    def is_serial(heading: str) -> bool:
        return (
            not layout.contents[heading].repeats and len(layout.table.rows) >= _FEWEST_SERIAL_NAMES
        )

    for heading in filter(is_serial, _guessed(layout, "part")):
        give(layout, heading, "ignore")
        draft.note(
            f"No name in {quote(heading)} comes twice, so they were taken for serial numbers, and "
            "all rows are fitted together.",
            "parts-assumed",
            column=heading,
            choices=[read_as("fit each apart", {heading: "part"})],
        )
    kinds = [h for h in _maybe(layout, "part") if layout.contents[h].repeats]
    if kinds and "part" not in layout.roles and not layout.contents[kinds[0]].has_gaps:
        heading = min(kinds, key=lambda each: len(layout.contents[each].texts))
        give(layout, heading, "part")
        if layout.contents[heading].varies:
            draft.note(
                f"Each value of {quote(heading)} is fitted apart.",
                "parts-assumed",
                column=heading,
                choices=[read_as("fit all together", {heading: "ignore"})],
            )


def _settle_rivals(layout: Layout) -> None:
    """One column for each purpose; the user's choice puts out the guesses."""
    ages = ("time", "failure time", "found failed", "inspection")
    alone = [(role,) for role in ROLES[:-1] if role not in (*ages, *STATES)]
    for roles in (ages, STATES, *alone):
        rivals = layout.headings(*roles)
        kept = [h for h in rivals if h in layout.set_by_user]
        kept = kept or [h for h in rivals if layout.contents[h].cells] or rivals[:1]
        if kept[1:]:
            choices = [
                read_as(quote(one), {other: "ignore" for other in kept if other != one})
                for one in kept[:_MOST_CHOICES]
            ]
            text = (
                f"{quoted_list(kept)} could each be the {roles[0]!r} column. Which is to be used?"
            )
            raise _ask(text, "rival-columns", kept[0], choices)
        for heading in (heading for heading in rivals if heading not in kept):
            give(layout, heading, "ignore")


def _numbers_rows(layout: Layout, heading: str) -> bool:
    cells = [name_of(row.cells.get(heading)) for row in layout.table.rows]
    return any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))


def _settle_counts(layout: Layout) -> None:
    split = layout.headings(*COUNTS)
    is_split_by_flags = all(layout.contents[heading].words <= FLAGS for heading in split)
    for heading in layout.headings("count"):
        if not is_split_by_flags:
            text = (
                f"{quote(heading)} and {quoted_list(split)} both count units. Leave out the first?"
            )
            raise _ask(text, "rival-columns", heading, [unused(heading)])
        if (
            _numbers_rows(layout, heading)
            and len(layout.table.rows) > 2
            and heading not in layout.set_by_user
        ):
            raise _ask(
                f"Does {quote(heading)} count units, or number the rows?",
                "count-or-number",
                heading,
                [read_as("it counts units", {heading: "count"}), unused(heading)],
            )
    unnamed = [
        heading
        for heading in _maybe(layout, "time")
        if re.fullmatch(r"column \d+", heading) or _may_count(layout, heading)
    ]
    for heading in (*_maybe(layout, "count"), *unnamed):
        is_open = not layout.roles & {"count", *COUNTS} and layout.contents[heading].is_whole
        if is_open and not _numbers_rows(layout, heading):
            raise _ask(
                f"Is {quote(heading)} the number of units that each row stands for?",
                "count-or-number",
                heading,
                [read_as("it counts units", {heading: "count"}), unused(heading)],
            )


def _may_be_state(layout: Layout, heading: str) -> bool:
    """Two words under an unknown heading may be "failed" and "running" in another language."""
    content = layout.contents[heading]
    if len(content.cells) + content.has_gaps != 2 or not content.repeats:
        return False
    return "code" in words_in(heading) if content.numbers else _is_unknown(heading)


def _may_count(layout: Layout, heading: str) -> bool:
    content = layout.contents[heading]
    is_serial = not content.repeats and len(content.cells) >= _FEWEST_SERIAL_NUMBERS
    is_plain = _is_unknown(heading) and "(" not in heading and not is_serial
    return is_plain and content.could_count and content.numbers != [1]


def _note_unused(layout: Layout, draft: FileDraft) -> None:
    left = []
    for heading in (h for h in layout.unused() if layout.contents[h].cells):
        if text := _doubt(layout, heading):
            choices = [read_as("fit each apart", {heading: "part"}), unused(heading)]
            draft.note(text, "column-doubtful", column=heading, choices=choices)
        else:
            left.append(heading)
    if left:
        telling = (terms.topics(heading) for heading in left)
        matters = any(t & {"suspended", "censoring", "before", "found"} for t in telling)
        text = f"Columns not used: {', '.join(map(quote, left))}."
        draft.note(text, "columns-unused", "warning" if matters else "info")


def _doubt(layout: Layout, heading: str) -> str:
    """Units at several levels of stress do not have one life, and a flag may rule rows out."""
    content = layout.contents[heading]
    if not (content.varies and content.repeats):
        return ""
    if content.words <= FLAGS and _is_unknown(heading):
        return f"{quote(heading)} holds {quoted_list(content.texts)}. Every row was used."
    if "part" not in layout.roles and terms.STRESSES & {*words_in(heading)}:
        return f"Rows that differ in {quote(heading)} were fitted together, as like units."
    return ""


def _is_unknown(heading: str) -> bool:
    return is_unknown(heading) and not terms.topics(heading)
