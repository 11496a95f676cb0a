"""`to_dict` for frozen results that are only fields."""

from dataclasses import dataclass
from typing import Any

from relcore.results.json_values import json_fields


@dataclass(frozen=True, slots=True)
class Record:
    def to_dict(self) -> dict[str, Any]:
        """The public fields as strict JSON values, in which an infinite number is null."""
        return json_fields(self)
