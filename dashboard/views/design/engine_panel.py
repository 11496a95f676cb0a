"""The fields for the engine, the mission time and a simulation's settings."""

from functools import partial
from typing import Any

import streamlit as st

import relcore
from dashboard.computing.settings import CONFIDENCES, ENGINES, PRECISIONS, Settings, default_engine
from dashboard.editing.diagram import edits
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.state import settings
from dashboard.state.workspace import Workspace
from dashboard.views import measure_switch
from dashboard.views.design.panel import raise_refusal
from dashboard.widgets.inputs import Form, confidence_choice, persistent, whole_field

_MOST_TRIALS = 10**12
_OPERATION, _OF_OPERATION = "Crews and downtime cost", ("crews", "idle_when_down", "downtime_cost")
_ENGINE_HELP = (
    "**auto** is exact if the model is small enough. Otherwise it chooses the best method for each "
    "time." + "".join(f"\n\n**{name}**: {engine.summary}" for name, engine in ENGINES.items())
)


def show(workspace: Workspace, measure: relcore.Measure, *, simulating: bool) -> None:
    """The fields that apply to the engine in use. `simulating` is true if `auto` may simulate."""
    chosen, network = settings.current(), workspace.system
    timed = network is not None and network.is_timed
    with st.container(key="analysis", gap="xsmall"):
        # The switch comes with the first repair. Its container keeps the fields in their places.
        with st.container():
            measure_switch.show(*filter(None, [network]))
        with st.container(horizontal=True, gap="xsmall"):
            st.selectbox("Engine", relcore.ENGINES, help=_ENGINE_HELP, **_setting("engine"))
            if timed or workspace.needs_mission_time:
                _mission_time(workspace)
        if measure.with_repair:
            _with_repair(workspace, simulating)
            return
        if chosen.engine in ENGINES and "precision" in ENGINES[chosen.engine].options:
            st.selectbox(
                "Relative width to aim for",
                PRECISIONS,
                PRECISIONS.index(Settings.precision),
                "{:g}".format,
                **_setting("precision"),
            )
        overlay = timed and st.toggle("Overlay exact and simulated", **_setting("overlay"))
        if overlay or chosen.samples or (chosen.engine == "auto" and simulating):
            _simulation(
                ENGINES[chosen.engine] if chosen.samples else default_engine(exact=False), timed
            )


def _with_repair(workspace: Workspace, simulating: bool) -> None:
    draft, form = workspace.draft, _form(workspace)
    # A change of `expanded` would replace the section, so it follows only a change of model.
    starts_open = st.session_state.setdefault("repair-policy-starts-open", {}).setdefault(
        workspace.model_number, not draft.keys().isdisjoint(_OF_OPERATION)
    )
    policy = st.expander(_OPERATION, starts_open, key="repair-policy", on_change="rerun")
    if policy.open:
        with policy:
            form.number(
                "Repair crews",
                "model-crews",
                draft.get("crews"),
                partial(_set_heading, workspace, "crews"),
                NumberFormat("count", least=1, is_optional=True),
                placeholder="No limit",
            )
            unit = draft.get("time_unit")
            form.number(
                f"Downtime cost (per {unit})" if unit else "Downtime cost",
                "model-downtime-cost",
                draft.get("downtime_cost"),
                partial(_set_heading, workspace, "downtime_cost"),
                NumberFormat("cost", is_optional=True),
                help="The cost of each unit of time for which the system is down.",
                placeholder="None",
            )
            form.flag(
                "Idle when down",
                "model-idle",
                "idle_when_down" in draft,
                lambda idles: _set_heading(workspace, "idle_when_down", idles or None),
                help="While the system is down, working parts neither age nor fail.",
            )
    if simulating:
        _trials()


def _trials() -> None:
    with st.container(horizontal=True, gap="xsmall"):
        whole_field("Trials", settings.key("trials"), Settings.trials, 2, _MOST_TRIALS)
        whole_field("Seed", settings.key("seed"), Settings.seed, 0)


def _simulation(engine: relcore.Engine, timed: bool) -> None:
    _trials()
    with st.container(horizontal=True, gap="xsmall"):
        confidence_choice(CONFIDENCES, width=100, **_setting("confidence"))
        if "cut_rule" in engine.options:
            st.selectbox("Cut rule", relcore.CUT_RULES, **_setting("cut_rule"))
        if "interval" in engine.options:
            st.selectbox("Interval", relcore.INTERVALS, **_setting("interval"))
    if timed and "curve" in engine.gives:
        st.toggle(
            "Band for the whole curve",
            help="The darker band is valid for each time separately. This band is valid for all "
            "times together.",
            **_setting("whole_band"),
        )


def _mission_time(workspace: Workspace) -> None:
    number_format = NumberFormat("time", workspace.draft.get("time_unit", ""), is_optional=True)
    _form(workspace).number(
        number_format.with_unit("Mission"),
        settings.key("mission"),
        workspace.draft.get("mission_time"),
        partial(_set_heading, workspace, "mission_time"),
        number_format,
    )


def _form(workspace: Workspace) -> Form:
    return Form((workspace, workspace.model_number), workspace.refused, in_panel=True)


def _set_heading(workspace: Workspace, name: str, value: object) -> None:
    workspace.edit(edits.set_heading, **{name: value})
    raise_refusal(workspace)


def _setting(name: str) -> dict[str, Any]:
    return persistent(settings.key(name))
