"""What can be swept, and how each parameter changes a network."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from relcore.analyses.measures.registry import AnyMeasure, evaluator_for
from relcore.engines import arguments
from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.fields import Field, with_changes
from relcore.model.kinds import Model
from relcore.model.lifetimes import Exponential, Life
from relcore.model.lifetimes.constant import AT_ONCE
from relcore.model.networks import nesting
from relcore.model.networks.diagram import Diagram
from relcore.model.networks.network import Network
from relcore.model.parts.part import FIELDS_BY_PATH, PART_FIELDS, Part
from relcore.model.trees.fault_tree import FaultTree
from relcore.results.measures import COST, THROUGHPUT
from relcore.wording import format_list, quote

MISSION_TIME, VOTE, CREWS, BETA = "mission_time", "vote", "crews", "beta"
DOWNTIME_COST, CAPACITY, DEMAND = "downtime_cost", "capacity", "demand"

_SWEPT_FIELDS = {
    field.sweep: field
    for field in sorted(FIELDS_BY_PATH.values(), key=lambda field: field.repair_only)
    if field.sweep
}
"""The fields of a part that can be swept, by the name of the parameter."""
OF_STRUCTURE = (
    VOTE,
    DEMAND,
    *(name for name, field in _SWEPT_FIELDS.items() if not field.repair_only),
)
"""The parameters for which an exact method may take one value and refuse another."""


def _present_value(part: Part, field: Field, mission_time: float | None) -> float | None:
    """None if the part does not have the field. A distribution is swept by its mean."""
    if field.path == "needed":
        return part.count and part.units_needed
    if field.path == "test.coverage" and part.test and not part.test.is_partial:
        return 1.0 if isinstance(part.life, Exponential) and not part.spares else None
    if field.path == "test.full_interval" and part.test:
        return (part.test.full_interval or mission_time) if part.test.is_partial else None
    value = part.value_of(field.path)
    return value.mean_time if isinstance(value, Life) else value


def _owners(network: Network) -> dict[str, Part]:
    """The parts and the failure modes, each as a part with the fields that it states itself."""
    modes = {name: Part(m.life, repair=m.repair, test=m.test) for name, m in network.modes.items()}
    return {**network.detailed_parts, **modes}


def _changed_fields(part: Part, field: Field, value: float) -> dict[str, Any]:
    """The fields of the part after one of them is swept to `value`."""
    if field.kind is Life:
        return _with_mean(part, field, value)
    changes = {field.path: value}
    if field.path == "test.interval" and part.test and part.test.first:
        # The first test moves in proportion, so that staggered tests stay staggered.
        changes["test.first"] = value * (part.test.first / part.test.interval)
    if field.path == "maintenance.interval" and part.maintenance:
        return {"maintenance": part.maintenance.every(value)}
    return with_changes(part.part_fields(), PART_FIELDS, changes)


def _with_mean(part: Part, field: Field, mean: float) -> dict[str, Any]:
    """The distribution keeps its shape. Spares with their own are scaled by the same factor.

    One that takes no time has no shape to keep, so it becomes exponential, as a bare mean is.
    """
    key, mean = field.path, checks.number(mean, f"Mean {field.label.lower()} time", least=0)
    if not (present := getattr(part, key).mean_time):
        return {key: Exponential(mean=mean) if mean else AT_ONCE}

    def scaled_field(owner: object) -> dict[str, Any]:
        times: Life | None = getattr(owner, key, None)
        if times is None or not mean:
            return {key: AT_ONCE} if times else {}
        return {key: times.revised(replace(times, data=None).scaled(mean / present))}

    spares = [replace(spare, **scaled_field(spare)) for spare in part.spares or ()]
    return scaled_field(part) | {"spares": spares}


def sweep_parameters(
    model: Model, measure: AnyMeasure = "reliability"
) -> dict[str, dict[str, float]]:
    """What can be swept: for each parameter, its present value in each part or vote that has it.

    Parameters
    ----------
    model : Network
    measure : {"reliability", "availability", "cost"}
        The last two also have the parameters of repairs, proof tests, maintenance and running
        costs, and no "mission_time".

    Returns
    -------
    dict of str to dict of str to float
        "mission_time", "crews" and "downtime_cost" belong to no part, so their dictionaries are
        empty. "beta" is by common cause and by failure mode. A mode's parameters are under its
        name, PART/MODE. A field of the spares has the first spare's value, and is set in them all.
        A model with a demand has "demand" by sink, and "capacity" by part, node and link.

    Examples
    --------
    >>> pump = relcore.Link("s", "t", relcore.Exponential(mean=1000), id="pump")
    >>> relcore.sweep_parameters(relcore.Network(links=[pump], sources=["s"], sinks=["t"]))
    {'mean': {'pump': 1000.0}, 'rate': {'pump': 0.001}, 'mission_time': {}}
    """
    network = arguments.checked_network(model, "A sweep", coherent=False, method=None)
    known: dict[str, dict[str, float]] = {}
    life_parameters = {life: _life_parameters(life) for life in set(network._single_lives.values())}
    for name, life in network._single_lives.items():
        for parameter, value in life_parameters[life].items():
            known.setdefault(parameter, {})[name] = value
    for prefix, diagram in nesting.copies(network):
        nodes = () if isinstance(diagram, FaultTree) else diagram.nodes
        for node in (node for node in nodes if node.vote is not None):
            known.setdefault(VOTE, {})[prefix + node.id] = float(node.vote or 1)
        for group in (group for group in diagram.common_cause if group.beta is not None):
            known.setdefault(BETA, {})[prefix + group.id] = group.beta or 0.0
    for name, mode in network.modes.items():
        if mode.beta is not None:
            known.setdefault(BETA, {})[name] = mode.beta
    chosen, owners = evaluator_for(measure).measure, _owners(network)
    for parameter, field in _SWEPT_FIELDS.items():
        if field.repair_only and not chosen.with_repair:
            continue
        for name, part in owners.items():
            if (present := _present_value(part, field, network.mission_time)) is not None:
                known.setdefault(parameter, {})[name] = float(present)
    # A capacity, which needs no life, changes nothing without a demand.
    capacities = known.pop(CAPACITY, {}) | {
        prefix + element.id: element.capacity
        for prefix, diagram in (nesting.copies(network) if network.demands else ())
        for element in diagram.elements
        if element.capacity is not None
    }
    if network.demands:
        known |= ({CAPACITY: capacities} if capacities else {}) | {DEMAND: dict(network.demands)}
    if network.is_timed and not chosen.long_run:
        known[MISSION_TIME] = {}
    if "mttr" in known:
        known[CREWS] = {}
    if chosen is COST or (chosen.with_repair and network.downtime_cost is not None):
        known[DOWNTIME_COST] = {}
    return known


def with_parameter(
    model: Model, parameter: str, value: float, *, parts: Iterable[str] | str | None = None
) -> Network:
    """The model that a sweep solves at one value of a parameter.

    Parameters
    ----------
    model : Network
    parameter : str
        One of `sweep_parameters`, for any measure.
    value : float
    parts : str or iterable of str, optional
        The parts or failure modes in which it changes; by default, all that have it.

    Returns
    -------
    Network

    Examples
    --------
    >>> test = relcore.ProofTest(8760, first=4380)
    >>> valve = relcore.Link("s", "t", relcore.Exponential(2e-6), id="valve", test=test)
    >>> trip = relcore.Network(links=[valve], sources=["s"], sinks=["t"])
    >>> relcore.with_parameter(trip, "test_interval", 1000).part("valve").test
    ProofTest(interval=1000.0, first=500.0)
    """
    network = arguments.checked_network(model, "A change", coherent=False, method=None)
    measure: AnyMeasure = "reliability" if parameter == MISSION_TIME else "cost"
    change = checked_change(network, measure, parameter, parts, relative=False)
    return change.to(checks.number(value, "value"))


def _life_parameters(life: Life) -> dict[str, float]:
    """The life's parameters. If it has only one, also its equivalents, such as rate and mean."""
    if len(life.form.names) == 1:
        return dict(life._equivalents())
    return {p.name: getattr(life, p.name) or 0.0 for p in life.form.parameters}


@dataclass(frozen=True)
class Change:
    """One parameter of some of a network's parts or votes, with its `present` value in each."""

    network: Network
    parameter: str
    present: Mapping[str, float]
    relative: bool

    def to(self, value: Any) -> Network:
        """The network with the parameter set to `value`, or if `relative` multiplied by it."""
        network = self.network
        new = {name: value * old if self.relative else value for name, old in self.present.items()}
        with checks.at(f"At {value:g}"):
            if self.parameter in (CREWS, MISSION_TIME, DOWNTIME_COST):
                return replace(network, **{self.parameter: value})
            if self.parameter in (VOTE, BETA, CAPACITY, DEMAND):
                # Failure modes and shared parts are in no diagram.
                apart = new.keys() & {*network.modes, *network.components}
                changes = {name: {self.parameter: new.pop(name)} for name in apart}
                network = network.with_fields(changes) if changes else network
                return replace(network, **nesting.edited(network, new, self._diagram_fields))
            return network.with_fields({name: self._part_fields(name, new[name]) for name in new})

    @cached_property
    def _owners(self) -> dict[str, Part]:
        return _owners(self.network)

    def _diagram_fields(self, _: str, diagram: Diagram, new: Mapping[str, float]) -> dict[str, Any]:
        keys = {BETA: ["common_cause"], CAPACITY: ["nodes", "links"]}.get(self.parameter, ["nodes"])
        return {
            key: [
                replace(item, **{self.parameter: new[item.id]}) if item.id in new else item
                for item in getattr(diagram, key)
            ]
            for key in keys
        }

    def _part_fields(self, name: str, value: float) -> dict[str, Any]:
        with checks.at(f"part {quote(name)}"):
            if field := _SWEPT_FIELDS.get(self.parameter):
                changed = _changed_fields(self._owners[name], field, value)
                keys = PART_FIELDS["modes"].fields if name in self.network.modes else PART_FIELDS
                return {key: new for key, new in changed.items() if key in keys}
            life = self.network._single_lives[name]
            values = life._given() if self.parameter in life.form.names else {}
            values[self.parameter] = value
            return {"life": life.revised(type(life)(**values))}


def checked_change(
    network: Network, measure: AnyMeasure, parameter: str, parts: object, relative: bool
) -> Change:
    known = sweep_parameters(network, measure)
    if not known:
        raise ModelError("There is nothing to sweep: no node or link has a life.")
    if parameter not in tuple(known) and parameter in tuple(
        sweep_parameters(network, "availability")
    ):
        if evaluator_for(measure).measure.name == THROUGHPUT.name:
            text = f"'{parameter}' acts only with repair, so leave out 'time'."
            raise ModelError(text, code="option-not-taken", option="time")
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
    # A part that does not have the parameter itself stands for those of its modes that do.
    modes = {
        name: [x for x in present if network._part_of(x) == name]
        for name in names
        if name not in present
    }
    names = [owner for name in names for owner in modes.get(name) or [name]]
    for name in names:
        if name not in present:
            if others := format_list(other for other, owners in known.items() if name in owners):
                raise ModelError(f"{quote(name)} has no '{parameter}'; it has {others}.")
            raise ModelError(f"There is no part {quote(name)}.{checks.suggestion(name, present)}")
    return Change(network, parameter, {name: present[name] for name in names}, relative)
