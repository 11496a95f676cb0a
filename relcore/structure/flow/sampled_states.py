"""What the simulations ask about sampled lives and states of a network with a demand.

`system_lives` and `count_critical` answer as `widest_path` and `critical_parts` do without a
demand. Every trial starts from the flow with all parts working, and takes parts down one by one.
"""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.structure.flow.augmenting_paths import UNSEEN
from relcore.structure.flow.max_flow import (
    CapacityNetwork,
    ResidualFlow,
    bank_capacity,
    lost_flow,
    restore_all,
    toggle,
)

_NO_PART = -1


def system_lives(net: CapacityNetwork, lives: Floats, out: Floats) -> None:
    """Set out[trial], from lives[part, trial], to the time when the demand is first not met."""
    if net.full_flow < net.demand:
        out[:] = 0.0
        return
    by_trial = np.ascontiguousarray(lives.T)
    _first_shortfalls(net, ResidualFlow.of(net), by_trial, by_trial.argsort(axis=1), out)


@kernel
def _first_shortfalls(
    net: CapacityNetwork, state: ResidualFlow, lives: Floats, orders: Ints, out: Floats
) -> None:
    for trial in range(out.size):
        part = _fail_until_loss(net, state, orders[trial])
        out[trial] = np.inf if part == _NO_PART else lives[trial, part]


@helper
def _fail_until_loss(net: CapacityNetwork, state: ResidualFlow, order: Ints) -> int:
    """Fail the parts in that order, and return the first one that loses any flow."""
    restore_all(net, state)
    for part in order:
        toggle(net, state, part)
        if lost_flow(net, state):
            return int(part)
    return _NO_PART


def count_critical(
    net: CapacityNetwork, lives: Floats, trials: int, time: float, counts: Ints
) -> None:
    """For each trial, add 1 to counts[demand is met, part] for each critical part.

    The last column of `counts` counts the trials themselves.
    """
    if net.full_flow < net.demand:
        counts[0, -1] += trials
        return
    is_down = np.less_equal(lives[:, :trials].T, time, order="C")
    _count_critical(net, ResidualFlow.of(net), is_down, counts)


@kernel
def _count_critical(
    net: CapacityNetwork, state: ResidualFlow, is_down: Flags, counts: Ints
) -> None:
    parts = state.is_down.size
    for trial in range(len(is_down)):
        restore_all(net, state)
        for part in range(parts):
            if is_down[trial, part]:
                toggle(net, state, part)
        works = int(lost_flow(net, state) == 0)
        counts[works, parts] += 1
        for part in range(parts):
            if state.is_down[part] != works:
                toggle(net, state, part)
                counts[works, part] += (lost_flow(net, state) == 0) != works
                toggle(net, state, part)
                lost_flow(net, state)


def stepwise_losses(net: CapacityNetwork, trials: Ints, parts: Ints) -> Ints:
    """The flow that each of `parts` loses, when those of the same trial fail in the order given."""
    losses = np.empty_like(parts)
    _stepwise_losses(net, ResidualFlow.of(net), trials, parts, losses)
    return losses


@kernel
def _stepwise_losses(
    net: CapacityNetwork, state: ResidualFlow, trials: Ints, parts: Ints, losses: Ints
) -> None:
    for place in range(parts.size):
        if place and trials[place] != trials[place - 1]:
            restore_all(net, state)
        before = lost_flow(net, state)
        toggle(net, state, parts[place])
        losses[place] = lost_flow(net, state) - before


class SampledCuts(NamedTuple):
    """By trial: a minimal cut set, the flow that it loses, and the bottleneck that it leaves.

    `members` flags the parts of the cut set. `banks` counts the arcs of the minimum cut that each
    bank limits. A bank that has too few units left counts once for each of its units, because each
    of those failures then loses all that the bank carries. Where nothing is lost, all are zero.
    """

    members: Flags
    lost: Ints
    banks: Ints


def sampled_cuts(net: CapacityNetwork, orders: Ints, repairs: Ints) -> tuple[SampledCuts, int]:
    """A cut set from each order of failures, and the arcs visited to find them all.

    The parts fail until flow is lost. Then each is restored, in the order of `repairs`, if flow is
    lost even without its failure.
    """
    state, trials = ResidualFlow.of(net), len(orders)
    cuts = SampledCuts(
        members=np.zeros((trials, state.is_down.size), bool),
        lost=np.zeros(trials, np.int64),
        banks=np.zeros((trials, state.working.size), np.int64),
    )
    _sample_cuts(net, state, orders, repairs, cuts)
    return cuts, int(state.steps[0]) + trials * state.values.size


@kernel
def _sample_cuts(
    net: CapacityNetwork, state: ResidualFlow, orders: Ints, repairs: Ints, cuts: SampledCuts
) -> None:
    for trial in range(len(orders)):
        if _fail_until_loss(net, state, orders[trial]) == _NO_PART:
            continue
        for part in repairs:
            if state.is_down[part]:
                toggle(net, state, part)
                if not lost_flow(net, state):
                    toggle(net, state, part)
                    cuts.members[trial, part] = True
        cuts.lost[trial] = lost_flow(net, state)
        for arc in range(net.arcs.head.size):
            head, tail = net.arcs.head[arc], net.arcs.head[net.arcs.mate[arc]]
            if state.parent_arc[tail] != UNSEEN and state.parent_arc[head] == UNSEEN:
                _count_limiting_bank(net, state, arc, cuts.banks[trial])


@helper
def _count_limiting_bank(net: CapacityNetwork, state: ResidualFlow, arc: int, counts: Ints) -> None:
    for place in range(net.banks_of_arcs.first[arc], net.banks_of_arcs.first[arc + 1]):
        bank = net.banks_of_arcs.items[place]
        if bank_capacity(net, state, bank) == state.capacity[arc]:
            has_too_few = 0 < state.working[bank] < net.units_needed[bank]
            counts[bank] += net.unit_counts[bank] if has_too_few else 1
            return
