"""From the parameters in a row, in whatever units, to one life in the model's time unit."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from relcore.errors import ModelError
from relcore.formats.draft import Draft, Row, Table
from relcore.formats.native import json_text
from relcore.formats.text import numerals, units
from relcore.formats.text.units import Unit, parse_unit
from relcore.formats.text.vocabulary import QUANTITIES, Meaning, meaning_of, squashed
from relcore.model.checks import at, quote
from relcore.model.lifetimes import Fixed, Life

PERFECT = "perfect"
NEVER_FAILS = Fixed(1.0)

# In the order in which they are tried when a row names no distribution.
_PARAMETERS = {
    "fixed": {"reliability", "unreliability"},
    "exponential": {"rate", "mean"},
    "weibull": {"shape", "scale", "location", "K", "M"},
    "normal": {"mean", "sd"},
    "lognormal": {"mu", "sigma"},
    "gamma": {"shape", "scale"},
}
_FAMILIES = {family: family for family in (*_PARAMETERS, PERFECT)} | {
    "neverfails": PERFECT,
    "probability": "fixed",
    "static": "fixed",
    "exp": "exponential",
    "expon": "exponential",
    "weibull2p": "weibull",
    "weibull3p": "weibull",
    "gaussian": "normal",
    "norm": "normal",
    "lognorm": "lognormal",
}
_ROUNDING = 0.01


class _Value(NamedTuple):
    role: str
    number: Decimal
    base: str
    heading: str
    cell: object


@dataclass
class Statement:
    """What one row says of a life."""

    dist: str = ""
    values: list[_Value] = field(default_factory=list)

    @property
    def bases(self) -> set[str]:
        """The units of time that it uses, with "" for a time or rate that names none."""
        return {
            v.base for v in self.values if QUANTITIES[v.role] in ("time", "rate") or v.role == "K"
        }


class LifeColumns:
    """Reads the columns of one table that describe lives."""

    def __init__(
        self, table: Table, meanings: Mapping[str, Meaning], decimal: str | None, draft: Draft
    ) -> None:
        self._draft = draft
        self._numbers = {h: m for h, m in meanings.items() if m.role in QUANTITIES}
        self._words = {h: m.role for h, m in meanings.items() if m.role in ("dist", "life", "unit")}
        for heading, meaning in self._numbers.items():
            if meaning.unit is None:
                example = "rate per year" if meaning.role == "rate" else f"{meaning.role} as given"
                raise ModelError(
                    f"The unit of column {quote(heading)} is not one that relcore knows. "
                    f'Name it (--column "{heading}={example}").'
                )
        self._rows, self._stated_mark, self._usual_mark = table.rows, decimal, table.decimal

    @cached_property
    def _mark(self) -> str:
        """The decimal mark that the user states, or else that the other numbers prove."""
        cells = (row.cells.get(heading) for row in self._rows for heading in self._numbers)
        texts = {cell for cell in cells if isinstance(cell, str)}
        marks = {numeral.mark for text in texts if (numeral := numerals.parse_numeral(text))}
        return self._stated_mark or ("".join(marks) if len(marks - {""}) == 1 else "")

    def statement(self, row: Row) -> Statement | None:
        """None if the row is silent."""
        words = {
            role: row.cells[heading]
            for heading, role in self._words.items()
            if not numerals.is_blank(row.cells.get(heading, ""))
        }
        said = Statement()
        if words:
            with at(row.place):
                said = statement_of(words["life"]) if "life" in words else said
                said.dist = _family(words["dist"]) if "dist" in words else said.dist
        for heading, meaning in self._numbers.items():
            if heading in row.cells and not numerals.is_blank(cell := row.cells[heading]):
                try:
                    said.values.append(self._read_cell(cell, heading, meaning, words.get("unit")))
                except ModelError as error:
                    raise ModelError(f"{row.place}, column {quote(heading)}: {error}") from None
        return said if said.dist or said.values else None

    def _read_cell(self, cell: object, heading: str, meaning: Meaning, row_unit: object) -> _Value:
        numeral, quantity = numerals.parse_numeral(cell), QUANTITIES[meaning.role]
        unit, mark = meaning.unit or Unit(), ""
        if numeral and numeral.is_ambiguous:
            if quantity == "probability" and "ppm" not in (unit.text, numeral.unit):
                mark = "," if "," in str(cell) else "."
            elif (mark := self._mark or self._usual_mark) != self._mark and "," in str(cell):
                self._draft.note(
                    f"The commas in column {quote(heading)} were read as thousands separators."
                )
        if meaning.role == "reliability" and unit.text == "%" and _is_fraction(numeral):
            self._draft.note(
                f"Column {quote(heading)} is in percent, so a value such as 0.9 is 0.9%, not 90%."
            )
        if row_unit and quantity in ("time", "rate"):
            stated = parse_unit(str(row_unit), quantity) or parse_unit(f"/{row_unit}", quantity)
            if stated is None or (unit.text and stated[:2] != unit[:2]):
                raise ModelError(f"the row's unit {quote(row_unit)} does not fit this column.")
            unit = stated
        return _value(cell, heading, meaning.role, unit, mark)


def _is_fraction(numeral: numerals.Numeral | None) -> bool:
    return numeral is not None and not numeral.unit and 0 < min(numeral.values.values()) <= 1


def _value(cell: object, heading: str, role: str, unit: Unit, mark: str) -> _Value:
    numeral = numerals.parse_numeral(cell)
    own = parse_unit(numeral.unit, QUANTITIES[role]) if numeral else None
    if numeral is None or own is None:
        unsaved = isinstance(cell, str) and cell.startswith("=")
        raise ModelError(
            f"{quote(cell)} is a formula with no saved value; save the file from a spreadsheet."
            if unsaved
            else f"{quote(cell)} is not a number, or has a unit that does not fit."
        )
    unit = own if own.text else unit
    number = numerals.resolve(numeral, cell, mark)
    if role == "mu" and unit.factor != 1:
        raise ModelError(f"'mu' cannot be in {quote(unit.text)}.")
    number *= unit.factor
    if QUANTITIES[role] == "probability" and not 0 <= number <= 1:
        hint = " If these are percentages, give the column the unit %." if 1 < number <= 100 else ""
        raise ModelError(f"a probability is between 0 and 1, not {quote(cell)}.{hint}")
    return _Value(role, number, unit.base, heading, cell)


def is_distribution(word: str) -> bool:
    """Whether a word can only name a distribution, as "fixed" and "normal" need not."""
    return _FAMILIES.get(squashed(word)) in ("exponential", "weibull", "lognormal", "gamma")


def _family(word: object) -> str:
    if squashed(str(word)) not in _FAMILIES:
        raise ModelError(f"{quote(word)} is not a distribution; they are {', '.join(_PARAMETERS)}.")
    return _FAMILIES[squashed(str(word))]


def statement_of(life: object) -> Statement:
    """From a life, its entry in a model file, or text such as "weibull:shape=2,scale=900"."""
    if isinstance(life, str) and life.lstrip().startswith("{"):
        life = json_text.parse(life)
    if not isinstance(life, str):
        entry = (life if isinstance(life, Life) else Life.from_dict(life)).to_dict()
        dist = entry.pop("dist")
        return Statement(dist, [_Value(k, Decimal(repr(v)), "", k, v) for k, v in entry.items()])
    named = re.fullmatch(r"([^\W\d][^:=(]*)(?:[:(](.*?)\)?)?", life.strip(), re.S)
    said = Statement(_family(named[1]) if named else "")
    for pair in re.split(r"[,;](?=\s*[^\W\d])", (named[2] or "") if named else life):
        name, equals, number = (part.strip() for part in pair.partition("="))
        meaning = meaning_of(name)
        if equals and meaning.role in QUANTITIES and meaning.unit is not None:
            mark = "" if "," in number else "."
            said.values.append(_value(number, name, meaning.role, meaning.unit, mark))
        elif name or equals:
            raise ModelError(
                f"{quote(pair)} is not a parameter with its value. A life is written like "
                "weibull:shape=2,scale=900, exponential:rate=1e-4 or fixed:reliability=0.9."
            )
    return said


def life_of(said: Statement, *, unit: str, unstated: str, draft: Draft) -> Life | None:
    """The life in `unit`, where values that name no unit are in `unstated`."""
    if said.dist == PERFECT and not said.values:
        return None
    values = said.values
    if said.dist == "normal":
        renamed = {"mu": "mean", "sigma": "sd"}
        values = [value._replace(role=renamed.get(value.role, value.role)) for value in values]
    dist = said.dist or _implied(values, draft)
    used = [value for value in values if value.role in _PARAMETERS.get(dist, ())]
    if values and not used:
        known = ", ".join(sorted(_PARAMETERS.get(dist, ["none"])))
        raise ModelError(
            f"a {dist} life has no {quote(values[0].heading)}; its parameters: {known}."
        )
    for value in values:
        if value.role not in _PARAMETERS[dist]:
            draft.note(f"{quote(value.heading)} was not used where the distribution is {dist}.")
    numbers = [(value, _converted(value, used, unit, unstated)) for value in used]
    parameters: dict[str, Any] = {value.role: n for value, n in _without_repeats(numbers)}
    if dist == "exponential" and (
        parameters.get("rate") == 0 or parameters.get("mean") == math.inf
    ):
        return NEVER_FAILS
    return Life.from_dict({"dist": dist} | parameters)


def _implied(values: list[_Value], draft: Draft) -> str:
    roles = {value.role for value in values}
    dist = next((dist for dist, known in _PARAMETERS.items() if roles <= known), None)
    if dist in ("fixed", "exponential"):
        return dist
    headings = " and ".join(quote(value.heading) for value in values)
    if dist is None:
        raise ModelError(
            f"{headings} describe different lives. Leave one kind empty, or set its column to "
            "'ignore' (--column)."
        )
    gamma_too = any(squashed(value.heading) == "shape" for value in values)
    if gamma_too or dist in ("normal", "lognormal"):
        draft.note(f"{headings} were read as a {dist} life; a 'dist' column can name another.")
    return dist


def _converted(value: _Value, row: list[_Value], unit: str, unstated: str) -> float:
    if QUANTITIES[value.role] not in ("time", "rate") and value.role != "K":
        return float(value.number)
    ratio = units.ratio(value.base or unstated, unit)
    if value.role == "mu":
        return float(value.number) + math.log(ratio)
    if value.role == "K":
        power = sum(float(other.number) for other in row if other.role == "M") + 1
        return float(value.number) * math.exp(min(-power * math.log(ratio), 700))
    number = float(value.number / ratio if value.role == "rate" else value.number * ratio)
    if value.number.is_finite() and value.number and number in (0, math.inf):
        raise ModelError(f"{quote(value.cell)} is beyond the range of numbers.")
    return number


def _without_repeats(numbers: list[tuple[_Value, float]]) -> list[tuple[_Value, float]]:
    """One of each set of columns that say the same, as a rate and its MTBF do."""
    if len(numbers) == 1:
        return numbers
    roles = {value.role for value, _ in numbers}
    kept: dict[str, tuple[_Value, float, float]] = {}
    # An unreliability comes first, because it keeps digits that a reliability near 1 loses.
    for value, number in sorted(numbers, key=lambda pair: pair[0].role != "unreliability"):
        role, same = value.role, number
        if role == "reliability":
            role, same = "unreliability", float(1 - value.number)
        elif role == "mean" and "rate" in roles:
            role, same = "rate", 1 / number if number else math.inf
        first, _, earlier = kept.setdefault(role, (value, number, same))
        lost = 1e-15 if value.role == "reliability" else 0
        if not math.isclose(same, earlier, rel_tol=_ROUNDING, abs_tol=lost):
            raise ModelError(
                f"{quote(first.heading)} is {quote(first.cell)} and {quote(value.heading)} is "
                f"{quote(value.cell)}, which disagree. Leave one empty, or set its column to "
                "'ignore' (--column)."
            )
    return [(value, number) for value, number, _ in kept.values()]
