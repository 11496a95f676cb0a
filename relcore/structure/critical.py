"""The critical parts of a sampled state: those whose change alone would change the system's."""

import numpy as np

from relcore.arrays import Flags, Floats, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.structure.widest_path import Routes

_LANES = 63  # Bit 0 is the state as sampled; each other bit has one part changed.


@kernel
def count_critical(routes: Routes, lives: Floats, trials: int, time: float, counts: Ints) -> None:
    """Add to counts[system works, part] where the part is critical, and to counts[works, -1].

    Only candidates are tried: in a working system the parts of one path set, and in a failed
    one the failed parts at the edge of what is reached.
    """
    parts, nodes = lives.shape[0], routes.votes.size
    up = np.empty(parts + 1, np.int64)
    fed, order = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    marked, candidates = np.zeros(parts + 1, np.bool_), np.empty(parts, np.int64)
    for trial in range(trials):
        for part in range(parts):
            up[part] = -1 if lives[part, trial] > time else 0
        up[parts] = -1
        works = _spread(routes, up, fed, order) & 1
        counts[works, parts] += 1
        if works:
            _mark_path_set(routes, up, fed, order, marked)
        else:
            _mark_cut_set(routes, up, fed, marked)
        count = 0
        for part in range(parts):
            if marked[part]:
                candidates[count], marked[part], count = part, False, count + 1
        for first in range(0, count, _LANES):
            batch = candidates[first : min(first + _LANES, count)]
            for lane in range(batch.size):
                up[batch[lane]] ^= 2 << lane
            outcomes = _spread(routes, up, fed, order)
            for lane in range(batch.size):
                up[batch[lane]] ^= 2 << lane
                counts[works, batch[lane]] += (outcomes >> lane + 1 & 1) != works


@helper
def _spread(routes: Routes, up: Ints, fed: Ints, order: Ints) -> int:
    """Set fed[node] to the lanes that reach it, and `order` to when; return the working lanes."""
    nodes = fed.size
    queue, queued = np.empty(nodes + 1, np.int64), np.zeros(nodes, np.bool_)
    at_least = np.empty(routes.votes.max() + 1, np.int64)
    fed.fill(0)
    for source in range(routes.source_count):
        fed[source], order[source] = up[routes.node_parts[source]], 0
        queue[source], queued[source] = source, True
    front, back, clock = 0, routes.source_count, 0
    while front != back:
        node, front = queue[front], front + 1 if front < nodes else 0
        queued[node] = False
        for arc in range(routes.first_arc[node], routes.first_arc[node + 1]):
            head, offered = routes.heads[arc], fed[node] & up[routes.arc_parts[arc]]
            if routes.votes[head] > 1:
                at_least.fill(0)
                at_least[0] = -1
                for way in routes.inputs[routes.first_input[head] : routes.first_input[head + 1]]:
                    delivers = fed[routes.tails[way]] & up[routes.arc_parts[way]]
                    for k in range(routes.votes[head], 0, -1):
                        at_least[k] |= at_least[k - 1] & delivers
                offered = at_least[routes.votes[head]]
            offered &= up[routes.node_parts[head]]
            if offered & ~fed[head]:
                fed[head], clock = fed[head] | offered, clock + 1
                order[head] = clock
                if not queued[head]:
                    queue[back], queued[head] = head, True
                    back = back + 1 if back < nodes else 0
    working = -1 if routes.require_all else 0
    for sink in routes.sinks:
        working = working & fed[sink] if routes.require_all else working | fed[sink]
    return working


@helper
def _mark_path_set(routes: Routes, up: Ints, fed: Ints, order: Ints, marked: Flags) -> None:
    """Walk back from the sinks, each time to a node that was reached earlier."""
    seen, stack, size = np.zeros(fed.size, np.bool_), np.empty(fed.size, np.int64), 0
    for sink in routes.sinks:
        if fed[sink] and (routes.require_all or size == 0):
            stack[size], seen[sink], size = sink, True, size + 1
    while size:
        size -= 1
        node = stack[size]
        marked[routes.node_parts[node]] = True
        wanted = routes.votes[node]
        for arc in routes.inputs[routes.first_input[node] : routes.first_input[node + 1]]:
            tail, part = routes.tails[arc], routes.arc_parts[arc]
            if wanted and fed[tail] and up[part] and order[tail] < order[node]:
                marked[part], wanted = True, wanted - 1
                if not seen[tail]:
                    stack[size], seen[tail], size = tail, True, size + 1


@helper
def _mark_cut_set(routes: Routes, up: Ints, fed: Ints, marked: Flags) -> None:
    for source in range(routes.source_count):
        marked[routes.node_parts[source]] |= not fed[source]
    for arc in range(routes.heads.size):
        if fed[routes.tails[arc]] and not fed[routes.heads[arc]]:
            for part in (routes.arc_parts[arc], routes.node_parts[routes.heads[arc]]):
                marked[part] |= not up[part]
