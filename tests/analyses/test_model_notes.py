import pytest

import relcore
from relcore import Exponential, Fixed, Link, Network, Node
from tests.support.brute_force import reliability_pair
from tests.support.networks import random_mixed_network


def named(model, code):
    return {part for note in relcore.model_notes(model) if note.code == code for part in note.parts}


@pytest.mark.parametrize("directed", [True, False])
def test_the_rest_of_a_broken_train_is_on_no_path(directed):
    blocks = [Node(name, Fixed(0.9)) for name in ("a1", "a3", "b1", "loose")]
    wires = [("s", "a1"), ("a3", "t"), ("s", "b1"), ("b1", "t")]
    model = Network(
        nodes=[Node("s"), Node("t"), *blocks],
        links=[Link(*ends, directed=directed) for ends in wires],
        sources=["s"],
        sinks=["t"],
    )
    assert named(model, "off-path") == {"a1", "a3", "loose"}


def test_a_part_named_as_on_no_path_makes_no_difference():
    flagged = 0
    for model in map(random_mixed_network, range(64)):
        stray = named(model, "off-path")
        flagged += len(stray)
        for part in stray:
            dead, sound = (model.with_lives({part: Fixed(p)}) for p in (0, 1))
            assert reliability_pair(dead) == reliability_pair(sound)
    assert flagged > 10


def test_fixed_parts_among_timed_ones_are_named():
    links = [Link("s", "m", Fixed(0.8), id="switch"), Link("m", "t", Exponential(rate=1))]
    model = Network(links=links, sources=["s"], sinks=["t"])
    assert named(model, "fixed-among-timed") == {"switch"}
    assert named(model.with_lives({"m-t": Fixed(0.5)}), "fixed-among-timed") == set()
