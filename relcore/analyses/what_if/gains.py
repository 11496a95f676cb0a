"""`duplication_gains`: the parts, ranked by what a parallel copy or a cold spare would gain."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any, Literal, Unpack, overload

from relcore.analyses import requests
from relcore.analyses.measures.evaluator import Evaluator
from relcore.analyses.measures.registry import AnyMeasure, evaluator_for
from relcore.analyses.redundancy.duplication import on_beta_factors, on_common_causes
from relcore.analyses.redundancy.spares import ADDITIONS
from relcore.analyses.requests import RunOptions
from relcore.engines import arguments
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.networks import nesting
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.options import Addition, EngineName
from relcore.results.design import AvailabilityGain, CostGain, Gains, PartGain
from relcore.results.measures import Figure
from relcore.structure.expansion import expand
from relcore.wording import quoted_list
from relcore.work import CancelEvent, Progress, Work


@overload
def duplication_gains(
    model: Model,
    time: float | None = ...,
    *,
    adding: Addition = ...,
    measure: Literal["reliability"] = ...,
    **options: Unpack[RunOptions],
) -> Gains[PartGain]: ...
@overload
def duplication_gains(
    model: Model,
    time: float | None = ...,
    *,
    adding: Addition = ...,
    measure: Literal["availability"],
    **options: Unpack[RunOptions],
) -> Gains[AvailabilityGain]: ...
@overload
def duplication_gains(
    model: Model,
    time: float | None = ...,
    *,
    adding: Addition = ...,
    measure: Literal["cost"],
    **options: Unpack[RunOptions],
) -> Gains[CostGain]: ...
@overload
def duplication_gains(
    model: Model,
    time: float | None = ...,
    *,
    adding: Addition = ...,
    measure: AnyMeasure,
    **options: Unpack[RunOptions],
) -> Gains[Any]: ...
def duplication_gains(
    model: Model,
    time: float | None = None,
    *,
    adding: Addition = "copy",
    measure: AnyMeasure = "reliability",
    engine: EngineName = "auto",
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> Gains[Any]:
    """For each part, what `duplicate` would add to the reliability at a time, and to the MTTF.

    Parameters
    ----------
    model : Network
        The network or block diagram.
    time : float, optional
        By default the mission time.
    adding : {"copy", "spare"}
        With "spare", the gains are those of `add_spare`: a cold spare that always takes over.
    measure : {"reliability", "availability", "cost", "throughput"}
        Availability and cost are those of the long run, with repair, and take no `time`. By cost,
        the parts are ranked by the life-cycle cost, or without a mission time by the cost rate.
        Throughput is judged as by `throughput`: without repair if there is a `time`.
    engine : str
        "exact", "monte-carlo", or "auto", which is exact if the model is small enough.
    trials, seed, confidence, progress, cancel, executor, threads : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    Gains
        The parts, the one with the largest gain first. A common cause is not among them.

    Examples
    --------
    >>> import relcore
    >>> pump = relcore.Link("s", "t", relcore.Exponential(mean=1000), id="pump")
    >>> alone = relcore.Network(links=[pump], sources=["s"], sinks=["t"])
    >>> round(relcore.duplication_gains(alone, 100).components[0].mttf_gain.value, 3)
    500.0
    """
    evaluator = evaluator_for(measure).suited_to([model], time)
    network = arguments.checked_network(
        model, "Ranking the gains", method="what-if", measure=evaluator.measure
    )
    work = Work(progress, cancel, executor, threads)
    checks.one_of(adding, "adding", ADDITIONS)
    time = evaluator.checked_time(time, partial(arguments.time_or_mission, network, None))
    times = evaluator.times_to_solve(time)
    request = requests.checked_request(times, trials, seed, confidence, work)
    parts, on_left_out = _improvable_parts(network, adding)
    rows, exact, notes = evaluator.gains(network, parts, adding, time, engine, request)
    return Gains(
        **requests.heading(request, exact=exact),
        time=time,
        components=tuple(sorted(rows, key=_ranking(evaluator))),
        notes=(
            *notes,
            *on_common_causes(network, parts, adding),
            *on_beta_factors(network, parts),
            *on_left_out,
        ),
        _measure=evaluator.measure,
    )


def _improvable_parts(network: Network, adding: str) -> tuple[list[str], list[Note]]:
    """The parts that can get another unit, and a note on those that cannot.

    Multiple Greek letters and alpha factors hold only for the members that a group has now.
    """
    in_groups = {
        network._part_of(prefix + name): None
        for prefix, group in nesting.groups(network)
        if group.beta is None
        for name in group.members
    }
    detailed = network.detailed_parts.items() if adding == "spare" else ()
    capacities = expand(network).capacities if adding == "spare" else None
    shares = capacities.by_unit - capacities.units_for_demand.keys() if capacities else set()
    left_out = {
        "counted units that carry a share of the demand take spares only if all the flow passes "
        "through them": dict.fromkeys(sorted(shares)),
        "with one more unit, the common cause would need new MGL, alpha or phi factors": in_groups,
        "spares cannot be combined with failure modes or a test coverage": {
            name: None for name, part in detailed if part._has_several_events
        },
    }
    notes = [
        Note(f"No gain is given for {quoted_list(names)}: {why}.", "gain-not-given", parts=names)
        for why, names in left_out.items()
        if names
    ]
    parts = [name for name in network.parts if not any(name in x for x in left_out.values())]
    return parts, notes


def _ranking(evaluator: Evaluator) -> Callable[[Any], tuple[Any, ...]]:
    """The sort key that puts the largest improvement first.

    Gains are rounded, so that parts that are alike are listed in the order of their ids.
    """
    figures = [(evaluator.measure.figure(key), n) for key, n in evaluator.ranking_digits.items()]

    def rank(row: Any, figure: Figure, digits: int) -> float:
        gain = figure.gain(row)
        rounded = float(f"{gain.value:.{digits - 1}e}") if gain else 0.0
        return -rounded if figure.better == "higher" else rounded

    return lambda row: (*(rank(row, figure, digits) for figure, digits in figures), row.id)
