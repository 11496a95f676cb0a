"""A system of independent parts: each part's process, and the structure function on their states.

Equal parts share one process, and so do tested parts that one closed form solves together. A part
with a count has the process of one unit, from which the binomial distribution gives that of the
part.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.engines.exact import ExactSystem
from relcore.engines.registry import method_named
from relcore.engines.repair.independent import two_states
from relcore.engines.repair.independent.age_replacement import AgeReplacement, find_limits_together
from relcore.engines.repair.independent.calendar_stops import CalendarStops, Runs
from relcore.engines.repair.independent.component_process import (
    FAILED,
    FAILURES,
    ROWS_WITH_STOPS,
    STOPPED,
    STOPS,
    UP,
    ComponentProcess,
    DeterministicRenewal,
    ExponentialRenewal,
    PoissonProcess,
    SparePool,
    Unrepaired,
    with_no_stops,
)
from relcore.engines.repair.independent.counts import (
    MOST_STAGGERED,
    StaggeredUnits,
    sharp_changes,
    with_count,
)
from relcore.engines.repair.independent.downtime import downtime_of
from relcore.engines.repair.independent.forward_pass import ForwardPass
from relcore.engines.repair.independent.proof_tests import TestedExponential, closed_form_key
from relcore.engines.repair.independent.renewal import AlternatingRenewal, OrdinaryRenewal
from relcore.engines.repair.independent.tested_renewal import TestedRenewal
from relcore.errors import Declined
from relcore.model.lifetimes import Constant, Life
from relcore.model.lifetimes.constant import AT_ONCE
from relcore.model.networks.network import Network
from relcore.structure.derived_lives import life_of
from relcore.structure.derived_lives.derived_life import is_exact
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.structure.markov.unit_groups import rate_of
from relcore.wording import quote
from relcore.work import Chunks, Work

OUTAGES, HIDDEN_OUTAGES, SYSTEM_ROWS = 2, 3, 4
"""The system's figures begin with the rows UP and DOWN, and then these."""
PLANNED, UNPLANNED, PLANNED_OUTAGES = range(-3, 0)
"""The last rows of the figures of a system that `splits_downtime`."""
# The most pairs of a part and a time in one batch, which bounds the memory.
_VALUES_AT_ONCE = 500_000
# From this many times on, a forward pass is quicker than finding every part's importance.
_MANY_TIMES = 16


def unit_of(part: ExpandedPart) -> tuple[ExpandedPart, ExpandedPart]:
    """The unit whose process must be solved, and the part whose count `with_count` then applies.

    A part with spares or staggered units is solved as a whole. A delay becomes part of the repair.
    """
    if part.spares:
        return (part if part.is_restored else ExpandedPart(life_of(part))), ExpandedPart(part.life)
    if part.delay and part.repair:
        downtime = downtime_of(part.delay, part.repair)
        part = replace(
            part, repair=None if part.tests and downtime == AT_ONCE else downtime, delay=None
        )
    if part.is_staggered:
        return part, ExpandedPart(part.life)
    return (part if part.count == 1 else replace(part, count=1, needed=1)), part


def check_exact(life: Life) -> None:
    if not is_exact(life):
        raise Declined("the life with its spares can only be simulated")


def process_of(unit: ExpandedPart, work: Work) -> ComponentProcess:
    """The simplest process for a unit. Raises `Declined` if none is."""
    life, repair = unit.life, unit.repair
    if unit.spares:
        return SparePool(unit, work)
    if unit.maintenance:
        return _maintained(unit, work)
    if closed_form_key(unit):
        return TestedExponential([unit], work)
    if not unit.is_restored:
        check_exact(life)
        return Unrepaired(life)
    rate = rate_of(life)
    if unit.tests:
        if isinstance(life, Constant):
            raise Declined("a constant life has proof tests")
        return TestedRenewal(life, repair, unit.tests, work)
    assert repair
    if repair == AT_ONCE:
        if isinstance(life, Constant):
            raise Declined("a constant life is restored at once")
        return PoissonProcess(rate) if rate else OrdinaryRenewal(life, work)
    if rate and (repair_rate := rate_of(repair)):
        return ExponentialRenewal(rate, repair_rate)
    if isinstance(life, Constant) and isinstance(repair, Constant):
        return DeterministicRenewal(life.time, repair.time)
    return AlternatingRenewal(life, repair, work)


def _maintained(unit: ExpandedPart, work: Work) -> ComponentProcess:
    assert unit.maintenance
    if unit.calendar:
        if unit.count > MOST_STAGGERED:
            raise Declined(f"over {MOST_STAGGERED} units are staggered")
        runs = Runs(unit.unit(0), partial(process_of, work=work))
        units = [CalendarStops(unit.unit(number), runs) for number in range(unit.count)]
        return StaggeredUnits(units, unit.needed) if unit.is_staggered else units[0]
    if unit.tests:
        raise Declined("maintenance by age is combined with proof tests")
    if isinstance(unit.life, Constant):
        # It always fails before its stop, or the expansion would have given it a calendar.
        return process_of(replace(unit, maintenance=None), work)
    assert unit.repair
    return AgeReplacement(unit.life, unit.repair, unit.maintenance, work)


class PartKind(NamedTuple):
    """Equal parts: the process of their unit, their count in `part`, and the first one's name."""

    process: ComponentProcess
    part: ExpandedPart
    name: str


@dataclass(slots=True)
class naming_part:
    """Add the part's name to the message of a `Declined` that is raised inside.

    It is entered several times for each part, and a generator would be five times as slow.
    """

    kind: PartKind | str

    def __enter__(self) -> None:
        pass

    def __exit__(self, _type: object, reason: BaseException | None, _traceback: object) -> None:
        if isinstance(reason, Declined):
            name = self.kind if isinstance(self.kind, str) else self.kind.name
            raise Declined(f"for {quote(name)}, {reason}") from None


class IndependentSystem:
    """The processes of a network's parts, joined by its binary decision diagram.

    `kinds` has the distinct parts, and `kind_of` each part's index in it. `processes` maps each
    distinct process to the first kind that has it, and `kinds_of` to all those kinds, which are
    consecutive. `counted` has the numbers of the kinds with more than one unit.

    *States* are arrays [row, kind, time]. If the system `has_stops`, all the kinds have the rows of
    a unit with maintenance.

    *Figures* are arrays [row, time]. The rows UP, DOWN and OUTAGES are the system's availability,
    unavailability and intensity of outages. HIDDEN_OUTAGES is the intensity of those that begin
    with the failure of a part that has proof tests. With `shares`, five blocks follow, each with a
    row for every part: its Birnbaum importance; that times its q; that times the intensity of its
    failures and stops; and the system's unavailability with the part failed, and with it perfect.
    If it `splits_downtime`, the last rows are the two terms of the unavailability, and the
    intensity of the outages that begin with a stop.
    """

    counts_outages = True

    def __init__(self, network: Network, work: Work, method: str = "decision-diagram") -> None:
        """Raises `Declined` if `method` does not take the network. Analyses call it directly."""
        if refusal := method_named(method).refusal(network):
            raise Declined(refusal)
        expansion = expand(network)
        self.exact, self.work = ExactSystem(network), work
        numbers: dict[ExpandedPart, int] = {}
        names: list[str] = []
        distinct = []
        for name, part in expansion.parts_by_name.items():
            distinct.append(numbers.setdefault(part, len(numbers)))
            names += [name] * (len(numbers) > len(names))
        sharing: dict[Hashable, list[tuple[int, ExpandedPart, ExpandedPart]]] = {}
        for part, number in numbers.items():
            work.check()
            unit, rest = unit_of(part)
            sharing.setdefault(closed_form_key(unit) or unit, []).append((number, unit, rest))
        self.kinds: list[PartKind] = []
        self.kinds_of: dict[ComponentProcess, slice] = {}
        for key, members in sharing.items():
            work.check()
            with naming_part(names[members[0][0]]):
                process = (
                    process_of(key, work)
                    if isinstance(key, ExpandedPart)
                    else TestedExponential([unit for _, unit, _ in members], work)
                )
            self.kinds_of[process] = slice(len(self.kinds), len(self.kinds) + len(members))
            self.kinds += [PartKind(process, rest, names[number]) for number, _, rest in members]
        order = [number for members in sharing.values() for number, _, _ in members]
        self.kind_of = np.argsort(np.array(order, dtype=np.int64))[distinct]
        self.processes = {process: self.kinds[k.start] for process, k in self.kinds_of.items()}
        find_limits_together(self.processes)
        self.is_hidden = np.array([bool(part.tests) for part in expansion.parts], dtype=bool)
        self.counted = [number for number, kind in enumerate(self.kinds) if kind.part.count > 1]
        self.has_stops = network.has_maintenance
        self.splits_downtime = self.has_stops and self.counts_outages

    def states(self, times: Floats, *, long_run: bool = False) -> Floats:
        states = np.empty((ROWS_WITH_STOPS if self.has_stops else 3, len(self.kinds), times.size))
        for process, kinds in self.kinds_of.items():
            states[:, kinds] = self.states_of(process, times, long_run=long_run)
        return states

    def states_of(self, process: ComponentProcess, times: Floats, *, long_run: bool) -> Floats:
        """The states of the kinds that have this process."""
        kinds = self.kinds[self.kinds_of[process]]
        with naming_part(kinds[0]):
            states = self._unit_states(process, times, long_run)
        if not self.counted or all(kind.part.count == 1 for kind in kinds):
            return states
        counted = []
        for state, kind in zip(states.swapaxes(0, 1), kinds, strict=True):
            self.work.check()
            counted.append(with_count(state, kind.part))
        return np.stack(counted, axis=1)

    def _unit_states(self, process: ComponentProcess, times: Floats, long_run: bool) -> Floats:
        self.work.check()
        state = process.state(times, long_run=long_run)
        if self.has_stops and len(state) < ROWS_WITH_STOPS:
            state = with_no_stops(state)
        if state.ndim > 2:
            return state
        count = self.kinds_of[process].stop - self.kinds_of[process].start
        return state[:, None] if count == 1 else state[:, None].repeat(count, axis=1)

    def sharp_changes(self, number: int, edges: Floats, *, long_run: bool = False) -> Floats:
        """The times within `edges` at which the kind with this number has a peak of outages."""
        process, part, _ = kind = self.kinds[number]
        row = number - self.kinds_of[process].start
        with naming_part(kind):
            return sharp_changes(
                lambda times: self._unit_states(process, times, long_run)[:, row],
                part,
                edges,
                process.period if long_run else 0.0,
            )

    def row_count(self, *, shares: bool) -> int:
        return SYSTEM_ROWS + 5 * self.kind_of.size * shares + 3 * self.splits_downtime

    @cached_property
    def _forward_pass(self) -> ForwardPass | None:
        return ForwardPass.of(self.exact.structure(self.work), self.kind_of, self.work)

    def figures(self, states: Floats, *, shares: bool = False) -> Floats:
        # An intensity is infinite only at a single moment. A huge number keeps it the largest term,
        # and gives 0 when it is multiplied by 0.
        if not states[FAILURES].max(initial=0) < np.inf:
            states = np.nan_to_num(states, posinf=1e200)
        if not shares and states.shape[2] >= _MANY_TIMES and self._forward_pass:
            figures = self._forward_figures(self._forward_pass, states)
        else:
            figures = self._figures_by_importance(states[:, self.kind_of], shares)
        if not self.splits_downtime:
            return figures
        both = two_states.dropping(*states[[UP, FAILED, STOPPED]][:, self.kind_of])
        return np.vstack([figures[:-1], *self._drop(both), figures[-1]])

    def _drop(self, parts: Floats) -> tuple[Floats, Floats]:
        return two_states.system_drop(self.exact.structure(self.work), parts, self.work.quiet())

    def _figures_by_importance(self, parts: Floats, shares: bool) -> Floats:
        p, q, failures = parts[:3]
        intensity = failures + parts[STOPS] if self.has_stops else failures
        sensitivity = self.exact.sensitivity_to(
            p, q, self.work.quiet(), None if shares else intensity
        )
        birnbaum, outages = sensitivity.birnbaum, sensitivity.birnbaum * intensity
        rows = [sensitivity.reliability, sensitivity.unreliability, outages.sum(axis=0)]
        rows.append((birnbaum[self.is_hidden] * failures[self.is_hidden]).sum(axis=0))
        if shares:
            perfect = sensitivity.unreliability_if_perfect
            rows += [birnbaum, birnbaum * q, outages, perfect + birnbaum, perfect]
        if self.has_stops:
            rows.append((birnbaum * parts[STOPS]).sum(axis=0))
        return np.vstack(rows)

    def _forward_figures(self, forward: ForwardPass, states: Floats) -> Floats:
        """Only stops, or both hidden and other failures, need more than one intensity."""
        hidden = np.zeros((len(self.kinds), 1))
        hidden[self.kind_of[self.is_hidden]] = 1
        if self.has_stops:
            p, q, failures, *_, stops = states
            return forward(np.array([p, q, failures + stops, failures * hidden, stops]))
        if hidden.any() and not hidden.all():
            return forward(np.concatenate([states, states[FAILURES:] * hidden]))
        figures = forward(states)
        return np.vstack([figures, figures[OUTAGES] * hidden.any()])

    def in_batches(
        self, figures: Callable[[Floats], Floats], times: Floats, columns: int = 1
    ) -> Floats:
        """`figures(times)`, for a few times at once to bound the memory.

        `columns` is the number of states that each time has.
        """
        size = max(_VALUES_AT_ONCE // (max(self.kind_of.size, 1) * columns), 1)
        return np.hstack(
            [figures(times[batch.start : batch.stop]) for batch in Chunks(times.size, size)]
        )

    def at(self, times: Floats) -> Floats:
        return self.in_batches(lambda batch: self.figures(self.states(batch)), times)

    def outage_at_start(self) -> float:
        """The probability that stops at time 0 take the system down."""
        parts = self.states(np.zeros(1))[:, self.kind_of]
        return float(self._drop(two_states.dropping(*parts[[UP, STOPPED, FAILED]]))[1][0])

    def jumps_of(self, process: ComponentProcess, times: Floats, *, long_run: bool) -> Floats:
        """The states of the process's kinds just before and after each time, as [4, kind, time].

        The rows are those of `two_states`, in one sequence.
        """
        kinds = self.kinds_of[process]
        if isinstance(process, StaggeredUnits):
            both = process.jump(times, long_run=long_run)[:, :, None]
            both = both.repeat(kinds.stop - kinds.start, axis=2)
        else:
            is_dropping = process.is_dropping(times, long_run=long_run)
            states = partial(self.states_of, process)
            both = two_states.jump(states, times, is_dropping, long_run=long_run)
        return both.reshape(4, -1, times.size)

    def outage_rows(self, *, shares: bool) -> list[int]:
        """The rows of the figures to which those of `sudden_outages` belong."""
        parts = self.kind_of.size * shares
        return [OUTAGES, *range(SYSTEM_ROWS + 2 * parts, SYSTEM_ROWS + 3 * parts)]

    def sudden_outages(self, jumps: Floats, *, shares: bool = False) -> Floats:
        """The probability of an outage at each of the `jumps` of all the kinds, in the first row.

        Parts that fail or stop together make one outage, not one each. With `shares`, a row follows
        for each part. The outage is divided among the parts in proportion to the rise of their q,
        times their importance halfway through the jump.
        """
        both = jumps[:, self.kind_of].reshape(2, 2, self.kind_of.size, -1)
        outages = self._drop(both)[1]
        if not shares:
            return outages[None]
        q, p = (both.sum(axis=0) + both.sum(axis=1)) / 2
        drops = both[1, 0]
        weights = drops * self.exact.sensitivity_to(p, q, self.work.quiet(), drops).birnbaum
        return np.vstack([outages, outages * weights / np.maximum(weights.sum(axis=0), 1e-300)])


def check_order_is_known(jumps: Floats) -> None:
    """Decline if a part is restored at any of these `jumps`, at which a constant life ends."""
    if jumps[two_states.RISES].any():
        raise Declined("a constant life ends at the very moment that a part is restored")
