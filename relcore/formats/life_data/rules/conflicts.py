"""The rules about facts that conflict with each other, or that cannot be true."""

import math
import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import compress

from relcore.formats.life_data.ages import is_missing
from relcore.formats.life_data.roles import (
    AGES,
    COUNT_OF,
    COUNTS,
    DATE_ROLES,
    STATES,
    holds_dates,
)
from relcore.formats.life_data.rules.evidence import (
    in_same_row,
    rows_with_state,
    sizes_in,
)
from relcore.formats.questions import Question, read_as
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.rules import ask
from relcore.formats.text import dates, units
from relcore.formats.text.numerals import size_of
from relcore.wording import quote, quoted_list

_FIRST_REAL_YEAR = 1905
_FIRST_DAY = re.compile(r"1970-01-01|0?1[-/.]0?1[-/.]1970")
_ZERO_FIELD = re.compile(r"(?:\d+[-/.]){0,2}0+\b")


def placeholder_dates(layout: Layout) -> Iterator[Question]:
    """A database writes a date such as 9999-12-31 or 0000-00-00 where there is none."""
    for heading in layout.headings(*DATE_ROLES, *AGES):
        content = layout.contents[heading]
        if not holds_dates(heading, content):
            continue
        suspects = [text for text in content.texts if _is_placeholder(text)]
        # Many programs count time from 1970-01-01. It is real only beside dates of those years.
        early = [text for text in content.texts if re.search(r"\b19[67]\d\b", text)]
        suspects += early if len(early) == 1 and _FIRST_DAY.match(early[0]) else []
        # A table in which most dates are like that is an exercise, or a forecast.
        if len(suspects) == 1 or 0 < 2 * len(suspects) < len(content.texts):
            role = f"{layout.meanings[heading].role}; empty if {'|'.join(suspects)}"
            text = f"{quote(heading)} holds {quoted_list(suspects)}, which cannot be a real "
            text += "date. If it does not stand for an empty cell, correct it."
            choices = [read_as("it stands for an empty cell", {heading: role})]
            yield Question(text, "placeholder-date", choices=choices)


def _is_placeholder(text: str) -> bool:
    if not (moments := dates.readings(text, compact=True).values()):
        return _ZERO_FIELD.match(text) is not None
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    return all(moment.year < _FIRST_REAL_YEAR or moment > tomorrow for moment in moments)


def failures_of_running_units(layout: Layout) -> Iterator[Question]:
    """A row that is marked as running may also say when the unit failed."""
    for state in (h for h in layout.headings(*STATES) if not layout.meanings[h].groups):
        # Some programs flag only the failures at a known age, and not those in an interval.
        starts = layout.recognised("last working") if layout.meanings[state].role != "state" else []
        for end in layout.recognised("failed on", *(["found failed"] if starts else [])):
            is_interval = layout.meanings[end].role == "found failed"
            for row in compress(layout.table.rows, rows_with_state(layout, state, "suspended")):
                cell = row.cells.get(end, "")
                if is_missing(cell) or size_of(cell) == math.inf:
                    continue
                if is_interval and cell == row.cells.get(starts[0]):
                    continue
                other = "ended" if "installed" in layout.roles else "ignore"
                label = "yes, by then" if is_interval else "yes, and it was repaired or replaced"
                yield ask(
                    state,
                    f"{row.place} has {quote(cell)} under {quote(end)}, but {quote(state)} says "
                    f"{quote(row.cells.get(state, ''))}. Did the unit fail?",
                    "facts-conflict",
                    [
                        read_as(label, {state: "ignore"}),
                        read_as(
                            "no, it was still working then",
                            {end: "found failed" if is_interval else other},
                        ),
                    ],
                )


def counts_beside_states(layout: Layout) -> Iterator[Question]:
    """A row that is marked as running may also have a number of failures, or the reverse."""
    counts = layout.headings(*COUNTS)
    for state in layout.headings(*STATES) if counts else ():
        failed, running = (rows_with_state(layout, state, each) for each in ("failed", "suspended"))
        opposed = {"failure count": running, "suspension count": failed}
        disagree = any(
            in_same_row(opposed[layout.meanings[h].role], sizes_in(layout, h)) for h in counts
        )
        choices = [
            read_as(f"use only {quote(state)}", dict.fromkeys(counts, "ignore")),
            read_as(f"use only {quoted_list(counts)}", {state: "ignore"}),
        ]
        if len(counts) == 1:
            label = f"{quote(counts[0])} counts the row's units"
            choices.insert(0, read_as(label, {counts[0]: "count"}))
            if (role := COUNT_OF.get(layout.meanings[state].role)) and role not in layout.roles:
                choices.append(read_as("both count units", {state: role}))
        if disagree or (len(counts) == 1 and any(running) and any(failed)):
            text = f"{quote(state)} and {quoted_list(counts)} disagree on how many units failed."
            yield Question(f"{text} Which is meant?", "facts-conflict", choices=choices)


def ages_below_entries(layout: Layout) -> Iterator[Question]:
    """If some age is below its entry, then the times may count from the entry."""
    for entry in layout.headings("entry"):
        for age in layout.recognised("time", "failure time"):
            unit = layout.meanings[age].unit_text
            bases = {(layout.meanings[h].unit or units.Unit()).base for h in (entry, age)} - {""}
            pairs = zip(sizes_in(layout, entry), sizes_in(layout, age), strict=True)
            if len(bases) < 2 and any(a > b > 0 for a, b in pairs):
                choices = [
                    read_as("from the entry", {age: f"time since entry {unit}"}),
                    read_as("from when the unit was new", {age: f"time {unit}"}),
                ]
                text = f"{quote(age)} is less than {quote(entry)} in some rows. From when does it"
                yield ask(age, f"{text} count?", "facts-conflict", choices)
