"""relcore's side of each comparison. Exact runs start with no structure cached."""

import sys
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any

import numpy as np

import relcore
from benchmarks.instances import SCALE, SHAPE, instance
from benchmarks.timing import FirstCall
from relcore.engines.exact import ExactSystem
from relcore.numerics.compiled import INTERPRET
from relcore.structure import structure_function
from relcore.structure.reduction.relevance import parts_on_no_path
from relcore.work import Work

TIME = 300.0
CURVE = np.linspace(0, 1500, 200)


def forget_structures() -> None:
    structure_function.forget_structures()
    parts_on_no_path.cache_clear()


def first_call(make: Callable[[], Any], call: Callable[[Any], Any], with_making: bool) -> FirstCall:
    """Each run starts with every cache of relcore empty, and with its compiled code loaded."""
    INTERPRET.set(False)  # The first few runs of a process would be interpreted.
    call(make())
    modules = [vars(module) for name, module in sys.modules.items() if name.startswith("relcore")]
    caches = {x for names in modules for x in names.values() if hasattr(x, "cache_clear")}

    def reset() -> None:
        forget_structures()
        for cache in caches:
            cache.cache_clear()

    return FirstCall(make, call, with_making, reset)


def exact(name: str) -> Callable[[], Any]:
    rows = instance(name)
    lives = rows.lives()

    def work() -> Any:
        forget_structures()
        result = relcore.analyze(rows.network(lives), "exact", times=[TIME])
        return result.points[0].reliability.value, result.mttf and result.mttf.value

    return work


def fixed(name: str, p: float) -> Callable[[], Any]:
    rows = instance(name)
    lives = dict.fromkeys(rows.links, relcore.Fixed(p))

    def work() -> Any:
        forget_structures()
        return relcore.analyze(rows.network(lives), "exact").points[0].reliability.value

    return work


def curve_again(name: str) -> Callable[[], Any]:
    """Change the life of one link, and compute the curve again."""
    network, edits = instance(name).network(), count()

    def work() -> Any:
        changed = network.with_lives(
            {min(network.parts): relcore.Weibull(SHAPE, SCALE + next(edits))}
        )
        result = relcore.analyze(changed, "exact", times=CURVE, mttf=False)
        return [point.reliability.value for point in result.points]

    return work


def simulate(name: str, trials: int, threads: int | None) -> Callable[[], Any]:
    network = instance(name).network()

    def work() -> Any:
        options: dict[str, Any] = {"trials": trials, "seed": 1, "confidence": 0.9999}
        return relcore.analyze(
            network, "monte-carlo", times=[TIME], threads=threads, **options
        ).mttf

    return work


def one_evaluation(name: str) -> Callable[[], Any]:
    """R and 1-R at one time, on a diagram already built."""
    network = instance(name).network()
    return lambda: ExactSystem(network).probabilities(np.array([TIME]), Work())[1][0]


def all_importances(name: str) -> Callable[[], Any]:
    network = instance(name).network()
    return lambda: relcore.importance(network, TIME).unreliability.value


def refusal(name: str) -> Callable[[], Any]:
    network = instance(name).network()

    def work() -> Any:
        forget_structures()
        with suppress(relcore.LimitError):
            return relcore.analyze(network, "exact", times=[TIME])

    return work
