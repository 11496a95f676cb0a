"""The six life distributions.

A life keeps its parameters as they were given, so that a saved file reads as it was written.
Its mathematics is three static functions that broadcast over times and parameters, which lets
`LifeTable` evaluate thousands of different lives in one call a family.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from relcore.arrays import Floats
from relcore.errors import ModelError
from relcore.model import checks

_ROOT_TWO_PI = math.sqrt(2 * math.pi)


def _special() -> Any:
    # Importing scipy.special takes 0.3 s, which exponential and Weibull models need not pay.
    import scipy.special

    return scipy.special


@dataclass(frozen=True, repr=False)
class Life(ABC):
    """How long a part lasts."""

    dist: ClassVar[str]

    def probabilities(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """R(t) and 1-R(t), each computed directly."""
        with np.errstate(all="ignore"):
            return self._probabilities(np.asarray(times, dtype=float), *self._parameters())

    def density(self, times: ArrayLike) -> Floats:
        """The probability density of failing at each time."""
        with np.errstate(all="ignore"):
            return self._density(np.asarray(times, dtype=float), *self._parameters())

    def time_at_reliability(self, reliability: ArrayLike) -> Floats:
        """The time at which R(t) falls to the given value."""
        with np.errstate(all="ignore"):
            times = self._inverse(np.array(reliability, dtype=float), *self._parameters())
        return times[()]

    def to_dict(self) -> dict[str, Any]:
        """The life as it stands in a model file."""
        given = {field.name: getattr(self, field.name) for field in fields(self)}
        return {"dist": self.dist} | {k: v for k, v in given.items() if v is not None}

    @staticmethod
    def from_dict(entry: object) -> "Life":
        """The life that a model file's entry describes."""
        if not isinstance(entry, Mapping) or "dist" not in entry:
            raise ModelError(
                'a life needs a "dist", as in {"dist": "exponential", "rate": 0.001}; '
                f"not {checks.quote(entry)}."
            )
        family = DISTRIBUTIONS[checks.one_of(entry["dist"], "dist", DISTRIBUTIONS)]
        names = [field.name for field in fields(family)]
        checks.keyed(entry, required=["dist"], optional=names)
        return family(**{name: entry.get(name) for name in names})

    def __repr__(self) -> str:
        given = ", ".join(f"{k}={v!r}" for k, v in self.to_dict().items() if k != "dist")
        return f"{type(self).__name__}({given})"

    def _check(self, name: str, **bounds: float) -> None:
        if getattr(self, name) is None:
            raise ModelError(f"the {self.dist} distribution needs '{name}'.")
        checks.store(self, **{name: checks.number(getattr(self, name), name, **bounds)})

    def _check_one_of(self, first: str, second: str, **bounds: float) -> None:
        given = [name for name in (first, second) if getattr(self, name) is not None]
        if len(given) != 1:
            both = ", not both" if given else ""
            raise ModelError(f"the {self.dist} distribution needs '{first}' or '{second}'{both}.")
        self._check(given[0], **bounds)

    @abstractmethod
    def _parameters(self) -> tuple[float, ...]:
        """The arguments of the three functions below."""

    @staticmethod
    @abstractmethod
    def _probabilities(*args: Any, **kwargs: Any) -> tuple[Floats, Floats]: ...

    @staticmethod
    @abstractmethod
    def _density(*args: Any, **kwargs: Any) -> Floats: ...

    @staticmethod
    @abstractmethod
    def _inverse(*args: Any, **kwargs: Any) -> Floats:
        """It may overwrite the reliabilities."""


@dataclass(frozen=True, repr=False)
class Fixed(Life):
    """A part that works for ever or never. Give `unreliability` to keep a value like 1e-18."""

    dist = "fixed"
    reliability: float | None = None
    unreliability: float | None = None

    def __post_init__(self) -> None:
        self._check_one_of("reliability", "unreliability", least=0, most=1)

    def _parameters(self) -> tuple[float, ...]:
        given = self.unreliability if self.reliability is None else self.reliability
        assert given is not None
        # In decimal, the complement of 0.999999999 is the 1e-9 that its author meant.
        other = float(1 - Decimal(repr(given)))
        return (other, given) if self.reliability is None else (given, other)

    @staticmethod
    def _probabilities(t: Floats, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        return p * np.ones_like(t), q * np.ones_like(t)

    @staticmethod
    def _density(t: Floats, p: Floats, q: Floats) -> Floats:
        return p * np.zeros_like(t)

    @staticmethod
    def _inverse(r: Floats, p: Floats, q: Floats) -> Floats:
        return np.where(r < p, np.inf, 0.0)


@dataclass(frozen=True, repr=False)
class Exponential(Life):
    """A constant failure `rate`, or its inverse, the `mean` life (MTBF)."""

    dist = "exponential"
    rate: float | None = None
    mean: float | None = None

    def __post_init__(self) -> None:
        self._check_one_of("rate", "mean", above=0)
        if not 1e-300 <= self._parameters()[0] <= 1e300:
            raise ModelError("the failure rate must be between 1e-300 and 1e300.")

    def _parameters(self) -> tuple[float, ...]:
        return (self.rate or 1 / (self.mean or math.nan),)

    @staticmethod
    def _probabilities(t: Floats, rate: Floats) -> tuple[Floats, Floats]:
        return np.exp(-rate * t), -np.expm1(-rate * t)

    @staticmethod
    def _density(t: Floats, rate: Floats) -> Floats:
        return rate * np.exp(-rate * t)

    @staticmethod
    def _inverse(r: Floats, rate: Floats) -> Floats:
        life = np.log(r, out=r)
        life *= -1 / rate
        return life


@dataclass(frozen=True, repr=False)
class Weibull(Life):
    """`shape` β, `scale` η and an optional failure-free time, `location`.

    Or Lee's `K` and `M`, with R = exp(-K t^(M+1) / (M+1)).
    """

    dist = "weibull"
    shape: float | None = None
    scale: float | None = None
    location: float | None = None
    K: float | None = None
    M: float | None = None

    def __post_init__(self) -> None:
        if self.K is None and self.M is None:
            self._check("shape", above=0)
            self._check("scale", above=0)
            if self.location is not None:
                self._check("location", least=0)
            return
        if (self.shape, self.scale, self.location) != (None, None, None):
            raise ModelError(
                "the weibull distribution takes 'shape', 'scale' and 'location', or 'K' and 'M'; "
                "not a mixture."
            )
        self._check("K", above=0)
        self._check("M", above=-1)
        if not 0 < self._parameters()[1] < math.inf:
            raise ModelError("'K' and 'M' give a scale that no number can hold.")

    def _parameters(self) -> tuple[float, ...]:
        if self.K is not None and self.M is not None:
            shape = self.M + 1
            with np.errstate(all="ignore"):
                return shape, float(np.exp((math.log(shape) - math.log(self.K)) / shape)), 0.0
        assert self.shape is not None
        assert self.scale is not None
        return self.shape, self.scale, self.location or 0.0

    @staticmethod
    def _probabilities(
        t: Floats, shape: Floats, scale: Floats, location: Floats
    ) -> tuple[Floats, Floats]:
        hazard = (np.maximum(t - location, 0) / scale) ** shape
        return np.exp(-hazard), -np.expm1(-hazard)

    @staticmethod
    def _density(t: Floats, shape: Floats, scale: Floats, location: Floats) -> Floats:
        age = np.maximum(t - location, 0) / scale
        surviving = np.exp(-(age**shape))
        alive = (t >= location) & (surviving > 0)
        return np.where(alive, shape / scale * age ** (shape - 1) * surviving, 0.0)

    @staticmethod
    def _inverse(r: Floats, shape: Floats, scale: Floats, location: Floats) -> Floats:
        # In place: simulation spends most of its time here.
        life = np.log(r, out=r)
        life *= -1
        life **= 1 / shape
        life *= scale
        if np.any(location):
            life += location
        return life


@dataclass(frozen=True, repr=False)
class Normal(Life):
    """A normal life, truncated at 0; `mean` and `sd` are those before truncation."""

    dist = "normal"
    mean: float
    sd: float

    def __post_init__(self) -> None:
        self._check("mean", least=0)
        self._check("sd", above=0)

    @property
    def truncated_share(self) -> float:
        """The share of the untruncated distribution that lies below 0."""
        return 0.5 * math.erfc(self.mean / self.sd / math.sqrt(2))

    def _parameters(self) -> tuple[float, ...]:
        return self.mean, self.sd

    @staticmethod
    def _probabilities(t: Floats, mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
        below = _special().ndtr
        start, width, kept = -mean / sd, t / sd, below(mean / sd)
        # Close to 0 the difference of two tail areas cancels, so integrate the density instead.
        points, weights = np.polynomial.legendre.leggauss(6)
        sliver = sum(
            weight * np.exp(-0.5 * (start + width * (point + 1) / 2) ** 2)
            for point, weight in zip(points, weights, strict=True)
        ) * (width / 2 / _ROOT_TWO_PI)
        failed = np.where(width * (1 - start) < 0.2, sliver, below((t - mean) / sd) - below(start))
        return below((mean - t) / sd) / kept, np.minimum(failed / kept, 1)

    @staticmethod
    def _density(t: Floats, mean: Floats, sd: Floats) -> Floats:
        kept = _special().ndtr(mean / sd)
        return np.exp(-0.5 * ((t - mean) / sd) ** 2) / (sd * _ROOT_TWO_PI * kept)

    @staticmethod
    def _inverse(r: Floats, mean: Floats, sd: Floats) -> Floats:
        special = _special()
        return np.maximum(mean - sd * special.ndtri(r * special.ndtr(mean / sd)), 0)


@dataclass(frozen=True, repr=False)
class Lognormal(Life):
    """ln t is normal, with mean `mu` and standard deviation `sigma`."""

    dist = "lognormal"
    mu: float
    sigma: float

    def __post_init__(self) -> None:
        self._check("mu", least=-690, most=690)
        self._check("sigma", above=0)

    def _parameters(self) -> tuple[float, ...]:
        return self.mu, self.sigma

    @staticmethod
    def _probabilities(t: Floats, mu: Floats, sigma: Floats) -> tuple[Floats, Floats]:
        z = (np.log(t) - mu) / sigma
        return _special().ndtr(-z), _special().ndtr(z)

    @staticmethod
    def _density(t: Floats, mu: Floats, sigma: Floats) -> Floats:
        z = (np.log(t) - mu) / sigma
        return np.where(t > 0, np.exp(-0.5 * z * z) / (t * sigma * _ROOT_TWO_PI), 0.0)

    @staticmethod
    def _inverse(r: Floats, mu: Floats, sigma: Floats) -> Floats:
        return np.exp(mu - sigma * _special().ndtri(r))


@dataclass(frozen=True, repr=False)
class Gamma(Life):
    """A gamma life with mean `shape` x `scale`."""

    dist = "gamma"
    shape: float
    scale: float

    def __post_init__(self) -> None:
        self._check("shape", above=0)
        self._check("scale", above=0)

    def _parameters(self) -> tuple[float, ...]:
        return self.shape, self.scale

    @staticmethod
    def _probabilities(t: Floats, shape: Floats, scale: Floats) -> tuple[Floats, Floats]:
        return _special().gammaincc(shape, t / scale), _special().gammainc(shape, t / scale)

    @staticmethod
    def _density(t: Floats, shape: Floats, scale: Floats) -> Floats:
        special, age = _special(), t / scale
        logarithm = special.xlogy(shape - 1, age) - age - special.gammaln(shape)
        return np.where(np.isfinite(age), np.exp(logarithm) / scale, 0.0)

    @staticmethod
    def _inverse(r: Floats, shape: Floats, scale: Floats) -> Floats:
        return _special().gammainccinv(shape, r) * scale


_FAMILIES: tuple[type[Life], ...] = (Fixed, Exponential, Weibull, Normal, Lognormal, Gamma)
DISTRIBUTIONS: Mapping[str, type[Life]] = {family.dist: family for family in _FAMILIES}
