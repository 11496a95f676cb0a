"""The likely ways in which a network loses flow, and the mixture that samples them.

Flow is lost exactly when some cut of the network has lost more capacity than its reserve. Such a
*bottleneck* stands for all its minimal cut sets, which may be millions, as among the units of a
generating system. The likely bottlenecks are found by failing the parts in random orders.

The search goes on until the bottlenecks that were found only once have little probability. That
probability also estimates what was not found at all (Good and Turing), and widens the intervals.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse, special

from relcore.arrays import Floats, Ints
from relcore.engines.monte_carlo.tilting import (
    TiltMixture,
    Tilts,
    log_odds_of,
    rows_of,
    with_entries,
)
from relcore.numerics.random_streams import Keys, fill_uniform, stream_keys
from relcore.structure.flow.flow_graph import FlowGraph
from relcore.structure.flow.max_flow import capacity_network
from relcore.structure.flow.sampled_states import sampled_cuts, stepwise_losses
from relcore.work import Chunks, Work

# A part's rate of failure in a random order is its true one to one of these powers. A low power
# finds the small cut sets of reliable parts, and a high one the large cut sets of unreliable parts.
_POWERS = np.array([0, 0.25, 0.5, 1])
_FIRST_ORDERS, _MOST_ORDERS, _MOST_STEPS = 2048, 16_384, 300_000_000
_CELLS_IN_CHUNK = 1 << 15
_MOST_UNSEEN = 0.005
_TRIALS_FOR_A_CONDITION = 48
# A cut set gets a tilt of its own if its weight would be this many times the probability of a loss.
_LARGE_WEIGHT = 20
# Further tilts aim at losses of these shares of the flow, in the likeliest bottlenecks.
_DEPTHS, _DEEPENED = (1 / 32, 1 / 8, 1 / 3, 1), 64
# The shares of the trials that go by the probability of a loss, by the mean loss, evenly to every
# bottleneck, and to the tilts that do not rely on the search.
_BY_CHANCE, _BY_LOSS, _EVENLY, _DEFENSIVE = 0.55, 0.2, 0.05, 0.2


@dataclass(frozen=True)
class _Conditions:
    """Flow is lost if the failed parts' `weights[condition]` exceed the condition's reserve."""

    weights: sparse.csr_array
    reserves: Floats

    def __getitem__(self, rows: Ints) -> "_Conditions":
        return _Conditions(self.weights[rows], self.reserves[rows])

    def __add__(self, other: "_Conditions") -> "_Conditions":
        weights = sparse.vstack([self.weights, other.weights], format="csr")
        return _Conditions(weights, np.append(self.reserves, other.reserves))

    def distinct(self) -> tuple["_Conditions", Ints]:
        """Each different condition once, and how often it occurs."""
        factors = np.sqrt(np.arange(2, self.weights.shape[1] + 2)) % 1 + 1
        marks = self.weights @ factors + 1j * self.reserves
        _, rows, counts = np.unique(marks, return_index=True, return_counts=True)
        return self[rows], counts


@dataclass(frozen=True)
class _Found:
    """A minimal cut set and a bottleneck from each order that loses flow, and the work done."""

    cut_sets: _Conditions
    bottlenecks: _Conditions
    steps: int

    def __add__(self, other: "_Found") -> "_Found":
        return _Found(
            self.cut_sets + other.cut_sets,
            self.bottlenecks + other.bottlenecks,
            self.steps + other.steps,
        )


def _losses_by_bank(flow: FlowGraph) -> sparse.csr_array:
    """[bank, part]: the capacity that the bank loses when the part fails."""
    entries = [
        (number, part, bank.capacity * (len(bank.units) if part in bank.causes else 1))
        for number, bank in enumerate(flow.banks)
        for part in bank.parts
    ]
    banks, parts, losses = np.array(entries, np.int64).reshape(-1, 3).T
    shape = len(flow.banks), flow.part_count
    return sparse.csr_array((losses.astype(float), (banks, parts)), shape=shape)


def _search(
    flow: FlowGraph, by_bank: sparse.csr_array, keys: Keys, q: Floats, orders: range
) -> _Found:
    fallible = np.flatnonzero(q > 0)
    draws = np.empty((fallible.size, len(orders)))
    fill_uniform(keys[fallible], orders.start, draws)
    slowness = q[fallible] ** -_POWERS[:, None]
    times = np.multiply(draws.T, slowness[np.array(orders) % _POWERS.size], order="C")
    unlikeliest_first = fallible[np.argsort(q[fallible], kind="stable")]
    cuts, steps = sampled_cuts(
        capacity_network(flow), fallible[times.argsort(axis=1)], unlikeliest_first
    )
    members, lost, banks = (column[cuts.lost > 0] for column in cuts)
    cut_sets, weights = sparse.csr_array(members, dtype=float), sparse.csr_array(banks) @ by_bank
    weights = sparse.csr_array(weights.multiply(q > 0))
    weights.eliminate_zeros()
    reserves = np.maximum(weights.multiply(cut_sets).sum(axis=1) - lost, 0)
    return _Found(
        _Conditions(cut_sets, members.sum(axis=1) - 1.0), _Conditions(weights, reserves), steps
    )


class Bottlenecks:
    """The result of the search, for parts with these `log_odds` of failure.

    `cut_sets` are the minimal cut sets that it met. `chances` has roughly the probability of each
    of its conditions, and `unseen` roughly that of the losses which no tilt aims at.
    """

    def __init__(
        self, flow: FlowGraph, found: _Found, log_odds: Floats, draws: Floats, work: Work
    ) -> None:
        self._flow, self._log_odds, self._draws = flow, log_odds, draws
        cut_sets, counts = found.cut_sets.distinct()
        self.cut_sets = cut_sets.weights
        bottlenecks, _ = found.bottlenecks.distinct()
        tilts, chances = self._aimed_at(bottlenecks)
        # Many bottlenecks differ only a little. Each cut set counts for the likeliest one that it
        # overloads, and the others are dropped.
        ranked = np.argsort(-chances, kind="stable")
        sums = cut_sets.weights @ bottlenecks.weights[ranked].T
        is_overloaded = sums.data > bottlenecks.reserves[ranked][sums.indices]
        likeliest = np.full(counts.size, ranked.size)
        np.minimum.at(likeliest, rows_of(sums)[is_overloaded], sums.indices[is_overloaded])
        times_found = np.bincount(likeliest, counts, ranked.size + 1)[:-1]
        kept, times_found = ranked[times_found > 0], times_found[times_found > 0]
        self._bottlenecks, tilts = bottlenecks[kept], tilts[kept]
        chances = self._confirmed_chances(self._bottlenecks, tilts, work)
        # A tilt favours the large parts of a bottleneck, so it can miss a cut set with a small one.
        weights = TiltMixture(tilts, _shares(chances)).weights(cut_sets.weights)
        missed = np.flatnonzero(weights > _LARGE_WEIGHT * chances.sum())
        own_tilts, own_chances = self._aimed_at(cut_sets[missed])
        self._tilts, self.chances = tilts + own_tilts, np.append(chances, own_chances)
        self.unseen = float(self.chances[np.append(times_found, counts[missed]) == 1].sum())

    def _aimed_at(self, conditions: _Conditions, depth: float = 1) -> tuple[Tilts, Floats]:
        """The tilts towards a loss of `depth` or more, and roughly the probabilities of that."""
        weights, thresholds = conditions.weights, conditions.reserves + depth
        tilts = Tilts.towards(weights, thresholds, self._log_odds)
        return tilts, tilts.own_trials(weights, thresholds, self._draws)[1].mean(axis=1)

    def _confirmed_chances(self, conditions: _Conditions, tilts: Tilts, work: Work) -> Floats:
        """The probability that each condition holds and that flow is really lost.

        A sum of weights can overstate the loss, as when two modes of one unit have both failed.
        """
        flow, weights = self._flow, conditions.weights
        failed, ratios = tilts.own_trials(weights, conditions.reserves + 1, self._draws)
        is_doubtful = np.zeros(flow.part_count)
        for bank in flow.banks:
            if bank.needed > 1 or len(bank.parts) > len(bank.units) or flow.bypasses:
                is_doubtful[list(bank.parts)] = 1
        for row in np.flatnonzero(weights @ is_doubtful):
            work.check()
            entries = slice(weights.indptr[row], weights.indptr[row + 1])
            draws, places = np.divmod(
                np.flatnonzero(failed[entries].T), entries.stop - entries.start
            )
            parts = weights.indices[entries][places].astype(np.int64)
            losses = stepwise_losses(capacity_network(flow), draws, parts)
            ratios[row] *= np.bincount(draws, losses, ratios.shape[1]) > 0
        return np.mean(ratios, axis=1)

    def ending_rate(self, repair_rates: Floats) -> float:
        """Roughly how often a loss ends, if each part that is down is restored at its rate.

        The parts that can end it are taken to be those that a tilt adds to the failed ones.
        """
        q = special.expit(self._log_odds)
        raised = with_entries(
            self._tilts.chances, self._tilts.chances.data - q[self._tilts.shifts.indices]
        )
        return float(self.chances @ (raised @ repair_rates))

    @cached_property
    def mixture(self) -> TiltMixture:
        """Its first tilt changes nothing, which bounds every weight."""
        tilts, losses = self._tilts, self.chances
        likeliest = self._bottlenecks[np.arange(min(_DEEPENED, self._bottlenecks.reserves.size))]
        full_flow = capacity_network(self._flow).full_flow
        depths = sorted({max(round(share * full_flow), 1) for share in _DEPTHS})
        losses = losses * depths[0] / 2
        for depth in depths:
            deeper, chances = self._aimed_at(likeliest, depth)
            tilts, losses = (
                tilts + deeper[chances > 0],
                np.append(losses, depth * chances[chances > 0]),
            )
        shares = _BY_LOSS * _shares(losses)
        shares[: self.chances.size] += _BY_CHANCE * _shares(self.chances)
        shares[: self._bottlenecks.reserves.size] += _EVENLY * _shares(
            np.ones_like(self._bottlenecks.reserves)
        )
        defensive = _defensive_tilts(self._log_odds)
        count = defensive.shifts.shape[0]
        shares = np.append(np.full(count, _DEFENSIVE / count), shares)
        return TiltMixture(defensive + tilts, _shares(shares))


def _shares(amounts: Floats) -> Floats:
    return amounts / (amounts.sum() or 1)


def _defensive_tilts(log_odds: Floats) -> Tilts:
    """No tilt; two more failures, of any parts alike; and a few more, by the parts' own odds."""
    q = special.expit(log_odds)
    is_fallible = (q > 1e-300).astype(float)
    alike = np.maximum(special.logit(min(2 / max(is_fallible.sum(), 1), 0.5)) - log_odds, 0)
    unaimed = Tilts(log_odds, sparse.csr_array(np.array([0 * alike, alike * is_fallible])))
    failures = q.sum() + np.sqrt(q.sum() + 1) * np.array([1.5, 3])
    return unaimed + Tilts.towards(sparse.csr_array([is_fallible] * 2), failures, log_odds)


def find_bottlenecks(flow: FlowGraph, p: Floats, q: Floats, seed: int, work: Work) -> Bottlenecks:
    """Search among parts that work with the probabilities `p`, and are down with `q`."""
    log_odds = log_odds_of(p, q)
    keys = stream_keys(seed, (f"order {part}" for part in range(q.size)))
    draws = np.empty((q.size, _TRIALS_FOR_A_CONDITION))
    fill_uniform(keys, _MOST_ORDERS, draws)
    search = partial(_search, flow, _losses_by_bank(flow), keys, q)
    size = max(_CELLS_IN_CHUNK // (q.size + len(flow.banks)), _POWERS.size)
    found = search(range(done := min(size, 64)))
    goal = _FIRST_ORDERS
    while True:
        most = min(_MOST_ORDERS, _MOST_STEPS * done // found.steps)
        chunks = [
            range(done + c.start, done + c.stop) for c in Chunks(min(goal, most) - done, size)
        ]
        found = sum(work.map(search, chunks, "Finding the bottlenecks"), found)
        bottlenecks = Bottlenecks(flow, found, log_odds, draws, work)
        if goal >= most or bottlenecks.unseen <= _MOST_UNSEEN * bottlenecks.chances.sum():
            return bottlenecks
        done, goal = goal, 4 * goal
