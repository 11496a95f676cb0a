"""Lee's Monte Carlo method: one trial, in which the parts fail in turn, and then many trials."""

import math

import streamlit as st
from streamlit.delta_generator import DeltaGenerator as Place

import relcore
from dashboard import widgets
from dashboard.charts.style import axis_title
from dashboard.computing.settings import Settings
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Columns
from dashboard.views.steps import many_trials, walkthrough
from dashboard.views.steps.lists import path_elements
from dashboard.views.steps.walkthrough import Lesson, explain
from dashboard.widgets.large_table import show_large_table
from relcore import LifeTrial

_WITH_PATHS = (
    "The highlighted path will last longest.",
    "The highlighted path never fails.",
    "No path is left.",
)
_WITH_DEMAND = ("The demand is met.", "The demand is always met.", "The demand is not met.")
"""What is said while the system works, if it works for ever, and once it has failed."""


def show(lesson: Lesson) -> None:
    life = (
        "The system lasts until the maximum flow through its working parts is below the demand."
        if lesson.network.demands
        else "The life of a path is the shortest life of its parts, and the life of the system is "
        "the longest life of its paths."
    )
    walkthrough.introduce(
        "Lee's Monte Carlo trial.",
        f"A random life is sampled for every part. {life} R(t) is the fraction "
        "of the trials in which the system lasts longer than t.",
    )
    left, right = walkthrough.columns()
    with right, st.container(horizontal=True, vertical_alignment="bottom"):
        seed, number = walkthrough.trial_choice()
        count = many_trials.TrialCount(lesson.key("life-trials"))
    with left:
        trial = lesson.compute(relcore.life_trial, "Sampling", seed=seed, trial=number)
        if trial is None:
            return
        stepper = count.stepper(lesson.key("life", seed, number), len(trial.failures) + 1)
    if count.trials > 1:
        return _show_many(lesson, trial, stepper, left, right)
    with left:
        at, failures = stepper.at, trial.failures
        works = trial.paths and (at < len(failures) or trial.system_life == math.inf)
        lesson.draw(
            highlight=path_elements(trial.paths[0].path) if works else (),
            failed=[failure.part for failure in failures[:at]],
        )
        stepper.buttons(f"Failure {at} of {len(failures)}" if at else "Start")
        explain(*_explanation(lesson, trial, at))
    with right:
        _show_lives(lesson, trial, at)


def _show_many(
    lesson: Lesson, shown: LifeTrial, stepper: many_trials.TrialStepper, left: Place, right: Place
) -> None:
    with left:
        runs = many_trials.run(lesson, "reliability", ("monte-carlo",), Settings(seed=shown.seed))
        if runs is None:
            return stepper.buttons()
        runs.draw(stepper)
        outcome = "works"
        if lesson.network.is_timed:
            outcome = f"lasts longer than {_life(lesson, lesson.time)}"
        explain(
            f"The system {outcome} in {runs.times_counted(stepper.trials)}. "
            + runs.remark(stepper.trials, shown.trial),
            f"R ≈ {runs.estimate_text('monte-carlo', stepper.trials)}{runs.exact_text}",
        )
    with right:
        if stepper.trials > many_trials.LISTED:
            return runs.show_estimates(stepper.trials)
        trials = many_trials.first_trials(lesson, relcore.life_trial, seed=shown.seed)
        if trials is not None:
            lives = [trial.system_life for trial in trials]
            heading = axis_title("System's life", lesson.network.time_unit)
            data: Columns = {
                heading: lives,
                "Works": ["yes" if life > lesson.time else "no" for life in lives],
            }
            texts = {heading: [digits.number(life, 4) for life in lives]}
            many_trials.show_first_trials(data, texts, shown.trial)


def _explanation(lesson: Lesson, trial: LifeTrial, at: int) -> tuple[str, str]:
    has_demand = bool(lesson.network.demands)
    if not (trial.paths or has_demand):
        return "No path leads from a source to a sink, so the system never works.", ""
    text = "The lives are sampled, and everything works."
    if at:
        failure = trial.failures[at - 1]
        when = f"fails at {_life(lesson, failure.life)}" if failure.life else "does not work"
        text = f"{failure.part} {when}."
    so_far, for_ever, ended = _WITH_DEMAND if has_demand else _WITH_PATHS
    if at < len(trial.failures):
        return f"{text} {so_far}", ""
    if trial.system_life == math.inf:
        return f"{text} {for_ever}", "The system works in this trial."
    if not lesson.network.is_timed:
        return f"{text} {ended}", "The system fails in this trial."
    outcome = "longer" if trial.system_life > lesson.time else "not longer"
    life, time = _life(lesson, trial.system_life), _life(lesson, lesson.time)
    return (
        f"{text} {ended}",
        f"The system's life is {life}, which is {outcome} than {time}.",
    )


def _show_lives(lesson: Lesson, trial: LifeTrial, at: int) -> None:
    heading = axis_title("Life", lesson.network.time_unit)
    failed = {failure.part for failure in trial.failures[:at]}
    part_lives, path_lives = [p.life for p in trial.lives], [p.life for p in trial.paths]
    show_large_table(
        "lives of the parts",
        {"Part": [entry.part for entry in trial.lives], heading: part_lives},
        {heading: [digits.number(life, 4) for life in part_lives]},
        marked=at - 1 if at else None,
        struck=range(at),
        height=235,
    )
    if lesson.network.demands:
        return
    show_large_table(
        "lives of the paths",
        {
            "Path": [digits.part_set(entry.path.parts) for entry in trial.paths],
            "First to fail": [entry.weakest or "" for entry in trial.paths],
            heading: path_lives,
        },
        {heading: [digits.number(life, 4) for life in path_lives]},
        struck=[row for row, entry in enumerate(trial.paths) if failed & set(entry.path.parts)],
        height=235,
    )
    notes = (
        []
        if trial.complete
        else ["There are more paths; only the longest-lived and some others are listed."]
    )
    if any(life in (0, math.inf) for life in part_lives):
        notes.append("A part of fixed reliability always works (∞) or never works (0).")
    widgets.notes(notes)


def _life(lesson: Lesson, life: float) -> str:
    return digits.time(life, lesson.network.time_unit, 4)
