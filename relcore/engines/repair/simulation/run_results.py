"""The results of a plain run and, where needed, a biased one; and the choice between them.

A biased run is made if the plain run saw few outages, or if `cut_set_approximation` says that it
has probably missed some. Each figure then comes from the run with the smaller relative variance,
with an upper bound that allows for what that run may have missed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from relcore.engines.contract import Request
from relcore.engines.repair.simulation import runs
from relcore.engines.repair.simulation.accumulators import (
    DOWN,
    DOWNTIME,
    FIRST_OUTAGES,
    HIDDEN_OUTAGES,
    OUTAGES,
    PLANNED_DOWNTIME,
    PLANNED_OUTAGES,
    UNPLANNED_DOWNTIME,
)
from relcore.engines.repair.simulation.cut_set_approximation import (
    CutSetApproximation,
    MissedOutages,
)
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.engines.repair.simulation.runs import RunTotals
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import clipped, independent_total
from relcore.numerics.power_sums import PowerSums
from relcore.results.estimate import Estimate

# The sizes here are effective sample sizes.
# A plain run is enough if it has this size, or this share of its trials.
_ENOUGH_SIZE, _ENOUGH_SHARE = 400, 0.1
# It must also have probably missed less than this share of what it found.
_MOST_MISSED = 0.005
# Below this size, a run says little about a figure.
_SMALL_SIZE = 10
# The weights of a biased run are skewed. Its upper bound is trusted from this size on, or from this
# share of its trials.
_TRUSTED_SIZE, _TRUSTED_SHARE = 50, 0.25
# Below that, the bound is this many times the larger of its own and of the cut sets' estimate.
_CAUTION = 10
# If the stops allow no biased run and no trial saw any unplanned downtime, its bound is this many
# times the cut sets' estimate.
_CAUTION_IF_UNSEEN = 100
# The hidden failures get a biased run of their own if the one that was made would need this many
# times its trials for them.
_MOST_SHORTFALL = 2


@dataclass(frozen=True)
class BiasedRun:
    """The totals of a biased run, and what it has probably `missed` relative to what it found.

    `missed_during_stops` is the part of that which needs planned stops.
    """

    totals: RunTotals
    missed: float
    missed_during_stops: float

    @classmethod
    def make(
        cls,
        approximation: CutSetApproximation,
        settings: RunSettings,
        request: Request,
        steps: float,
        aim: runs.Aim | None = None,
    ) -> "BiasedRun | None":
        """A run of at most about that many `steps`, or None if it cannot be made.

        Its branches may be too long, or the model's stops may not allow it.
        """
        if not approximation.kinds.stops.allows_biasing(settings):
            return None
        model, biased = approximation.model, approximation.with_biasing(settings)
        aim = aim or runs.Aim.usual(model, settings, request)
        if (totals := runs.run_biased(model, biased, request, steps, aim)) is None:
            return None
        missed = approximation.missed_by_biasing(totals.branches)
        return cls(totals, missed, approximation.missed_during_stops(totals.branches))

    def estimate(self, weighted: PowerSums, confidence: float, most: float = math.inf) -> Estimate:
        """The mean of one of its figures, with an upper bound that allows for what it missed."""
        estimate = weighted.estimate(confidence, most=most)
        return replace(estimate, high=min(estimate.high * (1 + self.missed), most))


@dataclass(frozen=True)
class RunResults:
    """The totals of the plain run with these `settings`, and of the biased run if there is one."""

    settings: RunSettings
    approximation: CutSetApproximation
    plain: RunTotals
    biased: BiasedRun | None
    confidence: float

    @classmethod
    def gather(
        cls, model: SimulationModel, settings: RunSettings, request: Request
    ) -> "RunResults":
        """Make the plain run, and a biased one if that is not enough."""
        plain = runs.run_plain(model, settings, request)
        approximation = CutSetApproximation(model, settings, request.work)
        results = cls(settings, approximation, plain, None, request.confidence)
        return (
            results if results.is_enough else results.with_biased_run(request, runs.budget(request))
        )

    def with_biased_run(self, request: Request, steps: float) -> "RunResults":
        return replace(
            self, biased=BiasedRun.make(self.approximation, self.settings, request, steps)
        )

    def for_hidden_failures(self, request: Request, steps: float) -> "RunResults":
        """These results, with a biased run that aims at the hidden failures if they need one.

        They may begin only a small share of the outages, and yet decide a safety function's PFH.
        """
        model = self.approximation.model
        if model.is_tested.all() or not self.settings.times[-1]:
            return self
        settings = replace(self.settings, hidden=True)
        approximation = CutSetApproximation(model, settings, request.work)
        results = replace(self, settings=settings, approximation=approximation)
        aim = runs.Aim.usual(model, settings, request)
        if results.is_enough or (
            self.biased and aim.shortfall(self.biased.totals) < _MOST_SHORTFALL
        ):
            return results
        return results.with_biased_run(request, steps)

    @property
    def is_enough(self) -> bool:
        """Whether the plain run needs no biased one. The parts' importance always needs one."""
        if self.settings.importance or not self.approximation.is_reliable:
            return False
        enough = min(_ENOUGH_SIZE, _ENOUGH_SHARE * self.plain.trials)

        def has_seen(figure: int, missed: float, *, may_be_none: bool = False) -> bool:
            sums = self.plain.figures[figure, -1]
            is_large = sums.effective_size >= enough or (may_be_none and not sums.effective_size)
            return is_large and missed <= _MOST_MISSED * sums.mean

        missed_outages = self.missed.frequency * float(self.settings.times[-1])
        if self.settings.at_point:
            return has_seen(DOWN, self.missed.downtime)
        if self.settings.hidden:
            return has_seen(HIDDEN_OUTAGES, missed_outages)
        # A system that stays down has downtime, but no outage begins.
        downtime, outages = runs.main_figures(self.approximation.model)
        return has_seen(downtime, self.missed.downtime) and has_seen(
            outages, missed_outages, may_be_none=True
        )

    @cached_property
    def missed(self) -> MissedOutages:
        """What the plain run has probably missed."""
        return self.approximation.missed(self.plain.trials)

    def downtime(self, place: int = 0) -> tuple[Estimate, RunTotals]:
        """The share of the time down from 0 to the time at `place`, and the run that gave it."""
        missed = self.missed.downtime
        if not self.approximation.model.rules.has_stops:
            return self.best(lambda t: t.figures[DOWNTIME, place], most=1, missed=missed)
        planned, (unplanned, source) = self._planned_downtime(place), self._unplanned(place)
        if source is self.plain and planned.value:
            only_plain = replace(self, biased=None)
            return only_plain.best(lambda t: t.figures[DOWNTIME, place], most=1, missed=missed)
        both = clipped(independent_total([planned, unplanned]), most=1)
        return both, self.plain if planned.value > unplanned.value else source

    def outages(
        self, place: int = 0, prefer: RunTotals | None = None
    ) -> tuple[Estimate, RunTotals]:
        """The number of outages from 0 to the time at `place`, and the run that gave it."""
        missed = self.missed.frequency * float(self.settings.times[place])
        return self.best(lambda t: t.figures[OUTAGES, place], missed=missed, prefer=prefer)

    def planned_and_unplanned(self, place: int = 0) -> tuple[Estimate, Estimate]:
        """The two terms of `downtime`, in a model with stops."""
        most = self.downtime(place)[0].high
        planned, (unplanned, _) = self._planned_downtime(place), self._unplanned(place)
        return clipped(planned, most=most), clipped(unplanned, most=most)

    def _unplanned(self, place: int) -> tuple[Estimate, RunTotals]:
        approximation, missed = self.approximation, self.missed.downtime
        unplanned, source = self.best(
            lambda t: t.figures[UNPLANNED_DOWNTIME, place], most=1, missed=missed
        )
        can_bias = approximation.kinds.stops.allows_biasing(self.settings)
        if not (unplanned.value or can_bias) and approximation.is_reliable:
            most = _CAUTION_IF_UNSEEN * approximation.unplanned_downtime
            unplanned = clipped(unplanned, most=most or 1)
        return unplanned, source

    def _planned_downtime(self, place: int) -> Estimate:
        """Branches force no stops, so this always comes from the plain run.

        If no trial saw any, the usual bound would hide a much smaller unplanned downtime in their
        sum. So the bound is then a multiple of the estimate from the cut sets.
        """
        approximation = self.approximation
        if not (self._has_stopped_by(place) and approximation.kinds.stops.may_cause_downtime):
            return Estimate.exactly(0)
        planned = self.plain.figures[PLANNED_DOWNTIME, place].estimate(self.confidence, most=1)
        missed = approximation.missed_of_planned(self.plain.trials)
        if not planned.value and approximation.is_reliable:
            whole = approximation.missed_of_planned(0)
            planned = clipped(planned, most=_CAUTION * whole or 1)
        return replace(planned, high=min(planned.high + missed, 1))

    def planned_outages(self, place: int, of_all: tuple[Estimate, RunTotals]) -> Estimate:
        """The number of those outages that begin as a stop begins. `of_all` is `outages`."""
        if not self._has_stopped_by(place):
            return Estimate.exactly(0)
        return self._some_outages(PLANNED_OUTAGES, place, of_all)

    def _has_stopped_by(self, place: int) -> bool:
        """Whether a stop that takes time can have begun by the time at `place`."""
        time = math.inf if self.settings.is_long_run else self.settings.times[place]
        model = self.approximation.model
        return bool(model.rules.policies["stop_duration"][model.first_stops <= time].any())

    def hidden_outages(self, place: int, of_all: tuple[Estimate, RunTotals]) -> Estimate:
        """The number of those outages that begin with a hidden failure. `of_all` is `outages`."""
        return self._some_outages(HIDDEN_OUTAGES, place, of_all)

    def _some_outages(
        self, figure: int, place: int, of_all: tuple[Estimate, RunTotals]
    ) -> Estimate:
        (outages, source), time = of_all, float(self.settings.times[place])
        some, _ = self.best(
            lambda t: t.figures[figure, place],
            missed=self.missed.frequency * time,
            prefer=source,
        )
        # The two may come from different runs, and a part cannot exceed the whole.
        value = min(some.value, outages.value)
        return Estimate(value, min(some.low, value), min(some.high, outages.high))

    def best(
        self,
        figure: Callable[[RunTotals], PowerSums],
        *,
        most: float = math.inf,
        counted: bool = False,
        missed: float = 0.0,
        prefer: RunTotals | None = None,
    ) -> tuple[Estimate, RunTotals]:
        """The mean of a figure, from the run that estimates it better, and that run.

        Parameters
        ----------
        figure
            Selects the figure's sums from a run's totals.
        most
            The largest value that is possible.
        counted
            The figure is 0 or 1 in each plain trial. Its bounds then hold whatever was missed.
        missed
            What the plain run has probably missed of it, which raises that run's upper bound.
        prefer
            This run is chosen unless the other has a quarter of its relative variance.
        """
        sums, confidence = figure(self.plain), self.confidence
        plain = sums.share(confidence) if counted else sums.estimate(confidence, most=most)
        plain = replace(plain, high=min(plain.high + missed * (not counted), most))
        if self.biased is None:
            return plain, self.plain
        biased = self.biased.totals
        weighted = figure(biased)
        if not weighted.effective_size or (
            sums.effective_size and weighted.effective_size < _SMALL_SIZE
        ):
            return plain, self.plain
        from_biased = self.biased.estimate(weighted, confidence, most)
        if missed and self.approximation.model.graph.flow:
            # With a demand the listed cut sets may explain almost nothing, and yet the branches
            # find the others. An allowance relative to what they found is then far too large.
            high = weighted.estimate(confidence, most=most).high + _CAUTION * missed
            from_biased = replace(from_biased, high=min(from_biased.high, high))
        trusted = max(min(_TRUSTED_SIZE, _TRUSTED_SHARE * weighted.count), _SMALL_SIZE)
        if sums.effective_size >= _SMALL_SIZE and from_biased.high < plain.low:
            # The plain run found more than the biased one can explain.
            from_biased = replace(from_biased, high=plain.high)
        elif weighted.effective_size < trusted:
            # A few weighted values say little about the weights that were not seen.
            has_approximation = missed and weighted.effective_size >= _SMALL_SIZE
            cautious = _CAUTION * max(from_biased.high, missed) if has_approximation else math.inf
            from_biased = replace(
                from_biased, high=max(from_biased.high, min(plain.high, cautious))
            )
        # Relative variances are compared, because the widths of the intervals would favour
        # whichever run came out low.
        missed_share = (missed / (sums.mean + missed)) ** 2 if missed and not counted else 0.0
        advantage = 4 if prefer is biased else 1 / 4 if prefer is self.plain else 1
        unseen = self.biased.missed_during_stops
        if (
            weighted.relative_variance + (unseen / (1 + unseen)) ** 2
            < advantage * (sums.relative_variance + missed_share)
            or from_biased.low > plain.high
        ):
            return from_biased, biased
        return plain, self.plain

    def notes(self, figures: str) -> tuple[Note, ...]:
        """A warning if neither run saw more than a few outages."""
        recorded = (DOWN,) if self.settings.at_point else (DOWNTIME, FIRST_OUTAGES)
        effective_size = max(
            totals.figures[figure, -1].effective_size
            for totals in ((self.plain, self.biased.totals) if self.biased else (self.plain,))
            for figure in recorded
        )
        if effective_size >= min(_SMALL_SIZE, self.plain.trials / 2) or not self.settings.times[-1]:
            return ()
        text = f"Few or no outages were simulated for {figures}: rely on the upper bounds."
        return (Note(text, "few-outages", "warning", option="trials"),)
