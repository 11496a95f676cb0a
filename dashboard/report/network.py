"""The report on one network."""

from typing import Any

import relcore
from dashboard.canvas import Overlay, Shading
from dashboard.charts import curves, headline, style, what_if
from dashboard.charts import importance as charts
from dashboard.computing import analyses
from dashboard.computing.analyses import AnalysisRequest
from dashboard.computing.answer import Answer, solve
from dashboard.computing.settings import ENGINES, Settings
from dashboard.editing import lives
from dashboard.formatting import digits, escaping
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.spreadsheets import Columns
from dashboard.report.document import ASSUMPTIONS, Document, success_rule
from relcore import Importance, Network, Result

_TIMES_LISTED, _RANKS_LISTED = 10, 25


def network_report(network: Network, settings: Settings, **work: Any) -> str:
    answer = solve(network, settings, **work)
    request = AnalysisRequest.of(network, settings, answer)
    importance, single_points = analyses.importance(request, **work)
    report = Document(network.name or "Unnamed model", network.description)
    report.headline(headline.metrics(network, answer))
    report.heading("System")
    report.drawing(network)
    report.text(success_rule(network))
    notes = [*answer.notes, *request.notes]
    if network.parts:
        report.parts(network)
    _add_results(report, network, answer)
    if network.parts:
        _add_importance(report, request, importance, single_points, work)
        notes += [
            *importance.notes,
            *_add_cuts(report, request, work),
            *_add_gains(report, request, work),
        ]
    report.heading("Assumptions and notes")
    report.notes((*ASSUMPTIONS, *notes))
    _add_reproduction(report, request, answer, importance)
    return report.html()


def _add_results(report: Document, network: Network, answer: Answer) -> None:
    report.heading("Results")
    results = {answer.curve.engine: answer.curve}
    if network.is_timed:
        report.chart(curves.reliability_chart(network, results))
        report.chart(curves.unreliability_chart(network, results))
    points = answer.curve.points
    step = points[-1].time / _TIMES_LISTED
    if answer.curve.has_curve and step:
        points = tuple(p for p in points if p.time and round(p.time / step, 6).is_integer())
    by_time = {point.time: point for point in (*points, *analyses.at_mission(answer).points)}
    listed = [by_time[time] for time in sorted(by_time)]
    shown: Columns = {
        style.axis_title("Time", network.time_unit): [digits.number(p.time) for p in listed],
        "Reliability R": [Cell.of(p.reliability, p.unreliability) for p in listed],
        "Unreliability 1 − R": [Cell.of(p.unreliability, p.reliability) for p in listed],
    }
    report.table("Reliability", curves.curve_table(network, results), shown)


def _add_importance(
    report: Document,
    request: AnalysisRequest,
    found: Importance,
    single_points: frozenset[str],
    work: dict[str, Any],
) -> None:
    network, parts = request.network, charts.ranked(found, "criticality")
    report.heading(f"Importance{digits.at_time(network, request.time)}")
    shading = Shading("Criticality", {part.id: part.criticality for part in parts})
    report.drawing(network, Overlay(shading, single_points))
    shown = charts.importance_texts(parts, single_points)
    data = charts.importance_table(parts, single_points)
    report.table("Importance", data, shown, most_rows=_RANKS_LISTED)
    report.notes(charts.DEFINITIONS)
    if network.is_timed and found.exact:
        history = analyses.importance_history(request, found.exact, **work)
        chart = charts.importance_over_time_chart(network, history, "criticality", request.time)
    else:
        chart = charts.importance_chart(network, found, "criticality")
    report.chart(chart)


def _add_cuts(report: Document, request: AnalysisRequest, work: dict[str, Any]) -> tuple[str, ...]:
    cuts = analyses.cut_sets(request, work["progress"], work["cancel"])
    if cuts.cuts:
        which = "All the minimal cut sets" if cuts.complete else "The likeliest minimal cut sets"
        report.heading(f"{which}{digits.at_time(request.network, request.time)}")
        data = charts.cut_table(cuts)
        chances = [digits.number(cut.probability, 4) for cut in cuts.cuts]
        report.table("Cut sets", data, {**data, "Probability": chances})
    return cuts.notes


def _add_gains(report: Document, request: AnalysisRequest, work: dict[str, Any]) -> tuple[str, ...]:
    found = analyses.gains(request, **work)
    report.heading("What duplicating one part would gain")
    shown = what_if.gain_texts(request.network, found.components, request.time)
    report.table(
        "Gains",
        what_if.gain_table(request.network, found.components),
        shown,
        most_rows=_RANKS_LISTED,
    )
    return (*found.notes, what_if.COPY_ASSUMED)


def _add_reproduction(
    report: Document, request: AnalysisRequest, answer: Answer, importance: Importance
) -> None:
    name = escaping.file_name(request.network.name or "model", suffix="json")
    methods = dict.fromkeys(map(style.method, [answer.curve]))
    report.heading("Reproducing this report")
    report.text(
        f"Computed with relcore {relcore.__version__}: reliability by the "
        f"{' and the '.join(methods)}; importance and gains by the {style.method(importance)}. "
        f"Save the model file as {name} and run:"
    )
    results = {result.engine: result for result in [answer.curve]}
    commands = [_command("analyze", name, request, result) for result in results.values()]
    commands += [_command("importance", name, request, importance), f"relcore-dashboard {name}"]
    report.code(*commands)
    report.source(name, relcore.export(request.network).data)


def _command(command: str, file: str, request: AnalysisRequest, result: Result | Importance) -> str:
    time = lives.number_text(request.time)
    line = f"relcore {command} {file} --engine {result.engine} --time {time}"
    for option in ENGINES[result.engine].options:
        # Only `analyze` takes every option of an engine.
        if isinstance(result, Result) or hasattr(result, option):
            line += f" --{option.replace('_', '-')} {getattr(request.settings, option)}"
    return line
