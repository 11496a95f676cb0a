"""Nodes and links."""

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from relcore.errors import ModelError
from relcore.model import checks, fields
from relcore.model.fields import Field, declare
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

    def _fields_of_the_part(self) -> list[str]:
        """A capacity may also limit a subsystem's copy, or one use of a shared part."""
        return [key for key in self.part_fields() if key != "capacity"]

    def _check_part(self) -> None:
        if self.component is not None:
            checks.identifier(self.component, "component")
            for key in self._fields_of_the_part():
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
    demand : float, optional
        What this sink must receive. If any sink has a demand, the system works exactly when the
        maximum flow meets every demand.
    customers : float, optional
        This sink's weight in SAIFI and SAIDI; by default, 1.
    """

    id: str
    life: Life | None = None
    _: KW_ONLY
    component: str | None = None
    vote: int | None = None
    x: float | None = None
    y: float | None = None
    subsystem: str | None = None
    demand: float | None = declare(
        Field(
            "Demand",
            float,
            help="What this sink must receive. The system then works while every demand is met.",
            least=0,
            column="demand",
            sweep="demand",
        )
    )
    customers: float | None = declare(
        Field(
            "Customers",
            float,
            help="The weight of this sink in SAIFI and SAIDI. By default, 1.",
            least=0,
            changes_behaviour=False,
            column="customers",
        )
    )

    def __post_init__(self) -> None:
        try:
            checks.identifier(self.id, "id")
            if self.subsystem is not None:
                checks.identifier(self.subsystem, "subsystem")
                for key in self._fields_of_the_part() + ["component"] * bool(self.component):
                    raise ModelError(f"a 'subsystem' takes no '{key}': give that to its parts.")
            self._check_part()
            if self.vote is not None:
                checks.store(self, vote=checks.whole_number(self.vote, "vote", least=1))
            for key, field in SINK_FIELDS.items():
                if (value := getattr(self, key)) is not None:
                    checks.store(self, **{key: fields.checked(field, value)})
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


SINK_FIELDS: fields.Fields = {key: fields.fields_of(Node)[key] for key in ("demand", "customers")}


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
