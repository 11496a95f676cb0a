"""What a user must know about fits: what they assume, and where they cannot be trusted."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from relcore.fitting.fits import Fit
from relcore.fitting.goodness_of_fit import fits_badly
from relcore.fitting.observations import observations_of
from relcore.fitting.plotting_positions import plotting_positions
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.life_data import LifeData
from relcore.notes import Note
from relcore.wording import format_count, format_list

_FEW_FAILURES = 10
_INDISTINCT_AICC = 2
_MUCH_UNOBSERVED = 0.1
_TITLES = {"weibull": "Weibull", "weibull3p": "three-parameter Weibull"}


def not_fitted(names: list[str], reason: Note) -> Note:
    return Note(
        f"No {format_list(map(title, names), 'or')} life was fitted: {reason}",
        reason.code,
        "warning",
    )


def on_fits(fits: Sequence[Fit], data: LifeData) -> Iterator[Note]:
    best, life = fits[0], fits[0]._fitted()[0]
    if fits_badly(life, observations_of(data)):
        yield _poor_fit(fits, life, data)
    if data.entered_late:
        yield from _on_late_entry(best.dist, life, data)
    if data.known_shape:
        yield Note(
            f"The shape is taken as exactly {data.known_shape:g}, so the bounds leave out any "
            "doubt about it. Try other plausible shapes to see how much it matters.",
            "known-shape",
        )
    if data.failed < _FEW_FAILURES:
        yield Note(
            f"With only {format_count(data.failed, 'failure')}, the bounds are approximate: they "
            "contain the true value somewhat less often than their confidence level states.",
            "few-failures",
        )
    if fits[1:] and (unranked := [fitted.dist for fitted in fits if fitted.aicc is None]):
        text = f"There are too few units for the AICc of the {format_list(map(title, unranked))}."
        yield Note(f"{text} They come last, in order of likelihood.", "no-aicc")
    most = (fits[0].aicc or 0) + _INDISTINCT_AICC
    close = [fitted.dist for fitted in fits if fitted.aicc is not None and fitted.aicc < most]
    if len(close) > 1:
        yield Note(
            f"The data cannot tell the {format_list(map(title, close))} apart: their AICc are "
            "within 2. They can still differ widely outside the ages observed.",
            "families-indistinct",
        )
    for fitted in fits:
        for name, estimate in fitted.parameters.items():
            if math.isinf(estimate.high - estimate.low):
                side = "upper" if math.isinf(estimate.high) else "lower"
                text = f"The data set no {side} bound on the {title(fitted.dist)}'s '{name}'."
                yield Note(text, "unbounded")
        location = fitted.parameters.get("location")
        if location and location.high == observations_of(data).found_failed[0]:
            yield Note(
                "The data allow a failure-free time right up to the first failure, at "
                f"{location.high:g}. The three-parameter Weibull is therefore poorly determined, "
                "and its bounds are rough.",
                "location-unbounded",
                "warning",
            )
        if location and not location.low:
            text = "The bounds on the failure-free time include 0, so the data do not show one."
            yield Note(text, "location-may-be-zero")
    if life.caveat():
        text = f"The {title(life.dist)} was fitted as a model uses it: {life.caveat()}."
        yield Note(text, "truncated")


def _poor_fit(fits: Sequence[Fit], life: Life, data: LifeData) -> Note:
    name = title(fits[0].dist)
    subject = f"Even the best family, the {name}," if fits[1:] else f"The {name}"
    ages, observed, _ = plotting_positions(observations_of(data), life)
    example = ""
    if ages.size:
        fitted = life.probabilities(ages)[1]
        # On this scale the sampling error of a fraction is the same at every age.
        k = np.abs(np.arcsin(np.sqrt(observed)) - np.arcsin(np.sqrt(fitted))).argmax()
        example = (
            f": about {_percent(observed[k])} of units fail by age {ages[k]:g}, where the fit "
            f"gives {_percent(fitted[k])}"
        )
    if data.known_shape:
        advice = "The known shape may be wrong for these units."
    elif fits[1:]:
        advice = "The data may mix populations or failure modes, which are better fitted apart."
    else:
        advice = "Another family may fit, or the data may mix populations or failure modes."
    return Note(
        f"{subject} fits the data badly{example}. Do not rely on the fit or its bounds. {advice}",
        "poor-fit",
        "warning",
    )


def _on_late_entry(dist: str, life: Life, data: LifeData) -> Iterator[Note]:
    yield Note(
        f"The fit allows for {format_count(data.entered_late, 'unit')} that came under observation "
        "late (left truncation): a unit counts only from its age at entry.",
        "late-entry",
    )
    earliest = observations_of(data).entries.min()
    if (unseen := float(life.probabilities(earliest)[1])) > _MUCH_UNOBSERVED:
        yield Note(
            f"No unit was observed before age {earliest:g}. The {title(dist)} has "
            f"{_percent(unseen)} of units fail by then, which the data cannot confirm.",
            "early-ages-unobserved",
            "warning",
        )


def _percent(share: float) -> str:
    return f"{100 * share:.{3 if share > 0.99 else 2}g}%"


def title(dist: str) -> str:
    return _TITLES.get(dist, dist)
