"""Where a chain is in the long run. Nothing is subtracted, so tiny shares keep their digits."""

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.markov.chain import TOO_SLOW, Chain, Declined
from relcore.work import Work

_ELIMINATE_FIRST, _ELIMINATE_AT_MOST = 300, 1500
_MOST_PRODUCTS, _MOST_STEPS = 3_000_000_000, 20_000
_MOST_CELLS = 10_000_000
_SETTLED = 1e-13
_NEGLIGIBLE = 1e-280
_LAZINESS = 0.2


def long_run(chain: Chain, work: Work) -> Floats:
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
    return min(_MOST_PRODUCTS // (chain.rates.size * columns), _MOST_STEPS)


def _by_jumps(chain: Chain, work: Work) -> Floats | None:
    """The power method on the chain of jumps, in which a long rest is one step like any other.

    A share of each step stays behind, or the number of parts down would alternate for ever.
    """
    inflows, exits = chain.inflows(), chain.exits
    pace, shares = (1 - _LAZINESS) / exits, np.eye(1, chain.size)[0]
    for step in range(_most_steps(chain)):
        work.check()
        before, shares = shares, inflows @ shares * pace + _LAZINESS * shares
        if step % 8 == 0 and (abs(shares - before) <= _SETTLED * shares + _NEGLIGIBLE).all():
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
        if (more <= _SETTLED * times + _NEGLIGIBLE).all():
            between = (inflows[resting] @ times).T.copy()
            return times @ _by_elimination(between, times.sum(axis=0), work)
    return None
