"""The definition of a working system, summed over every state in exact arithmetic.

It reads the model's fields and shares no code with the engines.
"""

from fractions import Fraction
from itertools import combinations


def works(network, failed):
    """Whether the system works when the parts with the ids in `failed` have failed."""

    def is_up(element):
        return (element.component or element.id) not in failed

    arcs = [(k.start, k.end) for k in network.links if is_up(k)]
    arcs += [(k.end, k.start) for k in network.links if is_up(k) and not k.directed]
    reached = set()
    while True:
        more = {
            node.id
            for node in network.nodes
            if node.id not in reached
            and is_up(node)
            and (
                node.id in network.sources
                or sum(a in reached for a, b in arcs if b == node.id) >= (node.vote or 1)
            )
        }
        if not more:
            combine = all if network.require == "all" else any
            return combine(sink in reached for sink in network.sinks)
        reached |= more


def failure_probabilities(network, time=0.0):
    """Each part's q as a fraction, taken from whichever of p and q is the smaller."""
    pairs = {name: life.probabilities(time) for name, life in network.parts.items()}
    return {
        name: Fraction(float(q)) if q < p else 1 - Fraction(float(p))
        for name, (p, q) in pairs.items()
    }


def exact_unreliability(network, q):
    """1-R as a fraction, for the parts' failure probabilities `q`."""
    names = list(q)

    def given(failed, decided):
        if not works(network, failed):
            return Fraction(1)
        if works(network, failed | set(names[decided:])):
            return Fraction(0)
        name = names[decided]
        down, up = given(failed | {name}, decided + 1), given(failed, decided + 1)
        return q[name] * down + (1 - q[name]) * up

    return given(frozenset(), 0)


def reliability_pair(network, time=0.0):
    """(R, 1-R), each right to the last bit."""
    unreliability = exact_unreliability(network, failure_probabilities(network, time))
    return float(1 - unreliability), float(unreliability)


def minimal_cuts(network):
    """Every minimal set of parts whose failure fails the system."""
    cuts = []
    for size in range(len(network.parts) + 1):
        for chosen in map(frozenset, combinations(network.parts, size)):
            if not any(cut <= chosen for cut in cuts) and not works(network, chosen):
                cuts.append(chosen)
    return set(cuts)
