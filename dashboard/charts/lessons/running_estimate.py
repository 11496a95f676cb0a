"""The chart of convergence as a lesson shows it: more of it at each step, on the same axes."""

import math

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.engines.runs import (
    Quantity,
    Runs,
    convergence_chart,
    exact_point,
    look,
    with_complement,
)
from relcore import EngineComparison, Network

# The vertical axis holds the estimates from the first of these numbers of trials on, and the
# intervals from the second. Earlier ones are so far out that they would hide how the rest close.
_ESTIMATES_FROM, _INTERVALS_FROM = 10, 50
_CRUDE = "monte-carlo"
_MARGIN = 0.06
_FONT = {"size": 15}


def running_estimate_chart(
    network: Network, comparison: EngineComparison, runs: Runs, quantity: Quantity, trials: int
) -> go.Figure:
    """The `runs` up to this number of `trials`. The axes suit the first engine's whole run."""
    chart = convergence_chart(network, comparison, up_to(runs, trials), quantity)
    fewest = min(result.trials or 0 for results in runs.values() for result in results)
    chart.update_xaxes(range=[math.log10(fewest), math.log10(comparison.trials)], tickformat=",d")
    chart.update_yaxes(range=_vertical_range(comparison, runs, quantity))
    chart.update_traces(line_width=3, selector={"mode": "lines"})
    chart.update_traces(line_width=1.5, selector={"name": "exact"})
    if len(runs) > 1:
        # A projector needs a stronger band than a screen.
        band = style.translucent(look(_CRUDE)["colour"], 0.17)
        chart.update_traces(name="crude simulation", fillcolor=band, selector={"name": _CRUDE})
    axis = {"tickfont": _FONT}
    return chart.update_layout(xaxis=axis, yaxis=axis, legend={"font": _FONT})


def up_to(runs: Runs, trials: int) -> Runs:
    return {
        engine: [result for result in results if (result.trials or 0) <= trials]
        for engine, results in runs.items()
    }


def _vertical_range(comparison: EngineComparison, runs: Runs, quantity: Quantity) -> list[float]:
    taught, *others = runs.values()
    values = []
    for result in taught:
        estimate, _ = with_complement(result.points[0], quantity)
        values += [estimate.value] * ((result.trials or 0) >= _ESTIMATES_FROM)
        values += [estimate.low, estimate.high] * ((result.trials or 0) >= _INTERVALS_FROM)
    if exact := exact_point(comparison):
        values.append(with_complement(exact, quantity)[0].value)
    for results in others:
        # Crude simulation is often far off. It is given room, but not so much that it flattens
        # the estimate that is being taught.
        last, _ = with_complement(results[-1].points[0], quantity)
        middle = values[-1]
        values += [0.0, min(max(last.high, 2 * middle), 4 * middle, 1.0)]
    low, high = min(values), max(values)
    margin = _MARGIN * ((high - low) or high or 1)
    return [low - margin, high + margin]
