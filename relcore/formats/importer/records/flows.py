"""The cells that hold a capacity, a demand or a number of customers, each perhaps with a unit."""

import re
import unicodedata
from decimal import Decimal

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.text import flow_units, numerals
from relcore.formats.text.spelling import normalised_key, word_set
from relcore.formats.text.units import Unit
from relcore.formats.text.vocabulary import CAPACITY, CUSTOMERS, DEMAND, Meaning
from relcore.wording import quote

AS_CAPACITIES = "capacities"
"""The role, and the `detail`, of a column of redundancies such as 3x50% that gives capacities."""

_CERTAIN_TERMS = {
    CAPACITY: word_set("capacity kapazität capacité capacidad capacidade capacità 용량 容量"),
    DEMAND: word_set("demand bedarf demande demanda 수요 需要"),
    CUSTOMERS: word_set(
        "customers customercount consumers kunden clients clientes abonnés 고객수 수용가수 用户数"
    ),
}
_POSSIBLE_TERMS = {
    CAPACITY: word_set(
        "rating ratea ampacity bandwidth throughput maxflow flowlimit output pmax snom pnom"
    ),
    DEMAND: word_set("load last charge carga 부하 負荷 负荷"),
    CUSTOMERS: word_set("users population households"),
}
_QUALIFIERS = re.compile(
    r"\b(?:rated|nominal|design|installed|max|maximum|normal|cont|continuous|thermal|peak|average"
    r"|avg|mean|base|unit|each|per unit|link|line|node|no|number|num|of|served|connected|in)\b\.?",
    re.I,
)
_UNIT_IN_BRACKETS = re.compile(r"(.*?) ?[(\[](.*)[)\]]")
_UNLIMITED = word_set("unlimited nolimit")
_LONGEST_HEADING = 80


def meaning_of(heading: str) -> Meaning:
    """The role that a heading names. A term that has other senses too gives only a possible one."""
    for term, unit in _readings(heading) if len(heading) <= _LONGEST_HEADING else ():
        keys = {normalised_key(term), normalised_key(_QUALIFIERS.sub("", term.replace("_", " ")))}
        for role in _CERTAIN_TERMS:
            found = Meaning(role, Unit(text="" if role == CUSTOMERS else unit))
            if keys & _CERTAIN_TERMS[role]:
                return found
            if keys & _POSSIBLE_TERMS[role]:
                return found._replace(role="ignore", possible_role=role)
    return Meaning()


def _readings(heading: str) -> list[tuple[str, str]]:
    """The ways to divide a heading into a term and a unit: "Load (MW)", "load_mw", "MW load"."""
    heading = unicodedata.normalize("NFKC", heading).strip()
    if match := _UNIT_IN_BRACKETS.fullmatch(heading):
        return [(match[1], flow_units.name_of(match[2].removeprefix("in ")))]
    cuts = [(heading[: m.start()], heading[m.end() :]) for m in re.finditer(r"[ _,/]+", heading)]
    divided = [*cuts, *((after, before) for before, after in cuts)]
    with_units = [(term, flow_units.name_of(u)) for term, u in divided if flow_units.is_known(u)]
    return [(heading, ""), *with_units]


def unit_in(heading: str, role: str) -> str:
    """The unit in any heading to which the user gives one of these roles."""
    units = (unit for _, unit in _readings(heading[:_LONGEST_HEADING]) if unit)
    return "" if role == CUSTOMERS else next(units, "")


def unit_of(cell: object, meaning: Meaning) -> str | None:
    """The unit of a cell, or else of its column. None if the cell holds no amount."""
    if _is_unlimited(cell):
        return meaning.unit_text if (meaning.possible_role or meaning.role) == CAPACITY else None
    numeral = numerals.parse_numeral(cell)
    if numeral is None or min(numeral.values.values()) < 0:
        return None
    return numeral.unit or meaning.unit_text


def _is_unlimited(cell: object) -> bool:
    return normalised_key(str(cell)) in _UNLIMITED or numerals.size_of(cell) == float("inf")


def amount_in(cell: object, meaning: Meaning, mark: str, draft: FileDraft) -> float | None:
    """A cell's amount in the model's unit of flow, or None for a capacity without a limit."""
    unit, numeral = unit_of(cell, meaning), numerals.parse_numeral(cell)
    if unit is None or (unit and meaning.role == CUSTOMERS):
        raise ModelError(f"it must be a number from 0 up, not {quote(cell)}.")
    if numeral is None or _is_unlimited(cell):
        return None
    return in_model_unit(numerals.resolve(numeral, cell, mark), unit, draft)


def in_model_unit(amount: Decimal, unit: str, draft: FileDraft) -> float:
    """The model's unit of flow is the first that the file names."""
    if not unit:
        return float(amount)
    target = draft.settings["flow_unit"] = draft.settings.get("flow_unit") or flow_units.name_of(
        unit
    )
    number = flow_units.converted(amount, unit, target)
    if flow_units.is_apparent(unit) != flow_units.is_apparent(target):
        text = "The file has both apparent and real power. The power factor was taken to be 1."
        draft.note(text, "unit-assumed")
    return number
