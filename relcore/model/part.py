"""The one description of a part's fields, which files, tables, forms and the report follow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.lifetimes import Life


@dataclass(frozen=True)
class PartField:
    """One thing that can be said of a part. `PART_FIELDS` has them by their keys in a model file.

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
    read: Callable[[object], Any]


PART_FIELDS: Mapping[str, PartField] = {"life": PartField("Life", Life, Life.from_dict)}


@dataclass(frozen=True, slots=True)
class PartData:
    """The base of nodes and links, each of which may be a part."""

    def part_fields(self) -> dict[str, Any]:
        """The `PART_FIELDS` that have a value here."""
        return {key: value for key in PART_FIELDS if (value := getattr(self, key)) is not None}

    def _check_part_fields(self) -> None:
        for key, value in self.part_fields().items():
            if not isinstance(value, kind := PART_FIELDS[key].kind):
                raise ModelError(
                    f"'{key}' must be a relcore.{kind.__name__}, not {checks.quote(value)}."
                )
