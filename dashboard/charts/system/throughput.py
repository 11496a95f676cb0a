"""How much of the demand gets through: the headline, the levels of output, and the lost output."""

import math
from collections.abc import Sequence
from itertools import accumulate

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.system.headline import brief_metric
from dashboard.formatting import digits, escaping
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.markup import Metric
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import Estimate, FlowLevel, Network, Throughput

_MOST_BARS, _MOST_MARKED = 10, 30
# The axis begins at most this many powers of ten below the probability of a shortfall.
_DECADES_SHOWN = 6
# With a step that is narrower than this share of the shortfall, the axis is logarithmic.
_NARROWEST_STEP = 0.02


def when(network: Network, time: float | None) -> str:
    return digits.at_time(network, math.inf if time is None else time)


def metrics(network: Network, result: Throughput) -> list[Metric]:
    unit, is_long_run = result.flow_unit, result.time is None
    delivered = digits.estimate(result.delivered_share, result.lost_share)
    lost_flow = digits.converted(result.lost_share, lambda share: share * result.demand)
    shown = [
        Metric(
            "Delivered share",
            delivered,
            digits.interval(result.delivered_share, result.lost_share)
            or f"of {digits.flow(result.demand, unit)}{when(network, result.time)}",
            "The mean flow over the demand, also called the production availability.",
            name="delivered-share",
        ),
        brief_metric("Lost share", result.lost_share, "of the demand", "lost-share"),
        brief_metric(
            "Shortfall",
            result.shortfall,
            "share of the time below the demand"
            if is_long_run
            else "probability of less than the demand",
            "shortfall",
        ),
    ]
    if lost := _lost_in_a_year(result):
        label, name = "Not delivered in a year", "not-delivered"
        remark, of = ("of full output", "h") if unit == "%" else ("on average", result.amount_unit)
        return [*shown, brief_metric(label, lost, remark, name, of)]
    return [*shown, brief_metric("Flow not delivered", lost_flow, "on average", "lost-flow", unit)]


def _lost_in_a_year(result: Throughput) -> Estimate | None:
    """For flows in percent it is in hours of full output, and not in percent times hours."""
    lost = result.not_delivered_per_year
    return digits.converted(lost, lambda x: x / 100) if lost and result.flow_unit == "%" else lost


def _chance(result: Throughput) -> str:
    return "Share of the time" if result.time is None else "Probability"


def _rising(result: Throughput) -> tuple[list[FlowLevel], list[float]]:
    """The levels from the lowest up, and for each the probability of that flow or less."""
    levels = [level for level in reversed(result.levels) if level.probability.value > 0]
    return levels, [min(p, 1.0) for p in accumulate(level.probability.value for level in levels)]


def output_chart(network: Network, result: Throughput) -> go.Figure:
    """Each level is a step. The axis ends soon after the output has reached the demand."""
    levels, at_most = _rising(result)
    shortfall = result.shortfall.value or 1.0
    least = max(at_most[0], shortfall * 10.0**-_DECADES_SHOWN)
    is_log = least < _NARROWEST_STEP * shortfall
    start, end = (least / 3, min(10 * shortfall, 1)) if is_log else (0, min(1.5 * shortfall, 1))
    chart = style.figure(
        x=f"{_chance(result)}{when(network, result.time) * (result.time is not None)} "
        + ("at or below this output" if result.time is None else "of this output or less"),
        y=style.axis_title("Output", result.flow_unit),
        caption=style.caption(network, result),
        log_x=is_log,
    )
    steps = [(level, p) for level, p in zip(levels, at_most, strict=True) if p >= start]
    texts = [
        f"{digits.flow(level.flow, result.flow_unit)}: {digits.with_interval(level.probability)}"
        for level, _ in steps
    ]
    chart.add_scatter(
        x=[start, *(min(p, end) for _, p in steps)],
        y=[steps[0][0].flow, *(level.flow for level, _ in steps)],
        mode="lines+markers" if len(steps) <= _MOST_MARKED else "lines",
        line={"color": style.BLUE, "width": 2.2, "shape": "vh"},
        marker={
            "size": [0, *(6 * (p <= end) for _, p in steps)],
            "line": {"width": 0},
            "opacity": 1,
        },
        fill="tozeroy",
        fillcolor=style.translucent(style.BLUE, 0.14),
        cliponaxis=False,
        hovertext=list(map(escaping.plotly, [texts[0], *texts])),
        hoverinfo="text",
    )
    chart.add_hline(
        result.demand,
        line={"color": style.GREY, "width": 1, "dash": "dot"},
        label={"text": "demand", "font": {"size": 11}, "textposition": "start"},
    )
    span = [math.log10(start), math.log10(end)] if is_log else [start, end]
    ticks = style.log_ticks([start, end]) if is_log else {"minexponent": 3}
    chart.update_layout(
        showlegend=False,
        margin={"t": 12},
        xaxis={"range": span, **ticks},
        yaxis={"range": [-0.02 * result.demand, 1.12 * result.demand]},
    )
    return chart


def level_table(result: Throughput) -> Table:
    flows: Table = {style.axis_title("output", result.flow_unit): [k.flow for k in result.levels]}
    return flows | estimate_columns(_chance(result).lower(), [k.probability for k in result.levels])


def level_texts(result: Throughput) -> Table:
    levels = result.levels
    return {
        style.axis_title("Output", result.flow_unit): [digits.number(k.flow) for k in levels],
        _chance(result): [
            Cell.of(result.demand_met, result.shortfall)
            if level.flow == result.demand
            else Cell.brief(level.probability)
            for level in levels
        ],
    }


def loss_chart(network: Network, result: Throughput) -> go.Figure:
    """A bar for each of the parts that lose the most output."""
    parts = result.parts[:_MOST_BARS]
    shares = [part.share for part in parts]
    selection = f"top {len(parts)} of {len(result.parts):,}" if result.parts[_MOST_BARS:] else ""
    chart = style.figure(
        x="Share of the lost output", y="", caption=style.caption(network, result, extra=selection)
    )
    style.add_bars(chart, shares, hover=[str(Cell.share(share)) for share in shares])
    style.label_rows(chart, [part.id for part in parts], style.name_length(network))
    chart.update_xaxes(tickformat=".3~%", rangemode="tozero")
    return chart


def _amounts(result: Throughput) -> tuple[str, Sequence[Estimate]]:
    """What each part loses, in a year if that is known, and the heading for it."""
    heading, size = style.axis_title("Mean flow lost", result.flow_unit), result.demand
    if (yearly := _lost_in_a_year(result)) and result.lost_share.value:
        unit = "h of full output" if result.flow_unit == "%" else result.amount_unit
        heading = style.axis_title("Lost in a year", unit)
        size = yearly.value / result.lost_share.value
    return heading, [digits.converted(p.lost_share, lambda x: x * size) for p in result.parts]


def loss_table(result: Throughput) -> Table:
    heading, amounts = _amounts(result)
    return {
        "part": [part.id for part in result.parts],
        **estimate_columns("share of the lost output", [part.share for part in result.parts]),
        **estimate_columns(digits.in_sentence(heading), amounts),
    }


def loss_texts(result: Throughput) -> Table:
    heading, amounts = _amounts(result)
    return {
        "Part": [part.id for part in result.parts],
        "Share of the lost output": [Cell.share(part.share) for part in result.parts],
        heading: list(map(Cell.brief, amounts)),
    }
