"""The units of capacities and demands. A model has one, and the others are converted to it."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from relcore.errors import ModelError
from relcore.formats.text.spelling import normalised
from relcore.formats.text.units import ratio
from relcore.wording import quote

PERCENT = "%"
_UNKNOWN = "unknown: "
_PREFIXES = {"": 1, "k": 10**3, "M": 10**6, "G": 10**9, "T": 10**12}
_SPANS = ("s", "min", "h", "d", "y")
_GALLON = Fraction("3.785411784")
# Each amount is in litres or in kilograms. A gallon is the US one, and a barrel has 42 of them.
_AMOUNTS: dict[str, dict[str, Fraction | int]] = {
    "volume": {"L": 1, "m³": 1000, "ML": 10**6, "gal": _GALLON, "bbl": 42 * _GALLON},
    "mass": {"kg": 1, "t": 1000},
}
_SPELLINGS = {
    r" ?(?:/|\bper\b) ?": "/",
    r"m\^?3|cum": "m3",
    r"/(?:hrs?|hours?)$": "/h",
    r"/(?:days?)$": "/d",
    r"/(?:sec|seconds?)$": "/s",
    r"/(?:a|yr|years?)$": "/y",
    r"^([kmgt]?)(?:bps|b/s|bits/s)$": r"\1bit/s",
    r"^gpm$": "gal/min",
    r"^lps$": "l/s",
    r"^mld$": "ml/d",
    r"^bpd$": "bbl/d",
    r"^tp([hd])$": r"t/\1",
    r"^(?:percent|pct)$": PERCENT,
    r"^amps?$": "a",
}


class _FlowUnit(NamedTuple):
    name: str
    kind: str
    size: Fraction


def _key(text: str) -> str:
    key = normalised(text)
    for pattern, spelling in _SPELLINGS.items():
        key = re.sub(pattern, spelling, key)
    return key


def _known_units() -> dict[str, _FlowUnit]:
    # Apparent power (VA) converts to real power (W) only at a power factor of 1.
    prefixed = {"W": "power", "VA": "power", "A": "current", "bit/s": "data"}
    units = [_FlowUnit(PERCENT, PERCENT, Fraction(1))]
    for base, kind in prefixed.items():
        prefixes = list(_PREFIXES)[: 2 if kind == "current" else None]
        units += (_FlowUnit(p + base, kind, Fraction(_PREFIXES[p])) for p in prefixes)
    for kind, amounts in _AMOUNTS.items():
        units += (
            _FlowUnit(f"{amount}/{span}", kind, size / Fraction(ratio(span, "s")))
            for amount, size in amounts.items()
            for span in _SPANS
        )
    return {_key(unit.name): unit for unit in units}


_KNOWN = _known_units()


@lru_cache(maxsize=1024)
def _unit(text: str) -> _FlowUnit:
    """A unit that is not known is a kind of its own, so that it converts only to itself."""
    key = _key(text)
    return _KNOWN.get(key) or _FlowUnit(text.strip(), _UNKNOWN + key, Fraction(1))


def is_known(text: str) -> bool:
    return not _unit(text).kind.startswith(_UNKNOWN)


def name_of(text: str) -> str:
    """The standard spelling, such as "m³/h" for "m3/hr"."""
    return _unit(text).name


def kind_of(text: str) -> str:
    """Units of one kind convert to each other."""
    return _unit(text).kind


def is_apparent(text: str) -> bool:
    """Whether it measures apparent power, which equals real power only at a power factor of 1."""
    return kind_of(text) == "power" and name_of(text).endswith("VA")


def converted(amount: Decimal, source: str, target: str) -> float:
    """An `amount` in the unit `source`, in the unit `target`."""
    old, new = _unit(source), _unit(target)
    if old.kind != new.kind:
        raise ModelError(
            f"it is in {quote(old.name)}, which does not convert to the {quote(new.name)} of the "
            "other capacities and demands."
        )
    return float(Fraction(amount) * old.size / new.size)
