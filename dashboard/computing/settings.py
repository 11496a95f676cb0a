"""The choice of engine, and of all that a simulation needs to be repeatable."""

from dataclasses import asdict, dataclass
from typing import Any

import relcore

POINT_ENGINES = ("hazard", "rare-event")
SIMULATIONS = ("monte-carlo", *POINT_ENGINES)
CONFIDENCES = (0.8, 0.9, 0.95, 0.99, 0.999)


@dataclass(frozen=True)
class Settings:
    engine: str = "auto"
    trials: int = 10_000
    seed: int = 1
    confidence: float = 0.95
    interval: str = relcore.INTERVALS[0]
    cut_rule: str = relcore.CUT_RULES[0]

    @property
    def options(self) -> dict[str, Any]:
        """The keyword arguments of `relcore.analyze`."""
        return asdict(self)
