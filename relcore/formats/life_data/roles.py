"""Give each column of field data its role: the user's word first, then heading and content."""

import re
from collections.abc import Mapping
from itertools import permutations

from relcore.errors import ModelError
from relcore.formats.draft import Draft, Table, listed, question
from relcore.formats.importer.chosen import chosen_for
from relcore.formats.importer.content import Content, Contents
from relcore.formats.importer.keywords import FLAGS
from relcore.formats.importer.layout import Layout
from relcore.formats.life_data import words
from relcore.formats.questions import Choice, read_as, unused
from relcore.formats.text import dates
from relcore.formats.text.spelling import plain
from relcore.formats.text.units import Unit, parse_unit
from relcore.formats.text.vocabulary import Meaning
from relcore.model.checks import quote

AGES = ("time", "failure time", "suspension time", "last working", "found failed")
MOMENTS = ("installed", "failed on", "ended")
STATES = ("state", "failed", "suspended")
COUNTS = ("failure count", "suspension count")
ROLES = (*AGES, *MOMENTS, *STATES, "count", *COUNTS, "part", "unit", "ignore")
_CHOICE = re.compile(
    rf"({'|'.join(sorted(ROLES, key=len, reverse=True))})(?: if (.+)| (.+))?", re.S | re.I
)
_MOST_CHOICES = 4
_FEWEST_SERIALS = 5


def assign(table: Table, chosen: Mapping[str, str]) -> Layout:
    layout = Layout(table, Contents(table))
    for heading in table.headings:
        if (key := chosen_for(table.kind, heading, chosen)) is not None:
            layout.meanings[heading] = _chosen(heading, str(chosen[key]))
            layout.chosen.add(heading)
        else:
            _give(layout, heading, _guess(heading, layout.contents[heading]))
    return layout


def _give(layout: Layout, heading: str, role: str) -> None:
    """A role that starts with "?" is one that the column has only if nothing else does."""
    unit = words.unit_of(heading) if role in AGES else Unit()
    is_sure = not role.startswith("?")
    layout.meanings[heading] = Meaning(role, unit) if is_sure else Meaning(maybe=role[1:])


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
    return Meaning(role, words.unit_of(heading) if is_timed and not named else unit, detail=detail)


def holds_dates(heading: str, content: Content) -> bool:
    is_named = "date" in words.topics(heading)
    found = sum(
        words.is_date(cell) or (is_named and bool(dates.readings(str(cell), compact=True)))
        for cell in content.cells
    )
    return found > 0 and found >= sum(map(words.is_time, content.cells)) - found


def _guess(heading: str, content: Content) -> str:
    about, cells = words.topics(heading), content.cells
    if holds_dates(heading, content) or "date" in about or (not cells and "installed" in about):
        return _of_dates(about)
    is_numeric = 2 * sum(map(words.is_time, cells)) >= len(cells) > 0
    if not cells:
        return (
            "failed" if about == {"failed"} else "suspended" if about == {"suspended"} else "ignore"
        )
    if is_numeric and (role := _of_numbers(about, content)):
        return role
    # Single letters are units in some language, but more often states or names.
    is_spelled_out = any(len(word) > 1 or word in "hd" for word in content.words)
    if is_spelled_out and "part" not in about and all(parse_unit(w, "time") for w in content.words):
        return "unit"
    known = sum(bool(words.state_of(cell)) for cell in cells)
    if about & {"part", "kind"} and not about & {"state", "failed"} and known < len(cells):
        return "part" if "part" in about and "kind" not in about else "?part"
    if "cause" in about or about >= {"kind", "failed"}:
        return "state" if known == len(cells) else "?state"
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


def _of_numbers(about: frozenset[str], content: Content) -> str:
    sense = about & {"failed", "suspended"}
    is_flag = content.words <= FLAGS
    if "serial" in about and "time" not in about:
        return "part" if "part" in about else "ignore"
    if "count" in about and "time" not in about and not about & {"part", "kind", "censoring"}:
        return "count" if len(sense) != 1 else COUNTS["suspended" in sense]
    if is_flag and "time" not in about and not about & {"start", "before"}:
        return ""
    if about & {"installed", "removed"}:
        return "installed" if "installed" in about else "ended"
    if about & {"before", "start"}:
        return "last working"
    if "found" in about or about == {"end"} or about == {"end", "time"}:
        return "found failed"
    if "time" not in about:
        return ""
    if sense == {"suspended"} or ("censoring" in about and not sense):
        return "suspension time"
    return "failure time" if sense == {"failed"} and "censoring" not in about else "time"


def settle(layout: Layout, draft: Draft) -> None:
    """Make the roles fit each other, and ask about what stays open."""
    _settle_numbers_of_units(layout, draft)
    _settle_times(layout, draft)
    _settle_state(layout)
    _settle_parts(layout, draft)
    _settle_rivals(layout)
    _settle_counts(layout)
    if left := [h for h in layout.unused() if layout.contents[h].cells]:
        draft.note(f"Columns not used: {listed(left)}.", "columns-unused", "info")


def _guessed(layout: Layout, *roles: str) -> list[str]:
    return [heading for heading in layout.headings(*roles) if heading not in layout.chosen]


def _maybe(layout: Layout, role: str) -> list[str]:
    return [heading for heading, meaning in layout.meanings.items() if meaning.maybe == role]


def _ask(text: str, code: str, heading: str, choices: list[Choice]) -> ModelError:
    return question(text, code, "columns", column=heading, choices=choices)


def _settle_numbers_of_units(layout: Layout, draft: Draft) -> None:
    """Numbers under "Failed" are ages, unless the ages stand elsewhere: then they are counts."""
    marked = _guessed(layout, "failed", "suspended")
    beyond_flags = [h for h in marked if not layout.contents[h].words <= FLAGS]
    numbers = [h for h in beyond_flags if any(map(words.is_time, layout.contents[h].cells))]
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
        _give(layout, heading, role)


def _settle_times(layout: Layout, draft: Draft) -> None:
    dated = [h for h in layout.meanings if holds_dates(h, layout.contents[h])]
    ages = [h for h in layout.headings(*AGES) if h not in dated]
    if ages and "installed" not in {layout.meanings[h].role for h in layout.chosen}:
        # Operating time says more than the calendar. A date of failure still tells the state.
        keeps = () if layout.roles & {*STATES, *COUNTS} else ("failed on",)
        for heading in _guessed(layout, *MOMENTS, *AGES):
            if heading not in ages and layout.meanings[heading].role not in keeps:
                _give(layout, heading, "ignore")
        _check_readings_or_intervals(layout)
        return
    if "installed" in layout.roles:
        for heading in (heading for heading in ages if heading not in layout.chosen):
            _give(layout, heading, "ignore")
        if not layout.roles & {"failed on", "ended", "found failed"}:
            for heading in _maybe(layout, "ended"):
                _give(layout, heading, "ended")
        return
    free = [h for h in layout.table.headings if h in _maybe(layout, "time")]
    free = free or [h for h in layout.unused() if layout.contents[h].is_numeric and not dated]
    if len(free) == 1 and not dated:
        _give(layout, free[0], "time")
        if layout.table.headings[1:] or words.topics(free[0]) or free[0] != "column 1":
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
        else f"Which column holds the units' ages? The columns are {listed(layout.table.headings)}."
    )
    flags = "" if choices else '--column "HEADING=time"'
    raise question(text, "which-times", "columns", flags, choices=choices[:_MOST_CHOICES])


def _check_readings_or_intervals(layout: Layout) -> None:
    """ "Start" and "End" beside a state may be two readings of a meter."""
    starts = [h for h in _guessed(layout, "last working") if "before" not in words.topics(h)]
    ends = layout.headings("found failed", "time", "failure time")
    if starts and ends and layout.roles & {*STATES}:
        start, end = starts[0], ends[0]
        raise _ask(
            f"What are {quote(start)} and {quote(end)}?",
            "readings-or-interval",
            start,
            [
                read_as("inspections between which it failed", {start: "last working"}),
                read_as("readings whose difference is its age", {start: "installed", end: "ended"}),
            ],
        )


def _settle_state(layout: Layout) -> None:
    if not layout.roles & {*STATES, *COUNTS, "suspension time", "failed on"}:
        for heading in _maybe(layout, "state")[:1]:
            _give(layout, heading, "state")
    if not layout.roles & {*STATES, *COUNTS, "failed on", "found failed"}:
        for heading in _guessed(layout, "ended"):
            raise _ask(
                f"Did each unit fail at {quote(heading)}? If some were removed in working order, "
                "add a column 'State' with F or S.",
                "failed-or-removed",
                heading,
                [read_as("all of them failed", {heading: "failed on"})],
            )


def _settle_parts(layout: Layout, draft: Draft) -> None:
    def is_serial(heading: str) -> bool:
        return not layout.contents[heading].repeats and len(layout.table.rows) >= _FEWEST_SERIALS

    for heading in filter(is_serial, _guessed(layout, "part")):
        _give(layout, heading, "ignore")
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
        _give(layout, heading, "part")
        if layout.contents[heading].varies:
            draft.note(
                f"Each value of {quote(heading)} is fitted apart.",
                "parts-assumed",
                column=heading,
                choices=[read_as("fit all together", {heading: "ignore"})],
            )


def _settle_rivals(layout: Layout) -> None:
    """One column for each purpose; the user's choice puts out the guesses."""
    ages = ("time", "failure time", "found failed")
    alone = [(role,) for role in ROLES[:-1] if role not in (*ages, *STATES)]
    for roles in (ages, STATES, *alone):
        rivals = layout.headings(*roles)
        kept = [h for h in rivals if h in layout.chosen]
        kept = kept or [h for h in rivals if layout.contents[h].cells] or rivals[:1]
        if kept[1:]:
            choices = [
                read_as(quote(one), {other: "ignore" for other in kept if other != one})
                for one in kept[:_MOST_CHOICES]
            ]
            text = f"{listed(kept)} could each be the {roles[0]!r} column. Which is to be used?"
            raise _ask(text, "rival-columns", kept[0], choices)
        for heading in (heading for heading in rivals if heading not in kept):
            _give(layout, heading, "ignore")


def _settle_counts(layout: Layout) -> None:
    rows, split = layout.table.rows, layout.headings(*COUNTS)
    is_split_by_flags = all(layout.contents[heading].words <= FLAGS for heading in split)
    for heading in layout.headings("count"):
        cells = [plain(str(row.cells.get(heading))).removesuffix(".0") for row in rows]
        is_numbering = len(rows) > 2 and cells == [str(n + 1) for n in range(len(rows))]
        if not is_split_by_flags:
            text = f"{quote(heading)} and {listed(split)} both count units. Leave out the first?"
            raise _ask(text, "rival-columns", heading, [unused(heading)])
        if is_numbering and heading not in layout.chosen:
            raise _ask(
                f"Does {quote(heading)} count units, or number the rows?",
                "count-or-number",
                heading,
                [read_as("it counts units", {heading: "count"}), unused(heading)],
            )
    for heading in _maybe(layout, "time") if not layout.roles & {"count", *COUNTS} else ():
        if layout.contents[heading].is_whole and re.fullmatch(r"column \d+", heading):
            raise _ask(
                f"There is no heading for {heading}. What does it hold?",
                "count-or-number",
                heading,
                [read_as("numbers of units", {heading: "count"}), unused(heading)],
            )
