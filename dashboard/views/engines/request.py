"""The settings of the Engines page, which apply to every engine."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

import relcore
from dashboard.charts.style import axis_title
from dashboard.computing.settings import CONFIDENCES, Settings
from dashboard.state.view import scoped_key
from dashboard.widgets.inputs import confidence_choice, optional_number, persistent, whole_field
from relcore import EngineComparison, Network

_MOST_TRIALS = 10**9
# A run waits for the Run button if the product of parts and trials exceeds this.
_MOST_EFFORT_WITHOUT_RUN = 2_000_000
_RULE_HELP = "Which minimal cut set the hazard engine samples next."


@dataclass(frozen=True)
class EnginesRequest:
    """`time` is None where the model has no mission time and none was entered."""

    network: Network
    time: float | None
    settings: Settings

    @property
    def is_slow(self) -> bool:
        return len(self.network.parts) * self.settings.trials > _MOST_EFFORT_WITHOUT_RUN


def choose_request(network: Network) -> EnginesRequest:
    """The row of settings. The time goes back to the mission time with each new model."""
    with st.container(horizontal=True, gap="small"):
        time: float | None = 0.0
        if network.is_timed:
            time = optional_number(
                axis_title("Time", network.time_unit),
                scoped_key("engines-time", network.mission_time),
                network.mission_time,
                "time",
                network.time_unit,
                width=180,
                placeholder="Early in life",
            )
        trials = whole_field("Trials", "engines-trials", 10_000, 2, _MOST_TRIALS, width=180)
        seed = whole_field("Seed", "engines-seed", 1, 0, width=140)
        confidence = confidence_choice(CONFIDENCES, **persistent("engines-confidence", width=120))
        rule = st.selectbox(
            "Cut rule", relcore.CUT_RULES, help=_RULE_HELP, **persistent("engines-rule", width=160)
        )
    return EnginesRequest(network, time, Settings("auto", trials, seed, confidence, cut_rule=rule))


def compare(request: EnginesRequest, progress: Any, cancel: Any) -> EngineComparison:
    time = request.time
    if time is None:
        time = relcore.time_grid(request.network, 11, cancel=cancel)[1]
    options = {"cut_rule": request.settings.cut_rule, **request.settings.sampling}
    return relcore.compare_engines(
        request.network, time=time, progress=progress, cancel=cancel, **options
    )
