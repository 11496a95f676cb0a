"""What every kind of model has in common."""

from collections.abc import Collection
from dataclasses import dataclass, fields

from relcore.model import checks
from relcore.notebook import summary_html
from relcore.wording import format_list


@dataclass(frozen=True, kw_only=True)
class System:
    """The name, description, time unit and mission time of a model.

    Every time and rate in the model is in `time_unit`.
    """

    name: str = ""
    description: str = ""
    time_unit: str = ""
    mission_time: float | None = None

    def __post_init__(self) -> None:
        for key in ("name", "description", "time_unit"):
            checks.text(getattr(self, key), key)
        if self.mission_time is not None:
            checks.store(
                self, mission_time=checks.number(self.mission_time, "Mission time", least=0)
            )

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        return summary_html(type(self).__name__, self._settings_as_text())

    def _settings_as_text(self) -> dict[str, str]:
        """The fields that have a value. Of a collection, its first names or else its size."""
        texts = {}
        for name in (field.name for field in fields(self) if field.repr):
            if not (value := getattr(self, name)):
                continue
            if isinstance(value, str) or not isinstance(value, Collection):
                texts[name] = str(value)
            elif all(isinstance(item, str) for item in value):
                texts[name] = format_list(value, most=10)
            else:
                texts[name] = f"{len(value):,}"
        return texts
