"""The families of life distributions. A new one is a module here and an entry in `_FAMILIES`."""

from collections.abc import Mapping

from relcore.model.lifetimes.constant import Constant
from relcore.model.lifetimes.exponential import Exponential
from relcore.model.lifetimes.fixed import Fixed
from relcore.model.lifetimes.gamma import Gamma
from relcore.model.lifetimes.life import FAMILIES, Life
from relcore.model.lifetimes.lognormal import Lognormal
from relcore.model.lifetimes.normal import Normal
from relcore.model.lifetimes.unknown import UnknownLife
from relcore.model.lifetimes.weibull import Weibull

# A table's row that names no family gets the first one that has all its parameters.
_FAMILIES = (Fixed, Exponential, Weibull, Normal, Lognormal, Gamma, Constant)
DISTRIBUTIONS: Mapping[str, type[Life]] = {family.dist: family for family in _FAMILIES}
FAMILIES.update({**DISTRIBUTIONS, UnknownLife.dist: UnknownLife})
