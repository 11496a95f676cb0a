"""Fits to field data: the probability plot, and the table that compares the distributions."""

import math
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.formatting import digits, escaping
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.markup import Metric
from dashboard.formatting.spreadsheets import Columns
from relcore import (
    DISTRIBUTIONS,
    Estimate,
    Fit,
    Fits,
    LifeData,
    PaperPoint,
    ProbabilityPlot,
    Weibull,
    format_count,
)

_MOST_MARKERS = 1500
_LEAST_GRID_GAP = 0.05
_MARGIN = 0.05


def family(fit: Fit) -> str:
    return "Weibull 3P" if fit.dist == "weibull3p" else fit.dist.capitalize()


def units_used(failed: int, suspended: int) -> str:
    return f"{format_count(failed, 'failure')} and {format_count(suspended, 'suspension')}"


def data_used(data: LifeData) -> str:
    """What a life was fitted to."""
    late = f" ({data.entered_late:,} with late entry)" if data.entered_late else ""
    shape = f", with a known shape of {data.known_shape:g}" if data.known_shape else ""
    return units_used(data.failed, data.suspended) + late + shape


def probability_chart(plot: ProbabilityPlot, fit: Fit, part: str, unit: str) -> go.Figure:
    data, level = plot.data, digits.percent(fit.confidence)
    facts = (
        digits.shortened(part, 60),
        f"{family(fit)} by maximum likelihood: "
        + ", ".join(_cell(*parameter).text for parameter in _labelled(fit).items()),
        str(_cell("B10", plot.b10)),
        data_used(data),
        "points at " + ("Turnbull's estimate" if data.intervals else "median ranks"),
        f"pointwise {level} profile-likelihood bounds",
    )
    chart = style.figure(
        x=style.axis_title("Age", unit),
        y=f"Share failed ({family(fit)} paper)",
        caption=" · ".join(filter(None, facts)),
        log_x=plot.log_time,
    )
    heights = [point.height for point in plot.line]
    margin = _MARGIN * (heights[-1] - heights[0])
    first, last = _time_range(plot)
    # An infinite bound is drawn to a point outside the plot.
    outside = (first / 1e3, last * 1e3) if plot.log_time else (0, 10 * last)
    edge = [p.time.low for p in plot.line] + [p.time.high for p in reversed(plot.line)]
    chart.add_scatter(
        x=[min(max(time, outside[0]), outside[1]) for time in edge],
        y=heights + heights[::-1],
        name=f"{level} bounds",
        mode="none",
        fill="toself",
        fillcolor=style.translucent(style.BLUE, 0.2),
        hoverinfo="skip",
        legendrank=2000,
    )
    line = {"color": style.BLUE, "width": 2.2}
    chart.add_scatter(**_trace(plot.line, unit), name=family(fit), mode="lines", line=line)
    marker = {"color": style.RED, "size": 7}
    points = _trace(_thinned(plot.points), unit)
    chart.add_scatter(**points, name="Failures", mode="markers", marker=marker)
    if suspended := _thinned(list(zip(data.suspensions, data.suspension_counts, strict=True))):
        chart.add_scatter(
            x=[age for age, _ in suspended],
            y=[heights[0] - margin / 2] * len(suspended),
            name="Suspensions",
            mode="markers",
            marker={"color": style.GREY, "size": 9, "symbol": "triangle-right"},
            text=[escaping.plotly(f"{n:,} at {digits.time(age, unit)}") for age, n in suspended],
            hovertemplate="%{text}",
        )
    grid_lines = _spaced(plot.rules, _LEAST_GRID_GAP * (heights[-1] - heights[0]))
    chart.update_yaxes(
        tickvals=[grid_line.height for grid_line in grid_lines],
        ticktext=[digits.percent(grid_line.unreliability) for grid_line in grid_lines],
        range=[heights[0] - margin, heights[-1]],
    )
    if plot.log_time:
        ticks = style.log_ticks((first, last))
        if first > 1e-4 and last < 1e8:
            ticks["tickformat"] = ",~r"
        chart.update_xaxes(range=[math.log10(first), math.log10(last)], **ticks)
    else:
        chart.update_xaxes(range=[first, last])
    return chart


def _time_range(plot: ProbabilityPlot) -> tuple[float, float]:
    """The range of the time axis: all the data, and the fitted line as far as it is near them."""
    ages = [*(point.time.value for point in plot.points), *plot.data.suspensions]
    ages += [end for _, end in plot.data.intervals]
    start, end = plot.line[0].time.value, plot.line[-1].time.value
    if not plot.log_time:
        last = max(*ages, min(end, 2 * max(ages)))
        first = min(*ages, start)
        return max(first - _MARGIN * (last - first), 0), last + _MARGIN * (last - first)
    first, last = min(*ages, max(start, min(ages) / 10)), max(*ages, min(end, 10 * max(ages)))
    room = (last / first) ** _MARGIN
    return first / room, last * room


def _trace(points: Sequence[PaperPoint], unit: str) -> dict[str, Any]:
    def text(point: PaperPoint) -> str:
        time = point.time
        age = digits.with_unit(digits.with_interval(time), unit)
        units = f" ({digits.number(point.failures, 4)} failed)" * (point.failures not in (0, 1))
        return escaping.plotly(f"{digits.percent(point.unreliability, 3)} by {age}{units}")

    return {
        "x": [point.time.value for point in points],
        "y": [point.height for point in points],
        "text": list(map(text, points)),
        "hovertemplate": "%{text}",
    }


def _thinned(points: Sequence[Any]) -> Sequence[Any]:
    """A subset for plotting: all points of both tails, and evenly spaced points of the middle."""
    tail = _MOST_MARKERS // 3
    if len(points) <= _MOST_MARKERS:
        return points
    return [*points[:tail], *points[tail : -tail : len(points) // tail], *points[-tail:]]


def _spaced(rules: Sequence[PaperPoint], gap: float) -> list[PaperPoint]:
    kept: list[PaperPoint] = []
    for rule in reversed(rules):
        if not kept or kept[-1].height - rule.height >= gap:
            kept.append(rule)
    return kept


def plot_table(plot: ProbabilityPlot, unit: str) -> Columns:
    rows: list[tuple[Any, ...]] = [
        ("failure", p.time.value, p.unreliability, p.failures, None, None) for p in plot.points
    ]
    suspended = zip(plot.data.suspensions, plot.data.suspension_counts, strict=True)
    rows += [("suspension", age, None, count, None, None) for age, count in suspended]
    rows += [
        ("fit", p.time.value, p.unreliability, None, p.time.low, p.time.high) for p in plot.line
    ]
    age, low, high = (style.axis_title(name, unit) for name in ("Age", "Age, low", "Age, high"))
    headings = ("Series", age, "Share failed", "Units", low, high)
    return dict(zip(headings, map(list, zip(*rows, strict=True)), strict=True))


def _labelled(fit: Fit) -> dict[str, Estimate]:
    known = DISTRIBUTIONS[fit.life.dist if fit.life else fit.dist].parameters()
    return {known[name].label: estimate for name, estimate in fit.parameters.items()}


def _cell(label: str, estimate: Estimate) -> Cell:
    """A parameter with its interval: three digits, or more if the interval is narrow."""
    if estimate.low == estimate.high:
        return Cell(f"{label} = {estimate.value:g}", interval="known")
    if estimate.high - estimate.low < abs(estimate.value) / 10:
        return Cell(f"{label} = {digits.estimate(estimate)}", interval=digits.interval(estimate))
    value, low, high = (digits.number(x, 3) for x in (estimate.value, estimate.low, estimate.high))
    return Cell(f"{label} = {value}", interval=f"{low} to {high}")


def _b10_and_mean(fit: Fit) -> tuple[float | None, float | None]:
    return (
        (float(fit.life.time_at_reliability(0.9)), fit.life.mean_time) if fit.life else (None, None)
    )


def fit_texts(fits: Fits, chosen: Fit, unit: str) -> Columns:
    def aicc_difference(fit: Fit) -> str:
        if fit.aicc is None or fits.best.aicc is None:
            return digits.MISSING
        return "best" if fit is fits.best else f"+{fit.aicc - fits.best.aicc:,.1f}"

    def parameter(fit: Fit, k: int) -> Cell:
        labelled = list(_labelled(fit).items())
        return _cell(*labelled[k]) if k < len(labelled) else Cell("")

    every = fits.fits
    headings = ("Parameters", "", " ")[: max(len(fit.parameters) for fit in every)]
    return {
        "Family": [Cell(family(f), swatch=style.BLUE if f is chosen else "none") for f in every],
        **{heading: [parameter(fit, k) for fit in every] for k, heading in enumerate(headings)},
        "AICc": list(map(aicc_difference, every)),
        style.axis_title("B10", unit): [digits.number(_b10_and_mean(fit)[0], 3) for fit in every],
        style.axis_title("Mean", unit): [digits.number(_b10_and_mean(fit)[1], 3) for fit in every],
    }


def fit_table(fits: Fits, unit: str) -> Columns:
    """A row for each parameter."""
    b10, mean = (style.axis_title(name, unit) for name in ("B10", "Mean"))
    headings = ("Family", "Parameter", "Value", "Low", "High", "Confidence", "ln L", "AICc")
    rows = [
        (
            f.dist,
            name,
            e.value,
            e.low,
            e.high,
            f.confidence,
            f.log_likelihood,
            f.aicc,
            *_b10_and_mean(f),
        )
        for f in fits.fits
        for name, e in f.parameters.items()
    ]
    return dict(zip((*headings, b10, mean), map(list, zip(*rows, strict=True)), strict=True))


def bound_metrics(fits: Fits, unit: str) -> list[Metric]:
    """The one-sided bounds for data with no failures."""
    level = f"{digits.percent(fits.best.confidence)} one-sided"
    failures = Metric("Failures", "0", f"among {format_count(fits.suspended, 'unit')}")
    if fits.best.dist == "weibull":
        shape, scale = fits.best.parameters.values()
        level += f", if the shape is {shape.value:g}"
        b10 = float(Weibull(shape.value, scale.low).time_at_reliability(0.9))
        return [
            failures,
            *(
                Metric(style.axis_title(label, unit), f"≥ {digits.number(x, 4)}", level, name=name)
                for label, name, x in (("Scale η", "scale", scale.low), ("B10", "b10", b10))
            ),
        ]
    rate, mean = fits.best.parameters.values()
    level += ", if the rate is constant"
    per = f" per {unit}" if unit else ""
    return [
        failures,
        Metric(f"Failure rate{per}", f"≤ {digits.number(rate.high, 4)}", level, name="rate"),
        Metric(style.axis_title("MTBF", unit), f"≥ {digits.number(mean.low, 4)}", level),
    ]
