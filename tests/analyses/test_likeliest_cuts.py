import json
import math
import threading
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import relcore
from relcore import Fixed, Link, Network, Node, likeliest_cuts, single_points_of_failure
from relcore.structure.cuts import single_points
from relcore.structure.cuts.integer_program import cuts_by_integer_program
from relcore.structure.cuts.min_cut import cut_weights
from relcore.structure.expansion import expand
from relcore.work import Work
from tests.support import brute_force, networks


def cut_probabilities(network):
    q = brute_force.failure_probabilities(network)
    truth = {cut: float(math.prod(q[p] for p in cut)) for cut in brute_force.minimal_cuts(network)}
    truth.pop(frozenset(), None)
    return truth


def assert_ranked_like_brute_force(network, count):
    truth = cut_probabilities(network)
    ranked = likeliest_cuts(network, count=count)
    assert len({cut.parts for cut in ranked.cuts}) == len(ranked.cuts)
    assert ranked.complete == (len(truth) <= count)
    given = [cut.probability for cut in ranked.cuts]
    assert given == pytest.approx(sorted(truth.values(), reverse=True)[:count], rel=1e-5, abs=0)
    true = [truth[frozenset(cut.parts)] for cut in ranked.cuts]
    assert given == pytest.approx(true, rel=1e-12, abs=0)


def test_random_networks_are_ranked_like_brute_force():
    for seed in range(80):
        network = networks.random_mixed_network(seed, most_parts=9)
        assert_ranked_like_brute_force(network, count=[3, 100, 100][seed % 3])


@pytest.mark.slow
def test_the_integer_program_ranks_like_brute_force():
    for seed in range(32):
        network = networks.random_mixed_network(seed, most_parts=8)
        graph, truth = expand(network).graph, cut_probabilities(network)
        if not graph.works():
            continue
        q = brute_force.failure_probabilities(network)
        weights = cut_weights(np.array([float(q[name]) for name in graph.part_names]))
        ranked = islice(cuts_by_integer_program(graph, weights, [], Work()), 12)
        cuts = [frozenset(graph.part_names[part] for part in cut) for cut in ranked]
        assert len(set(cuts)) == len(cuts)
        likeliest = sorted(truth.values(), reverse=True)[:12]
        assert [truth[cut] for cut in cuts] == pytest.approx(likeliest, rel=1e-5, abs=0)


def test_a_chain_of_pairs_is_listed_to_its_end():
    chain = networks.from_pairs([(i, i + 1) for i in range(30)] * 2, source=0, sink=30)
    ranked = likeliest_cuts(chain, count=40)
    assert ranked.complete
    assert [len(cut.parts) for cut in ranked.cuts] == [2] * 30


def test_a_large_grid_breaks_at_its_corners():
    ranked = likeliest_cuts(networks.grid(20), count=8)
    assert [len(cut.parts) for cut in ranked.cuts] == [2, 2, 3, 3, 3, 3, 4, 4]
    assert ranked.cuts[0].parts == ("0,0-0,1", "0,0-1,0")
    assert not ranked.complete


def large_vote():
    links = [
        Link("s", "v", Fixed(unreliability=(i + 1) / 100), id=f"{i:02}", directed=True)
        for i in range(20)
    ]
    return Network(nodes=[Node("s"), Node("v", vote=10)], links=links, sources=["s"], sinks=["v"])


def test_a_large_vote_loses_its_weakest_inputs():
    first, second = likeliest_cuts(large_vote(), count=2).cuts
    assert list(map(int, first.parts)) == list(range(9, 20))
    assert list(map(int, second.parts)) == [8, *range(10, 20)]


def test_thousands_of_sinks_that_must_all_be_reached_stop_the_list_at_once():
    loads = [str(load) for load in range(2, 2003)]
    tree = networks.from_pairs([(int(load) // 2, load) for load in loads], source=1, sink=2)
    ranked = likeliest_cuts(replace(tree, sinks=loads, require="all"))
    assert (ranked.cuts, ranked.complete) == ((), False)
    assert ranked.notes[0].code == "list-incomplete"
    assert "stops at 0 of 10" in ranked.notes[0]


def test_the_ranking_follows_the_time():
    links = [
        Link("s", "a", Fixed(0.9), id="fixed"),
        Link("a", "t", relcore.Exponential(rate=1), id="ageing"),
    ]
    network = Network(links=links, sources=["s"], sinks=["t"])
    assert json.loads(json.dumps(likeliest_cuts(network, time=0).to_dict()))["cuts"] == [
        {"parts": ["fixed"], "probability": 0.1},
        {"parts": ["ageing"], "probability": 0.0},
    ]
    assert likeliest_cuts(replace(network, mission_time=1)).cuts[0].parts == ("ageing",)
    with pytest.raises(relcore.ModelError, match="no mission time"):
        likeliest_cuts(network)


def test_bad_requests_are_refused():
    with pytest.raises(relcore.ModelError, match="needs a network"):
        likeliest_cuts(networks.reference("yun-pipeline"))
    with pytest.raises(relcore.ModelError, match="'count'"):
        likeliest_cuts(networks.bridge(), count=0)
    with pytest.raises(relcore.LimitError, match="At most 1,000"):
        likeliest_cuts(networks.bridge(), count=1001)


def test_ranking_can_be_cancelled():
    cancel = threading.Event()
    with pytest.raises(relcore.Cancelled):
        likeliest_cuts(networks.bridge(), cancel=cancel, progress=lambda *_: cancel.set())


@pytest.mark.slow
@pytest.mark.parametrize("parts_at_once", [3, 8192])
def test_single_points_match_brute_force(set_limit, parts_at_once):
    set_limit(single_points.PARTS_AT_ONCE, parts_at_once)
    for seed in range(400):
        network = networks.random_mixed_network(seed, most_parts=20)
        fatal = [part for part in sorted(network.parts) if not brute_force.works(network, {part})]
        expected = fatal if brute_force.works(network, set()) else []
        assert list(single_points_of_failure(network)) == expected


def test_single_points_of_a_long_ring_with_a_tail():
    ring = [(i, (i + 1) % 5000) for i in range(5000)]
    tail = [(i, i + 1) for i in range(4999, 10_000)]
    found = single_points_of_failure(networks.from_pairs(ring + tail, source=2500, sink=10_000))
    assert set(found) == {f"{a}-{b}" for a, b in tail}
