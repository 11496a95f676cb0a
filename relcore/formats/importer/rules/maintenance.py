"""The rules about the columns of planned maintenance and of delays."""

from collections.abc import Iterator

from relcore.formats.questions import Question, read_as, unused
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.rules import ask, holds
from relcore.formats.text.headings import unit_in
from relcore.formats.text.spelling import normalised_key, word_set, words_in
from relcore.formats.text.units import is_clock_time
from relcore.formats.text.vocabulary import (
    DELAY,
    FIRST_STOP,
    MAINTENANCE_BASES,
    MAINTENANCE_BASIS,
    MAINTENANCE_COST,
    MAINTENANCE_DURATION,
    MAINTENANCE_INTERVAL,
    REPAIR_ROLES,
    STAGGERED,
    Meaning,
)
from relcore.wording import quote

_OF_THE_BASIS = {MAINTENANCE_BASIS, FIRST_STOP, STAGGERED}
_SEVERAL_UNITS = {"count", "parallel", "redundancy"}
_WAITS = word_set("delay wait waiting lead mobilisation mobilization response travel")
_WHOLE_DOWNTIME = ("mdt", "meandowntime")


def assign(layout: Layout) -> None:
    """Without tests, an overhaul may be a planned stop. With repairs, a wait may be a delay."""
    roles = layout.roles
    if roles.isdisjoint(("test interval", "test rate", MAINTENANCE_INTERVAL)):
        for heading in layout.recognised("full test interval"):
            role, meaning = MAINTENANCE_INTERVAL, layout.meanings[heading]
            has_stops = not roles.isdisjoint((MAINTENANCE_DURATION, MAINTENANCE_COST))
            layout.meanings[heading] = (
                meaning._replace(role=role)
                if has_stops
                else Meaning("ignore", meaning.unit, possible_role=role)
            )
    for heading in layout.unused() if roles & REPAIR_ROLES.keys() and DELAY not in roles else ():
        unit = unit_in(heading, "time", strict=True)
        if _WAITS & {*words_in(heading)} and is_clock_time(unit.base) and unit.base != "s":
            layout.meanings[heading] = Meaning(unit=unit, possible_role=DELAY)


def basis_of_stops(layout: Layout) -> Iterator[Question]:
    """An interval alone does not say whether stops go by age or by the calendar.

    The file opens without an answer, unless that decides whether redundant units stop together.
    """
    for heading in layout.recognised(MAINTENANCE_INTERVAL):
        if layout.roles & _OF_THE_BASIS or not layout.contents[heading].cells:
            continue
        has_several = not layout.roles.isdisjoint(_SEVERAL_UNITS)
        role = f"{MAINTENANCE_INTERVAL} {layout.meanings[heading].unit_text}".strip()
        labels = (
            "after that running time without a failure",
            "on a calendar" + ", all units together" * has_several,
            "on a calendar, a row's units in turn",
        )
        choices = [
            read_as(label, {heading: f"{role} {basis}"})
            for label, basis in zip(labels[: 2 + has_several], MAINTENANCE_BASES, strict=False)
        ]
        must_ask = (
            has_several and MAINTENANCE_DURATION in layout.roles and not layout.table.from_graph
        )
        ending = "When do they come?" if must_ask else "They were taken to go by each unit's age."
        text = f"{holds(layout, heading)}, the intervals of planned stops. {ending}"
        yield ask(heading, text, "maintenance-basis", choices, must_ask=must_ask)


def delay_counted_twice(layout: Layout) -> Iterator[Question]:
    """A mean down time usually includes the logistic delay."""
    for repair in layout.recognised("repair"):
        term = normalised_key(repair.partition("(")[0])
        for heading in layout.recognised(DELAY) if term in _WHOLE_DOWNTIME else ():
            text = f"{quote(heading)} was added to {quote(repair)}, which may include it already."
            yield ask(heading, text, "column-doubtful", [unused(heading)], must_ask=False)
