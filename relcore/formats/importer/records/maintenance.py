"""What a row says of a part besides its life: repair, tests, units, spares and common causes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from relcore.errors import ModelError
from relcore.formats.draft import Draft, Row, question
from relcore.formats.importer.columns.layout import Layout
from relcore.formats.importer.records import redundancy
from relcore.formats.importer.records.costs import COST, read_costs
from relcore.formats.importer.records.lives import Statement, family_of, statement_of
from relcore.formats.importer.records.quantities import Numbers, Value
from relcore.formats.questions import Question, read_as
from relcore.formats.text import json_text, keywords, numerals
from relcore.formats.text.vocabulary import OF_REPAIR
from relcore.model.parts.part import PART_FIELDS, ProofTest, Spare
from relcore.wording import quote

PACE, CAUSE, BETA = "pace", "common cause", "common cause beta"
"""Keys that travel with a part's fields until the network is made."""

_TIMES = ("test interval", "first test")
_ROLES = (
    *OF_REPAIR,
    "repair dist",
    *_TIMES,
    "test rate",
    *redundancy.ROLES,
    "duty",
    "factor",
    CAUSE,
    BETA,
    COST,
)
_AS_IN_A_MODEL = {"test interval": "test", "spares": "spares"}


@dataclass(slots=True)
class Upkeep:
    """`repair` and `times` wait for the model's unit of time; `fields` need none."""

    repair: Statement | None = None
    times: dict[str, Value] = field(default_factory=dict)
    fields: dict[str, Any] = field(default_factory=dict)


class UpkeepColumns:
    """Reads those columns of one table."""

    def __init__(self, layout: Layout, numbers: Numbers, draft: Draft) -> None:
        self._meanings = {h: m for h, m in layout.meanings.items() if m.role in _ROLES}
        self._numbers, self._draft = numbers, draft
        self._costs = {h: read_costs(layout, h, numbers.mark, draft) for h in layout.headings(COST)}

    def upkeep(self, row: Row) -> Upkeep | None:
        """None if the row is silent. Its errors do not name the row."""
        if not self._meanings:
            return None
        filled = [h for h in self._meanings if not numerals.is_blank(row.cells.get(h, ""))]
        if not filled:
            return None
        said, units = Upkeep(), redundancy.Units()
        for heading in filled:
            try:
                self._read(row, heading, said, units)
            except ModelError as error:
                raise self._with_way_out(error, heading).at(f"column {quote(heading)}") from None
        if "first test" in said.times and "test interval" not in said.times:
            raise ModelError("a first test needs a test interval beside it.")
        said.fields |= units.fields(self._draft)
        return said

    def _with_way_out(self, error: ModelError, heading: str) -> ModelError:
        """Reliability does not depend on repairs and tests, so it can be had without them."""
        if isinstance(error.note, Question) or self._meanings[heading].role not in (
            *OF_REPAIR,
            *_TIMES,
        ):
            return error
        choice = read_as("go on without this column", {heading: "ignore"})
        return question(error.note.text, error.code, "columns", column=heading, choices=[choice])

    def _read(self, row: Row, heading: str, said: Upkeep, units: redundancy.Units) -> None:
        meaning, cell = self._meanings[heading], row.cells[heading]
        role = meaning.role
        if role in _AS_IN_A_MODEL and (entry := _model_entry(cell)) is not None:
            key = _AS_IN_A_MODEL[role]
            said.fields[key] = PART_FIELDS[key].read(entry)
        elif role in OF_REPAIR or role == "repair dist":
            self._read_repair(row, heading, said)
        elif role in _TIMES:
            said.times[role] = self._numbers.value(row, heading)
        elif role == "test rate":
            rate = self._numbers.value(row, heading)
            if not rate.base or "test interval" in said.times or not 0 < rate.number < math.inf:
                raise ModelError("give tests a rate above 0 with its unit, or else an interval.")
            said.times["test interval"] = rate._replace(
                role="test interval", number=1 / rate.number
            )
        elif role == CAUSE:
            if str(cell).casefold() not in keywords.NO:
                said.fields[CAUSE] = cell
        elif role == COST:
            if (cost := self._costs[heading].get(str(cell))) is not None:
                said.fields[COST] = cost
        elif role == BETA:
            said.fields[BETA] = float(self._numbers.value(row, heading).number)
        elif role in ("duty", "factor"):
            self._read_pace(row, heading, said.fields)
        else:
            units.take(heading, meaning, cell, lambda: self._numbers.value(row, heading).number)

    def _read_repair(self, row: Row, heading: str, said: Upkeep) -> None:
        meaning, cell = self._meanings[heading], row.cells[heading]
        repair = said.repair = said.repair or Statement()
        repair.dist = repair.dist or meaning.family
        if meaning.role == "repair dist":
            repair.dist = family_of(cell)
        elif meaning.role == "repair" and _is_written_out(cell):
            whole = statement_of(cell, self._numbers.unit(row, heading))
            repair.dist, repair.data = whole.dist, whole.data
            repair.error_factor = whole.error_factor
            repair.values += [value._replace(heading=heading) for value in whole.values]
        else:
            value = self._numbers.value(row, heading)
            if value.role in ("repair", "repair rate") and not 0 < value.number < Decimal("inf"):
                raise ModelError(f"a {value.role} must be greater than 0, not {quote(cell)}.")
            repair.values.append(value._replace(role=value.role[len("repair ") :] or "mean"))

    def _read_pace(self, row: Row, heading: str, fields: dict[str, Any]) -> None:
        pace = self._numbers.value(row, heading).number
        if not 0 < pace < Decimal("inf"):
            raise ModelError(f"it must be greater than 0, not {quote(row.cells[heading])}.")
        if pace != 1:
            fields[PACE] = fields.get(PACE, 1.0) * float(pace)
            self._draft.note(
                f"Each part ages at the pace in {quote(heading)}: at 50% it lasts twice as long, "
                "and it does not fail while it is off.",
                "duty-applied",
            )


def _is_written_out(cell: object) -> bool:
    if isinstance(cell, str):
        return "=" in cell[1:] or cell.startswith("{")
    return numerals.parse_numeral(cell) is None


def _model_entry(cell: object) -> object:
    """A graph's attribute may hold a test or spares as a model file, or a model, does."""
    if isinstance(cell, str):
        return json_text.parse(cell) if cell.startswith(("{", "[")) else None
    if isinstance(cell, list | tuple):
        return [each.to_dict() if isinstance(each, Spare) else each for each in cell]
    if isinstance(cell, ProofTest):
        return cell.to_dict()
    return cell if isinstance(cell, Mapping) else None
