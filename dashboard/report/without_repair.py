"""The figures of a system's life, in which nothing is repaired."""

from dataclasses import replace

from dashboard.charts import style
from dashboard.charts.system import headline
from dashboard.charts.system import reliability as curves
from dashboard.computing import analyses
from dashboard.computing.analyses import AnalysisRequest
from dashboard.computing.answer import Answer
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.spreadsheets import Table
from dashboard.report.document import Document
from dashboard.report.reproduction import Reproduction
from relcore import Network, Point

_TIMES_LISTED = 10


def add_headline(report: Document, network: Network, answer: Answer) -> None:
    judged = replace(answer, point=analyses.at_mission(answer).points[0])
    report.headline(m for m in headline.metrics(network, judged) if m.value != digits.MISSING)


def add_results(
    report: Document, request: AnalysisRequest, answer: Answer, how: Reproduction
) -> None:
    """Without time there is one figure, and the headline has it."""
    network, curve = request.network, answer.curve
    how.life(curve, request.time)
    if not network.is_timed:
        return
    report.section("Reliability over time")
    results, points = {curve.engine: curve}, _listed_points(request, answer)
    # With NOT or XOR gates a system can fail and work again.
    works = "has not yet failed" if network.is_coherent else "works at that time"
    report.chart(f"The chance that the system {works}.", curves.reliability_chart(network, results))
    report.chart(
        "The chance that it has failed, on logarithmic axes.",
        curves.unreliability_chart(network, results),
    )
    shown: Table = {
        style.axis_title("Time", network.time_unit): [
            digits.number(p.time) + " (mission)" * (p.time == network.mission_time) for p in points
        ],
        "Reliability R": [Cell.of(p.reliability, p.unreliability) for p in points],
        "Unreliability 1 − R": [Cell.of(p.unreliability, p.reliability) for p in points],
    }
    data = curves.curve_table(network, results)
    if len({point.engine for point in curve.points}) > 1:
        shown["Engine"] = [point.engine for point in points]
        data["curve"] = [point.engine for point in curve.points]
    key = [] if curve.exact else [_brackets(points, curve.confidence)]
    report.table("Reliability", "Reliability and unreliability over time.", data, shown, key)


def _listed_points(request: AnalysisRequest, answer: Answer) -> list[Point]:
    points = answer.curve.points
    step = points[-1].time / _TIMES_LISTED
    # A tree with NOT or XOR gates has no life curve, but is solved at all the times of one.
    on_grid = request.settings.gives_curve and not request.network.is_coherent
    if (answer.curve.has_curve or on_grid) and step:
        points = tuple(p for p in points if p.time and round(p.time / step, 6).is_integer())
    by_time = {point.time: point for point in (*points, *analyses.at_mission(answer).points)}
    return [by_time[time] for time in sorted(by_time)]


def _brackets(points: list[Point], confidence: float | None) -> str:
    certain = "bounds that hold with certainty"
    if confidence is None or all(point.guaranteed for point in points):
        return f"In brackets: {certain}."
    some = f"; from the engine 'bounds', {certain}" * any(point.guaranteed for point in points)
    return f"In brackets: {digits.percent(confidence)} confidence intervals{some}."
