"""Compiling every kernel ahead of its first use."""

from contextvars import copy_context
from dataclasses import replace
from itertools import combinations

from relcore.analyses.allocation.allocate import allocate
from relcore.analyses.capacity.per_sink import per_sink
from relcore.analyses.capacity.throughput import throughput
from relcore.analyses.conversion.to_fault_tree import to_fault_tree
from relcore.analyses.importance.importance import importance
from relcore.analyses.importance.likeliest_cuts import likeliest_cuts
from relcore.analyses.reliability.analysis import analyze
from relcore.analyses.repair.availability import availability
from relcore.engines.path_and_cut_sets import minimal_cuts
from relcore.engines.registry import engines_for
from relcore.engines.repair.simulation.history import repair_history
from relcore.model.lifetimes import Exponential, Weibull
from relcore.model.line import ConsecutiveLine, LinearLoad
from relcore.model.networks.elements import Link, Node
from relcore.model.networks.network import Network
from relcore.model.parts.records import ProofTest
from relcore.numerics.compiled import INTERPRET

_LIFE, _REPAIR = Exponential(rate=1), Exponential(rate=9)


def warm_up() -> None:
    """Compile the engines, the most used first, into the disk cache that later processes read.

    It takes about half a minute of one processor's time, once after installing. Without it, each
    engine compiles on first use.

    Examples
    --------
    >>> import relcore
    >>> relcore.warm_up()  # doctest: +SKIP
    """
    # Small models stand in for large ones, under limits that are changed in this context only.
    copy_context().run(_use_every_kernel)


def _use_every_kernel() -> None:
    INTERPRET.set(False)
    _use_repair_kernels()
    _use_network_kernels()
    line = ConsecutiveLine(n=5, k=3, load=LinearLoad(1, 0.5))
    for engine in engines_for(line):
        analyze(line, engine.name, times=1, trials=2000)
    _use_flow_kernels()
    _use_kernels_of_large_models()


def _complete(nodes: str) -> Network:
    links = [Link(a, b, _LIFE) for a, b in combinations(nodes, 2)]
    return Network(links=links, sources=[nodes[0]], sinks=[nodes[-1]])


def _use_repair_kernels() -> None:
    network = _complete("abcd")
    ageing = Link("a", "d", Weibull(2, 1), repair=_REPAIR)
    tested = replace(network, links=[ageing, replace(ageing, test=ProofTest(1))])
    availability(tested, "exact", times=[2], first_outage=False)
    repaired = network.with_fields({name: {"repair": _REPAIR} for name in network.parts})
    availability(repaired, "monte-carlo", times=[10], trials=64)
    repair_history(repaired, 1)


def _use_network_kernels() -> None:
    network = _complete("abcde")
    for engine in engines_for(network):
        analyze(network, engine.name, times=[0.1], trials=2000)
    one_way = replace(network, links=[replace(link, directed=True) for link in network.links])
    analyze(one_way, times=[1])
    analyze(network, "monte-carlo", times=[1], trials=500_000)
    importance(network, 1e-9)
    per_sink(replace(network, sinks=["d", "e"]), time=1)
    importance(network, 1, engine="monte-carlo", trials=64)
    minimal_cuts(to_fault_tree(network), limit=1)
    allocate(network.with_fields({name: {"cost": 1} for name in network.parts}), 0.1, budget=20)


def _use_flow_kernels() -> None:
    trains = Link("s", "t", _LIFE, capacity=1, count=3)
    network = Network(
        links=[trains], sources=["s"], sinks=["t"], nodes=[Node("s"), Node("t", demand=2)]
    )
    analyze(network, "monte-carlo", times=[1], trials=64)
    analyze(network, "rare-event", times=[1e-3], trials=64)
    mesh = _complete("abcd")
    mesh = mesh.with_fields({name: {"capacity": 1} for name in mesh.parts})
    throughput(replace(mesh, nodes=[*map(Node, "abc"), Node("d", demand=2)]), time=1)
    importance(network, 1, engine="monte-carlo", trials=64)


def _use_kernels_of_large_models() -> None:
    # `import relcore` does not load these modules.
    from relcore.engines.rare_event.engine import MOST_CASES
    from relcore.structure.bdd.build import PACK_PARTITIONS
    from relcore.structure.guaranteed_bounds import FIRST_WIDTH
    from relcore.structure.widest_path import DEEPEST_SWEPT

    likeliest_cuts(_complete("abcdefghijklmnopqrstuvwxyz"), time=1)
    network = _complete("abcdef")
    PACK_PARTITIONS.set(False)
    FIRST_WIDTH.set(2)
    analyze(network, "bounds", times=[1], mttf=False, precision=1)
    DEEPEST_SWEPT.set(0)
    analyze(network, "monte-carlo", times=[1], trials=64)
    MOST_CASES.set(0)
    all_sinks = replace(network, sinks=["e", "f"], require="all")
    analyze(all_sinks, "rare-event", times=[0.1], trials=64)
