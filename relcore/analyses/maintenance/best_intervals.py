"""`best_intervals`: the maintenance intervals of least running cost, or of least downtime."""

import math
from collections.abc import Iterable

from relcore.analyses.maintenance.plans import Plans, with_intervals
from relcore.analyses.maintenance.search import PlanSearch, bands
from relcore.analyses.model_notes import notes_with_repair
from relcore.analyses.redundancy.costs import check_running_costs
from relcore.analyses.uncertainty.propagation import checked_draws
from relcore.engines import arguments
from relcore.errors import Declined, LimitError, ModelError
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.networks.network import Network
from relcore.options import IntervalMeasure
from relcore.results.estimate import Estimate
from relcore.results.maintenance import BestIntervals
from relcore.work import CancelEvent, Progress, Work


def best_intervals(
    model: Model,
    measure: IntervalMeasure = "cost",
    *,
    parts: Iterable[str] | str | None = None,
    uncertainty: bool = True,
    draws: int = 200,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> BestIntervals:
    """The maintenance intervals that give the whole system its best long-run figure.

    Each stop keeps its basis, its duration and its cost, and a first stop moves in proportion to
    its interval. The search needs exact figures, so it refuses crews that can be busy, idling, and
    maintained parts with spares. `interval_curve` simulates those.

    Parameters
    ----------
    model : Network
    measure : {"cost", "availability"}
        Whether to find the least running cost, or the least unavailability.
    parts : str or iterable of str, optional
        The parts whose intervals may change; by default, all that have `maintenance`.
    uncertainty : bool
        If any life is fitted or has an error factor, the search is repeated for each draw, to
        give a band for each interval. False saves that work.
    draws : int
        How many draws. With stops on a calendar, only 40 are made. Without a `seed`, every call
        makes the same draws.
    seed, confidence, progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    BestIntervals

    Examples
    --------
    >>> life, stop = relcore.Weibull(2.5, 1000), relcore.Maintenance(1000, cost=1)
    >>> belt = relcore.Link(
    ...     "s", "t", life, id="belt", repair=relcore.Constant(0), maintenance=stop, failure_cost=5
    ... )
    >>> relcore.best_intervals(relcore.Network(links=[belt], sources=["s"], sinks=["t"])).intervals
    {'belt': 493.047}
    """
    network = arguments.checked_network(model, "The search for maintenance intervals")
    by_cost = checks.one_of(measure, "measure", ("cost", "availability")) == "cost"
    plans = Plans(network, maintained_parts(network, parts), by_cost, Work(progress, cancel))
    if by_cost:
        check_running_costs(network)
    count, level = checked_draws(draws), arguments.checked_confidence(confidence)
    seed = arguments.seed_or_drawn(seed or 0)
    try:
        before = plans.solve(plans.present, importance=True)
        best = (search := PlanSearch(plans)).best()
        after = plans.solve(best)
    except Declined as reason:
        raise LimitError(
            f"The search for intervals needs exact figures, and there are none: {reason}. Sweep "
            "'maintenance_interval' instead, which simulates.",
            code="no-exact-method",
        ) from None
    moved, on_bands = bands(plans, search, best, count, seed, level) if uncertainty else ({}, [])
    has_costs, improved = network.has_running_costs, with_intervals(network, best, plans.stops)
    return BestIntervals(
        measure=measure,
        intervals={name: None if x == math.inf else x for name, x in best.items()},
        cost_rate=Estimate.exactly(after.cost_rate) if has_costs else None,
        unavailability=Estimate.exactly(after.unavailability),
        current_intervals=plans.present,
        current_cost_rate=Estimate.exactly(before.cost_rate) if has_costs else None,
        current_unavailability=Estimate.exactly(before.unavailability),
        uncertainty=moved,
        notes=(*search.notes(best), *on_bands, *notes_with_repair(improved)),
        _network=network,
        _build=with_intervals,
    )


def maintained_parts(network: Network, parts: object) -> list[str]:
    """The parts that the caller has named, or else all that have maintenance."""
    if parts is None:
        if names := [name for name, part in network.detailed_parts.items() if part.maintenance]:
            return names
        raise ModelError(
            "No part has maintenance, so there is no interval to find. Give a part a planned stop "
            "with any interval, and with its duration and cost.",
            code="no-maintenance",
        )
    if not (names := [checks.text(name, "parts") for name in checks.several(parts)]):
        raise ModelError("'parts' is empty: name some, or leave it out to search them all.")
    return names
