"""How a family declares its parameters, for files, tables, forms and the report to follow."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from relcore.model import checks
from relcore.options import Quantity


@dataclass(frozen=True)
class Parameter:
    """One parameter of a family of lives.

    Attributes
    ----------
    name : str
        Its key in a model file.
    label, symbol : str
        How a form and a short description name it.
    quantity : {"time", "log time", "rate", "probability", ""}
        What it measures, which says what units it takes.
    headings : str
        The column headings that can only mean it: in lower case, without spaces, and with the most
        likely first. Any other heading with its name counts only where a row names the family.
    above, least, most : float or None
        Its bounds. `least` overrides `above`. By default the parameter must be positive.
    default : float or None
        Its value when left out, if it may be.
    help : str
        A sentence for a form.
    time_power : callable or None
        The power of time in its unit, where that follows from the other parameters.
    """

    name: str
    label: str
    symbol: str = ""
    quantity: Quantity = ""
    _: KW_ONLY
    headings: str = ""
    above: float = 0
    least: float | None = None
    most: float | None = None
    default: float | None = None
    help: str = ""
    time_power: Callable[[Mapping[str, float]], float] | None = None

    def checked(self, value: object) -> float:
        """`value` as a float, or ModelError if it is out of bounds.

        Parameters
        ----------
        value : object

        Returns
        -------
        float
        """
        above = self.above if self.least is None else None
        return checks.number(value, self.name, above=above, least=self.least, most=self.most)

    def scaled(self, value: float, factor: float, others: Mapping[str, float]) -> float:
        """`value` in a life that lasts `factor` times as long, whose parameters are `others`.

        Parameters
        ----------
        value, factor : float
        others : mapping of str to float

        Returns
        -------
        float
        """
        if self.quantity == "log time":
            return value + math.log(factor)
        if self.time_power:
            return value * math.exp(min(self.time_power(others) * math.log(factor), 700))
        return {"time": value * factor, "rate": value / factor}.get(self.quantity, value)


@dataclass(frozen=True)
class LifeForm:
    """One way to state a life.

    Attributes
    ----------
    title : str
        Its name in a menu.
    parameters : tuple of Parameter
        In the order in which a form asks for them.
    """

    title: str
    parameters: tuple[Parameter, ...]

    @cached_property
    def names(self) -> frozenset[str]:
        """The names of its parameters."""
        return frozenset(p.name for p in self.parameters)

    @cached_property
    def required(self) -> frozenset[str]:
        """The names of those that may not be left out."""
        return frozenset(p.name for p in self.parameters if p.default is None)


MEAN = Parameter("mean", "Mean", quantity="time", headings="mean meanlife 평균수명")
SD = Parameter(
    "sd", "Std. deviation", quantity="time", headings="sd std stdev stddev standarddeviation"
)
