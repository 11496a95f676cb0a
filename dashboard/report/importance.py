"""Which parts matter most, how the system is likeliest to fail, and what a second one gains."""

import math
from collections.abc import Sequence
from typing import Any

import relcore
from dashboard.canvas import Overlay, Shading
from dashboard.charts.design import importance as charts
from dashboard.charts.design import what_if
from dashboard.charts.design.cut_sets import count_text, size_table
from dashboard.computing import analyses
from dashboard.computing.analyses import AnalysisRequest
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from dashboard.report.document import Document
from dashboard.report.reproduction import Reproduction
from dashboard.report.system import listed
from relcore import FaultTree, PartImportance

_RANKS_LISTED = 25


def add_weak_points(
    report: Document, request: AnalysisRequest, how: Reproduction, work: dict[str, Any]
) -> None:
    with report.unless_too_large("the importance of the parts"):
        _add_importance(report, request, how, work)
    if not request.network.is_coherent:
        return
    with report.unless_too_large("the cut sets"):
        if request.ranks_cuts:
            _add_cuts(report, request, work)
        elif isinstance(request.network, FaultTree):
            _add_smallest_cuts(report, request, work)
    with report.unless_too_large("the gains from duplicating a part"):
        _add_gains(report, request, how, work)


def _add_importance(
    report: Document, request: AnalysisRequest, how: Reproduction, work: dict[str, Any]
) -> None:
    found, single_points = analyses.importance(request, **work)
    network, repair = request.network, request.with_repair
    name, when = "downtime_share" if repair else "criticality", _when(request)
    parts = charts.ranked(found, name)
    title = charts.measures_of(parts[0])[name].title
    report.section("Downtime by part" if repair else "Which parts matter most")
    if single_points is None:
        report.text(_signs(parts, name))
    else:
        report.text(_leaders(parts, name, repair), _single_points(single_points))
    with report.unless_too_large("the importance of whole subsystems"):
        _add_overview(report, request, parts, name, single_points or frozenset(), work)
    report.table(
        "Importance",
        f"The importance of each part{when}.",
        charts.importance_table(parts, single_points),
        charts.importance_texts(parts, single_points),
        charts.definitions(parts),
        most_rows=_RANKS_LISTED,
    )
    report.keep(found.notes)
    how.importance(found, None if repair else request.time)
    if network.is_timed and found.exact and not repair:
        history = analyses.importance_history(request, found.exact, **work)
        chart = charts.importance_over_time_chart(network, history, name, request.time)
        report.chart(f"{title} over time.", chart)
    else:
        report.chart(f"{title}{when}, by part.", charts.importance_chart(network, found, name))


def _add_overview(
    report: Document,
    request: AnalysisRequest,
    parts: Sequence[PartImportance],
    measure: str,
    single_points: frozenset[str],
    work: dict[str, Any],
) -> None:
    """The shaded diagram. It shows subsystems as blocks, so each is measured as a whole."""
    network, when = request.network, _when(request)
    if nested := any(node.subsystem for node in network.nodes):
        whole = relcore.importance(network, by="subsystem", **request.options, **work)
        parts = charts.ranked(whole, measure)
    title = charts.measures_of(parts[0])[measure].title
    overlay = Overlay(Shading(title, {p.id: getattr(p, measure) for p in parts}), single_points)
    caption = f"{title}{when}, on the diagram." + " Each subsystem is taken whole." * nested
    report.drawing(caption, network, overlay, repairs=request.with_repair)


def _leaders(parts: Sequence[PartImportance], measure: str, repair: bool) -> str:
    most = charts.value_of(parts[0], measure)
    if not most.value > 0:
        return ""
    names = [part.id for part in parts if math.isclose(getattr(part, measure), most.value)]
    first, one = ("ranks", "it") if len(names) == 1 else ("rank", "each")
    effect = (
        f"repairing {one} alone would end {Cell.share(most)} of the downtime"
        if repair
        else f"{one} is decisive in {Cell.share(most)} of the system's failures"
    )
    return f"{listed(names)} {first} first: {effect}."


def _signs(parts: Sequence[PartImportance], measure: str) -> str:
    """With NOT or XOR gates a measure is no share of the failures, so only its sign is told."""
    helping = [part.id for part in reversed(parts) if charts.value_of(part, measure).high < 0]
    if not helping:
        return "On balance, no event makes the top event less likely."
    makes = "makes" if len(helping) == 1 else "each make"
    return f"On balance, {listed(helping)} {makes} the top event less likely."


def _single_points(names: frozenset[str]) -> str:
    if not names:
        return "No part is a single point of failure."
    if len(names) == 1:
        return f"{listed(names)} is a single point of failure: it alone can stop the system."
    return f"{listed(sorted(names))} are single points of failure: each alone can stop the system."


def _add_cuts(report: Document, request: AnalysisRequest, work: dict[str, Any]) -> None:
    cuts = analyses.cut_sets(request, work["progress"], work["cancel"])
    report.keep(cuts.notes)
    if cuts.cuts:
        report.section("How the system can fail")
        counted = analyses.counted_cuts(request.network, work["progress"], work["cancel"])
        report.text(count_text(counted))
        data = charts.cut_table(cuts)
        report.table(
            "Cut sets",
            f"{'All the' if cuts.complete else 'The likeliest'} minimal cut sets, and the "
            f"probability that all their parts have failed{_when(request)}.",
            data,
            {**data, "Probability": [digits.number(cut.probability, 4) for cut in cuts.cuts]},
            ["Such a set stops the system if all its parts fail, but not if only some do."],
        )


def _add_smallest_cuts(report: Document, request: AnalysisRequest, work: dict[str, Any]) -> None:
    found = analyses.counted_cuts(request.network, work["progress"], work["cancel"])
    if any(cuts := found.cuts[:_RANKS_LISTED]):
        report.section("How the system can fail")
        report.text(count_text(found))
        data = size_table(cuts)
        which = "All the" if len(cuts) == found.count else f"{len(cuts)} of the"
        report.table("Cut sets", f"{which} minimal cut sets, the smallest first.", data, data)


def _add_gains(
    report: Document, request: AnalysisRequest, how: Reproduction, work: dict[str, Any]
) -> None:
    found, network = analyses.gains(request, **work), request.network
    report.section("What duplicating one part would gain")
    if not found.components:
        report.text(what_if.why_none(found))
        return
    report.table(
        "Gains",
        f"The gain{_when(request)} from a copy of each part, in parallel with it.",
        what_if.gain_table(network, found.components),
        what_if.gain_texts(network, found.components, request.time),
        [what_if.assumed(found, "copy")],
        most_rows=_RANKS_LISTED,
    )
    report.keep(found.notes)
    options = request.options | {"engine": found.engine}
    unused = [*(request.settings.sampling if found.exact else ())]
    unused += [] if network.is_timed else ["time"]
    how.engine("the gains", found.engine, repair=request.with_repair)
    how.call("duplication_gains", **{k: v for k, v in options.items() if k not in unused})


def _when(request: AnalysisRequest) -> str:
    return digits.at_time(request.network, request.time)
