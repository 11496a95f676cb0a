"""What a number field takes, and how it shows its value. `relcore.parse_number` reads the text."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

import relcore
from relcore import ModelError, Quantity


@dataclass(frozen=True)
class NumberFormat:
    """A "percent" is a number of percent, with or without the sign. A "count" is read as an int.

    A "flow" may end with the `flow_unit`. The bounds are for numbers that no model checks.
    """

    quantity: Quantity | Literal["count", "cost", "percent", "flow"] = ""
    time_unit: str = ""
    _: KW_ONLY
    least: float | None = None
    most: float | None = None
    is_optional: bool = False
    flow_unit: str = ""

    def read(self, text: str) -> float | None:
        """The number in `text`, or None if an optional field is empty."""
        if not (text := text.strip()):
            if self.is_optional:
                return None
            raise ModelError("type a number.")
        if self.quantity == "percent":
            number = relcore.parse_number(text.removesuffix("%"))
        elif self.quantity == "flow":
            number = self._read_flow(text.removesuffix(self.flow_unit).strip())
        else:
            number = relcore.parse_number(text, self.quantity, self.time_unit)
        if self.least is not None and number < self.least:
            raise ModelError(f"it must be at least {self.least:,.15g}.")
        if self.most is not None and number > self.most:
            raise ModelError(f"it must be at most {self.most:,.15g}.")
        return int(number) if self.quantity == "count" else number

    def _read_flow(self, text: str) -> float:
        if text[-1:].isalpha():
            unit = f"a number in {self.flow_unit}" if self.flow_unit else "the number alone"
            raise ModelError(f"type {unit}. The unit of flow has its own field, in Model settings.")
        return relcore.parse_number(text)

    def text(self, value: float | None) -> str:
        if value is None:
            return ""
        if self.quantity == "time" or self.quantity == "rate":
            return relcore.format_value(value, self.quantity, self.time_unit)
        return relcore.format_value(value)

    def with_unit(self, label: str) -> str:
        """The label with the unit that a bare number has, such as "MTBF (h)"."""
        unit = {"time": self.time_unit, "rate": f"per {self.time_unit}"}.get(self.quantity)
        return f"{label} ({unit})" if unit and self.time_unit else label
