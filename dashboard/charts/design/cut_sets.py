"""Minimal cut sets: their number, their tables, and a chart of the likeliest ones."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go

from dashboard.charts import bounds, style
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import CutList, Estimate, Network, RankedCuts, format_count

_ORDERS_LISTED = 8
# A label has room for the name of one part, and for this many more characters.
_MORE_IN_LABEL = 20


def count_text(cuts: CutList, *, by_order: bool = True) -> str:
    if cuts.count is None or cuts.count_by_order is None:
        return "The minimal cut sets are too complex to be counted."
    verb = "is" if cuts.count == 1 else "are"
    text = f"There {verb} {format_count(cuts.count, 'minimal cut set')}"
    if not by_order or not cuts.count:
        return f"{text}."
    orders = sorted(cuts.count_by_order.items())
    counts = [f"{count:,} of order {order}" for order, count in orders[:_ORDERS_LISTED]]
    if rest := sum(count for _, count in orders[_ORDERS_LISTED:]):
        counts.append(f"{rest:,} of higher orders")
    return f"{text}: {', '.join(counts)}. The order of a cut set is the number of its parts."


def order_table(cuts: Sequence[Sequence[str]]) -> Table:
    return {
        "Minimal cut set": [digits.part_set(cut) for cut in cuts],
        "Order": [len(cut) for cut in cuts],
    }


def count_texts(cuts: CutList) -> Table:
    orders = sorted((cuts.count_by_order or {}).items())
    return {
        "Order": [str(order) for order, _ in orders],
        "Minimal cut sets": [f"{count:,}" for _, count in orders],
    }


def probability_table(cuts: RankedCuts) -> Table:
    return {
        "Minimal cut set": [digits.part_set(cut.parts) for cut in cuts.cuts],
        "Probability": [cut.probability for cut in cuts.cuts],
    }


def cut_set_chart(
    network: Network, result: style.Computed, system: Estimate, ranked: RankedCuts
) -> go.Figure:
    """A bar for the `system`'s probability of failure and one for each cut set, on a log axis.

    Wide bounds on the system's probability have an error bar instead of a filled bar.
    """
    system = bounds.plotted(system, guaranteed=bounds.are_guaranteed(result))
    is_wide = isinstance(system, bounds.WideBounds)
    labels, probabilities = _rows(system, ranked)
    alphas = [0 if is_wide else 1] + [0.4] * len(ranked.cuts)
    which = "all its minimal cut sets" if ranked.complete else "its likeliest minimal cut sets"
    chart = style.figure(
        x="Probability of failing",
        y="",
        caption=style.caption(network, result, extra=f"the system and {which}"),
        log_x=True,
    )
    values = [probability.value for probability in probabilities]
    positive = [value for value in values if value > 0] or [1.0]
    first, last = math.floor(math.log10(min(positive)) - 0.5), math.log10(max(positive))
    rows = list(range(len(labels)))
    chart.add_bar(
        x=values,
        y=rows,
        orientation="h",
        width=min(0.62, 0.12 * len(rows)),
        marker={"color": [style.translucent(style.BLUE, alpha) for alpha in alphas]},
        text=[bounds.label(probability) for probability in probabilities],
        textposition="outside",
        textfont={"size": 11},
        constraintext="none",
        cliponaxis=False,
        hoverinfo="text",
    )
    if is_wide:
        error_bar = style.error_bars([system], style.BLUE) | {"thickness": 2, "width": 6}
        marker = {"color": style.BLUE, "symbol": bounds.symbols([system], "x")}
        chart.add_scatter(
            x=values[:1], y=[0], mode="markers", marker=marker, error_x=error_bar, hoverinfo="skip"
        )
    style.label_rows(chart, labels, style.name_length(network) + _MORE_IN_LABEL)
    span = {
        "range": [first, last + 0.2 * (last - first)],
        **style.log_ticks([10**first, *positive]),
    }
    chart.update_layout(showlegend=False, margin={"t": 10}, xaxis=span, yaxis={"showgrid": False})
    return chart


def chart_table(system: Estimate, ranked: RankedCuts) -> Table:
    labels, probabilities = _rows(system, ranked)
    return {"what fails": list(labels), **estimate_columns("probability", probabilities)}


def _rows(system: Estimate, ranked: RankedCuts) -> tuple[list[str], list[Estimate]]:
    labels = [digits.part_set(cut.parts) if cut.parts else "it never works" for cut in ranked.cuts]
    probabilities = [Estimate.exactly(cut.probability) for cut in ranked.cuts]
    return ["The system", *labels], [system, *probabilities]
