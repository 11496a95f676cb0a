"""From the system's figures in every draw to a band and a ranking."""

from collections.abc import Callable, Sequence
from statistics import NormalDist
from typing import TypeVar

import numpy as np

from relcore.analyses.uncertainty.draws import Draws
from relcore.arrays import Floats
from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.uncertainty import Band, DataPriority
from relcore.work import Work

Found = TypeVar("Found")
_NOTHING_UNCERTAIN = Note(
    "No life has 'data' or an 'error_factor', so there is no uncertainty to carry to the system.",
    "nothing-uncertain",
    option="uncertainty",
)
_MOST_DRAWS, _DRAWS_A_TERM = 100_000, 4
_NORMAL, _MOST_LEANING = NormalDist(), (0.2, 0.8)


def checked_draws(draws: object) -> int:
    count = checks.whole_number(draws, "draws", least=40)
    if count > _MOST_DRAWS:
        raise LimitError(f"'draws' must be at most {_MOST_DRAWS:,}.", option="draws")
    return count


def carried(
    model: Model,
    carry: Callable[[Draws], Found],
    count: int,
    seed: int | None,
    work: Work,
    *,
    repaired: bool,
) -> tuple[Found | None, Sequence[Note]]:
    """What `carry` makes of the draws, or else a note on why there is no band."""
    try:
        if not isinstance(model, Network):
            raise LimitError("it is found for networks and fault trees only.")
        draws = Draws(model, count, 0 if seed is None else seed, work, repaired=repaired)
        return (carry(draws), draws.notes) if draws.of else (None, [_NOTHING_UNCERTAIN])
    except (LimitError, ModelError) as reason:
        text = f"There is no band of uncertainty: {str(reason).rstrip('.')}."
        return None, [Note(text, "no-uncertainty-band", "warning", option="uncertainty")]


def with_middle(values: Floats) -> Floats:
    """values[draw, ...] and one more draw, which is their median."""
    return np.concatenate([values, np.median(values, axis=0, keepdims=True)])


def leaning(draws: Draws, values: Floats) -> Floats:
    """How far the bands of values[draw, figure] must move, in standard deviations.

    The last draw has every part at its median. Over several fitted lives, the skew of each pushes
    the system's estimate to one side of the truth, and its draws as far again from the estimate.
    Efron's bias correction takes both back. An error factor states a belief, which needs none.
    """
    if len(draws.of) < 2 or not all(life.data for life in draws.of):
        return np.zeros(values.shape[1])
    below = (1 + np.sign(values[-1] - values[:-1]).mean(axis=0)) / 2
    return np.array([2 * _NORMAL.inv_cdf(x) for x in np.clip(below, *_MOST_LEANING).tolist()])


def bands(values: Floats, confidence: float, lean: Floats) -> list[Band]:
    """Of values[draw, figure], without the last draw."""
    reach = _NORMAL.inv_cdf((1 + confidence) / 2)
    tails = ([_NORMAL.cdf(z - reach), _NORMAL.cdf(z + reach)] for z in lean.tolist())
    columns = zip(values[:-1].T, tails, strict=True)
    return [Band(*np.quantile(own, at, method="hazen").tolist()) for own, at in columns]


def paired_bands(draws: Draws, up: Floats, down: Floats, confidence: float) -> list[list[Band]]:
    """Those of a probability and of its complement, which move opposite ways."""
    lean = leaning(draws, log_odds(up, down))
    return [bands(up, confidence, -lean), bands(down, confidence, lean)]


def log_odds(p: Floats, q: Floats) -> Floats:
    return np.log(np.maximum(q, 1e-300)) - np.log(np.maximum(p, 1e-300))


def priorities(draws: Draws, system: Floats, own: Floats) -> tuple[DataPriority, ...]:
    """The lives, by what each explains of `system`[draw] in a regression on `own`[life, draw]."""
    terms, target = own - own.mean(axis=1, keepdims=True), system - system.mean()
    sizes = np.linalg.norm(terms, axis=1, keepdims=True)
    terms = np.divide(terms, sizes, out=np.zeros_like(terms), where=sizes > 1e-9)
    weights = terms @ target
    if _DRAWS_A_TERM * len(terms) <= draws.count:
        weights = np.linalg.solve(terms @ terms.T + 1e-9 * np.eye(len(terms)), weights)
    if (total := weights @ weights) < 1e-18:
        return ()
    found = (
        DataPriority(tuple(dict.fromkeys(name for name, _ in users)), next(iter(users))[1], share)
        for users, share in zip(draws.users.values(), (weights**2 / total).tolist(), strict=True)
    )
    return tuple(sorted(found, key=lambda each: -each.share))
