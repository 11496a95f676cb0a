"""The uncertainty that the parts' data cause in the system's figures, for any measure."""

from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

from dashboard.charts.system import uncertainty as charts
from dashboard.sections.blocks import (
    SMALL_CHART_HEIGHT,
    Block,
    Chart,
    DataTable,
    Headline,
    Notes,
    SideBySide,
    Text,
)
from dashboard.sections.section import AnalysisRequest, Context, Section

DRAWS = ContextVar("DRAWS", default=1000)
_PRIORITIES_LISTED = 15
_NOTES_ON_FITS = ("stale-fit", "poor-fit", "known-shape")
_MEANING = (
    "The band shows the uncertainty that comes from the data of the fitted lives and from the "
    "error factors. It is not the confidence interval of a simulation: more data make it narrower, "
    "but more trials do not."
)


def _solve(request: AnalysisRequest, **work: Any) -> Any:
    return request.measure.solve_uncertainty(request, uncertainty=True, draws=DRAWS.get(), **work)


def _content(context: Context) -> Iterator[Block]:
    request, level = context.request, context.settings.confidence
    result = context.compute("uncertainty", _solve, request, label="Uncertainty", keep=False)
    if metrics := charts.metrics(context.network, result, request.time, level):
        yield Headline(metrics)
        yield from _band_and_priorities(context, result)
        yield Text(_MEANING)
        if call := context.measure.uncertainty_call(request):
            yield call
    yield Notes([n for n in result.notes if n.option == "uncertainty" or n.code in _NOTES_ON_FITS])


def _band_and_priorities(context: Context, result: Any) -> Iterator[Block]:
    """The page has the priorities as a chart beside the band, and the report as a table."""
    band = context.measure.uncertainty_chart(context.request, result)
    priorities = result.data_priorities
    data = charts.priority_table(priorities)
    if priorities and not context.is_report:
        figure = charts.priority_chart(context.network, priorities)
        ranking = Chart(figure, key="data-priorities", data=data, height=SMALL_CHART_HEIGHT)
        yield SideBySide((band, ranking), (3, 2)) if band else ranking
        return
    if band:
        yield band
    if priorities:
        caption, shown = "Which data to improve first.", charts.priority_texts(priorities)
        yield DataTable("Data priorities", caption, data, shown, most_rows=_PRIORITIES_LISTED)


SECTION = Section(
    tab="Uncertainty",
    title="Uncertainty from the data",
    content=_content,
    applies=lambda network: network.has_uncertain_lives,
    needs_parts=True,
)
