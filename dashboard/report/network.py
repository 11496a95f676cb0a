"""The report on one network."""

from typing import Any

import relcore
from dashboard import digits, literal
from dashboard.canvas import Marks, Shading
from dashboard.charts import curves, style, what_if
from dashboard.charts import importance as charts
from dashboard.editing import lives
from dashboard.report.document import ASSUMPTIONS, Document, success_rule
from dashboard.views import studies
from dashboard.views.design import headline
from dashboard.views.design.answer import Answer, solve
from dashboard.views.design.settings import Settings
from dashboard.views.studies import Study
from relcore import Importance, Network, Result

_CHART_HEIGHT = 265
_TIMES_LISTED, _RANKS_LISTED = 10, 25


def network_report(network: Network, settings: Settings, **work: Any) -> str:
    answer = solve(network, settings, **work)
    study = Study.of(network, settings, answer)
    weights, single_points = studies.importance(study, **work)
    report = Document(network.name or "Unnamed model", network.description)
    report.figures(headline.figures(network, answer))
    report.heading("System")
    report.drawing(network)
    report.text(success_rule(network))
    notes = [*answer.notes, *study.notes]
    if network.parts:
        report.parts(network)
    _add_results(report, network, answer)
    if network.parts:
        _add_importance(report, study, weights, single_points, work)
        notes += [*weights.notes, *_add_cuts(report, study, work), *_add_gains(report, study, work)]
    report.heading("Assumptions and notes")
    report.notes((*ASSUMPTIONS, *notes))
    _add_reproduction(report, study, answer, weights)
    return report.html()


def _add_results(report: Document, network: Network, answer: Answer) -> None:
    report.heading("Results")
    results = {result.engine: result for result in (answer.mission, answer.curve)}
    if network.is_timed:
        whole = {answer.curve.engine: answer.curve}
        report.chart(curves.reliability_chart(network, whole, height=_CHART_HEIGHT))
        report.chart(curves.unreliability_chart(network, results, height=_CHART_HEIGHT))
    points = answer.curve.points
    step = points[-1].time / _TIMES_LISTED
    if answer.curve.has_curve and step:
        points = tuple(p for p in points if p.time and round(p.time / step, 6).is_integer())
    by_time = {point.time: point for point in (*points, *studies.focus(answer).points)}
    listed = [by_time[time] for time in sorted(by_time)]
    shown = {
        style.axis_title("Time", network.time_unit): [digits.number(p.time) for p in listed],
        "Reliability R": [digits.with_interval(p.reliability, p.unreliability) for p in listed],
        "Unreliability 1 − R": [
            digits.with_interval(p.unreliability, p.reliability) for p in listed
        ],
    }
    report.table("Reliability", curves.curve_table(network, results), shown)


def _add_importance(
    report: Document,
    study: Study,
    found: Importance,
    single_points: frozenset[str],
    work: dict[str, Any],
) -> None:
    network, parts = study.network, charts.ranked(found, "criticality")
    report.heading(f"Importance{digits.at_time(network, study.time)}")
    shading = Shading("Criticality", {part.id: part.criticality for part in parts})
    report.drawing(network, shading, Marks("Single point of failure", single_points))
    shown = charts.importance_texts(parts, single_points)
    data = charts.importance_table(parts, single_points)
    report.table("Importance", data, shown, most_rows=_RANKS_LISTED)
    report.notes(charts.DEFINITIONS)
    if network.is_timed and found.exact:
        history = studies.importance_history(study, found.exact, **work)
        chart = charts.importance_over_time_chart(
            network, history, "criticality", study.time, height=_CHART_HEIGHT
        )
    else:
        chart = charts.importance_chart(network, found, "criticality", height=_CHART_HEIGHT)
    report.chart(chart)


def _add_cuts(report: Document, study: Study, work: dict[str, Any]) -> tuple[str, ...]:
    cuts = studies.cuts(study, **work)
    if cuts.cuts:
        which = "All the minimal cuts" if cuts.complete else "The likeliest minimal cuts"
        report.heading(f"{which}{digits.at_time(study.network, study.time)}")
        data = charts.cut_table(cuts)
        chances = [digits.number(cut.probability, 4) for cut in cuts.cuts]
        report.table("Cuts", data, {**data, "Probability": chances})
    return cuts.notes


def _add_gains(report: Document, study: Study, work: dict[str, Any]) -> tuple[str, ...]:
    found = studies.gains(study, **work)
    report.heading("What duplicating one part would gain")
    shown = what_if.gain_texts(study.network, found.components, study.time)
    report.table(
        "Gains", what_if.gain_table(study.network, found.components), shown, most_rows=_RANKS_LISTED
    )
    return (*found.notes, what_if.COPY_ASSUMED)


def _add_reproduction(report: Document, study: Study, answer: Answer, weights: Importance) -> None:
    name = literal.file_name(study.network.name or "model", suffix="json")
    methods = dict.fromkeys(map(style.method, (answer.mission, answer.curve)))
    report.heading("Reproducing this report")
    report.text(
        f"Computed with relcore {relcore.__version__}: reliability by the "
        f"{' and the '.join(methods)}; importance and gains by the {style.method(weights)}. "
        f"Save the model file as {name} and run:"
    )
    results = {result.engine: result for result in (answer.mission, answer.curve)}
    commands = [_command("analyze", name, study, result) for result in results.values()]
    commands += [_command("importance", name, study, weights), f"relcore-dashboard {name}"]
    report.code(commands)
    report.source(name, relcore.export(study.network).data)


def _command(command: str, file: str, study: Study, result: Result | Importance) -> str:
    time = lives.number_text(study.time)
    line = f"relcore {command} {file} --engine {result.engine} --time {time}"
    if not result.exact:
        line += f" --trials {result.trials} --seed {result.seed} --confidence {result.confidence}"
    if isinstance(result, Result) and result.engine == "monte-carlo":
        line += f" --interval {study.settings.interval}"
    if result.engine == "hazard":
        line += f" --cut-rule {study.settings.cut_rule}"
    return line
