"""The gains from duplicating each part, and a parameter's sweep."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import AvailabilityGain, Estimate, Gains, Network, Sweep

_MOST_DECADES_DIVIDED = 4
QUANTITIES = {"reliability": "R", "unreliability": "1 − R", "mttf": "MTTF"}
REPAIR_QUANTITIES = {
    "unavailability": "Unavailability",
    "failure_frequency": "Outage frequency",
    "mean_down_time": "Mean down time",
}
WHOLE_NUMBERS = ("vote", "crews", "count", "needed")
_BACKING_UP = {
    "copy": "A copy is like the part, runs all the time and takes over without fail.",
    "spare": "A cold spare is like the part, does not age as it waits and takes over without fail.",
}


def assumed(found: Gains[Any], adding: str) -> str:
    """What the gains assume of the "copy" or "spare", with the library's note on common causes."""
    joining = [note for note in found.notes if note.code == "joins-common-cause"]
    dependent = {part for note in joining for part in note.parts}
    sentences = [_BACKING_UP[adding], *(note.text for note in joining)]
    if any(gain.id not in dependent for gain in found.components):
        sentences.append(f"{f'Any other {adding}' if joining else 'It'} fails independently.")
    return " ".join([*sentences, f"Each gain is for that one {adding} alone."])


def why_none(found: Gains[Any]) -> str:
    """What stands in place of the table when no part has a gain."""
    return " ".join(note.text for note in found.notes if note.code == "gain-not-given")


def gain_table(network: Network, gains: Sequence[Any]) -> Table:
    if isinstance(gains[0], AvailabilityGain):
        return {
            "part": [gain.id for gain in gains],
            **estimate_columns("gain in availability", [gain.availability_gain for gain in gains]),
            **estimate_columns("share of downtime removed", [g.downtime_removed for g in gains]),
        }
    table: Table = {
        "part": [gain.id for gain in gains],
        **estimate_columns("gain in R", [gain.reliability_gain for gain in gains]),
        **estimate_columns("share of 1 - R removed", [gain.risk_removed for gain in gains]),
    }
    if longer := [gain.mttf_gain for gain in gains if gain.mttf_gain]:
        table |= estimate_columns(style.axis_title("gain in MTTF", network.time_unit), longer)
    return table


def gain_texts(network: Network, gains: Sequence[Any], time: float) -> Table:
    if isinstance(gains[0], AvailabilityGain):
        return {
            "Part": [gain.id for gain in gains],
            "Gain in availability": [_plus(gain.availability_gain) for gain in gains],
            "Downtime avoided": [Cell.share(gain.downtime_removed) for gain in gains],
        }
    table: Table = {
        "Part": [gain.id for gain in gains],
        f"Gain in R{digits.at_time(network, time)}": [
            _plus(gain.reliability_gain) for gain in gains
        ],
        "Failures avoided": [Cell.share(gain.risk_removed) for gain in gains],
    }
    if longer := [_plus(gain.mttf_gain) for gain in gains if gain.mttf_gain]:
        table[style.axis_title("Gain in MTTF", network.time_unit)] = list(longer)
    return table


def _plus(gain: Estimate) -> Cell:
    cell = Cell.brief(gain)
    return replace(cell, text=f"+{cell.text}") if gain.value > 0 else cell


def sweep_chart(
    network: Network, found: Sweep[Any], quantity: str, *, x: str, log_x: bool
) -> go.Figure:
    """One of the `QUANTITIES` or `REPAIR_QUANTITIES` against the parameter, called `x`."""
    name, unit = (QUANTITIES | REPAIR_QUANTITIES)[quantity], network.time_unit
    units = {"mttf": unit, "mean_down_time": unit, "failure_frequency": unit and f"per {unit}"}
    when = "" if found.time is None else digits.at_time(network, found.time)
    chart = style.figure(
        x=x,
        y=style.axis_title(name, units[quantity]) if quantity in units else name + when,
        caption=style.caption(network, found),
        log_x=log_x,
        log_y=quantity in ("unreliability", "unavailability"),
    )
    points = [point for point in found.points if _figure(point, quantity) is not None]
    hover = (
        [digits.with_interval(p.reliability, p.unreliability) for p in points]
        if quantity == "reliability"
        else None
    )
    style.add_curve(
        chart,
        [point.value for point in points],
        [_figure(point, quantity) for point in points],
        name=name,
        markers=found.parameter in WHOLE_NUMBERS,
        hover=hover,
    )
    chart.update_layout(showlegend=False)
    if log_x:
        chart.update_xaxes(**_round_ticks(found.points[0].value, found.points[-1].value))
    if found.parameter in WHOLE_NUMBERS:
        chart.update_xaxes(tickformat="d", dtick=max(len(points) // 10, 1))
    return chart


def _figure(point: Any, quantity: str) -> Any:
    return getattr(getattr(point, "steady", point), quantity)


def _round_ticks(low: float, high: float) -> dict[str, object]:
    """1, 2, 5 and so on, for a log axis so short that Plotly would crowd it with labels."""
    decades = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    if len(decades) > _MOST_DECADES_DIVIDED:
        return {"dtick": len(decades) // 8 + 1}
    ticks = [float(f"{step}e{decade}") for decade in decades for step in (1, 2, 5)]
    return {"tickvals": ticks, "ticktext": [digits.number(tick) for tick in ticks]}


def sweep_table(network: Network, found: Sweep[Any], x: str) -> Table:
    if found.time == math.inf:
        table: Table = {x: [point.value for point in found.points]}
        for quantity, name in REPAIR_QUANTITIES.items():
            table |= estimate_columns(name.lower(), [_figure(p, quantity) for p in found.points])
        return table
    mttf = style.axis_title("MTTF", network.time_unit)
    return {
        x: [point.value for point in found.points],
        **estimate_columns("reliability", [point.reliability for point in found.points]),
        **estimate_columns("unreliability", [point.unreliability for point in found.points]),
        **estimate_columns(mttf, [point.mttf for point in found.points]),
    }
