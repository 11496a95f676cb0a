"""Probes: two dummy parts whose importance gives that of a set of events as a whole.

One probe is in series with the events' part and never fails, so its importance gives the effect of
all the events occurring. The other is in parallel with each event and never works, so its
importance gives the effect of none occurring. Neither changes the system's behaviour.
"""

from collections.abc import Iterator, Mapping
from copy import copy
from typing import NamedTuple

from relcore.model.lifetimes import Fixed, Life
from relcore.model.networks.network import Network
from relcore.structure.expansion.modes import PartLogic

_ATTRIBUTE = "_probed_by"


class EventSet(NamedTuple):
    """Some `events` of one `part`, which results show as one row with this `name`."""

    name: str
    part: str
    events: tuple[str, ...]

    @property
    def series_probe(self) -> str:
        return f"{self.part} (probe in series)"

    @property
    def parallel_probe(self) -> str:
        return f"{self.name} (probe in parallel)"


def event_sets(logic: Mapping[str, PartLogic], by: str) -> Iterator[EventSet]:
    """By "part", the same event in all the units of a part. Otherwise, all the events of a part."""
    for name, part in logic.items():
        if by != "part" and part.columns:
            yield EventSet(name, name, tuple(part.events))
        elif len(part.units) > 1:
            for column, events in zip(part.columns, zip(*part.units, strict=True), strict=True):
                yield EventSet(column, name, events)


def with_probes(network: Network, by: str) -> Network:
    """A copy of the network whose expansion has probes on its `event_sets`."""
    probed = copy(network)
    vars(probed)[_ATTRIBUTE] = by
    return probed


def add_probes(
    network: Network, logic: Mapping[str, PartLogic]
) -> tuple[dict[str, PartLogic], dict[str, str], dict[str, Life]]:
    """The logic with its probes in series, each event's probe in parallel, and the probes' lives.

    Only a network that comes from `with_probes` gets any.
    """
    probed, bypasses, lives = dict(logic), dict[str, str](), dict[str, Life]()
    by = vars(network).get(_ATTRIBUTE)
    for events in event_sets(logic, by) if by else ():
        part = logic[events.part]
        probed[events.part] = part._replace(causes=(events.series_probe, *part.causes))
        bypasses |= dict.fromkeys(events.events, events.parallel_probe)
        lives |= {events.series_probe: Fixed(1.0), events.parallel_probe: Fixed(0.0)}
    return probed, bypasses, lives
