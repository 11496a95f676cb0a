"""A system of independent parts: each part's process, and the structure function on their states.

Equal parts share one process, and so do tested parts that one closed form solves together. A part
with a count has the process of one unit, from which the binomial distribution gives that of the
part.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from relcore.arrays import Flags, Floats
from relcore.engines.exact import ExactSystem
from relcore.engines.registry import method_named
from relcore.engines.repair.independent.component_process import (
    NO_TIMES,
    SAME_TIME,
    ComponentProcess,
    DeterministicRenewal,
    ExponentialRenewal,
    PoissonProcess,
    SparePool,
    Unrepaired,
)
from relcore.engines.repair.independent.forward_pass import ForwardPass
from relcore.engines.repair.independent.kernels import ORDER
from relcore.engines.repair.independent.piecewise import distinct_times, fit, relative_error
from relcore.engines.repair.independent.proof_tests import TestedExponential, closed_form_key
from relcore.engines.repair.independent.renewal import AlternatingRenewal, OrdinaryRenewal
from relcore.engines.repair.independent.tested_renewal import TestedRenewal
from relcore.errors import Declined
from relcore.model.lifetimes import Constant, Life
from relcore.model.lifetimes.constant import AT_ONCE
from relcore.model.networks.network import Network
from relcore.structure.derived_lives import life_of
from relcore.structure.derived_lives.derived_life import is_exact
from relcore.structure.derived_lives.k_out_of_n import binomial, binomial_tails
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.structure.markov.unit_groups import rate_of
from relcore.wording import quote
from relcore.work import Chunks, Work

UP, DOWN, OUTAGES, HIDDEN_OUTAGES = range(SYSTEM_ROWS := 4)
"""The first rows of the system's figures. A part's state has the first three."""
# The most pairs of a part and a time in one batch, which bounds the memory.
_VALUES_AT_ONCE = 500_000
# From this many times on, a forward pass is quicker than finding every part's importance.
_MANY_TIMES = 16
# The state just before a jump is read at a time that is earlier by this share.
_JUST_BEFORE = 3e-13
# If more units than this are needed, and more may fail, the part's state changes sharply.
_MANY_UNITS = 30
# The points of each panel at which such a change is looked for.
_GRID = np.linspace(0, 1, 65)
# The binomial tail is below 1e-300 from this many standard deviations on.
_MOST_DEVIATIONS = 40


def with_count(state: Floats, part: ExpandedPart) -> Floats:
    """The state of a part with its count, from the `state` of one of its units."""
    p, q, intensity = state
    if part.count > 1:
        # A unit's failure takes the part down if exactly `needed` - 1 of the others work.
        critical = part.count * binomial(part.count - 1, part.needed - 1, p, q)
        intensity = np.where(critical > 0, intensity, 0) * critical
        p, q = binomial_tails(part.count, part.needed, p, q)
    return np.array([p, q, intensity])


def _sharp_changes(
    unit: Callable[[Floats], Floats], part: ExpandedPart, edges: Floats, origin: float
) -> Floats:
    """The times within `edges` at which a part with many units has a narrow peak of outages.

    They are where one unit's q crosses the share of the units that may be down, or has a turning
    point close to that share. An integral could miss such a peak, so it is found from the smooth
    state of one `unit`. `origin` is as for `fit`.
    """
    fatal = part.count - part.needed + 1
    if (smaller := min(fatal, part.needed)) <= _MANY_UNITS:
        return NO_TIMES
    # The smaller of p and q is used, because it has all its digits.
    threshold, row = smaller / (part.count + 1), int(fatal < part.needed)
    (table,) = fit(
        lambda times: unit(times)[row : row + 1], edges, relative_error(1e-7 * threshold), origin
    )
    times = table.edges[:-1, None] + np.diff(table.edges)[:, None] * _GRID
    values = table.series @ chebyshev.chebvander(2 * _GRID - 1, ORDER - 1).T
    # About the distance from the threshold, in standard deviations of the number of units.
    deviations = (values / threshold - 1) * np.sqrt(smaller)
    crosses = np.diff(deviations > 0, axis=1)
    before, after = deviations[:, :-1][crosses], deviations[:, 1:][crosses]
    crossings = times[:, :-1][crosses] + np.diff(times)[crosses] * before / (before - after)
    distances = np.abs(deviations).ravel()
    # Rounding errors give a flat curve many false turning points, so the distances are rounded to a
    # quarter first.
    steps = np.round(distances * 4)
    places = np.flatnonzero(np.diff(steps, prepend=np.inf))
    around = np.pad(steps[places], 1, constant_values=np.inf)
    turns = places[
        (around[1:-1] < np.minimum(around[:-2], around[2:]))
        & (distances[places] < _MOST_DEVIATIONS)
    ]
    return np.append(crossings, times.ravel()[turns])


def unit_of(part: ExpandedPart) -> tuple[ExpandedPart, ExpandedPart]:
    """The unit whose process must be solved, and the part whose count `with_count` then applies.

    A part with spares is solved as a whole.
    """
    if part.spares:
        return (part if part.is_restored else ExpandedPart(life_of(part))), ExpandedPart(part.life)
    return (part if part.count == 1 else replace(part, count=1, needed=1)), part


def check_exact(life: Life) -> None:
    if not is_exact(life):
        raise Declined("the life with its spares can only be simulated")


def process_of(unit: ExpandedPart, work: Work) -> ComponentProcess:
    """The simplest process for a unit with no `closed_form_key`. Raises `Declined` if none is."""
    life, repair = unit.life, unit.repair
    if unit.spares:
        return SparePool(unit, work)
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


class PartKind(NamedTuple):
    """Equal parts: the process of their unit, their count in `part`, and the first one's name."""

    process: ComponentProcess
    part: ExpandedPart
    name: str


@contextmanager
def naming_part(kind: PartKind | str) -> Iterator[None]:
    """Add the part's name to the message of a `Declined` that is raised inside."""
    try:
        yield
    except Declined as reason:
        name = kind if isinstance(kind, str) else kind.name
        raise Declined(f"for {quote(name)}, {reason}") from None


class IndependentSystem:
    """The processes of a network's parts, joined by its binary decision diagram.

    `kinds` has the distinct parts, and `kind_of` each part's index in it. `processes` maps each
    distinct process to the first kind that has it, and `kinds_of` to all those kinds, which are
    consecutive. `counted` has the numbers of the kinds with more than one unit.

    *States* are arrays [p, q or failure intensity; kind; time].

    *Figures* are arrays [row, time]. The rows UP, DOWN and OUTAGES are the system's availability,
    unavailability and intensity of outages. HIDDEN_OUTAGES is the intensity of those that begin
    with the failure of a part that has proof tests. With `shares`, five blocks follow, each with a
    row for every part: its Birnbaum importance; that times its q; that times its failure intensity;
    and the system's unavailability with the part failed, and with it perfect.
    """

    def __init__(self, network: Network, work: Work) -> None:
        """Raises `Declined` if the method does not take the network. Analyses call it directly."""
        if refusal := method_named("decision-diagram").refusal(network):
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
        self.is_hidden = np.array([bool(part.tests) for part in expansion.parts], dtype=bool)
        self.counted = [number for number, kind in enumerate(self.kinds) if kind.part.count > 1]

    def states(self, times: Floats, *, long_run: bool = False) -> Floats:
        states = np.empty((3, len(self.kinds), times.size))
        for process, kinds in self.kinds_of.items():
            states[:, kinds] = self.states_of(process, times, long_run=long_run)
        return states

    def states_of(self, process: ComponentProcess, times: Floats, *, long_run: bool) -> Floats:
        """The states of the kinds that have this process."""
        kinds = self.kinds[self.kinds_of[process]]
        with naming_part(kinds[0]):
            states = self._unit_states(process, times, long_run)
        if all(kind.part.count == 1 for kind in kinds):
            return states
        counted = []
        for state, kind in zip(states.swapaxes(0, 1), kinds, strict=True):
            self.work.check()
            counted.append(with_count(state, kind.part))
        return np.stack(counted, axis=1)

    def _unit_states(self, process: ComponentProcess, times: Floats, long_run: bool) -> Floats:
        self.work.check()
        state = process.long_run(times) if long_run else process.at(times)
        if state.ndim > 2:
            return state
        count = self.kinds_of[process].stop - self.kinds_of[process].start
        return state[:, None] if count == 1 else state[:, None].repeat(count, axis=1)

    def sharp_changes(self, number: int, edges: Floats, *, long_run: bool = False) -> Floats:
        """The times within `edges` at which the kind with this number has a peak of outages."""
        process, part, _ = kind = self.kinds[number]
        row = number - self.kinds_of[process].start
        with naming_part(kind):
            return _sharp_changes(
                lambda times: self._unit_states(process, times, long_run)[:, row],
                part,
                edges,
                process.period if long_run else 0.0,
            )

    def row_count(self, *, shares: bool) -> int:
        return SYSTEM_ROWS + 5 * self.kind_of.size * shares

    @cached_property
    def _forward_pass(self) -> ForwardPass | None:
        return ForwardPass.of(self.exact.structure(self.work), self.kind_of, self.work)

    def figures(self, states: Floats, *, shares: bool = False) -> Floats:
        # An intensity is infinite only at a single moment. A huge number keeps it the largest term,
        # and gives 0 when it is multiplied by 0.
        if not states[OUTAGES].max(initial=0) < np.inf:
            states = np.nan_to_num(states, posinf=1e200)
        if not shares and states.shape[2] >= _MANY_TIMES and self._forward_pass:
            return self._forward_figures(self._forward_pass, states)
        p, q, intensity = states[:, self.kind_of]
        sensitivity = self.exact.sensitivity_to(
            p, q, self.work.quiet(), None if shares else intensity
        )
        outages = sensitivity.birnbaum * intensity
        rows = [sensitivity.reliability, sensitivity.unreliability, outages.sum(axis=0)]
        rows.append(outages[self.is_hidden].sum(axis=0))
        if shares:
            perfect = sensitivity.unreliability_if_perfect
            rows += [
                sensitivity.birnbaum,
                sensitivity.birnbaum * q,
                outages,
                perfect + sensitivity.birnbaum,
                perfect,
            ]
        return np.vstack(rows)

    def _forward_figures(self, forward: ForwardPass, states: Floats) -> Floats:
        """Only a system with both hidden and other failures needs a second intensity."""
        hidden = np.zeros((len(self.kinds), 1))
        hidden[self.kind_of[self.is_hidden]] = 1
        if hidden.any() and not hidden.all():
            return forward(np.concatenate([states, states[OUTAGES:] * hidden]))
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

    def sudden_outages(self, end: float, *, long_run: bool = False) -> tuple[Floats, Floats, Flags]:
        """The times up to `end` at which constant lives end, and the outages that they cause.

        Returns the times, the probability of an outage at each, and which kinds fail then, as
        [kind, time]. Parts that fail together make one outage, not one each.
        """
        by_process = {c: c.sudden_failures(end) for c in self.processes if c.period or not long_run}
        times = np.concatenate([NO_TIMES, *by_process.values()])
        if not (times := times[times <= end * (1 + SAME_TIME)]).size:
            return NO_TIMES, NO_TIMES, np.empty((len(self.kinds), 0), dtype=bool)
        times = distinct_times(times)
        before, after = (
            self.states(t, long_run=long_run) for t in (times * (1 - _JUST_BEFORE), times)
        )
        if (after[DOWN] < before[DOWN] * (1 - 1e-6)).any():
            raise Declined("a constant life ends at the very moment that a part is restored")
        ending = [by_process.get(kind.process, NO_TIMES) for kind in self.kinds]
        failing = np.array(
            [
                np.searchsorted(failures, times, side="right")
                > np.searchsorted(failures, times * (1 - _JUST_BEFORE))
                for failures in ending
            ]
        )
        old, new = self.figures(before), self.figures(np.where(failing, after, before))
        rise = np.where(new[DOWN] < 0.5, new[DOWN] - old[DOWN], old[UP] - new[UP])
        return times, np.maximum(rise, 0), failing
