"""One simulated history of a repaired system, to draw as a timeline."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from relcore.engines import arguments
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.notes import Note
from relcore.results.display import Table
from relcore.results.record import Record

if TYPE_CHECKING:
    from relcore.engines.repair.simulation.model import SimulationModel

SpanState = Literal["hidden", "delay", "waiting", "repair", "failed", "planned"]
_MOST_CHANGES = 5000
# A history with no stated length is long enough for about this many failures.
_FAILURES_SHOWN = 20


@dataclass(frozen=True, slots=True)
class DownSpan(Record):
    """A period of time for which one unit of a part is down.

    Attributes
    ----------
    start, end : float
    state : {"hidden", "delay", "waiting", "repair", "failed", "planned"}
        Not yet found, in the delay before its repair, waiting for a crew, under repair, failed with
        no repair, or in a planned stop. Only a planned stop can end at its start.
    unit : int
        From 0: the part's `count` own units, and then its spares.
    """

    start: float
    end: float
    state: SpanState
    unit: int


@dataclass(frozen=True, slots=True)
class PartHistory(Record):
    """When a part's units were down.

    Attributes
    ----------
    part : str
    units : int
        How many it has, with its spares.
    spans : tuple of DownSpan
        In the order of their starts.
    """

    part: str
    units: int
    spans: tuple[DownSpan, ...]


@dataclass(frozen=True, slots=True)
class Outage(Record):
    """A period of time for which the system is down.

    Attributes
    ----------
    start, end : float
    cause : str or None
        The part whose failure or stop began it. None if the system is down even with every part
        working.
    planned : bool
        Whether it began as a planned stop began.
    """

    start: float
    end: float
    cause: str | None
    planned: bool = False


@dataclass(frozen=True, kw_only=True)
class RepairHistory(Record, Table):
    """One history, from everything new at time 0.

    Attributes
    ----------
    time : float
        Its end, at which the spans that still last are cut. A note says if it is before the time
        asked for.
    parts : tuple of PartHistory
        In the model's order.
    outages : tuple of Outage
    downtime : float
        The length of all the outages.
    seed, trial : int
    notes : tuple of Note
    planned_downtime : float or None
        The part of `downtime` in which the stops in progress would alone bring the system down.
        None if the model has no maintenance.
    """

    time: float
    parts: tuple[PartHistory, ...]
    outages: tuple[Outage, ...]
    downtime: float
    seed: int
    trial: int
    notes: tuple[Note, ...] = ()
    planned_downtime: float | None = field(default=None, metadata={"optional": True})

    _rows_field = "outages"
    _empty_columns = ("start", "end", "cause", "planned")


def repair_history(
    model: Model, time: float | None = None, *, seed: int | None = None, trial: int = 0
) -> RepairHistory:
    """Simulate one history of failures, tests, repairs and planned stops.

    Parameters
    ----------
    model : Network
    time : float, optional
        Its length. By default the mission time, or else long enough for about 20 failures.
        A history stops early, with a note, after about 5,000 changes.
    trial : int
        Which of the histories that `availability` simulates with this seed, from 0.
    seed : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    RepairHistory

    Examples
    --------
    >>> pump = relcore.Link("s", "t", relcore.Constant(90), id="pump", repair=relcore.Constant(10))
    >>> model = relcore.Network(links=[pump], sources=["s"], sinks=["t"])
    >>> relcore.repair_history(model, 150, seed=1).outages
    (Outage(start=90.0, end=100.0, cause='pump', planned=False),)
    """
    from relcore.engines.repair.simulation import accumulators, runs, state
    from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
    from relcore.structure.expansion import expand

    network = arguments.checked_network(model, "A repair history", method="histories")
    seed, trial = arguments.seed_or_drawn(seed), arguments.checked_trial(trial)
    simulation_model, expansion = SimulationModel.of_network(network, seed), expand(network)
    time = network.mission_time if time is None else checks.number(time, "time", least=0)
    end = _default_length(simulation_model) if time is None else time
    settings, room = RunSettings(times=np.array([end])), _MOST_CHANGES + simulation_model.units.size
    recorded, done, *_ = runs.run_kernel(
        simulation_model, settings, range(trial, trial + 1), runs.MOST_STEPS_IN_HISTORY, room
    )
    log, notes = recorded.log[: recorded.logged[0]].tolist(), []
    if not done:
        end = log[-1][0]
        text = f"The history has too many events to show, so it stops at time {end:.6g}."
        notes.append(Note(text, "history-cut", option="time"))
    states: dict[int, SpanState] = {
        state.LATENT: "hidden",
        state.HIDDEN: "hidden",
        state.DELAYED: "delay",
        state.QUEUED: "waiting",
        state.IN_REPAIR: "repair",
        state.UNREPAIRED: "failed",
        state.STOPPED: "planned",
    }
    names, outages = expansion.graph.part_names, list[Outage]()
    spans: list[list[DownSpan]] = [[] for _ in names]
    for start, stop, unit, code in sorted(_spans(log, end)):
        if unit == accumulators.SYSTEM and code != accumulators.SYSTEM_UP:
            cause = None if code == accumulators.NO_CAUSE else names[code % len(names)]
            _add_outage(outages, Outage(start, stop, cause, code >= len(names)))
        elif unit != accumulators.SYSTEM and code in states:
            part = simulation_model.units["part"][unit]
            place = unit - int(simulation_model.parts["first"][part])
            spans[part].append(DownSpan(start, stop, states[code], place))
    sizes = (simulation_model.parts["end"] - simulation_model.parts["first"]).tolist()
    downtime, planned = float(sum(outage.end - outage.start for outage in outages)), None
    if network.has_maintenance:
        planned = min(float(recorded.figures[0, accumulators.PLANNED_DOWNTIME, 0]), downtime)
    return RepairHistory(
        time=end,
        parts=tuple(PartHistory(names[n], sizes[n], tuple(spans[n])) for n in expansion.numbers),
        outages=tuple(outages),
        downtime=downtime,
        seed=seed,
        trial=trial,
        notes=tuple(notes),
        planned_downtime=planned,
    )


def _add_outage(outages: list[Outage], outage: Outage) -> None:
    """Append an outage, or join it to the last if a stop continued that in the same instant."""
    from relcore.engines.repair.simulation.schedules import SAME_INSTANT

    last = outages[-1] if outages else None
    is_alike = last and (last.cause, last.planned) == (outage.cause, outage.planned)
    if last and is_alike and last.start < last.end >= outage.start * (1 - SAME_INSTANT):
        outages[-1] = replace(last, end=outage.end)
    else:
        outages.append(outage)


def _spans(log: list[list[float]], end: float) -> Iterator[tuple[float, float, int, int]]:
    """The start, end, unit and code of each entry of the log that lasts for some time.

    A planned stop also counts if it takes no time. So does an outage, as when its part is restored
    at once.
    """
    from relcore.engines.repair.simulation.accumulators import SYSTEM
    from relcore.engines.repair.simulation.state import STOPPED

    following: dict[float, float] = {}
    for start, unit, code in reversed(log):
        stop = following.get(unit, end)
        if start < stop or (start < end and (start > 0 if unit == SYSTEM else code == STOPPED)):
            yield start, stop, int(unit), int(code)
        following[unit] = start


def _default_length(simulation_model: "SimulationModel") -> float:
    from relcore.engines.repair.simulation.time_scales import TimeScales

    if rate := TimeScales.of(simulation_model).event_rate:
        return 2 * _FAILURES_SHOWN / rate
    means = [life.mean_time for life in simulation_model.lives]
    return 2 * max((mean for mean in means if 0 < mean < np.inf), default=0.5)
