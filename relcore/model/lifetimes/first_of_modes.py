"""The life of a unit that has failure modes."""

import math
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from relcore.arrays import Floats
from relcore.errors import ModelError
from relcore.model.lifetimes.life import Life

# Halving the range of ln t this often leaves less than a rounding error.
_BISECTIONS, _LARGEST_LOG = 64, 700.0
# The mean is integrated piece by piece, between the times at which R has these values.
_LEVELS = np.exp(-np.geomspace(1e-12, 700, 40))


@dataclass(frozen=True, repr=False)
class FirstOfModes(Life):
    """The time until the first of some independent `lives` ends: a model of competing risks.

    It is the `life` of a part that has modes, so that every part has a life. No file holds it, and
    the engines use the modes themselves.
    """

    lives: tuple[Life, ...]
    dist = "modes"
    forms = ()
    can_be_fitted = False

    def __post_init__(self) -> None:
        pass

    @property
    def timed(self) -> bool:  # type: ignore[override]
        return any(life.timed for life in self.lives)

    def to_dict(self) -> NoReturn:
        raise ModelError("This life follows from failure modes. Save the part that has them.")

    def scaled(self, factor: float) -> "FirstOfModes":
        return FirstOfModes(tuple(life.scaled(factor) for life in self.lives))

    def _parameters(self) -> tuple[float, ...]:
        return ()

    def _probabilities(self, t: Floats) -> tuple[Floats, Floats]:  # type: ignore[override]
        p, q = np.ones(np.shape(t)), np.zeros(np.shape(t))
        for life in self.lives:
            works, fails = life.probabilities(t)
            p, q = p * works, q + p * fails
        return p, q

    def _density(self, t: Floats) -> Floats:  # type: ignore[override]
        p, density = np.ones(np.shape(t)), np.zeros(np.shape(t))
        for life in self.lives:
            works, _ = life.probabilities(t)
            p, density = p * works, density * works + p * life.density(t)
        return density

    def _inverse(self, r: Floats) -> Floats:  # type: ignore[override]
        low, high = np.full(r.shape, -_LARGEST_LOG), np.full(r.shape, _LARGEST_LOG)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            p, q = self._probabilities(np.exp(middle))
            is_early = np.where(r < 0.5, p > r, q < 1 - r)
            low, high = np.where(is_early, middle, low), np.where(is_early, high, middle)
        return np.select([low == -_LARGEST_LOG, high == _LARGEST_LOG], [0, np.inf], np.exp(high))

    def _mean(self) -> float:  # type: ignore[override]
        if self.probabilities(np.inf)[0] > 0:
            return math.inf
        from scipy.integrate import tanhsinh

        edges = np.unique(np.append(0, self._inverse(_LEVELS)))
        pieces = tanhsinh(lambda t: self._probabilities(t)[0], edges[:-1], edges[1:])
        return float(np.nansum(pieces.integral))


NO_MODES = FirstOfModes(())
"""The default for the life of a `Part`, which is then derived from its modes."""
