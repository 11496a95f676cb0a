"""A file that is being opened, with the user's corrections so far."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import relcore

Understood = TypeVar("Understood", relcore.Reading, relcore.LifeDataReading)

# What no longer applies once an option has changed.
_UNDOES = {
    "sheet": ("columns", "sources", "sinks", "component_sheet"),
    "encoding": ("columns", "sources", "sinks"),
}


@dataclass
class Upload(Generic[Understood]):
    """`token` gives each file widgets of its own."""

    data: bytes
    name: str
    reader: Callable[..., Understood]
    options: dict[str, Any] = field(default_factory=dict)
    token: str = field(default_factory=secrets.token_hex)
    _reading: Understood | None = None

    def reading(self) -> Understood:
        if self._reading is None:
            self._reading = self.reader(self.data, name=self.name, **self.options)
        return self._reading

    def correct(self, option: str, value: object) -> None:
        for stale in _UNDOES.get(option, ()):
            self.options.pop(stale, None)
        if option in ("components", "component_sheet"):
            chosen = self.options.get("columns", {}).items()
            self.options["columns"] = {k: v for k, v in chosen if not k.startswith("components:")}
        self.options[option] = value
        self._reading = None

    def forget(self) -> None:
        self.options, self._reading = {}, None

    def answer(self, choice: relcore.Choice) -> None:
        answered = choice.applied_to(self.options)
        for option in choice.options:
            self.correct(option, answered[option])

    def map_column(self, column: relcore.Column, role: str, unit: str = "") -> None:
        chosen = dict(self.options.get("columns", {}))
        if role in ("from", "to", "id"):
            # Only one column can have such a role, and the nodes may now be others.
            others = {each.key for each in self.reading().columns if each.table != column.table}
            chosen = {k: v for k, v in chosen.items() if v != role or k in others}
        if {role, column.role} & {"from", "to"}:
            self.options.update(sources=None, sinks=None)
        self.correct("columns", chosen | {column.key: f"{role} {unit}".strip()})
