"""Parse a life or a number that is typed into a form, by the same rules as a cell of a file."""

import math
from decimal import Decimal

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.importer.records.lives import PERFECT, entry_of, stated_life_of
from relcore.formats.text import numerals, units
from relcore.model.lifetimes import Life
from relcore.options import Quantity
from relcore.wording import quote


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


def parse_number(text: str, quantity: Quantity = "", time_unit: str = "") -> float:
    """The number that a text states, as a table's cell might.

    Parameters
    ----------
    text : str
        With a decimal point or comma, thousands separators, a power of ten or a unit.
    quantity : {"", "time", "log time", "rate", "probability"}
        What it measures, which decides the units that it may have. A pure number may be a
        percentage. The logarithm of a time has no unit.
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
    numeral = numerals.parse_numeral(text.strip())
    unit = numeral and units.parse_unit(numeral.unit, quantity or "probability")
    is_partial = unit and (unit.per_km or unit.period or (quantity == "log time" and unit.text))
    if not numeral or not unit or is_partial:
        raise ModelError(f"type a number such as 0.99 or 1e-6, not {quote(text.strip())}.")
    if numeral.is_ambiguous and "," in text and quantity != "time":
        readings = " or ".join(f"{value.normalize():f}" for value in numeral.values.values())
        raise ModelError(f"{quote(text.strip())} could be {readings}. Type one of those.")
    ratio = units.ratio(unit.base, time_unit or "h")
    exact = numerals.resolve(numeral, text, ".") * unit.factor
    exact = exact / ratio if quantity == "rate" else exact * ratio
    if not math.isfinite(value := float(exact)) or (exact and not value):
        raise ModelError(f"{quote(text.strip())} is beyond the range from 1e-308 to 1e308.")
    if quantity == "probability" and 0 < 1 - exact < Decimal("1e-15"):
        raise ModelError("that many nines would be rounded. Give the complement instead.")
    return value
