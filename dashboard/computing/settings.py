"""The choice of engine, and of all that a simulation needs to be repeatable."""

from dataclasses import asdict, dataclass
from typing import Any

import relcore

ENGINES = {engine.name: engine for engine in relcore.engines_for()}
_OF_THE_PAGE = ("with_repair", "downtime_target")
PRECISIONS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
CONFIDENCES = (0.8, 0.9, 0.95, 0.99, 0.999)


@dataclass(frozen=True)
class Settings:
    engine: str = "auto"
    trials: int = 10_000
    seed: int = 1
    confidence: float = 0.95
    interval: str = relcore.INTERVALS[0]
    cut_rule: str = relcore.CUT_RULES[0]
    precision: float = 1e-4
    with_repair: bool = True
    downtime_target: str = ""

    @property
    def options(self) -> dict[str, Any]:
        """The keyword arguments of `relcore.analyze`."""
        return {name: value for name, value in asdict(self).items() if name not in _OF_THE_PAGE}

    def repairs(self, *networks: relcore.Network) -> bool:
        """Whether these are judged by their availability, not by their life without repair."""
        return self.with_repair and can_be_repaired(*networks)

    @property
    def sampling(self) -> dict[str, Any]:
        """The options that every simulation takes."""
        return {"trials": self.trials, "seed": self.seed, "confidence": self.confidence}

    @property
    def samples(self) -> bool:
        """Whether a simulation was chosen by name."""
        return self.engine in ENGINES and ENGINES[self.engine].samples

    @property
    def gives_curve(self) -> bool:
        """If not, the engine spends its trials again at every time."""
        return self.engine not in ENGINES or "curve" in ENGINES[self.engine].gives


def can_be_repaired(*networks: relcore.Network) -> bool:
    """Whether some part has a repair or a proof test."""
    return any(each.is_repairable for each in networks)


def engine_names(*, gives: str) -> list[str]:
    """The engines that give what is wanted, such as "importance", with "auto" first."""
    return ["auto", *(engine.name for engine in relcore.engines_for(gives=gives))]


def usual_engine(*, exact: bool) -> relcore.Engine:
    """The exact engine, or the simulation, that "auto" takes for a whole curve."""
    return next(e for e in relcore.engines_for(gives="curve") if e.automatic and e.exact == exact)
