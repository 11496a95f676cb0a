"""Numbers as text, with only their significant digits."""

import math
from dataclasses import astuple
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from relcore.results.estimate import Estimate

MISSING = "–"
_PLAIN_FROM, _PLAIN_BELOW = 1e-3, 1e9
# Nearer to 1 than this, the nines are too many to count, so the value is written as 1 − x.
_NEAREST_TO_ONE = 1e-10


def format_number(value: float | None, digits: int = 6) -> str:
    """A number as text, to a given precision.

    Parameters
    ----------
    value : float or None
        None and NaN give a dash.
    digits : int
        The most significant digits shown.

    Returns
    -------
    str

    Examples
    --------
    >>> relcore.format_number(10_000 / 3), relcore.format_number(0.00020195)
    ('3,333.33', '2.0195e-4')
    """
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 0.5 < value < 1 and float(f"{value:.{digits}g}") == 1:
        return format_probability(value, digits=digits)
    return _written(Decimal(f"{value:.{digits - 1}e}").normalize())


def format_probability(
    value: float | None, complement: float | None = None, digits: int = 6
) -> str:
    """A probability as text, which reads 1 only if it is 1.

    Parameters
    ----------
    value : float or None
        The probability.
    complement : float, optional
        1 - `value`, computed directly, which keeps its digits when `value` is near 1.
    digits : int
        The significant digits shown; more are added after a run of nines.

    Returns
    -------
    str

    Examples
    --------
    >>> relcore.format_probability(0.99999987), relcore.format_probability(1.0, 2e-18)
    ('0.99999987', '1 − 2e-18')
    """
    if value is None or not 0.5 < value <= 1:
        return format_number(value, digits)
    rest = 1 - value if complement is None else complement
    if rest <= 0:
        return "1"
    if rest < _NEAREST_TO_ONE:
        return f"1 − {format_number(rest, 1 if complement is None else min(digits, 3))}"
    places = max(digits, min(digits, 3) - 1 - _magnitude(rest))
    return _written(round(1 - Decimal(rest), places).normalize())


def format_estimate(found: Estimate | None, complement: Estimate | None = None) -> str:
    """An estimate's value as text, down to the second digit of its margin of error.

    Parameters
    ----------
    found : Estimate or None
        The estimate.
    complement : Estimate, optional
        For a probability, the estimate of 1 minus it, which keeps the digits near 1.

    Returns
    -------
    str
        A dash for None.

    Examples
    --------
    >>> relcore.format_estimate(relcore.Estimate(0.947512, 0.94312, 0.95166))
    '0.9475'
    """
    return MISSING if found is None else _texts(found, complement)[0]


def format_interval(found: Estimate | None, complement: Estimate | None = None) -> str:
    """An estimate's confidence interval as text, rounded outwards.

    Parameters
    ----------
    found : Estimate or None
        The estimate.
    complement : Estimate, optional
        For a probability, the estimate of 1 minus it, which keeps the digits near 1.

    Returns
    -------
    str
        Empty for an exact value, and for None.

    Examples
    --------
    >>> relcore.format_interval(relcore.Estimate(0.947512, 0.94312, 0.95166))
    '0.9431 to 0.9517'
    """
    if found is None or not _has_width(complement or found):
        return ""
    _, low, high = _texts(found, complement)
    return f"{low} to {high}"


def _has_width(estimate: Estimate) -> bool:
    return estimate.low < estimate.high


def _texts(estimate: Estimate, complement: Estimate | None) -> list[str]:
    """The value and its two bounds, all rounded at one place."""
    if complement is not None and estimate.value > 0.5:
        if not _has_width(complement):
            return [format_probability(estimate.value, complement.value)] * 3
        value, low, high = _rounded(complement)
        return [_one_minus(rest) for rest in (value, high, low)]
    if not _has_width(estimate) or not math.isfinite(estimate.value):
        return [format_number(x, 3 if _has_width(estimate) else 6) for x in astuple(estimate)]
    return [_written(rounded) for rounded in _rounded(estimate)]


def _one_minus(rest: Decimal) -> str:
    if not rest:
        return "1"
    return f"1 − {_written(rest)}" if float(rest) < _NEAREST_TO_ONE else _written(1 - rest)


def _rounded(estimate: Estimate) -> list[Decimal]:
    margins = [abs(bound - estimate.value) for bound in (estimate.low, estimate.high)]
    margin = max((m for m in margins if 0 < m < math.inf), default=abs(estimate.value) / 10 or 1)
    place = 1 - _magnitude(margin)
    if estimate.value:
        place = min(place, 10 - _magnitude(estimate.value))
    # The bounds are rounded outwards, so that the interval shown contains the true one.
    roundings = (ROUND_HALF_EVEN, ROUND_FLOOR, ROUND_CEILING)
    return [
        _round(x, place, rounding) for x, rounding in zip(astuple(estimate), roundings, strict=True)
    ]


def _round(value: float, place: int, rounding: str) -> Decimal:
    """`value` rounded at a decimal place, with more digits if it would otherwise read 0 or 1."""
    if not math.isfinite(value) or value in (0, 1):
        return Decimal(value)
    place = min(max(place, -_magnitude(value)), 16 - _magnitude(value))
    if 0.5 < value < 1:
        place = max(place, -_magnitude(1 - value))
    return Decimal(repr(float(value))).quantize(Decimal(1).scaleb(-place), rounding)


def _magnitude(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def _written(value: Decimal) -> str:
    if not value.is_finite():
        return format_number(float(value))
    if not value:
        return "0"
    if _PLAIN_FROM <= abs(float(value)) < _PLAIN_BELOW:
        return f"{value:,f}"
    return f"{value:e}".replace("e+", "e")
