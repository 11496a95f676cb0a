"""From the parameters in a row, in whatever units, to one life in the model's time unit."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from relcore.errors import ModelError
from relcore.formats.draft import Draft, Row, Table, question
from relcore.formats.native import json_text
from relcore.formats.text import numerals, units
from relcore.formats.text.units import Unit, parse_unit
from relcore.formats.text.vocabulary import FAMILIES, QUANTITIES, Meaning, meaning_of, squashed
from relcore.model.checks import at, quote
from relcore.model.lifetimes import DISTRIBUTIONS, Fixed, Life
from relcore.model.lifetimes.parameters import Parameter

PERFECT = "perfect"
NEVER_FAILS = Fixed(1.0)

_ROUNDING = 0.01
_PARAMETERS = {dist: family.parameters() for dist, family in DISTRIBUTIONS.items()}
_IN_TIME = {
    name
    for known in _PARAMETERS.values()
    for name, parameter in known.items()
    if parameter.time_power or parameter.quantity not in ("", "probability")
}
_BEFORE_NAME = re.compile(r"[,;](?=\s*[^\W\d])|(?<=\d)\s+(?=[^\W\d]\w*\s*=)")
_SET_ASIDE = "Leave one empty, or set its column to 'ignore'."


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
        return {value.base for value in self.values if value.role in _IN_TIME}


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
                raise question(
                    f"The unit of column {quote(heading)} is not one that relcore knows. Name it.",
                    "unit-unknown",
                    "columns",
                    f'--column "{heading}={example}"',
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
                    raise error.at(f"{row.place}, column {quote(heading)}") from None
        return said if said.dist or said.values else None

    def _read_cell(self, cell: object, heading: str, meaning: Meaning, row_unit: object) -> _Value:
        numeral, quantity = numerals.parse_numeral(cell), QUANTITIES[meaning.role]
        unit, mark = meaning.unit or Unit(), ""
        if numeral and numeral.is_ambiguous:
            if quantity == "probability" and "ppm" not in (unit.text, numeral.unit):
                mark = "," if "," in str(cell) else "."
            elif (mark := self._mark or self._usual_mark) != self._mark and "," in str(cell):
                self._draft.note(
                    f"The commas in column {quote(heading)} were read as thousands separators.",
                    "thousands",
                )
        if meaning.role == "reliability" and unit.text == "%" and _is_fraction(numeral):
            self._draft.note(
                f"Column {quote(heading)} is in percent, so a value such as 0.9 is 0.9%, not 90%.",
                "percent",
            )
        if row_unit and quantity in ("time", "log time", "rate"):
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
    if QUANTITIES[role] == "log time" and unit.factor != 1:
        raise ModelError(f"'{role}' cannot be in {quote(unit.text)}.")
    number *= unit.factor
    if QUANTITIES[role] == "probability" and not 0 <= number <= 1:
        hint = " If these are percentages, give the column the unit %." if 1 < number <= 100 else ""
        raise ModelError(f"a probability is between 0 and 1, not {quote(cell)}.{hint}")
    return _Value(role, number, unit.base, heading, cell)


def _family(word: object) -> str:
    name = squashed(str(word))
    if name not in (*FAMILIES, PERFECT, "neverfails"):
        raise ModelError(f"{quote(word)} is not a distribution; they are {', '.join(_PARAMETERS)}.")
    return FAMILIES[name].dist if name in FAMILIES else PERFECT


def statement_of(life: object) -> Statement:
    """From a life, its entry in a model file, or text such as "weibull:shape=2,scale=900"."""
    if isinstance(life, str) and life.lstrip().startswith("{"):
        life = json_text.parse(life)
    if not isinstance(life, str):
        entry = (life if isinstance(life, Life) else Life.from_dict(life)).to_dict()
        dist = entry.pop("dist")
        return Statement(dist, [_Value(k, Decimal(repr(v)), "", k, v) for k, v in entry.items()])
    first, _, rest = life.strip().partition(" ")
    if first.casefold() in FAMILIES and re.match(r"\s*[^\W\d].*=", rest):
        life = f"{first}:{rest}"
    named = re.fullmatch(r"([^\W\d][^:=(]*)(?:[:(](.*?)\)?)?", life.strip(), re.S)
    said = Statement(_family(named[1]) if named else "")
    for pair in _BEFORE_NAME.split((named[2] or "") if named else life):
        name, equals, number = (part.strip() for part in pair.partition("="))
        meaning = meaning_of(name, by_name=True)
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
    entry = entry_of(said, unit=unit, unstated=unstated, draft=draft)
    if entry["dist"] == "exponential" and (entry.get("rate") == 0 or entry.get("mean") == math.inf):
        return NEVER_FAILS
    return Life.from_dict(entry)


def entry_of(said: Statement, *, unit: str, unstated: str, draft: Draft) -> dict[str, Any]:
    """The life as a model file would state it, not yet checked."""
    values = said.values
    if said.dist == "normal":
        renamed = {"mu": "mean", "sigma": "sd"}
        values = [value._replace(role=renamed.get(value.role, value.role)) for value in values]
    dist = said.dist or _implied(values, draft)
    known = _PARAMETERS.get(dist, {})
    used = [value for value in values if value.role in known]
    if values and not used:
        names = ", ".join(sorted(known)) or "none"
        raise ModelError(
            f"a {dist} life has no {quote(values[0].heading)}; its parameters: {names}."
        )
    row = {value.role: float(value.number) for value in used}
    # A sheet may derive a mean from the parameters. The first whole form is the statement.
    forms = [form for form in DISTRIBUTIONS[dist].forms if form.required <= row.keys()]
    if forms and len(forms[0].names) > 1:
        used = [value for value in used if value.role in forms[0].names]
    for value in values:
        if value not in used:
            text = f"{quote(value.heading)} was not used where the distribution is {dist}."
            draft.note(text, "parameter-unused")
    numbers = [(v, _converted(v, known[v.role], row, unit, unstated)) for v in used]
    return {"dist": dist} | {value.role: number for value, number in _without_repeats(numbers)}


def _implied(values: list[_Value], draft: Draft) -> str:
    roles = {value.role for value in values}
    # One whole form, or else several that each state the life alone, as a rate and its MTBF do.
    fitting = (
        dist
        for dist, family in DISTRIBUTIONS.items()
        for form in family.forms
        if roles <= (form.names if len(form.names) > 1 else _PARAMETERS[dist].keys())
    )
    dist = next(fitting, None)
    if dist in ("fixed", "exponential"):
        return dist
    headings = " and ".join(quote(value.heading) for value in values)
    if dist is None:
        raise question(f"{headings} describe different lives. {_SET_ASIDE}", "two-lives", "columns")
    gamma_too = any(squashed(value.heading) == "shape" for value in values)
    if gamma_too or dist != "weibull":
        draft.note(
            f"{headings} were read as a {dist} life; a 'dist' column can name another.",
            "family-assumed",
        )
    return dist


def _converted(
    value: _Value, parameter: Parameter, row: Mapping[str, float], unit: str, unstated: str
) -> float:
    if value.role not in _IN_TIME:
        return float(value.number)
    ratio = units.ratio(value.base or unstated, unit)
    if parameter.quantity not in ("time", "rate"):
        return parameter.scaled(float(value.number), float(ratio), row)
    # In decimal, so that 0.1 year is exactly 876 h.
    number = float(value.number / ratio if parameter.quantity == "rate" else value.number * ratio)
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
            raise question(
                f"{quote(first.heading)} is {quote(first.cell)} and {quote(value.heading)} is "
                f"{quote(value.cell)}, which disagree. {_SET_ASIDE}",
                "two-lives",
                "columns",
            )
    return [(value, number) for value, number, _ in kept.values()]
