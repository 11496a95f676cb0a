"""What the tests of the repair simulation share. Intervals are at 99.9%, and runs are seeded."""

import numpy as np

from relcore import Link, Network
from relcore.engines.contract import Request


def parallel(count, life, crews=None, **keys):
    links = [Link("s", "t", life, id=f"p{n}", **keys) for n in range(count)]
    return Network(links=links, sources=["s"], sinks=["t"], crews=crews)


def request(*times, trials=2000, **more):
    return Request(times=np.array(times, float), trials=trials, seed=2, confidence=0.999, **more)


def assert_covers(estimate, expected, within=0.2):
    assert estimate.low <= expected <= estimate.high
    assert estimate.high - estimate.low < 2 * within * expected
