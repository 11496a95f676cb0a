"""Nodes and links."""

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.lifetimes import Life
from relcore.model.parts.part import PartData
from relcore.wording import quote


class _Element(PartData):
    """A node or a link. It is a part itself, refers to a shared part, or never fails."""

    __slots__ = ()
    if TYPE_CHECKING:
        id: str
        component: str | None

    @property
    def part(self) -> str | None:
        """The id of the part whose failure fails this node or link, if there is one."""
        return self.id if self.life is not None else self.component

    def _check_part(self) -> None:
        if self.component is not None:
            checks.identifier(self.component, "component")
            for key in self.part_fields():
                raise ModelError(f"give a '{key}' or a shared 'component', not both.")
        self._check_part_fields()


@dataclass(frozen=True, slots=True, repr=False)
class Node(_Element):
    """A junction, or a block if it has a `life` or refers to a shared `component`.

    It also takes the keyword arguments of `Part`, such as `repair` and `count`.

    Parameters
    ----------
    id : str
        Unique among the nodes, links and components.
    life : Life, optional
        Without one, or a component, the node never fails.
    component : str, optional
        The name of a part in the network's `components`.
    subsystem : str, optional
        The name of one of the network's `subsystems`. The node is an independent copy of it, and
        works exactly when that copy does.
    vote : int, optional
        The node is reached when at least this many of its incoming links work and come from
        nodes that are reached.
    x, y : float, optional
        Its place in a drawing: pixels, with y growing downwards.
    """

    id: str
    life: Life | None = None
    _: KW_ONLY
    component: str | None = None
    vote: int | None = None
    x: float | None = None
    y: float | None = None
    subsystem: str | None = None

    def __post_init__(self) -> None:
        try:
            checks.identifier(self.id, "id")
            if self.subsystem is not None:
                checks.identifier(self.subsystem, "subsystem")
                for key in (*self.part_fields(), *["component"] * (self.component is not None)):
                    raise ModelError(f"a 'subsystem' takes no '{key}': give that to its parts.")
            self._check_part()
            if self.vote is not None:
                checks.store(self, vote=checks.whole_number(self.vote, "vote", least=1))
            if (self.x is None) != (self.y is None):
                raise ModelError("give both 'x' and 'y', or neither.")
            if self.x is not None:
                checks.store(self, x=checks.number(self.x, "x"), y=checks.number(self.y, "y"))
        except ModelError as error:
            raise error.at(self.place) from None

    @property
    def place(self) -> str:
        """How messages name this node."""
        return f"Node {quote(self.id)}"


@dataclass(frozen=True, slots=True, repr=False)
class Link(_Element):
    """A connection between two nodes.

    It also takes the keyword arguments of `Part`, such as `repair` and `count`.

    Parameters
    ----------
    start, end : str
        The ids of its nodes.
    life : Life, optional
        Without one, or a component, the link never fails.
    id : str, optional
        A network names a link that has none.
    directed : bool
        Whether it leads from `start` to `end` only.
    component : str, optional
        The name of a part in the network's `components`.
    """

    start: str
    end: str
    life: Life | None = None
    _: KW_ONLY
    id: str = ""
    directed: bool = False
    component: str | None = None

    def __post_init__(self) -> None:
        try:
            checks.identifier(self.start, "from")
            checks.identifier(self.end, "to")
            if self.id != "":
                checks.identifier(self.id, "id")
            checks.boolean(self.directed, "directed")
            self._check_part()
        except ModelError as error:
            raise error.at(self.place) from None

    @property
    def place(self) -> str:
        """How messages name this link."""
        if self.id:
            return f"Link {quote(self.id)}"
        return f"Link from {quote(self.start)} to {quote(self.end)}"
