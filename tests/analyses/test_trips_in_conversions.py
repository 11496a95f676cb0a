"""A conversion keeps the spurious trips, or says that it does not."""

import random
import warnings

import pytest

import relcore
from relcore import Event, Exponential, FaultTree, Gate, Link, Mode, Network, Node, ProofTest

RATE, MTTR = 1e-3, 5
TRIPPED = RATE * MTTR / (1 + RATE * MTTR)


def part(factor=1):
    modes = [
        Mode("DU", Exponential(factor * 1e-4), test=ProofTest(100)),
        Mode("S", Exponential(factor * RATE), effect="trip"),
    ]
    return {"modes": modes, "repair": Exponential(mean=MTTR)}


def figures(model):
    steady = relcore.availability(model, first_outage=False).steady
    return steady.unavailability.value, steady.trip_frequency.value


def drawn_vote(needed, count, *, directed=True):
    links = [Link("s", "v", id=f"A{at}", directed=True, **part()) for at in range(count)]
    links += [Link("v", "m", directed=True), Link("m", "t", directed=directed)]
    nodes = [Node("s"), Node("v", vote=needed), Node("m"), Node("t")]
    return Network(nodes=nodes, links=links, sources=["s"], sinks=["t"], time_unit="h")


def warnings_of(model, format):
    return [x.text for x in relcore.export(model, format).notes if x.severity == "warning"]


@pytest.mark.parametrize("format", [None, "csv", "graphml"])
def test_either_input_of_an_or_gate_trips_the_block_diagram(format):
    events = [Event(name, **part()) for name in "AB"]
    tree = FaultTree(top="top", gates=[Gate("top", "or", ["A", "B"])], events=events, time_unit="h")
    network = relcore.read(relcore.export(tree, format).data).model if format else tree.as_network()
    assert figures(network)[1] == pytest.approx(2 * RATE * (1 - TRIPPED) ** 2, rel=1e-9)
    assert not warnings_of(tree, format or "json")


@pytest.mark.parametrize("seed", range(20))
def test_a_random_tree_and_its_block_diagram_agree(seed):
    rng = random.Random(seed)
    events = [Event(name, **part(at + 1)) for at, name in enumerate("ABCDE")]
    events.append(Event("house", state=False))
    gates = []
    for at in range(4):
        kind = rng.choice(["or", "or", "and", "atleast"])
        inputs = rng.sample([x.id for x in (*events, *gates)], 3)
        gates.append(
            Gate(f"G{at}", kind, inputs, min=rng.randint(1, 3) if kind == "atleast" else None)
        )
    tree = FaultTree(top="G3", gates=gates, events=events)
    assert figures(tree.as_network()) == pytest.approx(figures(tree), rel=1e-9)


def test_a_vote_that_the_tree_keeps_gives_no_warning():
    network = drawn_vote(2, 3)
    with warnings.catch_warnings(action="error"):
        assert figures(relcore.to_fault_tree(network)) == pytest.approx(figures(network))
    assert not warnings_of(network, "open-psa")


@pytest.mark.parametrize("network", [drawn_vote(2, 2), drawn_vote(2, 3, directed=False)])
def test_a_tree_with_other_trips_gives_a_warning(network):
    with pytest.warns(UserWarning, match="spurious trips"):
        tree = relcore.to_fault_tree(network)
    assert figures(tree)[1] > 10 * figures(network)[1]
    (warning,) = warnings_of(network, "open-psa")
    assert "spurious trips" in warning


def test_exact_trips_come_with_the_other_exact_figures():
    early = []
    result = relcore.availability(drawn_vote(2, 3), trials=100, seed=1, interim=early.append)
    assert not result.exact
    expected = 6 * RATE * TRIPPED * (1 - TRIPPED) ** 2
    assert early[0].steady.trip_frequency.value == pytest.approx(expected, rel=1e-9)
