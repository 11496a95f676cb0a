"""Many different parts with proof tests and repairs, beside the same parts without tests."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import relcore
from benchmarks.rows import Row, agree, cost
from benchmarks.timing import measure
from relcore import Constant, Exponential, Link, Lognormal, Network, ProofTest, Weibull
from relcore.numerics.compiled import INTERPRET

PARTS, YEAR, MISSION = 200, 8760.0, 87_600.0
# The parts in each stage, the lives, the repairs and the tests.
CASES = [
    (1, "exponential", "exponential", "one interval"),
    (2, "exponential", "exponential", "four intervals"),
    (4, "exponential", "exponential", "four first tests"),
    (2, "exponential", "exponential", "200 first tests"),
    (2, "exponential", "constant", "four intervals"),
    (2, "exponential", "lognormal", "one interval"),
    (2, "Weibull", "lognormal", "four intervals"),
    (4, "Weibull", "constant", "four first tests"),
]


def stages(width: int, life: str, repair: str, tests: str) -> Network:
    """Stages in series, each of `width` parts in parallel."""
    random, links = np.random.default_rng(1), []
    for n in range(PARTS):
        scale, shape, time = random.uniform([2e5, 1.2, 4], [2e6, 2.5, 48]).tolist()
        lives = {"exponential": Exponential(mean=scale), "Weibull": Weibull(shape, scale)}
        repairs = {
            "exponential": Exponential(mean=time),
            "constant": Constant(time),
            "lognormal": Lognormal(math.log(time), 0.8),
        }
        schedules = {
            "one interval": ProofTest(YEAR),
            "four intervals": ProofTest(YEAR / (12, 4, 2, 1)[n // width % 4]),
            "four first tests": ProofTest(YEAR, YEAR * (n % 4 + 1) / 4),
            "200 first tests": ProofTest(YEAR, YEAR * (n + 1) / PARTS),
        }
        ends, test = (str(n // width), str(n // width + 1)), schedules.get(tests)
        links.append(Link(*ends, lives[life], id=f"p{n}", repair=repairs[repair], test=test))
    return Network(links=links, sources=["0"], sinks=[str(PARTS // width)])


def solve(*case: Any) -> Callable[[], Any]:
    """The long run and the mission. The answer is the mission's mean unavailability."""
    INTERPRET.set(False)  # Otherwise a kernel could be compiled during a timed run.
    model = stages(*case)

    def work() -> Any:
        result = relcore.availability(model, "exact", times=[MISSION], first_outage=False)
        return result.points[0].mean_unavailability

    return work


def without_repair_times(width: int, life: str, repair: str, tests: str) -> float:
    """The same mean, if a part is down only for its first failure since the last test.

    Repairs add a few percent to it. It also leaves out the later lives of a Weibull part.
    """
    times, down = (np.arange(20_000) + 0.5) * MISSION / 20_000, []
    for link in stages(width, life, repair, tests).links:
        assert link.life
        assert link.test
        passed = np.floor((times - link.test.start) / link.test.interval)
        last = np.maximum(link.test.start + passed * link.test.interval, 0)
        found = link.life.probabilities(last)[1] if life == "Weibull" else 0
        down.append(link.life.probabilities(times - last * (life != "Weibull"))[1] - found)
    return float(1 - (1 - np.reshape(down, (-1, width, times.size)).prod(1)).prod(0).mean())


def proof_tests() -> Iterator[Row]:
    for case in CASES:
        width, life, repair, tests = case
        tested, untested = measure((solve, *case), (solve, width, life, repair, ""), seconds=0)
        work = f"{PARTS} parts, {width} in a stage, {life} lives, {repair} repairs, {tests}"
        agree(
            work,
            tested.answer.value,
            without_repair_times(*case),
            0.2 if life == "Weibull" else 0.05,
        )
        ratio = tested.seconds / untested.seconds
        yield Row(work, cost(tested), f"without tests {cost(untested)}", ratio)
