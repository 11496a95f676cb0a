"""The rows of the matrix: every sample, a small model for each feature, and combinations."""

from dataclasses import replace
from importlib.resources import files

import pytest

import relcore
from relcore import (
    Alternative,
    Annotation,
    CommonCause,
    ConsecutiveLine,
    Constant,
    Costs,
    Event,
    Exponential,
    FaultTree,
    Fixed,
    Gamma,
    Gate,
    GeometricLoad,
    LifeData,
    LinearLoad,
    Link,
    Lognormal,
    Maintenance,
    Mode,
    Network,
    Node,
    Normal,
    Part,
    ProofTest,
    Spare,
    Subsystem,
    TableLoad,
    UnknownLife,
    Weibull,
)

LIFE, WEAR = Exponential(mean=1000), Weibull(shape=2, scale=1500)
REPAIR, TEST = Exponential(rate=0.1), ProofTest(100)
FITTED = Weibull(shape=2.6, scale=980, data=LifeData([400, 700, 900, 1300], [1000]))
LATE = Weibull(
    shape=2,
    scale=800,
    data=LifeData(
        [400, 700],
        [900],
        [(300, 500)],
        failure_entries=[100, 0],
        suspension_entries=[200],
        interval_entries=[50],
        known_shape=2,
    ),
)
INSPECTED = Exponential(
    mean=700,
    data=LifeData(
        [300],
        [900],
        [(100, 500)],
        failure_counts=[2],
        suspension_counts=[2],
        interval_counts=[2],
    ),
)
PARTIAL_TEST = ProofTest(50, coverage=0.7, full_interval=150)
MODES = [
    Mode("hidden", LIFE, test=PARTIAL_TEST, beta=0.1),
    Mode("worn", WEAR, repair=Exponential(mean=30)),
    Mode("safe", LIFE, effect="trip"),
]
HOURS = {"time_unit": "h", "mission_time": 200}
ENDS = {"sources": ["s"], "sinks": ["t"]}


def network(*links, **more):
    return Network(links=links, **ENDS | HOURS | more)


def pair(life=LIFE, *, model=None, **fields):
    """A and B, which have `fields`, in parallel; and then C, which is repaired if they are."""
    last = {"repair": REPAIR} if {"repair", "test"} & fields.keys() else {}
    return network(
        Link("s", "m", life, id="A", **fields),
        Link("s", "m", life, id="B", **fields),
        Link("m", "t", LIFE if life.timed else life, id="C", **last),
        **model or {},
    )


def parallel(*lives):
    return network(*(Link("s", "t", life) for life in lives))


def group(life=LIFE, repair=None, **cause):
    """Three like parts in parallel, with a common cause."""
    links = (Link("s", "t", life, id=name, repair=repair) for name in "ABC")
    return network(*links, common_cause=[CommonCause("flood", [*"ABC"], **cause)])


def blocks(subsystems, **more):
    """Two copies of the last of `subsystems`, in parallel."""
    nodes = [Node("s"), *(Node(name, subsystem=[*subsystems][-1]) for name in "XY"), Node("t")]
    wires = (Link(a, b, directed=True) for a, b in ("sX", "sY", "Xt", "Yt"))
    return network(*wires, nodes=nodes, subsystems=subsystems, **more)


def tree(kind, inputs="AB", *, life=LIFE, repair=None, **gate):
    """The event C, or a gate of this kind."""
    gates = [Gate("top", "or", ["C", "G"]), Gate("G", kind, [*inputs], **gate)]
    events = [Event(name, life, repair=repair) for name in sorted({*inputs, "C"})]
    return FaultTree(top="top", gates=gates, events=events, **HOURS)


def line(**fields):
    return ConsecutiveLine(n=6, k=2, **HOURS | fields)


SAMPLES = {
    file.name.removesuffix(".json"): relcore.load(file.read_bytes())
    for file in sorted(files("sample_networks").iterdir(), key=lambda file: file.name)
    if file.name.endswith(".json")
}

_TRAIN = Subsystem(links=[Link("s", "m", LIFE, id="P"), Link("m", "t", WEAR, id="V")], **ENDS)
_LIVES = {
    "fixed": parallel(Fixed(0.9), Fixed(unreliability=1e-9)),
    "fixed-and-timed": parallel(Fixed(0.9), LIFE),
    "exponential": parallel(LIFE, Exponential(rate=1e-3)),
    "weibull": parallel(Weibull(shape=0.7, scale=900, location=50), Weibull(K=1e-6, M=1)),
    "normal": pair(Normal(mean=500, sd=300)),
    "lognormal": parallel(
        Lognormal(mu=6, sigma=1), Lognormal(mean=900, sd=400), Lognormal(median=700, sigma=0.5)
    ),
    "gamma": pair(Gamma(shape=2, scale=400)),
    "constant": pair(Constant(300)),
    "fitted": parallel(FITTED, INSPECTED),
    "late-entry": parallel(LATE, LIFE),
    "error-factor": parallel(replace(LIFE, error_factor=3), Fixed(0.9, error_factor=2)),
}
_PARTS = {
    "repair": pair(repair=REPAIR),
    "proof-test": pair(test=ProofTest(100, first=30)),
    "test-coverage": pair(test=ProofTest(100, coverage=0.8)),
    "modes": network(Link("s", "t", id="A", modes=MODES, repair=REPAIR, count=3, needed=2, cost=1)),
    "restored-at-once": pair(repair=relcore.Constant(0)),
    "count": pair(count=3, needed=2),
    "spares": pair(spares=[Spare(), Spare(WEAR, switch=0.9)]),
    "fixed-with-spares": pair(Fixed(0.9), spares=[Spare(LIFE)]),
    "sampled-spares": pair(WEAR, count=2, spares=[Spare(dormancy=0.3)] * 2),
    "repaired-spare": pair(spares=[Spare(repair=REPAIR, dormancy=0.5)]),
    "costs": pair(cost=2, alternatives=[Alternative("better", WEAR, cost=3, repair=REPAIR)]),
    "tested-alternative": pair(
        repair=REPAIR,
        cost=2,
        alternatives=[Alternative("tested", cost=1, test=TEST, own_maintenance=True)],
    ),
    "overhauls-only": pair(WEAR, maintenance=Maintenance(100, basis="calendar", first=30)),
    "tested-spare": pair(repair=REPAIR, spares=[Spare(dormancy=0.5, test=ProofTest(50, first=20))]),
    "unused-columns": pair(test=TEST, model={"unused_columns": ["Diagnostic coverage"]}),
    "crews": pair(repair=REPAIR, model={"crews": 1}),
    "idling": pair(WEAR, repair=Constant(10), model={"idle_when_down": True}),
}
_CAUSES = {
    "beta": group(WEAR, REPAIR, beta=0.1),
    "split": group(beta=0.1, split="probability"),
    "mgl": group(LIFE, REPAIR, mgl=[0.1, 0.3]),
    "alpha": group(Fixed(0.9), alpha=[0.9, 0.07, 0.03]),
    "phi": group(LIFE, REPAIR, phi=[0.9, 0.07, 0.03]),
}
_LOGIC = {
    "vote": network(
        *(Link("s", "t", LIFE, directed=True) for _ in range(3)),
        nodes=[Node("s", x=0, y=0), Node("t", LIFE, vote=2, x=200, y=0)],
        annotations=[Annotation("Two out of three", 100, -80)],
    ),
    "shared": network(
        Link("s", "m", component="bus"),
        Link("m", "t", LIFE),
        Link("s", "t", WEAR),
        nodes=[Node("s"), Node("m", component="bus"), Node("t")],
        components={"bus": Part(LIFE, repair=REPAIR), "unused": LIFE},
    ),
    "all-sinks": network(
        *(Link(a, b, LIFE) for a, b in ("st", "ru", "tu")),
        sources=["s", "r"],
        sinks=["t", "u"],
        require="all",
    ),
    "subsystems": blocks({"train": _TRAIN}),
}
_FLOWS = {
    "demand": pair(
        repair=REPAIR,
        count=2,
        capacity=30,
        model={"nodes": [Node("s"), Node("m"), Node("t", demand=100)], "flow_unit": "MW"},
    ),
    "bypassed-pool": network(
        Link("s", "t", LIFE, id="A", repair=REPAIR, count=2, capacity=50, spares=[Spare()]),
        Link("s", "t", LIFE, id="B", repair=REPAIR, capacity=50),
        nodes=[Node("s"), Node("t", demand=100)],
    ),
    "demand-never-met": network(
        Link("s", "t", Fixed(0.9), capacity=1), nodes=[Node("s"), Node("t", demand=2)]
    ),
}
_TREES = {
    "and-gate": tree("and", life=Fixed(0.9)),
    "atleast-gate": tree("atleast", "ABD", min=2, repair=REPAIR),
    "not-gate": tree("not", "A", life=Fixed(0.9)),
    "xor-gate": tree("xor"),
    "unknown-lives": tree("and").with_lives({"A": UnknownLife()}),
}
_LINES = {
    "linear-load": line(load=LinearLoad(1e-3, 0.5)),
    "geometric-load": line(load=GeometricLoad(1e-3, 2), mission_time=None),
    "table-load": line(load=TableLoad([1e-3, 3e-3]), costs=Costs(10, 1, 0.5)),
    "independent-line": line(life=FITTED, costs=Costs(10, 1, 0.5)),
    "fixed-line": line(life=Fixed(0.9)),
}
FEATURES = _LIVES | _PARTS | _CAUSES | _LOGIC | _FLOWS | _TREES | _LINES

EDGES = {
    "no-path": network(Link("t", "s", LIFE, repair=REPAIR, cost=1, directed=True)),
    "no-parts": network(Link("s", "t")),
    "perfect": network(Link("s", "t"), Link("s", "t", LIFE, repair=REPAIR, cost=1)),
    "certain-failure": network(Link("s", "t", Fixed(0), cost=1)),
    "one-node": network(nodes=[Node("s", LIFE, repair=REPAIR)], sinks=["s"]),
    "no-mission": pair(repair=REPAIR, model={"mission_time": None, "time_unit": ""}),
    "mission-of-zero": pair(repair=REPAIR, cost=1, model={"mission_time": 0}),
    "house-events-only": FaultTree(
        top="top", gates=[Gate("top", "or", ["H"])], events=[Event("H", state=True)]
    ),
}

_PUMP = {"repair": Lognormal(mean=20, sd=10), "test": TEST, "cost": 3}
_STAGE = Subsystem(
    links=[
        Link("s", "t", FITTED, id="A", **_PUMP),
        Link("s", "u", FITTED, id="B", **_PUMP),
        Link("t", "u", component="bus"),
    ],
    sources=["s"],
    sinks=["t", "u"],
    require="all",
    common_cause=[CommonCause("dirt", ["A", "B"], beta=0.1)],
)
_SPARED = {"count": 2, "needed": 1, "spares": [Spare(dormancy=0.2, switch=0.95)]}
_HANDING_BACK = {"spares": [Spare(LIFE)], "hand_back": True}
_COSTS = {"repair": REPAIR, "failure_cost": 50, "cost": 4}
_BY_AGE = Maintenance(150, duration=2, cost=5)
_IN_TURN = Maintenance(100, duration=30, basis="calendar", stagger=True)
_BETTER = [Alternative("better", Exponential(mean=3000), cost=4)]
COMBINATIONS = {
    "nested-plant": blocks(
        {
            "stage": _STAGE,
            "train": Subsystem(
                nodes=[Node("s", subsystem="stage"), Node("t", Fixed(0.99))],
                links=[Link("s", "t", directed=True)],
                **ENDS,
            ),
        },
        components={"bus": Part(LIFE, repair=REPAIR)},
        annotations=[Annotation("Pump room", 0, -80, "stage")],
        crews=1,
        idle_when_down=True,
        unused_columns=["Diagnostic coverage"],
        name="Nested plant",
        description="Subsystems, shared parts, causes, tests, crews and fitted lives.",
    ),
    "spared-plant": network(
        Link("s", "m", LIFE, id="A", repair=REPAIR, cost=2, directed=True, **_SPARED),
        Link("s", "m", LIFE, id="B", repair=REPAIR, cost=2, directed=True, **_SPARED),
        Link("s", "m", WEAR, id="C", repair=REPAIR, directed=True, **_HANDING_BACK),
        Link("m", "t", LIFE, id="D", repair=REPAIR, cost=1, alternatives=_BETTER, directed=True),
        nodes=[Node("s"), Node("m", vote=2), Node("t")],
        common_cause=[CommonCause("flood", ["A", "B"], beta=0.1)],
    ),
    "overhauled-plant": network(
        Link("s", "m", replace(WEAR, error_factor=2), id="A", maintenance=_BY_AGE, **_COSTS),
        Link("m", "u", LIFE, id="B", count=2, needed=1, maintenance=_IN_TURN, **_COSTS),
        Link("u", "t", LIFE, id="C", delay=Constant(5), **_COSTS),
        downtime_cost=3,
    ),
    "maintained-tree": FaultTree(
        top="top",
        gates=[
            Gate("top", "or", ["vote", "both"], label="No cooling"),
            Gate("vote", "atleast", ["A", "B", "C"], min=2),
            Gate("both", "and", ["A", "D", "H"]),
        ],
        events=[
            *(Event(name, LIFE, test=TEST, cost=1) for name in "ABC"),
            Event("D", replace(LIFE, error_factor=3), repair=REPAIR, label="Fans", **_SPARED),
            Event("H", state=True),
        ],
        common_cause=[CommonCause("pumps", [*"ABC"], alpha=[0.95, 0.03, 0.02])],
        **HOURS,
    ),
    "safety-plant": blocks(
        {
            "loop": Subsystem(
                nodes=[Node("s", modes=MODES, repair=REPAIR, cost=1), Node("t", component="power")],
                links=[Link("s", "t", modes=MODES[::2], repair=REPAIR, id="V", count=2, needed=1)],
                **ENDS,
            )
        },
        components={"power": Part(modes=[Mode("lost", LIFE), MODES[2]], repair=REPAIR)},
        common_cause=[CommonCause("dirt", ["X/V/hidden", "Y/V/hidden"], beta=0.05)],
    ),
    "water-works": network(
        Link("s", "X", LIFE, id="pump", repair=REPAIR, count=3, capacity=0.4, cost=2),
        Link("X", "t", id="main", capacity=0.7),
        Link("s", "u", WEAR, id="well", repair=REPAIR, capacity=0.2, directed=True),
        Link("t", "u", component="bus"),
        nodes=[
            Node("s"),
            Node("X", subsystem="train"),
            Node("t", demand=0.6, customers=40),
            Node("u", demand=0.3),
        ],
        sinks=["t", "u"],
        subsystems={"train": _TRAIN},
        components={"bus": Part(LIFE, test=TEST)},
        common_cause=[CommonCause("flood", ["pump"], beta=0.1)],
        flow_unit="m³/h",
    ),
    "non-coherent-tree": FaultTree(
        top="top",
        gates=[
            Gate("top", "xor", ["A", "both"]),
            Gate("both", "and", ["B", "not C"]),
            Gate("not C", "not", ["C"]),
        ],
        events=[
            *(Event(name, LIFE, test=TEST) for name in "AB"),
            Event("C", replace(LIFE, error_factor=3), repair=REPAIR, cost=1, count=2),
        ],
        common_cause=[CommonCause("flood", ["A", "B"], beta=0.1)],
        **HOURS,
    ),
}

MODELS = SAMPLES | FEATURES | EDGES | COMBINATIONS
# These are in the quick run. Tests check that they reach every engine and every page.
QUICK = ("exponential", "crews", "atleast-gate", "linear-load", "no-path")


def rows(names=MODELS):
    """The models' names as parameters of a test, marked as slow unless they are in `QUICK`."""
    return [pytest.param(name, marks=[] if name in QUICK else pytest.mark.slow) for name in names]


def time_of(model):
    """The mission time, or else one early in the model's life."""
    if model.mission_time is not None:
        return model.mission_time
    return relcore.time_grid(model)[-1] / 10
