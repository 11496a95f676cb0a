"""The simulated shortfall of a meshed network: its cost, its precision and its coverage.

python -m benchmarks capacity_simulation
python -m benchmarks.capacity_simulation [--seeds N]
"""

import argparse
import random
import statistics
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace

import networkx as nx

import relcore
from benchmarks.rare_event import margin
from benchmarks.rows import Row, cost
from benchmarks.timing import measure
from relcore import Estimate, Exponential, Link, Network, Node

# Without repair, a part is down at this time as often as it would be with repair in the long run.
TIME = 1.0
CONNECTIVITY_TRIALS, WIDEST = 100_000, 0.05
# Each case is whether generating units fail, a line's probability of being down, and the load.
CASES = {
    "lines fail, light load": (False, 2e-4, 0.6),
    "lines fail, heavy load": (False, 5e-4, 1.0),
    "lines and 96 generators fail, light load": (True, 2e-4, 0.8),
    "lines and 96 generators fail, heavy load": (True, 5e-4, 1.0),
}
# One area of 3x3 nodes has 12 generators.
SMALL_CASES = {
    "lines fail, light load": (False, 2e-4, 0.6),
    "lines fail, heavy load": (False, 5e-4, 1.0),
    "lines and generators fail, light load": (True, 2e-4, 0.35),
    "lines and generators fail, heavy load": (True, 5e-4, 0.7),
}


def areas(
    generators_fail: bool, q: float, load: float, count: int = 3, size: tuple[int, int] = (4, 6)
) -> Network:
    """A made-up power grid of meshed areas. Three of 4x6 nodes have 72 nodes and 120 lines."""
    rng, grid = random.Random(1), nx.grid_2d_graph(*size)

    def line(start: str, end: str) -> Link:
        life = Exponential(rate=q * rng.uniform(0.5, 1.5))
        return Link(start, end, life, capacity=rng.choice([250, 350, 500]))

    links, nodes = [], [Node("supply")]
    for area in range(count):
        name = {node: f"{area}:{number}" for number, node in enumerate(grid)}
        links += [line(name[a], name[b]) for a, b in grid.edges]
        for tie in (1, len(grid) - 2) if count > 1 else ():
            links.append(line(f"{area}:{tie}", f"{(area + 1) % count}:{len(grid) - 1 - tie}"))
        for number, node in enumerate(name.values()):
            if number % 3 == 1:
                life = Exponential(rate=rng.choice([0.02, 0.04, 0.08])) if generators_fail else None
                rating = rng.choice([50, 76, 100, 155])
                links.append(Link("supply", node, life, capacity=rating, count=4, directed=True))
                nodes.append(Node(node))
            else:
                nodes.append(Node(node, demand=round(load * rng.uniform(80, 220))))
    sinks = [node.id for node in nodes if node.demand]
    return Network(links=links, nodes=nodes, sources=["supply"], sinks=sinks)


def shortfall(case: str) -> Callable[[], Estimate]:
    network = areas(*CASES[case])
    return lambda: (
        relcore.throughput(network, "monte-carlo", time=TIME, seed=1, threads=1).shortfall
    )


def connectivity(case: str) -> Callable[[], object]:
    """The same network without capacities and demands, where every sink must be reached."""
    network = areas(*CASES[case])
    links = [
        replace(link, capacity=None, needed=1 if link.count else None)
        if link.life
        else Link(link.start, link.end)
        for link in network.links
    ]
    plain = Network(links=links, sources=network.sources, sinks=network.sinks, require="all")
    options = {"times": [TIME], "trials": CONNECTIVITY_TRIALS, "seed": 1, "threads": 1}
    return lambda: relcore.analyze(plain, "monte-carlo", **options).points


def capacity_simulation() -> Iterator[Row]:
    for case in CASES:
        us, plain = measure((shortfall, case), (connectivity, case), seconds=0)
        if margin(us.answer) > WIDEST:
            sys.exit(f"{case}: the shortfall {us.answer} is not within ±{WIDEST:.0%}")
        work = f"Shortfall of {us.answer.value:.1e} to ±{margin(us.answer):.1%}, {case}"
        yield Row(work, cost(us), f"connectivity {cost(plain)}", us.seconds / plain.seconds)


def main() -> None:
    """The coverage on one small area, which the exact method takes too."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200)
    seeds = parser.parse_args().seeds
    print(
        "| Case | Shortfall | Covered | Lost share covered | Widest interval |\n" + "|---" * 5 + "|"
    )
    for number, (case, settings) in enumerate(SMALL_CASES.items()):
        network = areas(*settings, count=1, size=(3, 3))
        exact = relcore.throughput(network, "exact", time=TIME, by_part=False)
        runs = [
            relcore.throughput(network, "monte-carlo", time=TIME, by_part=False, seed=seed)
            for seed in range(number * seeds, (number + 1) * seeds)
        ]
        covered = [
            statistics.mean(
                found.low <= getattr(exact, figure).value <= found.high
                for found in (getattr(run, figure) for run in runs)
            )
            for figure in ("shortfall", "lost_share")
        ]
        widest = max(margin(run.shortfall) for run in runs)
        cells = f"{exact.shortfall.value:.2e}", *(f"{x:.0%}" for x in covered), f"±{widest:.1%}"
        print(f"| {case} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
