"""The throughput from weighted trials, whether they are states or histories with repair."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.contract import FlowFigures
from relcore.numerics.confidence_intervals import unseen_trials
from relcore.numerics.interval_arithmetic import clipped, complement
from relcore.numerics.power_sums import PowerSums
from relcore.results.estimate import Estimate
from relcore.structure.flow.flow_graph import FlowGraph
from relcore.structure.flow.max_flow import capacity_network

TrialKind = Literal["states", "tilted states", "histories"]


def _by_column(count: int, trials: Ints, columns: Ints, values: Floats, size: int) -> PowerSums:
    """The sums of a matrix [trial, column] that is given by entries, which add up in each cell."""
    cells, places = np.unique(columns * count + trials, return_inverse=True)
    sums = np.bincount(places, values, cells.size)
    powers = [np.bincount(cells // count, sums**power, size) for power in (1, 2, 3)]
    return PowerSums(count, np.array([*powers, np.zeros(size)]))


@dataclass(frozen=True)
class FlowSums:
    """Sums over trials. Amounts are in steps, counted down from the flow with every part working.

    `by_amount` has the probability of losing each of the `amounts`, which are positive and sorted.
    `any_loss` is the probability of them all, `loss` the mean loss, and `by_part` each part's
    Shapley value of that.
    """

    amounts: Ints
    by_amount: PowerSums
    any_loss: PowerSums
    loss: PowerSums
    by_part: PowerSums

    @classmethod
    def of(cls, trials: Ints, lost: Ints, weights: Floats, by_part: Floats) -> "FlowSums":
        """From states that lose flow, each with its trial and weight, and from by_part[trial]."""
        count, (amounts, columns) = len(by_part), np.unique(lost, return_inverse=True)
        return cls(
            amounts,
            _by_column(count, trials, columns, weights, amounts.size),
            PowerSums.of(np.bincount(trials, weights, count).astype(float)),
            PowerSums.of(np.bincount(trials, weights * lost, count).astype(float)),
            PowerSums.of(by_part),
        )

    def __add__(self, other: "FlowSums") -> "FlowSums":
        amounts = np.union1d(self.amounts, other.amounts)
        powers = np.zeros((len(self.by_amount.powers), amounts.size))
        for sums in (self, other):
            powers[:, amounts.searchsorted(sums.amounts)] += sums.by_amount.powers
        any_loss = self.any_loss + other.any_loss
        by_amount = PowerSums(any_loss.count, powers)
        return FlowSums(
            amounts, by_amount, any_loss, self.loss + other.loss, self.by_part + other.by_part
        )

    def figures(
        self,
        flow: FlowGraph,
        names: Sequence[str] | None,
        any_loss: Estimate,
        confidence: float,
        trials: TrialKind,
    ) -> FlowFigures:
        """The figures, with the losses of the parts if they have `names`.

        `any_loss` is the caller's estimate of that figure. Whatever its upper bound allows for
        losses that the trials missed is allowed for in the other figures too. Only "tilted states"
        are sure to meet the rare large losses.
        """
        full_flow, demand, seen = capacity_network(flow).full_flow, flow.total, self.any_loss
        counted = trials == "states"
        missed = 0.0 if counted else max(any_loss.high - seen.estimate(confidence).high, 0.0)
        # Any figure may lack a few trials that are like the usual ones that lose flow. If no trial
        # does, those may lose everything.
        unseen, typical = any_loss.high, float(full_flow)
        if seen.effective_size:
            unseen = unseen_trials(confidence) * seen.mean / seen.effective_size
            typical = self.loss.mean / seen.mean

        def mean(sums: PowerSums, allowance: float, added: float, most: float) -> Estimate:
            estimate = sums.estimate(confidence, missed=0, most=most)
            high = max(estimate.high, estimate.value + allowance) + added
            return replace(estimate, high=min(high, most))

        def share_of_demand(steps: Estimate, offset: int = 0) -> Estimate:
            return Estimate(*((offset + x) / demand for x in (steps.value, steps.low, steps.high)))

        def mean_loss(sums: PowerSums, offset: int = 0) -> Estimate:
            size = typical if trials == "tilted states" else full_flow
            return share_of_demand(mean(sums, unseen * size, missed * typical, full_flow), offset)

        chances = (
            self.by_amount[at].share(confidence)
            if counted
            else mean(self.by_amount[at], unseen, missed, 1)
            for at in range(self.amounts.size)
        )
        flows = flow.amount((full_flow - np.append(0, self.amounts)).astype(float)).tolist()
        lost = mean_loss(self.loss, demand - full_flow)
        delivered = complement(lost)
        if counted and lost.value > 0.5:
            delivered = share_of_demand(self._delivered(full_flow, confidence))
            lost = complement(delivered)
        shortfall = any_loss if full_flow == demand else Estimate.exactly(1)
        losses = {name: mean_loss(self.by_part[part]) for part, name in enumerate(names or ())}
        levels = zip(flows, (complement(any_loss), *chances), strict=True)
        return FlowFigures(
            levels=tuple(level for level in levels if level[1].high),
            shortfall=shortfall,
            demand_met=complement(shortfall),
            lost_share=clipped(lost, most=1),
            delivered_share=delivered,
            best_flow=flow.amount(float(full_flow)),
            losses=None if names is None else losses,
        )

    def _delivered(self, full_flow: int, confidence: float) -> Estimate:
        """The mean flow in counted trials, with an interval that holds if few deliver any."""
        counts = self.by_amount.powers[0]
        counts = np.append(self.any_loss.count - counts.sum(), counts)
        flows = (full_flow - np.append(0, self.amounts)).astype(float)
        powers = np.array([counts @ flows, counts @ flows**2, counts @ flows**3, 0])
        return PowerSums(self.any_loss.count, powers).estimate(confidence, full_flow, full_flow)
