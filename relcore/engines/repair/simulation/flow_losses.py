"""What a history records for the throughput: the flow lost in each state, and by which parts."""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.flow_sums import FlowSums
from relcore.engines.repair.simulation.path_search import PathSearch, flow_lost_in
from relcore.engines.repair.simulation.state import HistoryState, as_uniform
from relcore.numerics.compiled import called_helper
from relcore.numerics.random_streams import split_mix
from relcore.structure.flow.max_flow import lost_flow, toggle

# A record counts as this many steps, so a run's limit on its steps also limits the records.
_STEPS_FOR_A_RECORD = 12


class FlowLosses(NamedTuple):
    """The first `used[0]` records are states that lose flow: their row, loss and weight.

    `by_part` is [row, part], and has no parts unless the losses are charged to them. `down` is
    working space. There is no room for records unless the throughput is asked for.
    """

    rows: Ints
    lost: Ints
    weights: Floats
    used: Ints
    by_part: Floats
    down: Ints

    @classmethod
    def with_room(cls, most_steps: int, rows: int, parts: int, places: int) -> "FlowLosses":
        room = most_steps and most_steps // _STEPS_FOR_A_RECORD + 2
        return cls(
            rows=np.empty(room, np.int64),
            lost=np.empty(room, np.int64),
            weights=np.empty(room),
            used=np.zeros(1, np.int64),
            by_part=np.zeros((rows, parts)),
            down=np.empty(places, np.int64),
        )

    def sums(self, rows: int, window: float) -> FlowSums:
        """The sums of the first `rows`, with the weights divided by `window`."""
        end = self.rows[: self.used[0]].searchsorted(rows)
        weights, by_part = self.weights[:end] / window, self.by_part[:rows] / window
        return FlowSums.of(self.rows[:end], self.lost[:end], weights, by_part)


@called_helper
def record_loss(
    search: PathSearch, losses: FlowLosses, row: int, state: HistoryState, weight: float
) -> None:
    """Record a state in which the system is down.

    The parts that are down are restored in a random order, and each is charged the flow that comes
    back with it. The mean of that is its Shapley value.
    """
    lost = flow_lost_in(search, state) if weight > 0 else 0
    if not lost:
        return
    place, net, flows = losses.used[0], search.capacities, search.flows
    losses.rows[place], losses.lost[place], losses.weights[place] = row, lost, weight
    losses.used[0] += 1
    search.steps[0] += _STEPS_FOR_A_RECORD
    left = 0
    for part in range(flows.is_down.size * (losses.by_part.shape[1] > 0)):
        losses.down[left] = part
        left += flows.is_down[part]
    # These random numbers leave the streams of the history as they are.
    stream = split_mix(state.status[0]["stream"] ^ np.uint64(1), place)
    while left and lost:
        chosen = int(as_uniform(split_mix(stream, left)) * left)
        part, left = losses.down[chosen], left - 1
        losses.down[chosen] = losses.down[left]
        toggle(net, flows, part)
        before, lost = lost, lost_flow(net, flows)
        losses.by_part[row, search.places[part, 0]] += weight * (before - lost)
