"""The chart of convergence as a lesson shows it: more of it at each step, on the same axes."""

import math

import plotly.graph_objects as go

from dashboard.charts.engines.runs import (
    Quantity,
    Runs,
    convergence_chart,
    exact_point,
    with_complement,
)
from relcore import EngineComparison, Network

# The vertical axis holds the estimates from the first of these numbers of trials on, and the
# intervals from the second. Earlier ones are so far out that they would hide how the rest close.
_ESTIMATES_FROM, _INTERVALS_FROM = 10, 50
_MARGIN = 0.06
_FONT = {"size": 15}


def running_estimate_chart(
    network: Network, comparison: EngineComparison, runs: Runs, quantity: Quantity, trials: int
) -> go.Figure:
    """The `runs` up to this number of `trials`. The axes suit the first engine's whole run."""
    so_far = {
        engine: [result for result in results if (result.trials or 0) <= trials]
        for engine, results in runs.items()
    }
    chart = convergence_chart(network, comparison, so_far, quantity)
    fewest = min(result.trials or 0 for results in runs.values() for result in results)
    chart.update_xaxes(range=[math.log10(fewest), math.log10(comparison.trials)])
    chart.update_yaxes(range=_vertical_range(comparison, runs, quantity))
    chart.update_traces(line_width=2, selector={"name": "exact"})
    axis = {"tickfont": _FONT, "title": {"font": _FONT}}
    return chart.update_layout(xaxis=axis, yaxis=axis, legend={"font": _FONT})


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
