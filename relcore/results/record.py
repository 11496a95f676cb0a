"""What all results share: their form as JSON and as a table."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields, is_dataclass
from typing import TYPE_CHECKING, Any

from relcore.notes import Note

if TYPE_CHECKING:
    import pandas as pd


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
        row: dict[str, Any] = {}
        for name in _public_fields(self):
            value = getattr(self, name)
            row |= value._cells(name) if isinstance(value, Record) else {name: value}
        return row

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


def data_frame(records: Iterable[Record], header: list[str] | None = None) -> "pd.DataFrame":
    """A row for each record. `header` names the columns of a table that has no rows."""
    import pandas as pd

    rows = [record._columns() for record in records]
    return pd.DataFrame(rows, columns=None if rows else header)


def _public_fields(record: Any) -> list[str]:
    """A field whose metadata has "optional" is left out while it is None."""
    return [
        field.name
        for field in fields(record)
        if not field.name.startswith("_")
        and not (field.metadata.get("optional") and getattr(record, field.name) is None)
    ]


def _json_fields(record: Any) -> dict[str, Any]:
    public = _public_fields(record)
    document = {name: _json_value(getattr(record, name)) for name in public if name != "notes"}
    return document | json_notes(record.notes) if "notes" in public else document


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
