"""`per_sink`: every sink's own figures, and the customer indices that follow from them.

For independent parts, the sinks that need only a path are solved together. Any other sink is solved
as a model of its own, by whatever method that model allows.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from relcore.analyses import requests
from relcore.analyses.capacity.period import checked_period
from relcore.analyses.capacity.sink_models import with_every_sink, with_only_sink
from relcore.analyses.model_notes import notes_with_repair, notes_without_repair
from relcore.analyses.reliability.analysis import solve_without_repair
from relcore.analyses.repair.service_level import HOURS_IN_A_YEAR, hours_in
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.engines.notes import apart_from_mttf
from relcore.engines.registry import ENGINES, TABLE, method_named, require
from relcore.engines.repair import choice, proof_test_times
from relcore.engines.repair.contract import Group
from relcore.errors import Declined, LimitError
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.networks.elements import Node
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import quotient, scaled, total
from relcore.options import EngineName
from relcore.results.availability import AvailabilityPoint, SteadyState
from relcore.results.capacity import PerSink, SinkFigures
from relcore.results.estimate import Estimate
from relcore.results.point import Point
from relcore.structure.expansion import expand
from relcore.wording import quote, quoted_list
from relcore.work import CancelEvent, Progress, Work

_INSTANT_SWITCHING = Note(
    "Each sink is judged as if it were the only one. Isolation and switching are taken to be "
    "instant, so a failure interrupts only the sinks that it cuts off.",
    "instant-switching",
)
_NO_YEAR = Note(
    "SAIFI, SAIDI and CAIDI are for a year, so they need a model whose time unit is a time.",
    "no-time-unit",
    option="time_unit",
)
_NO_CUSTOMERS = Note("No sink has customers, so there is no SAIFI, SAIDI or CAIDI.", "no-customers")
_NO_INTERRUPTIONS = Note(
    "No interruption begins in the long run, so there is no CAIDI.", "no-caidi"
)
_ONLY_LONG_RUN = Note(
    "SAIFI, SAIDI, CAIDI and the frequencies of interruptions are given for the long run, with "
    "repair.",
    "figure-not-given",
    option="measure",
)


class _Solved(NamedTuple):
    """One sink: its state at each time, of which an infinite one is the long run, and the engine.

    Without repair, the availability stands for the reliability.
    """

    states: Sequence[SteadyState]
    engine: str = "exact"
    guaranteed: bool = True
    notes: tuple[Note, ...] = ()


def per_sink(
    model: Model,
    engine: EngineName = "auto",
    *,
    time: float | None = None,
    measure: Literal["reliability", "availability"] | None = None,
    times: Iterable[float] | float | None = None,
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> PerSink:
    """Every sink's own figures, and the customer indices SAIFI, SAIDI and CAIDI.

    Each sink is judged as if it were the only one. A sink with a `demand` is served while the
    maximum flow to it meets that demand, and any other sink while a path leads to it.

    Parameters
    ----------
    model : Network
        Its `require` makes no difference. With repair, `idle_when_down` is refused.
    engine : str
        As for `analyze` or, with repair, for `availability`.
    time : float, optional
        By default the mission time or, with repair, the long run.
    measure : {"reliability", "availability"}, optional
        Whether failed parts stay failed, or are repaired. By default they are repaired if the
        model is repairable and no `time` is given.
    times : float or iterable of float, optional
        Further times, for each sink's `points`.
    trials, seed, confidence, progress, cancel, executor, threads : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    PerSink

    Examples
    --------
    >>> life, repair = relcore.Exponential(mean=8760), relcore.Exponential(mean=4)
    >>> lines = [relcore.Link(*ends, life, repair=repair) for ends in ("sa", "ab")]
    >>> feeder = relcore.Network(links=lines, sources=["s"], sinks=["a", "b"], time_unit="h")
    >>> result = relcore.per_sink(feeder, measure="availability")
    >>> round(result.saifi.value, 2), round(result.caidi.value, 2)
    (1.5, 4.0)
    """
    curve = arguments.checked_times([] if times is None else times)
    network = arguments.checked_network(model, "The analysis of each sink", method=None)
    arguments.check_lives_known(network)
    if time is None and curve.size and network.mission_time is None:
        is_repaired = network.is_repairable if measure is None else measure == "availability"
        time = None if is_repaired else curve.max()
    chosen, time = checked_period(network, measure, time)
    repaired = chosen.with_repair
    require(method_named("sinks", with_repair=repaired), network)
    checks.one_of(engine, "engine", ENGINES)
    arguments.check_engine_gives(engine, "availability" if repaired else "points")
    if repaired and network.idle_when_down and len(network.sinks) > 1:
        raise LimitError(
            "With 'Idle when down', the parts stop ageing when the whole system is down, so no "
            "sink can be judged as if it were the only one. Turn that setting off.",
            code="sinks-not-separable",
            option="idle_when_down",
        )
    request = requests.checked_request(
        [], trials, seed, confidence, Work(progress, cancel, executor, threads)
    )
    request = replace(request, times=np.append(math.inf if time is None else time, curve))
    connections, ends = with_every_sink(network, demands=False)
    solved = _together(network, connections, ends, engine, request, repaired=repaired)
    waiting = [sink for sink in network.sinks if sink not in solved]
    can_be_served = {}
    for done, sink in enumerate(waiting):
        step = replace(request, work=requests.step_of(request.work, done, len(waiting), "Sinks"))
        solve = _alone_with_repair if repaired else _alone_without_repair
        solved[sink] = solve(alone := with_only_sink(network, sink), engine, step)
        can_be_served[sink] = expand(alone).graph.has_path
    nodes, hours = {node.id: node for node in network.nodes}, hours_in(network.time_unit)
    sinks = tuple(
        _sink_figures(nodes[sink], solved[sink].states, curve.tolist(), hours, repaired=repaired)
        for sink in network.sinks
    )
    indices, index_notes = _indices(sinks, hours) if time is None else ({}, [_ONLY_LONG_RUN])
    finite = request.times[np.isfinite(request.times)]
    on_model = (
        notes_with_repair(connections, finite) if repaired else notes_without_repair(connections)
    )
    # These notes are about `connections`, which has no demands and needs all its sinks.
    not_true = ("no-path", "capacities-not-used") if network.demands else ("no-path",)
    engines = dict.fromkeys(solved[sink].engine for sink in network.sinks)
    return PerSink(
        **requests.heading(
            request,
            exact=all(TABLE[name].exact for name in engines),
            engine=" + ".join(engines),
            guaranteed=all(each.guaranteed for each in solved.values()),
        ),
        measure=chosen.name,
        time=time,
        sinks=sinks,
        saifi=indices.get("saifi"),
        saidi=indices.get("saidi"),
        caidi=indices.get("caidi"),
        notes=(
            *_on_never_served(connections, ends, can_be_served),
            *_notes_by_sink(solved),
            _INSTANT_SWITCHING,
            *index_notes,
            *(note for note in on_model if note.code not in not_true),
        ),
    )


def _together(
    network: Network,
    connections: Network,
    ends: Mapping[str, str],
    engine: str,
    request: Request,
    *,
    repaired: bool,
) -> dict[str, _Solved]:
    """The sinks that one exact pass gives. A demand that every unit can carry needs only a path."""
    from relcore.engines import every_sink

    diagrams = (network, *network._used_subsystems.values())
    limited = (*network._defined_parts, *(e for diagram in diagrams for e in diagram.elements))
    least = min((part.capacity for part in limited if part.capacity is not None), default=math.inf)
    sinks = [sink for sink in network.sinks if network.demands.get(sink, 0) <= least]
    if len(sinks) < 2 or engine not in ("auto", "exact"):
        return {}
    solve = every_sink.with_repair if repaired else every_sink.without_repair
    try:
        states = solve(connections, [ends[sink] for sink in sinks], request.times, request.work)
    except (Declined, LimitError):
        return {}
    has_frequency = np.isinf(request.times).tolist()
    return {
        sink: _Solved(
            [_exact_state(*row[: 2 + has]) for row, has in zip(rows, has_frequency, strict=True)]
        )
        for sink, rows in zip(sinks, states.transpose(1, 2, 0).tolist(), strict=True)
        if not any(map(math.isnan, rows[0]))
    }


def _exact_state(up: float, down: float, frequency: float | None = None) -> SteadyState:
    exactly = Estimate.exactly
    has_outages = frequency and math.isfinite(1 / frequency)
    return SteadyState(
        exactly(up),
        exactly(down),
        None if frequency is None else exactly(frequency),
        mean_down_time=exactly(down / frequency) if frequency and has_outages else None,
    )


def _alone_without_repair(network: Network, engine: str, request: Request) -> _Solved:
    solution = solve_without_repair(network, engine, replace(request, mttf=False))
    return _Solved(
        [SteadyState(point.reliability, point.unreliability) for point in solution.points],
        solution.engine,
        TABLE[solution.engine].exact or all(point.guaranteed for point in solution.points),
        tuple(apart_from_mttf(solution.notes)),
    )


def _alone_with_repair(network: Network, engine: str, request: Request) -> _Solved:
    finite = request.times[np.isfinite(request.times)]
    is_wanted: dict[Group, bool] = {
        "steady": finite.size < request.times.size,
        "over-time": finite.size > 0,
    }
    asked = replace(request, times=proof_test_times.sides(network, finite).after)
    chosen = choice.find(network, engine, asked, [g for g in is_wanted if is_wanted[g]])
    found = chosen.findings
    states = [found.steady or SteadyState()] * is_wanted["steady"]
    states += [SteadyState(p.availability, p.unavailability) for p in found.over_time or ()]
    states += [SteadyState()] * (request.times.size - len(states))
    used = engine if engine == "bounds" else "exact" if chosen.exact else "monte-carlo"
    return _Solved(states, used, used != "monte-carlo", found.notes)


def _sink_figures(
    node: Node,
    states: Sequence[SteadyState],
    times: Sequence[float],
    hours: float | None,
    *,
    repaired: bool,
) -> SinkFigures:
    """`hours` is the length of the model's unit of time."""
    state, *later = states
    curve = [(t, x.availability, x.unavailability) for t, x in zip(times, later, strict=True)]
    sink = SinkFigures(node.id, 1 if node.customers is None else node.customers, node.demand)
    up, down, frequency = state.availability, state.unavailability, state.failure_frequency
    if not repaired:
        points = tuple(Point(time, r, q) for time, r, q in curve if r and q)
        return replace(sink, reliability=up, unreliability=down, points=points or None)
    if hours and frequency and down:
        sink = replace(
            sink,
            outages_per_year=scaled(frequency, HOURS_IN_A_YEAR / hours),
            hours_down_per_year=scaled(down, HOURS_IN_A_YEAR),
        )
    return replace(
        sink,
        availability=up,
        unavailability=down,
        failure_frequency=frequency,
        mean_down_time=state.mean_down_time,
        points=tuple(AvailabilityPoint(*point) for point in curve) or None,
    )


def _indices(
    sinks: Sequence[SinkFigures], hours: float | None
) -> tuple[dict[str, Estimate], list[Note]]:
    """The indices that can be given, and notes on the others.

    The intervals are the means of the sinks' bounds, which hold however the sinks are correlated.
    """
    customers = math.fsum(sink.customers for sink in sinks)
    if not (hours and customers):
        return {}, [_NO_CUSTOMERS if hours else _NO_YEAR]
    terms = [
        (scaled(outages, sink.customers / customers), scaled(down, sink.customers / customers))
        for sink in sinks
        if (outages := sink.outages_per_year) and (down := sink.hours_down_per_year)
    ]
    if len(terms) < len(sinks):  # The method's own note says why.
        return {}, []
    saifi, saidi = map(total, zip(*terms, strict=True))
    if not saifi.value:
        return {"saifi": saifi, "saidi": saidi}, [_NO_INTERRUPTIONS]
    return {"saifi": saifi, "saidi": saidi, "caidi": quotient(saidi, saifi)}, []


def _on_never_served(
    connections: Network, ends: Mapping[str, str], can_be_served: Mapping[str, bool]
) -> Iterator[Note]:
    """`can_be_served` has the sinks that were solved alone. Any other needs only a path."""
    graph = expand(connections).graph
    reached = {graph.node_names[node] for node in graph.reached()}
    if cut_off := [sink for sink, end in ends.items() if end not in reached]:
        text = f"No path leads to {quoted_list(cut_off)}, even with every part working."
        yield Note(text, "no-path", "warning", parts=cut_off)
    if short := [sink for sink, can in can_be_served.items() if not can and ends[sink] in reached]:
        text = (
            f"The capacities cannot carry the demand of {quoted_list(short)}, even with every part "
            "working and no other sink taking any flow."
        )
        yield Note(text, "demand-never-met", "warning", parts=short)


def _notes_by_sink(solved: Mapping[str, _Solved]) -> Iterator[Note]:
    """Each of the methods' notes once. One that is not about every sink names its sinks."""
    sinks_of = defaultdict(list)
    for sink, each in solved.items():
        for note in each.notes:
            if (note.code, each.engine) != ("engine-chosen", "exact"):
                sinks_of[note].append(sink)
    for note, sinks in sinks_of.items():
        place = f"Sink {quote(sinks[0])}" if len(sinks) == 1 else f"Sinks {quoted_list(sinks)}"
        yield note if len(sinks) == len(solved) else note.reworded(f"{place}: {note.text}")
