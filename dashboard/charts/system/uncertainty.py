"""The uncertainty from the parts' data: bands on the figures, and which data to improve first."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.system import reliability as curves
from dashboard.formatting import digits
from dashboard.formatting.markup import Metric
from dashboard.formatting.spreadsheets import Table
from relcore import (
    DataPriority,
    Estimate,
    Measure,
    Network,
    Result,
    format_list,
)

_MOST_BARS = 12
_SHARE = "Share of the uncertainty"


def metrics(network: Network, result: Any, time: float, level: float) -> list[Metric]:
    """The band of each figure that has one, at `time` or in the long run."""
    measure, detail = Measure.of(result), f"{digits.percent(level)} band"
    point = next((point for point in result.points if point.time == time), result)
    names = {measure.main: "band", measure.loss: "failure-band"}
    shown = []
    for figure in measure.figures:
        if (band := figure.band(point) or figure.band(result)) is None:
            continue
        label, ends = figure.label, [digits.number(band.low, 2), digits.number(band.high, 2)]
        if figure == measure.main:
            label += digits.at_time(network, time)
            # The band of the complement gives the digits of a probability that is close to 1.
            if figure.complement_key and (loss := measure.loss.band(point)):
                pairs = (band.low, loss.high), (band.high, loss.low)
                ends = [digits.probability(*pair, 2) for pair in pairs]
        text = digits.with_unit(" to ".join(ends), figure.unit(network.time_unit))
        shown.append(Metric(label, text, detail, name=names.get(figure, f"{figure.key}-band")))
    return shown


def band_chart(network: Network, result: Result, level: float) -> go.Figure:
    chart = curves.reliability_chart(network, {result.engine: result})
    banded = [
        (p.time, Estimate(b.low, b.low, b.high)) for p in result.points if (b := p.uncertainty)
    ]
    name = f"{digits.percent(level)} band from the data"
    style.add_band(chart, *zip(*banded, strict=True), name=name, colour=style.ORANGE, alpha=0.2)
    return chart


def band_table(network: Network, result: Result) -> Table:
    bands = [point.uncertainty for point in result.points]
    return curves.points_table("curve", {result.engine: result}, network.time_unit) | {
        "reliability given the data, low": [band and band.low for band in bands],
        "reliability given the data, high": [band and band.high for band in bands],
    }


def priority_chart(network: Network, priorities: Sequence[DataPriority]) -> go.Figure:
    shown = priorities[:_MOST_BARS]
    caption = style.caption(network, extra="which data to improve first")
    chart = style.figure(x=_SHARE, y="", caption=caption)
    chart.add_bar(
        x=[priority.share for priority in shown],
        y=list(range(len(shown))),
        orientation="h",
        width=min(0.2 * len(shown), 0.7),
        marker={"color": style.ORANGE},
        hovertemplate="%{x:.0%}<extra></extra>",
    )
    chart.update_xaxes(tickformat=".0%", rangemode="tozero")
    style.label_rows(chart, list(map(_label, shown)), 32)
    return chart


def priority_table(priorities: Sequence[DataPriority]) -> Table:
    return {
        "Parts": [", ".join(priority.parts) for priority in priorities],
        "Data on": [priority.of for priority in priorities],
        _SHARE: [priority.share for priority in priorities],
    }


def priority_texts(priorities: Sequence[DataPriority]) -> Table:
    shares: Table = {_SHARE: [digits.percent(priority.share, 2) for priority in priorities]}
    return priority_table(priorities) | shares


def _label(priority: DataPriority) -> str:
    prefix = "" if priority.of == "life" else f"{priority.of.capitalize()} of "
    return prefix + format_list(priority.parts, most=1)
