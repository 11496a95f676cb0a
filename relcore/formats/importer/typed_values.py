"""Lives and numbers as they are typed into a form, by the same rules as a cell of a file."""

import math
import re
from decimal import Decimal
from typing import Literal

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.importer.records.costs import AMOUNT
from relcore.formats.importer.records.lives import PERFECT, entry_of, stated_life_of
from relcore.formats.text import numerals, units
from relcore.model.lifetimes import Life
from relcore.options import Quantity
from relcore.wording import quote

_EXAMPLES = {
    "time": "a number such as 15,000 or 2 years",
    "rate": "a number such as 1e-6, 50 FIT or 0.1/year",
    "count": "a whole number",
    "cost": "a number such as 15,000",
}
_LARGEST_COUNT = 2**53
_DIGITS_IN_OWN_UNIT, _DIGITS_CONVERTED = 9, 6
_FEW = 1000
_USUAL_UNITS = {"time": ("h", "year", "day", "min", "s"), "rate": ("year", "h", "day")}


def parse_life(text: str, time_unit: str = "") -> Life:
    """The life that a line of text states, as a table's cell might.

    Parameters
    ----------
    text : str
        The parameters by name or symbol, after the family if they do not imply it.
    time_unit : str, optional
        The unit to which times and rates are converted; hours if there is none.

    Returns
    -------
    Life

    Examples
    --------
    >>> import relcore
    >>> relcore.parse_life("lambda=2×10⁻⁴"), relcore.parse_life("Weibull β=2 η=1 year", "h")
    (Exponential(rate=0.0002), Weibull(shape=2.0, scale=8760.0))
    """
    stated, draft, unit = stated_life_of(text), FileDraft(), time_unit or "h"
    if stated.dist == PERFECT or not (stated.dist or stated.values):
        raise ModelError(f"{quote(text)} states no life. Write one like weibull:shape=2,scale=900.")
    names = [value.role for value in stated.values]
    for name in (name for name in names if names.count(name) > 1):
        raise ModelError(f"'{name}' is given twice.")
    entry = entry_of(stated, unit=unit, unstated=unit, draft=draft)
    if any(note.code == "parameter-unused" for note in draft.notes):
        # An extra parameter in typed text is a mistake, so let the checks of a life refuse it by
        # name.
        entry |= {value.role: float(value.number) for value in stated.values}
    return Life.from_dict(entry)


def parse_number(
    text: str, quantity: Quantity | Literal["count", "cost"] = "", time_unit: str = ""
) -> float:
    """The number that a text states, as a table's cell might.

    Parameters
    ----------
    text : str
        With a decimal point or comma, thousands separators, a power of ten or a unit.
    quantity : {"", "time", "log time", "rate", "probability", "count", "cost"}
        What it measures, which decides the units that it may have. A pure number may be a
        percentage. The logarithm of a time has no unit. A count is a whole number, and a cost may
        name its currency. In a time, a count or a cost, 15,000 and 15k are fifteen thousand.
    time_unit : str, optional
        The unit to which a time or a rate is converted; hours if there is none.

    Returns
    -------
    float

    Examples
    --------
    >>> import relcore
    >>> relcore.parse_number("50 FIT", "rate"), relcore.parse_number("10,000", "time")
    (5e-08, 10000.0)
    """
    text = text.strip()
    amount = AMOUNT.fullmatch(text.casefold()) if quantity == "cost" else None
    numeral = numerals.parse_numeral(amount[2] if amount else text)
    unit = numeral and _unit_of(numeral.unit, quantity)
    if not numeral or not unit:
        example = _EXAMPLES.get(quantity, "a number such as 0.99 or 1e-6")
        raise ModelError(f"type {example}, not {quote(text)}.")
    # A count has no decimals, so its point may as well separate thousands.
    doubtful_marks = {"time": "", "cost": "", "count": "."}.get(quantity, ",")
    if numeral.is_ambiguous and any(mark in text for mark in doubtful_marks):
        readings = " or ".join(f"{value.normalize():f}" for value in numeral.values.values())
        raise ModelError(f"{quote(text)} could be {readings}. Type one of those.")
    ratio = units.ratio(unit.base, time_unit or "h")
    exact = numerals.resolve(numeral, text, ".") * unit.factor
    exact = exact / ratio if quantity == "rate" else exact * ratio
    if not math.isfinite(value := float(exact)) or (exact and not value):
        raise ModelError(f"{quote(text)} is beyond the range from 1e-308 to 1e308.")
    if quantity == "probability" and 0 < 1 - exact < Decimal("1e-15"):
        raise ModelError("that many nines would be rounded. Give the complement instead.")
    if quantity == "count" and not (0 <= exact <= _LARGEST_COUNT and exact == int(exact)):
        raise ModelError(f"type a whole number from 0 to 9e15, not {quote(text)}.")
    return value


def _unit_of(suffix: str, quantity: str) -> units.Unit | None:
    """The unit that follows a number, if one value of this quantity can have it."""
    if quantity in ("time", "count", "cost") and (factor := units.multiple(suffix)):
        return units.Unit("", factor)
    unit = units.parse_unit(suffix, quantity or "probability")
    is_partial = unit and (unit.per_km or unit.period or (quantity == "log time" and unit.text))
    return None if is_partial else unit


def format_value(value: float, quantity: Quantity = "", time_unit: str = "") -> str:
    """A model's number as a person would type it, and as `parse_number` reads it.

    A time or a rate that is long in the model's unit and short in another is written in that
    other unit, which the text then names. Any other number is written with all its digits.

    Parameters
    ----------
    value : float
    quantity : {"", "time", "log time", "rate", "probability"}
        What it measures.
    time_unit : str, optional
        The unit of the model. Without one, nothing is converted.

    Returns
    -------
    str
        A converted number reads back to within the rounding error of the conversion.

    Examples
    --------
    >>> relcore.format_value(48 / 8760, "time", "year"), relcore.format_value(0.25, "time", "year")
    ('48 h', '0.25')
    >>> relcore.format_value(0.1 / 8760, "rate", "h")
    '0.1/year'
    """
    if quantity not in _USUAL_UNITS or not units.is_clock_time(time_unit):
        return _all_digits(value)
    return in_natural_unit(value, time_unit, quantity) or _all_digits(
        _short(value, _DIGITS_IN_OWN_UNIT) or value
    )


def in_natural_unit(value: float, time_unit: str, quantity: str = "time") -> str:
    """A time or a rate with the name of another unit, if it is short only in that. Otherwise ""."""
    if not units.is_clock_time(time_unit) or _short(value, _DIGITS_IN_OWN_UNIT) is not None:
        return ""
    texts = []
    for unit in _USUAL_UNITS[quantity]:
        size = float(units.ratio(unit, time_unit))
        number = _short(value / size if quantity == "time" else value * size, _DIGITS_CONVERTED)
        # Any third of an hour is a whole number of minutes, though nobody meant it so.
        if number is not None and not (unit in ("min", "s") and number >= _FEW):
            plural = "s" * (unit in ("day", "year") and number != 1)
            name = f" {unit}{plural}" if quantity == "time" else f"/{unit}"
            texts.append((number.is_integer() and number < _FEW, _all_digits(number) + name))
    # A small whole number comes first: 2 years is preferred to 17520 h.
    return max(texts, key=lambda text: text[0])[1] if texts else ""


def _short(value: float, digits: int) -> float | None:
    """`value` with so many digits, if the others are only the rounding error of a conversion."""
    rounded = float(f"{value:.{digits}g}")
    return rounded if math.isclose(rounded, value, rel_tol=1e-14) else None


def _all_digits(value: float) -> str:
    """The shortest text that reads back as `value`."""
    return re.sub(r"e\+?(-?)0*", r"e\1", repr(float(value)).removesuffix(".0"))
