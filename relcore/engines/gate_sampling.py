"""The `monte-carlo` engine for a fault tree with 'not' or 'xor' gates.

The top event of such a tree can occur and then end, so the system has no life to simulate. A trial
draws the state of every event at each time, and evaluates the gates. It costs one pass over the
gates for each time.
"""

from functools import partial

import numpy as np

from relcore.arrays import Flags, Floats, Ints
from relcore.engines.contract import Request, Solution
from relcore.engines.notes import COMES_AND_GOES
from relcore.model.networks.network import Network
from relcore.numerics import confidence_intervals
from relcore.numerics.random_streams import Keys, fill_uniform, stream_keys
from relcore.results.point import Point
from relcore.structure.expansion import expand
from relcore.structure.gates.circuit import TRUE, Circuit, circuit_of
from relcore.work import Chunks

_VALUES_IN_CHUNK = 1 << 23


def solve(tree: Network, request: Request) -> Solution:
    expansion = expand(tree)
    circuit, keys = (
        circuit_of(expansion.graph),
        stream_keys(request.seed, expansion.graph.part_names),
    )
    assert circuit is not None
    task = partial(_occurrences, circuit, keys, expansion.lives.probabilities(request.times)[0])
    size = max(_VALUES_IN_CHUNK // (keys.size + len(circuit.gates) + 1), 64)
    counts = np.sum(
        list(request.work.map(task, Chunks(request.trials, size), "Simulating")), axis=0
    )
    share = partial(
        confidence_intervals.share,
        trials=request.trials,
        confidence=request.confidence,
        method=request.interval,
    )
    points = (
        Point(time, share(request.trials - count), share(count))
        for time, count in zip(request.times.tolist(), counts.tolist(), strict=True)
    )
    return Solution(points=tuple(points), notes=(COMES_AND_GOES,))


def _occurrences(circuit: Circuit, keys: Keys, p: Floats, trials: range) -> Ints:
    """For each time, the number of these trials in which the top event occurs."""
    uniform = np.empty((keys.size, len(trials)))
    fill_uniform(keys, trials.start, uniform)
    return np.array(
        [len(trials) - _system_works(circuit, uniform < at[:, None]).sum() for at in p.T],
        dtype=np.int64,
    )


def _system_works(circuit: Circuit, working: Flags) -> Flags:
    """For each trial, whether the system works. The lowest bit of an input marks a negation."""
    if circuit.top < 0:
        return np.full(working.shape[1], circuit.top == TRUE)
    values = list(working)
    for needed, inputs in circuit.gates:
        values.append(np.sum([values[x >> 1] ^ bool(x & 1) for x in inputs], axis=0) >= needed)
    return values[circuit.top >> 1] ^ bool(circuit.top & 1)
