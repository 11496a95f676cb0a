"""How often the bounds of a fit contain the true value, and how often a poor fit is reported."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

import relcore
from benchmarks.rows import Row
from relcore import Fit, Life, LifeData, Lognormal, ModelError, Weibull
from relcore.arrays import Floats
from relcore.fitting.goodness_of_fit import fits_badly
from relcore.fitting.likelihood import Likelihood

Lives = Callable[[np.random.Generator, int], Floats]
_SCHEMES = ("complete", "suspended", "late entry", "inspected")
_FAMILIES = [family for family in relcore.DISTRIBUTIONS.values() if family.can_be_fitted]
_WEAR = Weibull(2, 1000)
# The true life, the number of units, how they are observed, a known shape, and how many data sets.
_COVERAGE_CASES = [
    (_WEAR, 40, "late entry", None, 300),
    (_WEAR, 40, "old at entry", None, 300),
    (_WEAR, 4, "suspended", 2, 500),
    (_WEAR, 20, "late entry", 2, 500),
    (Weibull(1.5, 700, 300), 20, "complete", None, 60),
]


def _lives(life: Life, random: np.random.Generator, count: int) -> Floats:
    return life.time_at_reliability(random.random(count))


def _mixed(weak: Life, share: float, random: np.random.Generator, count: int) -> Floats:
    is_weak = random.random(count) < share
    return np.where(is_weak, _lives(weak, random, count), _lives(Weibull(4, 1000), random, count))


def _sample(lives: Lives, units: int, scheme: str, random: np.random.Generator) -> LifeData:
    """Units with lives of about 1,000, of which about half fail unless the sample is complete."""
    ages = lives(random, 20 * units)
    if scheme == "complete":
        return LifeData(tuple(ages[:units]))
    entries, ends = np.zeros(ages.size), random.uniform(300, 1500, ages.size)
    if scheme.endswith("entry"):
        entries = random.uniform(500 if scheme == "old at entry" else 0, 900, ages.size)
        ends = entries + 500
    ages, entries, ends = (each[ages > entries][:units] for each in (ages, entries, ends))
    if scheme == "inspected":
        ends, starts = ends // 100 * 100, ages // 100 * 100
        intervals = tuple((start, start + 100) for start in starts[ages <= ends])
        return LifeData((), tuple(ends[ages > ends]), intervals)
    failed = ages <= ends
    return LifeData(
        tuple(ages[failed]),
        tuple(ends[~failed]),
        failure_entries=tuple(entries[failed]),
        suspension_entries=tuple(entries[~failed]),
    )


def _covered(fit: Fit, truth: Weibull) -> dict[str, bool]:
    """Whether each interval contains the true value, with the band of a one-part model's R."""
    found = {
        name: estimate.low <= (getattr(truth, name) or 0) <= estimate.high
        for name, estimate in fit.parameters.items()
        if estimate.low < estimate.high
    }
    if fit.life:
        b10, bounds = float(truth.time_at_reliability(0.9)), relcore.probability_plot(fit).b10
        link = relcore.Link("s", "t", fit.life)
        model = relcore.Network(links=[link], sources=["s"], sinks=["t"])
        band = relcore.analyze(model, times=b10, mttf=False, uncertainty=True).points[0].uncertainty
        assert band is not None
        found |= {"B10": bounds.low <= b10 <= bounds.high, "band": band.low <= 0.9 <= band.high}
    return found


def fit_coverage() -> Iterator[Row]:
    for truth, units, scheme, shape, data_sets in _COVERAGE_CASES:
        random, results = np.random.default_rng(1), []
        dist: relcore.FittedDistribution = "weibull3p" if truth.location else "weibull"
        for _ in range(data_sets):
            data = _sample(partial(_lives, truth), units, scheme, random)
            with suppress(ModelError):
                results.append(_covered(relcore.fit(data, dist=dist, shape=shape).best, truth))
        shares = ", ".join(
            f"{name} {np.mean([each[name] for each in results if name in each]):.1%}"
            for name in max(results, key=len)
        )
        work = f"{truth}, {units} units, {scheme}{', known shape' if shape else ''}"
        yield Row(work, shares, f"95%; {len(results)} of {data_sets} data sets had a fit", None)


def _is_warned(data: LifeData, families: list[type[Life]]) -> bool:
    """As `fit` decides it, without the cost of the bounds."""
    ranked = []
    for family in families:
        likelihood = Likelihood(family, data)
        size = len(likelihood.parameters)
        with suppress(ModelError):
            penalty = size * data.units / (data.units - size - 1)
            ranked.append((penalty - likelihood.maximum.log_likelihood, likelihood))
    best = min(ranked, key=lambda each: each[0])[1]
    return fits_badly(best.life_at(best.maximum.point), best.observations)


def poor_fit_warnings() -> Iterator[Row]:
    """The data sets of each size are divided equally among the ways of observing units."""
    sizes, wear = (20, 50, 200), partial(_lives, _WEAR)
    cases: list[tuple[str, Lives, list[type[Life]], int]] = [
        ("False alarms, Weibull lives, Weibull fitted", wear, [Weibull], 600),
        ("False alarms, lognormal lives", partial(_lives, Lognormal(6.7, 0.8)), _FAMILIES, 100),
        ("30% have a 50th of the life", partial(_mixed, Weibull(1.5, 20), 0.3), _FAMILIES, 60),
        ("10% have a tenth of the life", partial(_mixed, Weibull(1.5, 100), 0.1), _FAMILIES, 60),
        ("50% have a third of the life", partial(_mixed, Weibull(4, 333), 0.5), _FAMILIES, 60),
    ]
    random = np.random.default_rng(1)
    for name, lives, families, data_sets in cases:
        schemes = _SCHEMES * (data_sets // len(_SCHEMES))
        shares = [
            np.mean([_is_warned(_sample(lives, n, scheme, random), families) for scheme in schemes])
            for n in sizes
        ]
        found = ", ".join(f"{share:.1%}" for share in shares)
        yield Row(name, found, f"{sizes} units, {data_sets} data sets each", None)
