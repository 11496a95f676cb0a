"""The life of a part for which no data were given."""

from dataclasses import dataclass
from typing import Any, NoReturn

from relcore.errors import ModelError
from relcore.model.lifetimes.life import Life
from relcore.model.lifetimes.parameters import LifeForm


def _refuse(*args: Any, **kwargs: Any) -> NoReturn:
    raise ModelError("A part has no probability or life yet. Give it one.", code="no-probability")


@dataclass(frozen=True, repr=False)
class UnknownLife(Life):
    """Marks a part that can fail, but whose probability or life has not been given.

    A model with such a part has paths and minimal cut sets. Every analysis that gives a figure
    refuses it, with the code "no-probability". The part takes no other field, such as a count.
    It is not one of the `DISTRIBUTIONS`.

    Examples
    --------
    >>> events = [relcore.Event(name, relcore.UnknownLife()) for name in "AB"]
    >>> gates = [relcore.Gate("top", "and", ["A", "B"])]
    >>> tree = relcore.FaultTree(top="top", gates=gates, events=events)
    >>> tree.unknown_lives, relcore.minimal_cuts(tree).cuts
    (('A', 'B'), (('A', 'B'),))
    """

    dist, timed = "unknown", False
    can_be_fitted = False
    example = ()
    forms = (LifeForm("Not given", ()),)

    # Every figure is computed through these, so none can come from a value that nobody gave.
    _parameters = _refuse
    _probabilities = _density = _mean = _inverse = staticmethod(_refuse)
