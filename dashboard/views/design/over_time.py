"""The tabs that plot a system against time."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dashboard import widgets
from dashboard.charts import style
from dashboard.charts.system import reliability as curves
from dashboard.computing.answer import Answer, is_slow, solve
from dashboard.computing.settings import Settings, engine_names, usual_engine
from dashboard.formatting.spreadsheets import Table, estimate_columns
from dashboard.state.settings import is_on
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure
from relcore import Estimate, Network, Result

HEIGHT = 320
_MOST_BARS = 32
Answers = tuple[Answer, ...]
Estimates = Mapping[str, tuple[Estimate, ...]]


def show_reliability(network: Network, settings: Settings, answer: Answer) -> None:
    _draw_reliability(network, _results(_answers(network, settings, answer)))


def show_unreliability(network: Network, settings: Settings, answer: Answer) -> None:
    _draw_unreliability(network, _results(_answers(network, settings, answer)))


def show_closing_in(network: Network, *, failing: bool) -> None:
    """The curve as far as it is known, while the work on the answer goes on."""
    draw = _draw_unreliability if failing else _draw_reliability
    jobs.follow("answer", lambda answer: draw(network, _results((answer,))))


def _draw_reliability(network: Network, results: Mapping[str, Result]) -> None:
    chart = curves.reliability_chart(network, results, whole_band=is_on("whole_band"))
    _show(network, "reliability", chart, curves.curve_table(network, results))


def _draw_unreliability(network: Network, results: Mapping[str, Result]) -> None:
    chart = curves.unreliability_chart(network, results)
    _show(network, "unreliability", chart, curves.curve_table(network, results))


def show_hazard_rate(network: Network, settings: Settings, answer: Answer) -> None:
    if not gives_whole_curve(answer, "hazard rate"):
        return
    answers = _answers(network, settings, answer)
    rates = jobs.run("hazard-rate", _hazard_rates, answers, label="Hazard rate", keep=False)
    if rates is not None:
        times = {style.axis_title("time", network.time_unit): [p.time for p in answer.curve.points]}
        chart = curves.hazard_chart(network, _results(answers), rates)
        _show(network, "hazard rate", chart, times | _columns("hazard rate", rates))


def show_histogram(network: Network, settings: Settings, answer: Answer) -> None:
    if not gives_whole_curve(answer, "life histogram"):
        return
    answers, edges = _answers(network, settings, answer), _edges(answer.curve.points[-1].time)
    shares = jobs.run("histogram", _shares, answers, edges, label="Histogram", keep=False)
    if shares is not None:
        bins = {
            style.axis_title("after", network.time_unit): edges[:-1],
            style.axis_title("up to", network.time_unit): edges[1:],
        }
        chart = curves.histogram_chart(network, _results(answers), edges, shares)
        _show(network, "life histogram", chart, {**bins, **_columns("share failing", shares)})


def _show(network: Network, title: str, chart: Any, data: Mapping[str, Any]) -> None:
    key, name = title.replace(" ", "-"), f"{network.name} {title}"
    show_figure(chart, key=key, name=name, data=data, height=HEIGHT)


def gives_whole_curve(answer: Answer, wanted: str) -> bool:
    """Whether the engine gives `wanted`. If not, this says which one does."""
    if not answer.curve.has_curve:
        widgets.hint(
            f"The {answer.curve.engine} engine answers for single times, so it gives no {wanted}. "
            f"Choose one of {', '.join(engine_names(gives='curve'))}."
        )
    return answer.curve.has_curve


def _answers(network: Network, settings: Settings, answer: Answer) -> Answers:
    """The answer, and if an overlay is wanted and ready, one of the other kind: exact first."""
    if not is_on("overlay"):
        return (answer,)
    other = replace(settings, engine=usual_engine(exact=not answer.curve.exact).name)
    slow = is_slow(network, other)
    second = jobs.run("overlay", solve, network, other, label="Overlay", slow=slow)
    if second is None:
        return (answer,)
    return (answer, second) if answer.curve.exact else (second, answer)


def _results(answers: Answers) -> dict[str, Result]:
    return {style.engines_used(answer.curve): answer.curve for answer in answers}


def _hazard_rates(answers: Answers, progress: Any, cancel: Any) -> Estimates:
    results = _results(answers).items()
    return {name: r.hazard_rate(progress=progress, cancel=cancel) for name, r in results}


def _shares(answers: Answers, edges: tuple[float, ...], progress: Any, cancel: Any) -> Estimates:
    results = _results(answers).items()
    return {name: r.life_histogram(edges, progress=progress, cancel=cancel) for name, r in results}


def _edges(end: float) -> tuple[float, ...]:
    """Round times from 0 to `end` or just past it."""
    decade = 10.0 ** math.floor(math.log10(end / _MOST_BARS))
    width = next(step * decade for step in (1, 2, 2.5, 5, 10) if step * decade * _MOST_BARS >= end)
    return tuple(float(f"{width * bar:.12g}") for bar in range(math.ceil(end / width - 1e-9) + 1))


def _columns(quantity: str, found: Estimates) -> Table:
    return {
        heading: column
        for engine, estimates in found.items()
        for heading, column in estimate_columns(f"{quantity}, {engine}", estimates).items()
    }
