"""Failure modes and test coverage as independent events.

A part with modes has an event for each mode that makes it fail; a trip has none. Where a test has a
coverage, the failures that it misses are one more event, which is tested at the full interval. A
mode's beta factor is one more common cause. The names are:

    valve/DU                        a mode
    valve/DU (not covered)          what its test misses; "valve (not covered)" without modes
    valve/DU (common cause)         the cause that its beta factor states
    valve/DU (unit 2)               the mode in one unit

If all of a part's units are needed, each event keeps the part's count. Otherwise every unit has
events of its own, because units that are down for different reasons must be counted together.

A planned stop renews all the modes of a unit, so each event has the part's maintenance. Only the
first has its cost.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.errors import LimitError, ModelError
from relcore.model.parts.common_cause import Cause, for_each_mode, own_cause
from relcore.model.parts.part import PartData
from relcore.model.parts.records import Effect, ProofTest
from relcore.structure.derived_lives.k_out_of_n import binomial_tails
from relcore.structure.derived_lives.shares import hazard_share
from relcore.structure.expanded_part import ExpandedPart
from relcore.wording import quote

MAX_EVENTS = 50_000
_NOT_COVERED, _COMMON_CAUSE = "not covered", "common cause"


class PartLogic(NamedTuple):
    """A part works while none of its `causes` has occurred, and `needed` of its `units` work.

    Each unit is a row of events, and works while none of them has occurred. The events in one
    column differ only in their unit, and `columns` has their common name.
    """

    causes: tuple[str, ...]
    units: tuple[tuple[str, ...], ...]
    needed: int
    columns: tuple[str, ...]

    @property
    def events(self) -> list[str]:
        return [*(event for unit in self.units for event in unit), *self.causes]

    def probabilities(self, of_event: Mapping[str, Floats]) -> tuple[float, float]:
        """The probabilities that the part works and is down, from that pair for each event."""

        def in_series(p: float, q: float, events: Sequence[str]) -> tuple[float, float]:
            for works, fails in map(of_event.__getitem__, events):
                p, q = p * works, q + p * fails
            return p, q

        p, q = in_series(1.0, 0.0, self.units[0])
        if len(self.units) > 1:
            p, q = map(float, binomial_tails(len(self.units), self.needed, *np.array([p, q])))
        return in_series(p, q, self.causes)


def part_of_each_event(logic: Mapping[str, PartLogic]) -> dict[str, str]:
    return {event: name for name, part in logic.items() for event in part.events}


class _Share(NamedTuple):
    """The failures of a mode that its test finds, or those that it misses."""

    stem: str
    qualifiers: tuple[str, ...]
    part: ExpandedPart

    def name(self, *more: str) -> str:
        return _qualified(self.stem, *self.qualifiers, *more)


def _qualified(stem: str, *qualifiers: str) -> str:
    return f"{stem} ({', '.join(qualifiers)})" if qualifiers else stem


def _with_maintenance(
    part: PartData, shares: Iterable[tuple[_Share, float | None]]
) -> Iterator[tuple[_Share, float | None]]:
    """The shares with the part's maintenance and failure cost. A fixed probability has neither."""
    plan = part.maintenance
    for share, beta in shares:
        event = share.part
        if event.life.timed and (plan or part.failure_cost):
            event = replace(event, maintenance=plan, failure_cost=part.failure_cost)
            plan = plan and replace(plan, cost=0.0)
        yield share._replace(part=event), beta


@dataclass
class ModeEvents:
    """The events of the parts that fail in several ways.

    `logic` is by part, and `details` by event. `own_causes` are those of the modes' beta factors.
    """

    mission_time: float | None
    logic: dict[str, PartLogic] = field(default_factory=dict)
    details: dict[str, ExpandedPart] = field(default_factory=dict)
    own_causes: list[Cause] = field(default_factory=list)
    _parts: dict[str, PartData] = field(default_factory=dict)
    # For each name that a common cause can list: its events, by their qualifiers.
    _events_of: dict[str, dict[tuple[str, ...], list[str]]] = field(default_factory=dict)

    def add(self, name: str, part: PartData) -> None:
        count = part.count or 1
        shares = list(_with_maintenance(part, self._shares(name, part)))
        is_voted = part.units_needed < count
        if len(self.details) + len(shares) * (count if is_voted else 1) > MAX_EVENTS:
            raise LimitError(
                f"Each unit of {quote(name)} needs an event for each of its failure modes, and a "
                f"model can have {MAX_EVENTS:,} such events. Give the part one life instead.",
                parts=[name],
            )
        columns, causes = [], []
        for share, beta in shares:
            if is_voted:
                events = [share.name(f"unit {unit}") for unit in range(1, count + 1)]
                self.details |= {event: share.part.unit(n) for n, event in enumerate(events)}
            else:
                events = [share.name()]
                self.details[share.name()] = share.part
            columns.append(events)
            self._events_of.setdefault(share.stem, {})[share.qualifiers] = events
            if beta and count > 1:
                cause = own_cause(share.stem, beta)
                causes.append(cause._replace(id=share.name(_COMMON_CAUSE), members=tuple(events)))
        self.own_causes += causes
        self._parts[name] = part
        self.logic[name] = PartLogic(
            causes=tuple(cause.id for cause in causes),
            units=tuple(zip(*columns, strict=True)) or ((),),
            needed=part.units_needed if is_voted and columns else 1,
            columns=tuple(share.name() for share, _ in shares),
        )

    def _shares(self, name: str, part: PartData) -> Iterator[tuple[_Share, float | None]]:
        """Each share of the part's failures, with the beta factor of its mode."""
        if not part.modes:
            yield from ((share, None) for share in self._by_coverage(name, part))
        for mode in (mode for mode in part.modes or () if mode.effect == Effect.FAIL):
            shares = self._by_coverage(f"{name}/{mode.id}", part._mode_as_part(mode))
            yield from ((share, mode.beta) for share in shares)

    def _by_coverage(self, name: str, part: PartData) -> Iterator[_Share]:
        whole, test = ExpandedPart.of(part), part.test
        if not (test and test.is_partial):
            yield _Share(name, (), whole)
            return
        full_interval, coverage = test.full_interval or self.mission_time, test.coverage or 0.0
        assert full_interval, "A network checks that it has one or the other."
        if coverage:
            yield _Share(name, (), replace(whole, life=hazard_share(whole.life, coverage)))
        rest = hazard_share(whole.life, 1 - coverage)
        missed = replace(whole, life=rest, tests=(ProofTest(full_interval),))
        yield _Share(name, (_NOT_COVERED,), missed)

    def on_events(self, causes: Iterable[Cause]) -> Iterator[Cause]:
        """The stated causes as causes whose members are events, one for each share of the failures.

        A member that has no events here stays as it is.
        """
        for cause in (of_mode for stated in causes for of_mode in self._for_each_mode(stated)):
            members: dict[tuple[str, ...], list[str]] = {}
            for name in cause.members:
                for qualifiers, events in self._events_of.get(name, {(): [name]}).items():
                    members.setdefault(qualifiers, []).extend(events)
            for qualifiers, events in members.items():
                yield cause._replace(id=_qualified(cause.id, *qualifiers), members=tuple(events))

    def _for_each_mode(self, cause: Cause) -> list[Cause]:
        modes = (self._parts[name].modes for name in cause.members if name in self._parts)
        return for_each_mode(cause, next(modes, None))

    def check_names(self, taken: Sequence[str]) -> None:
        """Refuse a part or a cause that has the name of an event."""
        events = part_of_each_event(self.logic)
        for name in (name for name in taken if name in events and name not in self.logic):
            raise ModelError(f"{quote(name)} is also the name of a failure mode. Rename it.")
