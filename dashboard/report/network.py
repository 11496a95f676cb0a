"""The report on one network, with repair or without, as the Design page shows it."""

from typing import Any

from dashboard.computing import answer, repair
from dashboard.computing.analyses import AnalysisRequest
from dashboard.computing.settings import Settings
from dashboard.report import with_repair, without_repair
from dashboard.report.assumptions import add_assumptions
from dashboard.report.document import Document
from dashboard.report.importance import add_weak_points
from dashboard.report.reproduction import Reproduction
from dashboard.report.system import SystemSection
from dashboard.report.title_block import TitleBlock
from dashboard.report.uncertainty import add_uncertainty
from relcore import Network


def network_report(
    network: Network, settings: Settings, details: TitleBlock | None = None, **work: Any
) -> str:
    repaired, name = settings.repairs(network), network.name or "Unnamed model"
    found = (repair.solve if repaired else answer.solve)(network, settings, **work)
    request, how = AnalysisRequest.of(network, settings, found), Reproduction(network, settings)
    kind = "Availability report" if repaired else "Reliability report"
    report = Document(kind, name, network.description, details or TitleBlock())
    report.keep((*found.notes, *request.notes))
    if isinstance(found, repair.Uptime):
        with_repair.add_headline(report, network, found)
    else:
        without_repair.add_headline(report, network, found)
    report.section("The system")
    SystemSection(report, None if repaired else request.time, settings, work["cancel"]).add(network)
    if isinstance(found, repair.Uptime):
        with_repair.add_results(report, request, found, how, work)
    else:
        without_repair.add_results(report, request, found, how)
    if network.has_uncertain_lives:
        add_uncertainty(report, request, how, work)
    if network.parts:
        add_weak_points(report, request, how, work)
    add_assumptions(report, {name: network}, repair=repaired)
    how.add_to(report)
    return report.html()
