"""The report's section on what the parts' data leave unknown."""

from typing import Any

from dashboard.charts.system import uncertainty as charts
from dashboard.computing import uncertainty
from dashboard.computing.analyses import AnalysisRequest
from dashboard.formatting import digits
from dashboard.report.document import Document
from dashboard.report.reproduction import Reproduction
from relcore import Result

_RANKS_LISTED = 15


def add_uncertainty(
    report: Document, request: AnalysisRequest, how: Reproduction, work: dict[str, Any]
) -> None:
    found, network = uncertainty.solve(request, **work), request.network
    level = request.settings.confidence
    report.keep(uncertainty.notes(found))
    if not (figures := charts.metrics(network, found, request.time, level)):
        return
    report.section("How sure the data are")
    report.headline(figures)
    report.text(charts.MEANING)
    if isinstance(found, Result) and network.is_timed:
        report.chart("Reliability, given the data.", charts.band_chart(network, found, level))
    if found.data_priorities:
        data = charts.priority_table(found.data_priorities)
        shares = [digits.percent(each.share, 2) for each in found.data_priorities]
        shown, caption = data | {"Share of the doubt": list(shares)}, "Whose data to improve first."
        report.table("Data priorities", caption, data, shown, most_rows=_RANKS_LISTED)
    run = {"uncertainty": True, **request.settings.sampling}
    if isinstance(found, Result):
        how.call("analyze", times=request.time, **run)
    else:
        how.call("availability", first_outage=False, **run)
