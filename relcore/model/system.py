"""What every kind of model has in common."""

from dataclasses import dataclass

from relcore.model import checks


@dataclass(frozen=True, kw_only=True)
class System:
    """The heading of a model. Every time and rate in the model is in `time_unit`."""

    name: str = ""
    description: str = ""
    time_unit: str = ""
    mission_time: float | None = None

    def __post_init__(self) -> None:
        for key in ("name", "description", "time_unit"):
            checks.text(getattr(self, key), key)
        if self.mission_time is not None:
            checks.store(
                self, mission_time=checks.number(self.mission_time, "mission_time", least=0)
            )
