"""Results as strict JSON values."""

import math
from dataclasses import fields, is_dataclass
from typing import Any


def json_number(value: float | None) -> float | None:
    """`value` for strict JSON, in which infinite and undefined numbers are null."""
    return float(value) if value is not None and math.isfinite(value) else None


def json_fields(record: Any) -> dict[str, Any]:
    """A dataclass's public fields, in order."""
    public = [field.name for field in fields(record) if not field.name.startswith("_")]
    return {name: _json_value(getattr(record, name)) for name in public}


def _json_value(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_json_value(item) for item in value]
    if is_dataclass(value):
        return value.to_dict() if hasattr(value, "to_dict") else json_fields(value)
    return json_number(value) if isinstance(value, float) else value
