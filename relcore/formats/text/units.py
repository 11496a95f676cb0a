"""Units of time, of failure rate and of probability, as people write them."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from relcore.errors import ModelError
from relcore.model.checks import quote

_SPELLINGS = {
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours std stunde stunden heure heures 시간",
    "day": "d days tag tage jour jours 일",
    "week": "wk wks weeks",
    "month": "mo months",
    "year": "y a yr yrs years annum jahr jahre an ans 년",
    "cycle": "cycles",
    "demand": "demands",
    "km": "kilometres kilometers",
    "mile": "mi miles",
}
_BASES = {word: base for base, words in _SPELLINGS.items() for word in (base, *words.split())}
_SECONDS = {
    "s": 1,
    "min": 60,
    "h": 3600,
    "day": 24 * 3600,
    "week": 168 * 3600,
    "month": 730 * 3600,
    "year": 8760 * 3600,
}
_COUNTS = {
    "": "1",
    "%": "1e-2",
    "percent": "1e-2",
    "pct": "1e-2",
    "ppm": "1e-6",
    "k": "1e3",
    "thousand": "1e3",
    "million": "1e6",
    "mio": "1e6",
    "billion": "1e9",
}
_NAMED_RATES = {"fit": "1e9", "fits": "1e9", "failures in time": "1e9", "fpmh": "1e6", "pmh": "1e6"}
_EVENTS = re.compile(r"\b(?:failures?|fails?|faults?|f|occ|occurrences?|events?|outages?|in)\b\.?")
_SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LONGEST = 60


class Unit(NamedTuple):
    """A value times `factor` is in `base`, or for a rate, per `base`."""

    base: str = ""
    factor: Decimal = Decimal(1)
    text: str = ""


def plain(text: str) -> str:
    """Lower case, with one spelling for powers, minus signs and spaces."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub(r"^\g<0>", text))
    return " ".join(text.casefold().replace("−", "-").replace("_", " ").split())


@lru_cache(maxsize=1024)
def parse_unit(text: str, quantity: str) -> Unit | None:
    """The unit of a "time", "rate" or "probability", if `text` is one."""
    words = " ".join(re.sub(r"[()\[\]{}]", " ", plain(text)).split()).strip(" .:,")
    if words in ("", "-", "as given"):
        return Unit()
    if len(words) > _LONGEST:
        return None
    words = words.removeprefix("in ")
    parsers = {"time": _time, "log time": _time, "rate": _rate, "probability": _probability}
    parser = parsers.get(quantity)
    unit = parser(words) if parser else None
    return unit and unit._replace(text=re.sub(r"\bfit(?=s?\b)", "FIT", words))


def _probability(words: str) -> Unit | None:
    return Unit("", Decimal(_COUNTS[words])) if words in ("%", "percent", "pct", "ppm") else None


def _time(words: str) -> Unit | None:
    words = re.sub(r"\b(?:operating|flight|of) ", "", words)
    words = re.sub(r"^k(?=h)", "k ", words.removeprefix("/").strip())
    match = re.fullmatch(r"(.*?)\s*([^\W\d]+)", words)
    count = _count(match[1]) if match else None
    if match and count and match[2] in _BASES:
        return Unit(_BASES[match[2]], count)
    return None


def _rate(words: str) -> Unit | None:
    if words in _NAMED_RATES:
        return Unit("h", 1 / Decimal(_NAMED_RATES[words]))
    words = re.sub(r"([^\W\d]{1,9})(?<!\de)\s*\^?-1$", r"/\1", _EVENTS.sub("", words))
    above, *below = (part.strip() for part in re.split(r"/|\bper\b|\bpro\b", words))
    count = _count(above)
    if not below:
        return Unit("", count) if count and count < 1 and above[-1].isdigit() else None
    span = _time(below[0])
    # In "10^6/h" the power could be meant either way round.
    if len(below) > 1 or not span or not count or count > 1:
        return None
    return Unit(span.base, count / span.factor)


def _count(words: str) -> Decimal | None:
    words = re.sub(r"^(?:[x×*]|one )\s*", "", words.strip())
    if words.removeprefix("1 ") in _COUNTS:
        return Decimal(_COUNTS[words.removeprefix("1 ")])
    if power := re.fullmatch(r"(?:1?e|10\^|10\*\*|10(?=-))([-+]?\d{1,2})", words):
        return Decimal(f"1e{power[1]}")
    return Decimal(re.sub(r"\D", "", words)) if re.fullmatch(r"10*(?:[ ,.]000)*", words) else None


def base_of(time_unit: str) -> str:
    """One name for all the spellings of a model's time unit."""
    return _BASES.get(plain(time_unit), time_unit)


@lru_cache(maxsize=64)
def ratio(given: str, wanted: str) -> Decimal:
    """How many of the unit `wanted` make one `given`."""
    given, wanted = base_of(given), base_of(wanted)
    if not given or given == wanted:
        return Decimal(1)
    if given not in _SECONDS or wanted not in _SECONDS:
        raise ModelError(f"the unit {quote(given)} cannot be converted to {quote(wanted)}.")
    return Decimal(_SECONDS[given]) / _SECONDS[wanted]
