"""How often the `hazard` engine's 95% intervals contain the true value, over many seeds.

    python -m benchmarks.hazard_coverage [--seeds 1000]

The rows "sampled" do not use the exact variance, so they show the intervals of large networks.
"""

import argparse
import statistics

import relcore
from relcore import Fixed, Link, Network
from relcore.engines.hazard import variance as hazard_variance
from tests.support.networks import bridge, from_pairs, grid, reference, with_every_life

_EITHER_OR_BOTH = [Link("s", "t", Fixed(1)), Link("s", "a", Fixed(1)), Link("a", "t", Fixed(1))]
NETWORKS = {
    "cuts {1,2}, {1,3}": Network(links=_EITHER_OR_BOTH, sources=["s"], sinks=["t"]),
    "two in series": from_pairs(["sa", "at"]),
    "bridge": bridge(),
    "triangle": reference("jun-triangle"),
    "3x3 grid": grid(3),
}
FAILURE_PROBABILITIES = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.5, 0.999)


def coverage(network: Network, seeds: int) -> str:
    """The coverage, and in brackets the median half-width relative to the smaller of R and 1-R."""
    exact = relcore.analyze(network, "states").points[0]
    side = "reliability" if exact.reliability.value < 0.5 else "unreliability"
    truth = getattr(exact, side).value
    runs = (relcore.analyze(network, "hazard", seed=seed, threads=1) for seed in range(seeds))
    found = [getattr(run.points[0], side) for run in runs]
    covered = sum(estimate.low <= truth <= estimate.high for estimate in found)
    width = statistics.median(estimate.high - estimate.low for estimate in found) / 2 / truth
    return f"{covered / seeds:.1%} ({width:.0e})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1000)
    seeds = parser.parse_args().seeds
    print("network | variance |", " | ".join(f"q = {q:g}" for q in FAILURE_PROBABILITIES))
    for variance, effort in (("exact", hazard_variance.MAX_EFFORT.get()), ("sampled", 0)):
        hazard_variance.MAX_EFFORT.set(effort)
        for name, network in NETWORKS.items():
            lives = (Fixed(unreliability=q) for q in FAILURE_PROBABILITIES)
            cells = [coverage(with_every_life(network, life), seeds) for life in lives]
            print(name, variance, *cells, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
