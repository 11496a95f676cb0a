"""The fields for the engine, the mission time and a simulation's settings."""

from functools import partial
from typing import Any

import streamlit as st

import relcore
from dashboard.charts.style import axis_title
from dashboard.computing.settings import CONFIDENCES, ENGINES, PRECISIONS, Settings, default_engine
from dashboard.editing.diagram import edits
from dashboard.editing.draft import lives
from dashboard.editing.draft.drafts import Draft
from dashboard.formatting import escaping
from dashboard.state import settings
from dashboard.state.workspace import Workspace
from dashboard.views import measure_switch
from dashboard.widgets.inputs import confidence_choice, persistent, synced

_MOST_TRIALS = 10**12
_ENGINE_HELP = (
    "**auto** is exact if the model is small enough. Otherwise it chooses the best method for each "
    "time." + "".join(f"\n\n**{name}**: {engine.summary}" for name, engine in ENGINES.items())
)


def show(workspace: Workspace, measure: relcore.Measure, *, simulating: bool) -> None:
    """The fields that apply to the engine in use. `simulating` is true if `auto` may simulate."""
    chosen, network = settings.current(), workspace.system
    timed = network is not None and network.is_timed
    with st.container(key="analysis", gap="xsmall"):
        measure_switch.show(*filter(None, [network]))
        with st.container(horizontal=True, gap="xsmall"):
            st.selectbox("Engine", relcore.ENGINES, help=_ENGINE_HELP, **_setting("engine"))
            if timed:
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
    def change(name: str, value: object) -> None:
        workspace.edit(edits.set_heading, **{name: value or None})

    draft = workspace.draft
    policy = st.expander(
        "Crews and idling",
        key="repair-policy",
        on_change="rerun",
        expanded="crews" in draft or "idle_when_down" in draft,
    )
    if policy.open:
        crews = synced("model-crews", draft.get("crews"), partial(change, "crews"))
        policy.number_input("Repair crews", 1, step=1, placeholder="No limit", **crews)
        policy.checkbox(
            "Idle when down",
            help="While the system is down, working parts neither age nor fail.",
            **synced("model-idle", "idle_when_down" in draft, partial(change, "idle_when_down")),
        )
    if simulating:
        _trials()


def _trials() -> None:
    defaults = Settings()
    with st.container(horizontal=True, gap="xsmall"):
        st.number_input(
            "Trials", 2, _MOST_TRIALS, defaults.trials, step=10_000, **_setting("trials")
        )
        st.number_input("Seed", 0, value=defaults.seed, **_setting("seed"))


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
    time = workspace.draft.get("mission_time")
    shown = "" if time is None else lives.number_text(time)
    st.text_input(
        escaping.markdown(axis_title("Mission", workspace.draft.get("time_unit", ""))),
        autocomplete="off",
        **synced(
            settings.key("mission"), shown, lambda text: workspace.edit(_with_mission_time, text)
        ),
    )


def _with_mission_time(draft: Draft, text: str) -> Draft:
    time = (
        lives.parse_number(text, "The mission time", "time", draft.get("time_unit", ""))
        if text.strip()
        else None
    )
    return edits.set_heading(draft, mission_time=time)


def _setting(name: str) -> dict[str, Any]:
    return persistent(settings.key(name))
