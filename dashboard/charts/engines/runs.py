"""Charts that compare the engines: their results, convergence, and effort for a precision."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import plotly.graph_objects as go

from dashboard.charts import bounds, style
from dashboard.computing.settings import ENGINES
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import EngineComparison, EngineEffort, Estimate, Network, Point, Result, format_count

_LOOKS = {
    "bounds": (style.PURPLE, "dashdot"),
    "monte-carlo": (style.ORANGE, "dot"),
    "hazard": (style.BLUE, "dash"),
    "rare-event": (style.GREEN, "solid"),
}
_HEIGHT = 440
_TITLES = {"reliability": "Reliability R", "unreliability": "Unreliability 1 − R"}

Quantity = Literal["reliability", "unreliability"]
Runs = Mapping[str, Sequence[Result]]
Efforts = Mapping[float, Sequence[EngineEffort]]


def look(engine: str) -> dict[str, Any]:
    """An engine's `colour` and `dash`, the same in every chart."""
    colour, dash = _LOOKS.get(engine, (style.GREY, "dashdot"))
    return {"colour": colour, "dash": dash}


def kind(*, exact: bool) -> str:
    return "exact" if exact else "sampled"


def ratio_text(ratio: float, *, exact: bool) -> str:
    return digits.number(ratio, 7 if exact else 3)


def label_decades(chart: go.Figure) -> go.Figure:
    """Label the log axes at powers of ten only. Plotly does so itself on a very wide range."""
    values = [y for trace in chart.data for y in trace.y if y and math.isfinite(y)]
    if chart.layout.yaxis.type == "log" and values and 10 < max(values) / min(values) < 1e10:
        chart.update_yaxes(dtick=1)
    return chart.update_xaxes(dtick=1)


def answers_chart(network: Network, comparison: EngineComparison) -> go.Figure:
    """Each engine's 1-R in its interval, over a line at the exact value."""
    chart = style.figure(
        x="Unreliability 1 − R",
        y="Engine",
        caption=_caption(network, comparison, format_count(comparison.trials, "trial")),
        height=290,
    )
    for run in comparison.runs:
        if run.point is not None:
            point, colour = run.point, look(run.engine)["colour"]
            estimate = bounds.plotted(
                point.unreliability, point.reliability, guaranteed=point.guaranteed
            )
            symbol = bounds.symbols([estimate], "x", "diamond" if run.exact else "circle")
            chart.add_scatter(
                x=[estimate.value],
                y=[run.engine],
                name=run.engine,
                mode="markers",
                marker={"color": colour, "size": 8, "symbol": symbol},
                error_x=None if run.exact else style.error_bars([estimate], colour),
                hovertext=bounds.label(estimate, point.reliability),
                hoverinfo="text",
            )
    if (exact := exact_point(comparison)) is not None:
        style.mark_x(chart, exact.unreliability.value, "exact")
    chart.update_layout(showlegend=False, yaxis={"autorange": "reversed"}, xaxis={"minexponent": 3})
    return chart


def runs_table(comparison: EngineComparison) -> Table:
    points = [run.point for run in comparison.runs]
    table: Table = {"engine": [run.engine for run in comparison.runs]}
    for name in ("reliability", "unreliability"):
        for field, suffix in (("value", ""), ("low", " low"), ("high", " high")):
            table[name + suffix] = [p and getattr(getattr(p, name), field) for p in points]
    ratios = [point.variance_ratio if point else None for point in points]
    return table | {
        "variance ratio": [ratio and ratio.value for ratio in ratios],
        "variance ratio is": [ratio and kind(exact=ratio.exact) for ratio in ratios],
        "seconds": [run.seconds for run in comparison.runs],
        "seconds per trial": [run.seconds_per_trial for run in comparison.runs],
        "refusal": [run.refusal for run in comparison.runs],
    }


def convergence_chart(
    network: Network, comparison: EngineComparison, runs: Runs, quantity: Quantity = "unreliability"
) -> go.Figure:
    """Each estimate in its band, against the number of trials."""
    has_cut_rule = any("cut_rule" in ENGINES[engine].options for engine in runs)
    caption = _caption(network, comparison, has_cut_rule=has_cut_rule)
    chart = _against_trials(caption, _TITLES[quantity], log_y=False)
    for engine, results in runs.items():
        trials = [result.trials or 0 for result in results]
        pairs = [with_complement(result.points[0], quantity) for result in results]
        estimates, colour = [estimate for estimate, _ in pairs], look(engine)["colour"]
        # Beside another engine, the band of crude simulation often fills the chart.
        alpha = 0.25 if len(runs) == 1 or "rare-failures" in ENGINES[engine].gives else 0.09
        style.add_band(
            chart, trials, estimates, name=engine, colour=colour, alpha=alpha, in_legend=False
        )
        values, hover = [e.value for e in estimates], [digits.with_interval(*p) for p in pairs]
        style.add_curve(chart, trials, values, name=engine, hover=hover, **look(engine))
    if (exact := exact_point(comparison)) is not None:
        counts = [result.trials or 0 for results in runs.values() for result in results]
        chart.add_scatter(
            x=[min(counts, default=comparison.trials), comparison.trials],
            y=[with_complement(exact, quantity)[0].value] * 2,
            name="exact",
            mode="lines",
            line={"color": style.GREY, "width": 1},
        )
    # The axis is limited because crude simulation has very wide intervals at few trials.
    if comparison.best and comparison.best.point:
        value = with_complement(comparison.best.point, quantity)[0].value
        if 0 < value < 0.5:
            chart.update_yaxes(range=[0, 2 * value])
    return label_decades(chart.update_yaxes(minexponent=3))


def with_complement(point: Point, quantity: Quantity) -> tuple[Estimate, Estimate]:
    """The point's `quantity`, and 1 minus it, from which it takes its digits near 1."""
    pair = point.reliability, point.unreliability
    return pair if quantity == "reliability" else pair[::-1]


def margin_chart(network: Network, comparison: EngineComparison, runs: Runs) -> go.Figure:
    """The width of each interval against the number of trials."""
    chart = _against_trials(_caption(network, comparison), "Width of the interval", log_y=True)
    for engine, results in runs.items():
        estimates = [
            min(point.reliability, point.unreliability, key=lambda estimate: estimate.value)
            for result in results
            for point in result.points
        ]
        widths = [estimate.high - estimate.low for estimate in estimates]
        style.add_curve(
            chart,
            [result.trials or 0 for result in results],
            [width or math.nan for width in widths],
            name=engine if any(widths) else f"{engine} (zero width)",
            **look(engine),
            hover=[digits.number(width, 3) for width in widths],
        )
    return label_decades(chart)


def convergence_table(runs: Runs, quantity: Quantity = "unreliability") -> Table:
    results = [result for group in runs.values() for result in group]
    return {
        "engine": [result.engine for result in results],
        "trials": [result.trials for result in results],
        **estimate_columns(quantity, [getattr(result.points[0], quantity) for result in results]),
    }


def effort_chart(
    network: Network, comparison: EngineComparison, efforts: Efforts, chosen: float
) -> go.Figure:
    """The seconds that each simulation needs, against the precision asked of it."""
    chart = style.figure(
        x="Precision (± %)",
        y="Time needed on one core (s)",
        caption=_caption(network, comparison, f"projected from {comparison.trials:,} trials"),
        log_x=True,
        log_y=True,
        height=_HEIGHT,
    )
    for engine_efforts in zip(*efforts.values(), strict=True):
        if any(math.isnan(effort.seconds) for effort in engine_efforts):
            continue
        engine = engine_efforts[0].engine
        style.add_curve(
            chart,
            [100 * precision for precision in efforts],
            [effort.seconds for effort in engine_efforts],
            name=engine,
            **look(engine),
            hover=[
                f"{digits.duration(e.seconds)}, {digits.number(e.trials, 3)} trials"
                for e in engine_efforts
            ],
        )
    style.mark_x(chart, 100 * chosen, "")
    return label_decades(chart.update_xaxes(exponentformat="none"))


def effort_table(efforts: Efforts) -> Table:
    rows = [(precision, effort) for precision, group in efforts.items() for effort in group]
    return {
        "engine": [effort.engine for _, effort in rows],
        "relative precision": [precision for precision, _ in rows],
        "trials": [effort.trials for _, effort in rows],
        "seconds": [effort.seconds for _, effort in rows],
        "speed-up": [effort.speedup for _, effort in rows],
        "variance is": [kind(exact=effort.exact) for _, effort in rows],
    }


def _against_trials(caption: str, y: str, *, log_y: bool) -> go.Figure:
    return style.figure(x="Trials", y=y, caption=caption, log_x=True, log_y=log_y, height=_HEIGHT)


def _caption(
    network: Network, comparison: EngineComparison, trials: str = "", *, has_cut_rule: bool = True
) -> str:
    facts = (
        digits.at_time(network, comparison.time).strip(),
        trials,
        f"seed {comparison.seed}",
        f"{digits.percent(comparison.confidence)} confidence",
        f"cut rule {comparison.cut_rule}" * has_cut_rule,
    )
    return style.caption(network, extra=", ".join(filter(None, facts)))


def exact_point(comparison: EngineComparison) -> Point | None:
    best = comparison.best
    return best.point if best and best.exact else None
