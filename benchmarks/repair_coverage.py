"""How often the repair simulation's 95% intervals contain the true value, and how wide they are.

python -m benchmarks.repair_coverage [maintained] [MODELS] [TRIALS] [FIRST]

The models are random. Their mean lives span six orders of magnitude, and so do their repair times,
so a model has both rare long outages and frequent short ones. The exact methods give the true
values. The word `maintained` selects models with planned stops, delays, hand-back and costs.
"""

import math
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

import relcore
from relcore import (
    Constant,
    Exponential,
    Fixed,
    Link,
    Lognormal,
    Maintenance,
    Network,
    Node,
    ProofTest,
    Weibull,
)

LIVES, REPAIRS, TIMES = (1e2, 1e8), (1e-2, 1e4), (1e2, 1e5)
COSTS, STOP_SHARES = (1e1, 1e5), (1e-4, 5e-2)
BRIDGE = ("sa", "sb", "ab", "at", "bt")


class Outcome(NamedTuple):
    kind: str
    figure: str
    true: float
    estimate: relcore.Estimate

    @property
    def covers(self) -> bool:
        """Whether the interval contains the true value, which is known to six digits."""
        return self.estimate.low * (1 - 1e-6) <= self.true <= self.estimate.high * (1 + 1e-6)

    @property
    def half_width(self) -> float:
        return (self.estimate.high - self.estimate.low) / 2 / self.true


def _between(random: Generator, ends: tuple[float, float]) -> float:
    return math.exp(random.uniform(*np.log(ends)))


def _exponential_part(random: Generator) -> dict[str, Any]:
    life, repair = _between(random, LIVES), _between(random, REPAIRS)
    return {"life": Exponential(mean=life), "repair": Exponential(mean=repair)}


def _general_part(random: Generator) -> dict[str, Any]:
    life, repair = _between(random, LIVES), _between(random, REPAIRS)
    lives = [Exponential(mean=life), Weibull(random.uniform(0.6, 4), life)]
    repairs = [Constant(repair), Lognormal(math.log(repair), random.uniform(0.2, 1.2))]
    return {"life": lives[random.integers(2)], "repair": repairs[random.integers(2)]}


def _mixed_part(random: Generator) -> dict[str, Any]:
    """A part that may have proof tests, or a fixed probability."""
    part, drawn = _exponential_part(random), random.random()
    if drawn < 0.25:
        return {"life": Fixed(unreliability=_between(random, (1e-7, 1e-1)))}
    if drawn < 0.6:
        return {"life": part["life"], "test": ProofTest(float(random.choice([730, 2190, 8760])))}
    return part


def _redundant_part(random: Generator) -> dict[str, Any]:
    part, drawn = _exponential_part(random), random.random()
    if drawn < 0.3:
        return part | {"count": 3, "needed": 2}
    if drawn < 0.7:
        different = _exponential_part(random) if drawn < 0.5 else {}
        switch, dormancy = random.choice([1, 0.99, 0.9999]), random.choice([0, 0.1])
        return part | {"spares": [relcore.Spare(**different, switch=switch, dormancy=dormancy)]}
    return part


def _with_costs(random: Generator, part: dict[str, Any], **plan: Any) -> dict[str, Any]:
    """The part with a cost of failure, and with maintenance if there is a `plan`."""
    part = part | {"failure_cost": _between(random, COSTS)}
    if plan:
        duration = plan["interval"] * _between(random, STOP_SHARES) * (random.random() < 0.8)
        part["maintenance"] = Maintenance(**plan, duration=duration, cost=_between(random, COSTS))
    return part


def _aged_part(random: Generator) -> dict[str, Any]:
    """A part that is mostly maintained by age, at a hundredth of its mean life or more."""
    part = _general_part(random)
    interval = part["life"].mean_time * _between(random, (0.01, 1.5))
    return _with_costs(random, part, **({"interval": interval} if random.random() < 0.7 else {}))


def _calendar_part(random: Generator) -> dict[str, Any]:
    """A part that mostly has stops on a calendar, and may have no repair or be staggered."""
    part, drawn = _general_part(random), random.random()
    if drawn < 0.3:
        return _with_costs(random, part)
    interval = float(random.choice([2190, 4380, 8760]))
    plan = {
        "basis": "calendar",
        "interval": interval,
        "first": interval * random.integers(1, 5) / 4,
    }
    if drawn < 0.5:
        part, plan = part | {"count": 3, "needed": 2}, plan | {"stagger": True}
    return _with_costs(random, {"life": part["life"]} if drawn > 0.85 else part, **plan)


def _delayed_part(random: Generator) -> dict[str, Any]:
    delay = _between(random, REPAIRS)
    delays = [Constant(delay), Exponential(mean=delay)]
    return _with_costs(random, _general_part(random) | {"delay": delays[random.integers(2)]})


def _handing_back(random: Generator) -> Network:
    """A part with one or two spares, and another beside it or in series. The chain stays small."""
    spares = [
        relcore.Spare(
            **_exponential_part(random),
            switch=random.choice([1, 0.99, 0.9999]),
            dormancy=random.choice([0, 0.1]),
        )
        for _ in range(random.integers(1, 3))
    ]
    first, second = (_with_costs(random, _exponential_part(random)) for _ in range(2))
    ends = ("st", "st") if random.random() < 0.5 else ("sm", "mt")
    links = [
        Link(*ends[0], id="p0", **first, spares=spares, hand_back=True),
        Link(*ends[1], id="p1", **second),
    ]
    return Network(links=links, sources=["s"], sinks=["t"], crews=int(random.integers(1, 4)))


def _diagram(random: Generator, part: Callable[[Generator], dict[str, Any]], size: int) -> Network:
    """Stages in series: single parts, parallel groups, two out of three, and bridges."""
    nodes, links, stage = [Node("0")], list[Link](), 0
    while len(links) < size:
        start, end, stage = str(stage), str(stage + 1), stage + 1
        shape = random.choice(["single", "parallel", "vote", "bridge"], p=[0.2, 0.5, 0.15, 0.15])
        pairs = [(start, end)] * {"single": 1, "vote": 3}.get(shape, random.integers(2, 5))
        if shape == "bridge":
            names = {"s": start, "t": end, "a": f"{end}a", "b": f"{end}b"}
            pairs = [(names[a], names[b]) for a, b in BRIDGE]
            nodes += [Node(names["a"]), Node(names["b"])]
        nodes.append(Node(end, vote=2 if shape == "vote" else None))
        # Half the groups are of identical parts, as in real designs.
        identical = part(random) if random.random() < 0.5 else None
        for ends in pairs:
            links.append(
                Link(*ends, id=f"p{len(links)}", directed=True, **(identical or part(random)))
            )
    return Network(nodes=nodes, links=links, sources=["0"], sinks=[str(stage)])


KINDS: dict[str, Callable[[Generator], Network]] = {
    "Any distributions": lambda random: _diagram(random, _general_part, 6),
    "Tests and fixed parts": lambda random: _diagram(random, _mixed_part, 5),
    "One or two crews": lambda random: replace(
        _diagram(random, _exponential_part, 3), crews=int(random.integers(1, 3))
    ),
    "Idle when down": lambda random: replace(
        _diagram(random, _exponential_part, 4), idle_when_down=True
    ),
    "Spares and counts": lambda random: _diagram(random, _redundant_part, 3),
}
MAINTAINED_KINDS: dict[str, Callable[[Generator], Network]] = {
    "Maintenance by age": lambda random: _diagram(random, _aged_part, 3),
    "Stops on a calendar": lambda random: _diagram(random, _calendar_part, 3),
    "Delays": lambda random: _diagram(random, _delayed_part, 4),
    "Hand-back with crews": _handing_back,
}


def random_model(seed: int, maintained: bool = False) -> tuple[str, Network, float]:
    """Its kind, the model, and a time to ask about."""
    kinds = MAINTAINED_KINDS if maintained else KINDS
    random, kind = np.random.default_rng(seed), list(kinds)[seed % len(kinds)]
    model, time = kinds[kind](random), _between(random, TIMES)
    if maintained:
        model = replace(model, downtime_cost=_between(random, COSTS))
    return kind, model, time


def _figures(model: Network, time: float, engine: str, **options: Any) -> dict[str, Any]:
    result = relcore.availability(model, engine, times=[time], **options)
    (point,), steady = result.points, result.steady
    return {
        "Long-run unavailability": steady.unavailability,
        "Outage frequency": steady.failure_frequency,
        "Unavailability at a time": point.unavailability,
        "Mean unavailability": point.mean_unavailability,
        "Expected outages": point.expected_failures,
        "Probability of an outage": point.unreliability,
        "Mean time to the first outage": result.mttff,
        "Planned unavailability": steady.planned_unavailability,
        "Unplanned unavailability": steady.unplanned_unavailability,
        "Planned outage frequency": steady.planned_outage_frequency,
        "Mean unplanned unavailability": point.mean_unplanned_unavailability,
        "Cost rate": steady.cost_rate,
        "Expected cost": point.expected_cost,
    }


def outcomes(seed: int, trials: int, maintained: bool = False) -> Iterator[Outcome]:
    """Every figure of one model that has an exact value above 0, and that the simulation gives."""
    kind, model, time = random_model(seed, maintained)
    options: dict[str, Any] = {"trials": trials, "seed": seed, "threads": 1}
    exact = _figures(model, time, "exact")
    options["first_outage"] = exact["Mean time to the first outage"] is not None
    for figure, estimate in _figures(model, time, "monte-carlo", **options).items():
        if estimate and exact[figure] and exact[figure].value > 0:
            yield Outcome(kind, figure, exact[figure].value, estimate)
    del options["first_outage"]
    with suppress(relcore.LimitError):
        parts = relcore.importance(model, measure="availability", engine="exact").components
        main = max(parts, key=lambda part: part.downtime_share)
        simulated = relcore.importance(
            model, measure="availability", engine="monte-carlo", **options
        )
        main_simulated = next(part for part in simulated.components if part.id == main.id)
        share = main_simulated.intervals.get(
            "downtime_share", relcore.Estimate.exactly(main_simulated.downtime_share)
        )
        if main.downtime_share > 0:
            yield Outcome(kind, "Largest share of the downtime", main.downtime_share, share)


def _row(name: str, results: list[Outcome]) -> str:
    widths = np.quantile([outcome.half_width for outcome in results], [0.5, 0.9])
    covered = np.mean([outcome.covers for outcome in results])
    return f"| {name} | {len(results)} | {covered:.1%} | ±{widths[0]:.1%} | ±{widths[1]:.1%} |"


def main(
    models: int = 150, trials: int = 1000, first: int = 1000, *, maintained: bool = False
) -> None:
    results = [
        outcome
        for seed in range(first, first + models)
        for outcome in outcomes(seed, trials, maintained)
    ]
    groups = defaultdict(list)
    for field in ("figure", "kind"):
        for outcome in results:
            groups[getattr(outcome, field)].append(outcome)
    print("| | Intervals | Covered | Median width | 90th percentile of the width |")
    print("|---|---|---|---|---|")
    for name, in_group in (*groups.items(), ("All", results)):
        print(_row(name, in_group))


if __name__ == "__main__":
    main(*map(int, filter(str.isdigit, sys.argv[1:])), maintained="maintained" in sys.argv)
