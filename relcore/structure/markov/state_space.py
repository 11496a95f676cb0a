"""The states of all of a system's groups, numbered in one run, as arrays."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relcore.arrays import Flags, Floats, Indices, Ints
from relcore.errors import Declined
from relcore.numerics.markov_chain import TOO_LARGE, Chain
from relcore.structure.markov.unit_groups import BEYOND, System, local_states
from relcore.work import Work

_Move = tuple[int, float, int, list[int]]


class Tables:
    """By local state: `failed` parts, units `down`, `jobs` for crews, and the `breaking` rate.

    The moves from state s are `first_move[s]` to `first_move[s + 1]`, its `repairs[s]` repairs
    first. A move leads to `heads`, `falls` more units down, and puts the makes `queued` in the
    queue, padded with `no_job`. With a queue, repairs are not moves but go by `restored`.
    """

    def __init__(self, system: System, depth: int, work: Work) -> None:
        self.no_job = len(system.makes)
        starts, first_move, owners, restored = [], [0], list[int](), []
        facts: list[tuple[float, ...]] = []
        moves: list[_Move] = []
        for number, group in enumerate(system.groups):
            start, first_make, makes = len(facts), len(owners), group.makes
            work.check()
            starts.append(start)
            owners += [number] * len(makes)
            for state in local_states(group, min(depth, group.units)):
                repairs: list[_Move] = [
                    (start + head, min(down, system.crews or down) * make.repair_rate, -1, [])
                    for head, down, make in zip(state.restored, state.down, makes, strict=True)
                    if head != BEYOND and not system.has_queue
                ]
                moves += repairs
                for head, rate, fallen in state.failures:
                    queued = [first_make + at for at in fallen if makes[at].repair_rate]
                    moves.append((start + head, rate, len(fallen), queued))
                first_move.append(len(moves))
                jobs = sum(n for n, make in zip(state.down, makes, strict=True) if make.repair_rate)
                rates = state.breaking, sum(move.rate for move in state.failures)
                facts.append((state.failed, sum(state.down), jobs, len(repairs), *rates))
                restored.append([start + head for head in state.restored])
        columns = np.array(facts).reshape(-1, 6).T
        self.failed, self.down, self.jobs, self.repairs = columns[:4].astype(np.int32)
        self.breaking, self.failing = columns[4:]
        self.starts, self.first_move = np.array(starts, np.int32), np.array(first_move)
        self.heads = np.array([move[0] for move in moves], np.int32)
        self.rates = np.array([move[1] for move in moves])
        self.falls = np.array([move[2] for move in moves], np.int64)
        self.queued = _padded([move[3] for move in moves], self.no_job).astype(np.int16)
        self.restored = _padded(restored, BEYOND)
        self.owners = np.array(owners, np.int64)
        self.places = np.array([at for each in system.groups for at in range(len(each.makes))])
        self.repair_rates = np.array([make.repair_rate for make in system.makes])


def _padded(rows: list[list[int]], filler: int) -> Indices:
    width = max(map(len, rows), default=0)
    padded = [row + [filler] * (width - len(row)) for row in rows]
    return np.array(padded, np.int32).reshape(len(rows), width)


Keys = NDArray[np.uint64]
Queues = NDArray[np.int16]
"""Rows of makes: those under repair, then those that wait, padded with the number of makes."""


class Extent(NamedTuple):
    """How much of a chain to build.

    It has at most `depth` units down, and with `until_outage` only the states that are up. If
    `shuffled`, a queue has no order and is served at random.
    """

    depth: int
    until_outage: bool = False
    shuffled: bool = False


@dataclass(frozen=True, eq=False)
class Space:
    """A chain, and for each state its groups' `local` states and whether the system is `up`.

    `outages` and `cuts` are the rates of going down and of passing the depth. Until an outage,
    both leak; otherwise a failure that would pass the depth does not happen.
    """

    chain: Chain
    tables: Tables
    local: Indices
    up: Flags
    outages: Floats
    cuts: Floats
    effort: int


class _Layer(NamedTuple):
    """States by row. A queue has the units under repair, sorted, and then those that wait."""

    local: Indices
    queues: Queues


class _Moves(NamedTuple):
    """Each move takes one group of the state `rows` to the local state `heads`."""

    rows: Ints
    groups: Ints
    heads: Indices
    rates: Floats
    queues: Queues


def explore(system: System, extent: Extent, budget: int, work: Work) -> Space:
    """Raises `Declined` if the effort, which is about the number of moves, would pass `budget`."""
    return _Search(system, Tables(system, extent.depth, work), extent, budget).run(work)


class _Search:
    def __init__(self, system: System, tables: Tables, extent: Extent, budget: int) -> None:
        self.system, self.extent, self.budget, self.effort = system, extent, budget, 0
        self.tables = tables
        self.width = min(extent.depth, system.units) if system.has_queue else 0
        self.crews = min(system.crews or 0, self.width)
        # A state is known by a sum of random words. Among a million states, two share one with
        # a probability below 1e-7.
        count = self.tables.failed.size
        words = np.random.PCG64(0).random_raw(count + self.width)
        self.local_words, self.queue_words = np.split(words, [count])
        self.keys, self.numbers = np.zeros(0, np.uint64), np.zeros(0, np.int64)

    def run(self, work: Work) -> Space:
        system, tables = self.system, self.tables
        queues = np.full((1, self.width), tables.no_job, np.int16)
        layer = _Layer(tables.starts[None, :], queues)
        self._number(self._keys(self.local_words[layer.local].sum(axis=1), queues))
        stops, first, found = system.idle_when_down or self.extent.until_outage, 0, []
        while size := len(layer.local):
            work.check()
            self._spend(size * (len(system.groups) + system.cost // 8) // 8)
            running = system.works(tables.failed[layer.local]) if stops else np.ones(size, bool)
            going = running if self.extent.until_outage else np.ones(size, bool)
            moves, cuts = self._local_moves(layer, running, going)
            if self.width:
                pairs: Iterable[Any] = zip(moves, self._served(layer, going), strict=True)
                moves = _Moves(*map(np.concatenate, pairs))
            work.check()
            heads, following = self._follow(layer, moves)
            tails = (first + moves.rows).astype(np.int32)
            found.append((layer.local, running, cuts, tails, heads, moves.rates))
            first, layer = first + size, following
        local, up, cuts, tails, heads, rates = map(np.concatenate, zip(*found, strict=True))
        found.clear()
        work.check()
        up = up if stops else system.works(tables.failed[local])
        falling = up[tails] & ~up[heads]
        outages = np.bincount(tails[falling], rates[falling], up.size).astype(float)
        leaks = np.zeros(up.size)
        if self.extent.until_outage:
            numbers, kept = np.cumsum(up, dtype=np.int32) - 1, ~falling
            tails, heads, rates = numbers[tails[kept]], numbers[heads[kept]], rates[kept]
            local, outages, cuts, up = local[up], outages[up], cuts[up], up[up]
            leaks = outages + cuts
        chain = Chain(tails, heads, rates, leaks, ~tables.jobs[local].any(axis=1))
        return Space(chain, tables, local, up, outages, cuts, self.effort)

    def _spend(self, effort: int) -> None:
        self.effort += effort
        if self.effort > self.budget:
            raise Declined(TOO_LARGE)

    def _local_moves(self, layer: _Layer, running: Flags, going: Flags) -> tuple[_Moves, Floats]:
        """Failures, and repairs that need no queue; and each state's rate of passing the depth."""
        tables, local = self.tables, layer.local
        room = self.extent.depth - tables.down[local].sum(axis=1)
        counts = np.diff(tables.first_move)[local]
        only_repairs = ~running | (room == 0)
        counts[only_repairs] = tables.repairs[local[only_repairs]]
        counts[~going] = 0
        self._spend(int(counts.sum()))
        cells, offsets = _spread(counts.ravel())
        rows, groups = np.divmod(cells, max(local.shape[1], 1))
        moves = tables.first_move[local.ravel()[cells]] + offsets
        cuts, full = np.zeros(len(local)), running & (room == 0)
        cuts[full] = tables.failing[local[full]].sum(axis=1)
        if (beyond := tables.falls[moves] > room[rows]).any():
            cuts += np.bincount(rows[beyond], tables.rates[moves[beyond]], len(local))
            rows, groups, moves = rows[~beyond], groups[~beyond], moves[~beyond]
        queues = layer.queues[rows]
        if self.width:
            lengths = (layer.queues != tables.no_job).sum(axis=1)[rows]
            for place, jobs in enumerate(tables.queued[moves].T):
                joining = np.flatnonzero(jobs != tables.no_job)
                queues[joining, lengths[joining] + place] = jobs[joining]
        return _Moves(rows, groups, tables.heads[moves], tables.rates[moves], queues), cuts

    def _served(self, layer: _Layer, going: Flags) -> _Moves:
        """A crew finishes, and takes the first unit that waits, or any from a shuffled queue."""
        tables, crews = self.tables, self.crews
        lengths = (layer.queues != tables.no_job).sum(axis=1)
        choices = np.maximum((lengths - crews) * self.extent.shuffled, 1)
        counts = np.minimum(lengths, crews) * choices * going
        self._spend(int(counts.sum()))
        rows, offsets = _spread(counts)
        crew, choice = np.divmod(offsets, choices[rows])
        ended = np.pad(layer.queues, ((0, 0), (0, 1)), constant_values=tables.no_job)[rows]
        each = np.arange(rows.size)
        jobs = ended[each, crew]
        ended[each, crew] = ended[each, crews + choice]
        # A shuffled queue is sorted afterwards, so its first may fill the gap.
        ended[each, crews + choice] = ended[:, crews]
        groups = tables.owners[jobs]
        heads = tables.restored[layer.local[rows, groups], tables.places[jobs]]
        rates = tables.repair_rates[jobs] / choices[rows]
        return _Moves(rows, groups, heads, rates, np.delete(ended, crews, axis=1))

    def _follow(self, layer: _Layer, moves: _Moves) -> tuple[Indices, _Layer]:
        """The number of the state that each move leads to, and those states that are new."""
        rows, groups, heads, _, queues = moves
        queues[:, : self.crews].sort(axis=1)
        if self.extent.shuffled:
            queues[:, self.crews :].sort(axis=1)
        words = self.local_words
        keys = words[layer.local].sum(axis=1)[rows] - words[layer.local[rows, groups]]
        numbers, new = self._number(self._keys(keys + words[heads], queues))
        if new.size * len(self.system.groups) > 64 * self.budget:
            raise Declined(TOO_LARGE)
        local = layer.local[rows[new]]
        local[np.arange(new.size), groups[new]] = heads[new]
        return numbers, _Layer(local, queues[new])

    def _keys(self, of_groups: Keys, queues: Queues) -> Keys:
        if not self.width:
            return of_groups
        of_queues = np.einsum("ij,j->i", queues.view(np.uint16), self.queue_words)
        return np.asarray(of_groups + of_queues)

    def _number(self, keys: Keys) -> tuple[Indices, Ints]:
        """Each key's state number, and for each new state a place in `keys` that has it."""
        distinct, inverse = np.unique(keys, return_inverse=True)
        places = np.searchsorted(self.keys, distinct)
        known = places < self.keys.size
        known[known] = self.keys[places[known]] == distinct[known]
        numbers, example = np.empty((2, distinct.size), np.int64)
        numbers[known] = self.numbers[places[known]]
        numbers[~known] = self.keys.size + np.arange(distinct.size - known.sum())
        example[inverse] = np.arange(keys.size)
        merged = np.concatenate([self.keys, distinct[~known]])
        order = np.argsort(merged, kind="stable")
        self.keys = merged[order]
        self.numbers = np.concatenate([self.numbers, numbers[~known]])[order]
        return numbers.astype(np.int32)[inverse], example[~known]


def _spread(counts: Ints) -> tuple[Ints, Ints]:
    """Each index as often as its count, and beside it 0, 1, … up to that count."""
    indices = np.repeat(np.arange(counts.size), counts)
    return indices, np.arange(indices.size) - (np.cumsum(counts) - counts)[indices]
