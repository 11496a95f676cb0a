"""The line page's tabs that chart its curves, and its means against k."""

import math

import plotly.graph_objects as go
import streamlit as st

from dashboard import widgets
from dashboard.charts.line import best_k
from dashboard.charts.line.caption import in_half_width, result_caption
from dashboard.charts.system import reliability as curves
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Columns, estimate_columns
from dashboard.views.line.solving import LineAnswer
from dashboard.widgets import downloads
from relcore import ConsecutiveLine, Optimum

_HEIGHT = 410
_MAP_POINTS = 201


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
            reliability(line, {answer.result.engine: answer.result}, "reliability")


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


def reliability(line: ConsecutiveLine, results: curves.Results, key: str) -> None:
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
