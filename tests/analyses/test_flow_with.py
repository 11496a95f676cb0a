"""What gets through with parts out of service, against networkx and the laws of a flow."""

import random
from collections import Counter
from dataclasses import replace

import pytest

import relcore
from relcore import Exponential, Fixed, Link, Network, Node
from tests.support import brute_force
from tests.support.delivered_flow import max_flow, plant, random_plant, units_of
from tests.support.networks import random_mixed_network

GOOD = Fixed(0.9)


@pytest.mark.parametrize("seed", range(30))
def test_the_flow_is_a_maximum_that_keeps_to_the_capacities(seed):
    network = random_plant(seed, most_units=12, with_needed=True)
    down = random.Random(seed).sample(units_of(network), 2)
    state = relcore.flow_with(network, Counter(name for name, _ in down))
    assert state.flow == max_flow(network, down) == sum(sink.flow for sink in state.sinks)
    assert state.works == (state.flow == state.demand)
    carried, balance = {e.id: e for e in state.elements}, Counter()
    for link in network.links:
        forwards = carried[link.id].flow * (-1 if carried[link.id].backwards else 1)
        assert forwards >= 0 or not link.directed
        balance.update({link.end: forwards, link.start: -forwards})
    received = {sink.id: sink.flow for sink in state.sinks} | {"s": -state.flow}
    assert all(balance[node.id] == received.get(node.id, 0) for node in network.nodes)
    assert all(e.capacity is None or e.flow <= e.capacity for e in state.elements)
    assert all(carried[name].flow == carried[name].capacity for name in state.bottleneck)
    # Without the bottleneck, only the sinks that were fully served can still get anything.
    without = relcore.flow_with(
        network, {**Counter(name for name, _ in down), **dict.fromkeys(state.bottleneck)}
    )
    served = sum(sink.flow for sink in state.sinks if sink.flow == sink.demand)
    assert without.flow <= served


@pytest.mark.parametrize("seed", range(16))
def test_without_a_demand_it_says_which_sinks_are_reached(seed):
    network = random_mixed_network(seed)
    out = random.Random(seed).sample([element.id for element in network.elements], 2)
    out = [name for name in out if all(e.id != name or not e.component for e in network.elements)]
    state = relcore.flow_with(network, out)
    assert (state.works, state.flow) == (brute_force.works(network, set(out)), None)
    for sink in state.sinks:
        assert sink.reached == brute_force.works(replace(network, sinks=[sink.id]), set(out))


def station():
    """Two stations of two pumps in parallel. The second feeds the first, which is the sink."""
    pumps = relcore.Subsystem(
        links=[Link("i", "o", GOOD, id=name, capacity=30) for name in "AB"],
        sources=["i"],
        sinks=["o"],
    )
    nodes = [Node("s"), Node("far", subsystem="pumps"), Node("t", subsystem="pumps", demand=60)]
    links = [Link("s", "far", id="main", capacity=25, count=3), Link("t", "far", id="pipe")]
    return Network(
        nodes=nodes, links=links, sources=["s"], sinks=["t"], subsystems={"pumps": pumps}
    )


@pytest.mark.parametrize(
    ("out", "flow", "bottleneck"),
    [
        ([], 60, ()),
        (["t/A"], 30, ("t/B",)),
        ({"main": 1}, 50, ("main",)),
        ("far", 0, ()),
        ("pipe", 0, ()),
    ],
)
def test_subsystems_and_wires_keep_their_names(out, flow, bottleneck):
    state = relcore.flow_with(station(), out)
    assert (state.flow, state.bottleneck) == (flow, bottleneck)
    assert state.sinks == (relcore.SinkFlow("t", flow > 0, flow, 60),)
    carried = {element.id: (element.flow, element.backwards) for element in state.elements}
    assert (carried["far"], carried["pipe"]) == ((flow, False), (flow, flow > 0))


@pytest.mark.parametrize("demand", [None, 100])
def test_a_spare_takes_over_from_a_unit_that_is_out(demand):
    pump = Link("s", "t", Exponential(mean=10), id="pump", spares=[relcore.Spare()])
    network = plant([pump], demand)
    assert [relcore.flow_with(network, {"pump": n}).works for n in range(3)] == [True, True, False]


@pytest.mark.parametrize(
    ("out", "message"),
    [(["mian"], "Did you mean 'main'"), ({"main": 4}, "only 3 units"), ([3], "out_of_service")],
)
def test_a_wrong_name_or_number_is_refused(out, message):
    with pytest.raises(relcore.ModelError, match=message):
        relcore.flow_with(station(), out)


def test_a_vote_in_a_model_with_a_demand_is_refused():
    nodes = [Node("s"), Node("t", vote=2, demand=1)]
    links = [Link("s", "t", GOOD, directed=True)] * 3
    with pytest.raises(relcore.LimitError, match="a vote in a model with a demand"):
        relcore.flow_with(Network(nodes=nodes, links=links, sources=["s"], sinks=["t"]))
