"""A continuous-time Markov chain: its stationary distribution, and its state at given times.

No algorithm here subtracts one probability from another, so a probability of 1e-21 keeps its
relative accuracy. Each question has a dense algorithm for small chains, which takes O(n³) time for
n states however far apart the rates are, and a sparse one for large chains, which takes one product
of a matrix and a vector for each step:

    question                   small chain             large chain
    stationary_distribution    GTH elimination         power method, or sums over excursions
    transient                  scaling and squaring    uniformization

If the sparse algorithm does not converge, the dense one is used where the chain is small enough.
Otherwise `Declined` is raised.
"""

import math
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from relcore.arrays import Flags, Floats, Indices
from relcore.errors import Declined
from relcore.work import Work

TOO_LARGE = "its Markov chain is too large"
_TOO_STIFF = "its Markov chain is too large for rates so far apart"

# Up to these numbers of states, the dense algorithms are the faster ones.
SMALL_FOR_ELIMINATION = ContextVar("SMALL_FOR_ELIMINATION", default=300)
SMALL_FOR_SQUARING = ContextVar("SMALL_FOR_SQUARING", default=200)
# Above these, they take too long.
_MOST_FOR_ELIMINATION, _MOST_FOR_SQUARING = 1500, 1200
# A sparse algorithm gives up after this many multiplications or this many steps.
_MOST_STATIONARY_PRODUCTS, _MOST_STATIONARY_STEPS = 3_000_000_000, 20_000
_MOST_TRANSIENT_PRODUCTS, _MOST_TRANSIENT_STEPS = 8_000_000_000, 30_000
# The most entries of the [state, slow state] array of `_by_excursions`.
_MOST_CELLS = 10_000_000
# An iteration has converged when one step changes no probability by more than this, relatively.
_STATIONARY_TOLERANCE, _TRANSIENT_TOLERANCE = 1e-13, 1e-11
# A term of a series that is this much smaller than the sum is lost in rounding.
_ROUNDING = 1e-17
# Probabilities below these are close to underflow, so their relative error is not checked.
_NEGLIGIBLE_SHARE, _NEGLIGIBLE = 1e-280, 1e-290
# The probability that a step of the power method stays in its state.
_DAMPING = 0.2
# Uniformization tests for convergence once in this many steps.
_CHECK_EVERY = 16


@dataclass(frozen=True, eq=False)
class MarkovChain:
    """A chain that starts in state 0, as a list of transitions.

    Transition i leads from `sources[i]` to `targets[i]` at `rates[i]`. The same pair of states may
    be listed more than once.

    `absorption_rates` has each state's rate of leaving the chain for ever. `is_slow` marks the
    states that the chain is slow to leave; in a repaired system, those with no repair under way.
    Every state must lead to a slow one.
    """

    sources: Indices
    targets: Indices
    rates: Floats
    absorption_rates: Floats
    is_slow: Flags

    @property
    def size(self) -> int:
        return self.absorption_rates.size

    @property
    def exit_rates(self) -> Floats:
        """The total rate of leaving each state, with absorption."""
        return np.bincount(self.sources, self.rates, self.size) + self.absorption_rates

    def dense(self) -> Floats:
        """The rates as a dense matrix [source, target]."""
        flat = np.bincount(self.sources * self.size + self.targets, self.rates, self.size**2)
        return flat.astype(float, copy=False).reshape(self.size, self.size)

    def inflows(self) -> Any:
        """The rates as a sparse matrix [target, source]."""
        from scipy.sparse import csr_array

        return csr_array((self.rates, (self.targets, self.sources)), shape=(self.size, self.size))

    def restarted(self) -> "MarkovChain":
        """The chain that returns to state 0 wherever this one is absorbed."""
        if not self.absorption_rates.any():
            return self
        absorbed = np.flatnonzero(self.absorption_rates[1:]).astype(np.int32) + 1
        return MarkovChain(
            np.concatenate([self.sources, absorbed]),
            np.concatenate([self.targets, np.zeros_like(absorbed)]),
            np.concatenate([self.rates, self.absorption_rates[absorbed]]),
            np.zeros(self.size),
            self.is_slow,
        )


def stationary_distribution(chain: MarkovChain, work: Work) -> Floats:
    """The long-run share of the time in each state, if absorption restarts the chain."""
    chain = chain.restarted()
    if chain.size > SMALL_FOR_ELIMINATION.get():
        iterate = _by_power_method if chain.is_slow.sum() == 1 else _by_excursions
        if (shares := iterate(chain, work)) is not None:
            return shares
        if chain.size > _MOST_FOR_ELIMINATION:
            raise Declined(_TOO_STIFF)
    return _by_elimination(chain.dense(), np.ones(chain.size), work)


def _by_elimination(rates: Floats, weights: Floats, work: Work) -> Floats:
    """The elimination of Grassmann, Taksar and Heyman (GTH). It overwrites `rates`.

    States are removed one at a time, and the transitions into each are passed on to its successors.
    Back substitution then gives the shares. They are scaled so that `weights @ shares` is 1.

    The chain may have several closed classes. A state that has no successor left is kept, and
    represents its class. The initial distribution is passed on like the rates, so it ends as the
    probability of reaching each class.
    """
    size = len(rates)
    start, exit_rates = np.eye(1, size)[0], np.zeros(size)
    remaining, predecessors = np.ones(size, dtype=bool), {}
    for state in reversed(range(size)):
        work.check()
        remaining[state] = False
        successors = np.flatnonzero((rates[state] > 0) & remaining)
        if not successors.size:
            remaining[state] = True
            continue
        predecessors[state] = sources = np.flatnonzero((rates[:, state] > 0) & remaining)
        exit_rates[state] = rates[state, successors].sum()
        branching = rates[state, successors] / exit_rates[state]
        rates[sources[:, None], successors] += rates[sources, state, None] * branching
        start[successors] += start[state] * branching
    closed = np.flatnonzero(remaining)
    shares = np.zeros((size, closed.size))
    shares[closed, np.arange(closed.size)] = 1
    for state, sources in reversed(predecessors.items()):
        shares[state] = rates[sources, state] @ shares[sources] / exit_rates[state]
        # Rescale against overflow: with an overloaded crew, state 0 is by far the rarest.
        if shares[state].max() > 1e100:
            shares /= np.maximum(shares[state], 1)
    distribution: Floats = shares @ (start[closed] / (weights @ shares))
    return distribution


def _most_iterations(chain: MarkovChain, columns: int = 1) -> int:
    return min(_MOST_STATIONARY_PRODUCTS // (chain.rates.size * columns), _MOST_STATIONARY_STEPS)


def _by_power_method(chain: MarkovChain, work: Work) -> Floats | None:
    """The power method on the embedded jump chain. Returns None if it does not converge.

    In the jump chain a long stay in a state is one step like any other, so rates that are far apart
    do not slow it. The steps are damped because the jump chain can be periodic: the number of units
    down alternates between odd and even.
    """
    inflows, exit_rates = chain.inflows(), chain.exit_rates
    factors, shares = (1 - _DAMPING) / exit_rates, np.eye(1, chain.size)[0]
    for step in range(_most_iterations(chain)):
        work.check()
        previous, shares = shares, inflows @ shares * factors + _DAMPING * shares
        if (
            step % 8 == 0
            and (abs(shares - previous) <= _STATIONARY_TOLERANCE * shares + _NEGLIGIBLE_SHARE).all()
        ):
            return np.asarray(shares / shares.sum())
    return None


def _by_excursions(chain: MarkovChain, work: Work) -> Floats | None:
    """For a chain with several slow states, between which the power method moves too slowly.

    `times[i, j]` is the time spent in state i, for each unit of time in slow state j, before the
    chain reaches a slow state again. It is a series that converges quickly, because these
    excursions are short. The chain that is censored to the slow states is then solved by
    elimination. Returns None if it is too large, or if the series does not converge.
    """
    slow = np.flatnonzero(chain.is_slow)
    if slow.size > _MOST_FOR_ELIMINATION or slow.size * chain.size > _MOST_CELLS:
        return None
    inflows = chain.inflows()
    mean_stays = np.divide(1, chain.exit_rates, out=np.zeros(chain.size), where=~chain.is_slow)[
        :, None
    ]
    term = np.zeros((chain.size, slow.size))
    term[slow, np.arange(slow.size)] = 1
    times = term.copy()
    for _ in range(_most_iterations(chain, 2 * slow.size)):
        work.check()
        term = inflows @ term * mean_stays
        times += term
        if (term <= _STATIONARY_TOLERANCE * times + _NEGLIGIBLE_SHARE).all():
            censored = (inflows[slow] @ times).T.copy()
            return times @ _by_elimination(censored, times.sum(axis=0), work)
    return None


def transient(
    chain: MarkovChain, rewards: Floats, times: Floats, work: Work
) -> tuple[Floats, Floats]:
    """The expected rewards at each of `times`, and their integrals from 0, as [time, column].

    `rewards` is [state, column]. After absorption every reward is 0.
    """
    if not times.any() or not chain.exit_rates.any():
        return np.tile(rewards[0], (times.size, 1)), np.outer(times, rewards[0])
    if chain.size > SMALL_FOR_SQUARING.get():
        if (solution := _by_uniformization(chain, rewards, times, work)) is not None:
            return solution
        if chain.size > _MOST_FOR_SQUARING:
            raise Declined(_TOO_STIFF)
    return _by_squaring(chain, rewards, times, work)


def _by_squaring(
    chain: MarkovChain, rewards: Floats, times: Floats, work: Work
) -> tuple[Floats, Floats]:
    """Scaling and squaring of the matrix exponential, so that any time costs a few dozen products.

    Each time is written in binary, as a remainder below `step` and a sum of steps that double.
    `matrix` has the transition probabilities over the current step, and `step_rewards` the integral
    of the rewards over it from each state. One extra state, the last, is the absorbing one.
    """
    size, exit_rates = chain.size + 1, np.append(chain.exit_rates, 0)
    # The step is at most a quarter of the shortest mean stay. As a power of two, it divides the
    # times without rounding.
    step = 2.0 ** -math.ceil(math.log2(4 * exit_rates.max()))
    # This is the generator times `step`, with `shift` added to the diagonal so that no entry is
    # negative.
    shifted = np.zeros((size, size))
    shifted[:-1, :-1], shifted[:-1, -1] = chain.dense() * step, chain.absorption_rates * step
    shift = exit_rates.max() * step
    shifted[np.diag_indices(size)] = shift - exit_rates * step
    rewards = np.vstack([rewards, np.zeros(rewards.shape[1])])
    remainders = np.fmod(times, step)
    starts = np.tile(np.eye(1, size), (times.size, 1))
    distributions, occupation = _taylor_series(shifted, shift, starts, remainders / step, work)
    totals = occupation @ rewards * step
    matrix, occupation = _taylor_series(shifted, shift, np.eye(size), np.ones(size), work)
    step_rewards, remaining = occupation @ rewards * step, times - remainders
    while remaining.any():
        work.check()
        has_step = np.fmod(remaining, 2 * step) > 0
        totals[has_step] += distributions[has_step] @ step_rewards
        distributions[has_step] = distributions[has_step] @ matrix
        remaining[has_step] -= step
        step_rewards, matrix, step = step_rewards + matrix @ step_rewards, matrix @ matrix, 2 * step
        # The rows must sum to 1, and each squaring would double the error in that.
        matrix /= matrix.sum(axis=1, keepdims=True)
        matrix[matrix < _NEGLIGIBLE] = 0
    return distributions @ rewards, totals


def _taylor_series(
    shifted: Floats, shift: float, starts: Floats, lengths: Floats, work: Work
) -> tuple[Floats, Floats]:
    """The distributions `starts` (by row) after the fractions `lengths` of one step.

    For the generator Q over one step, exp(Q x) = exp(-shift x) exp(shifted x), and the Taylor
    series of the last factor has no negative term. Also returns the integrals of the distributions,
    with the step as the unit of time. Both series are summed until every entry has all its digits.
    """
    lengths = lengths[:, None]
    term, integral_term = starts, np.zeros_like(starts)
    distributions, integrals = starts.copy(), np.zeros_like(starts)
    matrix = shifted
    if len(shifted) > SMALL_FOR_SQUARING.get():
        from scipy.sparse import csc_array

        matrix = csc_array(shifted)
    for order in count(1):
        work.check()
        factor = lengths / order
        integral_term, term = (shift * integral_term + term) * factor, term @ matrix * factor
        distributions += term
        integrals += integral_term
        if order % 4 == 0 and not (
            (term > _ROUNDING * distributions + _NEGLIGIBLE).any()
            or (integral_term > _ROUNDING * integrals + _NEGLIGIBLE).any()
        ):
            break
    decay = np.exp(-shift * lengths)
    return distributions * decay, integrals * decay


def _by_uniformization(
    chain: MarkovChain, rewards: Floats, times: Floats, work: Work
) -> tuple[Floats, Floats] | None:
    """Uniformization. Returns None if it neither converges nor reaches the last time in its budget.

    The chain is treated as a discrete one whose steps come as a Poisson process. The reward at a
    time is the mean of `step_rewards` over the number of steps by then. Once the distribution keeps
    its shape, and only loses the share `loss` to absorption at each step, the later steps follow in
    closed form.
    """
    exit_rates = chain.exit_rates
    # The margin over the largest rate lets every state keep some probability, so that the discrete
    # chain is not periodic.
    uniform_rate = 1.05 * exit_rates.max()
    inflows, staying = chain.inflows() / uniform_rate, 1 - exit_rates / uniform_rate
    mean_steps, distribution = uniform_rate * times, np.eye(1, chain.size)[0]
    most_steps = min(
        _MOST_TRANSIENT_PRODUCTS // (chain.rates.size + rewards.size), _MOST_TRANSIENT_STEPS
    )
    step_rewards, needed = [], _poisson_limit(mean_steps.max())
    for step in range(1, most_steps):
        step_rewards.append(distribution @ rewards)
        previous, distribution = distribution, inflows @ distribution + staying * distribution
        if step >= needed or (step % _CHECK_EVERY == 0 and previous.sum() < _NEGLIGIBLE):
            return _poisson_sums(
                np.array([*step_rewards, 0 * step_rewards[0]]), 0.0, mean_steps, uniform_rate
            )
        if step % _CHECK_EVERY == 0:
            work.check()
            loss = float(previous @ chain.absorption_rates / previous.sum() / uniform_rate)
            if (
                abs(distribution - (1 - loss) * previous)
                <= _TRANSIENT_TOLERANCE * distribution + _NEGLIGIBLE
            ).all():
                return _poisson_sums(np.array(step_rewards), loss, mean_steps, uniform_rate)
    return None


def _poisson_limit(mean: float) -> float:
    """A count that a Poisson variable with this mean exceeds with a probability below 1e-30."""
    return mean + 12 * math.sqrt(mean) + 80


def _poisson_sums(
    step_rewards: Floats, loss: float, mean_steps: Floats, uniform_rate: float
) -> tuple[Floats, Floats]:
    """The rewards and their integrals, for Poisson numbers of steps with the means `mean_steps`.

    `step_rewards` is [step, column]. After its last row, each step multiplies it by 1 - `loss`. The
    integral weights step k by the probability of more than k steps.
    """
    from scipy.special import gammaln, pdtrc, xlogy

    last, log_kept = len(step_rewards) - 1, math.log1p(-loss)
    values, totals = np.empty((2, mean_steps.size, step_rewards.shape[1]))
    for row, mean in enumerate(mean_steps):
        if pdtrc(last, mean * (1 - loss)) == 1 and mean > 2 * last + 700:
            # The listed steps have all certainly been taken, so the Poisson sum is that of a
            # geometric sequence.
            exponent = -mean * loss - last * log_kept
            beyond = -math.expm1(exponent) / loss if loss else mean - last
            values[row] = step_rewards[-1] * math.exp(exponent)
            totals[row] = step_rewards[:-1].sum(axis=0) + step_rewards[-1] * beyond
            continue
        steps = np.arange(max(int(_poisson_limit(mean)), last + 1))
        weights = np.exp(xlogy(steps, mean) - mean - gammaln(steps + 1))
        weights /= weights.sum()
        later = np.append(np.cumsum(weights[:0:-1])[::-1], 0)
        kept = np.exp(log_kept * np.arange(steps.size - last))
        for sums, factors in ((values, weights), (totals, later)):
            sums[row] = (
                factors[:last] @ step_rewards[:-1] + factors[last:] @ kept * step_rewards[-1]
            )
    return values, totals / uniform_rate
