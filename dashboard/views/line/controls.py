"""The fields that describe the line. A value that it refuses leaves the line as it was."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard import widgets
from dashboard.editing.draft.lives import number_text, parse_number
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.state.line import LineState, current
from dashboard.views.life_form import life_form
from dashboard.widgets.inputs import Form, reset_input, synced
from relcore import (
    ConsecutiveLine,
    Costs,
    Exponential,
    GeometricLoad,
    LinearLoad,
    ModelError,
    RelcoreError,
    TableLoad,
)

_FIRST_COSTS = Costs(10, 1, 1)
_KINDS = {
    "linear": "Linear load: λᵢ = λ₀ (1 + s·i)",
    "geometric": "Geometric load: λᵢ = λ₀ fⁱ",
    "table": "Load from a table of rates",
    "independent": "Independent units, any life",
}
_LOAD_LABELS = {"base_rate": "Base rate λ₀", "step": "Step s", "factor": "Factor f"}
_COST_LABELS = {"system": "Line cost C₀", "unit": "Unit cost C₁", "capacity": "Capacity C₂"}


def show(state: LineState) -> None:
    line = state.line
    slider_end = next((slider_end for slider_end in (100, 1000) if line.n <= slider_end), 50_000)
    _count("Units n", "n", line.n, slider_end, lambda n: state.change(n=n, k=min(state.line.k, n)))
    _count("Failed neighbours k", "k", line.k, line.n, lambda k: state.change(k=k))
    chosen = _synced("kind", _kind(line), lambda kind: _change_kind(state, kind))
    st.selectbox(
        "How units fail",
        list(_KINDS),
        index=list(_KINDS).index(chosen.pop("value")),
        format_func=_KINDS.__getitem__,
        help="λᵢ is the failure rate of a unit that has i failed units directly behind it.",
        **chosen,
    )
    with st.container():
        _units(state)
    with st.container(gap="xsmall"):
        _costs(state)
    with st.container(horizontal=True, gap="xsmall"):
        mission = NumberFormat("time", line.time_unit, is_optional=True)
        _number_field("Mission time", "mission", line.mission_time, _change_mission, mission)
        st.text_input(
            "Time unit",
            help="A label for every time and rate. Changing it converts no number.",
            **_synced("time-unit", line.time_unit, lambda t: state.change(time_unit=t.strip())),
        )
    with st.container(key="line-problem"):
        if state.problem:
            widgets.problem(state.problem)


def heading(state: LineState) -> None:
    line = state.line
    st.text_input("Name", **_synced("name", line.name, lambda name: state.change(name=name)))
    change = _synced("about", line.description, lambda text: state.change(description=text))
    st.text_area("Description", height=160, **change)


def _synced(name: str, value: object, change: Callable[[Any], object]) -> dict[str, Any]:
    """`synced`, for a change that the line may refuse: the field then goes back to its value."""

    def try_change(entered: object) -> None:
        try:
            change(entered)
        except RelcoreError as error:
            current().problem = error.note.text
        if current().problem:
            reset_input(f"line-{name}")

    return synced(f"line-{name}", value, try_change)


def _number_field(
    label: str,
    name: str,
    value: float | None,
    change: Callable[[Any], object],
    number_format: NumberFormat,
    **options: Any,
) -> None:
    """A number of the line. If the line refuses it, the reason stands under the field."""
    state = current()

    def entered(number: float | None) -> None:
        change(number)
        problem, state.problem = state.problem, ""
        if problem:
            raise ModelError(problem)

    Form(state.number).number(label, f"line-{name}", value, entered, number_format, **options)


def _count(
    label: str, name: str, value: int, slider_end: int, change: Callable[[int], None]
) -> None:
    """A slider, and a number field for an exact or a larger value."""
    slider, box = st.columns([3, 1], vertical_alignment="center")
    # A slider with another range is another widget, so the range is part of its key.
    moved = _synced(f"{name}-to-{slider_end}", value, change)
    slider.slider(label, 1, max(slider_end, 2), disabled=slider_end == 1, **moved)
    with box:
        whole = NumberFormat("count", least=1)
        _number_field(name, name, value, change, whole, label_visibility="hidden")


def _number(state: LineState, part: str, name: str, label: str) -> None:
    """The field for the number `name` of the line's `part`: its load or its costs."""

    def change(number: float) -> None:
        changed = replace(getattr(current().line, part), **{name: number})
        current().change(**{part: changed})

    value = getattr(getattr(state.line, part), name)
    plain = NumberFormat("cost" if part == "costs" else "")
    rate = NumberFormat("rate", state.line.time_unit)
    _number_field(label, name, value, change, rate if name == "base_rate" else plain)


def _kind(line: ConsecutiveLine) -> str:
    return "independent" if line.load is None else line.load.rule


def _change_kind(state: LineState, kind: str) -> None:
    line = state.line
    state.set_aside[_kind(line)] = line.load or line.life
    if line.load is not None:
        rates = line.load.first_rates(line.k).tolist()
    else:
        rates = [line.life.rate if isinstance(line.life, Exponential) and line.life.rate else 1.0]
    defaults = {
        "linear": LinearLoad(rates[0], 0.5),
        "geometric": GeometricLoad(rates[0], 1.5),
        "table": TableLoad([float(f"{rate:.12g}") for rate in rates[:10]]),
        "independent": Exponential(rate=rates[0]),
    }
    units = state.set_aside.get(kind, defaults[kind])
    if kind == "independent":
        state.change(load=None, life=units)
    else:
        state.change(load=units, life=None)


def _units(state: LineState) -> None:
    line = state.line
    if line.life is not None:
        life_form(
            line.life,
            key="line-life",
            time_unit=line.time_unit,
            on_change=lambda life: state.change(life=life),
        )
    elif isinstance(line.load, TableLoad):
        st.text_input(
            "Rates λ₀, λ₁, …",
            help="Separate them with commas. The last one repeats.",
            **_synced("rates", ", ".join(map(number_text, line.load.rates)), _change_rates),
        )
    elif line.load is not None:
        with st.container(horizontal=True, gap="xsmall"):
            for name in line.load.to_dict():
                if name in _LOAD_LABELS:
                    _number(state, "load", name, _LOAD_LABELS[name])


def _costs(state: LineState) -> None:
    if state.line.costs is None:
        st.button(
            "Add costs", icon=":material/add:", on_click=lambda: state.change(costs=_FIRST_COSTS)
        )
        return
    columns = st.columns(len(_COST_LABELS), gap="xsmall", vertical_alignment="bottom")
    for column, (name, label) in zip(columns, _COST_LABELS.items(), strict=True):
        with column:
            _number(state, "costs", name, label)
    st.caption("When the line fails it costs C₀, and each failed unit costs C₁ + C₂ k to replace.")


def _change_rates(text: str) -> None:
    # If the rates are separated by semicolons, a comma is a decimal comma.
    entries = [entry for entry in re.split(";" if ";" in text else r"[,\s]", text) if entry.strip()]
    rates = [parse_number(entry, "Rates", "rate", current().line.time_unit) for entry in entries]
    current().change(load=TableLoad(rates))


def _change_mission(time: float | None) -> None:
    current().change(mission_time=time)
