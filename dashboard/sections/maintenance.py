"""The sections of a repaired system that has planned stops or running costs."""

from collections.abc import Iterator

from dashboard.charts import style
from dashboard.charts.system import cost as charts
from dashboard.charts.system import headline
from dashboard.computing import availability as computing
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Table
from dashboard.sections.blocks import (
    SMALL_CHART_HEIGHT,
    Block,
    Chart,
    DataTable,
    Headline,
    Hint,
    SideBySide,
)
from dashboard.sections.section import Context, Section
from relcore import AvailabilityPoint

_NOT_GIVEN = "The method that solved this model does not give {}. The notes say why."


def _planned_downtime(context: Context) -> Iterator[Block]:
    network, result = context.network, context.answer.curve
    if result.steady.planned_unavailability is None:
        yield Hint(_NOT_GIVEN.format("the planned share of the downtime"))
        return
    yield Headline(headline.planned_metrics(network, result.steady))
    times, series = charts.downtime_series(result)
    if times:
        title = style.axis_title("Expected downtime so far", network.time_unit)
        chart, data = charts.stacked_chart(network, result, title, times, series)
        caption = "The expected downtime since the start, when all parts were new."
        yield Chart(chart, caption, "planned-downtime", data, SMALL_CHART_HEIGHT)


def _cost(context: Context) -> Iterator[Block]:
    network, result = context.network, context.answer.curve
    rate, breakdown = result.steady.cost_rate, result.steady.cost_breakdown
    if rate is None or breakdown is None:
        yield Hint(_NOT_GIVEN.format("the running cost"))
        return
    end = _mission_end(context)
    yield Headline(headline.cost_metrics(network, rate, breakdown, end))
    per_time = f"per {network.time_unit or 'unit of time'}"
    caption = f"The cost {per_time} in the long run."
    of_parts = _table(
        context, "Long-run cost", caption, charts.breakdown_tables(breakdown, rate, per_time)
    )
    chart = charts.part_chart(network, result, breakdown)
    shown = [Chart(chart, caption, "cost-by-part", of_parts.data, SMALL_CHART_HEIGHT)]
    times, series = charts.cost_series(result)
    if series:
        chart, data = charts.stacked_chart(network, result, "Expected cost so far", times, series)
        caption = "The expected cost since the start, when all parts were new."
        shown.append(Chart(chart, caption, "expected-cost", data, SMALL_CHART_HEIGHT))
    yield SideBySide(shown, [1] * len(shown))
    yield of_parts
    if end and end.expected_cost and end.cost_breakdown:
        mission = digits.stated_time(end.time, network.time_unit)
        caption = f"The expected cost over the mission of {mission}, from new."
        tables = charts.breakdown_tables(end.cost_breakdown, end.expected_cost, f"over {mission}")
        yield _table(context, "Mission cost", caption, tables)


def _mission_end(context: Context) -> AvailabilityPoint | None:
    """The figures at the mission time. A chart with many tests or stops ends before it."""
    if not (mission := context.network.mission_time):
        return None
    points: tuple[AvailabilityPoint, ...] = context.answer.curve.points
    return next((point for point in points if point.time == mission), None) or context.compute(
        "mission-cost", computing.at_mission_time, context.network, context.settings, label="Cost"
    )


def _table(context: Context, name: str, caption: str, tables: tuple[Table, Table]) -> DataTable:
    # The page shows only a table's legend, and the report its caption too.
    legend = [] if context.is_report else [caption]
    return DataTable(name, caption, *tables, legend)


PLANNED_DOWNTIME = Section(
    tab="Planned downtime",
    title="Planned and unplanned downtime",
    content=_planned_downtime,
    applies=lambda network: network.has_maintenance,
)
COST = Section(
    tab="Cost",
    title="The running cost",
    content=_cost,
    applies=lambda network: network.has_running_costs,
)
