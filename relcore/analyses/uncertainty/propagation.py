"""From a measure's figures in every draw to their bands, and to a ranking of the uncertain lives.

A band is a pair of percentiles of the draws, with Efron's bias correction where that applies. The
ranking comes from a linear regression of the system's log odds of failure on the lives.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from statistics import NormalDist
from typing import Any, NamedTuple, TypeVar

import numpy as np

from relcore.analyses.uncertainty.draws import Draws
from relcore.arrays import Floats
from relcore.engines.contract import Request
from relcore.engines.registry import method_named, require
from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.availability import Availability
from relcore.results.measures import Measure
from relcore.results.result import Result
from relcore.results.uncertainty import Band, DataPriority

Solved = TypeVar("Solved", Result, Availability)

_NOTHING_UNCERTAIN = Note(
    "No life is fitted to data or has an error factor, so there is no uncertainty to propagate to "
    "the system.",
    "nothing-uncertain",
    option="uncertainty",
)
_FEWEST_DRAWS, _MOST_DRAWS = 40, 100_000
# With fewer draws than this for each life, the regression ignores the lives' chance correlations.
_DRAWS_PER_REGRESSOR = 4
# The bias correction takes the share of draws below the median design to be within these limits.
_SHARE_BELOW_LIMITS = (0.2, 0.8)
_NORMAL = NormalDist()


class DrawnFigures(NamedTuple):
    """A measure's figures by draw and column. A column is one of the times, or the long run.

    After the draws comes one more row, the median design, in which every part has its median.

    Attributes
    ----------
    works, fails
        The probability that the system works, and its complement.
    others
        The figures that do not depend on time, by key, with one column each.
    ranked_column
        The column in which the lives are ranked, or None if there are no columns.
    regressors
        By uncertain life and draw, the one number through which the life acts in that column.
    """

    works: Floats
    fails: Floats
    others: Mapping[str, Floats]
    ranked_column: int | None
    regressors: list[Floats]


def checked_draws(draws: object) -> int:
    count = checks.whole_number(draws, "draws", least=_FEWEST_DRAWS)
    if count > _MOST_DRAWS:
        raise LimitError(f"'draws' must be at most {_MOST_DRAWS:,}.", option="draws")
    return count


def with_uncertainty(
    result: Solved,
    model: Model,
    solve_draws: Callable[[Solved, Draws, Request], DrawnFigures],
    count: int,
    seed: int | None,
    request: Request,
) -> Solved:
    """The result with its bands and data priorities, or else with a note on why it has none."""
    try:
        if not isinstance(model, Network):
            raise LimitError("it is found for networks and fault trees only.")
        repaired = Measure.of(result).with_repair
        require(method_named("uncertainty", with_repair=repaired), model)
        draws: Draws = Draws(model, count, seed or 0, request.work, repaired=repaired)
        if not draws.by_life:
            return replace(result, notes=(*result.notes, _NOTHING_UNCERTAIN))
        fields = _fields(result, draws, solve_draws(result, draws, request), request.confidence)
    except (LimitError, ModelError) as reason:
        text = f"There is no band of uncertainty: {str(reason).rstrip('.')}."
        note = Note(text, "no-uncertainty-band", "warning", option="uncertainty")
        return replace(result, notes=(*result.notes, note))
    return replace(result, **fields, notes=(*result.notes, *draws.notes))


def with_median(values: Floats) -> Floats:
    """values[draw, ...], and one more row that is their median."""
    return np.concatenate([values, np.median(values, axis=0, keepdims=True)])


def log_odds(p: Floats, q: Floats) -> Floats:
    """The logarithm of the odds of failure."""
    return np.log(np.maximum(q, 1e-300)) - np.log(np.maximum(p, 1e-300))


def _fields(
    result: Result | Availability, draws: Draws, drawn: DrawnFigures, confidence: float
) -> dict[str, Any]:
    """The fields of the result that hold its bands and its data priorities."""
    measure, odds = Measure.of(result), log_odds(drawn.works, drawn.fails)
    # A probability and its complement are biased in opposite directions.
    bias = _bias_correction(draws, odds)
    by_column: list[dict[str, Any]] = [
        {"uncertainty": works, f"{measure.loss.key}_uncertainty": fails}
        for works, fails in zip(
            _bands(drawn.works, confidence, -bias),
            _bands(drawn.fails, confidence, bias),
            strict=True,
        )
    ]
    if measure.long_run:
        (fields,) = by_column
    else:
        points = zip(result.points, by_column, strict=True)
        fields = {"points": tuple(replace(point, **bands) for point, bands in points)}
    for key, values in drawn.others.items():
        (fields[f"{key}_uncertainty"],) = _bands(
            values, confidence, _bias_correction(draws, values)
        )
    if drawn.ranked_column is not None:
        response = odds[:-1, drawn.ranked_column]
        fields["data_priorities"] = _priorities(draws, response, np.array(drawn.regressors))
    return fields


def _bias_correction(draws: Draws, values: Floats) -> Floats:
    """How far the band of each column of `values` must move, in standard deviations.

    With several fitted lives, their skewness puts the system's estimate on one side of the truth,
    and shifts its draws from the estimate by the same amount. Efron's bias correction removes both
    shifts. An error factor states a belief and not an estimate, so it needs no correction.
    """
    if len(draws.by_life) < 2 or not all(life.data for life in draws.by_life):
        return np.zeros(values.shape[1])
    share_below = (1 + np.sign(values[-1] - values[:-1]).mean(axis=0)) / 2
    limited = np.clip(share_below, *_SHARE_BELOW_LIMITS)
    return np.array([2 * _NORMAL.inv_cdf(share) for share in limited.tolist()])


def _bands(values: Floats, confidence: float, bias: Floats) -> list[Band]:
    """The band of each column. The last row is the median design, which is not a draw."""
    z = _NORMAL.inv_cdf((1 + confidence) / 2)
    levels = ([_NORMAL.cdf(shift - z), _NORMAL.cdf(shift + z)] for shift in bias.tolist())
    return [
        Band(*np.quantile(column, pair, method="hazen").tolist())
        for column, pair in zip(values[:-1].T, levels, strict=True)
    ]


def _priorities(draws: Draws, response: Floats, regressors: Floats) -> tuple[DataPriority, ...]:
    """The lives, ranked by their squared standardised coefficients in a linear regression."""
    centred = regressors - regressors.mean(axis=1, keepdims=True)
    norms = np.linalg.norm(centred, axis=1, keepdims=True)
    standardised = np.divide(centred, norms, out=np.zeros_like(centred), where=norms > 1e-9)
    coefficients = standardised @ (response - response.mean())
    if _DRAWS_PER_REGRESSOR * len(standardised) <= draws.count:
        correlations = standardised @ standardised.T + 1e-9 * np.eye(len(standardised))
        coefficients = np.linalg.solve(correlations, coefficients)
    if (total := coefficients @ coefficients) < 1e-18:
        return ()
    shares = (coefficients**2 / total).tolist()
    priorities = (
        DataPriority(tuple(dict.fromkeys(use.part for use in uses)), uses[0].role, share)
        for uses, share in zip(draws.uses.values(), shares, strict=True)
    )
    return tuple(sorted(priorities, key=lambda priority: -priority.share))
