"""Small models with failure modes, for the tests of editing."""

from itertools import pairwise

from relcore import (
    CommonCause,
    Event,
    Exponential,
    FaultTree,
    Gate,
    Link,
    Mode,
    Network,
    Node,
    Part,
    ProofTest,
    Subsystem,
)

REPAIR = Exponential(mean=8)
HIDDEN = Mode("DU", Exponential(4e-6), test=ProofTest(8760, coverage=0.9))
DETECTED = Mode("DD", Exponential(3e-5))
SAFE = Mode("S", Exponential(9e-6), effect="trip")
SENSOR = {"modes": (HIDDEN, DETECTED, SAFE), "repair": REPAIR}
SETTINGS = {"time_unit": "h", "mission_time": 87_600}


def _chain(nodes):
    names = ["s", *(node.id for node in nodes), "t"]
    links = [Link(*ends, directed=True) for ends in pairwise(names)]
    return {"nodes": [Node("s"), *nodes, Node("t")], "links": links}


def series(*nodes, **more):
    return Network(**_chain(nodes), sources=["s"], sinks=["t"], **SETTINGS | more)


def two_sensors(*members, **more):
    """The blocks A and B, with a common cause of these members if there are any."""
    causes = [CommonCause("heat", members, beta=0.1)] if members else []
    return series(Node("A", **SENSOR), Node("B", **SENSOR), common_cause=causes, **more)


MODELS = {
    "voted": series(Node("A", count=3, needed=2, **SENSOR), Node("B", Exponential(1e-6))),
    "cause of modes": two_sensors("A/DU", "B/DU"),
    "cause of parts": two_sensors("A", "B"),
    "shared": series(
        Node("A", component="supply"),
        Node("B", component="supply"),
        Node("C", **SENSOR),
        components={"supply": Part(**SENSOR)},
        common_cause=[CommonCause("heat", ["supply/DU", "C/DU"], beta=0.1)],
    ),
    "subsystem": series(
        Node("A", subsystem="train"),
        Node("B", subsystem="train"),
        subsystems={
            "train": Subsystem(**_chain([Node("P", **SENSOR)]), sources=["s"], sinks=["t"])
        },
        common_cause=[CommonCause("heat", ["A/P/DU", "B/P/DU"], beta=0.1)],
    ),
    "tree": FaultTree(
        top="top",
        gates=[Gate("top", "and", ["A", "B"])],
        events=[Event("A", **SENSOR), Event("B", **SENSOR)],
        common_cause=[CommonCause("heat", ["A/DU", "B/DU"], beta=0.1)],
        **SETTINGS,
    ),
}
