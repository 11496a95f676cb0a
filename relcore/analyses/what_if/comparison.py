"""Named designs side by side, each with its differences from the first."""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from relcore.analyses import requests
from relcore.analyses.reliability.analysis import analyze
from relcore.analyses.reliability.time_grid import time_grid
from relcore.analyses.repair import what_if
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.errors import ModelError
from relcore.formats.native.designs import checked_designs
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import difference
from relcore.results.design import ComparedDesign, Comparison
from relcore.results.estimate import Estimate
from relcore.results.measures import AVAILABILITY
from relcore.results.record import Analysis
from relcore.structure.expansion import Expansion, expand
from relcore.wording import quote
from relcore.work import CancelEvent, Progress, Work

_TOO_LARGE = Note(
    "'auto' chose 'monte-carlo' for all the designs: 'exact' cannot solve one of them.",
    "engine-chosen",
)
_COMMON_NUMBERS = Note(
    "Parts with the same id get common random numbers in every design, "
    "so the differences between like designs are sharper than the designs' own figures.",
    "common-random-numbers",
)


def compare(
    designs: Mapping[str, Network],
    time: float | None = None,
    *,
    times: Iterable[float] | None = None,
    measure: str = "reliability",
    engine: str = "auto",
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> Comparison[Any]:
    """Several designs' R, MTTF, B10 life and number of parts, with their differences.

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
    measure : {"reliability", "availability"}
        Availability is that of the long run, with repair. It takes no `time`, and gives curves
        only for `times`.
    engine : {"auto", "exact", "monte-carlo"}
        "auto" is "exact" where that fits, and otherwise "monte-carlo".
    trials : int
        The number of trials in a simulation.
    seed : int, optional
        Repeats a simulation. By default one is drawn, and reported in the result.
    confidence : float
        The level of a simulation's intervals.
    progress : callable, optional
        Called as `progress(share_done, stage)` while the work goes on.
    cancel : threading.Event, optional
        Setting it stops the work with `Cancelled`.
    executor : concurrent.futures.Executor, optional
        Where a simulation runs, such as a cluster from `connect`.
    threads : int, optional
        By default, one for each core.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> pump = relcore.Link("s", "t", relcore.Fixed(0.9), id="pump")
    >>> one = relcore.Network(links=[pump], sources=["s"], sinks=["t"])
    >>> found = relcore.compare({"one": one, "two": relcore.duplicate(one, "pump")})
    >>> round(found.designs[1].reliability_difference.value, 9)
    0.09
    """
    designs = checked_designs(designs)
    if not designs:
        raise ModelError("There are no designs to compare.")
    for network in designs.values():
        arguments.checked_network(network, "Comparing designs", coherent=False)
    timed = {name: network for name, network in designs.items() if network.is_timed}
    unit, notes = _common_unit(timed)
    work = Work(progress, cancel, executor, threads)
    if arguments.is_availability(measure):
        request = requests.long_run_request(time, trials, seed, confidence, work)
        request = replace(request, times=arguments.checked_times([] if times is None else times))
        results = what_if.long_runs(designs.values(), len(designs), engine, request, "Comparing")
        notes += what_if.asked_for(_design_notes(dict(zip(designs, results, strict=True))))
        heading: dict[str, Any] = what_if.summary(request, results) | {"notes": tuple(notes)}
        return Comparison(
            **heading,
            time=np.inf,
            time_unit=unit,
            designs=what_if.compared(designs, results),
            _measure=AVAILABILITY,
        )
    time = _common_mission(timed) if time is None else checks.number(time, "time", least=0)
    request = requests.checked_request(time, trials, seed, confidence, work)
    exact = requests.solves_exactly(designs.values(), engine, work)
    if times is None:
        grids = (time_grid(network, cancel=cancel) for network in timed.values())
        times = max(grids, key=lambda grid: grid[-1], default=(0.0,))
    curves = replace(request, times=np.unique([*arguments.checked_times(times), time]))
    rows = [_figures(name, network, time, curves, exact) for name, network in designs.items()]
    if not exact:
        notes += [_TOO_LARGE, _COMMON_NUMBERS] if engine == "auto" else [_COMMON_NUMBERS]
    return Comparison(
        **requests.heading(request, exact=exact),
        time=time,
        time_unit=unit,
        designs=(rows[0], *_with_differences(rows, list(designs.values()), request, exact)),
        notes=(*notes, *_design_notes({row.name: row.curve for row in rows})),
    )


def _common_unit(timed: Mapping[str, Network]) -> tuple[str, list[Note]]:
    stated = {name: network.time_unit for name, network in timed.items() if network.time_unit}
    first, unit = next(iter(stated.items()), ("", ""))
    for name, other in stated.items():
        if other != unit:
            raise ModelError(
                f"The design {quote(first)} counts time in {quote(unit)} and {quote(name)} in "
                f"{quote(other)}. State their lives in one unit, or compare them apart.",
                code="time-units-differ",
            )
    assumed = f"states no time unit, and is taken to use {quote(unit)} like the others."
    return unit, [
        Note(f"{quote(name)} {assumed}", "time-unit-assumed", "warning")
        for name in timed
        if unit and name not in stated
    ]


def _common_mission(timed: Mapping[str, Network]) -> float:
    missions = {network.mission_time for network in timed.values()} or {0.0}
    mission = missions.pop()
    if missions or mission is None:
        text = "Give a time: the designs do not share a mission time."
        raise ModelError(text, code="time-needed", option="time")
    return mission


def _figures(
    name: str, network: Network, time: float, request: Request, exact: bool
) -> ComparedDesign:
    engine = "exact" if exact else "monte-carlo"
    curve = analyze(network, engine, times=request.times, **requests.run_options(request))
    point = next(point for point in curve.points if point.time == time)
    return ComparedDesign(
        name=name,
        parts=len(network.parts),
        reliability=point.reliability,
        unreliability=point.unreliability,
        mttf=curve.mttf,
        b10=curve.b_life(10, cancel=request.work.cancel)
        if network.is_timed and curve.has_curve
        else None,
        curve=curve,
    )


def _with_differences(
    rows: list[ComparedDesign], networks: list[Network], request: Request, exact: bool
) -> Iterator[ComparedDesign]:
    first, base = rows[0], networks[0]
    for row, network in zip(rows[1:], networks[1:], strict=True):
        if exact or _are_alike(expand(base), expand(network)):
            reliability, mttf, b10 = _exact_differences(first, row)
        elif not (base.is_coherent and network.is_coherent):
            reliability = difference(row.reliability, first.reliability)
            mttf = b10 = None
        else:
            from relcore.analyses.measures.sampled_differences import sampled_differences

            reliability, mttf, b10 = sampled_differences((base, network), (first, row), request)
        yield replace(
            row,
            parts_difference=row.parts - first.parts,
            reliability_difference=reliability,
            mttf_difference=mttf,
            b10_difference=b10,
        )


def _are_alike(old: Expansion, new: Expansion) -> bool:
    return new.units == old.units and new.graph == old.graph


def _exact_differences(old: ComparedDesign, new: ComparedDesign) -> list[Estimate | None]:
    # Subtracting the smaller of R and 1-R loses the fewest digits.
    reliable = old.unreliability.value + new.unreliability.value < 1
    probabilities = (
        (old.unreliability, new.unreliability) if reliable else (new.reliability, old.reliability)
    )
    return [
        Estimate.exactly(left.value - right.value) if left and right else None
        for left, right in (probabilities, (new.mttf, old.mttf), (new.b10, old.b10))
    ]


def _design_notes(results: Mapping[str, Analysis]) -> Iterator[Note]:
    for note in dict.fromkeys(note for result in results.values() for note in result.notes):
        names = [quote(name) for name, result in results.items() if note in result.notes]
        common = len(names) == len(results)
        yield note if common else note.reworded(f"{', '.join(names)}: {note.text}")
