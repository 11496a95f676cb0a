"""The report on one model. It has the sections that `sections.catalog` lists for the measure."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import Any, assert_never

from dashboard.computing.background import Call
from dashboard.computing.settings import Settings
from dashboard.report.assumptions import add_assumptions
from dashboard.report.document import Document, TitleBlock
from dashboard.report.reproduction import Reproduction
from dashboard.report.system import SystemDescription
from dashboard.sections import blocks, catalog
from dashboard.sections.blocks import Block
from dashboard.sections.section import Context, Section
from relcore import LimitError, Network

# These arguments of `Context.compute` concern only the page.
_PAGE_OPTIONS = ("label", "slow", "keep", "too_large")
# These blocks are not printed in their own section, so they give it no heading.
_PRINTED_ELSEWHERE = (
    blocks.Notes | blocks.Problem | blocks.MethodUsed | blocks.Command | blocks.PythonCall
)


def network_report(
    network: Network, settings: Settings, details: TitleBlock | None = None, **work: Any
) -> str:
    measure, name = catalog.chosen_measure(settings, network), network.name or "Unnamed model"
    answer, definition = measure.solve(network, settings, **work), measure.definition
    context = Context(network, measure, settings, answer, partial(_compute, work), is_report=True)
    kind = measure.report_kind(network)
    report = Document(kind, name, network.description, details or TitleBlock())
    reproduction = Reproduction(network, settings)
    report.add_notes((*answer.notes, *context.request.notes))
    report.headline(measure.headline(network, answer.at_analysis_time()))
    report.text(measure.caveat(network, answer))
    report.section("The system")
    SystemDescription(report, definition, answer.analysis_time, settings, work["cancel"]).add(
        network
    )
    for section in catalog.report_sections(network, measure):
        heading = section.title
        for block in _blocks(section, context):
            if heading and not isinstance(block, _PRINTED_ELSEWHERE):
                report.section(heading)
                heading = ""
            _add(block, report, reproduction, context)
    add_assumptions(report, {name: network}, repair=definition.with_repair)
    reproduction.write(report)
    return report.html()


def _compute(
    work: Mapping[str, Any],
    slot: str,
    function: Callable[..., Any],
    /,
    *args: Hashable,
    **options: Any,
) -> Any:
    arguments = tuple(item for item in options.items() if item[0] not in _PAGE_OPTIONS)
    return Call(function, args, arguments).run(work)


def _blocks(section: Section, context: Context) -> Iterable[Block]:
    """If the model is too large for a section, the report continues with a warning."""
    try:
        return list(section.content(context))
    except LimitError as error:
        return [blocks.left_out(f"the section '{section.title or section.tab}'", error)]


def _add(block: Block, report: Document, reproduction: Reproduction, context: Context) -> None:
    match block:
        case blocks.Headline():
            report.headline(block.metrics)
        case blocks.Text() | blocks.Hint():
            report.text(block.text)
        case blocks.Notes():
            report.add_notes(block.notes)
        case blocks.Problem():
            report.add_notes([block.note])
        case blocks.Chart():
            report.chart(block)
        case blocks.SideBySide():
            for inner in block.blocks:
                _add(inner, report, reproduction, context)
        case blocks.DataTable():
            report.table(block)
        case blocks.Drawing():
            repairs = context.measure.definition.with_repair
            report.drawing(block.caption, context.network, block.overlay, repairs=repairs)
        case blocks.MethodUsed() | blocks.Command() | blocks.PythonCall():
            reproduction.add(block)
        case _:
            assert_never(block)
