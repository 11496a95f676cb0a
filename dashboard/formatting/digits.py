"""Numbers, figures and lists of names as text. Numbers have only their significant digits."""

import math
from collections.abc import Callable, Iterable
from decimal import ROUND_CEILING, Context

import relcore
from relcore import Estimate, Figure, Model

number, probability = relcore.format_number, relcore.format_probability
estimate, interval = relcore.format_estimate, relcore.format_interval
MISSING = number(None)
_MOST_NAMES = 8
_UNITS_WITH_A_PLURAL = ("second", "minute", "hour", "day", "week", "month", "year", "cycle")


def converted(figure: Estimate, convert: Callable[[float], float]) -> Estimate:
    """The value and both bounds after a conversion that keeps their order, as to another unit."""
    return Estimate(convert(figure.value), convert(figure.low), convert(figure.high))


def with_interval(figure: Estimate | None, complement: Estimate | None = None) -> str:
    """'0.948 (0.943 to 0.952)', or the value alone if it is exact."""
    value, span = estimate(figure, complement), interval(figure, complement)
    return f"{value} ({span})" if span else value


def brief(figure: Estimate | None) -> str:
    """An exact figure with three digits, or an estimate with as many as its interval allows."""
    return number(figure.value, 3) if figure and figure.low == figure.high else estimate(figure)


def limits(upper_bound: float) -> tuple[str, str]:
    """'≤ x' for a probability and '≥ 1 − x' for its complement, both rounded to the safe side."""
    limit = float(Context(2, ROUND_CEILING).create_decimal(repr(upper_bound)))
    return f"≤ {number(limit)}", f"≥ {probability(1 - limit, limit)}"


def minutes(figure: Estimate) -> tuple[str, str]:
    """A time in minutes and its interval, converted to seconds, hours or days if clearer."""
    units = (("days", 1440, 3), ("h", 60, 3), ("min", 1, 1), ("s", 1 / 60, 0))
    unit, size = next((unit, size) for unit, size, least in units if figure.high >= least * size)
    scaled = converted(figure, lambda value: value / size)
    return f"{brief(scaled)} {unit}", interval(scaled) and f"{interval(scaled)} {unit}"


def percent(share: float, digits: int = 6) -> str:
    """A fraction as a percentage. Digits are added so that less than 1 is never shown as 100%."""
    while digits < 16 and share < 1 and number(100 * share, digits) == "100":
        digits += 1
    return f"{number(100 * share, digits)}%"


def brief_percent(share: float) -> str:
    """A percentage with three digits, which is never rounded up to 100%."""
    return "over 99.9%" if 0.999 < share <= 1 else percent(share, 3)


def brief_probability(value: float) -> str:
    """A probability with three digits, which is never rounded up to 1."""
    return f"1 − {number(1 - value, 2)}" if 0.999 < value < 1 else number(value, 3)


def with_unit(text: str, unit: str) -> str:
    if unit in _UNITS_WITH_A_PLURAL and text != "1":
        unit += "s"
    return f"{text} {unit}" if unit and text != MISSING else text


def time(value: float, unit: str, digits: int = 6) -> str:
    """A time with the model's time unit."""
    return with_unit(number(value, digits), unit)


def flow(value: float, unit: str, *, of: float | None = None) -> str:
    """A capacity, a demand or a flow with the model's unit of flow: '50 MW', or '30 of 50 MW'."""
    text = number(value) if of is None else f"{number(value)} of {number(of)}"
    return text + unit if unit == "%" else with_unit(text, shortened(unit, 12))


def in_natural_unit(value: float, unit: str) -> str:
    """'48 h' for a time that was stated in another unit than the model's. Otherwise it is empty."""
    text = relcore.format_value(value, "time", unit)
    return text if " " in text else ""


def stated_time(value: float, unit: str, digits: int = 6) -> str:
    """`time` for a time that the user gave, which may have been in another unit."""
    return in_natural_unit(value, unit) or time(value, unit, digits)


def at_time(model: Model, value: float) -> str:
    """' at 8,760 h' or ' in the long run'. It is empty if the model does not depend on time."""
    if math.isinf(value):
        return " in the long run"
    return f" at {stated_time(value, model.time_unit)}" if model.is_timed else ""


def in_sentence(label: str) -> str:
    """A label in lower case, unless it begins with an abbreviation such as MTTF or B10."""
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def figure_name(figure: Figure, model: Model, time: float | None) -> str:
    """'R at 8,760 h' for a figure at a time, or a label such as 'Availability' for the long run."""
    if time is None or math.isinf(time):
        return figure.label
    return figure.symbol + at_time(model, time)


def quoted_names(names: Iterable[str], conjunction: str = "and") -> str:
    """'A', 'B' and 'C'. Of a longer list, only the first few names are given."""
    return relcore.format_list((f"'{name}'" for name in names), conjunction, _MOST_NAMES)


def part_set(parts: Iterable[str]) -> str:
    """A cut set or a path set, written {A, B}."""
    return f"{{{', '.join(parts)}}}"


def duration(seconds: float) -> str:
    """The running time of a computation, in a suitable unit."""
    units = (("years", 31_557_600, 2), ("days", 86_400, 2), ("h", 3600, 2), ("min", 60, 2))
    for unit, size, least in (*units, ("s", 1, 1), ("ms", 1e-3, 1), ("µs", 1e-6, 1)):
        if seconds >= least * size:
            return with_unit(number(seconds / size, 3), unit)
    return with_unit(number(seconds * 1e9, 3), "ns")


def shortened(text: str, most: int = 24) -> str:
    """A long text loses its middle, because names often differ only at the end."""
    end = most // 3
    return text if len(text) <= most else f"{text[: most - end - 1]}…{text[-end:]}"
