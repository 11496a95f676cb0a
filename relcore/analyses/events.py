"""From the events that results name, such as those of a cut set, back to the parts."""

from collections.abc import Iterable

from relcore.engines import arguments
from relcore.model.networks.network import Network
from relcore.structure.expansion import expand


def failed_parts(network: Network, events: Iterable[str]) -> tuple[str, ...]:
    """The parts that are down when just these events have occurred.

    Parameters
    ----------
    network : Network
        The system.
    events : iterable of str
        Parts, failure modes and common causes, as cut sets and trials name them. Any other name
        fails nothing.

    Returns
    -------
    tuple of str
        Some of the network's `parts`, in their order. A part whose units each carry a share of the
        demand is among them if any unit is down.

    Examples
    --------
    >>> modes = [relcore.Mode("stuck", relcore.Exponential(rate=1e-6))]
    >>> valves = relcore.Link("s", "t", id="valve", modes=modes, count=2, needed=1)
    >>> network = relcore.Network(links=[valves], sources=["s"], sinks=["t"])
    >>> (cut,) = relcore.minimal_cuts(network).cuts
    >>> relcore.failed_parts(network, cut), relcore.failed_parts(network, cut[:1])
    (('valve',), ())
    """
    network = arguments.checked_network(
        network, "Finding failed parts", coherent=False, method=None
    )
    expansion, occurred = expand(network), set(events)
    occurred.update(*(cause.members for cause in expansion.groups if cause.id in occurred))

    by_unit = expansion.capacities.by_unit if expansion.capacities else ()

    def is_down(part: str) -> bool:
        if (logic := expansion.logic.get(part)) is None:
            return part in occurred
        working = sum(map(occurred.isdisjoint, logic.units))
        needed = len(logic.units) if part in by_unit else logic.needed
        return working < needed or not occurred.isdisjoint(logic.causes)

    return tuple(filter(is_down, network.parts))


def parts_of_events(network: Network) -> dict[str, tuple[str, ...]]:
    """The parts behind the names that importance and cut sets give to failure modes.

    A part has such events if it has `modes`, or a proof test that misses some failures. So does a
    counted part whose units each carry a share of the demand.

    Parameters
    ----------
    network : Network
        The system.

    Returns
    -------
    dict of str to tuple of str
        For each such event its part, and for each common cause of such events the parts of its
        members. It is empty if every part is one event.

    Examples
    --------
    >>> modes = [relcore.Mode(name, relcore.Exponential(rate=1e-6)) for name in ("stuck", "leak")]
    >>> valve = relcore.Link("s", "t", id="valve", modes=modes)
    >>> relcore.parts_of_events(relcore.Network(links=[valve], sources=["s"], sinks=["t"]))
    {'valve/stuck': ('valve',), 'valve/leak': ('valve',)}
    """
    network = arguments.checked_network(network, "Listing events", coherent=False, method=None)
    if not (network._has_several_events or network.demands):
        return {}
    expansion = expand(network)
    part_of = expansion.part_of
    of_causes = {
        cause.id: tuple(dict.fromkeys(part_of.get(member, member) for member in cause.members))
        for cause in expansion.groups
        if any(member in part_of for member in cause.members)
    }
    logic = expansion.logic.items()
    return of_causes | {x: (name,) for name, part in logic for x in (*part.columns, *part.events)}
