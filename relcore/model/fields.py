"""How an optional key of a model or a part is declared, checked, saved and rescaled."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks
from relcore.wording import quote


def _as_it_stands(entry: Any) -> Any:
    return entry


@dataclass(frozen=True)
class Field:
    """One thing that can be said of a part or a network, under a key of the model file.

    Attributes
    ----------
    label : str
        Its name in a table or a form.
    kind : type
        The type of its value in Python.
    read : callable
        From its entry in a model file to that value.
    """

    label: str
    kind: type
    read: Callable[[Any], Any] = field(default_factory=lambda: _as_it_stands)


def given(owner: object, fields: Mapping[str, Field]) -> dict[str, Any]:
    """The `fields` that have a value in `owner`."""
    return {key: value for key in fields if (value := getattr(owner, key)) is not None}


def read_fields(
    entry: Mapping[str, Any], fields: Mapping[str, Field], place: str = ""
) -> dict[str, Any]:
    """`entry`, with each of `fields` read from its form in a model file. Null is left out."""
    values = {key: value for key, value in entry.items() if value is not None}
    for key in fields:
        if key in values:
            with checks.at(f"{place}, {key}" if place else key):
                values[key] = fields[key].read(values[key])
    return values


def check_kind(value: object, key: str, kind: type) -> None:
    if not isinstance(value, kind):
        raise ModelError(f"'{key}' must be a relcore.{kind.__name__}, not {quote(value)}.")


def as_entry(value: Any) -> Any:
    """A value as it stands in a model file."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: as_entry(item) for key, item in value.items()}
    return [as_entry(item) for item in value] if isinstance(value, tuple) else value


def scaled(value: Any, factor: float) -> Any:
    """A value with every time in it `factor` times as long, as for another unit of time."""
    if factor == 1:
        return value
    if hasattr(value, "scaled"):
        return value.scaled(factor)
    if isinstance(value, Mapping):
        return {key: scaled(item, factor) for key, item in value.items()}
    return tuple(scaled(item, factor) for item in value) if isinstance(value, tuple) else value
