"""A file that is being opened, with the user's corrections so far."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar

import relcore

AnyReading = TypeVar("AnyReading", relcore.Reading, relcore.LifeDataReading)

# For an option, the other options that become invalid when it changes.
_INVALIDATES = {
    "sheet": ("top", "columns", "sources", "sinks", "component_sheet"),
    "encoding": ("columns", "sources", "sinks"),
}


@dataclass
class Upload(Generic[AnyReading]):
    """A file and the options for reading it. `token` gives each file its own widgets."""

    data: bytes
    name: str
    reader: Callable[..., AnyReading]
    options: dict[str, Any] = field(default_factory=dict)
    token: str = field(default_factory=secrets.token_hex)
    _confirmed: frozenset[str] = frozenset()
    _reading: AnyReading | None = None

    def reading(self) -> AnyReading:
        if self._reading is None:
            self._reading = self.reader(self.data, name=self.name, **self.options)
        return self._reading

    def with_data(self, data: bytes) -> Self:
        """The same table after the user has edited its text, with the answers so far."""
        options = {name: value for name, value in self.options.items() if name != "encoding"}
        return replace(self, data=data, name="", options=options, _reading=None)

    def unused_columns(self) -> list[relcore.Question]:
        """The warnings that a column of data was left out, once nothing else stands in the way."""
        reading = self.reading()
        left_out = {column.heading for column in reading.columns if column.role == "ignore"}
        return [
            note
            for note in (() if reading.error else reading.notes)
            if isinstance(note, relcore.Question)
            and note.severity == "warning"
            and (note.column in left_out or note.code == "safety-columns-unused")
        ]

    @property
    def is_confirmed(self) -> bool:
        """Whether the user has agreed to go on without each of the `unused_columns`."""
        return self._confirmed >= {note.column or note for note in self.unused_columns()}

    def confirm(self, agrees: bool) -> None:
        notes = self.unused_columns() if agrees else ()
        self._confirmed = frozenset(note.column or note for note in notes)

    def correct(self, option: str, value: object) -> None:
        for stale in _INVALIDATES.get(option, ()):
            self.options.pop(stale, None)
        if option in ("components", "component_sheet"):
            roles = self.options.get("columns", {}).items()
            self.options["columns"] = {k: v for k, v in roles if not k.startswith("components:")}
        self.options[option] = value
        self._reading = None

    def forget(self) -> None:
        self.options, self._confirmed, self._reading = {}, frozenset(), None

    def answer(self, choice: relcore.Choice) -> None:
        answered = choice.applied_to(self.options)
        for option in choice.options:
            self.correct(option, answered[option])

    def map_column(self, column: relcore.Column, role: str, unit: str = "") -> None:
        roles = dict(self.options.get("columns", {}))
        if role in ("from", "to", "id"):
            # Only one column can have such a role. New ends can also change the nodes.
            others = {other.key for other in self.reading().columns if other.table != column.table}
            roles = {k: v for k, v in roles.items() if v != role or k in others}
        if {role, column.role} & {"from", "to"}:
            self.options.update(sources=None, sinks=None)
        self.correct("columns", roles | {column.key: f"{role} {unit}".strip()})
