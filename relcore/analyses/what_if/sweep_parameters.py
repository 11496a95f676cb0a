"""What can be swept, and how each parameter changes a network."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from relcore.analyses.measures.registry import AnyMeasure, evaluator_for
from relcore.engines import arguments
from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.lifetimes import Life
from relcore.model.networks import nesting
from relcore.model.networks.diagram import Diagram
from relcore.model.networks.network import Network
from relcore.model.parts.part import Part
from relcore.model.trees.fault_tree import FaultTree
from relcore.wording import quote

MISSION_TIME, VOTE, CREWS, BETA = "mission_time", "vote", "crews", "beta"
OF_STRUCTURE = (VOTE, "count", "needed", "switch", "dormancy")
"""The parameters of which one value may have an exact method and another none."""


class _OfPart(NamedTuple):
    """`value` is None for a part without the parameter, and `fields` are those that set it."""

    value: Callable[[Part], float | None]
    fields: Callable[[Part, float], dict[str, Any]]


def _with_mttr(part: Part, mean: float) -> dict[str, Any]:
    """The repair keeps its shape."""
    assert part.repair is not None
    factor = checks.number(mean, "mttr", above=0) / part.repair.mean_time

    def slowed(repair: Life) -> Life:
        return repair.revised(replace(repair, data=None).scaled(factor))

    spares = [replace(s, repair=s.repair and slowed(s.repair)) for s in part.spares or ()]
    return {"repair": slowed(part.repair), "spares": spares}


def _with_interval(part: Part, interval: float) -> dict[str, Any]:
    """The first test moves in proportion, so that staggered tests stay staggered."""
    assert part.test is not None
    first = part.test.first and interval * (part.test.first / part.test.interval)
    return {"test": replace(part.test, interval=interval, first=first)}


def _of_spares(key: str) -> _OfPart:
    """Its present value is the first spare's, and a new one goes to them all."""

    def changed(part: Part, value: Any) -> dict[str, Any]:
        return {"spares": [replace(spare, **{key: value}) for spare in part.spares or ()]}

    return _OfPart(lambda part: getattr(part.spares[0], key) if part.spares else None, changed)


_OF_REDUNDANCY = {
    "count": _OfPart(lambda part: part.count, lambda _, value: {"count": value}),
    "needed": _OfPart(
        lambda part: part.count and (part.needed or part.count), lambda _, value: {"needed": value}
    ),
    "switch": _of_spares("switch"),
    "dormancy": _of_spares("dormancy"),
}
_OF_REPAIR = {
    "mttr": _OfPart(lambda part: part.repair.mean_time if part.repair else None, _with_mttr),
    "test_interval": _OfPart(
        lambda part: part.test.interval if part.test else None, _with_interval
    ),
}


def sweep_parameters(
    model: Model, measure: AnyMeasure = "reliability"
) -> dict[str, dict[str, float]]:
    """What can be swept: for each parameter, its present value in each part or vote that has it.

    Parameters
    ----------
    model : Network
    measure : {"reliability", "availability"}
        Availability has "mttr", "test_interval" and "crews", and no "mission_time".

    Returns
    -------
    dict of str to dict of str to float
        "mission_time" and "crews" belong to no part, so their dictionaries are empty. "beta" is
        by common cause. "switch" and "dormancy" are those of the first spare, and set all of them.

    Examples
    --------
    >>> pump = relcore.Link("s", "t", relcore.Exponential(mean=1000), id="pump")
    >>> relcore.sweep_parameters(relcore.Network(links=[pump], sources=["s"], sinks=["t"]))
    {'mean': {'pump': 1000.0}, 'rate': {'pump': 0.001}, 'mission_time': {}}
    """
    network = arguments.checked_network(model, "A sweep", coherent=False)
    found: dict[str, dict[str, float]] = {}
    stated = {life: _of_life(life) for life in set(network.parts.values())}
    for name, life in network.parts.items():
        for parameter, value in stated[life].items():
            found.setdefault(parameter, {})[name] = value
    for prefix, diagram in nesting.copies(network):
        nodes = () if isinstance(diagram, FaultTree) else diagram.nodes
        for node in (node for node in nodes if node.vote is not None):
            found.setdefault(VOTE, {})[prefix + node.id] = float(node.vote or 1)
        for group in (group for group in diagram.common_cause if group.beta is not None):
            found.setdefault(BETA, {})[prefix + group.id] = group.beta or 0.0
    chosen = evaluator_for(measure).measure
    for parameter, of_part in (_OF_REDUNDANCY | (_OF_REPAIR if chosen.with_repair else {})).items():
        for name, part in network.detailed_parts.items():
            if (present := of_part.value(part)) is not None:
                found.setdefault(parameter, {})[name] = float(present)
    if network.is_timed and not chosen.long_run:
        found[MISSION_TIME] = {}
    return found | ({CREWS: {}} if "mttr" in found else {})


def _of_life(life: Life) -> dict[str, float]:
    """Those of the life's form, or of all the forms of a family with a single parameter."""
    if len(life.form.names) == 1:
        return dict(life._equivalents())
    return {each.name: getattr(life, each.name) or 0.0 for each in life.form.parameters}


@dataclass(frozen=True)
class Change:
    """One parameter of some of a network's parts or votes, with its `present` value in each."""

    network: Network
    parameter: str
    present: Mapping[str, float]
    relative: bool

    def to(self, value: Any) -> Network:
        network = self.network
        new = {name: value * old if self.relative else value for name, old in self.present.items()}
        with checks.at(f"At {value:g}"):
            if self.parameter == CREWS:
                return replace(network, crews=value)
            if self.parameter in (VOTE, BETA):
                return replace(network, **nesting.edited(network, new, self._diagram_fields))
            return network.with_fields({name: self._fields(name, new[name]) for name in new})

    def _diagram_fields(self, _: str, diagram: Diagram, new: Mapping[str, float]) -> dict[str, Any]:
        key = "nodes" if self.parameter == VOTE else "common_cause"
        own = getattr(diagram, key)
        return {key: [replace(e, **{self.parameter: new[e.id]}) if e.id in new else e for e in own]}

    def _fields(self, name: str, value: float) -> dict[str, Any]:
        with checks.at(f"part {quote(name)}"):
            if of_part := (_OF_REDUNDANCY | _OF_REPAIR).get(self.parameter):
                return of_part.fields(self.network.part(name), value)
            life = self.network.parts[name]
            kept = life._given() if self.parameter in life.form.names else {}
            kept[self.parameter] = value
            return {"life": life.revised(type(life)(**kept))}


def checked_change(
    network: Network, measure: AnyMeasure, parameter: str, parts: object, relative: bool
) -> Change:
    known = sweep_parameters(network, measure)
    if not known:
        raise ModelError("There is nothing to sweep: no node or link has a life.")
    if parameter not in tuple(known) and parameter in tuple(
        sweep_parameters(network, "availability")
    ):
        text = f"'{parameter}' acts only with repair, so measure 'availability'."
        raise ModelError(text, option="measure")
    present = known[checks.one_of(parameter, "parameter", known)]
    if relative and not present:
        raise ModelError(f"A sweep of '{parameter}' takes neither 'time' nor 'relative'.")
    if parts is None:
        return Change(network, parameter, present, relative)
    names = [checks.text(name, "parts") for name in checks.several(parts)]
    if not names:
        raise ModelError("'parts' is empty: name some, or leave it out to change them all.")
    for name in names:
        if name not in present:
            if own := [other for other, owners in known.items() if name in owners]:
                raise ModelError(f"{quote(name)} has no '{parameter}'; it has {', '.join(own)}.")
            raise ModelError(f"There is no part {quote(name)}.{checks.suggestion(name, present)}")
    return Change(network, parameter, {name: present[name] for name in names}, relative)
