"""Fit lives to field data, and rank the families."""

import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import cast

from relcore.engines.arguments import checked_confidence
from relcore.errors import ModelError
from relcore.fitting.fits import Fit, Fits
from relcore.fitting.likelihood import Likelihood
from relcore.fitting.profile_bounds import ConfidenceRegion
from relcore.model import checks
from relcore.model.lifetimes import DISTRIBUTIONS, Exponential, Life
from relcore.model.lifetimes.life_data import LifeData
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import reciprocal
from relcore.options import FittedDistribution
from relcore.results.estimate import Estimate
from relcore.wording import format_count, format_list
from relcore.work import CancelEvent, Progress, Work

FITTED = {name: family for name, family in DISTRIBUTIONS.items() if family.can_be_fitted}
_FEW_FAILURES = 10
_INDISTINCT_AICC = 2


def fit(
    failures: Iterable[float] | LifeData = (),
    suspensions: Iterable[float] = (),
    *,
    intervals: Iterable[Sequence[float]] = (),
    failure_counts: Iterable[int] = (),
    suspension_counts: Iterable[int] = (),
    interval_counts: Iterable[int] = (),
    dist: FittedDistribution | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> Fits:
    """Lives fitted to field data by maximum likelihood, with profile-likelihood bounds.

    With no failure, the one fit is the exponential's one-sided bound on the rate.

    Parameters
    ----------
    failures : sequence of float, or LifeData
        Ages at failure; or all the data, as `read_life_data` gives them.
    suspensions, intervals, failure_counts, suspension_counts, interval_counts : sequence, optional
        As for `LifeData`.
    dist : str, optional
        One family. By default all are tried, and a note names any that the data cannot support.
    confidence, progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    Fits

    Raises
    ------
    ModelError
        If no family that was asked for can be fitted, as with too few failures.

    Examples
    --------
    >>> import relcore
    >>> fits = relcore.fit([410, 630, 790, 980], [1000, 1000], dist="weibull")
    >>> fits.best.rounded().shape, relcore.format_interval(fits.best.parameters["shape"])
    (3.104, '1.0 to 6.6')
    """
    others = {
        "suspensions": suspensions,
        "intervals": intervals,
        "failure_counts": failure_counts,
        "suspension_counts": suspension_counts,
        "interval_counts": interval_counts,
    }
    if not isinstance(failures, LifeData):
        failures = LifeData.from_dict({"failures": failures} | others)
    elif LifeData.from_dict(others).units:
        raise ModelError("Give a LifeData or lists of times, not both.")
    families = FITTED if dist is None else [checks.one_of(str(dist).lower(), "dist", FITTED)]
    confidence = checked_confidence(confidence)
    data, notes = _without_age_zero(failures)
    if not data.failed:
        return _no_failure(data, confidence, notes)
    work, fits, refusals = Work(progress, cancel), [], dict[Note, list[str]]()
    for done, name in enumerate(families):
        work.report(done / len(families), f"Fitting the {_title(name)}")
        try:
            fits.append(_fit(FITTED[name], data, confidence))
        except ModelError as error:
            refusals.setdefault(error.note, []).append(name)
    missing = [_not_fitted(names, reason) for reason, names in refusals.items()]
    if not fits:
        raise ModelError(missing[0].text, code=missing[0].code)
    fits.sort(key=lambda each: (each.aicc is None, each.aicc or -each.log_likelihood))
    notes += [*missing, *_notes_on_fits(fits, data)]
    return Fits(fits=tuple(fits), failed=data.failed, suspended=data.suspended, notes=tuple(notes))


def _fit(family: type[Life], data: LifeData, confidence: float) -> Fit:
    likelihood = Likelihood(family, data)
    maximum, region = likelihood.maximum, ConfidenceRegion(likelihood, confidence)
    parameters = {each.name: region.parameter(k) for k, each in enumerate(likelihood.parameters)}
    size, spare_units = len(parameters), data.units - len(parameters) - 1
    aic = 2 * size - 2 * maximum.log_likelihood
    return Fit(
        dist=cast(FittedDistribution, family.dist),
        life=replace(likelihood.life_at(maximum.point), data=data),
        parameters=_with_mean(parameters["rate"]) if family is Exponential else parameters,
        log_likelihood=maximum.log_likelihood,
        aicc=aic + 2 * size * (size + 1) / spare_units if spare_units > 0 else None,
        confidence=confidence,
    )


def _with_mean(rate: Estimate) -> dict[str, Estimate]:
    return {"rate": rate, "mean": reciprocal(rate)}


def _without_age_zero(data: LifeData) -> tuple[LifeData, list[Note]]:
    notes = []
    if data.failures[:1] == (0,):
        text = (
            f"Left out: {format_count(data.failure_counts[0], 'failure')} at time 0. No life "
            "describes a unit that never worked. If it failed before the first reading, give it as "
            "an interval from 0 to that reading."
        )
        notes.append(Note(text, "failed-at-zero", "warning"))
        data = replace(data, failures=data.failures[1:], failure_counts=data.failure_counts[1:])
    if data.suspensions[:1] == (0,):
        text = (
            f"Left out: {format_count(data.suspension_counts[0], 'unit')} with no time in service."
        )
        notes.append(Note(text, "suspended-at-zero"))
        counts = data.suspension_counts[1:]
        data = replace(data, suspensions=data.suspensions[1:], suspension_counts=counts)
    if not data.units:
        raise ModelError("There is nothing to fit: no unit has a time above 0.", code="no-data")
    return data, notes


def _no_failure(data: LifeData, confidence: float, notes: list[Note]) -> Fits:
    """The bound is the rate at which no failure in this total time has probability 1 - level."""
    exposure = math.fsum(map(operator.mul, data.suspensions, data.suspension_counts))
    rate = Estimate(0.0, 0.0, -math.log1p(-confidence) / exposure)
    bound = Fit(
        dist="exponential",
        life=None,
        parameters=_with_mean(rate),
        log_likelihood=0.0,
        aicc=None,
        confidence=confidence,
    )
    text = (
        f"No unit failed in a total time of {exposure:,.6g}, so no life can be fitted. If the "
        f"failure rate is constant, it is at most {rate.high:.4g} (a mean life of at least "
        f"{1 / rate.high:,.6g}), with {100 * confidence:.10g}% one-sided confidence."
    )
    notes = [*notes, Note(text, "no-failures", "warning")]
    return Fits(fits=(bound,), failed=0, suspended=data.suspended, notes=tuple(notes))


def _not_fitted(names: list[str], reason: Note) -> Note:
    return Note(
        f"No {format_list(map(_title, names), 'or')} life was fitted: {reason}",
        reason.code,
        "warning",
    )


def _notes_on_fits(fits: Sequence[Fit], data: LifeData) -> Iterator[Note]:
    if data.failed < _FEW_FAILURES:
        yield Note(
            f"With only {format_count(data.failed, 'failure')}, the bounds are approximate: they "
            "contain the true value somewhat less often than their confidence level states.",
            "few-failures",
        )
    if fits[1:] and (unranked := [fitted.dist for fitted in fits if fitted.aicc is None]):
        text = f"There are too few units for the AICc of the {format_list(map(_title, unranked))}."
        yield Note(f"{text} They come last, in order of likelihood.", "no-aicc")
    most = (fits[0].aicc or 0) + _INDISTINCT_AICC
    close = [fitted.dist for fitted in fits if fitted.aicc is not None and fitted.aicc < most]
    if len(close) > 1:
        yield Note(
            f"The data cannot tell the {format_list(map(_title, close))} apart: their AICc are "
            "within 2. They can still differ widely outside the ages observed.",
            "families-indistinct",
        )
    for fitted in fits:
        for name, estimate in fitted.parameters.items():
            if math.isinf(estimate.high - estimate.low):
                side = "upper" if math.isinf(estimate.high) else "lower"
                text = f"The data set no {side} bound on the {_title(fitted.dist)}'s '{name}'."
                yield Note(text, "unbounded")
    if (life := fits[0].life) and life.caveat():
        text = f"The {_title(life.dist)} was fitted as a model uses it: {life.caveat()}."
        yield Note(text, "truncated")


def _title(dist: str) -> str:
    return dist.replace("weibull", "Weibull")
