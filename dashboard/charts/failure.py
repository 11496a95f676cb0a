"""A system's unreliability beside the sets of parts whose failure is likeliest to cause it."""

import math

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.curves import Table, estimate_columns
from dashboard.formatting import digits, escaping
from relcore import Estimate, Network, RankedCuts, Result

_LONGEST_LABEL = 44


def failure_chart(
    network: Network, result: Result, ranked: RankedCuts, *, height: int = 340
) -> go.Figure:
    """A bar for the system, then one for each minimal cut, on a log axis."""
    labels, chances = _rows(result, ranked)
    which = (
        "all its minimal cuts"
        if ranked.complete
        else "its likeliest minimal cuts (sets of parts that fail it)"
    )
    chart = style.figure(
        x="Probability of failing",
        y="",
        caption=style.caption(network, result, extra=f"the system and {which}"),
        log_x=True,
        height=height,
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
    short = (style.shortened(label, _LONGEST_LABEL) for label in labels)
    chart.update_layout(
        margin={"t": 10},
        xaxis={
            "range": [first, last + 0.2 * (last - first)],
            **style.log_ticks([10**first, *seen]),
        },
        yaxis={
            "tickvals": rows,
            "ticktext": [escaping.plotly(label) for label in short],
            "range": [len(rows) - 0.4, -0.6],
            "showgrid": False,
        },
    )
    return chart


def failure_table(result: Result, ranked: RankedCuts) -> Table:
    labels, chances = _rows(result, ranked)
    return {"what fails": list(labels), **estimate_columns("probability", chances)}


def _rows(result: Result, ranked: RankedCuts) -> tuple[list[str], list[Estimate]]:
    labels = [" + ".join(cut.parts) or "no path at all" for cut in ranked.cuts]
    chances = [Estimate.exactly(cut.probability) for cut in ranked.cuts]
    return ["The system", *labels], [result.points[0].unreliability, *chances]
