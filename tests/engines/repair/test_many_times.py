"""The system at many times, against all its states; and what that work needs of the compiler."""

import subprocess
import sys
from itertools import product

import numpy as np
import pytest

import relcore
from relcore import Constant, Exponential, Link, Lognormal, Network, ProofTest, Weibull
from relcore.engines.repair.independent.system import IndependentSystem
from relcore.numerics.compiled import INTERPRET
from relcore.structure.expansion import expand
from relcore.work import Work
from tests.engines.repair.test_independent import close, parallel, part
from tests.support.limits import limits_set_to

ENDS = {"a": "sx", "b": "sy", "c": "xy", "d": "xz", "e": "yz", "f": "yz", "g": "zt"}


def works(a, b, c, d, e, f, g):
    """A bridge with one doubled link, in series with another link."""
    x, y = a or (b and c), b or (a and c)
    return g and ((x and d) or (y and (e or f)))


@pytest.mark.parametrize("scale", [1, 1e-14])
def test_the_intensities_of_outages_are_those_of_all_the_states(scale):
    """With the small scale, the last link is down far more often than the rest cause an outage."""
    links = [
        Link(*ends, Exponential(n), id=name, test=ProofTest(1) if name in "acf" else None)
        for n, (name, ends) in enumerate(ENDS.items(), 1)
    ]
    network = Network(links=links, sources=["s"], sinks=["t"])
    system = IndependentSystem(network, Work())
    q, w = np.random.default_rng(1).random((2, len(ENDS), 40))
    q[:-1] *= scale
    states, names = np.empty((3, *q.shape)), list(expand(network).parts_by_name)
    states[:, system.kind_of[[names.index(name) for name in ENDS]]] = 1 - q, q, w
    expected = np.zeros((4, 40))
    for up in product([False, True], repeat=len(ENDS)):
        chances = np.where(np.array(up)[:, None], 1 - q, q)
        expected[0 if works(*up) else 1] += chances.prod(axis=0)
        for n, name in enumerate(ENDS):
            if works(*up) and not works(*up[:n], False, *up[n + 1 :]):
                outages = w[n] * np.delete(chances, n, axis=0).prod(axis=0)
                expected[2:] += [outages, outages * (name in "acf")]
    assert system.figures(states) == close(expected, 1e-12)


@pytest.mark.slow
def test_interpreting_and_compiling_give_the_same_bits():
    model = parallel(
        part(Weibull(0.7, 9000), Lognormal(3, 0.8)),
        part(Weibull(2, 500, 100), Constant(20)),
        part(Weibull(1.5, 9000), Lognormal(3, 0.8), test=ProofTest(730)),
    )
    results = []
    for interpret in (True, False):
        with limits_set_to({INTERPRET: interpret}):
            results.append(relcore.availability(model, "exact", times=[2000], first_outage=False))
    assert results[0].points[0].unavailability.value > 0
    assert results[0].to_dict() == results[1].to_dict()


@pytest.mark.slow
def test_a_safety_function_does_not_load_the_compiler():
    program = """
import sys, relcore, sample_networks, pathlib
model = relcore.load(pathlib.Path(sample_networks.__file__).with_name("voting-sensors.json"))
result = relcore.availability(model, "exact", times=range(0, 87_600, 300), first_outage=False)
print(result.steady.unavailability.value > 0, "numba" in sys.modules)
"""
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert run.stdout.split() == ["True", "False"]
