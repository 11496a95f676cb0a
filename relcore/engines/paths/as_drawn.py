"""A network as Kim and Choi's working shows it: every node and link the user's own."""

from dataclasses import replace

import numpy as np

from relcore.engines import dispatch
from relcore.engines.contract import Request
from relcore.engines.registry import TABLE
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.structure.derived_lives.derived_life import fixed
from relcore.structure.expansion import modules
from relcore.wording import quote


def as_drawn(network: Network, time: float) -> Network:
    """Each subsystem block, and each part with a count or spares, has its probability at `time`."""
    top = modules(network)[None]
    if not (top.details or network._blocks):
        return network
    dispatch.check_taken(TABLE["paths"], network)
    if causes := [group.id for group in network.common_cause]:
        raise _refusal(f"common causes, such as {quote(causes[0])}", causes)
    if tied := [block for block in network._blocks if block not in top.blocks]:
        raise _refusal(f"subsystems that use shared components, such as {quote(tied[0])}", tied)
    lives, request = {}, Request(times=np.array([time]), mttf=False)
    for name in set(network._blocks.values()):
        (point,) = dispatch.solve(TABLE["exact"], network.subsystem(name), request).points
        lives[name] = fixed(point.reliability.value, point.unreliability.value)
    plain = dict.fromkeys(("repair", "test", "count", "needed", "spares"))
    grouped = (name for name, part in top.details.items() if part.count > 1 or part.spares)
    changes = {
        name: plain | {"life": fixed(*top.units[name].probabilities(time))} for name in grouped
    }
    if lives:
        nodes = [
            replace(n, life=lives[n.subsystem], subsystem=None) if n.subsystem else n
            for n in network.nodes
        ]
        network = replace(network, nodes=nodes, subsystems={})
    return network.with_fields(changes) if changes else network


def _refusal(what: str, names: list[str]) -> LimitError:
    text = f"The working of the 'paths' engine cannot be shown for {what}. The engine solves them."
    return LimitError(text, code="working-not-shown", parts=names)
