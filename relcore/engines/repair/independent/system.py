"""The parts' states put through the structure function."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats
from relcore.engines.exact import ExactSystem
from relcore.engines.repair.independent.counts import combined
from relcore.engines.repair.independent.course import NO_TIMES, SAME_TIME, Course
from relcore.engines.repair.independent.parts import course_of, is_restored, unit_of
from relcore.engines.repair.independent.piecewise import distinct
from relcore.engines.repair.markov.chain import Declined
from relcore.model.networks.network import Network
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.wording import quote
from relcore.work import Chunks, Work

UP, DOWN, OUTAGES = range(3)
_VALUES_AT_ONCE = 500_000
_MOMENT = 3e-13


class Kind(NamedTuple):
    """Parts that are alike. `name` is that of the first."""

    course: Course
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


class System:
    """`states` are by (p, q, intensity), kind and time.

    *Figures* are by row and time. The rows are A, U and the intensity of outages. With `shares`,
    five blocks follow with a row for each part: Birnbaum importance, that times q, that times the
    part's intensity, and U with the part failed and with it perfect.
    """

    def __init__(self, network: Network, work: Work) -> None:
        expansion = expand(network)
        self.exact, self.work = ExactSystem(network), work
        self.kinds: list[Kind] = []
        courses: dict[ExpandedPart, Course] = {}
        numbers: dict[ExpandedPart, int] = {}
        kind_of = []
        for name, part in zip(expansion.graph.part_names, expansion.parts, strict=True):
            kind_of.append(numbers.setdefault(part, len(numbers)))
            if len(numbers) > len(self.kinds):
                work.check()
                unit, rest = unit_of(part)
                with naming(name):
                    course = courses.get(unit) or courses.setdefault(unit, course_of(unit, work))
                self.kinds.append(Kind(course, rest, name))
        self.kind_of = np.array(kind_of, dtype=np.int64)
        self.courses = {kind.course: kind for kind in reversed(self.kinds)}

    def states(self, times: Floats, *, long_run: bool = False) -> Floats:
        units = {}
        for course, kind in self.courses.items():
            self.work.check()
            with naming(kind):
                units[course] = course.long_run(times) if long_run else course.at(times)
        states = np.empty((3, len(self.kinds), times.size))
        for number, (course, part, _) in enumerate(self.kinds):
            self.work.check()
            states[:, number] = units[course] if part.count == 1 else combined(units[course], part)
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
        own = {c: c.sudden_failures(end) for c in self.courses if c.period or not long_run}
        times = np.concatenate([NO_TIMES, *own.values()])
        if not (times := times[times <= end * (1 + SAME_TIME)]).size:
            return NO_TIMES, NO_TIMES, np.empty((len(self.kinds), 0), dtype=bool)
        times = distinct(times)
        before, after = (self.states(t, long_run=long_run) for t in (times * (1 - _MOMENT), times))
        if (after[DOWN] < before[DOWN] * (1 - 1e-6)).any():
            raise Declined("a constant life ends at the very moment that a part is restored")
        ending = [own.get(kind.course, NO_TIMES) for kind in self.kinds]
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
