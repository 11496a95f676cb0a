"""How downtime comes about: its spread over a period, and one history as a timeline."""

from collections.abc import Sequence

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.computing import repair
from dashboard.editing.draft import lives
from dashboard.formatting import digits, escaping
from dashboard.formatting.markup import Metric
from dashboard.formatting.spreadsheets import Table
from relcore import DowntimeDistribution, Estimate, ModelError, Network, RepairHistory, format_count

MOST_ROWS = 30
_STATES = {
    "hidden": ("Failed, not yet found", style.PURPLE),
    "waiting": ("Waiting for a crew", style.ORANGE),
    "repair": ("Under repair", style.BLUE),
    "failed": ("Failed, never repaired", style.GREY),
}


def period(network: Network, found: DowntimeDistribution) -> str:
    is_year = found.time == repair.year(network)
    return (
        "the first year" if is_year else f"the first {digits.time(found.time, network.time_unit)}"
    )


def usual_target(found: DowntimeDistribution) -> float:
    """A round downtime that is sometimes exceeded, to show until the user sets a target."""
    typical = found.mean.value / found.some.value if found.some.value else found.time / 1000
    return float(f"{typical:.1g}")


def target_of(network: Network, found: DowntimeDistribution, typed: str) -> float:
    if not typed.strip():
        return usual_target(found)
    if (target := lives.parse_number(typed, "Target", "time", network.time_unit)) < 0:
        raise ModelError("Target: a downtime cannot be below 0.")
    return target


def spread_metrics(network: Network, found: DowntimeDistribution, target: float) -> list[Metric]:
    def chance(label: str, share: Estimate, name: str) -> Metric:
        percent = Estimate(100 * share.value, 100 * share.low, 100 * share.high)
        span = digits.interval(percent)
        return Metric(label, f"{digits.estimate(percent)}%", span and f"{span}%", name=name)

    def time(label: str, length: Estimate, name: str) -> Metric:
        value = digits.with_unit(digits.estimate(length), network.time_unit)
        return Metric(label, value, digits.interval(length), name=name)

    limit = digits.time(target, network.time_unit)
    return [
        chance(f"Chance of over {limit}", found.exceeding(target), "missing-target"),
        chance("Chance of any outage", found.some, "any-outage"),
        time("Mean downtime", found.mean, "mean-downtime"),
        time("99% have at most", found.quantile(0.99), "worst-downtime"),
    ]


def spread_chart(network: Network, found: DowntimeDistribution, target: float) -> go.Figure:
    """A bar is red if it reaches past the target. Periods with no outage have no bar."""
    run = f"{format_count(found.trials, 'trial')}, seed {found.seed}"
    none = f"no outage in {digits.brief_percent(found.none.value)} of them"
    chart = style.figure(
        x=style.axis_title(f"Downtime in {period(network, found)}", network.time_unit),
        y="Probability",
        caption=style.caption(network, extra=f"simulated, {run} · {none}"),
    )
    bins = found.histogram
    chart.add_bar(
        x=[(each.start + each.end) / 2 for each in bins],
        y=[each.probability for each in bins],
        marker={"color": [style.RED if each.end > target else style.BLUE for each in bins]},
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


def spread_table(network: Network, found: DowntimeDistribution) -> Table:
    return {
        style.axis_title("over", network.time_unit): [each.start for each in found.histogram],
        style.axis_title("up to", network.time_unit): [each.end for each in found.histogram],
        "probability": [each.probability for each in found.histogram],
    }


def timeline_chart(network: Network, history: RepairHistory) -> go.Figure:
    """A row for the system, and one for each part, those that were ever down first."""
    parts = sorted(history.parts, key=lambda part: not part.spans)[:MOST_ROWS]
    some = f" · {len(parts)} of {len(history.parts):,} parts" * (len(parts) < len(history.parts))
    run = f"one simulated history, seed {history.seed}, trial {history.trial + 1}{some}"
    chart = style.figure(
        x=style.axis_title("Time", network.time_unit),
        y="",
        caption=style.caption(network, extra=run),
        height=130 + 26 * (len(parts) + 1),
    )
    outages = [
        (0, o.start, o.end, f"begun by {o.cause}" if o.cause else "") for o in history.outages
    ]
    _add_spans(chart, outages, "System down", style.RED)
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
        x=[end - start for start, end in zip(starts, ends, strict=True)],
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
    rows = [("System", "down", o.start, o.end, o.cause or "") for o in history.outages]
    rows += [(part.part, s.state, s.start, s.end, "") for part in history.parts for s in part.spans]
    times = (style.axis_title(name, network.time_unit) for name in ("from", "to"))
    headings = ("part", "state", *times, "begun by")
    return {heading: [row[at] for row in rows] for at, heading in enumerate(headings)}


def told(network: Network, history: RepairHistory) -> str:
    length, down = (
        digits.time(time, network.time_unit, 3) for time in (history.time, history.downtime)
    )
    if not history.outages:
        return f"In {length} the system was never down. Try a longer time or another trial."
    outages = format_count(len(history.outages), "outage")
    return f"In {length} the system had {outages}, and was down for {down} in all."
