"""Where a chain is at given times, by uniformization. All terms are positive.

A small chain squares its matrix of one short step, so that any time costs a few dozen products.
A large one is stepped until its shape stops changing, and goes on from there in closed form.
"""

import math
from itertools import count

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.markov.chain import TOO_SLOW, Chain, Declined
from relcore.work import Work

_SQUARE_FIRST, _SQUARE_AT_MOST = 200, 1200
_MOST_PRODUCTS, _MOST_STEPS = 8_000_000_000, 30_000
_SETTLED = 1e-11
_ROUNDING = 1e-17
_NEGLIGIBLE = 1e-290
_CHECK_EVERY = 16


def transient(chain: Chain, rewards: Floats, times: Floats, work: Work) -> tuple[Floats, Floats]:
    """The mean of each column of `rewards` [state, column] at each time, and its integral."""
    if not times.any() or not chain.exits.any():
        return np.tile(rewards[0], (times.size, 1)), np.outer(times, rewards[0])
    if chain.size > _SQUARE_FIRST:
        if (found := _by_steps(chain, rewards, times, work)) is not None:
            return found
        if chain.size > _SQUARE_AT_MOST:
            raise Declined(TOO_SLOW)
    return _by_squaring(chain, rewards, times, work)


def _by_squaring(chain: Chain, rewards: Floats, times: Floats, work: Work) -> tuple[Floats, Floats]:
    """Each time is a remainder, and a sum of steps that double. A last state takes the leaks."""
    size, exits = chain.size + 1, np.append(chain.exits, 0)
    # A power of two divides the times exactly.
    step = 2.0 ** -math.ceil(math.log2(4 * exits.max()))
    jumps = np.zeros((size, size))
    jumps[:-1, :-1], jumps[:-1, -1] = chain.dense() * step, chain.leaks * step
    pace = exits.max() * step
    jumps[np.diag_indices(size)] = pace - exits * step
    rewards = np.vstack([rewards, np.zeros(rewards.shape[1])])
    remainders = np.fmod(times, step)
    starts = np.tile(np.eye(1, size), (times.size, 1))
    now, spent = _within_a_step(jumps, pace, starts, remainders / step, work)
    totals = spent @ rewards * step
    matrix, spent = _within_a_step(jumps, pace, np.eye(size), np.ones(size), work)
    earned, left = spent @ rewards * step, times - remainders
    while left.any():
        work.check()
        taken = np.fmod(left, 2 * step) > 0
        totals[taken] += now[taken] @ earned
        now[taken] = now[taken] @ matrix
        left[taken] -= step
        earned, matrix, step = earned + matrix @ earned, matrix @ matrix, 2 * step
        # Each squaring would double the error in the rows' sums.
        matrix /= matrix.sum(axis=1, keepdims=True)
        matrix[matrix < _NEGLIGIBLE] = 0
    return now @ rewards, totals


def _within_a_step(
    jumps: Floats, pace: float, starts: Floats, lengths: Floats, work: Work
) -> tuple[Floats, Floats]:
    """Each row of `starts` after its share `lengths` of a step, and its integral, in steps.

    The rows of `jumps` sum to `pace`. Both series go on until every entry has all its digits.
    """
    lengths = lengths[:, None]
    term, spent_term = starts, np.zeros_like(starts)
    now, spent = starts.copy(), np.zeros_like(starts)
    onward = jumps
    if len(jumps) > _SQUARE_FIRST:
        from scipy.sparse import csc_array

        onward = csc_array(jumps)
    for order in count(1):
        work.check()
        factor = lengths / order
        spent_term, term = (pace * spent_term + term) * factor, term @ onward * factor
        now += term
        spent += spent_term
        if order % 4 == 0 and not (
            (term > _ROUNDING * now + _NEGLIGIBLE).any()
            or (spent_term > _ROUNDING * spent + _NEGLIGIBLE).any()
        ):
            break
    decay = np.exp(-pace * lengths)
    return now * decay, spent * decay


def _by_steps(
    chain: Chain, rewards: Floats, times: Floats, work: Work
) -> tuple[Floats, Floats] | None:
    """None if the chain neither settles nor reaches the last time within the budget."""
    exits = chain.exits
    pace = 1.05 * exits.max()
    inflows, staying = chain.inflows() / pace, 1 - exits / pace
    means, now = pace * times, np.eye(1, chain.size)[0]
    most = min(_MOST_PRODUCTS // (chain.rates.size + rewards.size), _MOST_STEPS)
    series, needed = [], _last_term(means.max())
    for step in range(1, most):
        series.append(now @ rewards)
        before, now = now, inflows @ now + staying * now
        if step >= needed or (step % _CHECK_EVERY == 0 and before.sum() < _NEGLIGIBLE):
            return _summed(np.array([*series, 0 * series[0]]), 0.0, means, pace)
        if step % _CHECK_EVERY == 0:
            work.check()
            loss = float(before @ chain.leaks / before.sum() / pace)
            if (abs(now - (1 - loss) * before) <= _SETTLED * now + _NEGLIGIBLE).all():
                return _summed(np.array(series), loss, means, pace)
    return None


def _last_term(mean: float) -> float:
    """A count that a Poisson variable with this mean exceeds with a probability below 1e-30."""
    return mean + 12 * math.sqrt(mean) + 80


def _summed(series: Floats, loss: float, means: Floats, pace: float) -> tuple[Floats, Floats]:
    """Poisson mixtures of `series`, which goes on by losing the share `loss` at each step."""
    from scipy.special import gammaln, pdtrc, xlogy

    last, shrink = len(series) - 1, math.log1p(-loss)
    values, totals = np.empty((2, means.size, series.shape[1]))
    for at, mean in enumerate(means):
        if pdtrc(last, mean * (1 - loss)) == 1 and mean > 2 * last + 700:
            # None of the steps before the last has any weight left.
            exponent = -mean * loss - last * shrink
            beyond = -math.expm1(exponent) / loss if loss else mean - last
            values[at] = series[-1] * math.exp(exponent)
            totals[at] = series[:-1].sum(axis=0) + series[-1] * beyond
            continue
        steps = np.arange(max(int(_last_term(mean)), last + 1))
        weights = np.exp(xlogy(steps, mean) - mean - gammaln(steps + 1))
        weights /= weights.sum()
        later = np.append(np.cumsum(weights[:0:-1])[::-1], 0)
        shrunk = np.exp(shrink * np.arange(steps.size - last))
        for sums, each in ((values, weights), (totals, later)):
            sums[at] = each[:last] @ series[:-1] + each[last:] @ shrunk * series[-1]
    return values, totals / pace
