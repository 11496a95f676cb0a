"""How long to warm up and to watch, from the plant's own time scales."""

from dataclasses import dataclass

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.simulation.plant import Plant, Study
from relcore.engines.repair.simulation.state import NONE
from relcore.engines.repair.simulation.tables import PROPORTIONAL

_WARM_UP_CYCLES, _WARM_UP_EVENTS, _WATCHED_EVENTS = 12, 5000, 400
# A float must still resolve a repair at the end of the window.
_LONGEST_IN_REPAIRS = 1e11


@dataclass(frozen=True)
class TimeScales:
    """`outs` are the restored units' mean times down, and `event_rate` is of all their events.

    Repairs, tests and queues forget the start within `settling`. `memory` is the longest cycle
    of a unit whose age or role matters, and `rotation` the longest whose start is not stationary.
    """

    outs: Floats
    event_rate: float
    settling: float
    memory: float
    rotation: float

    @classmethod
    def of(cls, plant: Plant) -> "TimeScales":
        restored = plant.units["restored"] > 0
        units, rules = plant.units[restored], plant.rules
        if not units.size:
            return cls(np.ones(1), 0.0, 0.0, 0.0, 0.0)
        parts = plant.parts[units["part"]]
        means = np.array([*(life.mean_time for life in plant.lives), 0.0])
        longest = max(
            (
                max(10 * means[law], float(plant.lives[law].time_at_reliability(1e-7)))
                for law in set(units["repair"].tolist()) - {NONE}
            ),
            default=0.0,
        )
        intervals, repairs = plant.test_intervals[restored], plant.repair_times[restored]
        outs = plant.down_times[restored]
        cycles = means[units["life"]] + outs
        queueing = 10 * repairs.sum() / rules.crews if rules.crews < units.size else 0.0
        spared = parts["end"] - parts["first"] > parts["count"]
        ageing = rules.tables.laws["kind"][units["life"]] != PROPORTIONAL
        finite = np.where(np.isfinite(cycles), cycles, 0)
        return cls(
            outs,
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
