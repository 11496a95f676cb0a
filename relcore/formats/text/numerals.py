"""Parse numbers with decimal commas, thousands separators, powers of ten and units."""

import numbers
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from relcore.errors import ModelError
from relcore.formats.draft import question
from relcore.formats.questions import Choice
from relcore.formats.text.spelling import normalised
from relcore.wording import quote

_NUMBER = re.compile(
    r"(?P<sign>[-+]?)(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]{3}))*)"
    r"(?:(?:e| ?[x×*·] ?10(?:\^|\*\*|(?=-)))(?P<power>[-+]?[0-9]{1,4}))? ?(?P<unit>[^0-9].*)?"
)
# The fast path for most numbers: those in which the point cannot be a thousands separator.
_SIMPLE = re.compile(r"(?![1-9][0-9]{0,2}\.[0-9]{3}$)[0-9]+(?:\.[0-9]+)?(?:e-?[0-9]{1,3})?")
_BLANKS = frozenset({"", "-", "--", "–", "—", "n/a", "n.a.", "na", "nan", "none", "null"})
_INFINITE = frozenset({"inf", "+inf", "infinity", "infinite", "∞"})
_LONGEST = 100


class Numeral(NamedTuple):
    """A number's value for each decimal mark that it could have, and the text that follows it."""

    values: dict[str, Decimal]
    unit: str = ""

    @property
    def mark(self) -> str:
        """The decimal mark, if only one fits this number, and otherwise ""."""
        return next(iter(self.values)) if len(self.values) == 1 else ""

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


def is_blank(cell: object) -> bool:
    """Whether a cell is empty or says "n/a" or the like. Do not use it for names: NA is a name."""
    return isinstance(cell, str) and cell.strip().casefold() in _BLANKS


def is_number(cell: object) -> bool:
    numeral = parse_numeral(cell)
    return numeral is not None and numeral.unit in ("", "%")


def size_of(cell: object) -> float | None:
    """The number in a cell, whatever its unit, for comparisons. An ambiguous one is the larger."""
    if isinstance(cell, str) and len(cell) <= _LONGEST and _SIMPLE.fullmatch(cell):
        return float(cell)
    numeral = parse_numeral(cell)
    return float(max(numeral.values.values())) if numeral else None


def parse_numeral(cell: object) -> Numeral | None:
    if isinstance(cell, str):
        return _parse(cell) if len(cell) <= _LONGEST else None
    if isinstance(cell, bool) or not isinstance(cell, numbers.Real | Decimal):
        return None
    try:
        value = Decimal(repr(float(cell)))
    except OverflowError:
        return None
    return None if value.is_nan() else Numeral({".": value, ",": value})


@lru_cache(maxsize=4096)
def _parse(text: str) -> Numeral | None:
    if _SIMPLE.fullmatch(text):
        return Numeral(dict.fromkeys("." if "." in text else ".,", Decimal(text)))
    text = normalised(text).removeprefix("'")
    if text in _INFINITE:
        return Numeral(dict.fromkeys(".,", Decimal("inf")))
    match = _NUMBER.fullmatch(text)
    if not match:
        return None
    values = {
        mark: Decimal(f"{match['sign']}{digits}e{match['power'] or 0}")
        for mark in ".,"
        if (digits := _ungrouped(match["digits"], mark, may_group=not match["power"]))
    }
    return Numeral(values, match["unit"] or "") if values else None


def _ungrouped(digits: str, mark: str, *, may_group: bool) -> str:
    """The digits with only a decimal point, or "" if `mark` cannot be their decimal mark."""
    whole, _, fraction = digits.partition(mark)
    fraction = fraction.replace(" ", "")
    if fraction and not fraction.isdigit():
        return ""
    if whole and not whole.isdigit():
        if not may_group or not re.fullmatch(r"[1-9]\d{0,2}(\D)(?:\d{2,3}\1)*\d{3}", whole):
            return ""
        whole = re.sub(r"\D", "", whole)
    return f"{whole}.{fraction}"


def resolve(numeral: Numeral, cell: object, mark: str) -> Decimal:
    """The value. An ambiguous number uses the file's decimal `mark`, or else raises a question."""
    if not numeral.is_ambiguous:
        return next(iter(numeral.values.values()))
    if mark:
        return numeral.values[mark]
    small, large = sorted(numeral.values.values(), key=abs)
    raise question(
        f"{quote(cell)} could be {float(small):g} or {float(large):g}. "
        "Say whether the decimal mark is a point or a comma.",
        "decimal-mark",
        "decimal",
        choices=choices_of_mark(numeral),
    )


def choices_of_mark(numeral: Numeral) -> list[Choice]:
    return [Choice(f"it is {float(v):g}", {"decimal": mark}) for mark, v in numeral.values.items()]


def not_a_number(cell: object) -> ModelError:
    if isinstance(cell, str) and cell.startswith("="):
        return ModelError(
            f"{quote(cell)} is a formula with no saved value; save the file from a spreadsheet."
        )
    return ModelError(f"{quote(cell)} is not a number, or has a unit that does not fit.")


def bare_number(cell: object, name: str) -> float:
    """A number that takes no unit, such as a coordinate."""
    numeral = parse_numeral(cell)
    if numeral is None or numeral.unit:
        raise ModelError(f"'{name}' must be a number, not {quote(cell)}.")
    return float(resolve(numeral, cell, "."))
