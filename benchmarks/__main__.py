"""Times relcore and other libraries (its peers) on the same work, and prints a Markdown table.

    python -m benchmarks [GROUP]...

It stops if the answers of two libraries disagree. Run it on an idle machine.
"""

import argparse
import os
import platform
import sys
from collections.abc import Iterator
from importlib.metadata import version

from benchmarks import (
    allocation,
    capacity,
    capacity_simulation,
    cold_start,
    crews,
    fitting,
    large_fits,
    long_trees,
    maintenance,
    ours,
    past_exact,
    peers,
    proof_tests,
    repair,
    repair_simulation,
    safety_function,
    sinks,
    uncertainty,
)
from benchmarks.rows import Row, agree, cost, faster
from benchmarks.timing import Timing, measure
from dashboard.formatting.digits import duration
from relcore import format_number

GRIDS_AND_BACKBONES = ("8x8", "10x10", "germany50", "ta2")
# From independent frontier searches.
GRIDS_AT_NINETY = {"12x12": 0.975661630270, "13x13": 0.975661630388}


def exact() -> Iterator[Row]:
    for name in GRIDS_AND_BACKBONES:
        us, them = measure((ours.exact, name), (peers.repyability_exact, name))
        agree(name, us.answer, them.answer, 1e-7)
        yield faster(f"Exact R and MTTF, {name}", us, them, "RePyability")


def curve() -> Iterator[Row]:
    for name in GRIDS_AND_BACKBONES:
        us, them = measure((ours.curve_again, name), (peers.repyability_curve_again, name))
        agree(name, us.answer, them.answer, 1e-9)
        yield faster(f"200-point curve again, {name}", us, them, "RePyability")


def large() -> Iterator[Row]:
    theirs = [(peers.graphillion, "K12", 0.3, order) for order in peers.GRAPHILLION_ORDERS]
    us, *timings = measure((ours.fixed, "K12", 0.3), *theirs)
    runs = dict(zip(peers.GRAPHILLION_ORDERS, timings, strict=True))
    order = min(runs, key=lambda order: runs[order].seconds)
    agree("K12", us.answer, runs[order].answer, 1e-9)
    yield faster("Exact R, K12", us, runs[order], f"Graphillion ({order})")
    for name, reliability in GRIDS_AT_NINETY.items():
        (us,) = measure((ours.fixed, name, 0.9), seconds=0)
        agree(name, us.answer, reliability, 1e-11)
        yield Row(f"Exact R, {name}", cost(us), "", None)
        (us,) = measure((ours.exact, name), seconds=0)
        if us.megabytes > 2000:
            sys.exit(f"{name}: 'exact' took {us.megabytes:,.0f} MB, and should take under 2 GB")
        yield Row(f"Exact R and MTTF, {name}", cost(us), "", None)
    for name in ("14x14", "20x20", "71x71", "K20"):
        (us,) = measure((ours.refusal, name), seconds=0)
        if us.answer is not None:
            sys.exit(f"{name}: 'exact' was expected to refuse it")
        yield Row(f"`exact` gives up on {name}", cost(us), "", None)


def simulation() -> Iterator[Row]:
    def rate(timing: Timing, trials: int) -> str:
        return f"{format_number(trials / timing.seconds, 3)}/s, {timing.megabytes:,.0f} MB"

    for name, trials in (("bridge", 8_000_000), ("8x8", 500_000), ("germany50", 500_000)):
        few = trials // 50
        threaded = ((ours.simulate, name, trials, threads) for threads in (1, 2))
        one, two, them = measure(*threaded, (peers.repyability_simulate, name, few), seconds=30)
        mean, error = them.answer
        agree(name, two.answer.value, mean, 4 * error / mean)
        agree(name, two.answer.value, one.answer.value, 0)
        ratio = 50 * them.seconds / one.seconds
        work, other = f"Lifetimes, {name}", f"RePyability {rate(them, few)}"
        yield Row(f"{work}, one thread", rate(one, trials), other, ratio)
        ratio = one.seconds / two.seconds
        yield Row(f"{work}, two threads", rate(two, trials), "one thread", ratio)


def importance() -> Iterator[Row]:
    for name in GRIDS_AND_BACKBONES:
        us, one = measure((ours.all_importances, name), (ours.one_evaluation, name))
        agree(name, us.answer, one.answer, 1e-12)
        ratio, other = us.seconds / one.seconds, f"one evaluation {cost(one)}"
        yield Row(f"All importances, {name}", cost(us), other, ratio)


def rare() -> Iterator[Row]:
    from benchmarks.rare_event import time_to_one_percent

    gain = time_to_one_percent()
    times = duration(gain.rare_seconds), f"crude {duration(gain.crude_seconds)}"
    yield Row("Dodecahedron, q = 1e-3, to ±1%", *times, gain.ratio)


def growth() -> Iterator[Row]:
    trials = [(ours.simulate, "8x8", count, 2) for count in (500_000, 5_000_000)]
    ladders = [(ours.exact, f"2x{rungs}") for rungs in (100, 1000, 10_000)]
    few, many = measure(*trials, seconds=20)
    short, medium, long = measure(*ladders, seconds=30)
    for work, before, after in (
        ("Ten times the trials, 8x8", few, many),
        ("A ladder of 1,000 rungs, against 100", short, medium),
        ("A ladder of 10,000 rungs, against 1,000", medium, long),
    ):
        ratio = after.seconds / before.seconds
        yield Row(work, cost(after), f"a tenth of the size: {cost(before)}", ratio)


def page() -> Iterator[Row]:
    from benchmarks.page import edit_to_chart, launch_to_chart
    from tests.support.server import chromium

    with chromium() as browser:
        for timing in (*edit_to_chart(browser), launch_to_chart(browser)):
            times = duration(timing.ours), f"one-chart app {duration(timing.baseline)}"
            yield Row(timing.work.capitalize(), *times, timing.ratio)


GROUPS = {
    group.__name__: group
    for group in (
        exact,
        curve,
        large,
        simulation,
        importance,
        rare,
        growth,
        page,
        cold_start.cold_start,
        past_exact.bounds,
        past_exact.bounds_peers,
        past_exact.largest_grids,
        past_exact.long_networks,
        long_trees.long_trees,
        repair.repair,
        proof_tests.proof_tests,
        maintenance.maintenance,
        repair_simulation.repair_histories,
        repair_simulation.first_outage,
        repair_simulation.many_parts_with_crews,
        crews.crews,
        capacity_simulation.capacity_simulation,
        capacity.capacity,
        capacity.capacity_grids,
        sinks.sinks,
        safety_function.safety_function,
        allocation.allocation,
        uncertainty.band_coverage,
        uncertainty.band_cost,
        large_fits.large_fits,
        fitting.fit_coverage,
        fitting.poor_fit_warnings,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)}")
    chosen = parser.parse_args().groups or list(GROUPS)
    if unknown := set(chosen) - set(GROUPS):
        parser.error(f"no group {', '.join(unknown)}")
    packages = ", ".join(f"{p} {version(p)}" for p in ("numba", "repyability", "graphillion"))
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, {packages}\n")
    print("| Work | relcore | Against | Ratio |\n|---|---|---|---|")
    for name in chosen:
        for row in GROUPS[name]():
            print(row, flush=True)


if __name__ == "__main__":
    main()
