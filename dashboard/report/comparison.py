"""The report on several designs."""

import math
from typing import Any

import relcore
from dashboard.charts.compared import charts_for
from dashboard.charts.style import method
from dashboard.computing import analyses
from dashboard.computing.analyses import ComparisonRequest
from dashboard.report.document import ASSUMPTIONS, Document, success_rule

_FILE = "designs.json"


def comparison_report(request: ComparisonRequest, **work: Any) -> str:
    found = analyses.comparison(request, **work)
    charts = charts_for(found)
    report = Document("Designs compared", charts.HOW_TO_READ)
    report.table("Differences", charts.comparison_table(found), charts.comparison_texts(found))
    for failing in (False, True) if charts.is_timed(found) else (True,):
        report.chart(charts.comparison_chart(found, failing=failing), height=340)
    for number, (name, network) in enumerate(request.designs, 1):
        report.heading(name)
        report.drawing(network)
        report.text(success_rule(network))
        report.parts(network, f"Parts of design {number}")
    report.heading("Assumptions and notes")
    report.notes((*ASSUMPTIONS, *found.notes))
    report.heading("Reproducing this report")
    report.text(
        f"Computed with relcore {relcore.__version__} by the {method(found)}. "
        f"Save the designs file as {_FILE}, and open it on the Compare page or run this Python:"
    )
    run = ("engine",) if found.exact else ("engine", "trials", "seed", "confidence")
    options = ", ".join(f"{name}={getattr(found, name)!r}" for name in run)
    question = "measure='availability'" if math.isinf(found.time) else repr(found.time)
    report.code(
        "import relcore",
        f"designs = relcore.read_designs({_FILE!r})",
        f"print(relcore.compare(designs, {question}, {options}).to_frame().T)",
    )
    report.source(_FILE, relcore.export_designs(dict(request.designs)))
    return report.html()
