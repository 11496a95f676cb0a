"""What the parts' data leave unknown: the band on R(t), and whose data to improve first."""

from collections.abc import Sequence

import plotly.graph_objects as go

import relcore
from dashboard.charts import style
from dashboard.charts.system import reliability as curves
from dashboard.formatting import digits
from dashboard.formatting.markup import Metric
from dashboard.formatting.spreadsheets import Table
from relcore import Availability, Band, DataPriority, Estimate, Network, Result

_MOST_BARS = 12
MEANING = (
    "The band is what the fitted lives' data and the error factors leave unknown. It is not a "
    "simulation's interval: more trials do not narrow it, and more data do."
)


def metrics(
    network: Network, found: Result | Availability, time: float, level: float
) -> list[Metric]:
    given, figures = f"{digits.percent(level)} band", []
    if isinstance(found, Availability):
        label, up, down = "Availability", found.uncertainty, found.unavailability_uncertainty
    else:
        point = next(point for point in found.points if point.time == time)
        label = f"Reliability{digits.at_time(network, time)}"
        up, down = point.uncertainty, point.unreliability_uncertainty
    if up and down:
        ends = (
            relcore.format_probability(*end, 2)
            for end in ((up.low, down.high), (up.high, down.low))
        )
        figures.append(Metric(label, " to ".join(ends), given, name="band"))
        label = "Unavailability" if isinstance(found, Availability) else "Unreliability"
        figures.append(Metric(label, _span(down), given, name="failure-band"))
    if isinstance(found, Result) and found.mttf_uncertainty:
        span = digits.with_unit(_span(found.mttf_uncertainty), network.time_unit)
        figures.append(Metric("MTTF", span, given, name="mttf-band"))
    return figures


def _span(band: Band) -> str:
    return f"{digits.number(band.low, 2)} to {digits.number(band.high, 2)}"


def band_chart(network: Network, found: Result, level: float) -> go.Figure:
    chart = curves.reliability_chart(network, {found.engine: found})
    banded = [
        (p.time, Estimate(b.low, b.low, b.high)) for p in found.points if (b := p.uncertainty)
    ]
    name = f"{digits.percent(level)} band, given the data"
    style.add_band(chart, *zip(*banded, strict=True), name=name, colour=style.ORANGE, alpha=0.2)
    return chart


def band_table(network: Network, found: Result) -> Table:
    bands = [point.uncertainty for point in found.points]
    return curves.points_table("curve", {found.engine: found}, network.time_unit) | {
        "reliability given the data, low": [band and band.low for band in bands],
        "reliability given the data, high": [band and band.high for band in bands],
    }


def priority_chart(network: Network, found: Result | Availability) -> go.Figure:
    shown = found.data_priorities[:_MOST_BARS]
    caption = style.caption(network, extra="whose data to improve first")
    chart = style.figure(x="Share of the doubt", y="", caption=caption)
    chart.add_bar(
        x=[each.share for each in shown],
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
        "Parts": [", ".join(each.parts) for each in priorities],
        "Data on": [each.of for each in priorities],
        "Share of the doubt": [each.share for each in priorities],
    }


def _label(priority: DataPriority) -> str:
    first, *others = priority.parts
    return (
        "Repair of " * (priority.of == "repair") + first + f" and {len(others)} more" * bool(others)
    )
