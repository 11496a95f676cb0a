"""`throughput`: how much of the demand gets through, and which parts lose the rest."""

from collections import defaultdict
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Literal

import numpy as np

from relcore.analyses import requests
from relcore.analyses.capacity.period import Period, checked_period
from relcore.analyses.model_notes import notes_with_repair, notes_without_repair
from relcore.analyses.repair.service_level import HOURS_IN_A_YEAR, hours_in
from relcore.engines import arguments, dispatch
from relcore.engines.contract import FlowFigures, Request
from relcore.engines.registry import engine_names, method_named, require
from relcore.engines.repair import choice
from relcore.engines.repair.proof_test_times import just_after
from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import scaled, shares_of_total, total
from relcore.options import EngineName
from relcore.results.capacity import FlowLevel, LostOutput, Throughput
from relcore.results.digits import format_number
from relcore.results.estimate import Estimate
from relcore.structure.expansion import expand
from relcore.work import CancelEvent, Progress, Work

_NO_YEAR = Note(
    "The amount not delivered in a year needs a model whose time unit is a time.",
    "no-time-unit",
    option="time_unit",
)
_IDLE_IN_SHORTFALL = Note(
    "The system counts as down whenever its demand is not met. So the working parts do not age "
    "during a shortfall, although some still carry flow.",
    "idle-in-shortfall",
    "warning",
    option="idle_when_down",
)


def throughput(
    model: Model,
    engine: EngineName = "auto",
    *,
    time: float | None = None,
    measure: Literal["reliability", "availability"] | None = None,
    by_part: bool = True,
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> Throughput:
    """The probability of each level of output, the delivered share, and the chance of a shortfall.

    The output is the maximum flow from the sources to the sinks, up to their demands.

    Parameters
    ----------
    model : Network
        At least one sink must have a `demand`. A node or link without a `capacity` has no limit.
    engine : {"auto", "exact", "monte-carlo"}
        "auto" is exact where that fits, and otherwise simulates.
    time : float, optional
        By default the mission time or, with repair, the long run.
    measure : {"reliability", "availability"}, optional
        Whether failed parts stay failed, or are repaired. By default they are repaired if the
        model is repairable and no `time` is given.
    by_part : bool
        False saves the work of each part's share of the lost output.
    trials, seed, confidence, progress, cancel, executor, threads : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    Throughput

    Examples
    --------
    >>> trains = relcore.Link("s", "t", relcore.Fixed(0.9), count=2, capacity=50)
    >>> nodes = [relcore.Node("s"), relcore.Node("t", demand=100)]
    >>> plant = relcore.Network(nodes=nodes, links=[trains], sources=["s"], sinks=["t"])
    >>> result = relcore.throughput(plant)
    >>> [(level.flow, round(level.probability.value, 9)) for level in result.levels]
    [(100.0, 0.81), (50.0, 0.18), (0.0, 0.01)]
    >>> round(result.delivered_share.value, 9)
    0.9
    """
    network = arguments.checked_network(model, "Throughput", method=None)
    arguments.check_lives_known(network)
    work = Work(progress, cancel, executor, threads)
    request = requests.checked_request([], trials, seed, confidence, work)
    request = replace(request, by_part=checks.boolean(by_part, "by_part"))
    checks.one_of(engine, "engine", engine_names("throughput"))
    check_has_demand(network)
    return solve_throughput(network, engine, checked_period(network, measure, time), request)


def check_has_demand(network: Network) -> None:
    if not network.demands:
        raise ModelError(
            "Throughput is measured against a demand, and no sink has one. Give a sink a 'demand', "
            "and give a 'capacity' to the nodes and links that limit the flow.",
            code="no-demand",
            parts=network.sinks,
        )


def solve_throughput(network: Network, engine: str, period: Period, request: Request) -> Throughput:
    """The request's own times are not used."""
    measure, time = period
    times = [] if time is None else [time]
    require(method_named("throughput", with_repair=measure.with_repair), network)
    if measure.with_repair:
        figures, exact = _with_repair(network, engine, time, request)
        on_model = (
            *[_IDLE_IN_SHORTFALL] * network.idle_when_down,
            *notes_with_repair(network, times, check_path=False),
        )
    else:
        figures, exact = dispatch.throughput(
            engine, network, replace(request, times=np.array(times))
        )
        on_model = notes_without_repair(network, check_path=False)
    flow = expand(network).graph.flow
    assert flow
    demand, at_best = flow.amount(flow.total), figures.best_flow
    has_year = time is None and hours_in(network.time_unit)
    notes = [*figures.notes, *[_NO_YEAR] * (time is None and not has_year)]
    if at_best < demand:
        text = (
            f"Even with every part working, only {format_number(at_best, 12)} of the demand of "
            f"{format_number(demand, 12)} gets through. No part is charged with that loss."
        )
        notes.append(Note(text, "demand-never-met", "warning"))
    return Throughput(
        **requests.heading(request, exact=exact),
        measure=measure.name,
        time=time,
        demand=demand,
        flow_unit=network.flow_unit,
        levels=tuple(FlowLevel(*level) for level in sorted(figures.levels, key=lambda x: -x[0])),
        shortfall=figures.shortfall,
        demand_met=figures.demand_met,
        delivered_share=figures.delivered_share,
        lost_share=figures.lost_share,
        mean_flow=scaled(figures.delivered_share, demand),
        not_delivered_per_year=(
            scaled(figures.lost_share, demand * HOURS_IN_A_YEAR) if has_year else None
        ),
        amount_unit=_amount_unit(network.flow_unit),
        lost_by_design=(demand - at_best) / demand,
        parts=_lost_by_part(network, figures.losses or {}),
        notes=(*notes, *on_model),
    )


def _with_repair(
    network: Network, engine: str, time: float | None, request: Request
) -> tuple[FlowFigures, bool]:
    """The figures with the notes of the methods, and whether they are exact."""
    if time == 0:  # No part has waited for a crew, or stood idle, yet.
        network = replace(network, crews=None, idle_when_down=False)
    times = np.array([] if time is None else [just_after(network, time)])
    chosen = choice.find(network, engine, replace(request, times=times), ["throughput"])
    figures, notes = chosen.findings.throughput, chosen.findings.notes
    if figures is None:
        raise LimitError(notes[0].text, code="no-exact-method", option="engine")
    return replace(figures, notes=tuple(dict.fromkeys((*notes, *figures.notes)))), chosen.exact


def _amount_unit(flow_unit: str) -> str:
    """The unit of a flow that lasts for an hour: "MW·h" for "MW", and "t" for "t/h"."""
    if flow_unit.endswith("/h"):
        return flow_unit.removesuffix("/h")
    return f"({flow_unit})·h" if "/" in flow_unit else flow_unit and f"{flow_unit}·h"


def _lost_by_part(network: Network, losses: Mapping[str, Estimate]) -> tuple[LostOutput, ...]:
    """The losses of a part's units and failure modes are added up."""
    terms, part_of = defaultdict(list), expand(network).part_of
    for name, loss in losses.items():
        terms[part_of.get(name, name)].append(loss)
    of_parts = {name: loss for name in terms if (loss := total(terms[name])).high}
    if not any(loss.value for loss in of_parts.values()):
        return ()
    rows = map(LostOutput, of_parts, shares_of_total([*of_parts.values()]), of_parts.values())
    # The shares are rounded, so that parts that are alike are listed in the order of their ids.
    return tuple(sorted(rows, key=lambda row: (-float(f"{row.share.value:.8e}"), row.id)))
