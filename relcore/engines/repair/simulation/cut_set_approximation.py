"""What a run has probably missed, from a rough estimate of the outages that it should see.

A run cannot tell from its own results that it has missed a rare long outage. So the kinds of outage
are estimated beforehand (see `outage_kinds`). The estimates have three uses: to decide whether a
biased run is needed, to raise upper bounds by what a run has probably missed, and to build the
importance function.
"""

import math
from dataclasses import replace
from functools import cached_property
from statistics import median_high
from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats
from relcore.engines.repair.simulation.biasing_plan import CUT_SET_SHARE, importance_function
from relcore.engines.repair.simulation.hazard_tables import hazard_at
from relcore.engines.repair.simulation.importance_function import (
    ImportanceFunction,
)
from relcore.engines.repair.simulation.model import SELDOM_RUNS, RunSettings, SimulationModel
from relcore.engines.repair.simulation.outage_kinds import OutageKinds, Outages
from relcore.work import Work

# A kind of outage counts as missed with the weight exp(-n / this), where n is the number of
# episodes of it, or of any larger kind, that the run should meet.
_EPISODES_TO_SEE = 4.0
# The same for n branches that begin while a short-lived unit runs among spares. Few of them lead to
# that unit's own failure.
_BRANCHES_TO_SEE = 1000.0
# The same for n branches that meet the planned stops which an outage needs.
_BRANCHES_DURING_STOPS = 20.0
# The start of a unit's life counts as missed, up to the age by which this many branches begin.
_BRANCHES_WHILE_YOUNG = 30


class MissedOutages(NamedTuple):
    """What a plain run has probably missed of the unavailability and of the outage frequency."""

    downtime: float
    frequency: float


def _missed(outages: Outages, trials: int) -> MissedOutages:
    """The planned outages that a run has seen do not make up for any unplanned ones."""

    def of(figure: Floats, among: Flags) -> float:
        figure, episodes = figure[among], np.maximum(outages.episodes[among], 1e-300)
        largest_first = np.argsort(-figure / episodes, kind="stable")
        seen = trials * np.cumsum(episodes[largest_first])
        return float(figure[largest_first] @ np.exp(-seen / _EPISODES_TO_SEE))

    planned, figures = outages.is_planned, (outages.downtime, outages.frequency)
    return MissedOutages(*(of(figure, planned) + of(figure, ~planned) for figure in figures))


class CutSetApproximation:
    """The outages of a run with these settings, over its whole length."""

    def __init__(self, model: SimulationModel, settings: RunSettings, work: Work) -> None:
        self.model, self.settings = model, settings
        self.kinds = OutageKinds(model, settings, work.quiet())

    @property
    def is_reliable(self) -> bool:
        """Whether the likeliest cut sets are known."""
        return self.kinds.cuts.is_ranked

    def missed(self, trials: int) -> MissedOutages:
        """What that many plain trials have probably missed."""
        return self._for_all_cuts(_missed(self.kinds.outages, trials))

    @property
    def unplanned_downtime(self) -> float:
        """About the share of the time for which failures have the system down."""
        outages = self.kinds.outages
        return self._for_all_cuts(_missed(outages.where(~outages.is_planned), 0)).downtime

    def missed_of_planned(self, trials: int) -> float:
        """What they have missed of the planned downtime. With no trials, that is all of it."""
        outages = self.kinds.outages
        return self._for_all_cuts(_missed(outages.where(outages.is_planned), trials)).downtime

    def missed_with_part(
        self, trials: int, part: int
    ) -> tuple[MissedOutages, MissedOutages, MissedOutages]:
        """Like `missed`, for three things that the importance of `part` depends on.

        They are the outages whose cut sets hold the part, those whose cut sets do not, and the
        states in which the part is critical.
        """
        has_part = (self.kinds.members == part).any(axis=1)
        if not has_part.any():
            return MissedOutages(0.0, 0.0), self.missed(trials), MissedOutages(0.0, 0.0)
        others = np.where(
            self.kinds.members[has_part] == part,
            self.kinds.parts.size,
            self.kinds.members[has_part],
        )
        kinds = (
            self.kinds.outages.where(has_part[self.kinds.outages.cut]),
            self.kinds.outages.where(~has_part[self.kinds.outages.cut]),
        )
        with_it, without, critical = (
            self._for_all_cuts(_missed(outages, trials))
            for outages in (*kinds, self.kinds.outages_of(others))
        )
        return with_it, without, critical

    def missed_by_biasing(self, branches: int) -> float:
        """What a biased run with that many branches has probably missed, relative to what it found.

        A branch begins at a random moment, so it can miss brief states that have a high hazard
        rate. These are the time in which a short-lived unit runs among spares, and the early life
        of a unit whose hazard rate falls. It can also miss the cut sets that are not listed, and
        the outages that need planned stops.
        """
        if not self.kinds.members.size:
            return 0.0
        model, first, running_share = (
            self.model,
            self.kinds.parts["first"],
            self.model.running_shares,
        )
        # A system that starts new runs on its own units for as long as they last.
        own_life = model.mean_lives[first]
        is_shortest = (running_share < 1) & (
            own_life == np.minimum.reduceat(model.mean_lives, first)
        )
        running_share = np.maximum(
            running_share, np.where(is_shortest, own_life, 0) / (self.kinds.horizon or 1)
        )
        missed_share = np.exp(-branches * running_share / _BRANCHES_TO_SEE) * (
            running_share < SELDOM_RUNS
        )
        missed_share += self._missed_before_hand_back(branches)
        young = _BRANCHES_WHILE_YOUNG / branches
        for unit in np.flatnonzero(self.kinds.units["can_be_forced"] * self.settings.is_long_run):
            age = young * model.mean_lives[unit]
            hazard = hazard_at(model.rules.tables, self.kinds.units["life"][unit], age)
            missed_share[self.kinds.units["part"][unit]] += hazard if hazard > 2 * young else 0.0
        of_cuts = np.append(1 + np.minimum(missed_share, 1), 1)[self.kinds.members].prod(axis=1) - 1
        missed = float(self.kinds.shares @ of_cuts) + self._missed_unlisted(branches)
        return missed + self.missed_during_stops(branches)

    def _missed_before_hand_back(self, branches: int) -> Floats:
        """For each part, the share of its outages that follow a brief run of a spare.

        In them the spare has failed while it ran, and is still down at the next call on it.
        """
        model, kinds, first = self.model, self.kinds, self.kinds.parts["first"]
        hands_back = model.rules.policies["hands_back"][first] > 0
        repairs = np.maximum.reduceat(model.repair_times + model.delays, first)
        again = np.minimum(model.call_rates * np.minimum(repairs, kinds.horizon), 1)
        unseen = np.exp(-branches * model.replaced_shares / _BRANCHES_TO_SEE)
        return np.where(hands_back, again * unseen, 0.0)

    def missed_during_stops(self, branches: int) -> float:
        """The part of `missed_by_biasing` that is missed because no stop is forced."""
        outages = self.kinds.outages.where(~self.kinds.outages.is_planned)
        meetings = branches * self.kinds.shares[outages.cut] * outages.reach
        unseen = np.exp(-meetings / _BRANCHES_DURING_STOPS) * (outages.reach < 1)
        return max(
            float(figure @ unseen) / max(float(figure @ (1 - unseen)), 1e-300)
            for figure in (outages.downtime, outages.frequency)
        )

    def _missed_unlisted(self, branches: int) -> float:
        """What the branches have probably missed of the cut sets that are not listed.

        Only failures that are chosen without regard to the cut sets reach those. They are taken to
        be like the listed ones in size and probability, and their parts may fail in any order.
        """
        cuts, share = self.kinds.cuts.cuts, max(self.kinds.cuts.share, 1e-300)
        if not self.kinds.cuts.is_share_known:
            return 0.0
        unlisted, unguided = 1 / self.kinds.cuts.least_share - 1, 1 - CUT_SET_SHARE * share
        choices = np.arange(1, median_high(map(len, cuts)) + 1) * unguided / self.kinds.units.size
        found = branches * min(unlisted * len(cuts) * float(choices.prod()), 1.0)
        return unlisted * math.exp(-found / _EPISODES_TO_SEE)

    def _for_all_cuts(self, missed: MissedOutages) -> MissedOutages:
        """Add the unlisted cut sets, which are taken to be missed as often as the listed ones."""
        share = max(self.kinds.cuts.share, 1e-300)
        return MissedOutages(
            min(missed.downtime / share, 1.0), missed.frequency / self.kinds.cuts.least_share
        )

    def with_biasing(self, settings: RunSettings) -> RunSettings:
        """`settings` with the importance function. They may cover only some of these times."""
        return replace(settings, biasing=self._importance_function)

    @cached_property
    def _importance_function(self) -> ImportanceFunction:
        return importance_function(self.kinds)
