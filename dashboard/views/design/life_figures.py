"""The B-lives tab: B-lives, and the conditional reliability of a system at a given age."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.charts.style import axis_title
from dashboard.computing.reliability import ReliabilityAnswer, is_slow, point_at
from dashboard.computing.settings import Settings
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.formatting import digits
from dashboard.formatting.markup import Metric
from dashboard.formatting.spreadsheets import estimate_columns
from dashboard.sections.reliability import why_no_life_curve
from dashboard.sections.section import Context
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_table
from dashboard.widgets.inputs import number_field, optional_number
from relcore import Estimate, Network, Point

_DEFAULT_PERCENTS = (0.1, 1.0, 5.0, 10.0, 50.0)
_PERCENT = NumberFormat("percent", least=1e-12, most=99.999999, is_optional=True)


def show(context: Context) -> None:
    if reason := why_no_life_curve(context, "B-life"):
        widgets.hint(reason)
        return
    left, right = st.columns(2, gap="large")
    with left:
        _show_b_lives(context.network, context.answer)
    with right:
        _show_given_age(context.network, context.settings, context.answer)


def _show_b_lives(network: Network, answer: ReliabilityAnswer) -> None:
    extra = number_field("Another B-life (% failed)", "design-percent", None, _PERCENT)
    percents = tuple(sorted({*_DEFAULT_PERCENTS, extra or _DEFAULT_PERCENTS[0]}))
    lives = jobs.run("b-lives", _b_lives, answer, percents, label="B-lives", keep=False)
    if lives is None:
        return
    time = axis_title("Time", network.time_unit)
    names = {"B-life": [f"B{digits.number(percent, 9)}" for percent in percents]}
    show_table(
        {**names, **estimate_columns(time, lives)},
        shown={
            **names,
            "Failed by then": [digits.percent(percent / 100, 9) for percent in percents],
            time: [digits.with_interval(life) for life in lives],
        },
        key="b-lives",
        name=f"{network.name} B-lives",
        row_height=28,
    )


def _show_given_age(network: Network, settings: Settings, answer: ReliabilityAnswer) -> None:
    default = network.mission_time or float(f"{answer.curve.points[-1].time / 10:.1g}")
    unit = network.time_unit
    with st.container(horizontal=True):
        age = optional_number(axis_title("Age reached", unit), "design-age", default, "time", unit)
        label = axis_title("Further time", unit)
        time = optional_number(label, "design-further", default, "time", unit)
    aged = jobs.run("given-age", answer.curve.conditional_reliability, time, age=age, keep=False)
    if aged is None:
        return
    further, lasted = (digits.stated_time(t, network.time_unit) for t in (time, age))
    # The conditional reliability has no complement to give its digits, so a 1 may be rounded.
    text = "≈ 1" if aged.low == 1 else digits.estimate(aged)
    label = f"Survives {further} more from age {lasted}"
    figures = [Metric(label, text, digits.interval(aged), name="aged")]
    if new := _when_new(network, settings, answer, time):
        pair, label = (new.reliability, new.unreliability), f"Survives {further} from new"
        figures.append(Metric(label, digits.estimate(*pair), digits.interval(*pair), name="new"))
    widgets.headline(*figures)
    st.caption(
        "R(age + time) / R(age): the system is known to work at that age, "
        "but some of its parts may have failed."
    )


def _when_new(
    network: Network, settings: Settings, answer: ReliabilityAnswer, time: float
) -> Point | None:
    """R(time). The conditional reliability at age 0 would omit systems that never start."""
    if known := point_at(answer.curve, time):
        return known
    same = replace(settings, engine=answer.curve.engine)
    options = {"times": (time,), "slow": is_slow(network, same), **same.options}
    result = jobs.run("when-new", relcore.analyze, network, **options)
    return result.points[0] if result else None


def _b_lives(
    answer: ReliabilityAnswer, percents: Sequence[float], progress: Any, cancel: Any
) -> list[Estimate]:
    return [answer.curve.b_life(p, progress=progress, cancel=cancel) for p in percents]
