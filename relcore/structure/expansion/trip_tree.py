"""The fault tree whose top event is a spurious trip of a network.

A part trips when `needed` of its units have a failure mode whose effect is "trip". The trip then
travels along the links, through any part, and passes a vote when enough of the vote's inputs carry
one. The system trips when a trip reaches a sink. So each node is a gate on the links that enter it.
The nodes of a loop trip together, since no vote is on a loop, and they share one gate.

A fault tree's 'or' gate may mean stages in series, or a vote that needs all its inputs. It is taken
as stages in series, any one of which trips the system.
"""

from collections import defaultdict
from dataclasses import replace

from relcore.errors import Declined
from relcore.model.networks import nesting
from relcore.model.networks.network import Network
from relcore.model.parts.common_cause import CommonCause
from relcore.model.parts.maintenance import Basis
from relcore.model.parts.records import Effect
from relcore.model.trees.fault_tree import FaultTree
from relcore.model.trees.gates import Event, Gate
from relcore.model.unique_names import numbered_names
from relcore.structure.expansion.copies import SubsystemWriter
from relcore.structure.expansion.wiring import Wiring
from relcore.wording import quote


def trip_tree(network: Network) -> FaultTree | None:
    """None if no trip can reach a sink. Raises `Declined` if the trips cannot be followed."""
    if not (events := _events(network)):
        return None
    if network.demands:
        raise Declined("the model has a demand, and it does not say how a trip changes the flow")
    if not network.is_coherent:
        raise Declined("the tree has 'not' or 'xor' gates")
    writer = SubsystemWriter(network)
    wiring = writer.write(network).wiring
    if writer.has_written_path_sets:
        raise Declined("a subsystem with a vote is on a loop or between two-way links")
    if isinstance(network, FaultTree):
        series = {gate.id for gate in network.gates if gate.type == "or"}
        votes = zip(wiring.node_names, wiring.votes, strict=True)
        wiring.votes = [1 if name in series else vote for name, vote in votes]
    groups = _common_causes(network, events)
    gates = _Gates({*events, *(group.id for group in groups)})
    if (top := gates.top_of(wiring, events)) is None:
        return None
    return FaultTree(
        top=top,
        gates=gates.gates,
        events=list(events.values()),
        common_cause=groups,
        crews=network.crews,
        mission_time=network.mission_time,
    )


def _events(network: Network) -> dict[str, Event]:
    """For each part that can trip, an event that has occurred while the part is tripped."""
    events = {}
    for name, part in network.detailed_parts.items() if network.modes else ():
        trips = [
            replace(m, effect=Effect.FAIL) for m in part.modes or () if m.effect == Effect.TRIP
        ]
        if trips:
            # In this tree a stopped unit would count as tripped, and only trips would renew it.
            if (plan := part.maintenance) and (plan.duration or plan.basis == Basis.AGE):
                raise Declined(
                    f"{quote(name)} can trip, and has planned stops that take time or come by age"
                )
            count = part.count or 1
            untripped = count - part.units_needed + 1
            events[name] = Event(
                name,
                modes=trips,
                repair=part.repair,
                delay=part.delay if part.repair or any(m.repair for m in trips) else None,
                maintenance=part.maintenance if any(m.life.timed for m in trips) else None,
                count=count,
                needed=untripped,
            )
    return events


def _common_causes(network: Network, events: dict[str, Event]) -> list[CommonCause]:
    """The groups whose members are trip modes, or whole parts that have such modes."""

    def trips(name: str) -> bool:
        return name in events or (
            name in network.modes and network.modes[name].effect == Effect.TRIP
        )

    return [
        replace(group, members=members)
        for group in nesting.named_groups(network)
        if (members := list(filter(trips, group.members)))
    ]


class _Gates:
    """The gates so far. An input of None is one that never trips."""

    def __init__(self, taken: set[str]) -> None:
        self.gates: list[Gate] = []
        self._names = numbered_names("G", taken)

    def add(self, least: int, inputs: list[str | None]) -> str | None:
        """What has occurred when at least `least` of the inputs have."""
        if len(possible := [name for name in inputs if name]) < least:
            return None
        if len(possible) == 1:
            return possible[0]
        self.gates.append(Gate(next(self._names), "atleast", possible, min=least))
        return self.gates[-1].id

    def top_of(self, wiring: Wiring, events: dict[str, Event]) -> str | None:
        # A trip does not travel backwards into a source, and on from there.
        wiring = wiring.without_arcs_into(wiring.sources)
        loop_of = wiring.loops()
        own: defaultdict[int, list[str | None]] = defaultdict(list)
        entering: defaultdict[int, list[tuple[int, str | None]]] = defaultdict(list)
        votes = dict(zip(loop_of, wiring.votes, strict=True))
        for loop, part in zip(loop_of, wiring.node_parts, strict=True):
            own[loop].append(part if part in events else None)
        for start, end, part in zip(wiring.starts, wiring.ends, wiring.link_parts, strict=True):
            event = part if part in events else None
            if loop_of[start] != loop_of[end]:
                entering[loop_of[end]].append((loop_of[start], event))
            elif start != end:
                own[loop_of[end]].append(event)
        tripped: dict[int, str | None] = {}
        for loop in sorted(votes):
            links = [self.add(1, [tripped[start], event]) for start, event in entering[loop]]
            tripped[loop] = self.add(1, [self.add(votes[loop], links), *own[loop]])
        needed = len(wiring.sinks) if wiring.require_all else 1
        return self.add(needed, [tripped[loop_of[sink]] for sink in wiring.sinks])
