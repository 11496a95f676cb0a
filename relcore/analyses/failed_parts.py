"""The parts that some events, such as those of a cut set, put out of action."""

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
        Some of the network's `parts`, in their order.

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

    def is_down(part: str) -> bool:
        if (logic := expansion.logic.get(part)) is None:
            return part in occurred
        working = sum(map(occurred.isdisjoint, logic.units))
        return working < logic.needed or not occurred.isdisjoint(logic.causes)

    return tuple(filter(is_down, network.parts))
