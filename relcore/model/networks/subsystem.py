"""A subsystem: a diagram that is defined once, and that any number of nodes can be copies of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks, fields
from relcore.model.networks import file_entries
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
    """The definition of a subsystem. A copy of it works when a `Network` like it would.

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
        """The subsystem in the form that it has in a model file."""
        keys = ("sources", "sinks", *_OPTIONAL)
        heading = file_entries.entry_with({key: getattr(self, key) or None for key in keys})
        return heading | file_entries.diagram_entries(self)


def read_subsystems(definitions: object) -> dict[str, Subsystem]:
    if not isinstance(definitions, Mapping):
        raise ModelError(f"expected an object with a key for each name, not {quote(definitions)}.")
    subsystems = {}
    for name, entry in definitions.items():
        with checks.at(f"Subsystem {quote(name)}"):
            checks.keyed(
                entry, required=("sources", "sinks"), optional=("nodes", "links", *_OPTIONAL)
            )
            others = fields.read_fields(file_entries.present(entry, _OPTIONAL), _OPTIONAL)
            subsystems[name] = Subsystem(**file_entries.read_diagram(entry), **others)
    return subsystems
