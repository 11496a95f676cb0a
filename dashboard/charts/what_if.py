"""The gains from duplicating each part, and a parameter's sweep."""

import math
from collections.abc import Sequence
from dataclasses import replace

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.curves import Table, estimate_columns
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from relcore import Estimate, Network, PartGain, Sweep

_MOST_DECADES_DIVIDED = 4
QUANTITIES = {"reliability": "R", "unreliability": "1 − R", "mttf": "MTTF"}
COPY_ASSUMED = (
    "A copy is independent, runs all the time and takes over without fail. "
    "Each gain is for that one copy alone; failures avoided is the gain as a share of 1 − R."
)


def gain_table(network: Network, gains: Sequence[PartGain]) -> Table:
    table: Table = {
        "part": [gain.id for gain in gains],
        **estimate_columns("gain in R", [gain.reliability_gain for gain in gains]),
        **estimate_columns("share of 1 - R removed", [gain.risk_removed for gain in gains]),
    }
    if longer := [gain.mttf_gain for gain in gains if gain.mttf_gain]:
        table |= estimate_columns(style.axis_title("gain in MTTF", network.time_unit), longer)
    return table


def gain_texts(network: Network, gains: Sequence[PartGain], time: float) -> Table:
    table: Table = {
        "Part": [gain.id for gain in gains],
        f"Gain in R{digits.at_time(network, time)}": [
            _plus(gain.reliability_gain) for gain in gains
        ],
        "Failures avoided": [_percent(gain.risk_removed) for gain in gains],
    }
    if longer := [_plus(gain.mttf_gain) for gain in gains if gain.mttf_gain]:
        table[style.axis_title("Gain in MTTF", network.time_unit)] = list(longer)
    return table


def _plus(gain: Estimate) -> Cell:
    cell = Cell.brief(gain)
    return replace(cell, text=f"+{cell.text}") if gain.value > 0 else cell


def _percent(share: Estimate) -> Cell:
    if math.isnan(share.value):
        return Cell(digits.MISSING)
    if share.low < share.high:
        value, low, high = (digits.percent(x, 2) for x in (share.value, share.low, share.high))
        return Cell(value, interval=f"{low} to {high}")
    return Cell(digits.brief_percent(share.value))


def sweep_chart(network: Network, found: Sweep, quantity: str, *, x: str, log_x: bool) -> go.Figure:
    """One of `QUANTITIES` against the parameter, which the axis calls `x`."""
    y = QUANTITIES[quantity] + ("" if found.time is None else digits.at_time(network, found.time))
    chart = style.figure(
        x=x,
        y=style.axis_title("MTTF", network.time_unit) if quantity == "mttf" else y,
        caption=style.caption(network, found),
        log_x=log_x,
        log_y=quantity == "unreliability",
    )
    points = [point for point in found.points if getattr(point, quantity) is not None]
    hover = [digits.with_interval(point.reliability, point.unreliability) for point in points]
    style.add_curve(
        chart,
        [point.value for point in points],
        [getattr(point, quantity) for point in points],
        name=QUANTITIES[quantity],
        markers=found.parameter == "vote",
        hover=hover if quantity == "reliability" else None,
    )
    chart.update_layout(showlegend=False)
    if log_x:
        chart.update_xaxes(**_round_ticks(found.points[0].value, found.points[-1].value))
    if found.parameter == "vote":
        chart.update_xaxes(tickformat="d", dtick=max(len(points) // 10, 1))
    return chart


def _round_ticks(low: float, high: float) -> dict[str, object]:
    """1, 2, 5 and so on, for a log axis so short that Plotly would crowd it with labels."""
    decades = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    if len(decades) > _MOST_DECADES_DIVIDED:
        return {"dtick": len(decades) // 8 + 1}
    ticks = [float(f"{step}e{decade}") for decade in decades for step in (1, 2, 5)]
    return {"tickvals": ticks, "ticktext": [digits.number(tick) for tick in ticks]}


def sweep_table(network: Network, found: Sweep, x: str) -> Table:
    mttf = style.axis_title("MTTF", network.time_unit)
    return {
        x: [point.value for point in found.points],
        **estimate_columns("reliability", [point.reliability for point in found.points]),
        **estimate_columns("unreliability", [point.unreliability for point in found.points]),
        **estimate_columns(mttf, [point.mttf for point in found.points]),
    }
