"""The base class of the families of life distributions.

A life keeps its parameters as they were given, so that a saved file reads as it was written.
Its mathematics is four static functions that broadcast over times and parameters, which lets
`LifeTable` evaluate thousands of different lives with one call for each family.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from relcore.arrays import Floats
from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.lifetimes.life_data import LifeData
from relcore.model.lifetimes.parameters import LifeForm, Parameter
from relcore.wording import quote, quoted_list

ROOT_TWO_PI = math.sqrt(2 * math.pi)
_UNCERTAINTY = ("data", "error_factor")
FAMILIES: dict[str, type["Life"]] = {}
"""The families by their names in a model file. The package's `__init__` lists them."""


def special() -> Any:
    """scipy.special. It is imported on first use, because that takes 0.3 s."""
    import scipy.special

    return scipy.special


@dataclass(frozen=True, repr=False)
class Life(ABC):
    """How long a part lasts. `DISTRIBUTIONS` lists the families.

    Attributes
    ----------
    dist : str
        The family's name in a model file.
    aliases : tuple of str
        Its other names in tables and typed text.
    forms : tuple of LifeForm
        The sets of parameters that can state it.
    example : tuple
        The arguments of a typical life that lasts about 1, for a form to start from.
    timed : bool
        Whether it depends on time.
    can_be_fitted : bool
        Whether `fit` takes the family. It then fits the parameters that the first form requires.
    data : LifeData or None
        A keyword of every family that can be fitted: the field data that the life was fitted to.
    error_factor : float or None
        A keyword of every family, for a life from a handbook. Its scale is lognormal about the
        value given, and the 95th percentile is this many times the median. Like `data`, it
        gives the uncertainty of the life, and changes no other result.
    """

    dist: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    forms: ClassVar[tuple[LifeForm, ...]]
    example: ClassVar[tuple[float | None, ...]]
    timed: ClassVar[bool] = True
    can_be_fitted: ClassVar[bool] = True
    data: LifeData | None = field(default=None, kw_only=True)
    error_factor: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for parameter in self.form.parameters:
            if (value := getattr(self, parameter.name)) is not None:
                checks.store(self, **{parameter.name: parameter.checked(value)})
        if self.error_factor is not None:
            factor = checks.number(self.error_factor, "Error factor", above=1, most=1e6)
            checks.store(self, error_factor=factor)
        if self.data is not None:
            self._check_data()

    def _check_data(self) -> None:
        if not isinstance(self.data, LifeData):
            raise ModelError(f"'data' must be a relcore.LifeData, not {quote(self.data)}.")
        if not self.can_be_fitted:
            raise ModelError(f"a {self.dist} life cannot be fitted, so it takes no 'data'.")
        if self.error_factor is not None:
            raise ModelError("a life takes fitted data or an error factor, not both.")
        if self.data.known_shape and self.dist != "weibull":
            raise ModelError(f"'known_shape' is for a Weibull life, not a {self.dist} one.")
        if not self.data.failed:
            raise ModelError("'data' has no failure, so no life was fitted to it.")

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        """The parameters of all the family's forms, by name."""
        return {p.name: p for form in cls.forms for p in form.parameters}

    @property
    def form(self) -> LifeForm:
        """The form in which this life was stated."""
        given = self._given().keys()
        compatible = [form for form in self.forms if given <= form.names]
        for form in compatible:
            if form.required <= given:
                return form
        # Parameters are missing from each compatible form, or else those given belong to no form.
        missing = [
            [
                parameter.name
                for parameter in form.parameters
                if parameter.name in form.required and not (compatible and parameter.name in given)
            ]
            for form in compatible or self.forms
        ]
        are_single = max(map(len, missing)) == 1
        wanted = (" or " if are_single else ", or ").join(map(quoted_list, missing))
        excess = "" if compatible else ", not both" if are_single else "; not a mixture"
        raise ModelError(f"the {self.dist} distribution needs {wanted}{excess}.")

    def probabilities(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """R(t) and 1-R(t), each computed directly.

        Parameters
        ----------
        times : array_like

        Returns
        -------
        ndarray, ndarray
        """
        with np.errstate(all="ignore"):
            return self._probabilities(np.asarray(times, dtype=float), *self._parameters())

    def density(self, times: ArrayLike) -> Floats:
        """The probability density of failing at each time.

        Parameters
        ----------
        times : array_like

        Returns
        -------
        ndarray
        """
        with np.errstate(all="ignore"):
            return self._density(np.asarray(times, dtype=float), *self._parameters())

    def time_at_reliability(self, reliability: ArrayLike) -> Floats:
        """The time at which R(t) falls to the given value.

        Parameters
        ----------
        reliability : array_like

        Returns
        -------
        ndarray
        """
        with np.errstate(all="ignore"):
            times = self._inverse(np.array(reliability, dtype=float), *self._parameters())
        return times[()]

    @property
    def mean_time(self) -> float:
        """The mean of the distribution: an MTTF or an MTTR. It is infinite if it may never end."""
        with np.errstate(all="ignore"):
            return float(self._mean(*np.array(self._parameters())))

    def in_form(self, form: LifeForm) -> Self:
        """The same life, stated in another of its family's `forms`; ModelError if none is.

        Parameters
        ----------
        form : LifeForm

        Returns
        -------
        Life
        """
        if form == self.form:
            return self
        try:
            values = self._equivalents()
            # Rounding to fourteen digits removes the rounding errors of the conversion.
            stated: dict[str, Any] = {x: float(f"{values[x]:.14g}") for x in form.required}
            other = type(self)(**stated)
            if np.allclose(
                other._parameters(), self._parameters(), rtol=1e-9, atol=self._absolute_tolerances
            ):
                return replace(other, data=self.data, error_factor=self.error_factor)
        except (ArithmeticError, ModelError):
            pass
        raise ModelError(f"The form '{form.title}' cannot hold this life.")

    def revised(self, other: "Life") -> "Life":
        """`other` as a replacement for this life, with this life's uncertainty where it applies.

        An error factor carries over. The data stay only if the distribution is the same, since
        another distribution was not fitted to them.

        Parameters
        ----------
        other : Life

        Returns
        -------
        Life
        """
        if other.data or other.error_factor or not (self.data or self.error_factor):
            return other
        is_same = other.dist == self.dist and np.allclose(
            other._parameters(), self._parameters(), rtol=1e-12, atol=0
        )
        return replace(other, data=self.data if is_same else None, error_factor=self.error_factor)

    def to_dict(self) -> dict[str, Any]:
        """The life's entry in a model file."""
        entry = {"dist": self.dist} | self._given() | self._uncertainty()
        return entry | {"data": self.data.to_dict()} if self.data else entry

    @staticmethod
    def from_dict(entry: object) -> "Life":
        """The life that a model file's entry describes.

        Parameters
        ----------
        entry : mapping

        Returns
        -------
        Life
        """
        if not isinstance(entry, Mapping) or "dist" not in entry:
            raise ModelError(
                'a life needs a "dist", as in {"dist": "exponential", "rate": 0.001}; '
                f"not {quote(entry)}."
            )
        family = FAMILIES[checks.one_of(entry["dist"], "dist", FAMILIES)]
        names = [f.name for f in sorted(fields(family), key=lambda f: bool(f.kw_only))]
        checks.keyed(entry, required=["dist"], optional=names)
        values = {name: entry.get(name) for name in names}
        if values["data"] is not None:
            with checks.at("data"):
                values["data"] = LifeData.from_dict(values["data"])
        return family(**values)

    def __repr__(self) -> str:
        given = self._given() | self._uncertainty()
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in given.items())})"

    def _given(self) -> dict[str, Any]:
        """The parameters as they were given, by name."""
        return {k: v for k, v in vars(self).items() if v is not None and k not in _UNCERTAINTY}

    def _uncertainty(self) -> dict[str, Any]:
        return {key: value for key in _UNCERTAINTY if (value := getattr(self, key)) is not None}

    def caveat(self) -> str:
        """A remark if the life differs noticeably from what its parameters suggest, or else ""."""
        return ""

    def scaled(self, factor: float) -> Self:
        """The life that lasts `factor` times as long, stated in the same form.

        Its data are scaled with it, as in a change of unit, so that they still fit.

        Parameters
        ----------
        factor : float

        Returns
        -------
        Life
        """
        given, known = self._given(), self.parameters()
        values = {name: known[name].scaled(value, factor, given) for name, value in given.items()}
        data = self.data and self.data.scaled(factor)
        return type(self)(**values, data=data, error_factor=self.error_factor)

    def _hazards(self, t: Floats) -> tuple[Floats, Floats]:
        """The cumulative hazard and the hazard rate. An override stays finite if R underflows."""
        p, q = self.probabilities(t)
        return np.where(q < 0.5, -np.log1p(-q), -np.log(p)), self.density(t) / p

    def _from_onset(self) -> tuple[float, "Life"]:
        """The time before which nothing fails, and the life that starts then."""
        return 0.0, self

    def _equivalents(self) -> Mapping[str, float]:
        """The parameters of every form, for a family that has several."""
        return self._given()

    @property
    def _absolute_tolerances(self) -> tuple[float, ...]:
        """The absolute change in each of the `_parameters` that leaves the life the same."""
        return (0.0,)

    def _parameters(self) -> tuple[float, ...]:
        """The arguments of the functions below."""
        return tuple(self._given().values())

    @staticmethod
    def _power_law(*args: Any, **kwargs: Any) -> tuple[ArrayLike, ArrayLike, ArrayLike] | None:
        """The power, scale and location, if the life is location + scale × (-ln R)^power."""
        return None

    @classmethod
    def _log_reliability(cls, *args: Any, **kwargs: Any) -> Floats:
        """ln R, for fitting. An override of this or `_log_density` stays finite if R underflows."""
        p, q = cls._probabilities(*args, **kwargs)
        return np.where(q < 0.5, np.log1p(-q), np.log(p))

    @classmethod
    def _log_density(cls, *args: Any, **kwargs: Any) -> Floats:
        return np.log(cls._density(*args, **kwargs))

    @staticmethod
    @abstractmethod
    def _probabilities(*args: Any, **kwargs: Any) -> tuple[Floats, Floats]: ...

    @staticmethod
    @abstractmethod
    def _density(*args: Any, **kwargs: Any) -> Floats: ...

    @staticmethod
    @abstractmethod
    def _mean(*args: Any, **kwargs: Any) -> Floats | float: ...

    @staticmethod
    @abstractmethod
    def _inverse(*args: Any, **kwargs: Any) -> Floats:
        """The times at which R(t) has the given values. It may overwrite its first argument."""
