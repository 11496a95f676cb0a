"""The variance ratio against q and against time."""

from contextvars import ContextVar
from typing import Any

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.charts.engines import variance_ratios as variance
from dashboard.views.engines.request import EnginesRequest
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure
from dashboard.widgets.inputs import persistent
from relcore import EngineComparison, VarianceRatios

_STEPS = tuple(float(f"{step}e{decade}") for decade in range(-6, 0) for step in (1, 2, 5))
UNRELIABILITIES = ContextVar("UNRELIABILITIES", default=_STEPS)
SHARES_OF_LIFE = ContextVar("SHARES_OF_LIFE", default=(*_STEPS[6:], 1.0))
_MOST_PARTS_FOR_EVERY_RULE = 16
# A run waits for the Run button if the product of parts, trials and curves exceeds this.
_MOST_EFFORT_WITHOUT_RUN = 1_500_000
_TIMED_HELP = (
    "Shows the speed-up: how many times faster than crude simulation the engine reaches the same "
    "precision. It is the variance ratio multiplied by the ratio of their times per trial."
)


def show(request: EnginesRequest, _: EngineComparison) -> None:
    network = request.network
    small = len(network.parts) <= _MOST_PARTS_FOR_EVERY_RULE
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        picked = st.pills(
            "Cut rules of the hazard engine",
            relcore.CUT_RULES,
            selection_mode="multi",
            default=relcore.CUT_RULES if small else relcore.CUT_RULES[:1],
            **persistent(f"engines-rules-{small}"),
        )
        timed = st.toggle("Count time per trial", help=_TIMED_HELP, **persistent("engines-timed"))
    rules = tuple(rule for rule in relcore.CUT_RULES if rule in picked)
    slow = (
        len(network.parts) * request.settings.trials * (len(rules) + 1) > _MOST_EFFORT_WITHOUT_RUN
    )
    axes = ("q", "time") if network.is_timed else ("q",)
    notes: list[str] = []
    for against, column in zip(axes, st.columns(len(axes), gap="large"), strict=True):
        with column:
            arguments = request, against, rules
            label = f"Against {against}"
            ratios = jobs.run(f"ratios-{against}", _ratios, *arguments, label=label, slow=slow)
            if ratios is not None:
                show_figure(
                    variance.ratio_chart(network, ratios, timed=timed),
                    key=f"ratio-against-{against}",
                    name=f"{network.name} variance ratio against {against}",
                    data=variance.ratio_table(network, ratios),
                )
                notes += ratios.notes
    if not network.is_timed:
        notes.append("There is no chart against time: no part has a life that depends on it.")
    widgets.notes(notes)


def _ratios(
    request: EnginesRequest, against: str, rules: tuple[str, ...], progress: Any, cancel: Any
) -> VarianceRatios:
    network, run, work = request.network, request.settings, {"progress": progress, "cancel": cancel}
    options = {"cut_rules": rules, "trials": run.trials, "seed": run.seed, **work}
    if against == "q":
        return relcore.variance_ratios(network, q=UNRELIABILITIES.get(), **options)
    end = relcore.time_grid(network, cancel=cancel)[-1]
    times = [float(f"{end * share:.6g}") for share in SHARES_OF_LIFE.get()]
    return relcore.variance_ratios(network, times=times, **options)
