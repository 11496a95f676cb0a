"""The user's choice of measure and engine, and the settings that make a simulation repeatable."""

from collections.abc import Collection
from dataclasses import asdict, dataclass
from typing import Any

import relcore

ENGINES: dict[str, relcore.Engine] = {engine.name: engine for engine in relcore.engines_for()}
SAMPLING = ("trials", "seed", "confidence")
_NOT_FOR_ANALYZE = ("measure", "downtime_target")
PRECISIONS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
CONFIDENCES = (0.8, 0.9, 0.95, 0.99, 0.999)


@dataclass(frozen=True)
class Settings:
    """`measure` is the preferred one. A model to which it does not apply shows its reliability."""

    engine: str = "auto"
    trials: int = 10_000
    seed: int = 1
    confidence: float = 0.95
    interval: str = relcore.INTERVALS[0]
    cut_rule: str = relcore.CUT_RULES[0]
    precision: float = 1e-4
    measure: str = "availability"
    downtime_target: str = ""

    @property
    def options(self) -> dict[str, Any]:
        """The keyword arguments of `relcore.analyze`."""
        return {name: value for name, value in asdict(self).items() if name not in _NOT_FOR_ANALYZE}

    def engine_options(self, suitable: Collection[str]) -> dict[str, Any]:
        """The `sampling` options, and the chosen engine if it is `suitable`, or else "auto"."""
        return {"engine": self.engine if self.engine in suitable else "auto", **self.sampling}

    @property
    def sampling(self) -> dict[str, Any]:
        """The options that every simulation takes."""
        return {name: getattr(self, name) for name in SAMPLING}

    @property
    def samples(self) -> bool:
        """Whether a simulation was chosen by name."""
        return self.engine in ENGINES and ENGINES[self.engine].samples

    @property
    def gives_curve(self) -> bool:
        """Whether one run gives the whole curve. If not, the engine runs again for every time."""
        return self.engine not in ENGINES or "curve" in ENGINES[self.engine].gives


def engine_names(*, gives: relcore.EngineOutput) -> list[str]:
    """The engines that give what is wanted, such as "importance", with "auto" first."""
    return ["auto", *(engine.name for engine in relcore.engines_for(gives=gives))]


def default_engine(*, exact: bool) -> relcore.Engine:
    """The exact engine, or the simulation, that "auto" takes for a whole curve."""
    return next(e for e in relcore.engines_for(gives="curve") if e.automatic and e.exact == exact)
