"""The gates and events of a fault tree."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.lifetimes import Life
from relcore.model.parts.part import PartData
from relcore.wording import quote

GATE_TYPES = ("and", "or", "atleast", "not", "xor")


@dataclass(frozen=True, slots=True)
class Gate:
    """An event that follows from others.

    Parameters
    ----------
    id : str
    type : {"and", "or", "atleast", "not", "xor"}
        It occurs if all its inputs do, any, at least `min`, not its one input, or an odd number.
    inputs : sequence of str
        The ids of gates and events.
    min : int, optional
        For "atleast".
    label : str, optional
    """

    id: str
    type: str
    inputs: Sequence[str]
    _: KW_ONLY
    min: int | None = None
    label: str = ""

    def __post_init__(self) -> None:
        with checks.at(f"Gate {quote(self.id)}"):
            checks.identifier(self.id, "id")
            checks.one_of(self.type, "type", GATE_TYPES)
            checks.text(self.label, "label")
            if not isinstance(self.inputs, list | tuple) or not self.inputs:
                raise ModelError("'inputs' must be a list of at least one gate or event.")
            checks.store(self, inputs=tuple(checks.identifier(x, "inputs") for x in self.inputs))
            count = len(self.inputs)
            if self.type == "not" and count > 1:
                raise ModelError(f"a 'not' gate has one input, and this has {count}.")
            if (self.min is None) == (self.type == "atleast"):
                raise ModelError("an 'atleast' gate needs a 'min', and no other gate takes one.")
            if self.min is not None:
                checks.store(self, min=checks.whole_number(self.min, "min", least=1))
                if self.min > count:
                    raise ModelError(f"'min' is {quote(self.min)}, but it has {count} inputs.")


@dataclass(frozen=True, slots=True, repr=False)
class Event(PartData):
    """A basic event, which is the failure of a part; or a house event, which is set.

    Parameters
    ----------
    id : str
    life : Life, optional
    state : bool, optional
        In place of a life: whether a house event has occurred.
    label : str, optional
    repair, test, count, needed, spares, cost, alternatives : optional
        As for `Part`.
    """

    id: str
    life: Life | None = None
    _: KW_ONLY
    state: bool | None = None
    label: str = ""

    def __post_init__(self) -> None:
        with checks.at(f"Event {quote(self.id)}"):
            checks.identifier(self.id, "id")
            checks.text(self.label, "label")
            if not isinstance(self.state, bool | None):
                raise ModelError(f"'state' must be true or false, not {quote(self.state)}.")
            if (self.life is None) == (self.state is None):
                raise ModelError("give it a 'life', or for a house event a 'state'; not both.")
            self._check_part_fields()
