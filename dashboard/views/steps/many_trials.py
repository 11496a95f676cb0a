"""How the lesson of a simulation goes on from one trial to 10, 100 and 10,000."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import streamlit as st

import relcore
from dashboard.charts.engines import runs as charts
from dashboard.charts.lessons.running_estimate import running_estimate_chart, up_to
from dashboard.computing.convergence import growing_runs
from dashboard.computing.settings import Settings
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Columns, estimate_columns
from dashboard.views.steps import walkthrough
from dashboard.views.steps.walkthrough import Lesson, Stepper
from dashboard.widgets.inputs import choice
from dashboard.widgets.large_table import show_large_table
from relcore import EngineComparison, Estimate, Network, Result, format_count

Trial = TypeVar("Trial")

LISTED = 10
"""Up to this number of trials, each trial is listed."""
_STEPS = (1, LISTED, 100, 10_000)
_LABELS = {count: f"{count:,}" for count in _STEPS} | {1: "1 trial"}
_PLOTTED = (*range(2, 10), *(step * 10**decade for decade in (1, 2, 3) for step in (1, 2, 5)))
_METHODS = {"hazard": "Hazard", "monte-carlo": "Crude"}


class TrialCount:
    """The row of buttons for the number of `trials`. It is kept when the seed changes."""

    def __init__(self, key: str) -> None:
        self.key = key
        self.trials = choice("Trials", _LABELS, key=key)

    def stepper(self, key: str, steps_of_one: int) -> "TrialStepper":
        return TrialStepper(key, steps_of_one, self)


class TrialStepper(Stepper):
    """The steps of one trial, followed by a step for each larger number of trials."""

    def __init__(self, key: str, steps_of_one: int, count: TrialCount) -> None:
        super().__init__(key, steps_of_one)
        self._count, self._end_of_trial, self.trials = count, self._last, count.trials
        self._last += len(_STEPS) - 1
        if self.trials > 1:
            self.at = self._end_of_trial + _STEPS.index(self.trials)

    def buttons(self, label: str = "") -> None:
        super().buttons(label or format_count(self.trials, "trial"))

    def _end_of_section(self) -> int:
        """Last stops once at the result of the single trial."""
        return self._end_of_trial if self.at < self._end_of_trial else self._last

    def move(self, target: int) -> None:
        super().move(target)
        st.session_state[self._count.key] = _STEPS[max(target - self._end_of_trial, 0)]


@dataclass(frozen=True)
class Convergence:
    """The `runs` of the engine that is taught, and then of any other, with the exact answer."""

    network: Network
    quantity: charts.Quantity
    comparison: EngineComparison
    runs: charts.Runs

    def result(self, engine: str, trials: int) -> Result:
        return next(result for result in self.runs[engine] if result.trials == trials)

    def _estimate(self, engine: str, trials: int) -> tuple[Estimate, Estimate]:
        return charts.with_complement(self.result(engine, trials).points[0], self.quantity)

    def estimate_text(self, engine: str, trials: int) -> str:
        return digits.with_interval(*self._estimate(engine, trials))

    @property
    def exact_text(self) -> str:
        """The end of the result line."""
        if exact := charts.exact_point(self.comparison):
            return f"; exactly {digits.estimate(*charts.with_complement(exact, self.quantity))}"
        return "; the exact value is out of reach"

    def times_counted(self, trials: int) -> str:
        """In how many of its trials crude simulation counted the event, as '9 of 10 trials'."""
        share, _ = self._estimate("monte-carlo", trials)
        return f"{round(share.value * trials):,} of {trials:,} trials"

    def remark(self, trials: int, shown: int) -> str:
        """Where the trial `shown` is among these, or else what the interval means."""
        if trials == LISTED and shown < trials:
            return f"The trial that was shown is {f'number {shown + 1}' if shown else 'the first'}."
        return f"The {digits.percent(self.comparison.confidence)} interval is shaded."

    def draw(self, stepper: TrialStepper) -> None:
        """The chart up to the stepper's number of trials, and the stepper's buttons."""
        trials = stepper.trials
        walkthrough.show_chart(
            running_estimate_chart(self.network, self.comparison, self.runs, self.quantity, trials),
            key="steps-estimate",
            name=f"{self.network.name} running estimate",
            data=charts.convergence_table(up_to(self.runs, trials), self.quantity),
        )
        stepper.buttons()

    def show_estimates(self, trials: int) -> None:
        """A row for each engine at each step so far."""
        rows = [(count, engine) for count in _STEPS[1:] if count <= trials for engine in self.runs]
        pairs = [self._estimate(engine, count) for count, engine in rows]
        labels: dict[str, list[Any]] = {"Trials": [count for count, _ in rows]}
        if len(self.runs) > 1:
            labels["Method"] = [_METHODS[engine] for _, engine in rows]
        interval = f"{digits.percent(self.comparison.confidence)} interval"
        shown = labels | {
            "Trials": [f"{count:,}" for count, _ in rows],
            "Estimate": [digits.estimate(*pair) for pair in pairs],
            interval: [digits.interval(*pair) or "no variance" for pair in pairs],
        }
        data = labels | estimate_columns(self.quantity, [estimate for estimate, _ in pairs])
        show_large_table("estimates", shown, marked=len(rows) - len(self.runs), saved=data)


def run(
    lesson: Lesson, quantity: charts.Quantity, engines: tuple[str, ...], settings: Settings
) -> Convergence | None:
    """The runs for all the steps, as one job."""
    options = {"time": lesson.time, "quantity": quantity, "engines": engines, "settings": settings}
    return lesson.compute(_convergence, "Simulating", **options)


def _convergence(
    network: Network,
    *,
    time: float,
    quantity: charts.Quantity,
    engines: tuple[str, ...],
    settings: Settings,
    progress: Any,
    cancel: Any,
) -> Convergence:
    settings = replace(settings, trials=_STEPS[-1])
    runs = growing_runs(
        network, time, settings, engines, _PLOTTED, progress=progress, cancel=cancel
    )
    options = {"cut_rule": settings.cut_rule, **settings.sampling}
    exact = relcore.compare_engines(network, time=time, engines=["exact"], cancel=cancel, **options)
    return Convergence(network, quantity, exact, runs)


def first_trials(
    lesson: Lesson, trace: Callable[..., Trial], **options: Hashable
) -> list[Trial] | None:
    """The trials that are listed, from a `trace` such as `relcore.life_trial`, as a job."""
    return lesson.compute(_first_trials, "Sampling", trace=trace, options=tuple(options.items()))


def _first_trials(
    network: Network,
    *,
    trace: Callable[..., Trial],
    options: tuple[tuple[str, Hashable], ...],
    progress: Any,
    cancel: Any,
) -> list[Trial]:
    trials = []
    for number in range(LISTED):
        progress(number / LISTED, f"Trial {number + 1}")
        trials.append(trace(network, trial=number, cancel=cancel, **dict(options)))
    return trials


def show_first_trials(data: Columns, texts: Columns, shown: int) -> None:
    """The outcome of each listed trial. The one that was `shown` step by step is marked."""
    numbered = {"Trial": range(1, LISTED + 1), **data}
    show_large_table("first trials", numbered, texts, marked=shown if shown < LISTED else None)
