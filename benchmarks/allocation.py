"""Redundancy allocation: up to four copies of each block, for twice the cost of one of each.

relcore finds the whole front, and keeps nothing from one run to the next. The peer is asked for
the one best design, by its exact method.
"""

import random
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import relcore
from benchmarks import repair
from benchmarks.rows import Row, agree, cost
from benchmarks.timing import attempt, measure
from relcore.structure.structure_function import forget_structures

SERIES = "50 in series"
DIAGRAMS = (SERIES, "3x10 lattice", "six bridges")
MAX_COPIES = 4
PEER_SECONDS = 10


def arrows(name: str) -> list[tuple[str, str]]:
    stages = ["s", *(f"b{stage}" for stage in range(50)), "t"]
    return list(pairwise(stages)) if name == SERIES else repair.arrows(name)


def blocks(name: str, decimals: int) -> dict[str, tuple[float, float]]:
    """Each block's unreliability and cost."""
    rng = random.Random(1)
    names = sorted({end for pair in arrows(name) for end in pair} - {"s", "t"})
    return {n: (rng.uniform(0.05, 0.3), round(rng.uniform(1, 10), decimals)) for n in names}


def budget(name: str, decimals: int) -> float:
    return round(2 * sum(price for _, price in blocks(name, decimals).values()), decimals)


def network(name: str, decimals: int) -> relcore.Network:
    nodes = [
        relcore.Node(block, relcore.Fixed(unreliability=q), cost=price)
        for block, (q, price) in blocks(name, decimals).items()
    ]
    nodes += [relcore.Node("s"), relcore.Node("t")]
    links = [relcore.Link(*pair, directed=True) for pair in arrows(name)]
    return relcore.Network(nodes=nodes, links=links, sources=["s"], sinks=["t"])


def ours(name: str, decimals: int) -> Callable[[], Any]:
    model, most = network(name, decimals), budget(name, decimals)

    def work() -> Any:
        forget_structures()
        best = relcore.allocate(model, budget=most, max_copies=MAX_COPIES)
        proof = "proved" if best.optimal else f"gap {best.gap:.2%}"
        front = f"{'all' if best.whole_front else 'and'} {len(best.front):,} designs of the front"
        return best.reliability.value, f"{proof}, {front}"

    return work


def peer(name: str, decimals: int) -> Callable[[], Any]:
    from repyability import NonRepairableRBD
    from surpyval import FixedEventProbability

    own, most = blocks(name, decimals), budget(name, decimals)
    lives = {block: FixedEventProbability.from_params(q) for block, (q, _) in own.items()}
    prices = {block: price for block, (_, price) in own.items()}

    def work() -> float:
        diagram = NonRepairableRBD(arrows(name), lives)
        return diagram.allocate_redundancy(prices, budget=most, max_units=MAX_COPIES).reliability

    return work


def _agreeing(name: str, our_answer: float, their_answer: float) -> str:
    agree(name, our_answer, their_answer, 1e-9)
    return "(the same R)"


def allocation() -> Iterator[Row]:
    for name in DIAGRAMS:
        (us,) = measure((ours, name, 0), seconds=0)
        other = attempt((peer, name, 0), PEER_SECONDS, partial(_agreeing, name, us.answer[0]))
        yield Row(f"Allocation, {name}: {us.answer[1]}", cost(us), f"RePyability {other}", None)
        (us,) = measure((ours, name, 2), seconds=0)
        yield Row(f"The same with costs in cents: {us.answer[1]}", cost(us), "", None)
