"""The line's event simulation beside the exact engines."""

from typing import Any

import streamlit as st

from dashboard import widgets
from dashboard.charts.line import best_k
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import estimate_columns
from dashboard.views.line import solving, tabs
from dashboard.views.line.solving import LineAnswer
from dashboard.widgets import downloads
from dashboard.widgets.inputs import confidence_choice, persistent
from relcore import ConsecutiveLine

_MOST_UNITS_BY_PATHS = 9
# A run waits for the Run button if the product of units and trials exceeds this.
_MOST_EFFORT_WITHOUT_RUN = 20_000_000


def show(line: ConsecutiveLine, answer: LineAnswer) -> None:
    left, right = st.columns(2)
    times = tuple(point.time for point in answer.result.points)
    with left:
        run = _choose_run()
        slow = line.n * run["trials"] > _MOST_EFFORT_WITHOUT_RUN
        sampled = solving.answer(
            "line-simulation", line, engine="monte-carlo", times=times, slow=slow, **run
        )
        by_orders = None
        if line.n <= _MOST_UNITS_BY_PATHS:
            by_orders = solving.answer("line-paths", line, engine="paths", times=times[:1])
        if sampled is None:
            return
        answers = {
            solved.result.engine: solved for solved in (answer, by_orders, sampled) if solved
        }
        _show_side_by_side(line, answers)
        misses = digits.percent(1 - run["confidence"])
        new_notes = (note for note in sampled.result.notes if note not in answer.result.notes)
        widgets.notes([f"About {misses} of such intervals miss the true value.", *new_notes])
    with right:
        drawn = {name: solved.result for name, solved in answers.items() if name != "paths"}
        tabs.reliability(line, drawn, "simulated")


def _choose_run() -> dict[str, Any]:
    with st.container(horizontal=True):
        trials = st.number_input("Trials", 10, 10**9, 10_000, 10_000, **persistent("line-trials"))
        seed = st.number_input("Seed", 0, 2**32, 1, **persistent("line-seed"))
        confidence = confidence_choice((0.9, 0.95, 0.99), **persistent("line-confidence"))
    return {"trials": trials, "seed": seed, "confidence": confidence}


def _show_side_by_side(line: ConsecutiveLine, answers: dict[str, LineAnswer]) -> None:
    rows = [
        (title, engine, estimate, None)
        for mean, title in best_k.titles(line).items()
        for engine, answer in answers.items()
        if (estimate := getattr(answer.result, mean))
    ] + [
        ("Reliability", engine, answer.mission.reliability, answer.mission.unreliability)
        for engine, answer in answers.items()
        if answer.mission
    ]
    quantities, engines, values, complements = zip(*rows, strict=True)
    labels = {"Quantity": quantities, "Engine": engines}
    shown = {
        **labels,
        "Value": list(map(digits.estimate, values, complements)),
        "Interval": list(map(digits.interval, values, complements)),
    }
    table = {**labels, **estimate_columns("Value", values)}
    name = f"{line.name} engines"
    downloads.show_table(table, key="line-engines", name=name, shown=shown, row_height=26)
