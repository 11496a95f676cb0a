"""How much of the demand gets through, with or without repair, and which parts lose the rest.

The section follows the page's measure. What if and Compare can also judge designs by throughput.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import relcore
from dashboard.canvas import Overlay, Shading
from dashboard.charts.system import throughput as charts
from dashboard.computing.settings import Settings, engine_names
from dashboard.sections import availability, blocks, reliability
from dashboard.sections.blocks import Block, Chart, DataTable, Drawing, Headline, Notes, SideBySide
from dashboard.sections.section import AnalysisRequest, Context, DashboardMeasure, Section
from relcore import Comparison, Figure, Network, Throughput

_SHARES = (
    "Where several parts are down together, each is charged the flow that is lost at its turn, as "
    "the mean over all orders of their failures (the Shapley value). So the shares add up to 100%."
)


def _engine_options(settings: Settings) -> dict[str, Any]:
    return settings.engine_options(engine_names(gives="throughput"))


def _solve(request: AnalysisRequest, **work: Any) -> Throughput:
    return relcore.throughput(
        request.network, **request.measure_options, **_engine_options(request.settings), **work
    )


def _content(context: Context) -> Iterator[Block]:
    request, network = context.request, context.network
    slow = context.is_slow()
    result = context.compute(
        "throughput",
        _solve,
        request,
        label="Throughput",
        slow=slow,
        too_large="The throughput cannot be computed.",
    )
    yield Headline(charts.metrics(network, result))
    levels = Chart(
        charts.output_chart(network, result),
        f"The output{request.when}. Each step is one level of output.",
        "output",
        charts.level_table(result),
        blocks.SMALL_CHART_HEIGHT,
    )
    if context.is_report:
        yield levels
        caption, texts = f"The levels of output{request.when}.", charts.level_texts(result)
        yield DataTable("Output", caption, levels.data, texts, (), 0, blocks.RANKS_LISTED)
    notes = [*request.notes, *context.new_notes(result.notes)]
    if any(part.share.value > 0 for part in result.parts):
        notes += [] if context.is_report else [_SHARES]
        yield from _lost_output(context, result, levels)
    elif not context.is_report:
        yield levels
    yield Notes(notes)
    yield from request.reproduction("throughput", "the throughput", result)


def _lost_output(context: Context, result: Throughput, levels: Chart) -> Iterator[Block]:
    """The page has the parts as a chart beside the levels, and the report as a table."""
    network, data = context.network, charts.loss_table(result)
    caption = f"The share of the lost output{context.request.when}"
    shading = Shading("Share of the lost output", _shares_as_drawn(network, result))
    yield Drawing(f"{caption}, on the diagram.", Overlay(shading))
    if context.is_report:
        texts, most = charts.loss_texts(result), blocks.RANKS_LISTED
        yield DataTable("Lost output", f"{caption}, by part.", data, texts, [_SHARES], 1, most)
        return
    figure, height = charts.loss_chart(network, result), blocks.SMALL_CHART_HEIGHT
    yield SideBySide((levels, Chart(figure, "", "lost-output", data, height)), (1, 1))


def _shares_as_drawn(network: Network, result: Throughput) -> dict[str, float]:
    """The shares add up, so the block of a subsystem has the sum of those of its parts."""
    shares = {part.id: part.share.value for part in result.parts}
    for name, share in list(shares.items()):
        for block in (name[:end] for end, letter in enumerate(name) if letter == "/"):
            if block not in network.parts:
                shares[block] = shares.get(block, 0.0) + share
    return shares


SECTION = Section(
    tab="Throughput",
    title="How much gets through",
    content=_content,
    applies=lambda network: bool(network.demands),
)


class ThroughputMeasure(DashboardMeasure[Any]):
    """The page's own figures stay those of the measure `basis`."""

    basis: ClassVar[DashboardMeasure[Any]]
    switch_label = "By throughput"

    def applies(self, network: Network) -> bool:
        return bool(network.demands)

    def solve(self, network: Network, settings: Settings, **work: Any) -> Any:
        return self.basis.solve(network, settings, **work)

    def engine_options(self, settings: Settings) -> dict[str, Any]:
        return _engine_options(settings)

    def sweep_figures(self) -> Sequence[Figure]:
        return sorted(self.definition.figures, key=lambda figure: figure.better == "higher")

    def comparison_legend(self, result: Comparison[Any]) -> Sequence[str]:
        return ("The shares are of each design's own demand.",)


class _WithRepair(ThroughputMeasure):
    basis, definition = availability.MEASURE, relcore.MEASURES["throughput"]


class _WithoutRepair(ThroughputMeasure):
    basis = reliability.MEASURE
    definition = replace(_WithRepair.definition, with_repair=False, long_run=False)


WITH_REPAIR, WITHOUT_REPAIR = _WithRepair(), _WithoutRepair()
