"""A failure mode as cells. Its life, repair and proof test are in the columns of a part's."""

from collections.abc import Mapping
from dataclasses import replace

from dashboard.editing.draft.drafts import Entry, value_text, without
from dashboard.editing.parts import failure_modes, part_fields
from dashboard.editing.tables import part_cells
from relcore import PART_FIELDS, ModelError

MODE = failure_modes.FIELDS["id"].label
_AS_IN_A_PART = [key for key in failure_modes.FIELDS if key in PART_FIELDS]
OWN_BETA = "Own beta factor"
"""The plain "Beta factor" is the column of a common cause."""
_KEYS = {
    OWN_BETA if key == "beta" else field.label: key
    for key, field in failure_modes.FIELDS.items()
    if key not in ("id", *_AS_IN_A_PART)
}
FIELDS = {column: failure_modes.FIELDS[key] for column, key in _KEYS.items()}
"""The fields that only a mode has, by column."""
_OF_PART_ONLY = {
    column
    for column, field in part_cells.FIELDS.items()
    if field.path.partition(".")[0] not in _AS_IN_A_PART
}
COLUMNS = (*(column for column in part_cells.COLUMNS if column not in _OF_PART_ONLY), *FIELDS)


def cells(mode: Entry, unit: str = "") -> dict[str, str]:
    """The cells that are not empty, from a mode's keys in a model file."""
    own = {column: value_text(mode[key]) for column, key in _KEYS.items() if key in mode}
    return {MODE: mode["id"], **part_cells.cells(_as_part(mode), unit), **own}


def _as_part(mode: Entry) -> Entry:
    return {key: mode[key] for key in _AS_IN_A_PART if key in mode}


def changed(mode: Entry, typed: Mapping[str, str], unit: str) -> tuple[Entry, dict[str, str]]:
    """A mode's keys after the valid `typed` cells, and by column why the others are refused.

    A new mode has only an id. It stays so unless the cells give it a life.
    """
    shared = {column: text for column, text in typed.items() if column not in FIELDS}
    refused = {}
    if shared.get("Distribution", "").casefold() in (part_cells.NEVER, part_cells.MODES):
        del shared["Distribution"]
        refused["Distribution"] = "a mode has one life. To remove the mode, delete its row."
    fields, of_part = part_cells.changed(_as_part(mode), shared, unit)
    if not fields:
        return mode, refused | of_part
    (record,) = PART_FIELDS["modes"].read([without(mode, *_AS_IN_A_PART) | fields])
    for column in (column for column in FIELDS if column in typed):
        try:
            value = part_fields.parse_value(FIELDS[column], typed[column], unit)
            record = replace(
                record, **{_KEYS[column]: FIELDS[column].default if value is None else value}
            )
        except ModelError as error:
            refused[column] = error.note.text
    return record.to_dict(), refused | of_part
