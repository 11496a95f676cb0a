import threading
from dataclasses import replace
from itertools import combinations
from math import comb

import networkx as nx
import pytest

import relcore
from relcore import Fixed, Link, Network, Node
from relcore.structure import search_budget
from tests.support import brute_force
from tests.support.networks import (
    NINETY,
    from_pairs,
    grid,
    random_mixed_network,
    random_network,
    reference,
)


def cut_sets(network):
    found = relcore.minimal_cuts(network)
    assert found.complete
    assert len(set(map(frozenset, found.cuts))) == len(found.cuts)
    return set(map(frozenset, found.cuts))


def test_lees_seven_paths():
    printed = ["1 2 5 8", "1 4 7 10", "1 2 5 9 10", "1 3 5 8", "1 2 6 7 10"]
    printed += ["1 3 5 9 10", "1 3 6 7 10"]
    found = relcore.simple_paths(reference("lee-weibull"))
    assert sorted(" ".join(path.nodes) for path in found.paths) == sorted(printed)


def test_lees_twenty_four_paths():
    found = relcore.simple_paths(reference("lee-cyclic"))
    assert (len(set(found.paths)), found.complete, found.notes) == (24, True, ())


@pytest.mark.parametrize(
    ("name", "printed"),
    [("jun-bridge", "12 135 234 45"), ("jun-triangle", "12 1345 1346 1379 89 4678 4578 2378")],
)
def test_juns_cuts(name, printed):
    assert cut_sets(reference(name)) == set(map(frozenset, printed.split()))


@pytest.mark.parametrize("make", [random_network, random_mixed_network])
def test_cuts_agree_with_brute_force(make):
    for seed in range(80):
        network = make(seed, most_parts=8)
        assert cut_sets(network) == brute_force.minimal_cuts(network), seed


def test_paths_agree_with_networkx():
    for seed in range(150):
        network = random_network(seed)
        arcs = nx.MultiDiGraph()
        arcs.add_edges_from((k.start, k.end, k.id) for k in network.links)
        arcs.add_edges_from((k.end, k.start, k.id) for k in network.links if not k.directed)
        arcs.remove_edges_from([*arcs.in_edges(network.sources, keys=True)])
        arcs.remove_edges_from([*arcs.out_edges(network.sinks, keys=True)])
        expected = [
            (source, tuple(name for _, _, name in path))
            for source in network.sources
            for path in nx.all_simple_edge_paths(arcs, source, network.sinks)
        ]
        found = [(path.nodes[0], path.links) for path in relcore.simple_paths(network).paths]
        assert sorted(found) == sorted(expected), seed


def test_a_system_works_exactly_when_some_path_works():
    for seed in range(80):
        network = random_mixed_network(seed, most_parts=6)
        found = relcore.simple_paths(network, limit=100_000).paths
        assert len({(frozenset(path.nodes), frozenset(path.links)) for path in found}) == len(found)
        for size in range(len(network.parts) + 1):
            for failed in map(set, combinations(network.parts, size)):
                whole = any(failed.isdisjoint(path.parts) for path in found)
                assert whole == brute_force.works(network, failed), seed


def test_a_wide_vote_has_every_combination():
    links = [Link("s", "t", NINETY, directed=True)] * 10
    vote = Network(nodes=[Node("s"), Node("t", vote=4)], links=links, sources=["s"], sinks=["t"])
    assert len(relcore.simple_paths(vote).paths) == comb(10, 4)
    assert len(cut_sets(vote)) == comb(10, 7)


@pytest.mark.parametrize("lister", [relcore.simple_paths, relcore.minimal_cuts])
def test_a_list_says_when_it_is_cut_short_and_only_then(lister):
    short = lister(grid(30), limit=50)
    assert not short.complete
    assert "stops at 50: there are more" in short.notes[0]
    assert lister(reference("jun-bridge"), limit=4).complete


def test_a_search_that_stalls_says_so(set_limit):
    set_limit(search_budget.MAX_SEARCH_STEPS, 100)
    found = relcore.minimal_cuts(replace(grid(4), sinks=["3,3", "0,3"], require="all"))
    assert not found.complete
    assert "too much time" in found.notes[0]


def test_a_dead_end_with_many_walks_is_explored_only_once():
    clique = combinations(["a", *range(20)], 2)
    network = from_pairs([("s", "a"), *clique, ("a", "t")])
    assert [path.nodes for path in relcore.simple_paths(network).paths] == [("s", "a", "t")]
    assert cut_sets(network) == {frozenset(["s-a"]), frozenset(["a-t"])}


def test_a_long_chain_needs_no_recursion():
    chain = from_pairs(((n, n + 1) for n in range(10_000)), source=0, sink=10_000)
    assert len(relcore.simple_paths(chain).paths[0].links) == 10_000
    assert len(relcore.minimal_cuts(chain, limit=10_000).cuts) == 10_000


def test_systems_that_never_work_or_never_fail():
    backwards = from_pairs(["ts"], directed=True)
    assert relcore.simple_paths(backwards).paths == ()
    assert relcore.minimal_cuts(backwards).cuts == ((),)
    bypassed = Network(
        links=[Link("s", "t"), Link("s", "t", Fixed(0.5))], sources=["s"], sinks=["t"]
    )
    assert relcore.minimal_cuts(bypassed).cuts == ()
    assert "no cut" in relcore.minimal_cuts(bypassed).notes[0]


@pytest.mark.parametrize("lister", [relcore.simple_paths, relcore.minimal_cuts])
def test_a_listing_can_be_cancelled_midway(lister):
    cancel = threading.Event()
    with pytest.raises(relcore.Cancelled):
        lister(grid(12), limit=10**9, progress=lambda done, _: done and cancel.set(), cancel=cancel)


def test_a_list_stops_when_its_items_together_take_too_long(set_limit):
    inputs = [Link("s", "t", NINETY, directed=True)] * 12
    vote = Network(nodes=[Node("s"), Node("t", vote=6)], links=inputs, sources=["s"], sinks=["t"])
    set_limit(search_budget.MAX_SEARCH_STEPS, 5000)
    for found in (relcore.simple_paths(vote), relcore.minimal_cuts(vote)):
        assert "too much time" in found.notes[0]
    with pytest.raises(relcore.LimitError, match="Use 'exact'"):
        relcore.analyze(vote, "paths")
    assert len(relcore.simple_paths(vote, limit=10**400).paths) == comb(12, 6)
    assert len(relcore.minimal_cuts(vote, limit=10**400).cuts) == comb(12, 7)
