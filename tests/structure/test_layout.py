import math
from dataclasses import replace
from itertools import combinations, pairwise

import pytest

import relcore
from relcore import Link, Network, Node
from tests.support.networks import from_pairs, grid, random_mixed_network, reference


def crossings(network, at):
    def side(a, b, c):
        (ax, ay), (bx, by), (cx, cy) = at[a], at[b], at[c]
        return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)

    pairs = {tuple(sorted((link.start, link.end))) for link in network.links}
    return sum(
        side(a, b, c) * side(a, b, d) < 0 and side(c, d, a) * side(c, d, b) < 0
        for (a, b), (c, d) in combinations(pairs, 2)
    )


def chain(**places):
    nodes = [Node(name, x=at and at[0], y=at and at[1]) for name, at in places.items()]
    links = [Link(a, b) for a, b in pairwise(places)]
    return Network(nodes=nodes, links=links, sources=["s"], sinks=["t"])


@pytest.mark.parametrize("name", ["jun-bridge", "jun-triangle", "lee-cyclic", "park-bridge"])
def test_planar_networks_of_the_papers_run_left_to_right_without_crossings(name):
    network = reference(name)
    at = relcore.layout(network)
    xs = [x for x, _ in at.values()]
    assert (at[network.sources[0]][0], at[network.sinks[0]][0]) == (min(xs), max(xs))
    assert crossings(network, at) == 0


def test_every_wire_of_a_block_diagram_points_to_the_right():
    network = reference("lee-weibull")
    at = relcore.layout(network)
    assert all(at[link.start][0] < at[link.end][0] for link in network.links)


def test_a_grid_is_aligned_with_the_page():
    network = grid(7)
    at = relcore.layout(network)
    assert crossings(network, at) == 0
    for link in network.links:
        lesser, greater = sorted(
            abs(a - b) for a, b in zip(at[link.start], at[link.end], strict=True)
        )
        assert lesser < 0.2 * greater


def test_nodes_of_random_networks_do_not_overlap():
    for seed in range(200):
        at = relcore.layout(random_mixed_network(seed))
        assert min(math.dist(a, b) for a, b in combinations(at.values(), 2)) >= 40, seed


def test_stated_pixel_positions_are_kept_unless_tidied():
    network = chain(s=(500, 7), t=(300, 90))
    assert relcore.layout(network) == {"s": (500, 7), "t": (300, 90)}
    tidied = relcore.layout(network, tidy=True)
    assert tidied["s"][0] < tidied["t"][0]


@pytest.mark.parametrize("unit", [1e-3, 1, 1e6])
def test_odd_scales_keep_their_shape(unit):
    at = relcore.layout(chain(s=(8 * unit, 0), a=(11 * unit, 0), t=(11 * unit, 4 * unit)))
    across, down = at["a"][0] - at["s"][0], at["t"][1] - at["a"][1]
    assert 60 < across < 200
    assert down / across == pytest.approx(4 / 3, rel=0.01)


def test_a_node_without_coordinates_finds_room_among_the_others():
    network = chain(s=(0, 0), a=(150, 0), t=(300, 0))
    twin = replace(
        network,
        nodes=[*network.nodes, Node("b")],
        links=[*network.links, Link("s", "b"), Link("b", "t")],
    )
    at = relcore.layout(twin)
    assert (at["a"], at["b"][0]) == ((150, 0), 150)
    assert 45 < at["b"][1] < 100


def test_huge_coordinates_are_replaced_by_a_new_layout():
    far = chain(s=(0, 1e20), a=None, b=(100, 1e20), t=(200, 1e20))
    assert relcore.layout(far) == relcore.layout(far, tidy=True)


def test_nodes_all_on_one_spot_are_laid_out():
    assert len(set(relcore.layout(chain(s=(0, 0), a=(0, 0), t=(0, 0))).values())) == 3


def test_loops_islands_and_long_chains():
    islands = from_pairs([("s", "s"), ("a", "b"), ("t", "c")])
    assert len(set(relcore.layout(islands).values())) == 5
    at = relcore.layout(from_pairs(pairwise(range(3000)), source=0, sink=2999))
    assert all(at[str(n)][0] < at[str(n + 1)][0] for n in range(2999))
