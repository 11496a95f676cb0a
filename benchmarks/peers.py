"""The peers' side of each comparison."""

from collections.abc import Callable
from typing import Any

from benchmarks.instances import SCALE, SHAPE, Instance, instance
from benchmarks.ours import CURVE, TIME

GRAPHILLION_ORDERS = ("greedy", "bfs", "dfs")


def _repyability(rows: Instance, scales: dict[str, float]) -> Callable[[], Any]:
    """A function that builds the network. As for relcore, building the lives is not timed."""
    from repyability.network import Network
    from surpyval import Weibull

    links = {
        name: (*ends, Weibull.from_params([scales[name], SHAPE]))
        for name, ends in rows.links.items()
    }
    return lambda: Network(links, rows.source, rows.sink)


def repyability_exact(name: str) -> Callable[[], Any]:
    rows = instance(name, shuffled=False)
    make = _repyability(rows, rows.scales())

    def work() -> Any:
        network = make()
        return float(network.sf(TIME)), network.mean()

    return work


def repyability_fixed(name: str) -> Callable[[], Any]:
    rows = instance(name, shuffled=False)
    make = _repyability(rows, rows.scales())
    return lambda: float(make().sf(TIME))


def repyability_curve_again(name: str) -> Callable[[], Any]:
    """`sf` again, on a network that keeps its diagram. No life changes, which favours the peer."""
    rows = instance(name, shuffled=False)
    network = _repyability(rows, rows.scales() | {min(rows.links): SCALE})()
    return lambda: network.sf(CURVE).tolist()


def repyability_simulate(name: str, trials: int) -> Callable[[], Any]:
    rows = instance(name, shuffled=False)
    network = _repyability(rows, rows.scales())()

    def work() -> Any:
        lives = network.random(trials, seed=1)
        return lives.mean(), lives.std() / trials**0.5

    return work


def graphillion(name: str, p: float, order: str) -> Callable[[], Any]:
    from graphillion import GraphSet, Universe

    rows = instance(name, shuffled=False)
    pairs = list(rows.links.values())

    def work() -> Any:
        Universe.set_universe(pairs, traversal=order)
        return GraphSet.reliability(dict.fromkeys(pairs, p), [rows.source, rows.sink])

    return work
