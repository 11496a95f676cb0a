"""A continuous-time Markov chain that starts in state 0."""

import math
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from relcore.arrays import Flags, Floats, Indices
from relcore.errors import Declined
from relcore.work import Work

TOO_LARGE = "its Markov chain is too large"
TOO_MANY_DOWN = "too many units can be down at once for a Markov chain"
TOO_SLOW = "its Markov chain is too large for rates so far apart"


@dataclass(frozen=True, eq=False)
class Chain:
    """Move i leads from `tails[i]` to `heads[i]` at `rates[i]`; a pair may come more than once.

    `leaks` has each state's rate of leaving the chain for good. `resting` marks the states with
    no repair to do: the chain is slow to leave them, and every state leads to one.
    """

    tails: Indices
    heads: Indices
    rates: Floats
    leaks: Floats
    resting: Flags

    @property
    def size(self) -> int:
        return self.leaks.size

    @property
    def exits(self) -> Floats:
        """Each state's total rate of change."""
        return np.bincount(self.tails, self.rates, self.size) + self.leaks

    def dense(self) -> Floats:
        """The rates as [tail, head]."""
        flat = np.bincount(self.tails * self.size + self.heads, self.rates, self.size**2)
        return flat.astype(float, copy=False).reshape(self.size, self.size)

    def inflows(self) -> Any:
        """The rates as a sparse [head, tail]."""
        from scipy.sparse import csr_array

        return csr_array((self.rates, (self.heads, self.tails)), shape=(self.size, self.size))

    def restarted(self) -> "Chain":
        """The chain in which whatever leaks starts again."""
        if not self.leaks.any():
            return self
        leaking = np.flatnonzero(self.leaks[1:]).astype(np.int32) + 1
        return Chain(
            np.concatenate([self.tails, leaking]),
            np.concatenate([self.heads, np.zeros_like(leaking)]),
            np.concatenate([self.rates, self.leaks[leaking]]),
            np.zeros(self.size),
            self.resting,
        )


_ELIMINATE_FIRST, _ELIMINATE_AT_MOST = 300, 1500
_MOST_STATIONARY_PRODUCTS, _MOST_STATIONARY_STEPS = 3_000_000_000, 20_000
_MOST_CELLS = 10_000_000
_STATIONARY_TOLERANCE = 1e-13
_NEGLIGIBLE_SHARE = 1e-280
_LAZINESS = 0.2


def stationary_distribution(chain: Chain, work: Work) -> Floats:
    """Each state's share of all time, if whatever leaks starts again."""
    chain = chain.restarted()
    if chain.size > _ELIMINATE_FIRST:
        iterate = _by_jumps if chain.resting.sum() == 1 else _by_excursions
        if (shares := iterate(chain, work)) is not None:
            return shares
        if chain.size > _ELIMINATE_AT_MOST:
            raise Declined(TOO_SLOW)
    return _by_elimination(chain.dense(), np.ones(chain.size), work)


def _by_elimination(rates: Floats, weights: Floats, work: Work) -> Floats:
    """Grassmann, Taksar and Heyman's method, scaled so that `weights` has a mean of 1.

    A state that is left with no way out is kept, and stands for a closed class. The start is
    passed on with the rates, and so ends as the probability of each class.
    """
    size = len(rates)
    start, exits = np.eye(1, size)[0], np.zeros(size)
    left, entries = np.ones(size, dtype=bool), {}
    for state in reversed(range(size)):
        work.check()
        left[state] = False
        onward = np.flatnonzero((rates[state] > 0) & left)
        if not onward.size:
            left[state] = True
            continue
        entries[state] = before = np.flatnonzero((rates[:, state] > 0) & left)
        exits[state] = rates[state, onward].sum()
        split = rates[state, onward] / exits[state]
        rates[before[:, None], onward] += rates[before, state, None] * split
        start[onward] += start[state] * split
    closed = np.flatnonzero(left)
    shares = np.zeros((size, closed.size))
    shares[closed, np.arange(closed.size)] = 1
    for state, before in reversed(entries.items()):
        shares[state] = rates[before, state] @ shares[before] / exits[state]
        if shares[state].max() > 1e100:  # An overloaded crew makes the first state the rarest.
            shares /= np.maximum(shares[state], 1)
    found: Floats = shares @ (start[closed] / (weights @ shares))
    return found


def _most_steps(chain: Chain, columns: int = 1) -> int:
    return min(_MOST_STATIONARY_PRODUCTS // (chain.rates.size * columns), _MOST_STATIONARY_STEPS)


def _by_jumps(chain: Chain, work: Work) -> Floats | None:
    """The power method on the chain of jumps, in which a long rest is one step like any other.

    A share of each step stays behind, or the number of parts down would alternate for ever.
    """
    inflows, exits = chain.inflows(), chain.exits
    pace, shares = (1 - _LAZINESS) / exits, np.eye(1, chain.size)[0]
    for step in range(_most_steps(chain)):
        work.check()
        before, shares = shares, inflows @ shares * pace + _LAZINESS * shares
        if (
            step % 8 == 0
            and (abs(shares - before) <= _STATIONARY_TOLERANCE * shares + _NEGLIGIBLE_SHARE).all()
        ):
            return np.asarray(shares / shares.sum())
    return None


def _by_excursions(chain: Chain, work: Work) -> Floats | None:
    """Sums the short excursions from each resting state, then eliminates among those states."""
    resting = np.flatnonzero(chain.resting)
    if resting.size > _ELIMINATE_AT_MOST or resting.size * chain.size > _MOST_CELLS:
        return None
    inflows = chain.inflows()
    stays = np.divide(1, chain.exits, out=np.zeros(chain.size), where=~chain.resting)[:, None]
    more = np.zeros((chain.size, resting.size))
    more[resting, np.arange(resting.size)] = 1
    times = more.copy()
    for _ in range(_most_steps(chain, 2 * resting.size)):
        work.check()
        more = inflows @ more * stays
        times += more
        if (more <= _STATIONARY_TOLERANCE * times + _NEGLIGIBLE_SHARE).all():
            between = (inflows[resting] @ times).T.copy()
            return times @ _by_elimination(between, times.sum(axis=0), work)
    return None


_SQUARE_FIRST, _SQUARE_AT_MOST = 200, 1200
_MOST_TRANSIENT_PRODUCTS, _MOST_TRANSIENT_STEPS = 8_000_000_000, 30_000
_TRANSIENT_TOLERANCE = 1e-11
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
    most = min(_MOST_TRANSIENT_PRODUCTS // (chain.rates.size + rewards.size), _MOST_TRANSIENT_STEPS)
    series, needed = [], _last_term(means.max())
    for step in range(1, most):
        series.append(now @ rewards)
        before, now = now, inflows @ now + staying * now
        if step >= needed or (step % _CHECK_EVERY == 0 and before.sum() < _NEGLIGIBLE):
            return _summed(np.array([*series, 0 * series[0]]), 0.0, means, pace)
        if step % _CHECK_EVERY == 0:
            work.check()
            loss = float(before @ chain.leaks / before.sum() / pace)
            if (abs(now - (1 - loss) * before) <= _TRANSIENT_TOLERANCE * now + _NEGLIGIBLE).all():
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
