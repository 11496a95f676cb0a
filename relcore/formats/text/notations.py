"""Rewrite values that are not one plain number: 8:30, 1 h 30 min, annual, 1 in 1000, ~5000*."""

import re
from decimal import Decimal

from relcore.formats.text.spelling import normalised_key, without_accents
from relcore.formats.text.units import is_clock_time, parse_unit, ratio

_ANNOTATED = re.compile(
    r"(?:[~≈]|ca\.|approx\.?)? ?(\d[^*†(]*?) ?(?:[*†]+|\((?:est|approx|assumed|typ)\w*\.?\))?", re.I
)
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")
_TWO_UNITS = re.compile(r"(\d{1,6}) ?([^\W\d]+) ?(\d{1,6}) ?([^\W\d]+)")
_ODDS = re.compile(r"(\d{1,6}) ?(?:in|/) ?([1-9]\d{0,12}|[1-9]\d{0,2}(?:[, ]\d{3}){1,4})")
_ONE_IN = re.compile(r"1 ?(?:in|/) ?([1-9]\d{0,12}) ?([^\W\d]*)")
_POWER = re.compile(r"10\^(-?\d{1,2})(\D.*|)")
_PERIOD_OF_WORD = {
    word: span
    for span, words in {
        "1 day": "daily",
        "1 week": "weekly",
        "1 month": "monthly monatlich mensuel mensual",
        "3 months": "quarterly",
        "6 months": "semiannual semiannually halfyearly",
        "1 year": "annual annually yearly jahrlich annuel anual",
    }.items()
    for word in words.split()
}
_LONGEST = 60


def without_annotation(cell: str) -> str:
    """The cell without a footnote mark, or a mark such as "~" or "(est.)" for an estimate."""
    match = _ANNOTATED.fullmatch(cell) if len(cell) <= _LONGEST else None
    return match[1] if match else cell


def spelled_out(cell: str, quantity: str) -> str:
    """The cell as a number and its unit, if it is another way to write a `quantity`."""
    text = without_accents(cell[:_LONGEST])
    if quantity == "probability" and (odds := _ODDS.fullmatch(text)):
        return f"{int(odds[1]) / Decimal(re.sub('[, ]', '', odds[2])):e}"
    if quantity == "rate" and (odds := _ONE_IN.fullmatch(text)):
        return f"{1 / Decimal(odds[1]):e}" + (f"/{odds[2]}" if odds[2] else "")
    if power := _POWER.fullmatch(text):
        return f"1e{power[1]}{power[2]}"
    if quantity != "time":
        return cell
    if clock := _CLOCK.fullmatch(text):
        hours = sum(Decimal(part) / 60**place for place, part in enumerate(clock.groups("0")))
        return f"{hours:e} h"
    if both := _TWO_UNITS.fullmatch(text):
        large, small = (parse_unit(both[place], "time") for place in (2, 4))
        if large and small and is_clock_time(large.base) and is_clock_time(small.base):
            rest = int(both[3]) * small.factor * ratio(small.base, large.base)
            return f"{int(both[1]) * large.factor + rest:e} {large.base}"
    return _PERIOD_OF_WORD.get(normalised_key(text), cell)
