"""The report on several designs."""

import math
from typing import Any

import relcore
from dashboard.formatting import digits
from dashboard.report import reproduction
from dashboard.report.assumptions import add_assumptions
from dashboard.report.document import Document, TitleBlock
from dashboard.report.system import SystemDescription
from dashboard.sections import comparison
from dashboard.sections.comparison import ComparisonRequest
from relcore import Comparison

_SUBJECT = "Designs compared"
_FILE = "designs.json"
_CHART_HEIGHT = 290


def comparison_report(
    request: ComparisonRequest, details: TitleBlock | None = None, **work: Any
) -> str:
    result, designs = comparison.solve(request, **work), dict(request.designs)
    measure = request.measure.definition
    baseline, *others = designs
    about = f"{digits.quoted_names(others)} against the baseline, '{baseline}'." if others else ""
    report = Document("Comparison report", _SUBJECT, about, details or TitleBlock())
    report.add_notes(result.notes)
    report.section("The differences")
    report.table(comparison.differences(request, result))
    for figure in comparison.charted_figures(request, result):
        report.chart(comparison.chart(request, result, figure), _CHART_HEIGHT)
    system = SystemDescription(report, measure, result.time, request.settings, work["cancel"])
    for name, network in request.designs:
        report.section(name)
        system.add(network, name)
        notes = relcore.model_notes(network)
        report.add_notes(note.reworded(f"'{name}': {note.text}") for note in notes)
    add_assumptions(report, designs, repair=measure.with_repair)
    _add_reproduction(report, request, result)
    return report.html()


def _add_reproduction(
    report: Document, request: ComparisonRequest, result: Comparison[Any]
) -> None:
    settings = request.settings
    report.section(reproduction.TITLE)
    report.text(
        "All figures are exact." if result.exact else reproduction.sampling_text(settings),
        f"The HTML version of this report contains the designs, as {_FILE}. "
        "Save it, and open it on the Compare page or run this Python code:",
    )
    has_time = math.isfinite(result.time) and any(n.is_timed for n in request.networks)
    options = ({"time": result.time} if has_time else {}) | request.options
    unused = settings.sampling if result.exact else ()
    arguments = ", ".join(f"{k}={value!r}" for k, value in options.items() if k not in unused)
    report.code(
        "import relcore",
        f"designs = relcore.read_designs({_FILE!r})",
        f"print(relcore.compare(designs, {arguments}).to_frame().T)",
    )
    report.source(_FILE, relcore.export_designs(dict(request.designs)))
