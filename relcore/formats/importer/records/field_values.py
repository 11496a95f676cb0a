"""Build the values of a part's fields from what its row states, in the model's unit of time."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow
from relcore.formats.importer.records.lives import (
    PERFECT,
    StatedLife,
    entry_of,
)
from relcore.formats.importer.records.part_fields import StatedFields, StatedValue
from relcore.formats.questions import Choice, read_as
from relcore.formats.tables.numbers import CellValue
from relcore.formats.text import units
from relcore.formats.text.vocabulary import (
    DOWNTIME_COST,
    MAINTENANCE_DURATION,
    MEASURES,
    ROW_FIELDS,
    fields_by_role,
)
from relcore.model.checks import at
from relcore.model.fields import Field, Fields, checked, with_changes
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.constant import duration_from_dict
from relcore.wording import quote

_USUALLY_IN_HOURS = (MAINTENANCE_DURATION, DOWNTIME_COST)
_USUAL_UNITS = ("hour", "day", "month", "year")


class FieldConverter:
    """Builds the values of fields, with their times in the model's `unit`.

    Only the lives decide that unit. `unstated` is the unit of a time that names none. Unless
    `is_stated`, the model's unit comes from the headings of the lives, and then it is no evidence
    for the unit of a repair.
    """

    def __init__(
        self,
        unit: str,
        unstated: str,
        *,
        is_stated: bool,
        draft: FileDraft,
        specification: Fields = ROW_FIELDS,
    ) -> None:
        self._specification, self._by_role = specification, fields_by_role(specification)
        self._unit, self._unstated, self._is_stated, self._draft = unit, unstated, is_stated, draft
        self._target_unit = unit or "h"
        self._noted_headings: set[str] = set()

    def fields(self, stated: StatedFields, row: FileRow, part: str) -> dict[str, Any]:
        """The part's fields. One whose times cannot be converted is left out, with a note."""
        fields = dict(stated.fields)
        # Distributions come first, whatever the order of the columns, and so do their notes.
        for key in sorted(stated.values, key=lambda key: self._specification[key].kind is not Life):
            cells = stated.values[key]
            with self._draft.at_cell(row, _only_heading(cells, row), part):
                fields = with_changes(fields, self._specification, self._changes(cells))
        return fields

    def _changes(self, cells: Mapping[str, StatedValue]) -> dict[str, Any]:
        """The values under one key of the part, by path. Empty if one cannot be converted."""
        in_order = {column: cells[column] for column in self._by_role if column in cells}
        numbers = self._with_units([v for v in in_order.values() if isinstance(v, CellValue)])
        if numbers is None:
            return {}
        in_order |= {number.role: number for number in numbers}
        changes = {}
        for column, value in in_order.items():
            spec = self._by_role[column]
            if isinstance(value, CellValue):
                changes[spec.path] = checked(spec, self._converted(value))
            elif not isinstance(value, StatedLife):
                changes[spec.path] = value
            elif parameters := self._with_units(value.values, value):
                changes[spec.path] = self._distribution(spec, value, parameters)
            else:
                return {}
        return changes

    def _converted(self, value: CellValue) -> float:
        if not _involves_time(value):
            return float(value.number)
        ratio = units.ratio(value.base or self._unstated, self._target_unit)
        is_rate = MEASURES[value.role] == "rate"
        return float(value.number / ratio if is_rate else value.number * ratio)

    def _distribution(self, spec: Field, stated: StatedLife, values: list[CellValue]) -> Life:
        # Without meanings, two columns that disagree are not offered as two lives to choose from.
        stated = replace(stated, values=values, meanings={})
        if stated.dist == PERFECT:
            raise ModelError(f"a {spec.column} takes time.")
        if stated.dist in ("constant", "fixed") and stated.bases:
            values = [v._replace(role="time") if v.role == "mean" else v for v in stated.values]
            stated = replace(stated, dist="constant", values=values)
        with at(spec.column):
            times = duration_from_dict(
                entry_of(stated, unit=self._target_unit, unstated=self._unstated, draft=self._draft)
            )
        return checked(spec, times)

    def _with_units(
        self, values: list[CellValue], distribution: StatedLife | None = None
    ) -> list[CellValue] | None:
        """The values with their assumed units, or None if one does not fit the model's unit.

        `distribution` is given if the values are its parameters.
        """
        if not self._is_stated and units.is_clock_time(self._unit):
            values = [self._with_usual_unit(value, distribution) for value in values]
        for value in (value for value in values if value.base):
            if units.base_of(self._target_unit) != value.base and not (
                units.is_clock_time(value.base) and units.is_clock_time(self._target_unit)
            ):
                self._draft.note(
                    f"{quote(value.heading)} was not used: it is in {value.base}, and the lives "
                    f"are in {self._unit or 'no stated unit'}.",
                    "field-unused",
                )
                return None
            if not self._unit and not self._noted_headings:
                self._noted_headings.add(value.heading)
                self._draft.note(
                    f"The lives name no unit of time. To match {quote(value.heading)} with them, "
                    "they were taken to be in hours.",
                    "unit-assumed",
                    choices=[Choice(f"they are in {u}s", {"time_unit": u}) for u in _USUAL_UNITS],
                )
        return values

    def _with_usual_unit(self, value: CellValue, distribution: StatedLife | None) -> CellValue:
        """Repair times and the like are usually in hours, even where failures are per year."""
        needs_unit = StatedLife(values=[value]).bases if distribution else _involves_time(value)
        if value.base or not needs_unit:
            return value
        is_rate = MEASURES[value.role] == "rate"
        is_short = (distribution and not is_rate) or value.role in _USUALLY_IN_HOURS
        usual = "h" if is_short else self._unstated
        if value.heading not in self._noted_headings:
            self._noted_headings.add(value.heading)
            role = distribution.meanings[value.heading].role if distribution else value.role
            unit_names = [f"per {unit}" if is_rate else unit for unit in _USUAL_UNITS]
            is_sure = is_short and usual == "h" == units.base_of(self._unstated)
            self._draft.note(
                f"{quote(value.heading)} names no unit, and was taken to be in {quote(usual)}.",
                "unit-assumed",
                "info" if is_sure else "warning",
                column=value.heading,
                choices=[read_as(name, {value.heading: f"{role} {name}"}) for name in unit_names],
            )
        return value._replace(base=units.base_of(usual))


def _only_heading(cells: Mapping[str, StatedValue], row: FileRow) -> str:
    numbers = [cell for cell in cells.values() if isinstance(cell, CellValue)]
    numbers += [v for cell in cells.values() if isinstance(cell, StatedLife) for v in cell.values]
    return StatedLife(values=numbers).only_heading(row)


def _involves_time(value: CellValue) -> bool:
    return MEASURES.get(value.role) in ("time", "rate")
