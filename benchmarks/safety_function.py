"""A safety function with failure modes, against the same events drawn as blocks by hand."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import relcore
from benchmarks.rows import Row, agree, cost
from benchmarks.timing import measure
from relcore import CommonCause, Exponential, Link, Mode, Network, Node, ProofTest

_YEAR = 8760.0
_MISSION = 15 * _YEAR
# Each stage has this many hidden modes, and as many detected ones. All the rates differ.
_MODES_OF_A_KIND = 5


class _Stage(NamedTuple):
    """`hidden` and `detected` are the rates of its first mode of each kind."""

    name: str
    needed: int
    count: int
    hidden: float
    detected: float
    coverage: float
    mttr: float
    beta: float | None

    def modes(self) -> Iterator[Mode]:
        test = ProofTest(_YEAR, coverage=self.coverage)
        for n in range(1, _MODES_OF_A_KIND + 1):
            yield Mode(f"DU{n}", Exponential(self.hidden / n), test=test, beta=self.beta)
            yield Mode(f"DD{n}", Exponential(self.detected / n), beta=self.beta and self.beta / 2)


_STAGES = (
    _Stage("Transmitter", 2, 3, 2e-8, 1e-7, 0.9, 8, 0.05),
    _Stage("Logic solver", 1, 1, 5e-9, 1e-6, 0.99, 8, None),
    _Stage("Valve", 1, 2, 5e-7, 2e-7, 0.7, 24, 0.1),
)


def with_modes() -> Network:
    """Three stages with 30 failure modes in all."""
    blocks = [
        Node(
            stage.name,
            modes=list(stage.modes()),
            repair=Exponential(mean=stage.mttr),
            count=stage.count,
            needed=stage.needed,
        )
        for stage in _STAGES
    ]
    ends = pairwise(["s", *(stage.name for stage in _STAGES), "t"])
    return _network(blocks, [Link(a, b, directed=True) for a, b in ends], [])


def by_hand() -> Network:
    """Each unit is a chain of blocks, one for each event, and a vote joins a stage's chains."""
    nodes, wires, causes, inlet = [], [], [], "s"
    for stage in _STAGES:
        units, repair = range(stage.count), Exponential(mean=stage.mttr)
        chains: list[list[str]] = [[inlet] for _ in units]
        for event, rate, test, beta in _events(stage):
            names = [f"{stage.name} {unit} {event}" for unit in units]
            nodes += [Node(name, Exponential(rate), repair=repair, test=test) for name in names]
            causes += [CommonCause(f"{stage.name} {event}", names, beta=beta)] if beta else []
            chains = [[*chain, name] for chain, name in zip(chains, names, strict=True)]
        inlet = f"{stage.name} vote"
        nodes.append(Node(inlet, vote=stage.needed))
        wires += [wire for chain in chains for wire in pairwise([*chain, inlet])]
    return _network(nodes, [Link(a, b, directed=True) for a, b in [*wires, (inlet, "t")]], causes)


def _events(stage: _Stage) -> Iterator[tuple[str, float, ProofTest | None, float | None]]:
    """A hidden mode is two events: what its test finds, and what stays until the mission ends."""
    for mode in stage.modes():
        rate = 1 / mode.life.mean_time
        if mode.test:
            yield f"{mode.id} found", rate * stage.coverage, ProofTest(_YEAR), mode.beta
            yield f"{mode.id} missed", rate * (1 - stage.coverage), ProofTest(_MISSION), mode.beta
        else:
            yield mode.id, rate, None, mode.beta


def _network(nodes: list[Node], links: list[Link], causes: list[CommonCause]) -> Network:
    return Network(
        name="Three stages and 30 modes",
        time_unit="h",
        mission_time=_MISSION,
        nodes=[Node("s"), *nodes, Node("t")],
        links=links,
        common_cause=causes,
        sources=["s"],
        sinks=["t"],
    )


def assessment(build: Callable[[], Network]) -> Callable[[], Any]:
    """The model is built each time, so that its checks and its expansion are timed too."""

    def figures() -> list[float]:
        safety = relcore.availability(build(), "exact", first_outage=False).safety
        estimates = safety.pfd_avg, safety.pfh, safety.mission_pfd_avg, safety.mission_pfh
        return [estimate.value for estimate in estimates]

    return figures


def safety_function() -> Iterator[Row]:
    work = "PFDavg and PFH, three stages and 30 modes"
    modes, blocks = measure((assessment, with_modes), (assessment, by_hand))
    agree(work, modes.answer, blocks.answer, 1e-7)
    yield Row(work, cost(modes), f"drawn by hand {cost(blocks)}", modes.seconds / blocks.seconds)
