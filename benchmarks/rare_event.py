"""The `rare-event` engine's coverage, its speed on large networks, and its gain over crude trials.

python -m benchmarks.rare_event [--seeds N]
"""

import argparse
import math
import statistics
import time
from dataclasses import dataclass, replace

import networkx as nx

import relcore
from relcore import Estimate, Fixed, Link, Network

Q_VALUES = (0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6)
TRIALS = 10_000


def network_of(graph: nx.Graph, sources: list[object], sinks: list[object], q: float) -> Network:
    links = [Link(str(a), str(b), Fixed(unreliability=q)) for a, b in graph.edges]
    return Network(links=links, sources=list(map(str, sources)), sinks=list(map(str, sinks)))


def dodecahedron(q: float) -> Network:
    return network_of(nx.dodecahedral_graph(), [0], [15], q)


def grid(rows: int, columns: int, q: float) -> Network:
    return network_of(nx.grid_2d_graph(rows, columns), [(0, 0)], [(rows - 1, columns - 1)], q)


def side_to_side(rows: int, columns: int, q: float) -> Network:
    """A grid with no weak corner, and so with very many cut sets that matter."""
    sources, sinks = ([(row, column) for row in range(rows)] for column in (0, columns - 1))
    return network_of(nx.grid_2d_graph(rows, columns), sources, sinks, q)


def simulate(network: Network, engine: str, trials: int, seed: int) -> tuple[Estimate, float]:
    """The smaller of R and 1-R, and the processor seconds that one thread took."""
    started = time.process_time()
    (point,) = relcore.analyze(network, engine, trials=trials, seed=seed, threads=1).points
    seconds = time.process_time() - started
    return min(point.reliability, point.unreliability, key=lambda e: e.value), seconds


def margin(found: Estimate) -> float:
    return max(found.high - found.value, found.value - found.low) / found.value


@dataclass(frozen=True)
class TimeToPrecision:
    rare_trials: int
    rare_seconds: float
    crude_trials: float
    crude_seconds: float

    @property
    def ratio(self) -> float:
        return self.crude_seconds / self.rare_seconds


def time_to_one_percent() -> TimeToPrecision:
    """The dodecahedron at q = 1e-3, to a 95% interval of ±1%.

    `rare-event` is run, doubling its trials until it is that precise, and all those runs count.
    For crude simulation, the trials follow from its variance, and the seconds from the measured
    speed of `monte-carlo`.
    """
    network, precision, timed_trials = dodecahedron(1e-3), 0.01, 5_000_000
    for engine in ("rare-event", "monte-carlo"):
        simulate(dodecahedron(0.1), engine, 100, seed=0)
    trials, rare_seconds, reached = 50, 0.0, math.inf
    while reached > precision:
        trials *= 2
        found, seconds = simulate(network, "rare-event", trials, seed=1)
        rare_seconds, reached = rare_seconds + seconds, margin(found)
    u = simulate(network, "exact", TRIALS, seed=0)[0].value
    crude_trials = (statistics.NormalDist().inv_cdf(0.975) / precision) ** 2 * (1 - u) / u
    each = simulate(network, "monte-carlo", timed_trials, seed=1)[1] / timed_trials
    return TimeToPrecision(trials, rare_seconds, crude_trials, crude_trials * each)


def coverage_row(name: str, q: float, network: Network, seeds: range, trials: int) -> str:
    truth = simulate(network, "exact", trials, seed=0)[0].value
    runs = [simulate(network, "rare-event", trials, seed) for seed in seeds]
    covered = statistics.mean(found.low <= truth <= found.high for found, _ in runs)
    widest = max(margin(found) for found, _ in runs)
    seconds = statistics.median(seconds for _, seconds in runs)
    cells = f"{q:g}", f"{truth:.6e}", f"{covered:.1%}", f"±{widest:.2%}", f"{1e3 * seconds:.0f} ms"
    return f"| {name} | {' | '.join(cells)} |"


def print_coverage(cases: list[tuple[str, float, Network]], seeds: int, trials: int) -> None:
    print(f"\n{seeds} seeds of {trials:,} trials each\n")
    print("| Network | q | Exact | Covered | Widest interval | A run |\n" + "|---" * 6 + "|")
    for number, (name, q, network) in enumerate(cases):
        # Each row has its own seeds, so that the rows are statistically independent.
        fresh = range(number * seeds, (number + 1) * seeds)
        print(coverage_row(name, q, network, fresh, trials), flush=True)


def harder_cases() -> list[tuple[str, float, Network]]:
    plain = dodecahedron(1e-3)
    whole = replace(plain, require="all", sinks=[node.id for node in plain.nodes[1:]])
    return [
        ("5x12 grid, side to side", 0.05, side_to_side(5, 12, 0.05)),
        ("ladder of 40 rungs", 1e-3, grid(2, 40, 1e-3)),
        ("dodecahedron, all nodes as sinks", 1e-3, whole),
        ("6x6 grid, R", 0.99, grid(6, 6, 0.99)),
    ]


def print_large_grids() -> None:
    print(f"\n| Grid | q | 1-R, from {TRIALS:,} trials | Interval | A run |\n" + "|---" * 5 + "|")
    for size, q in ((20, 0.1), (20, 1e-3), (20, 1e-6), (71, 1e-3)):
        found, seconds = simulate(grid(size, size, q), "rare-event", TRIALS, seed=1)
        cells = f"{q:g}", f"{found.value:.4e}", f"±{margin(found):.2%}", f"{seconds:.2f} s"
        print(f"| {size}x{size} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200)
    seeds = parser.parse_args().seeds
    gain = time_to_one_percent()
    print(
        f"To ±1%: rare-event {gain.rare_trials:,} trials in {gain.rare_seconds:.4f} s; crude "
        f"{gain.crude_trials:.3g} trials in {gain.crude_seconds:.3g} s; ratio {gain.ratio:.2g}"
    )
    usual = [("dodecahedron", q, dodecahedron(q)) for q in Q_VALUES]
    usual += [("6x6 grid", q, grid(6, 6, q)) for q in Q_VALUES]
    print_coverage(usual, seeds, TRIALS)
    print_coverage(harder_cases(), seeds, TRIALS // 10)
    print_large_grids()


if __name__ == "__main__":
    main()
