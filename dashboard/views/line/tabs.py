"""What the line page shows under its picture."""

import math
from collections.abc import Iterable
from typing import Any

import plotly.graph_objects as go
import streamlit as st

import relcore
from dashboard import digits, downloads, jobs, widgets
from dashboard.charts import best_k, curves, style
from dashboard.charts.line_caption import in_half_width, result_caption
from dashboard.views.line import solving
from dashboard.views.line.solving import Answer
from relcore import ConsecutiveLine, Optimum

_HEIGHT = 410
_MAP_POINTS = 201
_MOST_UNITS_IN_ORDERS = 12
_MOST_UNITS_BY_PATHS = 9
_MOST_UNITS_UNASKED = 20_000_000  # n × trials


def cost_and_reliability(
    line: ConsecutiveLine, answer: Answer | None, optimum: Optimum | None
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


def failure_over_time(line: ConsecutiveLine, answer: Answer) -> None:
    name = answer.result.engine
    results, (left, right) = {name: answer.result}, st.columns(2)
    table = curves.curve_table(line, results) | curves.estimate_columns(
        "hazard rate", answer.hazard
    )
    with left:
        chart = curves.unreliability_chart(line, results, height=_HEIGHT)
        _over_time(chart, line, results, "unreliability", table)
    with right:
        chart = curves.hazard_chart(line, results, {name: answer.hazard}, height=_HEIGHT)
        _over_time(chart, line, results, "hazard", table)


def best_k_map(line: ConsecutiveLine, optimum: Optimum) -> None:
    own = best_k.cost_ratios(line) or (10, 1)
    theta1, theta2 = _decades(0.1, 1000, own[0]), _decades(0.01, 100, own[1])
    best = optimum.best_k_map(theta1=theta1, theta2=theta2)
    columns = zip(theta2, zip(*best, strict=True), strict=True)
    table = {"θ1": theta1, **{f"best k at θ2 = {value:g}": ks for value, ks in columns}}
    chart = best_k.map_chart(line, theta1, theta2, best, height=_HEIGHT)
    downloads.show_figure(chart, key="line-map", name=f"{line.name} best k", data=table)


def designs(line: ConsecutiveLine, optimum: Optimum) -> None:
    table = best_k.design_table(line, optimum)
    shown = {title: [digits.number(value) for value in values] for title, values in table.items()}
    if line.costs:
        shown["k"][optimum.best_k - 1] += "  ★ best"
    downloads.show_table(table, key="line-designs", name=f"{line.name} designs", shown=shown)


def simulation(line: ConsecutiveLine, answer: Answer) -> None:
    """The event simulation beside the exact engines."""
    left, right = st.columns(2)
    with left, st.container(horizontal=True):
        kept: dict[str, Any] = {"persist_state": "session"}
        trials = st.number_input("Trials", 10, 10**9, 10_000, 10_000, key="line-trials", **kept)
        seed = st.number_input("Seed", 0, 2**32, 1, key="line-seed", **kept)
        confidence = st.selectbox(
            "Confidence", (0.9, 0.95, 0.99), 1, digits.percent, key="line-confidence", **kept
        )
    times = tuple(point.time for point in answer.result.points)
    with left:
        sampled = solving.answer(
            "line-simulation",
            line,
            engine="monte-carlo",
            times=times,
            trials=trials,
            seed=seed,
            confidence=confidence,
            slow=line.n * trials > _MOST_UNITS_UNASKED,
        )
        by_orders = None
        if line.n <= _MOST_UNITS_BY_PATHS:
            by_orders = solving.answer("line-paths", line, engine="paths", times=times[:1])
        if sampled is None:
            return
        answers = {found.result.engine: found for found in (answer, by_orders, sampled) if found}
        _comparison(line, answers)
        misses = f"About {digits.percent(1 - confidence)} of such intervals miss the true value."
        widgets.notes([misses, *(n for n in sampled.result.notes if n not in answer.result.notes)])
    with right:
        drawn = {name: found.result for name, found in answers.items() if name != "paths"}
        _reliability(line, drawn, "simulated")


def failure_orders(line: ConsecutiveLine) -> None:
    if line.n > _MOST_UNITS_IN_ORDERS:
        widgets.hint("A line can fail in up to n! orders. Set n to 9 or less to see them.")
        return
    listed = jobs.run("line-orders", relcore.failure_orders, line, label="Listing the orders")
    if listed is None:
        return
    orders, mean_time = listed.orders, style.axis_title("Mean duration E(T)", line.time_unit)
    table: dict[str, list[object]] = {
        "Units, as they fail": [" → ".join(map(str, order.units)) for order in orders],
        "Probability π": [order.probability for order in orders],
        mean_time: [order.mean_time for order in orders],
        "Failed units": [len(order.units) for order in orders],
    }
    if line.load:
        table["Rate β of each unit that fails"] = [_listed(o.rates or ()) for o in orders]
        table["Total rate α before each failure"] = [_listed(o.total_rates or ()) for o in orders]
    shown = table | {
        "Failed units": [str(len(order.units)) for order in orders],
        "Probability π": [digits.number(order.probability) for order in orders],
        mean_time: [digits.number(order.mean_time) for order in orders],
    }
    part = "" if listed.complete else f", of which these are the first {len(orders):,}"
    st.caption(
        f"The line can fail in {digits.count(listed.count, 'order')}{part}. Weighted by π, their "
        "mean durations add up to L(k) and their failed units to N(k)."
    )
    downloads.show_table(table, key="line-order-table", name=f"{line.name} orders", shown=shown)


def _mean(line: ConsecutiveLine, optimum: Optimum, mean: str) -> None:
    downloads.show_figure(
        best_k.mean_chart(line, optimum, mean, height=_HEIGHT),
        key=f"line-{mean}",
        name=f"{line.name} {mean}",
        data=best_k.design_table(line, optimum),
    )


def _reliability(line: ConsecutiveLine, results: curves.Results, key: str) -> None:
    if line.is_timed:
        chart = curves.reliability_chart(line, results, height=_HEIGHT)
        _over_time(chart, line, results, key, curves.curve_table(line, results))


def _over_time(
    chart: go.Figure, line: ConsecutiveLine, results: curves.Results, key: str, table: curves.Table
) -> None:
    chart = in_half_width(chart, result_caption(line, *results.values()))
    downloads.show_figure(chart, key=f"line-{key}", name=f"{line.name} {key}", data=table)


def _comparison(line: ConsecutiveLine, answers: dict[str, Answer]) -> None:
    titles = best_k.titles(line)
    rows = [
        (title, engine, found, None)
        for mean, title in titles.items()
        for engine, answer in answers.items()
        if (found := getattr(answer.result, mean))
    ] + [
        ("Reliability", engine, answer.mission.reliability, answer.mission.unreliability)
        for engine, answer in answers.items()
        if answer.mission
    ]
    labels: curves.Table = {
        "Quantity": [row[0] for row in rows],
        "Engine": [row[1] for row in rows],
    }
    shown = labels | {
        "Value": [digits.estimate(*row[2:]) for row in rows],
        "Interval": [digits.interval(*row[2:]) for row in rows],
    }
    table = {**labels, **curves.estimate_columns("Value", [row[2] for row in rows])}
    name = f"{line.name} engines"
    downloads.show_table(table, key="line-engines", name=name, shown=shown, row_height=26)


def _decades(low: float, high: float, own: float) -> list[float]:
    """Values evenly spaced on a log axis, reaching well past the line's `own`."""
    first, last = math.log10(min(low, own / 3)), math.log10(max(high, own * 3))
    steps = _MAP_POINTS - 1
    return [float(f"{10 ** (first + (last - first) * i / steps):.4g}") for i in range(steps + 1)]


def _listed(rates: Iterable[float]) -> str:
    return "; ".join(digits.number(rate, 4) for rate in rates)
