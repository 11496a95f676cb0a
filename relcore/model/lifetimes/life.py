"""What a family of life distributions declares, and all that follows from it.

A life keeps its parameters as they were given, so that a saved file reads as it was written.
Its mathematics is four static functions that broadcast over times and parameters, which lets
`LifeTable` evaluate thousands of different lives in one call a family.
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
from relcore.wording import quote

ROOT_TWO_PI = math.sqrt(2 * math.pi)
_UNCERTAINTY = ("data", "error_factor")


def special() -> Any:
    """scipy.special, whose 0.3 s of import exponential and Weibull models need not pay."""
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
        says how sure the life is, and changes no other result.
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
            factor = checks.number(self.error_factor, "error_factor", above=1, most=1e6)
            checks.store(self, error_factor=factor)
        if self.data is not None:
            self._check_data()

    def _check_data(self) -> None:
        if not isinstance(self.data, LifeData):
            raise ModelError(f"'data' must be a relcore.LifeData, not {quote(self.data)}.")
        if not self.can_be_fitted:
            raise ModelError(f"a {self.dist} life cannot be fitted, so it takes no 'data'.")
        if self.error_factor is not None:
            raise ModelError("a life takes 'data' or 'error_factor', not both.")
        if not self.data.failed:
            raise ModelError("'data' has no failure, so no life was fitted to it.")

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        """The parameters of all the family's forms, by name."""
        return {each.name: each for form in cls.forms for each in form.parameters}

    @property
    def form(self) -> LifeForm:
        """The form in which this life was stated."""
        given = self._given().keys()
        fitting = [form for form in self.forms if given <= form.names]
        for form in fitting:
            if form.required <= given:
                return form
        ways = [[p.name for p in form.parameters if p.name in form.required] for form in self.forms]
        if fitting:
            ways = [[n for n in ways[self.forms.index(form)] if n not in given] for form in fitting]
        joint = " or " if max(map(len, ways)) == 1 else ", or "
        wanted = joint.join(" and ".join(map(quote, names)) for names in ways)
        excess = "" if fitting else ", not both" if joint == " or " else "; not a mixture"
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
            # Fourteen digits drop the noise that a conversion leaves.
            stated: dict[str, Any] = {x: float(f"{values[x]:.14g}") for x in form.required}
            other = type(self)(**stated)
            if np.allclose(other._parameters(), self._parameters(), rtol=1e-9, atol=self._noise):
                return replace(other, data=self.data, error_factor=self.error_factor)
        except (ArithmeticError, ModelError):
            pass
        raise ModelError(f"The form '{form.title}' cannot hold this life.")

    def revised(self, other: "Life") -> "Life":
        """`other` in this life's place, with what still holds of this one's uncertainty.

        An error factor carries over. The data stay only if the distribution is the same, since
        they fit no other.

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
        """The life as it stands in a model file."""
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
        from relcore.model.lifetimes import DISTRIBUTIONS

        if not isinstance(entry, Mapping) or "dist" not in entry:
            raise ModelError(
                'a life needs a "dist", as in {"dist": "exponential", "rate": 0.001}; '
                f"not {quote(entry)}."
            )
        family = DISTRIBUTIONS[checks.one_of(entry["dist"], "dist", DISTRIBUTIONS)]
        names = [each.name for each in sorted(fields(family), key=lambda each: bool(each.kw_only))]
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
        return {k: v for k, v in vars(self).items() if v is not None and k not in _UNCERTAINTY}

    def _uncertainty(self) -> dict[str, Any]:
        return {key: value for key in _UNCERTAINTY if (value := getattr(self, key)) is not None}

    def caveat(self) -> str:
        """What a reader should know where this life is not quite what its parameters suggest."""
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
        """The cumulative hazard and the hazard rate. A family may keep them past R's underflow."""
        p, q = self.probabilities(t)
        return np.where(q < 0.5, -np.log1p(-q), -np.log(p)), self.density(t) / p

    def _from_onset(self) -> tuple[float, "Life"]:
        """The time before which nothing fails, and the life that starts then."""
        return 0.0, self

    def _equivalents(self) -> Mapping[str, float]:
        """The parameters of every form, for a family that has several."""
        return self._given()

    @property
    def _noise(self) -> tuple[float, ...]:
        """The absolute change in each of the `_parameters` that leaves the life the same."""
        return (0.0,)

    def _parameters(self) -> tuple[float, ...]:
        """The arguments of the functions below."""
        return tuple(self._given().values())

    @classmethod
    def _log_reliability(cls, *args: Any, **kwargs: Any) -> Floats:
        """ln R, for fitting. A family may keep this and the next past the underflow of R."""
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
        """It may overwrite the reliabilities."""
