"""A part with a count, from the state of one of its units."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from relcore.arrays import Flags, Floats
from relcore.engines.exact import ExactSystem
from relcore.engines.repair.independent.component_process import (
    NO_TIMES,
    SAME_TIME,
    ComponentProcess,
    DeterministicRenewal,
    ExponentialRenewal,
    SparePool,
    Unrepaired,
)
from relcore.engines.repair.independent.kernels import ORDER
from relcore.engines.repair.independent.piecewise import distinct, fit, relative
from relcore.engines.repair.independent.proof_tests import Tested, TestedExponential
from relcore.engines.repair.independent.renewal import AlternatingRenewal
from relcore.errors import Declined
from relcore.model.lifetimes import Constant, Life
from relcore.model.networks.network import Network
from relcore.structure.derived_lives import life_of
from relcore.structure.derived_lives.derived_life import is_exact
from relcore.structure.derived_lives.k_out_of_n import binomial, binomial_tails
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.structure.markov.unit_groups import rate_of
from relcore.wording import quote
from relcore.work import Chunks, Work

# With more units than this both needed and to spare, the part's state changes sharply.
_MANY = 30
_GRID = np.linspace(0, 1, 65)
# The binomial tail is below 1e-300 from this many standard deviations on.
_FAR = 40


def combined(state: Floats, part: ExpandedPart) -> Floats:
    """The state of `part` from that of one unit."""
    p, q, intensity = state
    if part.count > 1:
        # A failure matters while just `needed` units work, the failing one among them.
        critical = part.count * binomial(part.count - 1, part.needed - 1, p, q)
        intensity = np.where(critical > 0, intensity, 0) * critical
        p, q = binomial_tails(part.count, part.needed, p, q)
    return np.array([p, q, intensity])


def sharp_changes(
    unit: Callable[[Floats], Floats], part: ExpandedPart, edges: Floats, origin: float = 0.0
) -> Floats:
    """The times within `edges` at which a part with many units has a narrow peak of outages.

    They are where the share of units that are down crosses the share that may be, or turns close
    to it. An integral could step over them, so they are found from the smooth state of one `unit`.
    """
    fatal = part.count - part.needed + 1
    if (fewer := min(fatal, part.needed)) <= _MANY:
        return NO_TIMES
    level, row = fewer / (part.count + 1), int(fatal < part.needed)
    (table,) = fit(lambda times: unit(times)[row : row + 1], edges, relative(1e-7 * level), origin)
    times = table.edges[:-1, None] + np.diff(table.edges)[:, None] * _GRID
    values = table.series @ chebyshev.chebvander(2 * _GRID - 1, ORDER - 1).T
    deviations = (values / level - 1) * np.sqrt(fewer)
    crosses = np.diff(deviations > 0, axis=1)
    before, after = deviations[:, :-1][crosses], deviations[:, 1:][crosses]
    crossings = times[:, :-1][crosses] + np.diff(times)[crosses] * before / (before - after)
    distances = np.abs(deviations).ravel()
    # Rounding makes a level stretch turn again and again, so only steps that matter are counted.
    steps = np.round(distances * 4)
    places = np.flatnonzero(np.diff(steps, prepend=np.inf))
    around = np.pad(steps[places], 1, constant_values=np.inf)
    turns = places[
        (around[1:-1] < np.minimum(around[:-2], around[2:])) & (distances[places] < _FAR)
    ]
    return np.append(crossings, times.ravel()[turns])


def is_restored(part: ExpandedPart) -> bool:
    own = part.life.timed and bool(part.repair or part.tests)
    return own or any(spare.repair or part.tests for spare in part.spares)


def unit_of(part: ExpandedPart) -> tuple[ExpandedPart, ExpandedPart]:
    """What must be solved, and the part that `combined` makes of it."""
    if part.spares:
        return (part if is_restored(part) else ExpandedPart(life_of(part))), ExpandedPart(part.life)
    return (part if part.count == 1 else replace(part, count=1, needed=1)), part


def check_exact(life: Life) -> None:
    if not is_exact(life):
        raise Declined("the life with its spares can only be simulated")


def process_of(unit: ExpandedPart, work: Work) -> ComponentProcess:
    life, repair = unit.life, unit.repair
    if unit.spares:
        return SparePool(unit, work)
    if not is_restored(unit):
        check_exact(life)
        return Unrepaired(life)
    rate = rate_of(life)
    if unit.tests:
        if isinstance(life, Constant):
            raise Declined("a constant life is proof tested")
        if rate and not repair:
            return TestedExponential(rate, unit.tests)
        return Tested(life, repair, unit.tests, work)
    assert repair
    if rate and (repair_rate := rate_of(repair)):
        return ExponentialRenewal(rate, repair_rate)
    if isinstance(life, Constant) and isinstance(repair, Constant):
        return DeterministicRenewal(life.time, repair.time)
    return AlternatingRenewal(life, repair, work)


UP, DOWN, OUTAGES = range(3)
_VALUES_AT_ONCE = 500_000
_MOMENT = 3e-13


class Kind(NamedTuple):
    """Parts that are alike. `name` is that of the first."""

    process: ComponentProcess
    part: ExpandedPart
    name: str


@contextmanager
def naming(kind: Kind | str) -> Iterator[None]:
    """Say which part a refusal is about."""
    try:
        yield
    except Declined as reason:
        name = kind if isinstance(kind, str) else kind.name
        raise Declined(f"for {quote(name)}, {reason}") from None


def check_independent(network: Network) -> None:
    parts = expand(network).parts
    if network.idle_when_down and any(map(is_restored, parts)):
        raise Declined("parts idle while the system is down, so they are not independent")
    if network.crews is not None and network.crews < sum(
        part.count * bool(part.repair and part.life.timed)
        + sum(bool(spare.repair) for spare in part.spares)
        for part in parts
    ):
        raise Declined("parts can wait for a crew, so they are not independent")


class IndependentSystem:
    """`states` are by (p, q, intensity), kind and time.

    *Figures* are by row and time. The rows are A, U and the intensity of outages. With `shares`,
    five blocks follow with a row for each part: Birnbaum importance, that times q, that times the
    part's intensity, and U with the part failed and with it perfect.
    """

    def __init__(self, network: Network, work: Work) -> None:
        expansion = expand(network)
        self.exact, self.work = ExactSystem(network), work
        self.kinds: list[Kind] = []
        processes: dict[ExpandedPart, ComponentProcess] = {}
        numbers: dict[ExpandedPart, int] = {}
        kind_of = []
        for name, part in zip(expansion.graph.part_names, expansion.parts, strict=True):
            kind_of.append(numbers.setdefault(part, len(numbers)))
            if len(numbers) > len(self.kinds):
                work.check()
                unit, rest = unit_of(part)
                with naming(name):
                    process = processes.get(unit) or processes.setdefault(
                        unit, process_of(unit, work)
                    )
                self.kinds.append(Kind(process, rest, name))
        self.kind_of = np.array(kind_of, dtype=np.int64)
        self.processes = {kind.process: kind for kind in reversed(self.kinds)}

    def states(self, times: Floats, *, long_run: bool = False) -> Floats:
        units = {}
        for process, kind in self.processes.items():
            self.work.check()
            with naming(kind):
                units[process] = process.long_run(times) if long_run else process.at(times)
        states = np.empty((3, len(self.kinds), times.size))
        for number, (process, part, _) in enumerate(self.kinds):
            self.work.check()
            states[:, number] = (
                units[process] if part.count == 1 else combined(units[process], part)
            )
        return states

    def row_count(self, *, shares: bool) -> int:
        return 3 + 5 * self.kind_of.size * shares

    def figures(self, states: Floats, *, shares: bool = False) -> Floats:
        p, q, intensity = states[:, self.kind_of]
        # Only at a single moment is an intensity infinite, and then it dwarfs the others.
        intensity = np.nan_to_num(intensity, posinf=1e200)
        found = self.exact.sensitivity_to(p, q, self.work.quiet(), None if shares else intensity)
        outages = found.birnbaum * intensity
        rows = [found.reliability, found.unreliability, outages.sum(axis=0)]
        if shares:
            perfect = found.unreliability_if_perfect
            rows += [found.birnbaum, found.birnbaum * q, outages, perfect + found.birnbaum, perfect]
        return np.vstack(rows)

    def in_batches(self, figures: Callable[[Floats], Floats], times: Floats) -> Floats:
        """`figures` of a few `times` at once, which bounds the memory."""
        size = max(_VALUES_AT_ONCE // max(self.kind_of.size, 1), 1)
        return np.hstack([figures(times[b.start : b.stop]) for b in Chunks(times.size, size)])

    def at(self, times: Floats) -> Floats:
        return self.in_batches(lambda some: self.figures(self.states(some)), times)

    def sudden_outages(self, end: float, *, long_run: bool = False) -> tuple[Floats, Floats, Flags]:
        """When constant lives end, the probability of an outage then, and which kinds fail.

        Parts that fail together make one outage, not one each.
        """
        own = {c: c.sudden_failures(end) for c in self.processes if c.period or not long_run}
        times = np.concatenate([NO_TIMES, *own.values()])
        if not (times := times[times <= end * (1 + SAME_TIME)]).size:
            return NO_TIMES, NO_TIMES, np.empty((len(self.kinds), 0), dtype=bool)
        times = distinct(times)
        before, after = (self.states(t, long_run=long_run) for t in (times * (1 - _MOMENT), times))
        if (after[DOWN] < before[DOWN] * (1 - 1e-6)).any():
            raise Declined("a constant life ends at the very moment that a part is restored")
        ending = [own.get(kind.process, NO_TIMES) for kind in self.kinds]
        failing = np.array(
            [
                np.searchsorted(each, times, side="right")
                > np.searchsorted(each, times * (1 - _MOMENT))
                for each in ending
            ]
        )
        old, new = self.figures(before), self.figures(np.where(failing, after, before))
        rise = np.where(new[DOWN] < 0.5, new[DOWN] - old[DOWN], old[UP] - new[UP])
        return times, np.maximum(rise, 0), failing
