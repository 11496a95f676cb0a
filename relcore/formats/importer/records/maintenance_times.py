"""Put repairs and proof tests in the model's unit of time."""

from dataclasses import replace
from typing import Any

from relcore.errors import ModelError
from relcore.formats.draft import Draft
from relcore.formats.importer.records.lives import PERFECT, Statement, entry_of
from relcore.formats.importer.records.maintenance import Upkeep
from relcore.formats.importer.records.quantities import Value
from relcore.formats.questions import Choice, read_as
from relcore.formats.text import units
from relcore.model.checks import at
from relcore.model.fields import checked
from relcore.model.lifetimes import Life
from relcore.model.parts.part import PART_FIELDS, ProofTest
from relcore.wording import quote

_USUAL = ("hour", "day", "month", "year")


class UpkeepClock:
    """The lives alone decide the model's `unit`.

    Unless `is_stated`, that unit comes from the lives' headings, and says nothing of a repair's.
    """

    def __init__(self, unit: str, unstated: str, *, is_stated: bool, draft: Draft) -> None:
        self._unit, self._unstated, self._is_stated, self._draft = unit, unstated, is_stated, draft
        self._noted: set[str] = set()

    def fields(self, upkeep: Upkeep) -> dict[str, Any]:
        found = dict(upkeep.fields)
        if (said := upkeep.repair) and said.values:
            values = self._with_units(said.values, "repair")
            if values is not None:
                found["repair"] = self._repair(replace(said, values=values))
        if upkeep.times:
            values = self._with_units([upkeep.times[key] for key in sorted(upkeep.times)[::-1]], "")
            if values is not None:
                times = (
                    v.number * units.ratio(v.base or self._unstated, self._clock) for v in values
                )
                found["test"] = ProofTest(*map(float, times))
        return found

    @property
    def _clock(self) -> str:
        return self._unit or "h"

    def _repair(self, said: Statement) -> Life:
        if said.dist == PERFECT:
            raise ModelError("a repair takes time.")
        if said.dist in ("constant", "fixed") and said.bases:
            values = [v._replace(role="time") if v.role == "mean" else v for v in said.values]
            said = replace(said, dist="constant", values=values)
        with at("repair"):
            entry = entry_of(said, unit=self._clock, unstated=self._unstated, draft=self._draft)
            repair = Life.from_dict(entry)
        checked(PART_FIELDS["repair"], repair)
        return repair

    def _with_units(self, values: list[Value], subject: str) -> list[Value] | None:
        """None if they cannot be put in the model's unit."""
        if not self._is_stated and units.is_clock_time(self._unit):
            values = [self._in_usual_unit(value, subject) for value in values]
        for value in (value for value in values if value.base):
            if units.base_of(self._clock) != value.base and not (
                units.is_clock_time(value.base) and units.is_clock_time(self._clock)
            ):
                self._draft.note(
                    f"{quote(value.heading)} was not used: it is in {value.base}, and the lives "
                    f"are in {self._unit or 'no stated unit'}.",
                    "field-unused",
                )
                return None
            if not self._unit and not self._noted:
                self._noted.add(value.heading)
                self._draft.note(
                    f"The lives name no unit of time. To match {quote(value.heading)} with them, "
                    "they were taken to be in hours.",
                    "unit-assumed",
                    choices=[Choice(f"they are in {u}s", {"time_unit": u}) for u in _USUAL],
                )
        return values

    def _in_usual_unit(self, value: Value, subject: str) -> Value:
        """Repairs are given in hours even where failures are counted by the year."""
        if value.base or (not Statement(values=[value]).bases and subject):
            return value
        usual = "h" if subject and value.role != "rate" else self._unstated
        if value.heading not in self._noted:
            self._noted.add(value.heading)
            role = f"{subject} {value.role}".strip().replace("repair mean", "repair")
            per = "per " if value.role == "rate" else ""
            is_sure = usual == "h" == units.base_of(self._unstated) and bool(subject)
            self._draft.note(
                f"{quote(value.heading)} names no unit, and was taken to be in {quote(usual)}.",
                "unit-assumed",
                "info" if is_sure else "warning",
                column=value.heading,
                choices=[read_as(f"{per}{u}", {value.heading: f"{role} {per}{u}"}) for u in _USUAL],
            )
        return value._replace(base=units.base_of(usual))
