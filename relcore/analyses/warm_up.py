"""Compiling every kernel ahead of its first use."""

from dataclasses import replace
from itertools import combinations
from string import ascii_lowercase

from relcore.analyses.allocation.allocate import allocate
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
from relcore.model.networks.elements import Link
from relcore.model.networks.network import Network
from relcore.model.parts.records import ProofTest


def warm_up() -> None:
    """Compile the engines, the most used first, into the disk cache that later processes read.

    It takes up to a minute, once after installing. Without it, each engine compiles on first
    use.

    Examples
    --------
    >>> import relcore
    >>> relcore.warm_up()  # doctest: +SKIP
    """

    def complete(nodes: str) -> Network:
        links = [Link(a, b, Exponential(rate=1)) for a, b in combinations(nodes, 2)]
        return Network(links=links, sources=[nodes[0]], sinks=[nodes[-1]])

    small, large = complete("abcd"), complete("abcdefgh")
    one_way = replace(large, links=[replace(link, directed=True) for link in large.links])
    analyze(small, "monte-carlo", times=[1], trials=64)
    analyze(large, times=[1])
    analyze(one_way, times=[1])
    analyze(large, "monte-carlo", times=[1], trials=200_000)
    analyze(complete(ascii_lowercase[:18]), "bounds", times=[1e-30], mttf=False, precision=1)
    importance(large, 1e-9)
    likeliest_cuts(complete(ascii_lowercase), time=1)
    importance(small, 1, engine="monte-carlo", trials=64)
    ageing = Link("a", "d", Weibull(2, 1), repair=Exponential(rate=10))
    repaired = replace(small, links=[ageing, replace(ageing, test=ProofTest(1))])
    availability(repaired, "exact", times=[2], first_outage=False)
    cube = [
        Link(str(a), str(a ^ bit), Exponential(rate=1))
        for a in range(16)
        for bit in (1, 2, 4, 8)
        if a & bit
    ]
    tree = to_fault_tree(Network(links=cube[:26], sources=["0"], sinks=["7"]))
    minimal_cuts(tree, limit=1)
    all_repaired = small.with_fields(
        {name: {"repair": Exponential(rate=9)} for name in small.parts}
    )
    availability(all_repaired, "monte-carlo", times=[1], trials=64)
    repair_history(all_repaired, 1)
    priced = complete("abcde")
    allocate(priced.with_fields({name: {"cost": 1} for name in priced.parts}), 0.1, budget=20)
    line = ConsecutiveLine(n=30, k=3, load=LinearLoad(1, 0.5))
    for engine in engines_for(small):
        analyze(complete("abcde"), engine.name, times=[0.1], trials=2000)
    for engine in engines_for(line):
        # A short line would be interpreted and not compiled. Only the automatic engines take a long
        # one.
        analyze(line if engine.automatic else replace(line, n=5), engine.name, times=1, trials=2000)
