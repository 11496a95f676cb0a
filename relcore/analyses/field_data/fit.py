"""Fit lives to field data, and rank the families."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import cast, get_args

import numpy as np

from relcore.analyses.field_data import fit_notes
from relcore.engines.arguments import checked_confidence
from relcore.errors import ModelError
from relcore.fitting.failure_free_time import LocationRegion, location_profile_of
from relcore.fitting.fits import Fit, Fits
from relcore.fitting.likelihood import Likelihood
from relcore.fitting.observations import observations_of
from relcore.fitting.profile_bounds import ConfidenceRegion
from relcore.model import checks
from relcore.model.lifetimes import DISTRIBUTIONS
from relcore.model.lifetimes.life_data import LifeData
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import reciprocal
from relcore.options import FittedDistribution
from relcore.results.estimate import Estimate
from relcore.wording import format_count, format_list
from relcore.work import CancelEvent, Progress, Work

_USUAL_FAMILIES = [name for name, family in DISTRIBUTIONS.items() if family.can_be_fitted]
_WEIBULLS = ("weibull", "weibull3p")


def fit(
    failures: Iterable[float] | LifeData = (),
    suspensions: Iterable[float] = (),
    *,
    intervals: Iterable[Sequence[float]] = (),
    failure_counts: Iterable[int] = (),
    suspension_counts: Iterable[int] = (),
    interval_counts: Iterable[int] = (),
    failure_entries: Iterable[float] = (),
    suspension_entries: Iterable[float] = (),
    interval_entries: Iterable[float] = (),
    dist: FittedDistribution | Sequence[FittedDistribution] | None = None,
    shape: float | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> Fits:
    """Lives fitted to field data by maximum likelihood, with profile-likelihood bounds.

    With no failure, the one fit is a one-sided bound: on the exponential's rate, or with a known
    shape on the Weibull's scale.

    Parameters
    ----------
    failures : sequence of float, or LifeData
        Ages at failure; or all the data, as `read_life_data` gives them.
    suspensions, intervals, failure_counts, suspension_counts, interval_counts : sequence, optional
        As for `LifeData`.
    failure_entries, suspension_entries, interval_entries : sequence of float, optional
        The age at which each unit came under observation (left truncation), as for `LifeData`.
    dist : str or sequence of str, optional
        The families to fit. By default all are tried except "weibull3p", the Weibull with a
        failure-free time. A note names any that the data cannot support.
    shape : float, optional
        The Weibull's shape, if it is known (Weibayes). Only the Weibull is then fitted.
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
    >>> relcore.fit([1900], [1500, 2200], suspension_counts=[6, 3], shape=2).best.rounded().scale
    5624.0
    """
    others = {
        "suspensions": suspensions,
        "intervals": intervals,
        "failure_counts": failure_counts,
        "suspension_counts": suspension_counts,
        "interval_counts": interval_counts,
        "failure_entries": failure_entries,
        "suspension_entries": suspension_entries,
        "interval_entries": interval_entries,
    }
    if not isinstance(failures, LifeData):
        failures = LifeData.from_dict({"failures": failures} | others)
    elif LifeData.from_dict(others).units:
        raise ModelError("Give a LifeData or lists of times, not both.")
    if shape is not None:
        failures = replace(failures, known_shape=shape)
    families = _families(dist, failures)
    confidence = checked_confidence(confidence)
    data, notes = _without_empty_records(failures)
    if not data.failed:
        return _no_failure(data, confidence, notes)
    work, fits, refusals = Work(progress, cancel), [], dict[Note, list[str]]()
    for done, name in enumerate(families):
        work.report(done / len(families), f"Fitting the {fit_notes.title(name)}")
        try:
            fits.append(_fit(name, data, confidence))
        except ModelError as error:
            refusals.setdefault(error.note, []).append(name)
    missing = [fit_notes.not_fitted(names, reason) for reason, names in refusals.items()]
    if not fits:
        raise ModelError(missing[0].text, code=missing[0].code)
    fits.sort(key=lambda each: (each.aicc is None, each.aicc or -each.log_likelihood))
    notes += [*missing, *fit_notes.on_fits(fits, data)]
    return Fits(fits=tuple(fits), failed=data.failed, suspended=data.suspended, notes=tuple(notes))


def _families(dist: object, data: LifeData) -> list[str]:
    if dist is None:
        return ["weibull"] if data.known_shape else _USUAL_FAMILIES
    asked = dist if isinstance(dist, list | tuple) and dist else [dist]
    known = get_args(FittedDistribution)
    names = list(dict.fromkeys(checks.one_of(str(each).lower(), "dist", known) for each in asked))
    if data.known_shape and (others := [name for name in names if name not in _WEIBULLS]):
        raise ModelError(f"A known shape is for the Weibull, not for the {format_list(others)}.")
    return names


def _fit(dist: str, data: LifeData, confidence: float) -> Fit:
    if dist == "weibull3p":
        profile = location_profile_of(data)
        likelihood, parameters = profile.best, LocationRegion(profile, confidence).parameters()
    else:
        likelihood = Likelihood(DISTRIBUTIONS[dist], data)
        parameters = ConfidenceRegion(likelihood, confidence).parameters()
    maximum = likelihood.maximum
    size, spare_units = len(parameters), data.units - len(parameters) - 1
    aic = 2 * size - 2 * maximum.log_likelihood
    return Fit(
        dist=cast(FittedDistribution, dist),
        life=replace(likelihood.life_at(maximum.point), data=data),
        parameters=_completed(parameters, data),
        log_likelihood=maximum.log_likelihood,
        aicc=aic + 2 * size * (size + 1) / spare_units if spare_units > 0 else None,
        confidence=confidence,
    )


def _completed(fitted: dict[str, Estimate], data: LifeData) -> dict[str, Estimate]:
    """The fitted parameters, with a known shape or the exponential's mean."""
    if data.known_shape:
        return {"shape": Estimate.exactly(data.known_shape)} | fitted
    return fitted | {"mean": reciprocal(fitted["rate"])} if "rate" in fitted else fitted


def _without_empty_records(data: LifeData) -> tuple[LifeData, list[Note]]:
    """The data without failures at age 0, and without suspensions that were never observed."""
    notes = []
    if data.failures[:1] == (0,):
        text = (
            f"Left out: {format_count(data.failure_counts[0], 'failure')} at time 0. No life "
            "describes a unit that never worked. If it failed before the first reading, give it as "
            "an interval from 0 to that reading."
        )
        notes.append(Note(text, "failed-at-zero", "warning"))
        data = replace(data, failure_counts=(0, *data.failure_counts[1:]))
    entries = data.suspension_entries or [0] * len(data.suspensions)
    rows = zip(data.suspensions, entries, data.suspension_counts, strict=True)
    counts = tuple(count if age > entry else 0 for age, entry, count in rows)
    if unobserved := data.suspended - sum(counts):
        lacking = "under observation" if data.suspension_entries else "in service"
        text = f"Left out: {format_count(unobserved, 'unit')} with no time {lacking}."
        notes.append(Note(text, "suspended-at-zero"))
        data = replace(data, suspension_counts=counts)
    if not data.units:
        raise ModelError("There is nothing to fit: no unit has a time above 0.", code="no-data")
    seen = observations_of(data)
    if (seen.entries == seen.exits).all():
        raise ModelError(
            "There is nothing to fit: every unit's last age equals its age at entry.",
            code="no-data",
        )
    return data, notes


def _no_failure(data: LifeData, confidence: float, notes: list[Note]) -> Fits:
    """The bound is the life under which no failure in these data has probability 1 - level."""
    seen, shape = observations_of(data), data.known_shape or 1.0
    # Ages are divided by the longest, so that a high power of them does not overflow.
    longest = float(seen.exits.max())
    powers = (seen.exits / longest) ** shape - (seen.entries / longest) ** shape
    exposure = math.fsum(powers * seen.counts)
    with np.errstate(over="ignore"):
        scale = longest * float(np.power(exposure / -math.log1p(-confidence), 1 / shape))
    level = f"with {100 * confidence:.10g}% one-sided confidence"
    if data.known_shape:
        parameters = {"scale": Estimate(math.inf, scale, math.inf)}
        text = (
            f"No unit failed, so no life can be fitted. If the Weibull shape is {shape:g}, the "
            f"scale is at least {scale:,.6g}, {level}."
        )
    else:
        parameters = {"rate": Estimate(0.0, 0.0, 1 / scale)}
        text = (
            f"No unit failed in a total time of {exposure * longest:,.6g}, so no life can be "
            f"fitted. If the failure rate is constant, it is at most {1 / scale:.4g} (a mean life "
            f"of at least {scale:,.6g}), {level}."
        )
    bound = Fit(
        dist="weibull" if data.known_shape else "exponential",
        life=None,
        parameters=_completed(parameters, data),
        log_likelihood=0.0,
        aicc=None,
        confidence=confidence,
    )
    notes = [*notes, Note(text, "no-failures", "warning")]
    return Fits(fits=(bound,), failed=0, suspended=data.suspended, notes=tuple(notes))
