"""Each sink's own figures, with or without repair, for a model that has several sinks."""

from collections.abc import Iterator
from typing import Any

import relcore
from dashboard.canvas import Overlay, Shading
from dashboard.charts.system import sinks as charts
from dashboard.sections import blocks
from dashboard.sections.blocks import Block, Chart, DataTable, Drawing, Headline, Notes, SideBySide
from dashboard.sections.importance import has_history
from dashboard.sections.section import AnalysisRequest, Context, Section
from relcore import PerSink

# The number of times on the curves. A sink that is simulated or has a demand is solved on its own.
_TIMES = 31


def _solve(request: AnalysisRequest, **work: Any) -> PerSink:
    network, times = request.network, None
    if has_history(request):
        times = sorted({*relcore.time_grid(network, _TIMES, cancel=work["cancel"]), request.time})
    return relcore.per_sink(network, times=times, **request.options, **work)


def _content(context: Context) -> Iterator[Block]:
    request, network = context.request, context.network
    slow = context.is_slow(len(network.sinks))
    result = context.compute(
        "sinks",
        _solve,
        request,
        label="Each sink",
        slow=slow,
        too_large="The sinks cannot be judged one by one.",
    )
    if metrics := charts.metrics(result):
        yield Headline(metrics)
    shading = _shading(request, result)
    yield Drawing(f"{shading.title} of each sink, on the diagram.", Overlay(shading))
    caption = f"Each sink on its own{request.when}, the worst served first."
    table = DataTable("Sinks", caption, *charts.tables(network, result))
    if has_history(request):
        figure, data = (
            charts.reliability_chart(network, result),
            charts.curve_table(network, result),
        )
        caption = "The probability that each sink is still served."
        chart = Chart(figure, caption, "sink-curves", data, blocks.CHART_HEIGHT)
        yield SideBySide((table, chart), (1, 1))
    else:
        yield table
    notes = (note for note in context.new_notes(result.notes) if note.code != "figure-not-given")
    yield Notes([*request.notes, *notes])
    yield from request.reproduction("sinks", "each sink's figures", result)


def _shading(request: AnalysisRequest, result: PerSink) -> Shading:
    title = "Hours down a year"
    values = {sink.id: x.value for sink in result.sinks if (x := sink.hours_down_per_year)}
    if not values:
        title = request.measure.definition.loss.label + request.when
        values = {sink.id: charts.loss(result, sink).value for sink in result.sinks}
    return Shading(title, values, may_be_logarithmic=True)


SECTION = Section(
    tab="Each sink",
    title="Each sink",
    content=_content,
    applies=lambda network: len(network.sinks) > 1,
    needs_parts=True,
)
