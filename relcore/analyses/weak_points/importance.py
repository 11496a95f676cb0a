"""Which parts matter most: Birnbaum, criticality, and risk achievement and reduction worth."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor

import numpy as np

from relcore.analyses import requests
from relcore.analyses.model_notes import model_notes
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.engines.exact import RELATIVE_ERROR, ExactSystem
from relcore.model.kinds import Model
from relcore.model.network import Network
from relcore.results.estimate import Estimate
from relcore.results.importance import Importance, PartImportance
from relcore.work import CancelEvent, Progress, Work

_Found = tuple[Estimate, dict[str, PartImportance], list[str]]


def importance(
    model: Model,
    time: float | None = None,
    *,
    engine: str = "auto",
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> Importance:
    """Every part's importance at `time`, or else at the mission time.

    `engine` is "exact", "monte-carlo", or "auto" for the first where it fits.
    """
    network = arguments.checked_network(model, "Importance")
    return importance_over_time(
        network,
        [arguments.time_or_mission(network, time)],
        engine=engine,
        trials=trials,
        seed=seed,
        confidence=confidence,
        progress=progress,
        cancel=cancel,
        executor=executor,
        threads=threads,
    )[0]


def importance_over_time(
    model: Model,
    times: Iterable[float],
    *,
    engine: str = "auto",
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> tuple[Importance, ...]:
    """`importance` at each of `times`; a simulation uses one set of trials for all."""
    network = arguments.checked_network(model, "Importance")
    work = Work(progress, cancel, executor, threads)
    request = requests.checked_request(times, trials, seed, confidence, work)
    exact, notes = requests.solves_exactly([network], engine, work), list(model_notes(network))
    if exact:
        found = _exactly(network, request)
    else:
        from relcore.analyses.weak_points.sampled_importance import sampled_importance

        found = sampled_importance(network, request)
        if engine == "auto":
            notes.insert(0, "'auto' chose 'monte-carlo': the model is too large for 'exact'.")
    return tuple(
        Importance(
            **requests.heading(request, exact=exact),
            time=time,
            unreliability=unreliability,
            components=tuple(parts[name] for name in network.parts),
            notes=(*notes, *own_notes),
        )
        for time, (unreliability, parts, own_notes) in zip(
            request.times.tolist(), found, strict=True
        )
    )


def _exactly(network: Network, request: Request) -> Iterator[_Found]:
    system = ExactSystem(network)
    found = system.sensitivity(request.times, request.work)
    p, q = system.lives.probabilities(request.times)
    total = found.unreliability
    with np.errstate(all="ignore"):
        # [measure, (value, low, high), part, time]. Q with a part failed is Q + p x Birnbaum.
        birnbaum = np.maximum(found.birnbaum + np.multiply.outer([0, -1, 1], found.error), 0)
        criticality = np.minimum(birnbaum * q / total, 1)
        ranges = np.array([birnbaum, criticality, 1 + birnbaum * p / total])
        rrw = np.maximum(total / found.unreliability_if_perfect, 1)
    blurred = found.error > RELATIVE_ERROR * found.birnbaum
    for at in range(request.times.size):
        columns = (*ranges[:, 0, :, at].tolist(), rrw[:, at].tolist())
        intervals: list[dict[str, Estimate]] = [{} for _ in system.graph.part_names]
        for part in np.flatnonzero(blurred[:, at]):
            bounds = (Estimate(*row) for row in ranges[:, :, part, at].tolist())
            intervals[part] = dict(zip(("birnbaum", "criticality", "raw"), bounds, strict=True))
        parts = map(PartImportance, system.graph.part_names, *columns, intervals)
        notes = []
        if blurred[:, at].any():
            notes.append(
                f"The importance of {blurred[:, at].sum():,} parts is so far below the system's "
                "unreliability that rounding blurs it; their intervals say by how much."
            )
        if total[at] == 0:
            notes.append(
                "The system cannot have failed by this time, so ratios to 1-R are undefined."
            )
        yield Estimate.exactly(total[at]), {part.id: part for part in parts}, notes
