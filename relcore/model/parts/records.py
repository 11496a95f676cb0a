"""The records that a part's fields hold: a proof test, spares, alternatives and failure modes."""

from dataclasses import KW_ONLY, dataclass, replace
from enum import StrEnum

from relcore.errors import ModelError
from relcore.model.fields import Field, FieldRecord, declare, record_field
from relcore.model.lifetimes import Exponential, Life, UnknownLife
from relcore.model.lifetimes.constant import duration_from_dict

LIFE = Field("Life", Life, Life.from_dict)
REPAIR = Field("Repair", Life, duration_from_dict, quantity="time", repair_only=True)


def _call_text(record: FieldRecord, left_out_if_none: tuple[str, ...]) -> str:
    shown = {k: v for k, v in vars(record).items() if v is not None or k not in left_out_if_none}
    return f"{type(record).__name__}({', '.join(f'{k}={v!r}' for k, v in shown.items())})"


@dataclass(frozen=True)
class ProofTest(FieldRecord):
    """A periodic test. A failure stays hidden until the next test. A working part keeps its age.

    Parameters
    ----------
    interval : float
        The time between tests.
    first : float, optional
        The time of the first test; by default, `interval`.
    coverage : float, optional
        The share of the failure rate that this test finds; by default, all. It needs an
        exponential life. A partial stroke test is a test with a coverage.
    full_interval : float, optional
        The time between the full tests or overhauls that find the rest of the failures. By
        default, it is the model's mission time.
    """

    interval: float = declare(
        Field(
            "Test interval",
            float,
            help="A failure stays hidden until the next proof test.",
            quantity="time",
            above=0,
            required=True,
            column="test interval",
            headings="testinterval prooftestinterval prooftest testperiod inspectioninterval "
            "prüfintervall testintervall intervalledetest intervalodeprueba 시험주기 점검주기 "
            "試験間隔 测试间隔 pti tproof prooftestperiod fullstroketestinterval "
            "fullstrokeinterval fstinterval périodedetest test",
            sweep="test_interval",
        )
    )
    first: float | None = declare(
        Field(
            "First test",
            float,
            help="By default, after one interval. Different first tests stagger redundant parts.",
            quantity="time",
            least=0,
            column="first test",
            headings="firsttest firstprooftest testoffset ersteprüfung",
        )
    )
    _: KW_ONLY
    coverage: float | None = declare(
        Field(
            "Test coverage",
            float,
            help="The share of the failures that the test finds. By default, all.",
            quantity="probability",
            least=0,
            most=1,
            column="test coverage",
            headings="prooftestcoverage ptc cpt ptcoverage prooftesteffectiveness "
            "prooftestefficiency testeffectiveness testefficiency prüftiefe prüfabdeckung "
            "testabdeckung couverturedetest couverturedutest couverturedestests "
            "tauxdecouverturedestests efficacitédutest coberturadeprueba coberturadelaprueba",
            sweep="coverage",
        )
    )
    full_interval: float | None = declare(
        Field(
            "Full test interval",
            float,
            help="The time between the overhauls that find the rest. By default, the mission time.",
            quantity="time",
            above=0,
            column="full test interval",
            headings="fullinterval overhaul overhaulinterval overhaulperiod timebetweenoverhauls "
            "tbo replacementinterval überholungsintervall revisionsintervall intervallederévision "
            "intervaloderevisión",
            sweep="full_interval",
        )
    )

    @property
    def is_partial(self) -> bool:
        """Whether it misses some failures."""
        return self.coverage is not None and self.coverage < 1

    def __repr__(self) -> str:
        return _call_text(self, left_out_if_none=("coverage", "full_interval"))

    @property
    def start(self) -> float:
        """The time of the first test."""
        return self.interval if self.first is None else self.first


TEST = record_field("Proof test", ProofTest, repair_only=True)
# The columns and sweeps that a test's fields declare are those of the part's own test.
_INNER_TEST = replace(
    TEST,
    fields={
        key: replace(field, column="", headings="", sweep="") for key, field in TEST.fields.items()
    },
)
_SPARE_TEST = replace(
    _INNER_TEST,
    fields={
        **_INNER_TEST.fields,
        "interval": replace(
            _INNER_TEST.fields["interval"],
            column="spare test interval",
            headings="standbytestinterval testruninterval",
        ),
        "first": replace(_INNER_TEST.fields["first"], column="spare first test"),
    },
)


@dataclass(frozen=True)
class Spare(FieldRecord):
    """A standby unit, which takes over when a running unit fails.

    Parameters
    ----------
    life, repair : Life, optional
        By default, those of its part.
    dormancy : float
        How fast it ages in standby, relative to a running unit: 0 is cold and 1 is hot.
    switch : float
        The probability that it takes over. If it does not, it counts as failed.
    test : ProofTest, optional
        A failure while it waits stays hidden until this test, or until it is called on.
    """

    life: Life | None = declare(LIFE)
    _: KW_ONLY
    repair: Life | None = declare(REPAIR)
    dormancy: float = declare(
        Field(
            "Dormancy",
            float,
            help="How fast a spare ages while it waits: 0 is cold and 1 is hot.",
            quantity="probability",
            least=0,
            most=1,
            default=0.0,
            column="dormancy",
            headings="dormancy standbymode standbytype sparetype sparemode",
            sweep="dormancy",
        )
    )
    switch: float = declare(
        Field(
            "Switch",
            float,
            help="The probability that a spare takes over.",
            quantity="probability",
            least=0,
            most=1,
            default=1.0,
            column="switch",
            headings="switch switchprobability switchreliability switchover switchsuccess",
            sweep="switch",
        )
    )
    test: ProofTest | None = declare(_SPARE_TEST)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.test and self.test.is_partial:
            raise ModelError(
                "the test of a spare finds every failure, so it takes no coverage.",
                code="spares-with-modes",
            )

    def __repr__(self) -> str:
        return _call_text(self, left_out_if_none=("test",))

    @property
    def standby_type(self) -> str:
        """Whether it is a "cold", a "warm" or a "hot" spare."""
        return {0.0: "cold", 1.0: "hot"}.get(self.dormancy, "warm")


@dataclass(frozen=True)
class Alternative(FieldRecord):
    """A unit of another type that could replace a part. Only `allocate` uses it.

    Parameters
    ----------
    name : str
    life, repair : Life, optional
        By default, those of its part. If the part has failure modes, so has the alternative, and it
        takes no life or test.
    cost : float
        The cost of one unit.
    test : ProofTest, optional
        By default, that of its part.
    own_maintenance : bool, optional
        If true, it has a repair or a proof test only if it states one.
    """

    name: str = declare(Field("Name", str, required=True))
    life: Life | None = declare(LIFE)
    _: KW_ONLY
    repair: Life | None = declare(REPAIR)
    cost: float = declare(
        Field(
            "Cost", float, help="The cost of one unit of this alternative.", least=0, required=True
        )
    )
    test: ProofTest | None = declare(_INNER_TEST)
    own_maintenance: bool | None = declare(
        Field(
            "Own maintenance",
            bool,
            help="It takes neither the repair nor the proof test of the part.",
            repair_only=True,
        )
    )


class Effect(StrEnum):
    FAIL = "fail"
    TRIP = "trip"


@dataclass(frozen=True)
class Mode(FieldRecord):
    """One way in which each unit of a part can fail. Modes occur and are repaired independently.

    Parameters
    ----------
    id : str
        Results and common causes name the mode PART/MODE.
    life : Life
        The time until this mode occurs.
    repair : Life, optional
        By default, that of its part.
    test : ProofTest, optional
        With one, the mode stays hidden until a test finds it. Otherwise it is found at once.
    beta : float, optional
        The share of this mode's failures that come from a cause that fails all the part's `count`
        units.
    effect : {"fail", "trip"}
        A trip is a safe failure. It counts in `trip_frequency`, and in no other figure.

    Examples
    --------
    >>> hidden = relcore.Mode("DU", relcore.Exponential(5e-8), test=relcore.ProofTest(8760))
    >>> detected = relcore.Mode("DD", relcore.Exponential(4.5e-7))
    >>> sensor = relcore.Link(
    ...     "s", "t", id="sensor", modes=[hidden, detected], repair=relcore.Exponential(mean=8)
    ... )
    >>> relcore.minimal_cuts(relcore.Network(links=[sensor], sources=["s"], sinks=["t"])).cuts
    (('sensor/DD',), ('sensor/DU',))
    """

    id: str = declare(Field("Mode", str, required=True, changes_behaviour=False))
    life: Life = declare(replace(LIFE, required=True))
    _: KW_ONLY
    repair: Life | None = declare(REPAIR)
    test: ProofTest | None = declare(_INNER_TEST)
    beta: float | None = declare(
        Field(
            "Beta factor",
            float,
            help="The share of this mode's failures that strike all the part's units at once.",
            quantity="probability",
            least=0,
            most=1,
        )
    )
    effect: str = declare(
        Field(
            "Effect",
            Effect,
            help="A trip is a safe failure: it does not make the system unavailable.",
            default="fail",
        )
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_life_takes(self.life, self.repair, self.test)


def check_life_takes(life: Life, repair: Life | None, test: ProofTest | None) -> None:
    """Refuse a repair or a proof test that makes no sense for this life."""
    if isinstance(life, UnknownLife):
        text = "it has no probability or life yet. Give it one first."
        raise ModelError(text, code="no-probability")
    if not life.timed and (repair or test):
        raise ModelError(
            "a fixed probability is a constant unavailability, so it takes no repair or proof "
            "test. Give the part a life in time, such as an MTBF."
        )
    if test and test.is_partial and not isinstance(life, Exponential):
        raise ModelError(
            "a test coverage is a share of a failure rate, so it needs an exponential life. "
            "For another life, give one failure mode that the test finds and one that it does not."
        )
