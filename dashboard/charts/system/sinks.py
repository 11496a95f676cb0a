"""Each sink's own figures: the customer indices, a ranked table, and the curves without repair."""

from collections.abc import Sequence

import plotly.graph_objects as go

import relcore
from dashboard.charts import style
from dashboard.charts.system.headline import MINUTES_A_YEAR, brief_metric
from dashboard.computing.availability import year
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.markup import Metric
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import Estimate, Network, PerSink, SinkFigures

_MOST_CURVES = 8


def loss(result: PerSink, sink: SinkFigures) -> Estimate:
    """The sink's unavailability, or its unreliability."""
    return relcore.MEASURES[result.measure].loss.value(sink) or Estimate.exactly(float("nan"))


def ranked(result: PerSink) -> list[SinkFigures]:
    """The worst served first. Rounding makes like sinks tie, so that they keep their order."""
    return sorted(result.sinks, key=lambda sink: -float(f"{loss(result, sink).value:.9e}"))


def metrics(result: PerSink) -> list[Metric]:
    """The indices of IEEE 1366, which only the long run has."""
    indices = (
        ("SAIFI", result.saifi, "interruptions per customer and year", ""),
        ("SAIDI", result.saidi, "of interruption per customer and year", "h"),
        ("CAIDI", result.caidi, "per interruption", "h"),
    )
    if result.saidi is None:
        return []
    return [
        brief_metric(name, x, meaning, name.lower(), unit) for name, x, meaning, unit in indices
    ]


def _down_time_heading(network: Network) -> str:
    return style.axis_title("Mean down time", network.time_unit)


def _figures(network: Network, sinks: Sequence[SinkFigures]) -> dict[str, list[Estimate | None]]:
    """The columns after the two probabilities, for a year if the time unit allows that."""
    unit = network.time_unit
    keys = {"Interruptions a year": "outages_per_year", "Hours down a year": "hours_down_per_year"}
    if not any(sink.outages_per_year for sink in sinks):
        keys = {f"Interruptions per {unit or 'unit of time'}": "failure_frequency"}
    keys[_down_time_heading(network)] = "mean_down_time"
    columns = {heading: [getattr(sink, key) for sink in sinks] for heading, key in keys.items()}
    return {heading: column for heading, column in columns.items() if any(column)}


def tables(network: Network, result: PerSink) -> tuple[Table, Table]:
    """The ranked sinks with all their digits, and as they are shown."""
    sinks, measure = ranked(result), relcore.MEASURES[result.measure]
    data: Table = {"Sink": [sink.id for sink in sinks]}
    shown = dict(data)
    stated: dict[str, list[float | None]] = {}
    if any(sink.customers != 1 for sink in sinks):
        stated["Customers"] = [sink.customers for sink in sinks]
    if network.demands:
        stated[style.axis_title("Demand", network.flow_unit)] = [sink.demand for sink in sinks]
    for heading, numbers in stated.items():
        data[heading], shown[heading] = [*numbers], [digits.number(x, 12) for x in numbers]
    main = measure.main
    heading = digits.figure_name(main, network, result.time)
    data |= estimate_columns(heading, [main.value(sink) for sink in sinks])
    shown[heading] = [Cell.of(main.value(sink), main.complement(sink)) for sink in sinks]
    losses: list[Estimate | None] = [loss(result, sink) for sink in sinks]
    for heading, column in {measure.loss.label: losses, **_figures(network, sinks)}.items():
        data |= estimate_columns(heading, column)
        shown[heading] = list(map(Cell.brief, column))
    if (a_year := year(network)) and _down_time_heading(network) in shown:
        del shown[_down_time_heading(network)]
        times, scale = (sink.mean_down_time for sink in sinks), MINUTES_A_YEAR / a_year
        shown["Mean down time"] = [
            Cell.minutes(t and digits.converted(t, scale.__mul__)) for t in times
        ]
    return data, shown


def reliability_chart(network: Network, result: PerSink) -> go.Figure:
    """R(t) of the sinks that are served worst."""
    sinks = ranked(result)
    selection = f"the worst {_MOST_CURVES} of {len(sinks):,} sinks" if sinks[_MOST_CURVES:] else ""
    chart = style.figure(
        x=style.axis_title("Time", network.time_unit),
        y="Reliability R of the sink",
        caption=style.caption(network, result, extra=selection),
    )
    for number, sink in enumerate(sinks[:_MOST_CURVES]):
        points = {point.time: point for point in sink.points or ()}
        look = {"name": digits.shortened(sink.id), **style.series_look(number)}
        style.add_figure_curve(chart, relcore.MEASURES[result.measure].main, result, points, **look)
    chart.update_legends(tracegroupgap=0)
    chart.update_layout(showlegend=True, legend=style.SIDE_LEGEND, xaxis={"rangemode": "tozero"})
    if network.mission_time:
        style.mark_x(chart, network.mission_time, "mission")
    return chart


def curve_table(network: Network, result: PerSink) -> Table:
    main, times = relcore.MEASURES[result.measure].main, result.sinks[0].points or ()
    table: Table = {style.axis_title("time", network.time_unit): [point.time for point in times]}
    for sink in result.sinks:
        table |= estimate_columns(f"R of {sink.id}", list(map(main.value, sink.points or ())))
    return table
