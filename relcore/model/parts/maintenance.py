"""Planned maintenance: the stops that make a unit as good as new."""

from dataclasses import KW_ONLY, dataclass, replace
from enum import StrEnum

from relcore.errors import ModelError
from relcore.model.fields import Field, FieldRecord, declare


class Basis(StrEnum):
    AGE = "age"
    CALENDAR = "calendar"


@dataclass(frozen=True)
class Maintenance(FieldRecord):
    """A planned stop, which leaves a unit as good as new. It counts as downtime.

    Parameters
    ----------
    interval : float
        By age, the time that a unit runs without failing until it is stopped. On a calendar, the
        time from the start of one stop to the start of the next.
    duration : float
        How long the unit is stopped.
    cost : float
        The cost of each stop of one unit.
    basis : {"age", "calendar"}
        A stop on a calendar comes whatever the unit's state, and completes any repair in progress.
    first : float, optional
        On a calendar, the time of the first stop; by default, `interval`.
    stagger : bool, optional
        On a calendar, the part's `count` units are stopped in turn, evenly over the interval.

    Examples
    --------
    >>> overhaul = relcore.Maintenance(8760, duration=336, basis="calendar")
    >>> relcore.Part(relcore.Exponential(1e-4), maintenance=overhaul).to_dict()["maintenance"]
    {'interval': 8760.0, 'duration': 336.0, 'basis': 'calendar'}
    """

    interval: float = declare(
        Field(
            "Maintenance interval",
            float,
            help="A planned stop after this time makes the unit as good as new.",
            quantity="time",
            above=0,
            required=True,
            column="maintenance interval",
            headings="pminterval pmperiod pmcycle pmfrequency preventivemaintenanceinterval "
            "preventativemaintenanceinterval plannedmaintenanceinterval serviceinterval "
            "scheduledmaintenanceinterval maintenanceperiod replacementage turnaroundinterval "
            "wartungsintervall intervalledemaintenance intervalodemantenimiento 정비주기 "
            "예방정비주기 保全周期 维护周期",
            sweep="maintenance_interval",
        )
    )
    _: KW_ONLY
    duration: float = declare(
        Field(
            "Maintenance duration",
            float,
            help="How long the unit is stopped.",
            quantity="time",
            least=0,
            default=0.0,
            column="maintenance duration",
            headings="pmduration pmtime pmdowntime preventivemaintenanceduration "
            "preventivemaintenancetime plannedmaintenanceduration planneddowntime "
            "plannedoutageduration overhaulduration serviceduration turnaroundduration "
            "stopduration wartungsdauer duréedemaintenance duracióndelmantenimiento 정비시간",
            sweep="maintenance_duration",
        )
    )
    cost: float = declare(
        Field(
            "Maintenance cost",
            float,
            help="The cost of each planned stop of one unit.",
            least=0,
            default=0.0,
            changes_behaviour=False,
            column="maintenance cost",
            sweep="maintenance_cost",
        )
    )
    basis: str = declare(
        Field(
            "Maintenance basis",
            Basis,
            help="By age, the interval starts again after each repair. On a calendar, it does not.",
            default="age",
            column="maintenance basis",
            headings="pmbasis",
        )
    )
    first: float | None = declare(
        Field(
            "First stop",
            float,
            help="By default, after one interval. Different first stops stagger redundant parts.",
            quantity="time",
            least=0,
            column="first stop",
            headings="firstpm firstmaintenance firstoverhaul pmoffset",
        )
    )
    stagger: bool | None = declare(
        Field(
            "Staggered",
            bool,
            help="The part's units are stopped in turn, evenly over the interval.",
            column="staggered",
            headings="stagger pmstaggered staggeredpm",
        )
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.basis == Basis.AGE and (self.first is not None or self.stagger):
            label = "Staggered" if self.stagger else "First stop"
            raise ModelError(
                f"'{label}' is for stops on a calendar. Set the maintenance basis to 'calendar'."
            )
        if self.basis == Basis.CALENDAR and self.duration >= self.interval:
            raise ModelError(
                f"a stop that lasts {self.duration:g} and comes every {self.interval:g} would "
                "never end. Make the duration shorter than the interval."
            )

    def every(self, interval: float) -> "Maintenance":
        """The same stops at another interval. `first` moves in proportion, to keep staggering.

        Parameters
        ----------
        interval : float
        """
        first = self.first and interval * (self.first / self.interval)
        return replace(self, interval=interval, first=first)

    @property
    def start(self) -> float:
        """The time of the first stop on a calendar."""
        return self.interval if self.first is None else self.first
