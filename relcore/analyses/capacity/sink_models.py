"""Variants of a model in which its sinks can be judged one by one."""

from dataclasses import replace

from relcore.model.networks.elements import Link, Node
from relcore.model.networks.network import Network
from relcore.model.unique_names import claim_with_primes


def with_every_sink(network: Network, *, demands: bool) -> tuple[Network, dict[str, str]]:
    """The model that needs all its sinks, with or without their `demands`, and each sink's node.

    A sink that is a subsystem gets a node after it, because in the expansion its own name is that
    of its inlet.
    """
    ends = {sink: sink for sink in network.sinks}
    blocks = [sink for sink in network.sinks if sink in network._blocks]
    needs_all = network.require == "all" or len(ends) == 1
    if needs_all and not blocks and (demands or not network.demands):
        return network, ends
    taken = {*(element.id for element in network.elements), *network.components}
    ends |= {block: claim_with_primes(block, taken) for block in blocks}
    kept = network.demands if demands else {}
    nodes = [n if ends.get(n.id) in kept else _without_sink_fields(n) for n in network.nodes]
    return replace(
        network,
        nodes=[*nodes, *(Node(ends[block], demand=kept.get(block)) for block in blocks)],
        links=[*network.links, *(Link(block, ends[block], directed=True) for block in blocks)],
        sinks=list(ends.values()),
        require="all",
    ), ends


def with_only_sink(network: Network, sink: str) -> Network:
    """The model with one sink, which keeps its demand unless that is 0."""
    if len(network.sinks) == 1:
        return network
    nodes = [n if n.id == sink and n.demand else _without_sink_fields(n) for n in network.nodes]
    return replace(network, nodes=nodes, sinks=[sink])


def without_demands(network: Network) -> Network:
    """The model in which a part, or a subsystem, works while it carries anything at all."""
    if all(_without_sink_fields(node) is node for node in network.nodes):
        return network
    return replace(network, nodes=[*map(_without_sink_fields, network.nodes)])


def _without_sink_fields(node: Node) -> Node:
    is_plain = node.demand is None and node.customers is None
    return node if is_plain else replace(node, demand=None, customers=None)
