"""Every part's Birnbaum importance, from one pass down the BDD and one pass back up.

A part's importance is a sum over the nodes of its level: the probability of reaching the node,
times the difference between the reliabilities of its two children. The cost is nodes × times.

In a very reliable system that difference can be lost in rounding, so the pass also bounds its own
error. Where the error is too large, a `DifferenceDiagram` gives the difference with no subtraction.
"""

import sys
from contextvars import ContextVar
from functools import partial
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Indices, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.structure.bdd.diagram import BDD, TERMINALS
from relcore.structure.bdd.evaluate import empty_p_and_q
from relcore.structure.bdd.levels import merge_equal
from relcore.structure.bdd.schedule import FAILS, UNDECIDED, WORKS
from relcore.work import Chunks, Work

MAX_PAIRS = ContextVar("MAX_PAIRS", default=64_000_000)
_ROUNDING = 1e-15
_MOST_BYTES = 700 << 20
_NODES_IN_TASK = 4_000_000
_MOST_NODES_INTERPRETED = 50_000
_MANY_TIMES = 50


class Sensitivity(NamedTuple):
    """By part and time: Birnbaum importance, its rounding error, and 1-R with the part perfect.

    `reliability` and `unreliability` are the system's, by time.
    """

    birnbaum: Floats
    error: Floats
    unreliability_if_perfect: Floats
    reliability: Floats
    unreliability: Floats


class DifferenceDiagram(NamedTuple):
    """A BDD over pairs of nodes, which reaches WORKS where one node works and the other fails.

    `entries[node]` is the number, in the next level, of the pair made of that node's two children.
    """

    starts: Ints
    children: Indices
    entries: Indices


class _Space(NamedTuple):
    """Working space: the probability of reaching each node, and arrays for one level's nodes.

    `arriving` is zero between passes. `below` and `here` have 1-R and R, from the terminals on.
    """

    mass: Floats
    arriving: Floats
    below: Floats
    here: Floats


def sensitivity(
    diagram: BDD, p: Floats, q: Floats, work: Work, differences: DifferenceDiagram | None = None
) -> Sensitivity:
    """The sensitivity of the system to each row of p and q."""
    times = p.shape[1]
    p_and_q = empty_p_and_q(*p.shape)[:, :, :times]
    p_and_q[:-1, FAILS], p_and_q[:-1, WORKS] = q, p
    p_and_q = np.ascontiguousarray(p_and_q[diagram.parts].transpose(2, 0, 1))
    threads = max(min(work.thread_count, _MOST_BYTES // (8 * diagram.size)), 1)
    passes = Work(work.progress, work.cancel, threads=threads).map(
        partial(_passes, diagram, differences, p_and_q),
        Chunks(times, max(_NODES_IN_TASK // diagram.size, 1)),
        "Computing the importance of the parts",
    )
    figures = np.concatenate([np.empty((0, diagram.parts.size + 1, 3)), *passes]).T
    by_part = np.zeros((3, *p.shape))
    by_part[2] = figures[FAILS, -1]
    decides = np.flatnonzero(diagram.parts >= 0)
    by_part[:, diagram.parts[decides]] = figures[:, decides]
    birnbaum, magnitude, if_perfect = by_part
    error = magnitude * (_ROUNDING if differences is None else 0)
    return Sensitivity(birnbaum, error, if_perfect, figures[WORKS, -1], figures[FAILS, -1])


def _passes(diagram: BDD, pairs: DifferenceDiagram | None, p_and_q: Floats, times: range) -> Floats:
    """The figures by time, level and kind, as `_down_and_up` gives them for one time."""
    figures = np.zeros((len(times), diagram.parts.size + 1, 3))
    mass = np.empty(diagram.size + TERMINALS)
    tiny = diagram.is_tiny and diagram.size * len(p_and_q) <= _MOST_NODES_INTERPRETED
    # If the compiler is already loaded, the compiled kernel is quicker for many times.
    tiny &= len(p_and_q) < _MANY_TIMES or "numba" not in sys.modules
    at_times, shape = p_and_q[times.start : times.stop], (diagram.starts, diagram.children)
    space = _Space(mass, np.zeros(diagram.width), *np.zeros((2, diagram.width, 2)))
    space.below[:TERMINALS] = space.here[:TERMINALS] = np.eye(TERMINALS)
    if pairs is None:
        _at_each_time.sized(tiny=tiny)(*shape, at_times, space, figures)
        return figures
    below, here = two_levels = np.zeros((2, int(np.diff(pairs.starts).max()) + TERMINALS))
    two_levels[:, WORKS] = 1
    for at in range(len(times)):
        _at_each_time.sized(tiny=tiny)(*shape, at_times[at : at + 1], space, figures[at : at + 1])
        _up_by_pairs.sized(tiny=tiny)(shape[0], pairs, at_times[at], mass, below, here, figures[at])
    return figures


@kernel
def _at_each_time(
    starts: Ints, children: Indices, p_and_q: Floats, space: _Space, out: Floats
) -> None:
    for time in range(len(out)):
        _down_and_up(starts, children, p_and_q[time], space, out[time])


@helper
def _down_and_up(
    starts: Ints, children: Indices, p_and_q: Floats, space: _Space, out: Floats
) -> None:
    """Set out[level] to Birnbaum importance, the size of the terms subtracted, and 1-R if perfect.

    The last row of `out` gets the system's 1-R and R.
    """
    _down(starts, children, p_and_q, space, out)
    mass, below, here = space.mass, space.below, space.here
    for level in range(starts.size - 2, -1, -1):
        q, p, first = p_and_q[level, 0], p_and_q[level, 1], starts[level]
        birnbaum = magnitude = if_perfect = 0.0
        for node in range(first, starts[level + 1]):
            down, up = np.uint32(children[node, 0]), np.uint32(children[node, 1])
            q_down, r_down = below[down, FAILS], below[down, WORKS]
            q_up, r_up = below[up, FAILS], below[up, WORKS]
            here[node - first + TERMINALS, FAILS] = q * q_down + p * q_up
            here[node - first + TERMINALS, WORKS] = q * r_down + p * r_up
            # The difference in R equals the difference in 1-R. Use the one with the smaller terms.
            larger, smaller = min(q_down, r_up), min(q_up, r_down)
            birnbaum += mass[node] * (larger - smaller)
            magnitude += mass[node] * larger * (down != up)
            if_perfect += mass[node] * q_up
        out[level, 0], out[level, 1] = max(birnbaum, 0.0), magnitude
        out[level, 2] += if_perfect
        below, here = here, below


@helper
def _down(starts: Ints, children: Indices, p_and_q: Floats, space: _Space, out: Floats) -> None:
    """Set mass[node] to the probability of reaching the node.

    out[level, 2] gets the probability of reaching FAILS above that level.
    """
    levels, mass, arriving = starts.size - 1, space.mass, space.arriving
    mass[0] = 1.0
    for level in range(levels):
        q, p, end = p_and_q[level, 0], p_and_q[level, 1], starts[level + 1]
        out[level, 2] = out[levels, FAILS]
        for node in range(starts[level], end):
            arriving[np.uint32(children[node, 0])] += q * mass[node]
            arriving[np.uint32(children[node, 1])] += p * mass[node]
        for terminal in range(TERMINALS):
            out[levels, terminal] += arriving[terminal]
            arriving[terminal] = 0.0
        for node in range(end, starts[min(level + 2, levels)]):
            mass[node], arriving[node - end + TERMINALS] = arriving[node - end + TERMINALS], 0.0


@kernel
def _up_by_pairs(
    starts: Ints,
    pairs: DifferenceDiagram,
    p_and_q: Floats,
    mass: Floats,
    below: Floats,
    here: Floats,
    out: Floats,
) -> None:
    """Replace out[level, 0] by the same sum, with each difference taken from `pairs`."""
    for level in range(starts.size - 2, -1, -1):
        out[level, 0] = 0.0
        for node in range(starts[level], starts[level + 1]):
            out[level, 0] += mass[node] * below[pairs.entries[node]]
        for pair in range(pairs.starts[level], pairs.starts[level + 1]):
            here[pair - pairs.starts[level] + TERMINALS] = (
                p_and_q[level, 0] * below[pairs.children[pair, 0]]
                + p_and_q[level, 1] * below[pairs.children[pair, 1]]
            )
        below, here = here, below


def build_difference_diagram(diagram: BDD, work: Work) -> DifferenceDiagram | None:
    """The diagram of differences, or None if it does not fit its budget."""
    most_pairs = MAX_PAIRS.get()
    if diagram.size > most_pairs // 4:
        return None
    children = np.empty((most_pairs, 2), dtype=np.int32)
    entries = np.empty(diagram.size, dtype=np.int32)
    pairs, starts = np.empty((0, 2), dtype=np.int64), [0]
    for first, end in zip(diagram.starts[:-1], diagram.starts[1:], strict=True):
        work.report(float(first / diagram.size), "Resolving very small importances")
        starts.append(starts[-1] + len(pairs))
        if starts[-1] > most_pairs or len(pairs) > most_pairs // 16:
            return None
        level_children = diagram.children[first:end]
        successors = np.concatenate([[[FAILS, FAILS], [WORKS, WORKS]], level_children])
        next_pairs = np.concatenate(
            [successors[pairs].transpose(0, 2, 1).reshape(-1, 2), level_children]
        )
        worse, better = next_pairs.T
        outcomes = np.where((worse == FAILS) & (better == WORKS), WORKS, UNDECIDED).astype(np.int32)
        outcomes[worse == better] = FAILS
        merged = merge_equal(next_pairs, outcomes, tiny=diagram.is_tiny)
        children[starts[-2] : starts[-1]] = outcomes[: 2 * len(pairs)].reshape(-1, 2)
        entries[first:end], pairs = outcomes[2 * len(pairs) :], merged
    used = children[: starts[-1]]
    return DifferenceDiagram(
        np.array(starts), used.copy() if len(used) < 1 << 22 else used, entries
    )
