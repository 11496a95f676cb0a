"""`compare`: named designs side by side, each with its differences from the first."""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import Any, Literal, Unpack, overload

from relcore.analyses import requests
from relcore.analyses.measures.evaluator import EvaluatedDesign, Evaluator, make_row, with_suffix
from relcore.analyses.measures.registry import AnyMeasure, evaluator_for
from relcore.analyses.redundancy import costs
from relcore.analyses.requests import RunOptions
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.errors import ModelError
from relcore.formats.native.designs import checked_designs
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.options import EngineName
from relcore.results.design import ComparedAvailability, ComparedDesign, Comparison
from relcore.results.measures import Measure
from relcore.results.record import Analysis, Record
from relcore.wording import format_list, quote, quoted_list
from relcore.work import CancelEvent, Progress, Work


@overload
def compare(
    designs: Mapping[str, Network],
    time: float | None = ...,
    *,
    times: Iterable[float] | None = ...,
    measure: Literal["reliability"] = ...,
    **options: Unpack[RunOptions],
) -> Comparison[ComparedDesign]: ...
@overload
def compare(
    designs: Mapping[str, Network],
    time: float | None = ...,
    *,
    times: Iterable[float] | None = ...,
    measure: Literal["availability", "cost"],
    **options: Unpack[RunOptions],
) -> Comparison[ComparedAvailability]: ...
@overload
def compare(
    designs: Mapping[str, Network],
    time: float | None = ...,
    *,
    times: Iterable[float] | None = ...,
    measure: AnyMeasure,
    **options: Unpack[RunOptions],
) -> Comparison[Any]: ...
def compare(
    designs: Mapping[str, Network],
    time: float | None = None,
    *,
    times: Iterable[float] | None = None,
    measure: AnyMeasure = "reliability",
    engine: EngineName = "auto",
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> Comparison[Any]:
    """Several designs' figures, numbers of units and total costs, with their differences.

    One engine solves all the designs. A simulation uses common random numbers, so it finds the
    differences more precisely than the figures themselves.

    Parameters
    ----------
    designs : mapping of str to Network
        The designs by name. Differences are taken from the first.
    time : float, optional
        The time at which R is compared. By default, the mission time that the designs share.
    times : iterable of float, optional
        The times of the curves. By default, a grid that shows them all.
    measure : {"reliability", "availability", "cost", "throughput"}
        Availability is that of the long run, with repair. It takes no `time`, and gives curves
        only for `times`. A design with proof tests has its PFDavg, PFH and SIL bands too. Cost is
        also that of the long run, and adds the purchase cost if there is a mission time.
        Throughput is judged as by `throughput`: without repair if there is a `time`.
    engine : {"auto", "exact", "monte-carlo"}
        "auto" is "exact" where that fits, and otherwise "monte-carlo".
    trials, seed, confidence, progress, cancel, executor, threads : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> pump = relcore.Link("s", "t", relcore.Fixed(0.9), id="pump")
    >>> one = relcore.Network(links=[pump], sources=["s"], sinks=["t"])
    >>> comparison = relcore.compare({"one": one, "two": relcore.duplicate(one, "pump")})
    >>> round(comparison.designs[1].reliability_difference.value, 9)
    0.09
    """
    designs = checked_designs(designs)
    if not designs:
        raise ModelError("There are no designs to compare.")
    evaluator = evaluator_for(measure).suited_to(designs.values(), time)
    for network in designs.values():
        arguments.checked_network(
            network,
            "Comparing designs",
            coherent=False,
            method="what-if",
            measure=evaluator.measure,
        )
    timed = {name: network for name, network in designs.items() if network.is_timed}
    unit, on_units = _common_unit(timed)
    flow_unit, on_flows = _common_flow_unit(evaluator.measure, designs.values())
    work = Work(progress, cancel, executor, threads)
    time = evaluator.checked_time(time, partial(_common_mission, timed))
    at_time = evaluator.times_to_solve(time)
    request = requests.checked_request(at_time, trials, seed, confidence, work)
    engine, on_engine = evaluator.engine_for_comparison(designs.values(), engine, work)
    curves = replace(request, times=evaluator.curve_times(timed.values(), times, time, work))
    solved = evaluator.evaluate_designs(designs.values(), len(designs), time, engine, curves)
    evaluated = dict(zip(designs, solved, strict=True))
    evaluated, on_safety = evaluator.with_safety_figures(evaluated, engine, request)
    on_designs = evaluator.summary_notes(_design_notes(evaluator.measure, evaluated))
    exact = all(design.result.exact for design in evaluated.values())
    bounded = engine == "bounds"
    return Comparison(
        **requests.heading(
            request, exact=exact, engine=engine if bounded else None, guaranteed=bounded
        ),
        time=time,
        time_unit=unit,
        flow_unit=flow_unit,
        designs=tuple(_rows(evaluator, evaluated, request)),
        notes=(*on_units, *on_flows, *on_engine, *on_safety, *on_designs),
        _measure=evaluator.measure,
    )


def _rows(
    evaluator: Evaluator, designs: Mapping[str, EvaluatedDesign], request: Request
) -> Iterator[Record]:
    baseline = next(iter(designs.values()))
    baseline_totals = _totals(baseline.network)
    for name, design in designs.items():
        figures, totals = design.figures, _totals(design.network)
        if design is not baseline:
            differences = evaluator.differences(baseline, design, request)
            figures = figures | with_suffix(differences, "difference")
            totals |= {
                f"{key}_difference": totals[key] - before
                for key, before in baseline_totals.items()
                if key in totals
            }
        totals = {key: float(n) if isinstance(n, Decimal) else n for key, n in totals.items()}
        row_class, result = evaluator.comparison_row, design.result
        yield make_row(row_class, result, figures, name=name, curve=result, **totals)


def _totals(network: Network) -> dict[str, Any]:
    """The numbers of parts and of units, and the cost if the design has one."""
    counts = {"parts": len(network.parts), "units": costs.total_units(network)}
    return counts if (cost := costs.total_cost(network)) is None else {**counts, "total_cost": cost}


def _on_costs(network: Network) -> Iterator[Note]:
    priced = {name for name, part in network.detailed_parts.items() if part.cost is not None}
    if priced and (unpriced := [name for name in network.parts if name not in priced]):
        text = f"The total cost leaves out the parts that have no cost: {quoted_list(unpriced)}."
        yield Note(text, "cost-incomplete", parts=unpriced)


def _on_figures(measure: Measure, result: Analysis) -> Iterator[Note]:
    if not all(figure.is_comparable(result) for figure in measure.compared_figures):
        text = (
            "Its outages are not compared. It has none in the long run only because it is not "
            "restored when it is down."
        )
        yield Note(text, "outages-not-compared")


def _common_unit(timed: Mapping[str, Network]) -> tuple[str, list[Note]]:
    """The designs' time unit, and a note on each design that states none."""
    stated = {name: network.time_unit for name, network in timed.items() if network.time_unit}
    first, unit = next(iter(stated.items()), ("", ""))
    for name, other in stated.items():
        if other != unit:
            raise ModelError(
                f"The design {quote(first)} counts time in {quote(unit)} and {quote(name)} in "
                f"{quote(other)}. State their lives in one unit, or compare them separately.",
                code="time-units-differ",
            )
    assumed = f"states no time unit, and is taken to use {quote(unit)} like the others."
    return unit, [
        Note(f"{quote(name)} {assumed}", "time-unit-assumed", "warning")
        for name in timed
        if unit and name not in stated
    ]


def _common_flow_unit(
    measure: Measure, networks: Iterable[Network]
) -> tuple[str | None, list[Note]]:
    """The unit of the measure's flows, or a note if the designs differ in it."""
    units = dict.fromkeys(network.flow_unit for network in networks if network.flow_unit)
    if not (units and any(figure.quantity == "flow" for figure in measure.figures)):
        return None, []
    if len(units) == 1:
        return next(iter(units)), []
    text = f"The designs state flows in {quoted_list(units)}, so compare only their shares."
    return None, [Note(text, "flow-units-differ", "warning")]


def _common_mission(timed: Mapping[str, Network]) -> float:
    missions = {network.mission_time for network in timed.values()} or {0.0}
    mission = missions.pop()
    if missions or mission is None:
        text = "Give a time: the designs do not share a mission time."
        raise ModelError(text, code="time-needed", option="time")
    return mission


def _design_notes(measure: Measure, designs: Mapping[str, EvaluatedDesign]) -> Iterator[Note]:
    """Each note once. One that is not about all the designs begins with their names."""
    notes = {
        name: (*result.notes, *_on_figures(measure, result), *_on_costs(network))
        for name, (network, result, _) in designs.items()
    }
    for note in dict.fromkeys(chain.from_iterable(notes.values())):
        names = [quote(name) for name in designs if note in notes[name]]
        is_common = len(names) == len(designs)
        yield note if is_common else note.reworded(f"{format_list(names)}: {note.text}")
