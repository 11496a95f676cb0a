"""Evaluate Open-PSA expressions, as numbers or as the fields of a part."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element

from relcore.errors import ModelError
from relcore.formats.limits import MAX_DEPTH
from relcore.formats.open_psa.scopes import Scopes, not_read
from relcore.formats.text.xml_text import tag
from relcore.model.lifetimes import Exponential, Fixed, Weibull
from relcore.model.parts.records import ProofTest
from relcore.wording import quote

Scope = tuple[str, ...]
_MISSION = "system-mission-time"
_CONDITIONALS = ("ite", "switch")
HISTOGRAM_RULE = (
    "A <histogram> is read as the Open-PSA specification defines it: a bin's second number is a "
    "value, and the bin's width is its weight. SCRAM takes the bins' bounds as the values and the "
    "second numbers as the weights, so its figures differ."
)
_IN_HOURS = {"hours": 1.0, "hours-1": 1.0, "years": 8760.0, "years-1": 1 / 8760, "fit": 1e-9}


def truth(constant: Element) -> bool:
    value = constant.get("value", "").strip()
    if value not in ("true", "false", "1", "0"):
        raise ModelError(f"a <{tag(constant)[:40]}> is true or false, not {quote(value)}.")
    return value in ("true", "1")


def _variadic(operation: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda first, *others: reduce(operation, others, first)


def _lognormal_mean(*values: float) -> float:
    """Three arguments are the mean, an error factor and a level. Two arguments are μ and σ."""
    return values[0] if len(values) == 3 else math.exp(values[0] + values[1] ** 2 / 2)


def _histogram_mean(lowest: float, bins: list[list[float]]) -> float:
    """Each bin has its upper bound and its value."""
    widths = [high - low for low, high in pairwise([lowest, *(high for high, _ in bins)])]
    if min(widths) <= 0:
        raise ModelError("the bounds of its <histogram> must increase.")
    return sum(width * value for width, (_, value) in zip(widths, bins, strict=True)) / sum(widths)


_ARITHMETIC: dict[str, Callable[..., float]] = {
    **{name: _variadic(getattr(operator, name)) for name in ("add", "sub", "mul")},
    **{
        name: getattr(math, name)
        for name in ("exp", "log", "log10", "sqrt", "pow", "ceil", "floor")
    },
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan")},
    **{name: getattr(math, name) for name in ("sinh", "cosh", "tanh")},
    "div": _variadic(operator.truediv),
    "min": _variadic(min),
    "max": _variadic(max),
    "mod": math.fmod,
    "neg": operator.neg,
    "abs": abs,
    "mean": lambda *values: sum(values) / len(values),
    "pi": lambda: math.pi,
    **{name: getattr(operator, name) for name in ("eq", "lt", "gt")},
    **{"df": operator.ne, "leq": operator.le, "geq": operator.ge, "not": operator.not_},
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
}
_MEANS: dict[str, Callable[..., float]] = {
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, sd: mean,
    "lognormal-deviate": _lognormal_mean,
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda alpha, beta: alpha / (alpha + beta),
}


def _exponential(rate: float) -> dict[str, Any]:
    return {"life": Exponential(rate=rate) if rate else Fixed(unreliability=0)}


def _weibull(scale: float, shape: float, start: float) -> dict[str, Any]:
    return {"life": Weibull(shape, scale, start or None)}


def _glm(down: float, rate: float, repair: float) -> dict[str, Any]:
    if not rate and not repair:
        return {"life": Fixed(unreliability=down)}
    repaired = {"repair": Exponential(rate=repair)} if rate and repair else {}
    return _exponential(rate) | repaired | ({"down_at_first": down} if down else {})


def split_initial_unavailability(part: dict[str, Any], down: float) -> dict[str, Any] | None:
    """The repaired part that, in series with a fixed probability `down`, matches a GLM expression.

    Both unavailabilities approach their limit at the rate λ + μ. There is no such part if the GLM's
    unavailability decreases with time.
    """
    rate, repair = part["life"].rate, part["repair"].rate
    slower = (rate - down * (rate + repair)) / (1 - down) if down < 1 else 0
    if slower <= 0:
        return None
    return {"life": Exponential(rate=slower), "repair": Exponential(rate=rate + repair - slower)}


def _periodic_test(rate: float, interval: float, first: float) -> dict[str, Any]:
    return _exponential(rate) | ({"test": ProofTest(interval, first)} if rate else {})


def _repaired_after_test(
    rate: float, repair: float, interval: float, first: float
) -> dict[str, Any]:
    if not rate or not repair:
        return _exponential(rate)
    return _periodic_test(rate, interval, first) | {"repair": Exponential(rate=repair)}


# For each expression and number of arguments: the power of time in the unit of each argument, and
# the function that builds the part. The last argument is the time, which is not listed.
_LIVES: dict[str, dict[int, tuple[tuple[int, ...], Callable[..., dict[str, Any]]]]] = {
    "exponential": {2: ((-1,), _exponential)},
    "Weibull": {4: ((1, 0, 1), _weibull)},
    "GLM": {4: ((0, -1, -1), _glm)},
    "periodic-test": {4: ((-1, 1, 1), _periodic_test), 5: ((-1, -1, 1, 1), _repaired_after_test)},
}


def stated_part(expression: Element) -> dict[str, Any]:
    """The fields of the part for a number, or for a life whose arguments are all numbers."""
    if tag(expression) == "float":
        return {"life": Fixed(unreliability=float(expression.attrib["value"]))}
    _, make = _LIVES[tag(expression)][len(expression)]
    return make(*(float(argument.attrib["value"]) for argument in expression[:-1]))


class Expressions:
    """Evaluates the expressions of one file, and records what the notes must mention.

    `deviates` counts the random deviates that were replaced by their means. `converted` and
    `unconverted` name the parameters whose unit is not hours, by whether that unit was applied.
    `mission_time_uses` grows with each value that holds only at the mission time.
    """

    def __init__(self, scopes: Scopes, mission_time: float) -> None:
        self._scopes, self._mission_time = scopes, mission_time
        self._values: dict[Element, float] = {}
        self.deviates = 0
        self.has_histogram = False
        self.mission_time_uses = 0
        self.converted: dict[str, None] = {}
        self.unconverted: dict[str, None] = {}
        self._timed: set[Element] = set()

    def part(self, expression: Element, scope: Scope) -> dict[str, Any]:
        """A life for a distribution over the mission time, and else a fixed probability."""
        chosen, inner = self._resolved(expression, scope)
        for depth in range(MAX_DEPTH):
            if tag(chosen) not in _CONDITIONALS:
                break
            uses = self.mission_time_uses
            branch = self._branch(chosen, inner, depth)
            if self.mission_time_uses > uses:
                break  # Another branch may hold at another time.
            chosen, inner = self._resolved(branch, inner)
        if (
            tag(chosen) in _LIVES
            and len(chosen)
            and tag(self._resolved(chosen[-1], inner)[0]) == _MISSION
        ):
            return self._life(chosen, inner, 0)
        if (probability := self.number(expression, scope)) > 1 and self.has_histogram:
            raise ModelError(f"its probability is {probability:g}, over 1. {HISTOGRAM_RULE}")
        return {"life": Fixed(unreliability=probability)}

    def _branch(self, conditional: Element, scope: Scope, depth: int) -> Element:
        """The expression after the first condition that holds, or else the last one."""
        cases = [conditional[:-1]] if tag(conditional) == "ite" else [*map(list, conditional[:-1])]
        if not len(conditional) or tag(conditional[-1]) == "case" or {*map(len, cases)} - {2}:
            raise ModelError(
                f"its <{tag(conditional)}> needs a value for each condition, and a default value."
            )
        holding = (value for condition, value in cases if self.number(condition, scope, depth))
        return next(holding, conditional[-1])

    def at_mission(self, fields: dict[str, Any], down_at_first: float) -> float:
        self.mission_time_uses += 1
        return _unavailability(fields | {"down_at_first": down_at_first}, self._mission_time)

    def number(self, expression: Element, scope: Scope, depth: int = 0) -> float:
        expression, scope = self._resolved(expression, scope)
        if depth > MAX_DEPTH:
            raise ModelError("its parameters are defined in a cycle, or nest too deeply.")
        if expression not in self._values:
            uses = self.mission_time_uses
            try:
                self._values[expression] = float(self._evaluated(expression, scope, depth + 1))
            except ModelError:
                raise
            except (ArithmeticError, ValueError, TypeError, IndexError):
                raise ModelError(
                    f"its <{tag(expression)}> cannot be evaluated with these values."
                ) from None
            if self.mission_time_uses > uses:
                self._timed.add(expression)
        self.mission_time_uses += expression in self._timed
        return self._values[expression]

    def _evaluated(self, expression: Element, scope: Scope, depth: int) -> float:
        name = tag(expression)
        if name in ("float", "int"):
            return float(expression.get("value", ""))
        if name == "bool":
            return truth(expression)
        if name == _MISSION:
            self.mission_time_uses += 1
            return self._mission_time / _IN_HOURS.get(expression.get("unit", ""), 1)
        if name in _LIVES:
            fields = self._life(expression, scope, depth)
            hours = _IN_HOURS.get(self._unit(expression[-1], scope), 1)
            return _unavailability(fields, self.number(expression[-1], scope, depth) * hours)
        if name == "histogram":
            self.deviates, self.has_histogram = self.deviates + 1, True
            bins = [
                [self.number(value, scope, depth) for value in interval]
                for interval in expression[1:]
            ]
            return _histogram_mean(self.number(expression[0], scope, depth), bins)
        if name in _CONDITIONALS:
            return self._numbers([self._branch(expression, scope, depth)], scope, depth)[0]
        if (function := (_ARITHMETIC | _MEANS).get(name)) is None:
            raise not_read(expression)
        self.deviates += name in _MEANS
        return function(*self._numbers(list(expression), scope, depth))

    def _numbers(self, arguments: list[Element], scope: Scope, depth: int) -> list[float]:
        """The values of arguments to which no unit is applied."""
        for argument in arguments:
            if _IN_HOURS.get(self._unit(argument, scope), 1) != 1:
                self.unconverted[argument.get("name", _MISSION)] = None
        return [self.number(argument, scope, depth) for argument in arguments]

    def _life(self, expression: Element, scope: Scope, depth: int) -> dict[str, Any]:
        forms = _LIVES[name := tag(expression)]
        if len(expression) not in forms:
            counts = " or ".join(map(str, forms))
            raise ModelError(
                f"relcore reads <{name}> with {counts} arguments, not {len(expression)}.",
                code="format-not-read",
            )
        powers, make = forms[len(expression)]
        # An argument with no unit has the unit of the time. If the time has no unit, no unit is
        # applied.
        time_unit = self._unit(expression[-1], scope)
        values = []
        for argument, power in zip(expression, powers, strict=False):
            unit_factor = _IN_HOURS.get(self._unit(argument, scope)) if power else None
            factor = (
                unit_factor if unit_factor and time_unit else _IN_HOURS.get(time_unit, 1) ** power
            )
            if unit_factor not in (None, 1) or factor != 1:
                named = self.converted if time_unit else self.unconverted
                named[argument.get("name", name)] = None
            values.append(self.number(argument, scope, depth) * factor)
        return make(*values)

    def _unit(self, expression: Element, scope: Scope) -> str:
        """The unit of a parameter or of the mission time, from its use or its definition."""
        if stated := expression.get("unit"):
            return stated
        if tag(expression) == "parameter":
            stated = self._scopes.find(expression, scope).element.get("unit")
        end = self._resolved(expression, scope)[0]
        return stated or (end.get("unit", "hours") if tag(end) == _MISSION else "")

    def _resolved(self, expression: Element, scope: Scope) -> tuple[Element, Scope]:
        """Follow references to parameters, up to the expression that defines the value."""
        for _ in range(MAX_DEPTH):
            if tag(expression) != "parameter":
                return expression, scope
            definition = self._scopes.find(expression, scope)
            if len(definition.content) != 1:
                raise ModelError(f"the parameter {quote(definition.id)} needs one value.")
            expression, scope = definition.content[0], definition.scope
        raise ModelError("its parameters are defined in a cycle, or nest too deeply.")


def falls_on(test: ProofTest, time: float) -> bool:
    """Whether a test is at this time, apart from rounding."""
    gap = math.remainder(max(time - test.start, 0), test.interval)
    return time >= test.start * (1 - 1e-9) and abs(gap) < time * 1e-9


def _unavailability(fields: dict[str, Any], time: float) -> float:
    life, down = fields["life"], fields.get("down_at_first", 0.0)
    repair, test = fields.get("repair"), fields.get("test")
    if test and time > test.start and not math.isclose(time, test.start):
        # At the time of a test, this is the value just before it, as in SCRAM.
        since = test.interval if falls_on(test, time) else (time - test.start) % test.interval
        if repair:
            periods = round((time - test.start - since) / test.interval)
            return _down_between_tests(life.rate, repair.rate, test, periods, since)
        time = since
    if repair and not test:
        both = life.rate + repair.rate
        return life.rate / both * -math.expm1(-both * time) + down * math.exp(-both * time)
    return down + (1 - down) * float(life.probabilities(time)[1])


def _down_between_tests(
    rate: float, repair: float, test: ProofTest, periods: int, since: float
) -> float:
    """The unavailability at the time `since` after the test that ends `periods` whole intervals."""

    def failed(time: float) -> float:
        return -math.expm1(-rate * time)

    def carried(time: float) -> float:
        """The increase in the probability of being down, if the part was down at the last test."""
        gap = abs(repair - rate)
        overlap = -math.expm1(-gap * time) / gap if gap else time
        return math.exp(-rate * time) - repair * overlap * math.exp(-min(rate, repair) * time)

    ratio = carried(test.interval)
    at_test = failed(test.interval) * (1 - ratio**periods) / (1 - ratio)
    return failed(since) + (at_test + failed(test.start) * ratio**periods) * carried(since)
