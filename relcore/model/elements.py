"""Nodes and links."""

from dataclasses import KW_ONLY, dataclass

from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.lifetimes import Life


@dataclass(frozen=True, slots=True)
class Node:
    """A junction, or a block if it has a `life` or stands for a shared `component`.

    With `vote` = k it is reached when at least k of its incoming links deliver.
    `x` and `y` place it in a drawing: pixels, with y growing downwards.
    """

    id: str
    life: Life | None = None
    _: KW_ONLY
    component: str | None = None
    vote: int | None = None
    x: float | None = None
    y: float | None = None

    def __post_init__(self) -> None:
        try:
            checks.identifier(self.id, "id")
            _check_part(self)
            if self.vote is not None:
                checks.store(self, vote=checks.whole_number(self.vote, "vote", least=1))
            if (self.x is None) != (self.y is None):
                raise ModelError("give both 'x' and 'y', or neither.")
            if self.x is not None:
                checks.store(self, x=checks.number(self.x, "x"), y=checks.number(self.y, "y"))
        except ModelError as error:
            raise ModelError(f"{self.place}: {error}") from None

    @property
    def place(self) -> str:
        """How messages name this node."""
        return f"Node {checks.quote(self.id)}"

    @property
    def part(self) -> str | None:
        """The id of the part whose failure fails this node, if there is one."""
        return self.id if self.life is not None else self.component


@dataclass(frozen=True, slots=True)
class Link:
    """A connection, two-way unless `directed`. A network names a link that has no `id`."""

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
            if not isinstance(self.directed, bool):
                raise ModelError(
                    f"'directed' must be true or false, not {checks.quote(self.directed)}."
                )
            _check_part(self)
        except ModelError as error:
            raise ModelError(f"{self.place}: {error}") from None

    @property
    def place(self) -> str:
        """How messages name this link."""
        if self.id:
            return f"Link {checks.quote(self.id)}"
        return f"Link from {checks.quote(self.start)} to {checks.quote(self.end)}"

    @property
    def part(self) -> str | None:
        """The id of the part whose failure fails this link, if there is one."""
        return self.id if self.life is not None else self.component


def _check_part(element: Node | Link) -> None:
    if element.life is not None and not isinstance(element.life, Life):
        raise ModelError(
            "'life' must be a distribution such as relcore.Exponential(rate=0.001), "
            f"not {checks.quote(element.life)}."
        )
    if element.component is not None:
        checks.identifier(element.component, "component")
        if element.life is not None:
            raise ModelError("give a 'life' or a shared 'component', not both.")
