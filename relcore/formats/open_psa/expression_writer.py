"""Write the expression of a basic event, and note why another tool may get different figures."""

import math
from collections import defaultdict
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from relcore.errors import ModelError
from relcore.formats.open_psa.expressions import falls_on, stated_part
from relcore.formats.text import units
from relcore.model.lifetimes import Exponential, Life, Weibull
from relcore.model.lifetimes.constant import AT_ONCE
from relcore.model.parts.records import ProofTest
from relcore.model.trees.fault_tree import FaultTree
from relcore.model.trees.gates import Event
from relcore.notes import Note
from relcore.wording import format_list, quote, quoted_list

_DIFFER = "figures-differ"
_AT_MISSION = (
    "Other tools get relcore's figure at the mission time only. Open-PSA lacks their distribution, "
    "so these are written as their probability at that time",
    "held-at-mission",
)
_AS_MEANS = (
    "Figures will differ in other tools. Open-PSA repairs and tests only at constant rates, so "
    "these are written with rates that keep their mean life and mean repair time",
    _DIFFER,
)
_NEVER_DOWN = (
    "Other tools will not count the failures of parts that are restored at once. Open-PSA has no "
    "repair time of 0, so these are written with a probability of 0",
    _DIFFER,
)
_SEVERAL_TESTS = (
    "Figures will differ in other tools. Open-PSA cannot combine several schedules of tests with "
    "a repair time, so these are written with the least unavailability that one schedule gives",
    _DIFFER,
)
_ON_A_TEST = (
    "Figures will differ in other tools at the mission time. SCRAM gives the value just before a "
    "proof test and relcore that just after it, and a test of these falls on that time",
    _DIFFER,
)


class BasicEvent(NamedTuple):
    """One unit. Its failure is detected at once, or at the next test of any schedule in `tests`.

    The probability of the event is `share` times the probability that the unit is down.
    """

    life: Life
    repair: Life | None = None
    tests: tuple[ProofTest, ...] = ()
    share: float = 1.0

    @classmethod
    def of(cls, event: Event) -> "BasicEvent":
        assert event.life is not None
        return cls(event.life, event.repair, (event.test,) if event.test else ())


class ExpressionWriter:
    """Writes expressions in hours.

    If the model's unit is not a time, the numbers are not converted.
    """

    def __init__(self, tree: FaultTree) -> None:
        self._tree, self._is_timed = tree, False
        self._differences: defaultdict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        self.is_clock_time = units.is_clock_time(tree.time_unit)
        self._hours = float(units.ratio(tree.time_unit, "h")) if self.is_clock_time else 1.0

    def in_hours(self, value: float, power: int = 1) -> float:
        """Convert a time, or with a `power` of -1 a rate.

        Rounding to 15 digits removes rounding noise.
        """
        if self._hours == 1:
            return value
        hours = float(f"{value * self._hours**power:.15g}")
        if power == 1 and math.isinf(hours):
            raise ModelError(
                f"The time {value:g} is too long to be written in hours. Save as JSON.",
                code="format-cannot-hold",
            )
        return hours

    def is_stated_by(self, expression: Element, event: Event) -> bool:
        """Whether reading `expression` gives every field of `event`, in the same form."""
        return self._hours == 1 and stated_part(expression) == event.part_fields()

    def expression(self, unit: BasicEvent, name: str) -> Element:
        """The expression of a unit. `name` is the name of its part or cause, for the notes."""
        if unit.share == 0:
            return _number(0.0)
        if unit.repair == AT_ONCE:
            if not unit.tests:
                self._differences[_NEVER_DOWN][name] = None
                return _number(0.0)
            unit = unit._replace(repair=None)
        if unit.repair or unit.tests:
            whole = self._with_repair_or_tests(unit, name)
        else:
            whole = self._without_repair(unit.life, name)
        return whole if unit.share == 1 else _operation("mul", _number(unit.share), whole)

    def _without_repair(self, life: Life, name: str) -> Element:
        if isinstance(life, Exponential):
            return self._over_time("exponential", self._rate(life))
        if isinstance(life, Weibull):
            shape, scale, start = life._parameters()
            return self._over_time("Weibull", self.in_hours(scale), shape, self.in_hours(start))
        if life.timed:
            if self._tree.mission_time is None:
                raise ModelError(
                    f"Open-PSA lacks the life distribution of {quote(name)}. Set a mission time, "
                    "and it is saved as its probability at that time; or save as JSON.",
                    code="mission-time-needed",
                    parts=[name],
                )
            self._differences[_AT_MISSION][name] = None
        return _number(float(life.probabilities(self._tree.mission_time or 0)[1]))

    def _with_repair_or_tests(self, unit: BasicEvent, name: str) -> Element:
        lives = [unit.life, unit.repair] if unit.repair else [unit.life]
        rates = [self._rate(life) for life in lives]
        if not all(isinstance(life, Exponential) for life in lives):
            self._differences[_AS_MEANS][name] = None
        if not unit.tests:
            return self._over_time("GLM", 0.0, *rates)
        if unit.repair and len(unit.tests) > 1:
            self._differences[_SEVERAL_TESTS][name] = None
        if not unit.repair and any(falls_on(x, self._tree.mission_time or 0) for x in unit.tests):
            self._differences[_ON_A_TEST][name] = None
        expressions = [
            self._over_time("periodic-test", *rates, *map(self.in_hours, (x.interval, x.start)))
            for x in unit.tests
        ]
        # The latest test of any schedule gives the least probability.
        return expressions[0] if len(expressions) == 1 else _operation("min", *expressions)

    def _rate(self, life: Life) -> float:
        rate = life._parameters()[0] if isinstance(life, Exponential) else 1 / life.mean_time
        return min(max(self.in_hours(rate, -1), 1e-300), 1e300)

    def _over_time(self, name: str, *numbers: float) -> Element:
        self._is_timed = True
        expression = _operation(name, *map(_number, numbers))
        SubElement(expression, "system-mission-time")
        return expression

    def notes(self, *, has_groups: bool) -> list[Note]:
        """What to give SCRAM, and where its figure will not be relcore's."""
        tree = self._tree
        notes = [
            Note(f"{text}: {quoted_list(names)}.", code, "warning", parts=names)
            for (text, code), names in self._differences.items()
        ]
        shared = {"a limit on repair crews": tree.crews, "idling": tree.idle_when_down}
        if tree.is_repairable and any(shared.values()):
            lacking = format_list((what for what in shared if shared[what]), "or")
            text = f"Figures will differ in other tools, because Open-PSA cannot state {lacking}."
            notes.append(Note(text, _DIFFER, "warning"))
        if self._is_timed or has_groups:
            notes.append(self._how_to_run(has_groups))
        return notes

    def _how_to_run(self, has_groups: bool) -> Note:
        tree, needs, flags = self._tree, [], "--probability true"
        if self._is_timed and tree.mission_time is None:
            needs.append("the mission time in hours")
            flags += " --mission-time HOURS"
        elif self._is_timed:
            hours = self.in_hours(tree.mission_time or 0)
            needs.append(f"a mission time of {hours:,.15g} h")
            flags += f" --mission-time {hours:.15g}"
        if has_groups:
            needs.append("the option for common causes")
            flags += " --ccf true"
        figure = "unavailability" if tree.is_repairable else "unreliability"
        text = f"{self._sentence_on_unit()}For the {figure}, give SCRAM {format_list(needs)}."
        return Note(text, "scram-options", flags=flags)

    def _sentence_on_unit(self) -> str:
        unit = self._tree.time_unit
        if not self._is_timed or (self.is_clock_time and self._hours == 1):
            return ""
        if self.is_clock_time:
            conversion = f"1 {units.base_of(unit)} is {self._hours:,.6g} h"
            return f"Times and rates are written in hours ({conversion}). "
        model_unit = quote(unit) if unit else "the model's time"
        return f"Open-PSA counts in hours, so one unit of {model_unit} is written as one hour. "


def _number(value: float) -> Element:
    return Element("float", value=repr(value))


def _operation(name: str, *arguments: Element) -> Element:
    expression = Element(name)
    expression.extend(arguments)
    return expression
