"""One history of a repaired system: failures, tests, repairs and the outages that they cause."""

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.charts.style import axis_title
from dashboard.charts.system import downtime
from dashboard.computing.availability import history_length
from dashboard.state.view import scoped_key
from dashboard.views.steps import walkthrough
from dashboard.views.steps.walkthrough import Lesson
from dashboard.widgets.inputs import optional_number


def show(lesson: Lesson) -> None:
    network = lesson.network
    walkthrough.introduce(
        "One history with repair.",
        "Each part works for a sampled life. Its failure is then detected and repaired. The system "
        f"is down while {'the demand is not met' if network.demands else 'no path works'}, and its "
        "availability is the fraction of the time that it is up. Drag across the chart to zoom in.",
    )
    default = history_length(network) or lesson.time
    left, right = walkthrough.columns((10, 3))
    with right, st.container(horizontal=True, vertical_alignment="bottom"):
        seed, number = walkthrough.trial_choice()
        label = axis_title("Length", network.time_unit)
        key, unit = scoped_key("history-length", default), network.time_unit
        length = optional_number(label, key, default, "time", unit, width=170) or default
    with left:
        history = lesson.compute(
            relcore.repair_history, "Simulating", time=length, seed=seed, trial=number
        )
        if history is None:
            return
        walkthrough.show_chart(
            downtime.timeline_chart(network, history),
            key="timeline",
            name=f"{network.name} history",
            data=downtime.timeline_table(network, history),
        )
        advice = "" if history.outages else " Try a longer time or another trial."
        walkthrough.explain(downtime.history_summary(network, history) + advice)
    with right:
        widgets.notes(history.notes)
