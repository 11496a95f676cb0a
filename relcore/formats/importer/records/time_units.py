"""Choose the model's unit of time, and convert every life, repair and test to it."""

from collections.abc import Sequence
from dataclasses import replace

from relcore.formats.draft import FileDraft
from relcore.formats.importer.records.entries import RowEntry
from relcore.formats.importer.records.field_values import FieldConverter
from relcore.formats.importer.records.lives import (
    NEVER_FAILS,
    life_of,
    lives_by_class,
    scale_to_length,
)
from relcore.formats.importer.records.modes import MODE_ROWS, RATES, ModeRow
from relcore.formats.options import Options, mission_time_in
from relcore.formats.text import units
from relcore.formats.text.vocabulary import MISSION
from relcore.model import checks, fields
from relcore.model.checks import at
from relcore.model.lifetimes.first_of_modes import FirstOfModes
from relcore.model.networks.network import NETWORK_FIELDS
from relcore.model.parts.part import PART_FIELDS
from relcore.wording import quote, quoted_list


def convert_to_model_unit(
    entries: Sequence[RowEntry], wanted: str | None, draft: FileDraft
) -> None:
    """Set the life and the fields of each entry, in the model's unit of time.

    That unit is the one that the user `wanted`, or else the one that the file states, or else that
    of the lives. If the lives have several units, it is hours.
    """
    parts, entries = entries, [*entries, *(mode for part in entries for mode in part.mode_rows)]
    bases = {base for entry in entries if entry.stated_life for base in entry.stated_life.bases}
    stated = checks.text(draft.settings.get("time_unit", ""), "time_unit")
    named = sorted(bases - {""})
    unit_of_lives = named[0] if len(named) == 1 else "h" if named else ""
    unit = wanted or stated or unit_of_lives
    unstated = stated or wanted or unit_of_lives
    if named and "" in bases and not stated:
        draft.note(
            f"Times and rates that name no unit were taken to be in {quote(unstated)}.",
            "unit-assumed",
        )
    if len(named) > 1 or (named and not (wanted or stated) and unit != "h"):
        year = " A year is 8,760 h." if "year" in named else ""
        draft.note(f"The model's unit of time is {quote(unit)}.{year}", "time-unit", "info")
    draft.settings["time_unit"] = unit
    if draft.settings.get("mission_time") is not None:
        mission = checks.number(draft.settings["mission_time"], "mission_time", least=0)
        with at("Time unit"):
            draft.settings["mission_time"] = mission * float(units.ratio(unstated, unit))
    if stated and units.base_of(stated) != units.base_of(unit):
        _rescale_fields(entries, stated, unit, draft)
    for entry in entries:
        if (stated_life := entry.stated_life) and entry.row:
            if entry.length is not None:
                stated_life = replace(
                    stated_life, values=scale_to_length(stated_life.values, entry.length)
                )
            with draft.at_cell(entry.row, stated_life.only_heading(entry.row), entry.id):
                lives = lives_by_class(stated_life, unit=unit, unstated=unstated, draft=draft)
                if failing := tuple(filter(None, lives.values())):
                    entry.life, entry.fields = FirstOfModes(failing), entry.fields | {RATES: lives}
                elif lives:
                    entry.life = NEVER_FAILS
                else:
                    entry.life = life_of(stated_life, unit=unit, unstated=unstated, draft=draft)
                continue
            entry.stated_life = None
    _take_period(entries, unit, draft)
    converter = FieldConverter(unit, unstated, is_stated=bool(stated or not named), draft=draft)
    for entry in entries:
        if entry.stated_fields and entry.row:
            converted = converter.fields(entry.stated_fields, entry.row, entry.part_name)
            entry.fields = entry.fields | converted
    for part in parts:
        _take_modes(part)
    if never_failing := [entry.id or entry.place for entry in parts if entry.life is NEVER_FAILS]:
        draft.note(
            "A rate of 0 or an infinite mean is a part that never fails: "
            f"{quoted_list(never_failing)}.",
            "never-fails",
        )


def take_mission_time(entries: Sequence[RowEntry], options: Options, draft: FileDraft) -> None:
    """The model's mission time is the user's, or else the one that all the rows agree on."""
    times = {entry.fields[MISSION] for entry in entries if MISSION in entry.fields}
    if len(times) == 1:
        draft.settings["mission_time"] = times.pop()
        for entry in entries:
            entry.fields.pop(MISSION, None)
    elif times:
        text = "The rows have different mission times, so none of them is the model's. Each is the "
        draft.note(f"{text}time after which its part is fully tested.", "mission-times-differ")
    if (given := mission_time_in(draft.settings["time_unit"], options)) is not None:
        draft.settings["mission_time"] = given


def take_downtime_cost(entries: Sequence[RowEntry], options: Options, draft: FileDraft) -> None:
    """The cost of the system's downtime is the user's, or else the one that the rows agree on."""
    key = "downtime_cost"
    costs = {entry.fields.pop(key) for entry in entries if key in entry.fields}
    if len(costs) == 1:
        draft.settings[key] = costs.pop()
    elif costs and options.get(key) is None:
        text = "The rows have different costs of downtime, so none of them is the system's."
        draft.note(text, "field-unused", option=key)
    if (given := options.get("downtime_cost")) is not None:
        draft.settings[key] = given


def _take_modes(part: RowEntry) -> None:
    """A part with modes has a life too, so that it is never taken for one that does not fail."""
    if part.mode_rows:
        rows = [row for row in part.mode_rows if row.life is not NEVER_FAILS]
        stated = tuple(ModeRow(row.id, row.failure_class, row.life, row.fields) for row in rows)
        part.fields = part.fields | ({MODE_ROWS: stated} if stated else {})
        part.life = (
            FirstOfModes(tuple(row.life for row in rows if row.life)) if rows else NEVER_FAILS
        )
    elif part.fields.get("modes") and not part.life:
        part.life = FirstOfModes(tuple(mode.life for mode in part.fields["modes"]))


def _rescale_fields(entries: Sequence[RowEntry], stated: str, unit: str, draft: FileDraft) -> None:
    settings = {key: draft.settings[key] for key in NETWORK_FIELDS if draft.settings.get(key)}
    if settings or any(entry.fields for entry in entries):
        with at("Time unit"):
            factor = float(units.ratio(stated, unit))
        draft.settings |= fields.scaled(settings, NETWORK_FIELDS, factor)
        for entry in entries:
            entry.fields = fields.scaled(entry.fields, PART_FIELDS, factor)


def _take_period(entries: Sequence[RowEntry], unit: str, draft: FileDraft) -> None:
    """If all the probabilities are stated for the same time, that time is the mission time."""
    values = (value for entry in entries if entry.stated_life for value in entry.stated_life.values)
    periods = {value.period * units.ratio(value.base, unit) for value in values if value.period}
    if len(periods) == 1 and draft.settings.get("mission_time") is None:
        draft.settings["mission_time"] = float(periods.pop())
