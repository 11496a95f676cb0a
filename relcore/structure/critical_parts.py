"""The critical parts of a sampled state: those whose change alone would change the system's.

One search from the sources tests 63 parts at once. Each bit of a machine word, called a lane, is a
copy of the state in which one part is changed.
"""

import numpy as np

from relcore.arrays import Flags, Floats, Ints
from relcore.numerics.compiled import allocating_kernel, helper
from relcore.structure.widest_path import ArcTable

_LANES = 63  # Bit 0 is the state as sampled; each other bit has one part changed.


@allocating_kernel
def count_critical(arcs: ArcTable, lives: Floats, trials: int, time: float, counts: Ints) -> None:
    """For each trial, add 1 to counts[system works, part] for each critical part.

    The last column of `counts` counts the trials themselves. Only some parts can be critical, and
    only they are tested. In a working system they are the parts of one path set. In a failed system
    they are the failed parts on the boundary of the region that is reached.
    """
    parts, nodes = lives.shape[0], arcs.votes.size
    up = np.empty(parts + 1, np.int64)
    reached, order = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    marked, candidates = np.zeros(parts + 1, np.bool_), np.empty(parts, np.int64)
    for trial in range(trials):
        for part in range(parts):
            up[part] = -1 if lives[part, trial] > time else 0
        up[parts] = -1
        works = _propagate(arcs, up, reached, order) & 1
        counts[works, parts] += 1
        if works:
            _mark_path_set(arcs, up, reached, order, marked)
        else:
            _mark_cut_set(arcs, up, reached, marked)
        count = 0
        for part in range(parts):
            if marked[part]:
                candidates[count], marked[part], count = part, False, count + 1
        for first in range(0, count, _LANES):
            batch = candidates[first : min(first + _LANES, count)]
            for lane in range(batch.size):
                up[batch[lane]] ^= 2 << lane
            outcomes = _propagate(arcs, up, reached, order)
            for lane in range(batch.size):
                up[batch[lane]] ^= 2 << lane
                counts[works, batch[lane]] += (outcomes >> lane + 1 & 1) != works


@helper
def _propagate(arcs: ArcTable, up: Ints, reached: Ints, order: Ints) -> int:
    """Search from the sources in all lanes, and return the lanes in which the system works.

    reached[node] gets the lanes that reach the node, and order[node] the step at which it last
    changed.
    """
    nodes = reached.size
    queue, queued = np.empty(nodes + 1, np.int64), np.zeros(nodes, np.bool_)
    at_least = np.empty(arcs.votes.max() + 1, np.int64)
    reached.fill(0)
    for source in range(arcs.source_count):
        reached[source], order[source] = up[arcs.node_parts[source]], 0
        queue[source], queued[source] = source, True
    front, back, clock = 0, arcs.source_count, 0
    while front != back:
        node, front = queue[front], front + 1 if front < nodes else 0
        queued[node] = False
        for arc in range(arcs.first_arc[node], arcs.first_arc[node + 1]):
            head, arriving = arcs.heads[arc], reached[node] & up[arcs.arc_parts[arc]]
            if arcs.votes[head] > 1:
                at_least.fill(0)
                at_least[0] = -1
                for input_arc in arcs.inputs[arcs.first_input[head] : arcs.first_input[head + 1]]:
                    delivering = reached[arcs.tails[input_arc]] & up[arcs.arc_parts[input_arc]]
                    for k in range(arcs.votes[head], 0, -1):
                        at_least[k] |= at_least[k - 1] & delivering
                arriving = at_least[arcs.votes[head]]
            arriving &= up[arcs.node_parts[head]]
            if arriving & ~reached[head]:
                reached[head], clock = reached[head] | arriving, clock + 1
                order[head] = clock
                if not queued[head]:
                    queue[back], queued[head] = head, True
                    back = back + 1 if back < nodes else 0
    working = -1 if arcs.require_all else 0
    for sink in arcs.sinks:
        working = working & reached[sink] if arcs.require_all else working | reached[sink]
    return working


@helper
def _mark_path_set(arcs: ArcTable, up: Ints, reached: Ints, order: Ints, marked: Flags) -> None:
    """Mark the parts of one path set, by walking back from the sinks to nodes reached earlier."""
    seen, stack, size = np.zeros(reached.size, np.bool_), np.empty(reached.size, np.int64), 0
    for sink in arcs.sinks:
        if reached[sink] and (arcs.require_all or size == 0):
            stack[size], seen[sink], size = sink, True, size + 1
    while size:
        size -= 1
        node = stack[size]
        marked[arcs.node_parts[node]] = True
        wanted = arcs.votes[node]
        for arc in arcs.inputs[arcs.first_input[node] : arcs.first_input[node + 1]]:
            tail, part = arcs.tails[arc], arcs.arc_parts[arc]
            if wanted and reached[tail] and up[part] and order[tail] < order[node]:
                marked[part], wanted = True, wanted - 1
                if not seen[tail]:
                    stack[size], seen[tail], size = tail, True, size + 1


@helper
def _mark_cut_set(arcs: ArcTable, up: Ints, reached: Ints, marked: Flags) -> None:
    """Mark the failed parts that lie between a node that is reached and one that is not."""
    for source in range(arcs.source_count):
        marked[arcs.node_parts[source]] |= not reached[source]
    for arc in range(arcs.heads.size):
        if reached[arcs.tails[arc]] and not reached[arcs.heads[arc]]:
            for part in (arcs.arc_parts[arc], arcs.node_parts[arcs.heads[arc]]):
                marked[part] |= not up[part]
