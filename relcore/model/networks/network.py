"""The network model: block diagrams, networks of failing links, and mixtures of the two."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any, Self

from relcore.errors import ModelError
from relcore.model import checks, fields
from relcore.model.fields import Field
from relcore.model.frozen_map import FrozenMap
from relcore.model.lifetimes import Fixed, Life
from relcore.model.networks import nesting
from relcore.model.networks.annotation import Annotation, checked_annotations, read_annotations
from relcore.model.networks.demands import check_flow_fields
from relcore.model.networks.diagram import Diagram
from relcore.model.networks.elements import Link, Node
from relcore.model.networks.part_index import PartIndex
from relcore.model.networks.subsystem import Subsystem, read_subsystems
from relcore.model.parts.common_cause import CommonCause, read_causes
from relcore.model.parts.part import FIELDS_BY_PATH, PART_FIELDS, Part
from relcore.model.system import System
from relcore.notebook import MOST_ROWS, summary_html
from relcore.wording import quote

NETWORK_FIELDS = fields.with_paths(
    {
        "crews": Field("Repair crews", int, least=1, repair_only=True),
        "idle_when_down": Field("Idle when down", bool, default=False, repair_only=True),
        "downtime_cost": Field(
            "Downtime cost",
            float,
            help="The cost of each unit of time for which the system is down.",
            quantity="rate",
            least=0,
            changes_behaviour=False,
            repair_only=True,
        ),
        "flow_unit": Field("Unit of flow", str, default="", changes_behaviour=False),
        "common_cause": Field("Common causes", tuple, read_causes),
        "subsystems": Field("Subsystems", Mapping, read_subsystems),
        "annotations": Field(
            "Notes on the drawing", tuple, read_annotations, changes_behaviour=False
        ),
        "unused_columns": Field("Unused columns", tuple, changes_behaviour=False),
    }
)
"""The optional keys of a network that only the model file and GraphML hold."""
_OF_RESTORING = {"maintenance"} | {
    owner + field for owner in ("", "spares.", "modes.") for field in ("repair", "test")
}

_OF_RUNNING_COSTS = {"failure_cost", "maintenance.cost", "downtime_cost"}


@dataclass(frozen=True, kw_only=True)
class Network(System, PartIndex):
    """A system that works while a working source reaches any sink, or with "all", every sink.

    Sequences are stored as tuples; `dataclasses.replace` makes a changed, checked copy.

    Parameters
    ----------
    links : sequence of Link
    sources, sinks : sequence of str
        Node ids.
    nodes : sequence of Node, optional
        Without them they are inferred from the links.
    require : {"any", "all"}
        Which sinks must be reached.
    components : mapping of str to Life or Part, optional
        The parts that several nodes or links share. One with only a life is kept as that life.
    crews : int, optional
        At most this many repairs run at once: first come, first served, never interrupted.
    idle_when_down : bool
        Whether working parts neither age nor fail while the system is down.
    downtime_cost : float, optional
        The cost of each unit of time for which the system is down.
    flow_unit : str, optional
        The label of capacities and demands, such as "MW".
    annotations : sequence of Annotation, optional
        Text notes on the drawing.
    unused_columns : sequence of str, optional
        The headings of columns that were not used when the model was read from a table, and that
        may affect safety figures. While there are any, no SIL band is given.
    common_cause : sequence of CommonCause, optional
    subsystems : mapping of str to Subsystem, optional
        The definitions for the nodes that have a `subsystem`.
        A copy's parts are named NODE/PART.
    name, description, time_unit : str, optional
        Every time and rate in the model is in `time_unit`.
    mission_time : float, optional
        The time that analyses use unless they are given another.

    Examples
    --------
    >>> from relcore import Fixed, Link, Network
    >>> pair = Network(links=[Link("s", "t", Fixed(0.9))] * 2, sources=["s"], sinks=["t"])
    >>> list(pair.parts)
    ['s-t', 's-t#2']
    """

    links: Sequence[Link]
    sources: Sequence[str]
    sinks: Sequence[str]
    nodes: Sequence[Node] = ()
    require: str = "any"
    components: Mapping[str, Life | Part] = field(default_factory=dict)
    crews: int | None = None
    idle_when_down: bool = False
    common_cause: Sequence[CommonCause] = ()
    subsystems: Mapping[str, Subsystem] = field(default_factory=dict)
    annotations: Sequence[Annotation] | None = None
    unused_columns: Sequence[str] = ()
    downtime_cost: float | None = None
    flow_unit: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in ("crews", "downtime_cost"):
            if (value := getattr(self, key)) is not None:
                checks.store(self, **{key: fields.checked(NETWORK_FIELDS[key], value)})
        checks.text(self.flow_unit, "flow_unit")
        fields.checked(NETWORK_FIELDS["idle_when_down"], self.idle_when_down)
        checks.store(
            self, unused_columns=checks.tuple_of(self.unused_columns, "unused_columns", str)
        )
        components, subsystems = (
            _checked_components(self.components),
            nesting.checked_subsystems(self.subsystems),
        )
        checks.store(self, components=components, subsystems=subsystems)
        checks.store(self, annotations=checked_annotations(self.annotations))
        self._check_diagram(components)
        self._check_references(components, subsystems)
        if subsystems:
            nesting.check_nesting(self)
        check_flow_fields(self)
        if self.common_cause or subsystems:
            nesting.check_causes(self)
        if self._has_several_events:
            self._check_modes_and_coverage()

    def _check_modes_and_coverage(self) -> None:
        for name in self.modes.keys() & self.parts.keys():
            raise ModelError(f"{quote(name)} names both a part and a failure mode. Rename one.")
        for name, test in () if self.mission_time else self._proof_tests.items():
            if test.is_partial and not test.full_interval:
                raise ModelError(
                    f"The proof test of {quote(name)} does not find every failure. Say when the "
                    "rest are found: give it a full test interval, or the model a mission time.",
                    code="no-full-interval",
                    parts=[self._part_of(name)],
                    option="mission_time",
                )

    @cached_property
    def _fields_in_use(self) -> frozenset[str]:
        """The paths of the fields that any part uses, and the `NETWORK_FIELDS` that are set.

        "common_cause" is there too if only a subsystem has one, "capacity" if only a node or
        link without a life has one, and "demand" if a sink has one.
        """
        paths = {key for key in NETWORK_FIELDS if getattr(self, key)}
        if any(subsystem.common_cause for subsystem in self._used_subsystems.values()):
            paths.add("common_cause")
        diagrams = (self, *self._used_subsystems.values())
        if any(e.capacity is not None for diagram in diagrams for e in diagram.elements):
            paths.add("capacity")
        if self.demands:
            paths.add("demand")
        if self._defined_parts:
            paths.add("life")
        for part in self._defined_parts:
            if not part._has_only_life:
                paths |= part._fields_in_use
        return frozenset(paths)

    @property
    def is_coherent(self) -> bool:
        """Whether no failure can make the system work again. Only a fault tree may not be."""
        return True

    @cached_property
    def is_repairable(self) -> bool:
        """Whether any part, spare or failure mode has a repair, a proof test or maintenance."""
        return not self._fields_in_use.isdisjoint(_OF_RESTORING)

    @property
    def _has_repairs_or_tests(self) -> bool:
        return not self._fields_in_use.isdisjoint(_OF_RESTORING - {"maintenance"})

    @property
    def has_maintenance(self) -> bool:
        """Whether any part has planned stops."""
        return "maintenance" in self._fields_in_use

    @property
    def has_running_costs(self) -> bool:
        """Whether any failure, any planned stop or the system's downtime has a cost."""
        return not self._fields_in_use.isdisjoint(_OF_RUNNING_COSTS)

    @cached_property
    def demands(self) -> Mapping[str, float]:
        """The demand of each sink that has one, in the order of `sinks`."""
        stated = {node.id: node.demand for node in self.nodes if node.demand is not None}
        return FrozenMap({sink: stated[sink] for sink in self.sinks if sink in stated})

    @property
    def has_proof_tests(self) -> bool:
        """Whether any part's failures stay hidden until a test."""
        return not self._fields_in_use.isdisjoint({"test", "modes.test"})

    def with_lives(self, lives: Mapping[str, Life]) -> "Network":
        """A copy in which the named parts, or nodes and links that had none, have new lives.

        Parameters
        ----------
        lives : mapping of str to Life
            The name may also be one of `modes`. A part's new life takes the place of its modes.

        Returns
        -------
        Network
        """
        no_modes = {name: {"modes": None} for name, _ in self._modes_and_parts.values()}
        return self.with_fields(
            {name: {"life": life, **no_modes.get(name, {})} for name, life in lives.items()}
        )

    def with_unreliability(self, q: float) -> "Network":
        """A copy in which every unit, running or spare, fails with the fixed probability `q`.

        Counts, spares and common causes stay. Costs are removed, and so is every field that
        involves time, because a fixed probability takes no repair or proof test. The one
        probability takes the place of any failure modes.

        Parameters
        ----------
        q : float

        Returns
        -------
        Network
        """
        life = Fixed(unreliability=checks.number(q, "q", least=0, most=1))
        removed = {
            path: None
            for path, spec in FIELDS_BY_PATH.items()
            if spec.kind is Life
            or spec.quantity in ("time", "rate")
            or spec.repair_only
            or not spec.changes_behaviour
        }
        removed = {path: None for path in (*removed, "modes") if not path.startswith("modes.")}

        def new_fields(part: Part) -> dict[str, Any]:
            return fields.with_changes(part.part_fields(), PART_FIELDS, removed) | {"life": life}

        # A component that no node or link uses may still be a member of a common cause.
        names = (*self.parts, *self.components)
        for member in (m for group in nesting.named_groups(self) for m in group.members):
            if member in self.modes:
                raise ModelError(
                    f"The failure mode {quote(member)} is in a common cause, so one probability "
                    "cannot take the place of its part's modes.",
                    code="mode-in-common-cause",
                )
        return self.with_fields({name: new_fields(self.part(name)) for name in names})

    def with_fields(self, changes: Mapping[str, Mapping[str, Any]]) -> Self:
        """A copy in which some fields of the named parts have new values.

        Parameters
        ----------
        changes : mapping of str to mapping
            For each part, or node or link that had no life, values by the keys of `PART_FIELDS`.
            None removes a field. A copy of a subsystem that then differs from the other copies
            gets a subsystem of its own. For one of `modes`, the keys are the arguments of `Mode`.

        Returns
        -------
        Network
        """
        components, others = dict(self.components), {}
        for name, values in self._by_part(changes).items():
            checks.keyed(values, optional=PART_FIELDS)
            if name in components:
                with checks.at(f"Component {quote(name)}"):
                    components[name] = replace(self.part(name), **values)
            else:
                others[name] = values
        return replace(
            self, **nesting.edited(self, others, self._new_fields), components=components
        )

    def _by_part(self, changes: Mapping[str, Mapping[str, Any]]) -> dict[str, Mapping[str, Any]]:
        """The same changes, with those to failure modes stated as changes to their parts."""
        by_part = {name: values for name, values in changes.items() if name not in self.modes}
        for name in (name for name in changes if name in self.modes):
            part, mode = self._modes_and_parts[name]
            with checks.at(f"Failure mode {quote(name)}"):
                values = checks.keyed(changes[name], optional=PART_FIELDS["modes"].fields)
                changed = replace(mode, **values)
            of_part = {"modes": self.part(part).modes, **by_part.get(part, {})}
            modes = [changed if other.id == mode.id else other for other in of_part["modes"] or ()]
            by_part[part] = of_part | {"modes": modes}
        return by_part

    def _without_mission_time(self) -> Self:
        """A copy with no mission time. A test whose full interval it was then states that."""
        changes = {
            name: {"test": replace(test, full_interval=self.mission_time)}
            for name, test in (self._proof_tests.items() if self._has_several_events else ())
            if test.is_partial and not test.full_interval
        }
        return replace(self.with_fields(changes) if changes else self, mission_time=None)

    def _new_fields(
        self, prefix: str, diagram: Diagram, changes: Mapping[str, Mapping[str, Any]]
    ) -> dict[str, Any]:
        known = {element.id for element in diagram.elements if element.component is None}
        for name in (prefix + name for name in changes if name not in known):
            hint = checks.suggestion(name, {*self.parts, *(prefix + other for other in known)})
            raise ModelError(f"There is no part {quote(name)}.{hint}")
        return {
            key: [
                replace(e, **changes[e.id]) if e.id in changes else e for e in getattr(diagram, key)
            ]
            for key in ("nodes", "links")
        }

    def _repr_html_(self) -> str:
        """What a notebook shows. Fields other than distributions appear as in the model file."""
        rows = []
        for name in islice(self.parts, MOST_ROWS):
            part = self.part(name)
            texts = {key: str(entry) for key, entry in part.to_dict().items()}
            lives = {k: repr(v) for k, v in part.part_fields().items() if isinstance(v, Life)}
            rows.append({"part": name} | texts | lives)
        return summary_html(type(self).__name__, self._settings_as_text(), rows, len(self.parts))

    def subsystem(self, name: str) -> "Network":
        """A subsystem as a network of its own, to analyse, draw or edit.

        Parameters
        ----------
        name : str
            One of `subsystems`.

        Returns
        -------
        Network
            With this one's unit of time, and the components and subsystems that it uses.
        """
        if name not in self.subsystems:
            hint = checks.suggestion(name, self.subsystems)
            raise ModelError(f"There is no subsystem {quote(name)}.{hint}")
        used = {key: self.subsystems[key] for key in nesting.innermost_first(self, [name])}
        shared = {part for diagram in used.values() for part in diagram._shared}
        return Network(
            **used.pop(name)._fields(),
            **{
                key: getattr(self, key)
                for key in (
                    "time_unit",
                    "mission_time",
                    "crews",
                    "idle_when_down",
                    "unused_columns",
                    "flow_unit",
                )
            },
            name=name,
            components={part: life for part, life in self.components.items() if part in shared},
            subsystems=used,
        )

    def with_subsystem(self, name: str, network: "Network") -> "Network":
        """A copy in which a subsystem, new or not, is `network`. All its copies change too.

        Parameters
        ----------
        name : str
        network : Network
            Its components and subsystems join this one's, and replace those of the same name.

        Returns
        -------
        Network
        """
        checks.instance_of(network, "network", Network)
        if self.time_unit and network.time_unit not in ("", self.time_unit):
            raise ModelError(
                f"The subsystem counts time in {quote(network.time_unit)} and the model in "
                f"{quote(self.time_unit)}. State their lives in one unit.",
                code="time-units-differ",
            )
        return replace(
            self,
            components={**self.components, **network.components},
            unused_columns=[*dict.fromkeys((*self.unused_columns, *network.unused_columns))],
            subsystems={
                **self.subsystems,
                **network.subsystems,
                name: Subsystem(**network._fields()),
            },
        )


def _checked_components(components: object) -> Mapping[str, Life | Part]:
    if not isinstance(components, Mapping):
        raise ModelError(f"'components' must map names to lives, not {quote(components)}.")
    checked = {}
    for name, part in components.items():
        checks.identifier(name, "component name")
        if not isinstance(part, Life | Part):
            raise ModelError(f"Component {quote(name)} must be a life, not {quote(part)}.")
        checked[name] = part.life if isinstance(part, Part) and part._has_only_life else part
    return FrozenMap(checked)
