"""A system's unreliability beside the sets of parts whose failure is likeliest to cause it."""

import math

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import Estimate, Network, RankedCuts, Result

_LONGEST_LABEL = 44


def failure_chart(network: Network, result: Result, ranked: RankedCuts) -> go.Figure:
    """A bar for the system, then one for each minimal cut set, on a log axis."""
    labels, chances = _rows(result, ranked)
    which = "all its minimal cut sets" if ranked.complete else "its likeliest minimal cut sets"
    chart = style.figure(
        x="Probability of failing",
        y="",
        caption=style.caption(network, result, extra=f"the system and {which}"),
        log_x=True,
    )
    values = [chance.value for chance in chances]
    seen = [value for value in values if value > 0] or [1.0]
    first, last = math.floor(math.log10(min(seen)) - 0.5), math.log10(max(seen))
    rows = list(range(len(labels)))
    chart.add_bar(
        x=values,
        y=rows,
        orientation="h",
        width=min(0.62, 0.12 * len(rows)),
        marker={"color": [style.BLUE] + [style.translucent(style.BLUE, 0.4)] * len(ranked.cuts)},
        text=[digits.with_interval(chance) for chance in chances],
        textposition="outside",
        textfont={"size": 11},
        constraintext="none",
        cliponaxis=False,
        hoverinfo="text",
    )
    style.label_rows(chart, labels, _LONGEST_LABEL)
    span = {"range": [first, last + 0.2 * (last - first)], **style.log_ticks([10**first, *seen])}
    chart.update_layout(margin={"t": 10}, xaxis=span, yaxis={"showgrid": False})
    return chart


def failure_table(result: Result, ranked: RankedCuts) -> Table:
    labels, chances = _rows(result, ranked)
    return {"what fails": list(labels), **estimate_columns("probability", chances)}


def _rows(result: Result, ranked: RankedCuts) -> tuple[list[str], list[Estimate]]:
    labels = [digits.part_set(cut.parts) if cut.parts else "no path at all" for cut in ranked.cuts]
    chances = [Estimate.exactly(cut.probability) for cut in ranked.cuts]
    return ["The system", *labels], [result.points[0].unreliability, *chances]
