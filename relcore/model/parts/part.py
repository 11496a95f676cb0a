"""A part, and the one specification of its fields.

The checks, the scaling of times, the model file, GraphML, the columns of tables, the panel, the
Components table, the sweeps and the report all follow the declarations in this file and in
`records`. `Field` says what each detail of a declaration means.
"""

import dataclasses
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Self

from relcore.errors import ModelError
from relcore.model import checks, fields
from relcore.model.fields import Field, declare, list_field, record_field
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.constant import check_lasts
from relcore.model.lifetimes.first_of_modes import NO_MODES, FirstOfModes
from relcore.model.parts.maintenance import Maintenance
from relcore.model.parts.records import (
    LIFE,
    REPAIR,
    TEST,
    Alternative,
    Effect,
    Mode,
    ProofTest,
    Spare,
    check_life_takes,
)
from relcore.wording import quote

MAX_COUNT = 10**9
MAX_SPARES = 1000
MAX_ALTERNATIVES = 100
MAX_MODES = 1000

# The sections of the panel.
_REPAIR_GROUP, _REDUNDANCY_GROUP, _COST_GROUP = "Repair and proof test", "Count and spares", "Cost"
_MODES_GROUP, _MAINTENANCE_GROUP, _CAPACITY_GROUP = "Failure modes", "Maintenance", "Capacity"


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class PartData:
    """The fields of a part. It is the base of `Part`, and of nodes, links and events.

    Each subclass declares `life` itself, because its position among the arguments differs.

    Parameters
    ----------
    repair, test, count, needed, spares, cost, alternatives, modes : optional
        As for `Part`.
    delay, maintenance, failure_cost, hand_back, capacity : optional
        As for `Part`.
    """

    if TYPE_CHECKING:

        @property
        def life(self) -> Life | None: ...

    repair: Life | None = declare(
        replace(
            REPAIR,
            help="The mean time to repair. With 0, the part is restored at once.",
            column="repair",
            headings="repair mdt meandowntime mttr meantimetorepair meantimetorestore mrt mct "
            "meantimetorecovery timetoreplace replacementtime downtime outageduration outagetime "
            "restoration restore reparatur reparaturzeit reparaturdauer instandsetzungszeit "
            "ausfalldauer réparation reparación reparo riparazione reparatietijd восстановления "
            "수리 복구 修理 修復 修复",
            sweep="mttr",
            group=_REPAIR_GROUP,
        )
    )
    test: ProofTest | None = declare(replace(TEST, group=_REPAIR_GROUP))
    count: int | None = declare(
        Field(
            "Count",
            int,
            help="The number of identical, independent units. All of them run.",
            least=1,
            most=MAX_COUNT,
            column="count",
            headings="count qty quantity qnty nooff pcs pieces anzahl menge stück stückzahl stk "
            "quantité qté cantidad cant quantidade qtd quantità qtà aantal antal ilość adet "
            "количество колво 수량 개수 대수 数量 個数 台数 員数",
            sweep="count",
            group=_REDUNDANCY_GROUP,
        )
    )
    needed: int | None = declare(
        Field(
            "Needed",
            int,
            help="How many of the units must work. By default all, or 1 with a capacity.",
            least=1,
            column="needed",
            headings="needed required reqd minrequired benötigt erforderlich requis requeridos "
            "필요 必要",
            sweep="needed",
            group=_REDUNDANCY_GROUP,
        )
    )
    spares: Sequence[Spare] | None = declare(
        list_field(
            "Spares",
            Spare,
            help="The number of units that wait, and take over in order.",
            most=MAX_SPARES,
            column="spares",
            headings="spares spare standby standbys ersatz rechange repuestos 예비 予備 备用",
            group=_REDUNDANCY_GROUP,
        )
    )
    cost: float | None = declare(
        Field(
            "Cost",
            float,
            help="The cost of one unit. With costs, What if finds the best design for a budget.",
            least=0,
            changes_behaviour=False,
            column="cost",
            group=_COST_GROUP,
        )
    )
    alternatives: Sequence[Alternative] | None = declare(
        list_field(
            "Alternative parts",
            Alternative,
            most=MAX_ALTERNATIVES,
            changes_behaviour=False,
            group=_COST_GROUP,
        )
    )
    modes: Sequence[Mode] | None = declare(
        list_field(
            "Failure modes",
            Mode,
            help="The ways in which each unit can fail. They take the place of one life.",
            most=MAX_MODES,
            group=_MODES_GROUP,
        )
    )
    delay: Life | None = declare(
        replace(
            REPAIR,
            label="Delay",
            help="The mean wait for parts or people before each repair. It occupies no crew.",
            column="logistic delay",
            headings="logisticdelay mldt meanlogisticdelay meanlogisticdelaytime logisticdelaytime "
            "logisticsdelay logisticsdelaytime meanlogisticsdelaytime logistictime repairdelay "
            "administrativedelay aldt logistikverzögerung délailogistique demoralogística "
            "군수지연시간",
            sweep="delay",
            group="Delay before repair",
        )
    )
    maintenance: Maintenance | None = declare(
        record_field("Maintenance", Maintenance, repair_only=True, group=_MAINTENANCE_GROUP)
    )
    failure_cost: float | None = declare(
        Field(
            "Failure cost",
            float,
            help="The cost of each failure of one unit.",
            least=0,
            changes_behaviour=False,
            repair_only=True,
            column="failure cost",
            sweep="failure_cost",
            group=_COST_GROUP,
        )
    )
    hand_back: bool | None = declare(
        Field(
            "Hand back",
            bool,
            help="A repaired unit takes over again from a spare that comes after it in the order.",
            repair_only=True,
            column="hand back",
            group=_REDUNDANCY_GROUP,
        )
    )
    capacity: float | None = declare(
        Field(
            "Capacity",
            float,
            help="The most that one working unit carries. By default, there is no limit.",
            least=0,
            column="capacity",
            sweep="capacity",
            group=_CAPACITY_GROUP,
        )
    )

    def part_fields(self) -> dict[str, Any]:
        """The `PART_FIELDS` that are stated here. The life that follows from `modes` is not."""
        keys = _OPTIONAL_FIELDS if self.modes else PART_FIELDS
        return {key: value for key in keys if (value := getattr(self, key)) is not None}

    @property
    def units_needed(self) -> int:
        """How many of its units must work: `needed`, or else all, or 1 if it has a capacity."""
        return self.needed or (1 if self.capacity is not None else self.count or 1)

    @property
    def _has_several_events(self) -> bool:
        """Whether a unit fails in several ways: by its modes, or by what its test misses."""
        return bool(self.modes or (self.test and self.test.is_partial))

    def _mode_as_part(self, mode: Mode) -> "Part":
        """The part as it would be if `mode` were the only way in which it fails."""
        repair = mode.repair or (self.repair if mode.life.timed else None)
        needed = self.needed if self.capacity is None else self.units_needed
        delay = self.delay if repair else None
        return Part(
            mode.life, repair=repair, delay=delay, test=mode.test, count=self.count, needed=needed
        )

    @property
    def _fields_in_use(self) -> frozenset[str]:
        """The paths of the fields, nested ones too, whose values are not the defaults."""
        return frozenset(fields.paths_in_use(self, PART_FIELDS))

    @property
    def _is_detailed(self) -> bool:
        """Whether it has a field other than its life and capacity that changes its behaviour."""
        return _get_behaviour_values(self) != _NO_BEHAVIOUR_VALUES

    @property
    def _has_only_life(self) -> bool:
        return _get_optional_values(self) == _NO_OPTIONAL_VALUES

    def _with_scaled_times(self, factor: float) -> Self:
        return replace(self, **fields.scaled(self.part_fields(), PART_FIELDS, factor))

    def __repr__(self) -> str:
        attributes = sorted(dataclasses.fields(self), key=lambda field: bool(field.kw_only))
        names = (field.name for field in attributes if not (field.name == "life" and self.modes))
        values = ((name, getattr(self, name)) for name in names)
        arguments = ", ".join(f"{name}={value!r}" for name, value in values if value is not None)
        return f"{type(self).__name__}({arguments})"

    def _check_part_fields(self) -> None:
        if self.life is not None:
            checks.instance_of(self.life, "life", Life)
            check_lasts(self.life)
        has_only_life = True
        for key, field in _OPTIONAL_FIELDS.items():
            if (value := getattr(self, key)) is not None:
                object.__setattr__(self, key, fields.checked(field, value))
                has_only_life = False
        if self.modes or type(self.life) is FirstOfModes:
            self._derive_life()
        if not has_only_life:
            self._check_fields_together()

    def _derive_life(self) -> None:
        """With modes, `life` follows from them. One that followed from other modes is dropped."""
        if self.life is not None and not isinstance(self.life, FirstOfModes):
            raise ModelError("give it a life or failure modes, not both.")
        failing = tuple(mode.life for mode in self.modes or () if mode.effect == Effect.FAIL)
        object.__setattr__(self, "life", FirstOfModes(failing) if self.modes else None)

    def _check_modes(self, modes: Sequence[Mode]) -> None:
        for name, count in Counter(mode.id for mode in modes).items():
            if count > 1:
                raise ModelError(f"two of its failure modes are named {quote(name)}.")
        if self.test:
            raise ModelError(
                "a failure mode is hidden only if it has a proof test of its own. Give the test "
                "to the modes that it finds, and not to the part."
            )
        for other in (other for other in self.alternatives or () if other.life or other.test):
            raise ModelError(
                f"the alternative {quote(other.name)} has the part's failure modes, so it takes no "
                "life or proof test. To weigh a unit with other modes, compare two designs."
            )

    def _check_maintenance(self, life: Life) -> None:
        for key in () if life.timed else ("maintenance", "failure_cost"):
            if getattr(self, key):
                raise ModelError(
                    "a fixed probability is a constant unavailability, so it takes no "
                    f"'{PART_FIELDS[key].label}'. Give the part a life in time, such as an MTBF."
                )
        units: tuple[Any, ...] = (self, *(self.spares or ()), *(self.modes or ()))
        if self.delay and not any(unit.repair for unit in units):
            raise ModelError(
                "a delay is the wait before a repair, and it has no repair. Give it a repair "
                "time, which may be 0."
            )

    def _check_fields_together(self) -> None:
        """The rules that involve more than one field."""
        if (self.needed or 1) > (self.count or 1):
            raise ModelError(
                f"'Needed' is {quote(self.needed)}, but 'Count' is only {self.count or 1}."
            )
        if self.alternatives:
            for name, count in Counter(other.name for other in self.alternatives).items():
                if count > 1:
                    raise ModelError(f"two of its alternative parts are named {quote(name)}.")
        if self.life is None:
            allowed = () if self.capacity is None else ("capacity", "count")
            for key in (key for key in self.part_fields() if key not in allowed):
                raise ModelError(f"it has no life, so it takes no '{PART_FIELDS[key].label}'.")
        elif self.modes:
            self._check_modes(self.modes)
        else:
            check_life_takes(self.life, self.repair, self.test)
        if self.life is not None:
            self._check_maintenance(self.life)
        if self.spares and self._has_several_events:
            raise ModelError(
                "spares cannot be combined with failure modes or a test coverage. For units that "
                "all run, use 'Count' and 'Needed'.",
                code="spares-with-modes",
            )


_OPTIONAL_FIELDS = fields.fields_of(PartData)
PART_FIELDS: Mapping[str, Field] = {**fields.with_paths({"life": LIFE}), **_OPTIONAL_FIELDS}
FIELDS_BY_PATH = fields.by_path(PART_FIELDS)
"""Every field of a part, nested ones too: "count", "test", "test.interval" and so on."""

# These let a large model pass over its plain parts with one comparison each.
_BEHAVIOUR_KEYS = [
    key for key, field in _OPTIONAL_FIELDS.items() if field.changes_behaviour and key != "capacity"
]
_get_behaviour_values = attrgetter(*_BEHAVIOUR_KEYS)
_get_optional_values = attrgetter(*_OPTIONAL_FIELDS)
_NO_BEHAVIOUR_VALUES = (None,) * len(_BEHAVIOUR_KEYS)
_NO_OPTIONAL_VALUES = (None,) * len(_OPTIONAL_FIELDS)


@dataclass(frozen=True, slots=True, repr=False)
class Part(PartData):
    """All the data of one part. Nodes, links and events take the same arguments.

    Parameters
    ----------
    life : Life
        A part with `modes` takes none. Its `life` is then the time until one unit first fails.
    repair : Life, optional
        The time from finding a failure until the part is as good as new. With `Constant(0)`
        it is restored at once, and needs no crew.
    test : ProofTest, optional
        A failure stays hidden until the next test. Without a `repair`, the part is then restored
        at once.
    count, needed : int, optional
        `count` identical independent units, of which `needed` must work; by default all, or 1 if
        the part has a `capacity`.
    spares : sequence of Spare, optional
        Units that wait, and take over in this order.
    cost : float, optional
        The cost of one unit, for `allocate` and `compare`.
    alternatives : sequence of Alternative, optional
        Units of other types that `allocate` may put in its place.
    modes : sequence of Mode, optional
        The ways in which each unit can fail. A unit is down while any of them is.
    delay : Life, optional
        The wait for parts or people before each repair. It does not occupy a crew.
    maintenance : Maintenance, optional
        Its planned stops. Without a `repair`, a failed unit waits for its next stop.
    failure_cost : float, optional
        The cost of each failure of one unit.
    hand_back : bool, optional
        If true, a repaired unit takes over again, at once and without fail, from a spare that
        comes after it in the order. That spare goes back to waiting.
    capacity : float, optional
        The most that one working unit carries; by default, there is no limit. It matters once a
        sink has a demand. A node or link may have one without a life.

    Examples
    --------
    >>> relcore.Part(relcore.Exponential(mean=9000), repair=relcore.Constant(24)).to_dict()
    {'life': {'dist': 'exponential', 'mean': 9000.0}, 'repair': {'dist': 'constant', 'time': 24.0}}
    """

    life: Life = NO_MODES

    def __post_init__(self) -> None:
        if not self.modes:
            checks.instance_of(None if type(self.life) is FirstOfModes else self.life, "life", Life)
        self._check_part_fields()

    def value_of(self, path: str) -> Any:
        """The value of a field, which may be a nested one.

        Parameters
        ----------
        path : str
            The `path` of a `Field`, such as "count" or "test.interval".

        Returns
        -------
        object
            For a field of the items of a list, such as the spares, it is that of the first item.
            It is None if the part has no such item, or no proof test.
        """
        return fields.value_at(self.part_fields(), checks.one_of(path, "path", FIELDS_BY_PATH))

    def with_value(self, path: str, value: Any) -> "Part":
        """A copy in which one field, which may be a nested one, has a new value.

        Parameters
        ----------
        path : str
            As for `value_of`. A field of the items of a list changes in all of them.
        value : object
            None restores the default. "test.interval" adds a proof test, or with None removes it.

        Returns
        -------
        Part

        Examples
        --------
        >>> valve = relcore.Part(relcore.Exponential(2e-6))
        >>> valve.with_value("test.interval", 8760).test
        ProofTest(interval=8760.0, first=None)
        """
        change = {checks.one_of(path, "path", FIELDS_BY_PATH): value}
        return replace(self, **fields.with_changes(self.part_fields(), PART_FIELDS, change))

    def scaled(self, factor: float) -> "Part":
        """The part with all its times `factor` times as long.

        Parameters
        ----------
        factor : float
        """
        return self._with_scaled_times(factor)

    def to_dict(self) -> dict[str, Any]:
        """The part's keys in a model file."""
        return fields.as_entry(self.part_fields())

    @staticmethod
    def from_dict(entry: object) -> "Part":
        """The part that an entry of a model file's `components` describes.

        Parameters
        ----------
        entry : mapping
            A bare life, or an object with a part's keys.
        """
        if not isinstance(entry, Mapping) or "dist" in entry or not entry.keys() & PART_FIELDS:
            return Part(Life.from_dict(entry))
        required = [] if entry.get("modes") else ["life"]
        known = checks.keyed(entry, required=required, optional=PART_FIELDS)
        values: dict[str, Any] = {"life": None} | fields.read_fields(known, PART_FIELDS)
        return Part(**values)
