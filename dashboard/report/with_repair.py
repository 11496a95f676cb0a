"""The figures of a repaired system: the long run, the first outage, and a period's downtime."""

from typing import Any

import relcore
from dashboard.charts.system import availability as charts
from dashboard.charts.system import downtime
from dashboard.computing import repair
from dashboard.computing.analyses import AnalysisRequest
from dashboard.computing.history import usual_length
from dashboard.computing.repair import Uptime
from dashboard.formatting import digits, markup
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.spreadsheets import Table, estimate_columns
from dashboard.report.document import Document
from dashboard.report.reproduction import Reproduction
from relcore import Estimate, ModelError, Network, Note, Safety, format_count

# A figure's name, meaning, value and unit.
_Row = tuple[str, str, Estimate | None, str]


def add_headline(report: Document, network: Network, uptime: Uptime) -> None:
    report.headline(charts.metrics(network, uptime))
    if network.has_proof_tests:
        report.text(uptime.level.caveat)


def add_results(
    report: Document,
    request: AnalysisRequest,
    uptime: Uptime,
    how: Reproduction,
    work: dict[str, Any],
) -> None:
    network = request.network
    report.section("Availability")
    _add_mission(report, network, uptime)
    _add_long_run(report, network, uptime)
    report.chart(
        "The chance that the system is up at each time, and its long-run level.",
        charts.own_chart(network, uptime.curve, failing=False),
    )
    if network.has_proof_tests:
        report.chart(
            "The probability of failure on demand, which each proof test brings down, and PFDavg.",
            charts.own_chart(network, uptime.curve, failing=True),
        )
    how.availability(uptime.curve, request.options["engine"], first_outage=False)
    if not network.is_coherent:
        return
    with report.unless_too_large("the first outage"):
        _add_first_outage(report, request, how, work)
    with report.unless_too_large("the spread of the downtime"):
        _add_spread(report, request, how, work)
    with report.unless_too_large("a simulated history"):
        _add_history(report, request, how)


def _add_long_run(report: Document, network: Network, uptime: Uptime) -> None:
    steady, level, unit = uptime.curve.steady, uptime.level, network.time_unit
    per = f"per {unit or 'unit of time'}"
    rows: list[_Row] = [
        ("Availability", "The share of the time that the system is up", steady.availability, ""),
        ("Unavailability", "The share of the time that it is down", steady.unavailability, ""),
        ("Downtime a year", "In a year of 8,760 hours", level.minutes_a_year, "min"),
        ("Outages a year", "On average", level.outages_a_year, ""),
        ("Outage frequency", "How often an outage begins", steady.failure_frequency, per),
        ("Mean up time", "From the end of an outage to the next", steady.mean_up_time, unit),
        ("Mean down time", "The length of an outage", steady.mean_down_time, unit),
    ]
    if (safety := uptime.curve.safety) and not safety.mission_time:
        rows += _safety_rows(safety)
    elif safety:
        rows += [
            ("PFDavg", "On low demand", safety.pfd_avg, ""),
            ("PFH", "On high demand", safety.pfh, "per h"),
        ]
    _add_table(report, "Long run", "The system in the long run.", rows, steady.unavailability)


def _add_mission(report: Document, network: Network, uptime: Uptime) -> None:
    safety = uptime.curve.safety
    if not (safety and safety.mission_time and safety.mission_pfd_avg):
        return
    rows = _safety_rows(safety)
    for point in uptime.curve.points:
        if point.time == safety.mission_time and (before := point.unavailability_before_test):
            rows += [
                ("PFD before the test", "Just before the test at the mission's end", before, ""),
                ("PFD after the test", "Just after that test", point.unavailability, ""),
            ]
    length = digits.time(safety.mission_time, network.time_unit)
    _add_table(report, "Mission", f"The system over its mission of {length}, from new.", rows)


def _safety_rows(safety: Safety) -> list[_Row]:
    def said(band: str | None) -> str:
        return f"{band} of IEC 61508" if band else charts.WITHHELD

    return [
        ("PFDavg", f"On low demand: {said(safety.band_low_demand)}", safety.assessed_pfd_avg, ""),
        ("PFH", f"On high demand: {said(safety.band_high_demand)}", safety.assessed_pfh, "per h"),
    ]


def _add_table(
    report: Document, name: str, caption: str, rows: list[_Row], down: Estimate | None = None
) -> None:
    """`down` gives the row of the availability its digits."""
    known = [(figure, meaning, found, of) for figure, meaning, found, of in rows if found]
    texts: Table = {"Figure": [row[0] for row in known], "Meaning": [row[1] for row in known]}
    units: Table = {"Unit": [row[3] for row in known]}
    values = [
        Cell.of(found, down) if figure == "Availability" else Cell.brief(found)
        for figure, _, found, _ in known
    ]
    data = texts | estimate_columns("Value", [row[2] for row in known]) | units
    shown: Table = {**texts, "Value": list(values), **units}
    report.table(name, caption, data, shown, text_columns=2)


def _add_first_outage(
    report: Document, request: AnalysisRequest, how: Reproduction, work: dict[str, Any]
) -> None:
    network = request.network
    found = repair.first_outage(network, request.settings, **work)
    report.keep(found.notes)
    if found.mttff or found.points[-1].unreliability:
        report.section("The first outage")
        metrics = charts.first_outage_metrics(network, found)
        report.headline(metric for metric in metrics if metric.value != digits.MISSING)
        how.availability(found, request.options["engine"], first_outage=True)
    if found.points[-1].unreliability:
        report.chart(
            "The chance of at least one outage since the start, with parts being repaired.",
            charts.first_outage_chart(network, found),
        )


def _add_spread(
    report: Document, request: AnalysisRequest, how: Reproduction, work: dict[str, Any]
) -> None:
    network, settings = request.network, request.settings
    found, typed = repair.downtime(network, settings, **work), settings.downtime_target.strip()
    try:
        target = downtime.target_of(network, found, typed)
    except ModelError as error:
        target, typed = downtime.usual_target(found), ""
        text = f"The downtime target was not used. {markup.sentence(error)}"
        report.keep([Note(text, "target-unreadable", "warning")])
    period, limit = downtime.period(network, found), digits.time(target, network.time_unit)
    report.section(f"Downtime in {period}")
    report.text(
        f"The target is a downtime of at most {limit} in {period}."
        if typed
        else f"No target is set for the downtime, so {limit} serves as an example.",
        "These figures are for a system that starts new, and can differ from the long run.",
    )
    report.headline(downtime.spread_metrics(network, found, target))
    if found.histogram:
        report.chart(
            f"The spread of the downtime in {period}.",
            downtime.spread_chart(network, found, target),
        )
    report.keep(found.notes)
    how.simulated("the spread of the downtime")
    how.call("downtime_distribution", time=found.time, **settings.sampling)


def _add_history(report: Document, request: AnalysisRequest, how: Reproduction) -> None:
    network = request.network
    time, seed = usual_length(network) or repair.horizon(network), request.settings.seed
    history = relcore.repair_history(network, time, seed=seed)
    length, down = (digits.time(t, network.time_unit, 3) for t in (history.time, history.downtime))
    outages = f"had {format_count(len(history.outages), 'outage')}, and was down for {down} in all"
    report.section("One simulated history")
    report.chart(
        f"In these {length} the system {outages if history.outages else 'was never down'}. "
        "One history shows how outages come about, not how likely they are.",
        downtime.timeline_chart(network, history),
        height=None,
    )
    report.keep(history.notes)
    how.simulated("the history")
    how.call("repair_history", time=time, seed=seed)
