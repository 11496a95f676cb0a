"""The report on several designs."""

import math
from typing import Any

import relcore
from dashboard.charts.design.compared import charts_for
from dashboard.computing import analyses, repair
from dashboard.computing.analyses import ComparisonRequest
from dashboard.formatting import digits
from dashboard.report.assumptions import add_assumptions
from dashboard.report.document import Document
from dashboard.report.reproduction import sampling_text
from dashboard.report.system import SystemSection, listed
from dashboard.report.title_block import TitleBlock
from relcore import Comparison

_SUBJECT = "Designs compared"
_FILE = "designs.json"


def comparison_report(
    request: ComparisonRequest, details: TitleBlock | None = None, **work: Any
) -> str:
    found, designs = analyses.comparison(request, **work), dict(request.designs)
    charts, repaired = charts_for(found), math.isinf(found.time)
    baseline, *others = designs
    about = f"{listed(others)} against the baseline, '{baseline}'." if others else ""
    report = Document("Comparison report", _SUBJECT, about, details or TitleBlock())
    report.keep(found.notes)
    report.section("The differences")
    timed = charts.is_timed(found)
    when = (
        digits.at_time(next(n for n in designs.values() if n.is_timed), found.time) if timed else ""
    )
    report.table(
        "Differences",
        f"The designs{when}, {'with' if repaired else 'without'} repair.",
        charts.comparison_table(found),
        charts.comparison_texts(found),
        [charts.HOW_TO_READ],
    )
    for failing in (False, True) if timed else (True,):
        caption = f"{charts.CURVES[failing]} of each design{' over time' * timed}."
        report.chart(caption, charts.comparison_chart(found, failing=failing), height=290)
    system = SystemSection(
        report, None if repaired else found.time, request.settings, work["cancel"]
    )
    for name, network in request.designs:
        report.section(name)
        system.add(network, name)
        report.keep(
            note.reworded(f"'{name}': {note.text}") for note in relcore.model_notes(network)
        )
    add_assumptions(report, designs, repair=repaired)
    _add_reproduction(report, request, found, timed)
    return report.html()


def _add_reproduction(
    report: Document, request: ComparisonRequest, found: Comparison[Any], timed: bool
) -> None:
    report.section("Methods, and how to reproduce the figures")
    report.text(
        "All figures are exact." if found.exact else sampling_text(request.settings),
        f"The HTML form of this report holds the designs, as {_FILE}. "
        "Save it, and open it on the Compare page or run this Python:",
    )
    settings = request.settings
    if math.isinf(found.time):
        asked = {"measure": "availability", **repair.options(settings)}
    else:
        asked = ({"time": found.time} if timed else {}) | analyses.run_options(settings)
    unused = settings.sampling if found.exact else ()
    given = ", ".join(f"{name}={value!r}" for name, value in asked.items() if name not in unused)
    report.code(
        "import relcore",
        f"designs = relcore.read_designs({_FILE!r})",
        f"print(relcore.compare(designs, {given}).to_frame().T)",
    )
    report.source(_FILE, relcore.export_designs(dict(request.designs)))
