"""Putting one more spare behind a part."""

from collections.abc import Callable, Iterable

from relcore.analyses.redundancy.duplication import duplicate
from relcore.engines import arguments
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.model.parts.records import Spare


def add_spare(network: Network, part: str, spare: Spare | None = None) -> Network:
    """Add a spare to a part, to be tried after those that it has.

    Parameters
    ----------
    network : Network
        The system, which is left unchanged.
    part : str
        One of its `parts`. In a subsystem, only that copy gets the spare.
    spare : Spare, optional
        By default a cold one like the part, which always takes over.

    Returns
    -------
    Network

    Examples
    --------
    >>> pump = relcore.Link("s", "t", relcore.Exponential(mean=1000), id="pump")
    >>> one = relcore.Network(links=[pump], sources=["s"], sinks=["t"])
    >>> round(relcore.analyze(relcore.add_spare(one, "pump"), times=[0]).mttf.value)
    2000
    """
    network = arguments.checked_network(network, "Adding a spare", coherent=False, method=None)
    checks.instance_of(spare := Spare() if spare is None else spare, "spare", Spare)
    return with_spares(network, [checks.text(part, "part")], spare)


def with_spares(network: Network, parts: Iterable[str], spare: Spare) -> Network:
    return network.with_fields(
        {name: {"spares": (*(network.part(name).spares or ()), spare)} for name in parts}
    )


ADDITIONS: dict[str, Callable[[Network, str], Network]] = {"copy": duplicate, "spare": add_spare}
"""The function that makes each change, by the value of the `adding` argument."""
