"""The cost rate or the unavailability against a maintenance interval, and the best intervals."""

import math

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.design.sweep import round_ticks
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import Band, BestIntervals, Figure, IntervalCurve

RUN_TO_FAILURE = "run to failure"
# Short intervals cost so much that the axis must end below them to show the minimum. It reaches
# this many times as high above the minimum as running to failure or the present interval does.
_HEADROOM = 1.8


def interval_text(interval: float | None, unit: str, count: int = 4) -> str:
    """An interval with `count` digits. The minimum of the curve is flat, so a few are enough."""
    if interval is None or math.isinf(interval):
        return RUN_TO_FAILURE
    return digits.stated_time(interval, unit, count)


def band_text(band: Band, unit: str, confidence: float) -> str:
    """Where the best interval lies, given the data."""
    given = f"Given the uncertainty of the data, with a probability of {digits.percent(confidence)}"
    if math.isinf(band.low):
        return f"{given} it is best to {RUN_TO_FAILURE}."
    low = interval_text(band.low, unit, 3)
    if math.isinf(band.high):
        return f"{given} the best interval is over {low}. It may be best to {RUN_TO_FAILURE}."
    return f"{given} the best interval is between {low} and {interval_text(band.high, unit, 3)}."


def interval_chart(
    curve: IntervalCurve, figure: Figure, unit: str, *, x: str, caption: str, band: Band | None
) -> go.Figure:
    """The curve with its minimum, the present interval, and the level of running to failure.

    `band` is where the best interval lies.
    """
    title = style.figure_title(figure, unit)
    chart = style.figure(x=style.axis_title(x, unit), y=title, caption=caption, log_x=True)
    points = {point.interval: point for point in curve.points}
    first, last = min(points), max(points)
    style.add_figure_curve(chart, figure, curve, points, name=figure.label)
    chart.data[-1].showlegend = False
    if limit := figure.value(curve.run_to_failure):
        is_best = curve.best == curve.run_to_failure
        name = f"Run to failure{' is best' * is_best}: {digits.brief(limit)}"
        style.add_curve(
            chart, [first, last], [limit] * 2, name=name, colour=style.GREY, dash="dash"
        )
    if curve.best and math.isfinite(curve.best.interval) and (least := figure.value(curve.best)):
        chart.add_scatter(
            x=[curve.best.interval],
            y=[least.value],
            name=f"Best: {digits.brief(least)} at {interval_text(curve.best.interval, unit)}",
            mode="markers",
            marker={"color": style.ORANGE, "size": 13, "symbol": "diamond"},
            hoverinfo="name",
        )
    if curve.current:
        style.mark_x(chart, curve.current.interval, "now")
        # The legend is as wide as the chart, so the label stands inside the axes.
        chart.update_shapes(label={"xanchor": "left", "yanchor": "top", "padding": 2})
    low, high = _value_range(curve, figure)
    if band and band.low < last:
        ends = max(band.low, first), min(band.high, last)
        chart.add_scatter(
            x=[ends[0], *ends, ends[1]],
            y=[low, high, high, low],
            name="Where the best interval may lie",
            mode="none",
            fill="toself",
            fillcolor=style.translucent(style.ORANGE, 0.16),
            hoverinfo="skip",
        )
    chart.update_xaxes(range=[math.log10(first), math.log10(last)], **round_ticks(first, last))
    return chart.update_layout(showlegend=True, yaxis={"range": [low, high], "minexponent": 3})


def _value_range(curve: IntervalCurve, figure: Figure) -> tuple[float, float]:
    values = [value for point in curve.points if (value := figure.value(point))]
    marked = [
        value.high for p in (curve.current, curve.run_to_failure) if (value := figure.value(p))
    ]
    least = min(*(value.low for value in values), *marked)
    wanted = max(least + _HEADROOM * (max(marked) - least), 1.5 * least)
    most = min(wanted or math.inf, max(*(value.high for value in values), *marked))
    # A flat curve must not show its rounding error.
    margin = 0.08 * (max(most - least, most / 100) or 1)
    return max(least - margin, 0), most + margin


def curve_table(curve: IntervalCurve, figure: Figure, unit: str) -> Table:
    """The last row, whose interval is infinite, is for running to failure."""
    points = [*curve.points, curve.run_to_failure]
    table: Table = {style.axis_title("interval", unit): [point.interval for point in points]}
    heading = style.column_heading(figure, unit)
    return table | estimate_columns(heading, [figure.value(point) for point in points])


def interval_texts(best: BestIntervals, unit: str) -> Table:
    return {
        "Part": list(best.intervals),
        "Now": [interval_text(best.current_intervals[name], unit) for name in best.intervals],
        "Best": [interval_text(interval, unit) for interval in best.intervals.values()],
    }
