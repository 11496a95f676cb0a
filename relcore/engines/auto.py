"""Choosing an engine: `exact` where it fits, else the simulation that suits the question.

The choice depends on the model and the request alone, never on the clock, so it repeats.
"""

from dataclasses import replace

from relcore.engines.contract import Request, Solution
from relcore.engines.notes import not_on_mttf
from relcore.engines.registry import TABLE, Engine
from relcore.errors import LimitError
from relcore.model.kinds import Model
from relcore.model.network import Network

_RARE = 0.01
_ENOUGH_FAILURES = 100
_FEW_TIMES = 4


def solve(model: Model, request: Request) -> tuple[Engine, Solution]:
    """The engine chosen, and its solution with a note that says why."""
    try:
        return _chosen("exact", "the model fits its budget", TABLE["exact"].solve(model, request))
    except LimitError:
        why = "the model is too large for 'exact'"
    crude = TABLE["monte-carlo"].solve(model, request)
    if not isinstance(model, Network) or not _failures_are_rare(crude, model, request):
        return _chosen("monte-carlo", why, crude)

    from relcore.engines.rare_event import engine as rare_event

    if not rare_event.is_affordable(model, request):
        why += ". Few trials failed; 'rare-event' would be more precise, but slow on this model"
        return _chosen("monte-carlo", why, crude)
    try:
        rare = rare_event.solve(model, replace(request, mttf=False))
    except LimitError:
        return _chosen("monte-carlo", f"{why} and for 'rare-event'", crude)
    notes = [*not_on_mttf(rare.notes), *crude.notes]
    if model.is_timed:
        notes.append("MTTF and B-lives come from as many 'monte-carlo' trials.")
    both = replace(crude, points=rare.points, notes=tuple(notes))
    return _chosen("rare-event", f"{why} and failures are rare", both)


def _failures_are_rare(crude: Solution, network: Network, request: Request) -> bool:
    """Whether too few trials failed. Every curve starts so, so judge a curve by its end."""
    shares = [p.unreliability.value for p in crude.points if p.time > 0 or not network.is_timed]
    if not shares:
        return False
    share = min(shares) if len(shares) <= _FEW_TIMES else max(shares)
    return share < _RARE and share * request.trials < _ENOUGH_FAILURES


def _chosen(name: str, why: str, solution: Solution) -> tuple[Engine, Solution]:
    note = f"'auto' chose '{name}': {why}."
    return TABLE[name], replace(solution, notes=(note, *solution.notes))
