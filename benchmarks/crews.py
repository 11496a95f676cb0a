"""Systems that share two repair crews, by the Markov chain.

The peer is asked for the long-run unavailability alone, as it has no exact first outage.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from benchmarks.rows import Row, agree
from benchmarks.timing import attempt
from relcore.engines.contract import Request
from relcore.engines.repair.contract import Findings, Group
from relcore.engines.repair.markov.method import solve
from relcore.model.networks.network import Network
from tests.support.exponential_systems import (
    different,
    pairs_in_series,
    two_bridges_and_a_pair,
    voted,
)

_CREWS = 2
_SECONDS, _PEER_SECONDS = 300, 20
_TIMES = np.array([24.0, 8760.0])
_GROUPS: tuple[Group, ...] = ("steady", "over-time", "first-outage", "mttff")
_CASES: dict[str, Callable[[], Network]] = {
    "6 different, in pairs": lambda: pairs_in_series(different(6), crews=_CREWS),
    "12 different, in pairs": lambda: pairs_in_series(different(12), crews=_CREWS),
    "12 different, in bridges": lambda: two_bridges_and_a_pair(different(12), crews=_CREWS),
    "10 of 12 different": lambda: voted(different(12), 10, crews=_CREWS),
    "9 of 12 different": lambda: voted(different(12), 9, crews=_CREWS),
    "9 of 12, half the rates": lambda: voted(different(12, 0.5), 9, crews=_CREWS),
    "12 in pairs, a tenth of the rates": lambda: pairs_in_series(different(12, 0.1), crews=_CREWS),
    "12 in pairs, twice the rates": lambda: pairs_in_series(different(12, 2), crews=_CREWS),
    "95 of 100 identical": lambda: voted([(1000, 10)] * 100, 95, crews=_CREWS),
}


def chain(name: str) -> Callable[[], Any]:
    network = _CASES[name]()
    return lambda: solve(network, Request(times=_TIMES), _GROUPS)


def repyability(name: str) -> Callable[[], Any]:
    """In RePyability the blocks are nodes, so each link becomes one."""
    from repyability import RepairableRBD
    from surpyval import Exponential

    network = _CASES[name]()
    links = network.links
    edges = [(a.id, b.id) for a, b in product(links, links) if a.end == b.start]
    edges += [("s", link.id) for link in links if link.start == "s"]
    edges += [(link.id, "t") for link in links if link.end == "t"]
    parts = {
        link.id: {
            "reliability": Exponential.from_params([1 / link.life.mean_time]),
            "repairability": Exponential.from_params([1 / link.repair.mean_time]),
        }
        for link in links
        if link.life and link.repair
    }
    votes = {node.id: node.vote for node in network.nodes if node.vote}
    return lambda: RepairableRBD(edges, parts, votes, repair_crews=_CREWS).mean_unavailability()


def _shown(findings: Findings) -> str:
    steady = findings.steady and findings.steady.unavailability
    words = [f"U = {steady.value:.7g}"] if steady else []
    words += [f"no {group}" for group in findings.declined]
    return ", ".join([*words, *(note.code for note in findings.notes)])


def crews() -> Iterator[Row]:
    small = next(iter(_CASES))
    agree(small, chain(small)().steady.unavailability.value, repyability(small)(), 1e-8)
    for name in _CASES:
        us, them = attempt((chain, name), _SECONDS, _shown), "has no two-way links"
        if "bridges" not in name:
            them = attempt((repyability, name), _PEER_SECONDS, "U = {:.7g}".format)
        yield Row(f"Two crews, {name}", us, f"RePyability {them}", None)
