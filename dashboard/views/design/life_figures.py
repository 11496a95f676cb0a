"""B-lives, and the reliability of a system that has already lasted a while."""

from typing import Any

import streamlit as st

from dashboard import digits, jobs, literal, widgets
from dashboard.charts.curves import estimate_columns
from dashboard.charts.style import axis_title
from dashboard.downloads import show_table
from dashboard.views.design.answer import Answer
from dashboard.views.design.over_time import gives_whole_curve
from dashboard.views.design.settings import Settings
from relcore import Estimate, Network

_USUAL_PERCENTS = (0.1, 1.0, 5.0, 10.0, 50.0)


def show(network: Network, _: Settings, answer: Answer) -> None:
    if gives_whole_curve(answer, "B-life"):
        left, right = st.columns(2, gap="large")
        with left:
            _show_b_lives(network, answer)
        with right:
            _show_given_age(network, answer)


def _show_b_lives(network: Network, answer: Answer) -> None:
    own = _number("Another B-life (% failed)", "percent", None, least=1e-12, most=99.999999)
    percents = tuple(sorted({*_USUAL_PERCENTS, own or _USUAL_PERCENTS[0]}))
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


def _show_given_age(network: Network, answer: Answer) -> None:
    usual = network.mission_time or float(f"{answer.curve.points[-1].time / 10:.1g}")
    with st.container(horizontal=True):
        age = _number(axis_title("Age reached", network.time_unit), "age", usual)
        time = _number(axis_title("Further time", network.time_unit), "further", usual)
    age, time = (usual if given is None else given for given in (age, time))
    found = jobs.run("given-age", _given_age, answer, time, age, label="Computing", keep=False)
    if found is None:
        return
    further, lasted = (digits.with_unit(digits.number(t), network.time_unit) for t in (time, age))
    labels = {"aged": f"Lasts {further} more, at age {lasted}", "new": f"Lasts {further}, new"}
    widgets.headline(
        widgets.Figure(label, _probability(chance), digits.interval(chance), name=name)
        for (name, label), chance in zip(labels.items(), found, strict=True)
    )
    st.caption(
        "R(age + time) / R(age): the system is known to work at that age, "
        "but some of its parts may have failed."
    )


def _probability(chance: Estimate) -> str:
    # This ratio comes without its complement, so a 1 may be a rounded one.
    return "≈ 1" if chance.low == 1 else digits.estimate(chance)


def _number(
    label: str, name: str, usual: float | None, *, least: float = 0.0, most: float | None = None
) -> float | None:
    return st.number_input(
        literal.markdown(label),
        least,
        most,
        None,
        step=1.0,
        format="%g",
        placeholder=None if usual is None else f"{usual:g}",
        key=f"design-{name}",
        persist_state="session",
    )


def _b_lives(answer: Answer, percents: tuple[float, ...], **_: Any) -> list[Estimate]:
    return [answer.curve.b_life(percent) for percent in percents]


def _given_age(answer: Answer, time: float, age: float, **_: Any) -> list[Estimate]:
    return [answer.curve.conditional_reliability(time, age=start) for start in (age, 0)]
