"""How long to warm up and to watch, and where to branch, from the plant's own time scales."""

import math
from dataclasses import dataclass, replace

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.simulation.guide import Guide, guide_of
from relcore.engines.repair.simulation.plant import Plant, Study
from relcore.engines.repair.simulation.state import NONE
from relcore.engines.repair.simulation.tables import PROPORTIONAL
from relcore.work import Work

_WARM_UP_CYCLES, _WARM_UP_EVENTS, _WATCHED_EVENTS = 12, 5000, 400
# A float must still resolve a repair at the end of the window.
_LONGEST_IN_REPAIRS = 1e11
_LEAST_BRANCHES, _MOST_BRANCHES = 32, 500
_MOST_FOCUSED_TIMES = 256


@dataclass(frozen=True)
class TimeScales:
    """`outs` are the restored units' mean times down, which are `shares_down` of their cycles.

    `event_rate` is of all their events.
    Repairs, tests and queues forget the start within `settling`. `memory` is the longest cycle
    of a unit whose age or role matters, and `rotation` the longest whose start is not stationary.
    """

    outs: Floats
    shares_down: Floats
    event_rate: float
    settling: float
    memory: float
    rotation: float

    @classmethod
    def of(cls, plant: Plant) -> "TimeScales":
        units, rules = plant.units[plant.units["restored"] > 0], plant.rules
        if not units.size:
            return cls(np.ones(1), np.zeros(0), 0.0, 0.0, 0.0, 0.0)
        parts = plant.parts[units["part"]]
        means = np.array([*(life.mean_time for life in plant.lives), 0.0])
        longest = max(
            (
                max(10 * means[law], float(plant.lives[law].time_at_reliability(1e-7)))
                for law in set(units["repair"].tolist()) - {NONE}
            ),
            default=0.0,
        )
        intervals = np.array(
            [min(rules.tests[p["first_test"] : p["end_test"], 1], default=0) for p in plant.parts]
        )[units["part"]]
        repairs = means[units["repair"]]
        outs = repairs + intervals / 2
        cycles = means[units["life"]] + outs
        queueing = 10 * repairs.sum() / rules.crews if rules.crews < units.size else 0.0
        spared = parts["end"] - parts["first"] > parts["count"]
        ageing = rules.tables.laws["kind"][units["life"]] != PROPORTIONAL
        finite = np.where(np.isfinite(cycles), cycles, 0)
        return cls(
            outs,
            outs / cycles,
            float(np.sum(2 / cycles)),
            float(longest + 4 * intervals.max() + queueing),
            float(finite[ageing | spared].max(initial=0)),
            float(finite[spared | (units["sampled"] == 0)].max(initial=0)),
        )

    @property
    def warm_up(self) -> float:
        events = _WARM_UP_EVENTS + 2 * _WARM_UP_CYCLES * self.outs.size
        affordable = events / self.event_rate if self.event_rate else 0.0
        wanted = max(min(self.memory, affordable / _WARM_UP_CYCLES), 0.0) * _WARM_UP_CYCLES
        # A start that is not stationary is worth a much longer wait.
        wanted = max(wanted, min(_WARM_UP_CYCLES * self.rotation, 40 * affordable))
        return max(self.settling, wanted, float(self.outs.min()))

    @property
    def warms_up_fully(self) -> bool:
        return self.warm_up >= _WARM_UP_CYCLES * self.rotation / 2


def long_run(scales: TimeScales, *, importance: bool) -> Study:
    watched = _WATCHED_EVENTS / scales.event_rate if scales.event_rate else 1.0
    window = min(max(watched, scales.warm_up), _LONGEST_IN_REPAIRS * float(scales.outs.min()))
    return Study(times=np.array([window]), warm_up=scales.warm_up, importance=importance)


def with_branches(plant: Plant, study: Study, scales: TimeScales, work: Work) -> Study:
    """The study with branches all along it, and more of them just before each of its times."""
    horizon = float(study.times[-1])
    events = scales.event_rate * (horizon + (study.warm_up or 0.0))
    count = min(max(events / 4, _LEAST_BRANCHES), _MOST_BRANCHES)
    times = study.times[study.times > 0]
    if not times.size:
        return replace(study, edges=np.zeros(1), branches=np.zeros(1))
    times = times[:: -math.ceil(times.size / _MOST_FOCUSED_TIMES)]
    reaches = [horizon]
    if study.warm_up is None and not study.levels.size:
        shortest, longest = float(scales.outs.min()), float(scales.outs.max())
        reaches += [horizon, 3 * shortest, 3 * longest, 15 * longest]
    ends = np.tile(times, len(reaches))
    starts = np.maximum(ends - np.repeat(reaches, times.size), 0)
    starts, ends = starts[starts < ends], ends[starts < ends]
    edges = np.unique(np.concatenate([[0.0], starts, ends]))
    covers = (starts < edges[:, None]) & (edges[:, None] <= ends)
    branches = covers @ (count / ends.size / (ends - starts))
    return replace(study, edges=edges, branches=branches, guide=_guide(plant, study, scales, work))


def _guide(plant: Plant, study: Study, scales: TimeScales, work: Work) -> Guide:
    """A part's units all count as its likeliest to be down."""
    units = plant.prepared(study)[0]
    down = units["chance"].copy()
    down[units["restored"] > 0] = scales.shares_down
    unit_down = np.zeros(plant.parts.size)
    np.maximum.at(unit_down, units["part"], down)
    return guide_of(plant.graph, plant.parts, unit_down, work.quiet())
