"""Numbers as text, with the digits that mean something and no others."""

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, Context

import relcore
from relcore import Estimate, Model

number, probability = relcore.format_number, relcore.format_probability
estimate, interval = relcore.format_estimate, relcore.format_interval
MISSING = number(None)
_WORDS = ("second", "minute", "hour", "day", "week", "month", "year", "cycle")


def with_interval(found: Estimate | None, complement: Estimate | None = None) -> str:
    """'0.948 (0.943 to 0.952)', or the value alone if it is exact."""
    value, span = estimate(found, complement), interval(found, complement)
    return f"{value} ({span})" if span else value


def brief(found: Estimate | None) -> str:
    """Three digits of an exact figure; an estimate has those that its interval warrants."""
    return number(found.value, 3) if found and found.low == found.high else estimate(found)


def limits(most: float) -> tuple[str, str]:
    """A probability that is at most `most`, and its complement, both rounded to the safe side."""
    limit = float(Context(2, ROUND_CEILING).create_decimal(repr(most)))
    return f"≤ {number(limit)}", f"≥ {probability(1 - limit, limit)}"


def minutes(found: Estimate) -> tuple[str, str]:
    """A time in minutes and its interval, in the unit that a person would use for it."""
    units = (("days", 1440, 3), ("h", 60, 3), ("min", 1, 1), ("s", 1 / 60, 0))
    unit, size = next((unit, size) for unit, size, least in units if found.high >= least * size)
    scaled = Estimate(found.value / size, found.low / size, found.high / size)
    return f"{brief(scaled)} {unit}", interval(scaled) and f"{interval(scaled)} {unit}"


def percent(share: float, digits: int = 6) -> str:
    """A share in per cent, which reads 100% only if it is the whole."""
    while digits < 16 and share < 1 and number(100 * share, digits) == "100":
        digits += 1
    return f"{number(100 * share, digits)}%"


def brief_percent(share: float) -> str:
    """Three digits, but never a false 100%."""
    return "over 99.9%" if 0.999 < share <= 1 else percent(share, 3)


def brief_probability(chance: float) -> str:
    """Three digits, but never a false 1."""
    return f"1 − {number(1 - chance, 2)}" if 0.999 < chance < 1 else number(chance, 3)


def with_unit(text: str, unit: str) -> str:
    if unit in _WORDS and text != "1":
        unit += "s"
    return f"{text} {unit}" if unit and text != MISSING else text


def time(value: float, unit: str, digits: int = 6) -> str:
    """A time in a model's life, with the model's unit."""
    return with_unit(number(value, digits), unit)


def at_time(model: Model, value: float) -> str:
    """' at 8,760 h', or nothing where time makes no difference."""
    if math.isinf(value):
        return " in the long run"
    return f" at {time(value, model.time_unit)}" if model.is_timed else ""


def part_set(parts: Iterable[str]) -> str:
    """A cut set or a path set, written {A, B}."""
    return f"{{{', '.join(parts)}}}"


def duration(seconds: float) -> str:
    """A running time in the unit that suits it."""
    units = (("years", 31_557_600, 2), ("days", 86_400, 2), ("h", 3600, 2), ("min", 60, 2))
    for unit, size, least in (*units, ("s", 1, 1), ("ms", 1e-3, 1), ("µs", 1e-6, 1)):
        if seconds >= least * size:
            return with_unit(number(seconds / size, 3), unit)
    return with_unit(number(seconds * 1e9, 3), "ns")
