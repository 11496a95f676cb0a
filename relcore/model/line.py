"""The consecutive k-out-of-n:F line."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any, ClassVar

import numpy as np

from relcore.arrays import Floats
from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.constant import check_lasts
from relcore.model.system import System
from relcore.wording import quote

MAX_UNITS = 50_000
_COST_LABELS = {
    "system": "Cost of a system failure",
    "unit": "Unit cost",
    "capacity": "Capacity cost",
}


@dataclass(frozen=True)
class Load(ABC):
    """The failure rate of a unit, by the number of failed units directly behind it."""

    rule: ClassVar[str]

    @abstractmethod
    def first_rates(self, count: int) -> Floats:
        """λ_0 to λ_(count-1).

        Parameters
        ----------
        count : int

        Returns
        -------
        ndarray
        """

    def to_dict(self) -> dict[str, Any]:
        """The rule's entry in a model file."""
        values = {k: list(v) if isinstance(v, tuple) else v for k, v in asdict(self).items()}
        return {"rule": self.rule} | values

    @staticmethod
    def from_dict(entry: object) -> "Load":
        """The rule that a model file's entry describes.

        Parameters
        ----------
        entry : mapping

        Returns
        -------
        Load
        """
        if not isinstance(entry, Mapping) or "rule" not in entry:
            raise ModelError(f"a load needs a 'rule', one of {', '.join(LOAD_RULES)}.")
        rule = LOAD_RULES[checks.one_of(entry["rule"], "rule", LOAD_RULES)]
        names = [field.name for field in fields(rule)]
        checks.keyed(entry, required=["rule", *names])
        return rule(**{name: entry[name] for name in names})


@dataclass(frozen=True)
class LinearLoad(Load):
    """λ_i = `base_rate` (1 + `step` i).

    Parameters
    ----------
    base_rate, step : float
    """

    rule = "linear"
    base_rate: float
    step: float

    def __post_init__(self) -> None:
        base_rate = checks.number(self.base_rate, "Base rate", above=0)
        checks.store(self, base_rate=base_rate, step=checks.number(self.step, "Step"))

    def first_rates(self, count: int) -> Floats:
        with np.errstate(over="ignore"):
            return self.base_rate * (1 + self.step * np.arange(count))


@dataclass(frozen=True)
class GeometricLoad(Load):
    """λ_i = `base_rate` x `factor`^i.

    Parameters
    ----------
    base_rate, factor : float
    """

    rule = "geometric"
    base_rate: float
    factor: float

    def __post_init__(self) -> None:
        base_rate = checks.number(self.base_rate, "Base rate", above=0)
        checks.store(
            self, base_rate=base_rate, factor=checks.number(self.factor, "Factor", above=0)
        )

    def first_rates(self, count: int) -> Floats:
        with np.errstate(over="ignore"):
            return self.base_rate * self.factor ** np.arange(count, dtype=float)


@dataclass(frozen=True)
class TableLoad(Load):
    """λ_i is `rates`[i], and the last entry repeats.

    Parameters
    ----------
    rates : sequence of float
    """

    rule = "table"
    rates: Sequence[float]

    def __post_init__(self) -> None:
        if not isinstance(self.rates, list | tuple | np.ndarray) or len(self.rates) == 0:
            raise ModelError("'Rates' must be a list of at least one rate.")
        rates = (checks.number(rate, f"Rate {i + 1}", above=0) for i, rate in enumerate(self.rates))
        checks.store(self, rates=tuple(rates))

    def first_rates(self, count: int) -> Floats:
        return np.array(self.rates)[np.minimum(np.arange(count), len(self.rates) - 1)]


_RULES: tuple[type[Load], ...] = (LinearLoad, GeometricLoad, TableLoad)
LOAD_RULES: Mapping[str, type[Load]] = {rule.rule: rule for rule in _RULES}


@dataclass(frozen=True)
class Costs:
    """Yun and Kim's costs.

    Parameters
    ----------
    system, unit, capacity : float
        C0 for a system failure, C1 for a failed unit, and C2 for its capacity, per k.
    """

    system: float
    unit: float
    capacity: float

    def __post_init__(self) -> None:
        for name, label in _COST_LABELS.items():
            checks.store(self, **{name: checks.number(getattr(self, name), label, least=0)})


@dataclass(frozen=True, kw_only=True)
class ConsecutiveLine(System):
    """`n` units in a line that fails when `k` neighbours have failed.

    Parameters
    ----------
    n, k : int
    load : Load, optional
        The rule by which units share load.
    life : Life, optional
        In place of `load`, for units that fail independently.
    costs : Costs, optional
    name, description, time_unit, mission_time : optional
        As for `Network`.
    """

    n: int
    k: int
    load: Load | None = None
    life: Life | None = None
    costs: Costs | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        n, k = checks.whole_number(self.n, "n", least=1), checks.whole_number(self.k, "k", least=1)
        checks.store(self, n=n, k=k)
        if n > MAX_UNITS:
            raise LimitError(
                f"'n' is {quote(n)} and the limit is {MAX_UNITS:,} units. "
                "Analyse a shorter stretch of the line."
            )
        if k > n:
            raise ModelError(f"'k' is {quote(k)}, but the line has only n = {n} units.")
        if (self.load is None) == (self.life is None):
            raise ModelError("A consecutive line needs a 'load' or a 'life', and not both.")
        for key, kind in (("load", Load), ("life", Life), ("costs", Costs)):
            if (value := getattr(self, key)) is not None:
                checks.instance_of(value, key, kind)
        check_lasts(self.life)
        if self.load is not None:
            for behind, rate in enumerate(self.load.first_rates(k)):
                if not 0 < rate < np.inf:
                    raise ModelError(
                        f"The load gives the rate {rate:g} to a unit with {behind} failed units "
                        "behind it; rates must be positive and finite."
                    )

    @property
    def is_timed(self) -> bool:
        """Whether anything changes with time, which it does not if the units are fixed."""
        return self.life is None or self.life.timed
