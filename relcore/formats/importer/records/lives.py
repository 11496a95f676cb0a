"""Build a life, in the model's unit of time, from the parameters in a row.

`LifeColumns` first reads a row as a `StatedLife`, whose values keep their own units. When the
model's unit is known, `life_of` converts the values, finds the family and builds the life.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow, question
from relcore.formats.importer.rules.lives import as_fallback, as_stated
from relcore.formats.questions import Choice, read_as
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.numbers import CellValue, Numbers, value_of
from relcore.formats.text import json_text, numerals, units
from relcore.formats.text.failure_classes import RATE_ROLES
from relcore.formats.text.headings import meaning_of
from relcore.formats.text.spelling import normalised_key
from relcore.formats.text.units import Unit
from relcore.formats.text.vocabulary import FAMILIES, LIFE_ROLES, QUANTITIES, Meaning
from relcore.model import checks
from relcore.model.lifetimes import DISTRIBUTIONS, Fixed, Life
from relcore.model.lifetimes.life_data import LifeData
from relcore.model.lifetimes.parameters import Parameter
from relcore.wording import format_list, quote, quoted_list

PERFECT = "perfect"
NEVER_FAILS = Fixed(1.0)

_ROUNDING = 0.01
_PARAMETERS = {dist: family.parameters() for dist, family in DISTRIBUTIONS.items()}
_TIME_DEPENDENT = {
    name
    for known in _PARAMETERS.values()
    for name, parameter in known.items()
    if parameter.time_power or parameter.quantity not in ("", "probability")
} | {*RATE_ROLES.values()}
_BEFORE_NAME = re.compile(r"[,;](?=\s*[^\W\d])|(?<=\d)\s+(?=[^\W\d]\w*\s*=)")
_SINGLE_PARAMETER_LIVES = ("rate", "mean", "reliability", "unreliability", "b10")
_WHICH_LIFE = "Which should be used where both are given?"

_HAZARD_AT_B10 = -math.log(0.9)


@dataclass
class StatedLife:
    """The life that one row states. `meanings` are those of the table's columns of lives."""

    dist: str = ""
    values: list[CellValue] = field(default_factory=list)
    meanings: Mapping[str, Meaning] = field(default_factory=dict)
    data: LifeData | None = None
    error_factor: float | None = None

    @property
    def bases(self) -> set[str]:
        """The units of time that it uses, with "" for a time or rate that names none."""
        return {value.base for value in self.values if value.role in _TIME_DEPENDENT}

    def only_heading(self, row: FileRow) -> str:
        """The column to blame for an error in this life, if it comes from a single cell."""
        headings = {value.heading for value in self.values} & row.cells.keys()
        return headings.pop() if len(headings) == 1 else ""


class LifeColumns:
    """Reads the columns of one table that describe lives."""

    def __init__(self, layout: Layout, numbers: Numbers, draft: FileDraft) -> None:
        self._numbers, self._draft = numbers, draft
        self._meanings = {h: m for h, m in layout.meanings.items() if m.role in LIFE_ROLES}
        self._words = {h: m.role for h, m in layout.meanings.items() if m.role in ("dist", "life")}
        self._family = "".join(layout.meanings[h].family for h in layout.headings("life"))
        self._period = next(iter(layout.headings("period")), "")
        self._error_factor = next(iter(layout.headings("error factor")), "")
        # A whole life comes first, since the other cells add to it.
        self._headings = [*layout.headings("life"), *layout.headings("dist"), *self._meanings]
        self._headings += layout.headings("period", "error factor")
        self._is_plain = not self._period and not any(
            meaning.fallback or meaning.family for meaning in self._meanings.values()
        )

    def statement(self, row: FileRow, part: str) -> StatedLife | None:
        """The life that the row states. It is None if it states none, or if a cell of it is bad."""
        at_cell, stated = self._draft.at_cell, StatedLife()
        filled = [h for h in self._headings if not numerals.is_blank(row.cells.get(h, ""))]
        numbers: dict[str, CellValue] = {}
        for heading in filled:
            with at_cell(row, heading, part):
                if self._words.get(heading) == "life":
                    stated = stated_life_of(row.cells[heading])
                    stated.dist = stated.dist or self._family
                elif heading in self._words:
                    stated.dist = family_of(row.cells[heading])
                else:
                    numbers[heading] = self._numbers.value(row, heading)
        if row.unread and not {*row.unread}.isdisjoint(self._headings):
            return None
        stated.meanings = self._meanings
        stated.values += [value for heading, value in numbers.items() if heading in self._meanings]
        if not self._is_plain:
            self._apply_meanings(stated, numbers.get(self._period))
        if factor := numbers.get(self._error_factor):
            # Handbooks write 1 for a value that is taken as certain.
            stated.error_factor = None if factor.number == 1 else float(factor.number)
        if any(value.period or value.role not in QUANTITIES for value in stated.values) or (
            stated.dist == "weibull" and any(value.role == "mean" for value in stated.values)
        ):
            with at_cell(row, stated.only_heading(row), part):
                stated.dist, stated.values = _derive_parameters(
                    stated.dist, stated.values, self._draft
                )
                return stated
            return None
        return stated if stated.dist or stated.values else None

    def _apply_meanings(self, stated: StatedLife, period: CellValue | None) -> None:
        def meaning(value: CellValue) -> Meaning:
            return self._meanings.get(value.heading, Meaning())

        stated.values = [
            value for value in stated.values if not meaning(value).fallback
        ] or stated.values
        families = {meaning(value).family for value in stated.values} - {""}
        if len(families) == 1:
            stated.dist = stated.dist or families.pop()
        probabilities = [
            v for v in stated.values if LIFE_ROLES[v.role] == "probability" and not v.period
        ]
        if period:
            stated.values = [
                v._replace(period=period.number, base=period.base) if v in probabilities else v
                for v in stated.values
            ]


def family_of(word: object) -> str:
    name = normalised_key(str(word))
    if name not in (*FAMILIES, PERFECT, "neverfails"):
        raise ModelError(
            f"{quote(word)} is not a distribution; they are {format_list(_PARAMETERS)}."
        )
    return FAMILIES[name].dist if name in FAMILIES else PERFECT


def stated_life_of(life: object, unit: Unit | None = None) -> StatedLife:
    """From a life, its entry in a model file, or text such as "weibull:shape=2,scale=900".

    Times and rates that name no unit are in `unit`, if there is one.
    """
    stated = _as_written(life)
    if unit and unit.factor != 1:
        raise ModelError(f"a distribution cannot be written in {quote(unit.text)}.")
    if unit:
        stated.values = [value._replace(base=value.base or unit.base) for value in stated.values]
    if any(value.period for value in stated.values):
        stated.dist, stated.values = _derive_parameters(stated.dist, stated.values, FileDraft())
    return stated


def _as_written(life: object) -> StatedLife:
    if isinstance(life, str) and life.lstrip().startswith("{"):
        life = json_text.parse(life)
    if not isinstance(life, str):
        complete = life if isinstance(life, Life) else Life.from_dict(life)
        values = [CellValue(k, Decimal(repr(v)), "", k, v) for k, v in complete._given().items()]
        return StatedLife(
            complete.dist, values, data=complete.data, error_factor=complete.error_factor
        )
    first, _, rest = life.strip().partition(" ")
    if first.casefold() in FAMILIES and re.match(r"\s*[^\W\d].*=", rest):
        life = f"{first}:{rest}"
    with_family = re.fullmatch(r"([^\W\d][^:=(]*)(?:[:(](.*?)\)?)?", life.strip(), re.S)
    stated = StatedLife(family_of(with_family[1]) if with_family else "")
    for pair in _BEFORE_NAME.split((with_family[2] or "") if with_family else life):
        name, equals, number = (part.strip() for part in pair.partition("="))
        meaning = meaning_of(name, by_name=True)
        if normalised_key(name) in ("mttr", "mdt"):
            meaning = Meaning("mean")
        if equals and meaning.role in QUANTITIES and meaning.unit is not None:
            mark = "" if "," in number else "."
            stated.values.append(
                value_of(number, name, meaning.role, QUANTITIES[meaning.role], meaning.unit, mark)
            )
        elif equals and meaning.role == "error factor":
            stated.error_factor = numerals.bare_number(number, name)
        elif name or equals:
            raise ModelError(
                f"{quote(pair)} is not a parameter with its value. A life is written like "
                "weibull:shape=2,scale=900, exponential:rate=1e-4 or fixed:reliability=0.9."
            )
    return stated


def life_of(stated: StatedLife, *, unit: str, unstated: str, draft: FileDraft) -> Life | None:
    """The life in `unit`, where values that name no unit are in `unstated`."""
    if stated.dist == PERFECT and not stated.values:
        return None
    entry = entry_of(stated, unit=unit, unstated=unstated, draft=draft)
    if entry["dist"] == "exponential" and (entry.get("rate") == 0 or entry.get("mean") == math.inf):
        return NEVER_FAILS
    return Life.from_dict(entry)


def lives_by_class(
    stated: StatedLife, *, unit: str, unstated: str, draft: FileDraft
) -> dict[str, Life | None]:
    """The lives of rates such as λDU, by their symbols. A rate of 0 gives None."""
    lives: dict[str, Life | None] = {}
    for symbol, role in RATE_ROLES.items():
        if values := [value._replace(role="rate") for value in stated.values if value.role == role]:
            life = life_of(
                replace(stated, values=values), unit=unit, unstated=unstated, draft=draft
            )
            lives[symbol] = None if life is NEVER_FAILS else life
    others = [value for value in stated.values if value.role not in RATE_ROLES.values()]
    for value in others if lives else ():
        text = f"{quote(value.heading)} was not used in the rows that have rates such as λDU."
        draft.note(text, "parameter-unused")
    return lives


def entry_of(stated: StatedLife, *, unit: str, unstated: str, draft: FileDraft) -> dict[str, Any]:
    """The life as an entry of a model file. It is not yet checked."""
    values = stated.values
    for value in (value for value in values if value.per_km):
        raise ModelError(
            f"{quote(value.heading)} is a rate for each unit of length, but there is no length. "
            "Give it in a column such as 'Length (km)'."
        )
    if stated.dist == "normal":
        renamed = {"mu": "mean", "sigma": "sd"}
        values = [value._replace(role=renamed.get(value.role, value.role)) for value in values]
    dist = stated.dist or _implied_family(stated, draft)
    known = _PARAMETERS.get(dist, {})
    used = [value for value in values if value.role in known]
    if values and not used:
        names = ", ".join(sorted(known)) or "none"
        raise ModelError(
            f"a {dist} life has no {quote(values[0].heading)}; its parameters: {names}."
        )
    row = {value.role: float(value.number) for value in used}
    # A sheet may also show a mean that it derives from the parameters, so use only the first
    # complete set of parameters.
    forms = [form for form in DISTRIBUTIONS[dist].forms if form.required <= row.keys()]
    if forms and len(forms[0].names) > 1:
        used = [value for value in used if value.role in forms[0].names]
    for value in values:
        if value not in used:
            text = f"{quote(value.heading)} was not used where the distribution is {dist}."
            draft.note(text, "parameter-unused")
    numbers = [(v, _converted(v, known[v.role], row, unit, unstated)) for v in used]
    entry: dict[str, Any] = {"dist": dist}
    entry |= {value.role: number for value, number in _without_repeats(numbers, stated)}
    if stated.data:
        ratio = units.ratio(used[0].base or unstated, unit)
        entry["data"] = stated.data.scaled(float(ratio)).to_dict()
    return entry | ({} if stated.error_factor is None else {"error_factor": stated.error_factor})


def _implied_family(stated: StatedLife, draft: FileDraft) -> str:
    values = stated.values
    roles = {value.role for value in values}
    # The roles must fit one set of parameters, or each give the life alone, as a rate and an MTBF
    # do.
    fitting = (
        dist
        for dist, family in DISTRIBUTIONS.items()
        for form in family.forms
        if roles <= (form.names if len(form.names) > 1 else _PARAMETERS[dist].keys())
    )
    dist = next(fitting, None)
    if dist in ("fixed", "exponential"):
        return dist
    headings = quoted_list((value.heading for value in values), most=None)
    if dist is None:
        raise _conflicting_lives(f"{headings} describe different lives.", values, stated)
    could_be_gamma = any(normalised_key(value.heading) == "shape" for value in values)
    if could_be_gamma or dist != "weibull":
        draft.note(
            f"{headings} were read as a {dist} life; a 'dist' column can name another.",
            "family-assumed",
        )
    return dist


def _converted(
    value: CellValue, parameter: Parameter, row: Mapping[str, float], unit: str, unstated: str
) -> float:
    if value.role not in _TIME_DEPENDENT:
        return float(value.number)
    ratio = units.ratio(value.base or unstated, unit)
    if parameter.quantity not in ("time", "rate"):
        return parameter.scaled(float(value.number), float(ratio), row)
    # In decimal, so that 0.1 year is exactly 876 h.
    number = float(value.number / ratio if parameter.quantity == "rate" else value.number * ratio)
    if value.number.is_finite() and value.number and number in (0, math.inf):
        raise ModelError(f"{quote(value.cell)} is beyond the range of numbers.")
    return number


def _without_repeats(
    numbers: list[tuple[CellValue, float]], stated: StatedLife
) -> list[tuple[CellValue, float]]:
    """Of equivalent columns, such as a rate and its MTBF, check that they agree and keep one."""
    if len(numbers) == 1:
        return numbers
    roles = {value.role for value, _ in numbers}
    kept: dict[str, tuple[CellValue, float, float]] = {}
    # An unreliability comes first, because it keeps digits that a reliability near 1 loses.
    for value, number in sorted(numbers, key=lambda pair: pair[0].role != "unreliability"):
        role, comparable = value.role, number
        if role == "reliability":
            role, comparable = "unreliability", float(1 - value.number)
        elif role == "mean" and "rate" in roles:
            role, comparable = "rate", 1 / number if number else math.inf
        first, _, earlier = kept.setdefault(role, (value, number, comparable))
        rounding_error = 1e-15 if value.role == "reliability" else 0
        if not math.isclose(comparable, earlier, rel_tol=_ROUNDING, abs_tol=rounding_error):
            problem = (
                f"{quote(first.heading)} is {quote(first.cell)} and {quote(value.heading)} is "
                f"{quote(value.cell)}, which disagree."
            )
            raise _conflicting_lives(problem, [first, value], stated)
    return [(value, number) for value, number, _ in kept.values()]


def _conflicting_lives(problem: str, values: list[CellValue], stated: StatedLife) -> ModelError:
    """Ask which life holds.

    The other column becomes a fallback for the rows that have nothing else.
    """
    columns = {
        v.heading: stated.meanings[v.heading] for v in values if v.heading in stated.meanings
    }
    if len(columns) < len(values):
        return ModelError(f"{problem} Leave one empty.", code="two-lives")
    alone = {h: [h] for h, m in columns.items() if m.role in _SINGLE_PARAMETER_LIVES}
    together = [heading for heading in columns if heading not in alone]
    roles = {meaning.role: heading for heading, meaning in columns.items()}
    choices: list[Choice] = []
    if roles.keys() == {"mean", "shape"}:
        label = "a Weibull with this mean and shape"
        choices.append(read_as(label, {roles["mean"]: "weibull mean"}))
        if all(value.number < 1 for value in values if value.role == "shape"):
            choices.append(read_as("a common cause's β", {roles["shape"]: "common cause beta"}))
    for kept in (*alone.values(), *([together] if together[1:] else [])):
        others = {h: as_fallback(meaning) for h, meaning in columns.items() if h not in kept}
        first = {h: as_stated(columns[h]) for h in kept if columns[h].fallback}
        if others:
            choices.append(read_as(f"use {quoted_list(kept, most=None)}", first | others))
    return question(
        f"{problem} {_WHICH_LIFE}",
        "two-lives",
        "columns",
        column=values[-1].heading,
        choices=choices,
    )


def _derive_parameters(
    dist: str, values: list[CellValue], draft: FileDraft
) -> tuple[str, list[CellValue]]:
    """The family and its parameters, from a probability for a period, a B10 life or a mean."""
    direct = [value for value in values if value.period is None]
    if direct and len(direct) < len(values):
        for value in (value for value in values if value.period is not None):
            text = f"{quote(value.heading)} was not used in rows that state a life as well."
            draft.note(text, "parameter-unused")
        values = direct
    elif not direct:
        return "exponential" if dist == "fixed" else dist, [
            _rate_from_probability(v, draft) for v in values
        ]
    by_role = {value.role: value for value in values}
    shape = by_role.get("shape")
    source = next((by_role[r] for r in ("inverse scale", "b10", "mean") if r in by_role), None)
    if source is None or "scale" in by_role or (source.role == "mean" and not shape):
        return dist, values
    others = [value for value in values if value is not source]
    size = checks.number(float(source.number), source.heading, above=0)
    if not shape:
        if source.role == "b10":
            text = f"{quote(source.heading)} has no shape beside it, so a constant rate was taken."
            draft.note(text, "family-assumed")
        mean = 1 / size if source.role == "inverse scale" else size / _HAZARD_AT_B10
        return dist, [*others, source._replace(role="mean", number=Decimal(repr(mean)))]
    power = 1 / checks.number(float(shape.number), shape.heading, least=0.01)
    scales = {
        "inverse scale": 1 / size,
        "b10": size / _HAZARD_AT_B10**power,
        "mean": size / math.gamma(1 + power),
    }
    scale = source._replace(role="scale", number=Decimal(repr(scales[source.role])))
    return dist or "weibull", [*others, scale]


def _rate_from_probability(value: CellValue, draft: FileDraft) -> CellValue:
    """The constant rate that gives a probability over its period."""
    survival = value.number if value.role == "reliability" else 1 - value.number
    if not survival or not value.period or not 0 < value.period < Decimal("inf"):
        raise ModelError(f"no failure rate gives {quote(value.cell)} in {quote(value.heading)}.")
    draft.note(
        f"{quote(value.heading)} is for a stated time. For other times the failure rate was "
        "taken to be constant.",
        "rate-from-probability",
    )
    hazard = value.number if survival == 1 and value.role != "reliability" else -survival.ln()
    return value._replace(role="rate", number=abs(hazard) / value.period)


def scale_to_length(values: list[CellValue], length: Decimal) -> list[CellValue]:
    """Multiply each rate per unit of length by the `length`, which is in km."""
    return [
        v._replace(number=v.number * length / v.per_km, per_km=None) if v.per_km else v
        for v in values
    ]
