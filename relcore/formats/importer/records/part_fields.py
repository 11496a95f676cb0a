"""The cells of a row that give a part's fields other than its life, and its common cause.

They are read in two steps. `FieldColumns` reads the cells of a row. Once the lives have decided
the model's unit of time, `field_values` converts the times and builds the values of the fields.

A number, a flag, a choice or a distribution needs no code here, because its `Field` names its
column, its kind and its quantity. The exceptions are the costs, the flows and the numbers of
units, which have modules of their own. Only a repair can also be spread over several columns, one
for each parameter.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow
from relcore.formats.importer.records import flows, redundancy
from relcore.formats.importer.records.costs import read_costs
from relcore.formats.importer.records.lives import (
    StatedLife,
    family_of,
    stated_life_of,
)
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.numbers import CellValue, Numbers
from relcore.formats.text import json_text, keywords, numerals
from relcore.formats.text.spelling import normalised_key, without_accents
from relcore.formats.text.vocabulary import (
    CAPACITY,
    COST_ROLES,
    FIRST_STOP,
    FLOW_ROLES,
    MAINTENANCE_BASES,
    MAINTENANCE_BASIS,
    MAINTENANCE_COST,
    MAINTENANCE_DURATION,
    MAINTENANCE_INTERVAL,
    REPAIR_ROLES,
    ROW_FIELDS,
    STAGGERED,
    fields_by_role,
    holds_keyword,
)
from relcore.model.fields import Field, FieldRecord, Fields, checked
from relcore.model.lifetimes import Life
from relcore.wording import quote

AGEING_RATE, CAUSE, BETA = "pace", "common cause", "common cause beta"
"""Keys that are kept among a part's fields until the network is built."""

_OTHER_ROLES = {*redundancy.ROLES, CAUSE, BETA, "test rate", "duty", "factor"}
# A cell in one of these columns may hold the whole entry that a model file has under this key.
_KEYS_OF_WHOLE_ENTRIES = {"test interval": "test", "spares": "spares"}


StatedValue = CellValue | StatedLife | bool | str | None
"""A number, a distribution, a flag or a choice. None is a flag or a choice at its default."""


@dataclass(slots=True)
class StatedFields:
    """What one row states, before the model has a unit of time.

    `values` is by the part's key and then by column: both times of a proof test are under "test".
    `fields` holds the values that are already complete.
    """

    values: dict[str, dict[str, StatedValue]] = field(default_factory=dict)
    fields: dict[str, Any] = field(default_factory=dict)

    def values_beside(self, spec: Field) -> dict[str, StatedValue]:
        """The values under the same key of the part as this field, to which it can be added."""
        return self.values.setdefault(spec.path.partition(".")[0], {})

    def overridden_by(self, other: "StatedFields | None") -> "StatedFields":
        """These fields, with each one that `other` also states replaced as a whole."""
        other = other or StatedFields()
        values = {key: cells for key, cells in self.values.items() if key not in other.fields}
        return StatedFields(values | other.values, self.fields | other.fields)


class FieldColumns:
    """Reads those columns of one table."""

    def __init__(
        self,
        layout: Layout,
        numbers: Numbers,
        draft: FileDraft,
        specification: Fields = ROW_FIELDS,
    ) -> None:
        self._specification = specification
        by_role = self._by_role = dict(fields_by_role(specification))
        by_role |= dict.fromkeys((*REPAIR_ROLES, "repair dist"), by_role["repair"])
        self._meanings = {
            h: m for h, m in layout.meanings.items() if m.role in by_role or m.role in _OTHER_ROLES
        }
        self._numbers, self._draft = numbers, draft
        self._costs = (
            read_costs(layout, numbers.mark, draft) if layout.headings(*COST_ROLES) else {}
        )
        self._implied_mark = layout.table.decimal

    def read(self, row: FileRow, part: str) -> StatedFields | None:
        """None if all those cells are empty. A field that has a bad cell is left out."""
        filled = [h for h in self._meanings if not numerals.is_blank(row.cells.get(h, ""))]
        if not filled:
            return None
        at_cell, stated, unit_cells = (
            self._draft.at_cell,
            StatedFields(),
            redundancy.RedundancyCells(),
        )
        for heading in filled:
            with at_cell(row, heading, part):
                self._read_cell(row, heading, stated, unit_cells)
        bad_roles = {self._meanings[h].role for h in row.unread if h in self._meanings}
        bad_keys = {
            self._by_role[r].path.partition(".")[0] for r in bad_roles & self._by_role.keys()
        }
        values, stated.values = stated.values, {}
        for key, cells in values.items():
            spec = self._specification[key]
            is_unstated = (spec.fields or not cells) and all(map(_says_nothing, cells.items()))
            if key not in bad_keys and not is_unstated:
                with at_cell(row, part=part):
                    _check_required_cells(spec, cells)
                    stated.values[key] = cells
        _imply_calendar(stated.values.get("maintenance", {}))
        spares = stated.values.pop("spares", {})
        with at_cell(row, part=part):
            stated.fields |= unit_cells.fields(self._draft, stated.fields.get(CAPACITY))
            if spares and "spares" in stated.fields:
                stated.values["spares"] = spares
            elif spares:
                unit_cells.check_spares_are_counted(min(spares))
        return stated

    def _read_cell(
        self,
        row: FileRow,
        heading: str,
        stated: StatedFields,
        unit_cells: redundancy.RedundancyCells,
    ) -> None:
        meaning, cell = self._meanings[heading], row.cells[heading]
        role = meaning.role
        if role in _KEYS_OF_WHOLE_ENTRIES and (entry := _model_file_entry(cell)) is not None:
            key = _KEYS_OF_WHOLE_ENTRIES[role]
            stated.fields[key] = self._specification[key].read(entry)
        elif role in redundancy.ROLES:
            unit_cells.add(heading, meaning, cell, lambda: self._numbers.value(row, heading).number)
        elif role == "test rate":
            self._read_test_rate(row, heading, stated)
        elif role == CAUSE:
            if str(cell).casefold() not in keywords.NO:
                stated.fields[CAUSE] = cell
        elif role in COST_ROLES:
            if (cost := self._costs[heading].get(str(cell))) is not None:
                per = meaning.unit.base if meaning.unit else ""
                values = stated.values_beside(self._by_role[role])
                values[role] = CellValue(role, cost, per, heading, cell)
        elif role in FLOW_ROLES:
            mark = self._numbers.mark or self._implied_mark
            if (amount := flows.amount_in(cell, meaning, mark, self._draft)) is not None:
                stated.fields[role] = amount
        elif role == BETA:
            stated.fields[BETA] = float(self._numbers.value(row, heading).number)
        elif role in ("duty", "factor"):
            self._read_ageing_rate(row, heading, stated.fields)
        else:
            self._read_by_kind(row, heading, self._by_role[role], stated)

    def _read_by_kind(self, row: FileRow, heading: str, spec: Field, stated: StatedFields) -> None:
        values = stated.values_beside(spec)
        if spec.kind is Life:
            times = values.setdefault(spec.column, StatedLife(meanings=self._meanings))
            assert isinstance(times, StatedLife)
            self._read_distribution(row, heading, spec.column, times)
        elif holds_keyword(spec):
            values[spec.column] = _keyword_value(spec, row.cells[heading])
        else:
            values[spec.column] = self._numbers.value(row, heading)
        if spec.column == MAINTENANCE_INTERVAL:
            basis = self._meanings[heading].detail
            values |= {MAINTENANCE_BASIS: "calendar"} if basis in MAINTENANCE_BASES[1:] else {}
            values |= {STAGGERED: True} if basis == MAINTENANCE_BASES[2] else {}

    def _read_test_rate(self, row: FileRow, heading: str, stated: StatedFields) -> None:
        rate, column = self._numbers.value(row, heading), "test interval"
        values = stated.values_beside(self._by_role[column])
        if not rate.base or column in values or not 0 < rate.number < math.inf:
            raise ModelError("give tests a rate above 0 with its unit, or else an interval.")
        values[column] = rate._replace(role=column, number=1 / rate.number)

    def _read_distribution(
        self, row: FileRow, heading: str, column: str, times: StatedLife
    ) -> None:
        """Add a cell to `times`. It holds the whole distribution, its family or one parameter."""
        meaning, cell = self._meanings[heading], row.cells[heading]
        parameter = meaning.role.removeprefix(column).strip()
        times.dist = times.dist or meaning.family
        if parameter == "dist":
            times.dist = family_of(cell)
        elif not parameter and _is_whole_distribution(cell):
            whole = stated_life_of(cell, self._numbers.unit(row, heading))
            times.dist, times.data, times.error_factor = whole.dist, whole.data, whole.error_factor
            times.values += [value._replace(heading=heading) for value in whole.values]
        else:
            value = self._numbers.value(row, heading)
            is_at_once = not parameter and value.number == 0
            if parameter in ("", "rate") and not (is_at_once or 0 < value.number < Decimal("inf")):
                least = "greater than 0" if parameter else "0 or more"
                raise ModelError(f"a {value.role} must be {least}, not {quote(cell)}.")
            times.values.append(value._replace(role=parameter or "mean"))

    def _read_ageing_rate(self, row: FileRow, heading: str, fields: dict[str, Any]) -> None:
        """A duty cycle and a factor on the failure rate both multiply the rate of ageing."""
        factor = self._numbers.value(row, heading).number
        if not 0 < factor < Decimal("inf"):
            raise ModelError(f"it must be greater than 0, not {quote(row.cells[heading])}.")
        if factor != 1:
            fields[AGEING_RATE] = fields.get(AGEING_RATE, 1.0) * float(factor)
            self._draft.note(
                f"Each part ages at the relative rate in {quote(heading)}: at 50% it lasts twice "
                "as long, and it does not fail while it is off.",
                "duty-applied",
            )


def _keyword_value(spec: Field, cell: object) -> bool | str | None:
    """The flag or the choice in a cell, or None if that is the field's default."""
    word = without_accents(str(cell))
    if spec.kind is bool and word not in keywords.FLAGS:
        raise ModelError(f"write yes or no, not {quote(cell)}.")
    choice = keywords.CHOICE_SYNONYMS.get(normalised_key(word), word)
    value = checked(spec, word in keywords.YES if spec.kind is bool else choice)
    return None if value == spec.default else value


def _says_nothing(cell: tuple[str, StatedValue]) -> bool:
    """A "no" for a nested flag, or a stop that takes and costs 0, does not state its record."""
    column, value = cell
    is_zero = isinstance(value, CellValue) and not value.number
    return value is None or (is_zero and column in (MAINTENANCE_DURATION, MAINTENANCE_COST))


def _imply_calendar(cells: dict[str, StatedValue]) -> None:
    """Only stops on a calendar have a first one, or are staggered."""
    if cells.get(FIRST_STOP) or cells.get(STAGGERED):
        cells.setdefault(MAINTENANCE_BASIS, "calendar")


def _check_required_cells(spec: Field, cells: Mapping[str, StatedValue]) -> None:
    for nested in spec.fields.values():
        if nested.required and nested.column not in cells:
            raise ModelError(f"a {min(cells)} needs a {nested.column} in the same row.")


def _is_whole_distribution(cell: object) -> bool:
    if isinstance(cell, str):
        return "=" in cell[1:] or cell.startswith("{")
    return numerals.parse_numeral(cell) is None


def _model_file_entry(cell: object) -> object:
    """The entry in an attribute of a graph that holds JSON or relcore's own objects, or None."""
    if isinstance(cell, str):
        return json_text.parse(cell) if cell.startswith(("{", "[")) else None
    if isinstance(cell, list | tuple):
        return [item.to_dict() if isinstance(item, FieldRecord) else item for item in cell]
    if isinstance(cell, FieldRecord):
        return cell.to_dict()
    return cell if isinstance(cell, Mapping) else None
