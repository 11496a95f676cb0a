"""`to_dict` for frozen results that are only fields."""

from dataclasses import dataclass, fields
from typing import Any

from relcore.results.estimate import json_number


@dataclass(frozen=True)
class Plain:
    def to_dict(self) -> dict[str, Any]:
        """The public fields as strict JSON values, in which an infinite number is null."""
        public = [field.name for field in fields(self) if not field.name.startswith("_")]
        return {name: _json_value(getattr(self, name)) for name in public}


def _json_value(value: object) -> object:
    if isinstance(value, Plain):
        return value.to_dict()
    if isinstance(value, tuple):
        return [_json_value(item) for item in value]
    return json_number(value) if isinstance(value, float) else value
