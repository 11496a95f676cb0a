"""Times of spares, counts and subsystems, each as a ratio in one run.

Run `python -m benchmarks.redundancy`. Times are CPU seconds on one thread, after compilation and
with empty caches. Each includes building the model.
"""

import time
from itertools import product
from statistics import median

import numpy as np

import relcore
from relcore import Link, Network, Node, Spare, Subsystem, Weibull
from relcore.structure import expansion
from relcore.structure.derived_lives import derived_life, spares
from relcore.structure.reduction import relevance
from relcore.structure.structure_function import forget_structures

TIMES = np.linspace(10, 2000, 200)
SHAPE, DORMANCY = 1.5, 0.3


def seconds(work, repeats=7):
    spent = []
    for _ in range(repeats):
        forget_structures()
        for remembered in (
            spares._table,
            derived_life._quantiles,
            expansion._life_of,
            relevance.parts_on_no_path,
        ):
            remembered.cache_clear()
        start = time.process_time()
        answer = work()
        spent.append(time.process_time() - start)
    return median(spent), answer


def solved(network):
    result = relcore.analyze(network, "exact", times=TIMES, threads=1)
    return result.points[50].reliability.value, result.mttf.value


def lattice(rows, columns):
    """One-way links from each block to its neighbours in the next column."""
    blocks = [f"{row},{column}" for row, column in product(range(rows), range(columns))]
    ways = [("s", f"{row},0") for row in range(rows)]
    ways += [(f"{row},{columns - 1}", "t") for row in range(rows)]
    for row, column, step in product(range(rows), range(columns - 1), (-1, 0, 1)):
        if 0 <= row + step < rows:
            ways.append((f"{row},{column}", f"{row + step},{column + 1}"))
    return blocks, ways


def diagram(shape, part):
    blocks, ways = shape
    nodes = [Node("s"), Node("t"), *(Node(name, **part(n)) for n, name in enumerate(blocks))]
    links = [Link(*way, directed=True) for way in ways]
    return {"nodes": nodes, "links": links, "sources": ["s"], "sinks": ["t"]}


def standby_pairs():
    from repyability import NonRepairableRBD, StandbyModel
    from surpyval import Weibull as PeerWeibull

    blocks, ways = shape = lattice(3, 10)
    for label, step in (("identical", 0), ("all different", 10)):

        def ours(step=step):
            def pair(n):
                return {
                    "life": Weibull(SHAPE, 1000 + step * n),
                    "spares": [Spare(dormancy=DORMANCY)],
                }

            return solved(Network(**diagram(shape, pair)))

        def theirs(step=step):
            lives = [PeerWeibull.from_params([1000 + step * n, SHAPE]) for n in range(len(blocks))]
            pairs = [StandbyModel([life, life], dormancy_factor=DORMANCY) for life in lives]
            system = NonRepairableRBD(ways, dict(zip(blocks, pairs, strict=True)))
            return float(system.sf(TIMES)[50]), float(system.mean())

        (mine, answer), (peer, peers_answer) = seconds(ours), seconds(theirs, 1)
        print(
            f"3x10 warm pairs, {label}: {mine:.3f} s, RePyability {peer:.2f} s, {peer / mine:.0f}x"
        )
        print(f"  R and MTTF {answer}; RePyability {peers_answer}", flush=True)


def copies():
    inner, outer = lattice(4, 25), lattice(5, 20)

    def own(n):
        return {"life": Weibull(SHAPE, 5000 + 10 * n)}

    def nested():
        blocks = diagram(outer, lambda _: {"subsystem": "train"})
        return solved(Network(**blocks, subsystems={"train": Subsystem(**diagram(inner, own))}))

    def apart():
        return solved(Network(**diagram(inner, own))), solved(Network(**diagram(outer, own)))

    (whole, _), (both, _) = seconds(nested), seconds(apart)
    print(
        f"100 copies of 100 parts: {whole:.3f} s, {whole / both:.2f} times one copy and the outer"
    )


def counts():
    def fans(count):
        link = Link("s", "t", Weibull(SHAPE, 1000), count=count, needed=count // 2)
        return solved(Network(links=[link], sources=["s"], sinks=["t"]))

    two, thousand = (seconds(lambda count=count: fans(count))[0] for count in (2, 1000))
    print(f"A count of 1,000: {thousand:.4f} s, {thousand / two:.2f} times a count of 2")


if __name__ == "__main__":
    counts()
    copies()
    standby_pairs()
