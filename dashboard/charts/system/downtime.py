"""Charts of downtime: its distribution over a period, and one simulated history as a timeline."""

from collections.abc import Sequence

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.computing.availability import year
from dashboard.editing.draft import lives
from dashboard.formatting import digits, escaping
from dashboard.formatting.markup import Metric
from dashboard.formatting.spreadsheets import Table
from relcore import DowntimeDistribution, Estimate, ModelError, Network, RepairHistory, format_count

MOST_ROWS = 30
_OUTAGES = ((False, "System down", style.RED), (True, "System stopped as planned", style.SKY))
_STATES = {
    "hidden": ("Failed, not yet detected", style.PURPLE),
    "delay": ("Delay before repair", style.YELLOW),
    "waiting": ("Waiting for a crew", style.ORANGE),
    "repair": ("Under repair", style.BLUE),
    "failed": ("Failed, not repaired", style.GREY),
    "planned": ("Planned stop", style.GREEN),
}


def period(network: Network, distribution: DowntimeDistribution) -> str:
    is_year = distribution.time == year(network)
    return (
        "the first year"
        if is_year
        else f"the first {digits.stated_time(distribution.time, network.time_unit)}"
    )


def example_target(distribution: DowntimeDistribution) -> float:
    """A round downtime that is sometimes exceeded, to show until the user sets a target."""
    typical = (
        distribution.mean.value / distribution.some.value
        if distribution.some.value
        else distribution.time / 1000
    )
    return float(f"{typical:.1g}")


def parse_target(text: str, time_unit: str) -> float | None:
    """The downtime target that the user typed, or None if the field is empty."""
    if not text.strip():
        return None
    if (target := lives.parse_number(text, "Target", "time", time_unit)) < 0:
        raise ModelError("Target: a downtime cannot be below 0.")
    return target


def distribution_metrics(
    network: Network, distribution: DowntimeDistribution, target: float
) -> list[Metric]:
    def probability(label: str, share: Estimate, name: str) -> Metric:
        percent = digits.converted(share, lambda value: 100 * value)
        span = digits.interval(percent)
        return Metric(label, f"{digits.estimate(percent)}%", span and f"{span}%", name=name)

    def time(label: str, length: Estimate, name: str) -> Metric:
        value = digits.with_unit(digits.estimate(length), network.time_unit)
        return Metric(label, value, digits.interval(length), name=name)

    limit = digits.stated_time(target, network.time_unit)
    return [
        probability(
            f"Probability of over {limit}", distribution.exceeding(target), "missing-target"
        ),
        probability("Probability of any outage", distribution.some, "any-outage"),
        time("Mean downtime", distribution.mean, "mean-downtime"),
        time("99th percentile", distribution.quantile(0.99), "worst-downtime"),
    ]


def distribution_chart(
    network: Network, distribution: DowntimeDistribution, target: float
) -> go.Figure:
    """A bar is red if it reaches past the target. Periods with no outage have no bar."""
    run = f"{format_count(distribution.trials, 'trial')}, seed {distribution.seed}"
    no_outage = f"no outage in {digits.brief_percent(distribution.none.value)} of them"
    chart = style.figure(
        x=style.axis_title(f"Downtime in {period(network, distribution)}", network.time_unit),
        y="Probability",
        caption=style.caption(network, extra=f"simulated, {run} · {no_outage}"),
    )
    bins = distribution.histogram
    chart.add_bar(
        x=[(bar.start + bar.end) / 2 for bar in bins],
        y=[bar.probability for bar in bins],
        marker={"color": [style.RED if bar.end > target else style.BLUE for bar in bins]},
        hovertext=[
            f"{digits.number(b.start)} to {digits.number(b.end)}: "
            + digits.percent(b.probability, 2)
            for b in bins
        ],
        hoverinfo="text",
    )
    if bins and target <= bins[-1].end:
        style.mark_x(chart, target, "target", bins[-1].end)
    return chart.update_layout(bargap=0.08, xaxis={"rangemode": "tozero"}, yaxis={"minexponent": 3})


def distribution_table(network: Network, distribution: DowntimeDistribution) -> Table:
    return {
        style.axis_title("over", network.time_unit): [bar.start for bar in distribution.histogram],
        style.axis_title("up to", network.time_unit): [bar.end for bar in distribution.histogram],
        "probability": [bar.probability for bar in distribution.histogram],
    }


def timeline_chart(network: Network, history: RepairHistory) -> go.Figure:
    """A row for the system and one for each part. The parts that were ever down come first."""
    parts = sorted(history.parts, key=lambda part: not part.spans)[:MOST_ROWS]
    selection = f" · {len(parts)} of {len(history.parts):,} parts" * (
        len(parts) < len(history.parts)
    )
    run = f"one simulated history, seed {history.seed}, trial {history.trial + 1}{selection}"
    chart = style.figure(
        x=style.axis_title("Time", network.time_unit),
        y="",
        caption=style.caption(network, extra=run),
        height=130 + 26 * (len(parts) + 1),
    )
    for is_planned, name, colour in _OUTAGES:
        outages = [
            (0, outage.start, outage.end, f"caused by {outage.cause}" if outage.cause else "")
            for outage in history.outages
            if outage.planned == is_planned
        ]
        _add_spans(chart, outages, name, colour)
    for state, (name, colour) in _STATES.items():
        spans = [
            (row, span.start, span.end, f"unit {span.unit + 1}" * (part.units > 1))
            for row, part in enumerate(parts, 1)
            for span in part.spans
            if span.state == state
        ]
        _add_spans(chart, spans, name, colour)
    style.label_rows(chart, ["System", *(part.part for part in parts)])
    return chart.update_layout(
        barmode="overlay", showlegend=True, xaxis={"range": [0, history.time]}
    )


def _add_spans(
    chart: go.Figure, spans: Sequence[tuple[int, float, float, str]], name: str, colour: str
) -> None:
    if not spans:
        return
    rows, starts, ends, _ = zip(*spans, strict=True)
    chart.add_bar(
        base=starts,
        # A bar of length 0, such as a stop that takes no time, would not be drawn.
        x=[end - start or 1e-9 * end for start, end in zip(starts, ends, strict=True)],
        y=rows,
        orientation="h",
        width=0.6,
        name=name,
        # The outline keeps a repair of hours visible among years.
        marker={"color": colour, "line": {"color": colour, "width": 1.5}},
        hovertext=[
            escaping.plotly(f"{name}, {digits.number(start)} to {digits.number(end)} {remark}")
            for _, start, end, remark in spans
        ],
        hoverinfo="text",
    )


def timeline_table(network: Network, history: RepairHistory) -> Table:
    rows = [
        ("System", "planned" if o.planned else "down", o.start, o.end, o.cause or "")
        for o in history.outages
    ]
    rows += [(part.part, s.state, s.start, s.end, "") for part in history.parts for s in part.spans]
    times = (style.axis_title(name, network.time_unit) for name in ("from", "to"))
    headings = ("part", "state", *times, "caused by")
    return {heading: [row[at] for row in rows] for at, heading in enumerate(headings)}


def history_summary(network: Network, history: RepairHistory) -> str:
    length, down = (digits.time(t, network.time_unit, 3) for t in (history.time, history.downtime))
    if not history.outages:
        return f"In {length} the system was never down."
    outages = format_count(len(history.outages), "outage")
    summary = f"In {length} the system had {outages}, and was down for {down} in total."
    if history.planned_downtime:
        summary += (
            f" Of that, {digits.time(history.planned_downtime, network.time_unit, 3)} was planned."
        )
    return summary
