"""Importance for reliability: the exact solver, and the choice between it and a simulation."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from relcore.analyses import requests
from relcore.analyses.importance import noncoherent
from relcore.analyses.importance.grouped import grouped
from relcore.analyses.importance.ratios import (
    NO_FUSSELL_VESELY,
    ConditionalProbabilities,
    importance_measures,
)
from relcore.analyses.model_notes import notes_without_repair
from relcore.engines.contract import Request
from relcore.engines.exact import RELATIVE_ERROR, exact_system
from relcore.engines.registry import TABLE, not_taken
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.estimate import Estimate
from relcore.results.importance import Importance
from relcore.structure.bdd.build import TooLarge
from relcore.structure.cut_search import cut_set_failure_probabilities
from relcore.wording import format_count

# "auto" runs "rare-event" at each time at which fewer trials failed, unless such times are many.
_ENOUGH_FAILURES, _MOST_RARE_TIMES = 100, 8
_RARE_EVENT_CHOSEN = Note(
    "'auto' chose 'rare-event': the model is too large for 'exact', and failures are rare.",
    "engine-chosen",
    option="engine",
)
_CANNOT_HAVE_FAILED = Note(
    "The system cannot have failed by this time, so ratios to 1-R are undefined.",
    "ratios-undefined",
    option="time",
)


def reliability_importance(
    network: Network, engine: str, request: Request, by: str = "part"
) -> tuple[Importance, ...]:
    """The importance of each part, or each subsystem, at each of the request's times."""

    def solve(probed: Network) -> tuple[Importance, ...]:
        results = importance_measures(probed, _solve(probed, engine, request))
        return _with_rare_times(network, results, engine, request) if probed is network else results

    return grouped(network, by, solve, notes_without_repair)


def _with_rare_times(
    network: Network, results: tuple[Importance, ...], engine: str, request: Request
) -> tuple[Importance, ...]:
    """The results, with those of "rare-event" at the times at which too few trials failed."""
    is_rare = [
        not result.exact and result.unreliability.value * request.trials < _ENOUGH_FAILURES
        for result in results
    ]
    if (
        engine != "auto"
        or sum(is_rare) > _MOST_RARE_TIMES
        or not_taken(TABLE["rare-event"], network)
    ):
        return results
    return tuple(
        _by_rare_event(network, result, request) if rare else result
        for result, rare in zip(results, is_rare, strict=True)
    )


def _solve(network: Network, engine: str, request: Request) -> ConditionalProbabilities:
    if not network.is_coherent:
        return noncoherent.without_repair(network, engine, request)
    is_exact = requests.solves_exactly([network], engine, request.work)
    notes = notes_without_repair(network)
    if is_exact:
        return _after(notes, _exact(network, request))
    from relcore.analyses.importance.simulated import by_monte_carlo  # It imports SciPy.

    if engine == "auto":
        text = f"'auto' chose 'monte-carlo': {requests.why_simulated(network)}."
        notes = (Note(text, "engine-chosen", option="engine"), *notes)
    return _after(notes, by_monte_carlo(network, request))


def _by_rare_event(network: Network, crude: Importance, request: Request) -> Importance:
    """The result of "rare-event" at the time of `crude`, or `crude` if that engine cannot help."""
    from relcore.analyses.importance.simulated import by_rare_event

    if (solved := by_rare_event(network, crude.time, request)) is None:
        return crude
    notes = (_RARE_EVENT_CHOSEN, *notes_without_repair(network))
    return importance_measures(network, _after(notes, solved))[0]


def _after(notes: tuple[Note, ...], solved: ConditionalProbabilities) -> ConditionalProbabilities:
    """`solved` with these `notes` before its own, at every time."""
    return replace(solved, notes=[(*notes, *at_time) for at_time in solved.notes])


def _exact(network: Network, request: Request) -> ConditionalProbabilities:
    """From one pass down the BDD and one back, which also bounds its own rounding error."""
    system = exact_system(network)
    sensitivity = system.sensitivity(request.times, request.work)
    p, q = system.lives.probabilities(request.times)
    names, unreliability = system.graph.part_names, sensitivity.unreliability
    margins = np.multiply.outer([0, -1, 1], sensitivity.error)
    with np.errstate(all="ignore"):
        birnbaum = np.maximum(sensitivity.birnbaum + margins, 0)
        criticality = np.minimum(birnbaum * q / unreliability, 1)
        relative_increase = birnbaum * p / unreliability
    cut_set_failed = None
    with suppress(TooLarge):
        cut_set_failed = cut_set_failure_probabilities(system.graph, request.work, p, q)
    is_imprecise = sensitivity.error > RELATIVE_ERROR * sensitivity.birnbaum

    def notes_at(at: int) -> Iterator[Note]:
        if cut_set_failed is None:
            yield NO_FUSSELL_VESELY
        if imprecise := [names[part] for part in np.flatnonzero(is_imprecise[:, at])]:
            text = (
                f"The importance of {format_count(len(imprecise), 'part')} is so far below the "
                "system's unreliability that rounding error affects it. The intervals show the "
                "possible error."
            )
            yield Note(text, "rounding", parts=imprecise)
        if unreliability[at] == 0:
            yield _CANNOT_HAVE_FAILED

    return ConditionalProbabilities(
        heading=requests.heading(request, exact=True),
        part_names=names,
        times=request.times.tolist(),
        notes=[list(notes_at(at)) for at in range(request.times.size)],
        system=[Estimate.exactly(value) for value in unreliability],
        birnbaum=birnbaum,
        criticality=criticality,
        relative_increase=relative_increase,
        if_perfect=sensitivity.unreliability_if_perfect[None],
        cut_set_failed=cut_set_failed,
        has_interval=dict.fromkeys(("birnbaum", "criticality", "raw"), is_imprecise),
    )
