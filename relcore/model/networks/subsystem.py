"""A diagram that is drawn once, and of which nodes are copies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks, entries, fields
from relcore.model.networks.diagram import Diagram
from relcore.model.networks.elements import Link, Node
from relcore.model.parts.common_cause import CommonCause, read_causes
from relcore.wording import quote

_OPTIONAL = {
    "require": fields.Field("Require", str),
    "common_cause": fields.Field("Common causes", tuple, read_causes),
}


@dataclass(frozen=True, kw_only=True)
class Subsystem(Diagram):
    """What a node with a `subsystem` is a copy of. It works as a `Network` does.

    It may use the components and the other subsystems of the network that holds it.

    Parameters
    ----------
    links, sources, sinks, nodes, require
        As for `Network`.
    common_cause : sequence of CommonCause, optional
        Each copy has causes of its own, named NODE/CAUSE.

    Examples
    --------
    >>> from relcore import Fixed, Link, Network, Node, Subsystem
    >>> pump = Link("in", "out", Fixed(0.9), id="pump")
    >>> train = Subsystem(links=[pump], sources=["in"], sinks=["out"])
    >>> nodes = [Node("A", subsystem="train"), Node("B", subsystem="train")]
    >>> ends = {"sources": ["A", "B"], "sinks": ["A", "B"]}
    >>> list(Network(nodes=nodes, links=[], **ends, subsystems={"train": train}).parts)
    ['A/pump', 'B/pump']
    """

    links: Sequence[Link]
    sources: Sequence[str]
    sinks: Sequence[str]
    nodes: Sequence[Node] = ()
    require: str = "any"
    common_cause: Sequence[CommonCause] = ()

    def __post_init__(self) -> None:
        self._check_diagram()

    def scaled(self, factor: float) -> "Subsystem":
        """The subsystem with all its times `factor` times as long.

        Parameters
        ----------
        factor : float
        """
        return replace(
            self,
            nodes=[node._with_scaled_times(factor) for node in self.nodes],
            links=[link._with_scaled_times(factor) for link in self.links],
        )

    def to_dict(self) -> dict[str, Any]:
        """The subsystem as it stands in a model file."""
        keys = ("sources", "sinks", *_OPTIONAL)
        heading = entries.given({key: getattr(self, key) or None for key in keys})
        return heading | entries.diagram_entries(self)


def read_subsystems(definitions: object) -> dict[str, Subsystem]:
    if not isinstance(definitions, Mapping):
        raise ModelError(f"expected an object with a key for each name, not {quote(definitions)}.")
    found = {}
    for name, entry in definitions.items():
        with checks.at(f"Subsystem {quote(name)}"):
            checks.keyed(
                entry, required=("sources", "sinks"), optional=("nodes", "links", *_OPTIONAL)
            )
            others = fields.read_fields(entries.present(entry, tuple(_OPTIONAL)), _OPTIONAL)
            found[name] = Subsystem(**entries.read_diagram(entry), **others)
    return found
