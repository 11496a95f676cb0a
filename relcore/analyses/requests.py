"""What the analyses share: their checked request, their heading, and the choice of engine."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, TypedDict

from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.engines.dispatch import advising, check_taken
from relcore.engines.exact import exact_system
from relcore.engines.registry import TABLE, engine_names, not_taken
from relcore.errors import LimitError
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.options import EngineName
from relcore.work import CancelEvent, Progress, Work


class RunOptions(TypedDict, total=False):
    """The arguments that say how an analysis runs, so that its overloads need not list them."""

    engine: EngineName
    trials: int
    seed: int | None
    confidence: float
    progress: Progress | None
    cancel: CancelEvent | None
    executor: Executor | None
    threads: int | None


def checked_request(
    times: object, trials: object, seed: object, confidence: object, work: Work
) -> Request:
    """A request from the caller's arguments. Without a seed, one is drawn."""
    return Request(
        times=arguments.checked_times(times),
        trials=arguments.checked_trials(trials),
        seed=arguments.seed_or_drawn(seed),
        confidence=arguments.checked_confidence(confidence),
        work=work,
    )


def run_options(request: Request) -> dict[str, Any]:
    """The keyword arguments that pass the request's settings on to a public function."""
    sampling = {name: getattr(request, name) for name in ("trials", "seed", "confidence")}
    return sampling | vars(request.work)


def step_of(work: Work, done: int, steps: int, stage: str) -> Work:
    """The work on one step, whose progress counts towards that of all `steps`."""
    return replace(work, progress=lambda share, _: work.report((done + share) / steps, stage))


def solves_exactly(networks: Iterable[Network], engine: str, work: Work) -> bool:
    """Whether `engine` resolves to 'exact' for all of `networks`. This builds their diagrams."""
    checks.one_of(engine, "engine", engine_names("importance"))
    if engine != "auto" and not TABLE[engine].exact:
        return False
    for network in networks:
        try:
            check_taken(TABLE["exact"], network)
            exact_system(network).structure(work)
        except LimitError:
            if engine == "auto":
                return False
            with advising(engine, network, work, "importance"):
                raise
    return True


def why_simulated(network: Network) -> str:
    if lacking := not_taken(TABLE["exact"], network):
        return f"'exact' does not take {lacking}"
    return "the model is too large for 'exact'"


def heading(
    request: Request, *, exact: bool, engine: str | None = None, guaranteed: bool = False
) -> dict[str, Any]:
    """The fields of a result that say how it was found.

    By default the engine is "exact" or "monte-carlo", as `exact` says. Bounds that are
    `guaranteed` are not exact, but have no trials, seed or confidence level either.
    """
    is_simulated = not (exact or guaranteed)
    return {
        "engine": engine or ("exact" if exact else "monte-carlo"),
        "exact": exact,
        "trials": request.trials if is_simulated else None,
        "seed": request.seed if is_simulated else None,
        "confidence": request.confidence if is_simulated else None,
    }
