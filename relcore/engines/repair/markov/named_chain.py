"""The complete chain of a small system, with its states and transitions described in words.

The states and rates are those that the method solves. So identical parts are counted and not named,
a common cause is a part of its own, and two orders of the queue for a crew are two states.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from relcore.errors import Declined
from relcore.numerics.markov_chain import TOO_LARGE
from relcore.structure.markov.state_space import Truncation, build_state_space
from relcore.structure.markov.unit_groups import MarkovSystem, UnitGroup, local_states
from relcore.wording import format_list
from relcore.work import Work

_MOST_NAMES = 3
# The search may spend this much effort on each state, besides that of the structure function.
_EFFORT_PER_STATE = 100


@dataclass(frozen=True)
class _Units:
    """The words for `count` units that the chain does not tell apart.

    `names` has a name for each of them, or else one name for them all.
    """

    names: tuple[str, ...]
    count: int
    is_cause: bool = False
    is_spare: bool = False

    def some(self, number: int) -> str:
        """That number of the units, such as 'A or B' or '2 of 3 units of Pump'."""
        if len(self.names) < self.count:
            return f"{number} of {self.count} units of {self.names[0]}"
        if self.count > _MOST_NAMES:
            return f"{number} of the {self.count} parts like {self.names[0]}"
        if number == self.count:
            return format_list(self.names)
        if number == 1:
            return format_list(self.names, "or")
        return f"{number} of {format_list(self.names)}"

    @property
    def one(self) -> str:
        """Any one of the units."""
        if len(self.names) < self.count:
            return f"a unit of {self.names[0]}"
        return f"a part like {self.names[0]}" if self.count > _MOST_NAMES else self.some(1)

    def down(self, number: int) -> str:
        return f"{self.some(number)} {'present' if self.is_cause else 'down'}"


def _units_of(group: UnitGroup, names: tuple[str, ...], is_cause: bool) -> Iterator[_Units]:
    """The words for each type of unit in a group, whose parts have these `names`."""
    before = 0
    for unit_type in group.unit_types:
        if not before:
            yield _Units(names, unit_type.units, is_cause)
        else:
            first = before - group.count + 1
            numbers = range(first, first + unit_type.units)
            is_only_spare = group.units - group.count == 1
            spares = (f"{names[0]} spare{'' if is_only_spare else f' {n}'}" for n in numbers)
            yield _Units(tuple(spares), unit_type.units, is_spare=True)
        before += unit_type.units


class _Condition(NamedTuple):
    """One state. `down` and `running` are by type of unit, and `waiting` is a queue of types."""

    down: list[int]
    running: list[int]
    waiting: list[int]


class NamedChain:
    """All the states of one system. Raises `Declined` if there are more than `most_states`.

    `members` has the names of each group's parts, and `causes` those that are common causes.
    """

    def __init__(
        self,
        system: MarkovSystem,
        members: Sequence[Sequence[str]],
        causes: Collection[str],
        most_states: int,
        work: Work,
    ) -> None:
        self._system, self._depth = system, min(system.units, most_states)
        budget = most_states * (_EFFORT_PER_STATE + system.cost // 32)
        self.space = build_state_space(
            system, Truncation(self._depth), budget, work, keep_queues=True
        )
        if self.space.chain.size > most_states or self.space.truncated_rates.any():
            raise Declined(TOO_LARGE)
        self._types: list[_Units] = []
        self._always_down: list[str] = []
        for group, parts in zip(system.groups, members, strict=True):
            names = tuple(f"common cause {name}" if name in causes else name for name in parts)
            is_cause = all(name in causes for name in parts)
            self._types += _units_of(group, names, is_cause)
            if group.always_down:
                words = _Units(names, len(names), is_cause).down(group.always_down)
                self._always_down.append(f"{words} from the start")
        self._conditions = [self._condition(state) for state in range(self.space.chain.size)]

    def _condition(self, state: int) -> _Condition:
        system, space = self._system, self.space
        down, running = list[int](), list[int]()
        places = (space.local[state] - space.tables.starts).tolist()
        for group, place in zip(system.groups, places, strict=True):
            local = local_states(group, min(self._depth, group.units))[place]
            down += local.down
            running += local.running
        if system.has_queue:
            assert space.queues is not None
            to_repair = [n for n in space.queues[state].tolist() if n != space.tables.no_unit]
        else:
            # No unit waits, or all those that can are of one type.
            repaired = (n for n, unit in enumerate(system.unit_types) if unit.repair_rate)
            to_repair = [n for n in repaired for _ in range(down[n])]
        return _Condition(down, running, to_repair[system.crews :] if system.crews else [])

    def units_down(self, state: int) -> int:
        always = sum(group.always_down for group in self._system.groups)
        return always + sum(self._conditions[state].down)

    def name(self, state: int) -> str:
        """What is down, which spares run, and what waits for a crew."""
        down, running, waiting = self._conditions[state]
        clauses = [*self._always_down]
        clauses += (units.down(n) for units, n in zip(self._types, down, strict=True) if n)
        clauses = clauses or ["Nothing down"]
        clauses += (
            f"{units.some(n)} running"
            for units, n in zip(self._types, running, strict=True)
            if n and units.is_spare
        )
        if waiting and sum(down) == max(down):  # All that are down are of one type.
            clauses.append(f"{len(waiting)} waiting for a crew")
        elif waiting:
            queue = ", then ".join(self._types[n].one for n in waiting)
            clauses.append(f"waiting for a crew: {queue}")
        return "; ".join(clauses)

    def rates(self) -> dict[tuple[int, int], float]:
        """The total rate from one state to another, for each pair that has one."""
        chain, rates = self.space.chain, defaultdict[tuple[int, int], float](float)
        for source, target, rate in zip(chain.sources, chain.targets, chain.rates, strict=True):
            rates[int(source), int(target)] += float(rate)
        return rates

    def event(self, source: int, target: int) -> str:
        """The failure or the repair that leads from one state to the other."""
        before, after = self._conditions[source].down, self._conditions[target].down
        changed = [
            (units, new - old)
            for units, old, new in zip(self._types, before, after, strict=True)
            if new != old
        ]
        units, change = changed[0]
        if change < 0:
            return f"{units.one} is repaired"
        if len(changed) == change == 1:
            return f"{units.one} {'occurs' if units.is_cause else 'fails'}"
        lost = format_list(units.some(count) for units, count in changed)
        return f"{lost} go down: one fails, and switching to a spare fails"
