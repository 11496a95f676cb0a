"""Charts of a system's life: R(t), 1 − R(t), the hazard rate and the life histogram."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle, pairwise

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import MEASURES, Comparison, Estimate, FaultTree, Figure, Model, Result

Results = Mapping[str, Result]
_MOST_BINS = 32
_R, _Q = MEASURES["reliability"].main, MEASURES["reliability"].loss


def reliability_chart(model: Model, results: Results, *, whole_band: bool = False) -> go.Figure:
    """R(t) of each result in its pointwise band, and in the band for the whole curve if asked."""
    chart = _over_time(model, results, "Reliability R(t)")
    chart.update_yaxes(range=[0, 1.03])
    for number, (name, result) in enumerate(results.items()):
        points, look = result.points, style.series_look(number)
        times = [point.time for point in points]
        if whole_band and (band := [point.band for point in points if point.band is not None]):
            colour = look["colour"]
            style.add_band(chart, times, band, name="whole-curve band", colour=colour, alpha=0.13)
        markers = _has_only_markers(model, result)
        by_time = dict(zip(times, points, strict=True))
        style.add_figure_curve(chart, _R, result, by_time, name=name, markers=markers, **look)
    return chart


def unreliability_chart(model: Model, results: Results) -> go.Figure:
    """1-R(t) on log axes, where a very reliable system's curve can be read."""
    chart = _over_time(model, results, "Unreliability 1 − R(t)", log=True)
    all_points = [point for result in results.values() for point in result.points]
    chart.update_layout(
        xaxis=style.log_ticks(point.time for point in all_points),
        yaxis=style.log_ticks(point.unreliability.value for point in all_points),
    )
    # Without this limit, the axis of a curve that stays at 1 would extend to 10.
    chart.update_yaxes(autorangeoptions={"clipmax": 1.5})
    for number, (name, result) in enumerate(results.items()):
        points = {point.time: point for point in result.points if point.time > 0}
        markers = _has_only_markers(model, result) or len(points) == 1
        style.add_figure_curve(
            chart, _Q, result, points, name=name, markers=markers, **style.series_look(number)
        )
    return chart


def _has_only_markers(model: Model, result: Result) -> bool:
    """Points that were estimated separately are not joined by a line.

    A tree with NOT gates has no life distribution, but its exact points still form a curve.
    """
    return not (result.has_curve or (result.exact and isinstance(model, FaultTree)))


def hazard_chart(
    model: Model, results: Results, rates: Mapping[str, Sequence[Estimate]]
) -> go.Figure:
    """The failure rate of the systems that still work, at the times of each result."""
    title = style.axis_title("Hazard rate", model.time_unit and f"per {model.time_unit}")
    chart = _over_time(model, results, title)
    for number, (name, result) in enumerate(results.items()):
        times = [point.time for point in result.points]
        style.add_curve(chart, times, rates[name], name=name, **style.series_look(number))
    # A simulation's rates at late times come from few surviving systems, and can be very large.
    # The axis ignores such imprecise values.
    finite = [e for estimates in rates.values() for e in estimates if math.isfinite(e.value)]
    values = [e.value for e in [e for e in finite if e.high - e.low < e.value] or finite]
    chart.update_yaxes(range=[0, 1.25 * max(values, default=0) or 1], minexponent=3)
    return chart


def histogram_chart(
    model: Model, results: Results, edges: Sequence[float], shares: Mapping[str, Sequence[Estimate]]
) -> go.Figure:
    """The share of systems whose life ends in each time interval."""
    chart = _over_time(model, results, "Share of systems failing")
    chart.update_layout(bargap=0.08, yaxis={"tickformat": ".3~%", "rangemode": "nonnegative"})
    spans = list(pairwise(edges))
    for (name, estimates), colour in zip(shares.items(), cycle(style.COLOURS)):
        chart.add_bar(
            x=[(start + end) / 2 for start, end in spans],
            y=[share.value for share in estimates],
            error_y=None if results[name].exact else style.error_bars(estimates),
            name=name,
            marker={"color": style.translucent(colour, 0.8)},
            hovertext=[
                f"{digits.number(start)} to {digits.number(end)}: {digits.with_interval(share)}"
                for (start, end), share in zip(spans, estimates, strict=True)
            ],
            hoverinfo="text",
        )
    return chart


def bin_edges(end: float) -> tuple[float, ...]:
    """The edges of a histogram's bins: round times from 0 to `end` or just past it."""
    width = style.round_step(end, _MOST_BINS, (1, 2, 2.5, 5, 10))
    return tuple(style.multiples(width, end))


def comparison_chart(comparison: Comparison, figure: Figure, caption: str) -> go.Figure:
    """The R(t) of every design, or its 1 − R(t) on a log axis."""
    is_loss = figure.better == "lower"
    chart = style.figure(
        x=style.axis_title("Time", comparison.time_unit),
        y=f"{figure.label} {figure.symbol}(t)",
        caption=caption,
        log_y=is_loss,
    )
    for number, design in enumerate(comparison.designs):
        points = {point.time: point for point in design.curve.points}
        style.add_figure_curve(
            chart, figure, design.curve, points, name=design.name, **style.series_look(number)
        )
    style.mark_x(chart, comparison.time, digits.stated_time(comparison.time, comparison.time_unit))
    chart.update_layout(showlegend=True, legend={"y": 1.05})
    return chart if is_loss else chart.update_yaxes(range=[0, 1.03])


def curve_table(model: Model, results: Results) -> Table:
    """The numbers of the reliability and unreliability charts, a row for each point."""
    table = points_table("curve", results, model.time_unit)
    bands = [point.band for result in results.values() for point in result.points]
    if any(bands):
        table["whole-curve band low"] = [band and band.low for band in bands]
        table["whole-curve band high"] = [band and band.high for band in bands]
    return table


def points_table(heading: str, results: Results, time_unit: str) -> Table:
    """R and 1-R at each time of each result, with its name in the column `heading`."""
    rows = [(name, point) for name, result in results.items() for point in result.points]
    return {
        heading: [name for name, _ in rows],
        style.axis_title("time", time_unit): [point.time for _, point in rows],
        **estimate_columns("reliability", [point.reliability for _, point in rows]),
        **estimate_columns("unreliability", [point.unreliability for _, point in rows]),
    }


def _over_time(model: Model, results: Results, quantity: str, *, log: bool = False) -> go.Figure:
    sampled = not all(result.exact for result in results.values())
    chart = style.figure(
        x=style.axis_title("Time", model.time_unit),
        y=quantity,
        caption=style.caption(model, *results.values(), extra="pointwise" if sampled else ""),
        log_x=log,
        log_y=log,
    )
    chart.layout.hovermode = "x"
    end = max(point.time for result in results.values() for point in result.points)
    if model.mission_time and model.mission_time <= end:
        style.mark_x(chart, model.mission_time, "mission", 0 if log else end)
    return chart
