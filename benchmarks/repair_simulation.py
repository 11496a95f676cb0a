"""The event simulation of repaired systems: its speed against RePyability, and how it scales."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import relcore
from benchmarks import repair
from benchmarks.rows import Row, agree, faster
from benchmarks.timing import measure
from dashboard.formatting.digits import duration
from relcore.engines.contract import Request
from relcore.engines.repair.simulation import runs
from relcore.engines.repair.simulation.accumulators import DOWN
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.work import Work

YEAR, HISTORIES = 8760.0, 10_000
DATA_CENTRE = Path(__file__).parents[1] / "sample_networks/data-centre-power.json"
# The histories up to the first outage that the default budget allows for the data centre.
WHOLE_HISTORIES = 3500
# The parts in parallel in each stage of a series, and whether they age.
LARGE = {
    "exponential parts in series": (1, False),
    "exponential parts in pairs": (2, False),
    "ageing parts in pairs": (2, True),
    "ageing parts in stages of four": (4, True),
}


def ours(name: str) -> Callable[[], Any]:
    model = repair.network(name, alike=False)
    options: dict[str, Any] = {"long_run": False, "trials": HISTORIES, "threads": 1, "seed": 1}

    def work() -> Any:
        result = relcore.availability(model, "monte-carlo", times=[YEAR], **options)
        return result.points[0].mean_unavailability

    return work


def peer(name: str) -> Callable[[], Any]:
    diagram = repair.peer_diagram(name, alike=False)()
    options = {"engine": "numba", "control_variate": False, "conditional": False, "seed": 1}

    def work() -> Any:
        result = diagram.availability(YEAR, mc_samples=HISTORIES, **options)
        shares = 1 - np.asarray(result.uptimes) / YEAR
        return shares.mean(), shares.std() / math.sqrt(HISTORIES)

    return work


def repair_histories() -> Iterator[Row]:
    for name in repair.DIAGRAMS:
        us, them = measure((ours, name), (peer, name))
        mean, error = them.answer
        agree(name, us.answer.value, mean, 4 * math.sqrt(2) * error / mean)
        yield faster(f"{HISTORIES:,} histories, {name}, one thread", us, them, "RePyability")


def default_answer() -> Callable[[], Any]:
    model = relcore.load(DATA_CENTRE)
    return lambda: relcore.availability(model, seed=1, threads=1).mttff


def whole_histories() -> Callable[[], Any]:
    model = SimulationModel.of_network(relcore.load(DATA_CENTRE), 2)
    settings = RunSettings(times=np.array([np.inf]), until_outage=True)
    request = Request(times=settings.times, work=Work(threads=1))

    def work() -> Any:
        first = runs.run_pilot(model, settings, request)
        totals = runs.extend_run(model, settings, request, first, WHOLE_HISTORIES)
        return totals.figures[DOWN, 0].estimate(0.95)

    return work


def first_outage() -> Iterator[Row]:
    us, them = measure((default_answer,), (whole_histories,), seconds=0)
    agree("The first outage", us.answer.value, them.answer.value, 4 / math.sqrt(WHOLE_HISTORIES))
    ours, theirs = (_half_width(timing.answer) for timing in (us, them))
    if ours > theirs:
        sys.exit(f"The first outage: ±{ours:.1%} is wider than ±{theirs:.1%}")
    work = f"The data centre's default `availability`, first outage to ±{ours:.1%}"
    yield faster(work, us, them, f"whole histories alone, to ±{theirs:.1%},")


def _half_width(estimate: relcore.Estimate) -> float:
    return (estimate.high - estimate.low) / 2 / estimate.value


def with_two_crews(parts: int, in_stage: int, *, ageing: bool) -> relcore.Network:
    """Stages in series, of parts that all differ."""
    random, links = np.random.default_rng(1), []
    for number in range(parts):
        life, repair, stage = random.uniform(5e4, 2e5), random.uniform(4, 24), number // in_stage
        link = relcore.Link(
            str(stage),
            str(stage + 1),
            relcore.Weibull(random.uniform(1, 2.5), life)
            if ageing
            else relcore.Exponential(mean=life),
            id=f"p{number}",
            repair=relcore.Lognormal(math.log(repair), 0.5)
            if ageing
            else relcore.Exponential(mean=repair),
        )
        links.append(link)
    sink = str(parts // in_stage)
    return relcore.Network(links=links, sources=["0"], sinks=[sink], crews=2, mission_time=YEAR)


def _answer_once(model: relcore.Network) -> tuple[float, str]:
    """The processor time of the default `availability`, and a cell with that and its precision."""
    start = time.process_time()
    steady = relcore.availability(model, seed=1).steady
    seconds, down = time.process_time() - start, steady.unavailability
    unlimited = relcore.availability(
        replace(model, crews=None), "exact", times=[], first_outage=False
    )
    assert down is not None
    assert unlimited.steady.unavailability is not None
    # Waiting for a crew can only add to the unavailability, and the crews are seldom both busy.
    least = unlimited.steady.unavailability.value
    if not (least <= 1.02 * down.high and down.low <= 10 * least):
        sys.exit(f"{len(model.parts)} parts: {down} disagrees with {least} for unlimited crews")
    return seconds, f"{duration(seconds)}, U to ±{_half_width(down):.1%}"


def many_parts_with_crews() -> Iterator[Row]:
    """Each model is answered once, because that takes many seconds."""
    _answer_once(with_two_crews(4, 2, ageing=True))
    for name, (in_stage, ageing) in LARGE.items():
        (few, of_few), (many, of_many) = (
            _answer_once(with_two_crews(parts, in_stage, ageing=ageing)) for parts in (200, 2000)
        )
        yield Row(f"2,000 {name}, two crews", of_many, f"200 parts: {of_few}", many / few)
