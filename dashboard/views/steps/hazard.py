"""Jun's hazard method: one trial, which picks and samples cut sets, and then many trials."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator as Place

import relcore
from dashboard import widgets
from dashboard.computing.settings import Settings
from dashboard.formatting import digits
from dashboard.views.steps import many_trials, walkthrough
from dashboard.views.steps.walkthrough import Lesson, explain, name_list
from dashboard.widgets.inputs import persistent
from dashboard.widgets.large_table import show_large_table
from relcore import HazardStep, HazardTrial, ListedCut

_RULES = {
    "likeliest": "the likeliest cut set",
    "first": "the first cut set",
    "fewest": "the cut set of fewest parts",
    "least-likely": "the least likely cut set",
}
_REASONS = {
    "broken": "one of its parts works",
    "not minimal": "no longer minimal",
    "unneeded": "the system has failed",
}
_BOUNDED = (
    "The hazard interval is also limited by bounds from the cut sets. With reliable parts these "
    "are narrow from the start; choose a larger q to see the interval close."
)
# With realistic failure probabilities, nothing fails in almost every trial.
_LARGE_Q = (0.1, 0.3, 0.5)


def show(lesson: Lesson) -> None:
    walkthrough.introduce(
        "Jun's total hazard.",
        "Pick a minimal cut set, add its failure probability to H, and then sample its parts. "
        "The mean of H over trials is 1 − R, with far less variance than counting failures.",
    )
    left, right = walkthrough.columns()
    with right, st.container(horizontal=True, vertical_alignment="bottom"):
        seed, number = walkthrough.trial_choice()
        rule, q = _settings()
        count = many_trials.TrialCount(lesson.key("hazard-trials"))
    if q is not None:
        try:
            network, drawn = (
                model.with_unreliability(q) for model in (lesson.network, lesson.drawn)
            )
        except relcore.ModelError as error:
            with left:
                return widgets.hint(error.note)
        lesson = Lesson(network, drawn, lesson.time)
    with left:
        options = {"time": lesson.time, "seed": seed, "trial": number, "cut_rule": rule}
        trial = lesson.compute(relcore.hazard_trial, "Trial", **options)
        if trial is None:
            return
        if not trial.steps:
            walkthrough.show_no_steps(
                lesson, "The system has no cut set, so there is nothing to pick.", "H = 0"
            )
            return
        # Each step is shown twice: when its cut is picked, and when its parts have been sampled.
        stepper = count.stepper(lesson.key("hazard", *options.values()), 2 * len(trial.steps))
    if count.trials > 1:
        return _show_many(lesson, trial, stepper, left, right)
    with left:
        at, sampled = divmod(stepper.at, 2)
        step = trial.steps[at]
        failed = [part for earlier in trial.steps[: at + sampled] for part in earlier.failed]
        # The picked cut set no longer lists the events that occurred in earlier steps.
        before = [part for earlier in trial.steps[:at] for part in earlier.failed]
        picked = {*lesson.parts_down([*before, *step.picked])} - {*lesson.parts_down(before)}
        lesson.draw(highlight=picked, failed=failed)
        stepper.buttons(f"Step {at + 1}: {'sample' if sampled else 'pick'}")
        explain(*(_sampling(trial, step) if sampled else _picking(trial, at)))
    with right:
        _show_list(step, bool(sampled))


def _settings() -> tuple[str, float | None]:
    rule = st.selectbox("Cut rule", relcore.CUT_RULES, **persistent("steps-rule", width=150))
    choices = {"The model's": None} | {f"All {q}": q for q in _LARGE_Q}
    why = "With a larger failure probability, more parts fail in a trial."
    q = st.selectbox("Parts' q", list(choices), help=why, **persistent("steps-q", width=150))
    return rule, choices[q]


def _show_many(
    lesson: Lesson, shown: HazardTrial, stepper: many_trials.TrialStepper, left: Place, right: Place
) -> None:
    settings, count = Settings(seed=shown.seed, cut_rule=shown.cut_rule), stepper.trials
    with left:
        runs = many_trials.run(lesson, "unreliability", ("hazard", "monte-carlo"), settings)
        if runs is None:
            return stepper.buttons()
        runs.draw(stepper)
        notes = runs.result("hazard", count).notes
        # For a very unreliable system the engine uses another form of the trial than that shown.
        other_form = [note for note in notes if note.code == "survival-form"]
        method = "R is so low that the engine estimates it directly, and not from H."
        if not other_form:
            method = f"The estimate is the mean of H. {runs.remark(count, shown.trial)}"
        explain(
            f"{method} Crude simulation sees the system fail in {runs.times_counted(count)}.",
            f"1 − R ≈ {runs.estimate_text('hazard', count)}{runs.exact_text}",
        )
    with right:
        if count > many_trials.LISTED or other_form:
            runs.show_estimates(count)
            poor = (note for note in notes if note.code == "estimate-poor")
            return widgets.notes([*other_form, *poor, _BOUNDED])
        options = {"time": shown.time, "seed": shown.seed, "cut_rule": shown.cut_rule}
        trials = many_trials.first_trials(lesson, relcore.hazard_trial, **options)
        if trials is not None:
            totals = [trial.total for trial in trials]
            texts = {"H": [digits.number(total) for total in totals]}
            many_trials.show_first_trials({"H": totals}, texts, shown.trial)


def _picking(trial: HazardTrial, at: int) -> tuple[str, str]:
    step, before = trial.steps[at], trial.steps[at - 1].total if at else 0
    total = f"H = {digits.number(before)} + {digits.number(step.hazard)}"
    return (
        f"Pick {_RULES[trial.cut_rule]} on the list, {{{name_list(step.picked)}}}, "
        "and add the probability that all its parts fail.",
        f"{total} = {digits.number(step.total)}",
    )


def _sampling(trial: HazardTrial, step: HazardStep) -> tuple[str, str]:
    groups = (("Working", step.working), ("Failed", step.failed))
    text = " ".join(f"{state}: {name_list(parts)}." for state, parts in groups if parts)
    if step is not trial.steps[-1]:
        return f"{text} The list is updated.", f"H = {digits.number(step.total)} so far"
    end = "The whole cut set has failed." if trial.system_failed else "No cut set is left."
    return f"{text} {end}", f"This trial gives H = {digits.number(trial.total)}"


def _show_list(step: HazardStep, sampled: bool) -> None:
    cuts = step.cuts
    if len(cuts) < step.cut_count:
        walkthrough.say_incomplete(f"{len(cuts):,} of the {step.cut_count:,} cut sets are listed.")
    show_large_table(
        "list of cut sets",
        {
            "Cut set": [digits.part_set(cut.parts) for cut in cuts],
            "Probability": [cut.probability for cut in cuts],
            "In this step": [_outcome(cut, step, sampled) for cut in cuts],
        },
        {"Probability": [digits.probability(cut.probability) for cut in cuts]},
        marked=[cut.fate for cut in cuts].index("picked"),
        struck=[row for row, cut in enumerate(cuts) if sampled and cut.fate in _REASONS],
    )


def _outcome(cut: ListedCut, step: HazardStep, sampled: bool) -> str:
    if cut.fate == "picked":
        return "picked"
    if not sampled:
        return ""
    if cut.fate in _REASONS:
        return f"removed: {_REASONS[cut.fate]}"
    failed = [part for part in cut.parts if part in step.failed]
    return f"kept, without {name_list(failed)}" if failed else "kept"
