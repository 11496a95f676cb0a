"""Every node as a sink, against one sink of the same network. Each run builds its diagrams anew."""

import random
from collections.abc import Callable, Iterator
from dataclasses import replace

import relcore
from benchmarks.instances import instance
from benchmarks.rows import Row, agree, cost
from benchmarks.timing import measure
from relcore.structure.structure_function import forget_structures

_REPAIR = relcore.Exponential(mean=10)
_TIME = 100


def _meshed(name: str, *, repaired: bool, every_node: bool) -> Callable[[], float]:
    """The work returns the figure of the network's usual sink."""
    network = instance(name).network()
    if repaired:
        network = network.with_fields({part: {"repair": _REPAIR} for part in network.parts})
    sinks = list(dict.fromkeys([*network.sinks, *(node.id for node in network.nodes)]))

    def work() -> float:
        forget_structures()
        model = replace(network, sinks=sinks if every_node else network.sinks)
        if every_node:
            first = relcore.per_sink(model, time=None if repaired else _TIME).sinks[0]
            figure = first.failure_frequency or first.unreliability
        elif repaired:
            figure = relcore.availability(model, first_outage=False).steady.failure_frequency
        else:
            figure = relcore.analyze(model, times=[_TIME], mttf=False).points[0].unreliability
        assert figure is not None
        return figure.value

    return work


def _radial(size: int) -> Callable[[], object]:
    """A feeder in which each section starts at one of the last few nodes."""
    rng, life = random.Random(1), relcore.Exponential(mean=1e5)
    links = [
        relcore.Link(str(max(node - rng.randint(1, 5), 0)), str(node), life, repair=_REPAIR)
        for node in range(1, size + 1)
    ]
    ends = [link.end for link in links]
    network = relcore.Network(links=links, sources=["0"], sinks=ends, time_unit="h")
    return lambda: relcore.per_sink(replace(network)).saifi


def _one_sink(name: str, repaired: bool) -> Callable[[], float]:
    return _meshed(name, repaired=repaired, every_node=False)


def _every_sink(name: str, repaired: bool) -> Callable[[], float]:
    return _meshed(name, repaired=repaired, every_node=True)


def sinks() -> Iterator[Row]:
    for name, repaired in (("germany50", True), ("germany50", False), ("8x8", True)):
        every, one = measure((_every_sink, name, repaired), (_one_sink, name, repaired), seconds=3)
        agree(name, every.answer, one.answer, 1e-9)
        work = f"Every node of {name} as a sink, {'with' if repaired else 'without'} repair"
        yield Row(work, cost(every), f"one sink {cost(one)}", every.seconds / one.seconds)
    small, large = measure((_radial, 1000), (_radial, 10_000), seconds=3)
    work, other = "A radial feeder with 10,000 sinks", f"1,000 sinks {cost(small)}"
    yield Row(work, cost(large), other, large.seconds / small.seconds)
