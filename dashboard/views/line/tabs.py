"""The tabs of the Consecutive line page."""

import math
from collections.abc import Iterable
from typing import Any

import plotly.graph_objects as go
import streamlit as st

import relcore
from dashboard import widgets
from dashboard.charts import style
from dashboard.charts.line import best_k
from dashboard.charts.line.caption import in_half_width, result_caption
from dashboard.charts.system import reliability as curves
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Columns, estimate_columns
from dashboard.views.line import solving
from dashboard.views.line.solving import LineAnswer
from dashboard.widgets import downloads, jobs
from dashboard.widgets.inputs import confidence_choice, persistent, whole_field
from relcore import ConsecutiveLine, Optimum, format_count

_HEIGHT = 410
_MAP_POINTS = 201
_MOST_UNITS_BY_PATHS = 9
# A run waits for the Run button if the product of units and trials exceeds this.
_MOST_EFFORT_WITHOUT_RUN = 20_000_000
# The orders can be listed for every k up to 9 units, and for a small k up to this many units.
_MOST_UNITS_FOR_ORDERS = 12


def cost_and_reliability(
    line: ConsecutiveLine, answer: LineAnswer | None, optimum: Optimum | None
) -> None:
    left, right = st.columns(2)
    with left:
        if line.costs is None:
            widgets.hint("Add costs, on the left, to see C(k) and the best k.")
        elif optimum:
            _mean(line, optimum, "cost_rate")
    if answer:
        with right:
            _reliability(line, {answer.result.engine: answer.result}, "reliability")


def life_and_failures(line: ConsecutiveLine, optimum: Optimum) -> None:
    for column, mean in zip(st.columns(2), ("mttf", "mean_failures"), strict=True):
        with column:
            _mean(line, optimum, mean)


def failure_over_time(line: ConsecutiveLine, answer: LineAnswer) -> None:
    name = answer.result.engine
    results, (left, right) = {name: answer.result}, st.columns(2)
    table = curves.curve_table(line, results) | estimate_columns("hazard rate", answer.hazard)
    with left:
        chart = curves.unreliability_chart(line, results)
        _over_time(chart, line, results, "unreliability", table)
    with right:
        chart = curves.hazard_chart(line, results, {name: answer.hazard})
        _over_time(chart, line, results, "hazard", table)


def best_k_map(line: ConsecutiveLine, optimum: Optimum) -> None:
    ratios = best_k.cost_ratios(line) or (10, 1)
    theta1, theta2 = _decades(0.1, 1000, ratios[0]), _decades(0.01, 100, ratios[1])
    best = optimum.best_k_map(theta1=theta1, theta2=theta2)
    columns = zip(theta2, zip(*best, strict=True), strict=True)
    table = {"θ1": theta1, **{f"best k at θ2 = {value:g}": ks for value, ks in columns}}
    chart = best_k.map_chart(line, theta1, theta2, best)
    _show(chart, line, "best k", table)


def designs(line: ConsecutiveLine, optimum: Optimum) -> None:
    table = best_k.design_table(line, optimum)
    shown = {title: [digits.number(value) for value in values] for title, values in table.items()}
    if line.costs:
        shown["k"][optimum.best_k - 1] += "  ★ best"
    downloads.show_table(table, key="line-designs", name=f"{line.name} designs", shown=shown)


def _reliability(line: ConsecutiveLine, results: curves.Results, key: str) -> None:
    if line.is_timed:
        chart = curves.reliability_chart(line, results)
        _over_time(chart, line, results, key, curves.curve_table(line, results))


def _mean(line: ConsecutiveLine, optimum: Optimum, mean: str) -> None:
    _show(best_k.mean_chart(line, optimum, mean), line, mean, best_k.design_table(line, optimum))


def _over_time(
    chart: go.Figure, line: ConsecutiveLine, results: curves.Results, key: str, table: Columns
) -> None:
    _show(in_half_width(chart, result_caption(line, *results.values())), line, key, table)


def _show(chart: go.Figure, line: ConsecutiveLine, title: str, table: Columns) -> None:
    key, name = f"line-{title.replace(' ', '-')}", f"{line.name} {title}"
    downloads.show_figure(chart, key=key, name=name, data=table, height=_HEIGHT)


def _decades(low: float, high: float, current: float) -> list[float]:
    """Values evenly spaced on a log axis, in a range that extends well beyond `current`."""
    first, last = math.log10(min(low, current / 3)), math.log10(max(high, current * 3))
    steps = _MAP_POINTS - 1
    return [float(f"{10 ** (first + (last - first) * i / steps):.4g}") for i in range(steps + 1)]


def simulation(line: ConsecutiveLine, answer: LineAnswer) -> None:
    """The line's event simulation beside the exact engines."""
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
        _reliability(line, drawn, "simulated")


def _choose_run() -> dict[str, Any]:
    with st.container(horizontal=True):
        trials = whole_field("Trials", "line-trials", 10_000, 10, 10**9)
        seed = whole_field("Seed", "line-seed", 1, 0, 2**32)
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


def failure_orders(line: ConsecutiveLine) -> None:
    if line.n > _MOST_UNITS_FOR_ORDERS:
        widgets.hint(
            "The units of a line can fail in up to n! different orders. "
            "Set n to 9 or less to see them."
        )
        return
    result = jobs.run("line-orders", relcore.failure_orders, line, label="Listing the orders")
    if result is None:
        return
    orders, mean_time = result.orders, style.axis_title("Mean duration E(T)", line.time_unit)
    table: dict[str, list[object]] = {
        "Units in order of failure": [" → ".join(map(str, order.units)) for order in orders],
        "Probability π": [order.probability for order in orders],
        mean_time: [order.mean_time for order in orders],
        "Failed units": [len(order.units) for order in orders],
    }
    if line.load:
        table["Rate β of each unit that fails"] = [_rates_text(o.rates or ()) for o in orders]
        table["Total rate α before each failure"] = [
            _rates_text(o.total_rates or ()) for o in orders
        ]
    shown = table | {
        "Failed units": [str(len(order.units)) for order in orders],
        "Probability π": [digits.number(order.probability) for order in orders],
        mean_time: [digits.number(order.mean_time) for order in orders],
    }
    remark = "" if result.complete else f", of which these are the first {len(orders):,}"
    st.caption(
        f"The line can fail in {format_count(result.count, 'order')}{remark}. Weighted by π, their "
        "mean durations add up to L(k) and their failed units to N(k)."
    )
    downloads.show_table(table, key="line-order-table", name=f"{line.name} orders", shown=shown)


def _rates_text(rates: Iterable[float]) -> str:
    return "; ".join(digits.number(rate, 4) for rate in rates)
