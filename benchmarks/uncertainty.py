"""How often the band of uncertainty contains the true value, and what it costs."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import relcore
from benchmarks.instances import instance
from benchmarks.rows import Row, cost
from benchmarks.timing import measure
from relcore.fitting.likelihood import Likelihood

_UNITS, _DATA_SETS, _TIME = 20, 400, 400.0
_TRUE_LIVES = [relcore.Weibull(*each) for each in 2 * ((1.5, 1500), (2.5, 900), (0.9, 4000))]


def _fitted(truth: relcore.Life, random: np.random.Generator) -> relcore.Life:
    """A life fitted to simulated data, from a test that stops when R has fallen to 1/3."""
    lives, end = truth.time_at_reliability(random.random(_UNITS)), truth.time_at_reliability(1 / 3)
    data = relcore.LifeData(lives[lives <= end].tolist(), [float(end)] * int((lives > end).sum()))
    likelihood = Likelihood(type(truth), data)
    return replace(likelihood.life_at(likelihood.maximum.point), data=data)


def _systems(lives: list[relcore.Life]) -> dict[str, relcore.Network]:
    bridge, repair = instance("bridge"), relcore.Exponential(mean=20)

    def of(*ends: str) -> relcore.Network:
        links = [relcore.Link(x[0], x[1], life) for x, life in zip(ends, lives, strict=False)]
        return relcore.Network(links=links, sources=["s"], sinks=["t"])

    systems = {
        "three different parts in series": of("sa", "ab", "bt"),
        "six different parts in series": of("sa", "ab", "bc", "cd", "de", "et"),
        "one part in series with a parallel pair": of("sa", "at", "at"),
        "a bridge of five different parts": bridge.network(
            dict(zip(bridge.links, lives, strict=False))
        ),
    }
    return {
        name: system.with_fields({part: {"repair": repair} for part in system.parts})
        for name, system in systems.items()
    }


def _figures(system: relcore.Network, *, uncertainty: bool) -> tuple[Any, Any]:
    return (
        relcore.analyze(system, times=_TIME, uncertainty=uncertainty, draws=400),
        relcore.availability(system, times=[], first_outage=False, uncertainty=uncertainty),
    )


def band_coverage() -> Iterator[Row]:
    random, truths = np.random.default_rng(1), {}
    for name, system in _systems(list(_TRUE_LIVES)).items():
        life, repaired = _figures(system, uncertainty=False)
        truths[name] = life.points[0].reliability, life.mttf, repaired.steady.availability
    covered = {name: np.zeros(3) for name in truths}
    for _ in range(_DATA_SETS):
        for name, system in _systems([_fitted(each, random) for each in _TRUE_LIVES]).items():
            life, repaired = _figures(system, uncertainty=True)
            bands = life.points[0].uncertainty, life.mttf_uncertainty, repaired.uncertainty
            covered[name] += [
                b.low <= x.value <= b.high for b, x in zip(bands, truths[name], strict=True)
            ]
    error = f"95%, ±{1.96 * math.sqrt(0.95 * 0.05 / _DATA_SETS):.1%} in {_DATA_SETS} data sets"
    for name, counts in covered.items():
        shares = "R {:.1%}, MTTF {:.1%}, A {:.1%}".format(*counts / _DATA_SETS)
        yield Row(f"The band contains the true value, {name}", shares, error, None)


def on_grid(kind: str, drawn: bool) -> Callable[[], Any]:
    grid, random = instance("8x8"), np.random.default_rng(1)
    fitted_lives = [_fitted(each, random) for each in _TRUE_LIVES[:3]]
    lives = {
        name: fitted_lives[n % 3]
        if kind == "fitted"
        else relcore.Weibull(2, 900 + n, error_factor=3)
        for n, name in enumerate(grid.links)
    }
    network, times = grid.network(lives), [_TIME] if drawn else np.linspace(1, _TIME, 1000)
    return lambda: relcore.analyze(network, times=times, mttf=False, uncertainty=drawn).exact


def band_cost() -> Iterator[Row]:
    for kind, lives in (("fitted", "three fitted lives"), ("factors", "112 error factors")):
        draws, times = measure((on_grid, kind, True), (on_grid, kind, False))
        work, other = f"1,000 draws on 8x8, {lives}", f"R at 1,000 times: {cost(times)}"
        yield Row(work, cost(draws), other, draws.seconds / times.seconds)
