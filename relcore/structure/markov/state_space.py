"""The states of a system and the transitions between them, found by breadth-first search.

A state of the system is one local state for each group and, where the order matters, the queue for
the crews. The search handles all the states at one distance from the start together, as arrays. It
takes O(m log m) time for m transitions, and stops with `Declined` when m passes a budget.

The chain is *truncated*: it has only the states with at most `depth` units down.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relcore.arrays import Flags, Floats, Indices, Ints
from relcore.errors import Declined
from relcore.numerics.markov_chain import TOO_LARGE, MarkovChain
from relcore.structure.markov.unit_groups import NO_STATE, MarkovSystem, local_states
from relcore.work import Work

Keys = NDArray[np.uint64]
Queues = NDArray[np.int16]
"""For each state, a row of unit types: first those under repair, and then those that wait."""


class _Listed(NamedTuple):
    """One transition of `GroupTables`."""

    target: int
    rate: float
    units_lost: int
    queued: list[int]


class GroupTables:
    """The local states of all the groups, numbered consecutively, as arrays.

    The types of unit are also numbered across the groups. `no_unit`, the number of types, pads rows
    of them.

    Attributes
    ----------
    starts
        By group: its initial state.
    failed, down, to_repair
        By state: the numbers of parts down, of units down, and of units down that can be repaired.
    failure_rates, part_failure_rate
        By state: the total rate of all failures, and of those that take a part down.
    loss_rates
        By state: the rate at which units go down. One failure may take several, if switches fail.
    first_transition, repairs
        State s has the transitions from `first_transition[s]` to before `first_transition[s + 1]`.
        The first `repairs[s]` of them are repairs. In a system with a queue, repairs are not
        listed here, because they depend on the queue.
    targets, rates, units_lost, queued
        By transition. A repair loses -1 units. `queued` has a row of the types that join the queue.
    after_repair
        [state, place of a type in its group]: the state after a unit of that type is repaired.
    group_of_type, place_in_group, repair_rates
        By type.
    """

    def __init__(self, system: MarkovSystem, depth: int, work: Work) -> None:
        self.no_unit = len(system.unit_types)
        starts, first_transition, group_of_type, after_repair = [], [0], list[int](), []
        state_rows: list[tuple[float, ...]] = []
        transitions: list[_Listed] = []
        for number, group in enumerate(system.groups):
            work.check()
            start, first_type = len(state_rows), len(group_of_type)
            repair_rates = [unit_type.repair_rate for unit_type in group.unit_types]
            starts.append(start)
            group_of_type += [number] * len(repair_rates)
            for state in local_states(group, min(depth, group.units)):
                by_type = list(zip(state.after_repair, state.down, repair_rates, strict=True))
                repairs = [
                    _Listed(start + target, min(down, system.crews or down) * rate, -1, [])
                    for target, down, rate in by_type
                    if target != NO_STATE and not system.has_queue
                ]
                transitions += repairs
                for target, rate, failed_types in state.failures:
                    queued = [first_type + place for place in failed_types if repair_rates[place]]
                    transitions.append(_Listed(start + target, rate, len(failed_types), queued))
                first_transition.append(len(transitions))
                to_repair = sum(down for _, down, rate in by_type if rate)
                rates = (
                    state.part_failure_rate,
                    sum(failure.rate for failure in state.failures),
                    sum(failure.rate * len(failure.failed_types) for failure in state.failures),
                )
                state_rows.append((state.failed, sum(state.down), to_repair, len(repairs), *rates))
                after_repair.append([start + target for target in state.after_repair])
        columns = np.array(state_rows).reshape(-1, 7).T
        self.failed, self.down, self.to_repair, self.repairs = columns[:4].astype(np.int32)
        self.part_failure_rate, self.failure_rates, self.loss_rates = columns[4:]
        self.starts, self.first_transition = np.array(starts, np.int32), np.array(first_transition)
        self.targets = np.array([listed.target for listed in transitions], np.int32)
        self.rates = np.array([listed.rate for listed in transitions])
        self.units_lost = np.array([listed.units_lost for listed in transitions], np.int64)
        queued_types = [listed.queued for listed in transitions]
        self.queued = _padded(queued_types, self.no_unit).astype(np.int16)
        self.after_repair = _padded(after_repair, NO_STATE)
        self.group_of_type = np.array(group_of_type, np.int64)
        self.place_in_group = np.array(
            [place for group in system.groups for place in range(len(group.unit_types))]
        )
        self.repair_rates = np.array([unit_type.repair_rate for unit_type in system.unit_types])


def _padded(rows: list[list[int]], filler: int) -> Indices:
    width = max(map(len, rows), default=0)
    padded = [row + [filler] * (width - len(row)) for row in rows]
    return np.array(padded, np.int32).reshape(len(rows), width)


class Truncation(NamedTuple):
    """Which part of a system's chain to build.

    The chain has at most `depth` units down. With `until_outage` it has only the states in which
    the system is up, and an outage absorbs it. With `random_service` a crew takes a waiting unit at
    random, so that the states need not record the order of the queue.
    """

    depth: int
    until_outage: bool = False
    random_service: bool = False


@dataclass(frozen=True, eq=False)
class StateSpace:
    """A chain, with the meaning of its states.

    Attributes
    ----------
    local
        [state, group]: the group's local state, by its number in `tables`.
    up
        By state: whether the system works.
    outage_rates, truncated_rates
        By state: the rate at which the system goes down, and that of the failures which would pass
        the depth. With `until_outage`, both absorb the chain. Otherwise a failure that would pass
        the depth does not happen.
    effort
        The work of the search, which is about the number of transitions.
    queues
        By state, if they were asked for: the units to repair, in a system with a queue.
    """

    chain: MarkovChain
    tables: GroupTables
    local: Indices
    up: Flags
    outage_rates: Floats
    truncated_rates: Floats
    effort: int
    queues: Queues | None


class _Layer(NamedTuple):
    """The states at one distance from the start, one in each row.

    The units under repair are sorted by type, since it does not matter which crew has which.
    """

    local: Indices
    queues: Queues


class _Transitions(NamedTuple):
    """Transitions out of a layer.

    Each starts from the state in row `rows`, takes the group `groups` to the local state `targets`,
    and leaves the queue `queues`.
    """

    rows: Ints
    groups: Ints
    targets: Indices
    rates: Floats
    queues: Queues


def build_state_space(
    system: MarkovSystem,
    truncation: Truncation,
    budget: int,
    work: Work,
    *,
    keep_queues: bool = False,
) -> StateSpace:
    """Raises `Declined` if the effort, about the number of transitions, would pass `budget`.

    No figure needs the states' queues, which take much memory, so they are kept only on request.
    """
    tables = GroupTables(system, truncation.depth, work)
    return _Search(system, tables, truncation, budget).run(work, keep_queues)


class _Search:
    """One breadth-first search. `keys` are the sorted hashes of the states found so far.

    `numbers` has the state's number for each key. `width` is the length of a row of `Queues`.
    """

    def __init__(
        self, system: MarkovSystem, tables: GroupTables, truncation: Truncation, budget: int
    ) -> None:
        self.system, self.truncation, self.budget, self.effort = system, truncation, budget, 0
        self.tables = tables
        self.width = min(truncation.depth, system.units) if system.has_queue else 0
        self.crews = min(system.crews or 0, self.width)
        # A state is identified by a sum of random 64-bit numbers (Zobrist hashing). Among a million
        # states, two have the same sum with a probability below 1e-7.
        count = self.tables.failed.size
        words = np.random.PCG64(0).random_raw(count + self.width)
        self.local_hashes, self.queue_hashes = np.split(words, [count])
        self.keys, self.numbers = np.zeros(0, np.uint64), np.zeros(0, np.int64)

    def run(self, work: Work, keep_queues: bool) -> StateSpace:
        system, tables = self.system, self.tables
        queues = np.full((1, self.width), tables.no_unit, np.int16)
        layer = _Layer(tables.starts[None, :], queues)
        self._numbered(self._keys(self.local_hashes[layer.local].sum(axis=1), queues))
        # Only in these two cases do the transitions depend on whether the system is up.
        needs_structure = system.idle_when_down or self.truncation.until_outage
        first, layers, kept_queues = 0, [], []
        while size := len(layer.local):
            work.check()
            # Array operations make a group or a node much cheaper than a transition.
            self._spend(size * (len(system.groups) + system.cost // 8) // 8)
            # Working units can fail in the states that are `ageing`, and the chain has transitions
            # only from those that it `continues` from.
            ageing = (
                system.works(tables.failed[layer.local]) if needs_structure else np.ones(size, bool)
            )
            continues = ageing if self.truncation.until_outage else np.ones(size, bool)
            transitions, truncated_rates = self._group_transitions(layer, ageing, continues)
            if self.width:
                pairs: Iterable[Any] = zip(
                    transitions, self._queue_transitions(layer, continues), strict=True
                )
                transitions = _Transitions(*map(np.concatenate, pairs))
            work.check()
            targets, following = self._find_targets(layer, transitions)
            sources = (first + transitions.rows).astype(np.int32)
            layers.append(
                (layer.local, ageing, truncated_rates, sources, targets, transitions.rates)
            )
            if keep_queues:
                kept_queues.append(layer.queues)
            first, layer = first + size, following
        local, up, truncated_rates, sources, targets, rates = map(
            np.concatenate, zip(*layers, strict=True)
        )
        layers.clear()
        work.check()
        up = up if needs_structure else system.works(tables.failed[local])
        is_outage = up[sources] & ~up[targets]
        outage_rates = np.bincount(sources[is_outage], rates[is_outage], up.size).astype(float)
        absorption_rates = np.zeros(up.size)
        all_queues = np.concatenate(kept_queues) if keep_queues else None
        if self.truncation.until_outage:
            # The states that are down are removed, and the others are renumbered.
            numbers, kept = np.cumsum(up, dtype=np.int32) - 1, ~is_outage
            sources, targets, rates = numbers[sources[kept]], numbers[targets[kept]], rates[kept]
            local = local[up]
            all_queues = None if all_queues is None else all_queues[up]
            outage_rates = outage_rates[up]
            truncated_rates = truncated_rates[up]
            up = up[up]
            absorption_rates = outage_rates + truncated_rates
        chain = MarkovChain(
            sources, targets, rates, absorption_rates, ~tables.to_repair[local].any(axis=1)
        )
        return StateSpace(
            chain, tables, local, up, outage_rates, truncated_rates, self.effort, all_queues
        )

    def _spend(self, effort: int) -> None:
        self.effort += effort
        if self.effort > self.budget:
            raise Declined(TOO_LARGE)

    def _group_transitions(
        self, layer: _Layer, ageing: Flags, continues: Flags
    ) -> tuple[_Transitions, Floats]:
        """The failures, and the repairs of a system with no queue.

        Also returns each state's rate of the failures that would pass the depth.
        """
        tables, local = self.tables, layer.local
        room = self.truncation.depth - tables.down[local].sum(axis=1)
        counts = np.diff(tables.first_transition)[local]
        only_repairs = ~ageing | (room == 0)
        counts[only_repairs] = tables.repairs[local[only_repairs]]
        counts[~continues] = 0
        self._spend(int(counts.sum()))
        cells, offsets = _enumerated(counts.ravel())
        rows, groups = np.divmod(cells, max(local.shape[1], 1))
        transitions = tables.first_transition[local.ravel()[cells]] + offsets
        truncated_rates, at_depth = np.zeros(len(local)), ageing & (room == 0)
        truncated_rates[at_depth] = tables.failure_rates[local[at_depth]].sum(axis=1)
        if (too_deep := tables.units_lost[transitions] > room[rows]).any():
            truncated_rates += np.bincount(
                rows[too_deep], tables.rates[transitions[too_deep]], len(local)
            )
            rows, groups, transitions = rows[~too_deep], groups[~too_deep], transitions[~too_deep]
        queues = layer.queues[rows]
        if self.width:
            lengths = (layer.queues != tables.no_unit).sum(axis=1)[rows]
            for place, types in enumerate(tables.queued[transitions].T):
                joining = np.flatnonzero(types != tables.no_unit)
                queues[joining, lengths[joining] + place] = types[joining]
        targets, rates = tables.targets[transitions], tables.rates[transitions]
        return _Transitions(rows, groups, targets, rates, queues), truncated_rates

    def _queue_transitions(self, layer: _Layer, continues: Flags) -> _Transitions:
        """The repairs of a system with a queue.

        A crew finishes, and takes the first unit that waits. With random service there is one
        transition for each waiting unit, and they share the rate equally.
        """
        tables, crews = self.tables, self.crews
        lengths = (layer.queues != tables.no_unit).sum(axis=1)
        choices = np.maximum((lengths - crews) * self.truncation.random_service, 1)
        counts = np.minimum(lengths, crews) * choices * continues
        self._spend(int(counts.sum()))
        rows, offsets = _enumerated(counts)
        crew, choice = np.divmod(offsets, choices[rows])
        queues = np.pad(layer.queues, ((0, 0), (0, 1)), constant_values=tables.no_unit)[rows]
        every = np.arange(rows.size)
        repaired = queues[every, crew]
        queues[every, crew] = queues[every, crews + choice]
        # The first waiting unit fills the gap. That changes the order only with random service,
        # where the queue is sorted afterwards.
        queues[every, crews + choice] = queues[:, crews]
        groups = tables.group_of_type[repaired]
        targets = tables.after_repair[layer.local[rows, groups], tables.place_in_group[repaired]]
        rates = tables.repair_rates[repaired] / choices[rows]
        return _Transitions(rows, groups, targets, rates, np.delete(queues, crews, axis=1))

    def _find_targets(self, layer: _Layer, transitions: _Transitions) -> tuple[Indices, _Layer]:
        """The number of the state that each transition leads to, and the layer of new states."""
        rows, groups, targets, _, queues = transitions
        queues[:, : self.crews].sort(axis=1)
        if self.truncation.random_service:
            queues[:, self.crews :].sort(axis=1)
        hashes = self.local_hashes
        keys = hashes[layer.local].sum(axis=1)[rows] - hashes[layer.local[rows, groups]]
        numbers, new = self._numbered(self._keys(keys + hashes[targets], queues))
        # This limits the memory, since each state stores a number for every group.
        if new.size * len(self.system.groups) > 64 * self.budget:
            raise Declined(TOO_LARGE)
        local = layer.local[rows[new]]
        local[np.arange(new.size), groups[new]] = targets[new]
        return numbers, _Layer(local, queues[new])

    def _keys(self, of_groups: Keys, queues: Queues) -> Keys:
        if not self.width:
            return of_groups
        of_queues = np.einsum("ij,j->i", queues.view(np.uint16), self.queue_hashes)
        return np.asarray(of_groups + of_queues)

    def _numbered(self, keys: Keys) -> tuple[Indices, Ints]:
        """Each key's state number, and for each new state one index of `keys` that has it."""
        distinct, inverse = np.unique(keys, return_inverse=True)
        positions = np.searchsorted(self.keys, distinct)
        known = positions < self.keys.size
        known[known] = self.keys[positions[known]] == distinct[known]
        numbers, example = np.empty((2, distinct.size), np.int64)
        numbers[known] = self.numbers[positions[known]]
        numbers[~known] = self.keys.size + np.arange(distinct.size - known.sum())
        example[inverse] = np.arange(keys.size)
        merged = np.concatenate([self.keys, distinct[~known]])
        order = np.argsort(merged, kind="stable")
        self.keys = merged[order]
        self.numbers = np.concatenate([self.numbers, numbers[~known]])[order]
        return numbers.astype(np.int32)[inverse], example[~known]


def _enumerated(counts: Ints) -> tuple[Ints, Ints]:
    """Each index repeated as often as its count, and the number of each repeat from 0.

    The counts [2, 0, 3] give [0, 0, 2, 2, 2] and [0, 1, 0, 1, 2].
    """
    indices = np.repeat(np.arange(counts.size), counts)
    return indices, np.arange(indices.size) - (np.cumsum(counts) - counts)[indices]
