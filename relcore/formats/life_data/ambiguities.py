"""Make the roles of the columns of field data consistent, and ask about ambiguous ones."""

import re
from itertools import permutations

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, question
from relcore.formats.importer.ambiguities.life_columns import is_unknown
from relcore.formats.importer.columns.layout import Layout
from relcore.formats.life_data import terms
from relcore.formats.life_data.roles import (
    AGES,
    COUNTS,
    DATE_ROLES,
    ROLES,
    STATES,
    holds_dates,
    set_role,
)
from relcore.formats.questions import Choice, read_as, unused
from relcore.formats.text.keywords import FLAGS
from relcore.formats.text.spelling import name_of, words_in
from relcore.wording import quote, quoted_list

_MOST_CHOICES = 4
_FEWEST_SERIAL_NAMES = 5

_FEWEST_SERIAL_NUMBERS = 4


def resolve(layout: Layout, draft: FileDraft) -> None:
    _resolve_numbers_of_units(layout)
    _resolve_times(layout, draft)
    _check_logarithms(layout)
    _resolve_inspections(layout)
    _resolve_state(layout)
    _resolve_parts(layout, draft)
    _resolve_column_conflicts(layout)
    _resolve_counts(layout)
    _note_unused(layout, draft)


def _guessed(layout: Layout, *roles: str) -> list[str]:
    return [heading for heading in layout.headings(*roles) if heading not in layout.set_by_user]


def _with_possible_role(layout: Layout, role: str) -> list[str]:
    return [
        heading for heading, meaning in layout.meanings.items() if meaning.possible_role == role
    ]


def _ask(text: str, code: str, heading: str, choices: list[Choice]) -> ModelError:
    return question(text, code, "columns", column=heading, choices=choices)


def _resolve_numbers_of_units(layout: Layout) -> None:
    """Numbers under "Failed" are ages. If another column has the ages, they are counts."""
    marked = _guessed(layout, "failed", "suspended")
    beyond_flags = [h for h in marked if not layout.contents[h].words <= FLAGS]
    numbers = [h for h in beyond_flags if any(map(terms.is_time, layout.contents[h].cells))]
    is_paired = layout.roles & {"failed", "failure count"} and layout.roles & {
        "suspended",
        COUNTS[1],
    }
    has_ages = layout.roles & {*AGES, "installed"} or _with_possible_role(layout, "time")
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
                [read_as(f"that many units {what} at that age", {heading: role}), unused(heading)],
            )
        set_role(layout, heading, role)


def _resolve_times(layout: Layout, draft: FileDraft) -> None:
    """Decide whether the ages come from a column of times or from dates, and from which columns."""
    dated = [h for h in layout.meanings if holds_dates(h, layout.contents[h])]
    # If there is only a start or only an end, its number is the age itself.
    if not layout.roles & {"installed", "time", "failure time", "found failed", "inspection"}:
        for heading in _guessed(layout, "ended", "last working"):
            if heading not in dated and layout.contents[heading].is_numeric:
                set_role(layout, heading, "time")
    ages = [h for h in layout.headings(*AGES) if h not in dated]
    _check_age_at_start(layout, ages, dated)
    if ages and "installed" not in {layout.meanings[h].role for h in layout.set_by_user}:
        # Operating time is better than calendar time. A date of failure can still give the state.
        kept_roles = () if layout.roles & {*STATES, *COUNTS} else ("failed on",)
        for heading in _guessed(layout, *DATE_ROLES, *AGES):
            if heading not in ages and layout.meanings[heading].role not in kept_roles:
                set_role(layout, heading, "ignore")
        _check_readings_or_intervals(layout, draft)
        return
    if "installed" in layout.roles:
        for heading in (heading for heading in ages if heading not in layout.set_by_user):
            set_role(layout, heading, "ignore")
        if not layout.roles & {"failed on", "ended", "found failed"}:
            for heading in _with_possible_role(layout, "ended"):
                set_role(layout, heading, "ended")
        return
    candidates = [h for h in layout.table.headings if h in _with_possible_role(layout, "time")]
    candidates = candidates or [
        h for h in layout.unused() if layout.contents[h].is_numeric and not dated
    ]
    if len(candidates) == 1 and not dated:
        set_role(layout, candidates[0], "time")
        if layout.table.headings[1:] or terms.topics(candidates[0]) or candidates[0] != "column 1":
            draft.note(f"The ages were read from {quote(candidates[0])}.", "time-assumed", "info")
        return
    choices = [read_as(quote(heading), {heading: "time"}) for heading in candidates]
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
    """The reading of an hour meter at installation must be subtracted from that at the failure."""
    for start in _guessed(layout, "installed") if len(ages) == 1 else ():
        content = layout.contents[start]
        if start not in dated and "time" in terms.topics(start) and any(content.numbers):
            unit = layout.meanings[ages[0]].unit_text
            role = "ended" if layout.roles & {*STATES} else "failed on"
            meter = {start: f"installed {unit}", ages[0]: f"{role} {unit}"}
            raise _ask(
                f"Is a unit's age {quote(ages[0])} minus {quote(start)}?",
                "readings-or-interval",
                start,
                [read_as("yes, they are readings of a meter", meter), unused(start)],
            )


def _check_readings_or_intervals(layout: Layout, draft: FileDraft) -> None:
    """A start and an end may be two readings of a meter, especially if the table has a state."""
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


def _resolve_inspections(layout: Layout) -> None:
    """The age at which a failure was found does not say when it happened, so ask."""
    if layout.roles & {"last working", "time", "failure time", "failed on"}:
        return
    for heading in _guessed(layout, "found failed"):
        if not terms.topics(heading) & {"found", "inspection"}:
            set_role(layout, heading, "time")
            continue
        answers = {
            "since the previous inspection in the table": "inspection",
            "at any time before": "found failed",
            "at exactly that age": "time",
        }
        choices = [read_as(label, {heading: role}) for label, role in answers.items()]
        text = f"When did a unit fail that was found failed at {quote(heading)}?"
        raise _ask(text, "when-failed", heading, choices)


def _resolve_state(layout: Layout) -> None:
    if not layout.roles & {*STATES, *COUNTS, "suspension time", "failed on"}:
        for heading in _with_possible_role(layout, "state")[:1]:
            set_role(layout, heading, "state")
    if not layout.roles & {*STATES, *COUNTS, "suspension time", "failure time", "failed on"}:
        for heading in [h for h in layout.unused() if _may_be_state(layout, h)][:1]:
            set_role(layout, heading, "state")
    if not layout.roles & {*STATES, *COUNTS, "failed on", "found failed"}:
        for heading in _guessed(layout, "ended"):
            raise _ask(
                f"Did each unit fail at {quote(heading)}? If some were removed in working order, "
                "add a column 'State' with F or S.",
                "failed-or-removed",
                heading,
                [read_as("all of them failed", {heading: "failed on"})],
            )


def _resolve_parts(layout: Layout, draft: FileDraft) -> None:
    def is_serial(heading: str) -> bool:
        return (
            not layout.contents[heading].repeats and len(layout.table.rows) >= _FEWEST_SERIAL_NAMES
        )

    for heading in filter(is_serial, _guessed(layout, "part")):
        set_role(layout, heading, "ignore")
        draft.note(
            f"No name in {quote(heading)} occurs twice, so they were read as serial numbers, and "
            "all rows are fitted together.",
            "parts-assumed",
            column=heading,
            choices=[read_as("fit each separately", {heading: "part"})],
        )
    kinds = [h for h in _with_possible_role(layout, "part") if layout.contents[h].repeats]
    if kinds and "part" not in layout.roles and not layout.contents[kinds[0]].has_gaps:
        heading = min(kinds, key=lambda candidate: len(layout.contents[candidate].texts))
        set_role(layout, heading, "part")
        if layout.contents[heading].varies:
            draft.note(
                f"Each value of {quote(heading)} is fitted separately.",
                "parts-assumed",
                column=heading,
                choices=[read_as("fit all together", {heading: "ignore"})],
            )


def _resolve_column_conflicts(layout: Layout) -> None:
    """Keep one column for each purpose. The user's choice has priority over a guess."""
    ages = ("time", "failure time", "found failed", "inspection")
    single_roles = [(role,) for role in ROLES[:-1] if role not in (*ages, *STATES)]
    for roles in (ages, STATES, *single_roles):
        candidates = layout.headings(*roles)
        kept = [h for h in candidates if h in layout.set_by_user]
        kept = kept or [h for h in candidates if layout.contents[h].cells] or candidates[:1]
        if kept[1:]:
            choices = [
                read_as(quote(one), {other: "ignore" for other in kept if other != one})
                for one in kept[:_MOST_CHOICES]
            ]
            text = (
                f"{quoted_list(kept)} could each be the {roles[0]!r} column. Which is to be used?"
            )
            raise _ask(text, "rival-columns", kept[0], choices)
        for heading in (heading for heading in candidates if heading not in kept):
            set_role(layout, heading, "ignore")


def _is_row_number(layout: Layout, heading: str) -> bool:
    cells = [name_of(row.cells.get(heading)) for row in layout.table.rows]
    return any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))


def _resolve_counts(layout: Layout) -> None:
    split = layout.headings(*COUNTS)
    is_split_by_flags = all(layout.contents[heading].words <= FLAGS for heading in split)
    for heading in layout.headings("count"):
        if not is_split_by_flags:
            text = (
                f"{quote(heading)} and {quoted_list(split)} both count units. Leave out the first?"
            )
            raise _ask(text, "rival-columns", heading, [unused(heading)])
        if (
            _is_row_number(layout, heading)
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
        for heading in _with_possible_role(layout, "time")
        if re.fullmatch(r"column \d+", heading) or _may_count(layout, heading)
    ]
    for heading in (*_with_possible_role(layout, "count"), *unnamed):
        could_be_count = not layout.roles & {"count", *COUNTS} and layout.contents[heading].is_whole
        if could_be_count and not _is_row_number(layout, heading):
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
    unused_headings = []
    for heading in (h for h in layout.unused() if layout.contents[h].cells):
        if text := _warning_for(layout, heading):
            choices = [read_as("fit each separately", {heading: "part"}), unused(heading)]
            draft.note(text, "column-doubtful", column=heading, choices=choices)
        else:
            unused_headings.append(heading)
    if unused_headings:
        topics = (terms.topics(heading) for heading in unused_headings)
        matters = any(t & {"suspended", "censoring", "before", "found"} for t in topics)
        text = f"Columns not used: {', '.join(map(quote, unused_headings))}."
        draft.note(text, "columns-unused", "warning" if matters else "info")


def _warning_for(layout: Layout, heading: str) -> str:
    """Units at different stress levels have different lives, and a flag may exclude rows."""
    content = layout.contents[heading]
    if not (content.varies and content.repeats):
        return ""
    if content.words <= FLAGS and _is_unknown(heading):
        return f"{quote(heading)} holds {quoted_list(content.texts)}. Every row was used."
    if "part" not in layout.roles and terms.STRESSES & {*words_in(heading)}:
        return f"Rows that differ in {quote(heading)} were fitted together, as identical units."
    return ""


def _is_unknown(heading: str) -> bool:
    return is_unknown(heading) and not terms.topics(heading)
