"""What all results share: their form as JSON and as a row of a table."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

from relcore.notes import Note


@dataclass(frozen=True, slots=True)
class Record:
    """A frozen result, or a piece of one."""

    def to_dict(self) -> dict[str, Any]:
        """The public fields as strict JSON values.

        Returns
        -------
        dict
            An infinite or undefined number is None. Where there are `notes`, they are plain
            strings, and `note_details` has each one's `Note.to_dict`.
        """
        return _json_fields(self)

    def _columns(self) -> dict[str, Any]:
        """This record as a row of a table."""
        return table_row(public_values(self))

    def _cells(self, name: str) -> dict[str, Any]:
        """What this record adds to a table's row in which it is the field `name`."""
        return {}


@dataclass(frozen=True, kw_only=True)
class Analysis(Record):
    """The fields that say how a result was found. `Result` describes them."""

    engine: str
    exact: bool
    trials: int | None
    seed: int | None
    confidence: float | None
    notes: tuple[Note, ...] = ()


def json_notes(notes: Iterable[str]) -> dict[str, Any]:
    """The keys `notes` and `note_details` of a result's JSON."""
    coded = [note if isinstance(note, Note) else Note(note) for note in notes]
    return {"notes": list(map(str, coded)), "note_details": [note.to_dict() for note in coded]}


def table_row(values: Mapping[str, Any]) -> dict[str, Any]:
    """Named values as the cells of a row. A record among them may take several cells, or none."""
    row: dict[str, Any] = {}
    for name, value in values.items():
        row |= value._cells(name) if isinstance(value, Record) else {name: value}
    return row


def public_values(record: Any) -> dict[str, Any]:
    """A field whose metadata has "optional" is left out while it is None."""
    return {
        field.name: getattr(record, field.name)
        for field in fields(record)
        if not field.name.startswith("_")
        and not (field.metadata.get("optional") and getattr(record, field.name) is None)
    }


def _json_fields(record: Any) -> dict[str, Any]:
    values = public_values(record)
    document = {name: _json_value(value) for name, value in values.items() if name != "notes"}
    return document | json_notes(values["notes"]) if "notes" in values else document


def _json_value(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_json_value(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _json_value(item) for key, item in value.items()}
    if is_dataclass(value):
        return value.to_dict() if hasattr(value, "to_dict") else _json_fields(value)
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
