"""What every engine is asked."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

import relcore
from dashboard.charts.style import axis_title
from dashboard.computing.settings import CONFIDENCES
from dashboard.formatting import digits, escaping
from relcore import EngineComparison, Network

_MOST_TRIALS = 10**9
# In parts times trials.
_QUICK = 2_000_000
_RULE_HELP = "Which minimal cut the hazard engine samples next."


@dataclass(frozen=True)
class Question:
    """`time` is None where the model has no mission time and none was entered."""

    network: Network
    time: float | None
    trials: int
    seed: int
    confidence: float
    cut_rule: str

    @property
    def is_slow(self) -> bool:
        return len(self.network.parts) * self.trials > _QUICK


def ask(network: Network, model_number: int) -> Question:
    """The row of settings. The time goes back to the mission time with each new model."""
    with st.container(horizontal=True, gap="small"):
        time: float | None = 0.0
        if network.is_timed:
            time = st.number_input(
                escaping.markdown(axis_title("Time", network.time_unit)),
                min_value=0.0,
                value=network.mission_time,
                step=1.0,
                format="%g",
                placeholder="Early in life",
                **kept(f"time-{model_number}-{network.mission_time}", width=180),
            )
        trials = st.number_input(
            "Trials", 2, _MOST_TRIALS, 10_000, step=10_000, **kept("trials", width=180)
        )
        seed = st.number_input("Seed", 0, value=1, **kept("seed", width=140))
        confidence = st.selectbox(
            "Confidence",
            CONFIDENCES,
            CONFIDENCES.index(0.95),
            format_func=digits.percent,
            **kept("confidence", width=120),
        )
        rule = st.selectbox(
            "Cut rule", relcore.CUT_RULES, help=_RULE_HELP, **kept("rule", width=160)
        )
    return Question(network, time, trials, seed, confidence, rule)


def kept(name: str, **more: Any) -> dict[str, Any]:
    """Options for a widget whose value outlasts a change of tab or page."""
    return {"key": f"engines-{name}", "persist_state": "session", **more}


def compare(asked: Question, *, executor: object, **work: Any) -> EngineComparison:
    """Runs are timed on one thread, so no executor takes part."""
    time = asked.time
    if time is None:
        time = relcore.time_grid(asked.network, 11, cancel=work["cancel"])[1]
    return relcore.compare_engines(
        asked.network,
        time=time,
        trials=asked.trials,
        seed=asked.seed,
        confidence=asked.confidence,
        cut_rule=asked.cut_rule,
        **work,
    )
