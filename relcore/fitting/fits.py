"""What `fit` returns."""

from dataclasses import dataclass, replace
from typing import Any

from relcore.errors import ModelError
from relcore.fitting.likelihood import Likelihood
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.life_data import LifeData
from relcore.notes import Note
from relcore.options import FittedDistribution
from relcore.results.display import Summary, Table
from relcore.results.estimate import Estimate
from relcore.results.record import Record

_FEWEST_DIGITS, _ALL_DIGITS = 4, 17
_LOST_BY_ROUNDING = 1e-5


@dataclass(frozen=True, kw_only=True)
class Fit(Record, Summary):
    """The most likely life of one family.

    Attributes
    ----------
    dist : str
        The family. The life of "weibull3p" is a Weibull with a `location`.
    life : Life or None
        A life like any other, which keeps its `data`. With no failure there is none, and
        `parameters` has only a one-sided bound.
    parameters : dict of str to Estimate
        Each with its profile-likelihood bounds, which are 0 or infinite where the data set
        none. The exponential has both its rate and its mean. A known shape equals its bounds.
    log_likelihood : float
    aicc : float or None
        Akaike's criterion, corrected for the number of units: lower is better. None if there are
        too few units for the correction.
    confidence : float
        The level of the bounds.
    """

    dist: FittedDistribution
    life: Life | None
    parameters: dict[str, Estimate]
    log_likelihood: float
    aicc: float | None
    confidence: float

    def rounded(self, factor: float = 1.0) -> Life:
        """The fitted life, rounded to the digits that the data determine.

        Parameters
        ----------
        factor : float
            How many of the model's units of time make one of the data's.

        Returns
        -------
        Life
            Its log likelihood is within 1e-5 of the maximum. ModelError if there is no `life`.
        """
        life, data = self._fitted(factor)
        likelihood = Likelihood(type(life), data)
        peak = likelihood.of_life(life)
        fitted = {k: v for k, v in life._given().items() if k not in likelihood.fixed}
        for digits in range(_FEWEST_DIGITS, _ALL_DIGITS):
            values: dict[str, Any] = {k: float(f"{v:.{digits}g}") for k, v in fitted.items()}
            brief = replace(life, **values)
            if abs(likelihood.of_life(brief) - peak) <= _LOST_BY_ROUNDING:
                return brief
        return life

    def _fitted(self, factor: float = 1.0) -> tuple[Life, LifeData]:
        if self.life is None or self.life.data is None:
            raise ModelError("No unit failed, so no life was fitted.", code="no-failures")
        life = self.life if factor == 1 else self.life.scaled(factor)
        assert life.data is not None
        return life, life.data


@dataclass(frozen=True, kw_only=True)
class Fits(Record, Table):
    """The fits to one set of data.

    Attributes
    ----------
    fits : tuple of Fit
        The lowest AICc first. There is at least one.
    failed, suspended : int
        The numbers of units that were used.
    notes : tuple of Note
        Among them, why a family is missing.
    """

    fits: tuple[Fit, ...]
    failed: int
    suspended: int
    notes: tuple[Note, ...] = ()

    _rows_field = "fits"

    def _row(self, item: Fit) -> dict[str, object]:
        scores = {"log_likelihood": item.log_likelihood, "aicc": item.aicc}
        return {"dist": item.dist, **scores, **item.parameters}

    @property
    def best(self) -> Fit:
        """The first of `fits`."""
        return self.fits[0]
