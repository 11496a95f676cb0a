"""The measure "reliability": the life of a system in which nothing is repaired."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import plotly.graph_objects as go

import relcore
from dashboard.charts import style
from dashboard.charts.design import comparison, cut_sets
from dashboard.charts.system import headline, uncertainty
from dashboard.charts.system import reliability as charts
from dashboard.computing import reliability as computing
from dashboard.computing.reliability import ReliabilityAnswer
from dashboard.computing.settings import ENGINES, SAMPLING, Settings, default_engine, engine_names
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.markup import Metric
from dashboard.formatting.spreadsheets import Table, estimate_columns
from dashboard.sections import blocks
from dashboard.sections.blocks import Block, Chart, Command, DataTable, Hint, MethodUsed, PythonCall
from dashboard.sections.section import (
    AnalysisRequest,
    Context,
    DashboardMeasure,
    Pending,
    Section,
    is_coherent,
)
from relcore import Comparison, Estimate, Figure, Network, Point, Result, format_list

CUTS_SHOWN = 6
_TIMES_LISTED = 10
_UNCERTAINTY_TIMES = 31
_RELIABILITY = relcore.MEASURES["reliability"]
_R, _Q, _MTTF, _B10 = map(_RELIABILITY.figure, ("reliability", "unreliability", "mttf", "b10"))


def _reliability(context: Context) -> Iterator[Block]:
    network = context.network
    if context.is_report:
        yield from _reproduction(context)
    if not network.is_timed:
        yield from _without_time(context)
        return
    results = _results(_answers(context))
    chart = charts.reliability_chart(network, results, whole_band="whole_band" in context.switches)
    # With NOT or XOR gates a system can fail and then work again.
    works = "has not yet failed" if network.is_coherent else "works at that time"
    caption = f"The probability that the system {works}."
    yield Chart(chart, caption, "reliability", charts.curve_table(network, results))


def _unreliability(context: Context) -> Iterator[Block]:
    network = context.network
    if not network.is_timed:
        yield from _without_time(context)
        return
    results = _results(_answers(context))
    chart = charts.unreliability_chart(network, results)
    caption = "The probability that the system has failed, on logarithmic axes."
    yield Chart(chart, caption, "unreliability", charts.curve_table(network, results))
    if context.is_report:
        yield _table_over_time(context)


def _without_time(context: Context) -> Iterator[Block]:
    """The page shows the likeliest cut sets instead of a curve. The report has them in a table."""
    network, answer = context.network, context.answer
    if context.is_report:
        return
    if not network.is_coherent:
        yield Hint(
            "No event changes with time, so there is no curve. Importance shows which events "
            "matter most."
        )
        return
    ranked = context.compute(
        "failure", relcore.likeliest_cuts, network, count=CUTS_SHOWN, label="Cut sets"
    )
    chart = cut_sets.cut_set_chart(network, answer.curve, answer.unreliability, ranked)
    data = cut_sets.chart_table(answer.unreliability, ranked)
    yield Chart(chart, key="reliability", data=data, name="likeliest failures")


def _hazard_rate(context: Context) -> Iterator[Block]:
    network = context.network
    if reason := why_no_life_curve(context, "hazard rate"):
        yield Hint(reason)
        return
    answers = _answers(context)
    rates = context.compute("hazard-rate", _hazard_rates, answers, label="Hazard rate", keep=False)
    times = [point.time for point in context.answer.curve.points]
    data = {style.axis_title("time", network.time_unit): times, **_columns("hazard rate", rates)}
    yield Chart(charts.hazard_chart(network, _results(answers), rates), "", "hazard-rate", data)


def _life_histogram(context: Context) -> Iterator[Block]:
    network = context.network
    if reason := why_no_life_curve(context, "life histogram"):
        yield Hint(reason)
        return
    answers, edges = _answers(context), charts.bin_edges(context.answer.curve.points[-1].time)
    shares = context.compute("histogram", _shares, answers, edges, label="Histogram", keep=False)
    data = {
        style.axis_title("after", network.time_unit): edges[:-1],
        style.axis_title("up to", network.time_unit): edges[1:],
        **_columns("share failing", shares),
    }
    chart = charts.histogram_chart(network, _results(answers), edges, shares)
    yield Chart(chart, key="life-histogram", data=data)


def why_no_life_curve(context: Context, wanted: str) -> str:
    """Why there is no life distribution from which to compute `wanted`. Empty if there is one."""
    curve = context.answer.curve
    if not context.network.is_timed:
        return (
            "Every part has a fixed reliability, so nothing changes with time. "
            "Give a part a life that depends on time to see this."
        )
    if not curve.has_curve:
        return (
            f"The {curve.engine} engine gives results at single times only, so it gives no "
            f"{wanted}. Choose {format_list(engine_names(gives='curve'), 'or')}."
        )
    return ""


def _answers(context: Context) -> tuple[ReliabilityAnswer, ...]:
    """The answer and, once the overlay is computed, both an exact and a simulated answer."""
    network, answer = context.network, context.answer
    if "overlay" not in context.switches:
        return (answer,)
    other = replace(context.settings, engine=default_engine(exact=not answer.curve.exact).name)
    slow = computing.is_slow(network, other)
    try:
        second = context.compute(
            "overlay", context.measure.solve, network, other, label="Overlay", slow=slow
        )
    except Pending:
        return (answer,)
    return (answer, second) if answer.curve.exact else (second, answer)


def _results(answers: Sequence[ReliabilityAnswer]) -> dict[str, Result]:
    return {style.engines_used(answer.curve): answer.curve for answer in answers}


def _hazard_rates(
    answers: Sequence[ReliabilityAnswer], progress: Any, cancel: Any
) -> dict[str, tuple[Estimate, ...]]:
    results = _results(answers).items()
    return {name: r.hazard_rate(progress=progress, cancel=cancel) for name, r in results}


def _shares(
    answers: Sequence[ReliabilityAnswer], edges: tuple[float, ...], progress: Any, cancel: Any
) -> dict[str, tuple[Estimate, ...]]:
    results = _results(answers).items()
    return {name: r.life_histogram(edges, progress=progress, cancel=cancel) for name, r in results}


def _columns(quantity: str, by_engine: Mapping[str, Sequence[Estimate]]) -> Table:
    table: Table = {}
    for engine, estimates in by_engine.items():
        table |= estimate_columns(f"{quantity}, {engine}", estimates)
    return table


def _table_over_time(context: Context) -> DataTable:
    network, curve, points = context.network, context.answer.curve, _listed_points(context)
    shown: Table = {
        style.axis_title("Time", network.time_unit): [
            digits.number(p.time) + " (mission)" * (p.time == network.mission_time) for p in points
        ],
        "Reliability R": [Cell.of(p.reliability, p.unreliability) for p in points],
        "Unreliability 1 − R": [Cell.of(p.unreliability, p.reliability) for p in points],
    }
    data = charts.curve_table(network, {curve.engine: curve})
    if len({point.engine for point in curve.points}) > 1:
        shown["Engine"] = [point.engine for point in points]
        data["curve"] = [point.engine for point in curve.points]
    legend = [] if curve.exact else [_interval_legend(points, curve.confidence)]
    return DataTable("Reliability", "Reliability and unreliability over time.", data, shown, legend)


def _listed_points(context: Context) -> list[Point]:
    """About ten evenly spaced points of the curve, and the point at the analysis time."""
    answer = context.answer
    points = answer.curve.points
    step = points[-1].time / _TIMES_LISTED
    # A tree with NOT or XOR gates has no life distribution, but is solved on the same time grid.
    on_grid = context.settings.gives_curve and not context.network.is_coherent
    if (answer.curve.has_curve or on_grid) and step:
        points = tuple(p for p in points if p.time and round(p.time / step, 6).is_integer())
    by_time = {point.time: point for point in (*points, answer.analysis_point)}
    return [by_time[time] for time in sorted(by_time)]


def _interval_legend(points: Sequence[Point], confidence: float | None) -> str:
    if confidence is None or all(point.guaranteed for point in points):
        return "In brackets: guaranteed bounds."
    has_bounds = any(point.guaranteed for point in points)
    bounds = "; from the engine 'bounds', guaranteed bounds" if has_bounds else ""
    return f"In brackets: {digits.percent(confidence)} confidence intervals{bounds}."


def _reproduction(context: Context) -> Iterator[Block]:
    network, settings, curve = context.network, context.settings, context.answer.curve
    times_by_engine: dict[str, list[float]] = {}
    for point in curve.points:
        times_by_engine.setdefault(point.engine or curve.engine, []).append(point.time)
    for name, times in times_by_engine.items():
        subject = f"R {_time_range(times, network.time_unit)}" if len(times_by_engine) > 1 else "R"
        yield MethodUsed.of_engine(subject, name)
    if curve.mttf is not None and network.is_timed:
        is_simulated = settings.engine == "auto" and not curve.exact
        simulation = next(engine.name for engine in ENGINES.values() if engine.any_size)
        yield MethodUsed.of_engine("the MTTF", simulation if is_simulated else curve.engine)
    engine, times = curve.engine, [context.request.time]
    # The result of an engine for single times depends on all the times that were requested, and
    # on whether "auto" chose the engine. So the command must repeat the whole request.
    if any("curve" not in ENGINES[name].gives for name in times_by_engine):
        engine, times = settings.engine, [point.time for point in curve.points]
    if engine in ENGINES:
        options = ENGINES[engine].options
    else:
        changed = (
            o for o in ("interval", "precision") if getattr(settings, o) != getattr(Settings, o)
        )
        options = (*SAMPLING, *changed)
    yield Command("analyze", engine, options, times)


def _time_range(times: Sequence[float], unit: str) -> str:
    first, last = digits.time(times[0], unit), digits.time(times[-1], unit)
    return f"at {first}" if first == last else f"at {len(times)} times from {first} to {last}"


B_LIVES = Section(tab="B-lives and age", applies=is_coherent)


class ReliabilityMeasure(DashboardMeasure[ReliabilityAnswer]):
    definition = _RELIABILITY
    switch_label = "Without"
    sections = (
        Section(
            tab="Reliability",
            title="Reliability over time",
            content=_reliability,
            shows_interim=True,
        ),
        Section(tab="Unreliability", title="", content=_unreliability, shows_interim=True),
        Section(tab="Hazard rate", content=_hazard_rate, applies=is_coherent),
        Section(tab="Life histogram", content=_life_histogram, applies=is_coherent),
        B_LIVES,
    )

    def applies(self, network: Network) -> bool:
        return True

    def solve(
        self,
        network: Network,
        settings: Settings,
        interim: Callable[[ReliabilityAnswer], object] | None = None,
        **work: Any,
    ) -> ReliabilityAnswer:
        return computing.solve(network, settings, interim, **work)

    def is_slow(self, network: Network, settings: Settings) -> bool:
        return computing.is_slow(network, settings)

    def metrics(self, network: Network, answer: ReliabilityAnswer) -> list[Metric]:
        return headline.reliability_metrics(network, answer)

    def page_notes(self, answer: ReliabilityAnswer) -> Sequence[str]:
        """The headline names an exact engine, and an interim result is not yet at its precision."""
        omitted = {"engine-chosen": answer.curve.exact, "precision-not-reached": answer.is_interim}
        return [note for note in answer.notes if not omitted.get(note.code)]

    def engine_options(self, settings: Settings) -> dict[str, Any]:
        return settings.engine_options(engine_names(gives="importance"))

    def sweep_options(self, settings: Settings) -> dict[str, Any]:
        return settings.engine_options(ENGINES)

    def ranks_cut_sets(self, network: Network) -> bool:
        return True

    def gain_figures(self, answer: ReliabilityAnswer) -> Sequence[Figure]:
        return (_R, _MTTF) if answer.mttf else (_R,)

    def sweep_figures(self) -> Sequence[Figure]:
        return _R, _Q, _MTTF

    def solve_uncertainty(self, request: AnalysisRequest, **options: Any) -> Result:
        grid = relcore.time_grid(request.network, _UNCERTAINTY_TIMES, cancel=options["cancel"])
        times = sorted({*grid, request.time})
        return relcore.analyze(request.network, times=times, **request.settings.options, **options)

    def uncertainty_chart(self, request: AnalysisRequest, result: Result) -> Chart | None:
        network = request.network
        if not network.is_timed:
            return None
        return Chart(
            uncertainty.band_chart(network, result, request.settings.confidence),
            "Reliability, with the uncertainty from the data.",
            "band",
            uncertainty.band_table(network, result),
            blocks.SMALL_CHART_HEIGHT,
        )

    def uncertainty_call(self, request: AnalysisRequest) -> PythonCall:
        arguments = {"times": request.time, "uncertainty": True, **request.settings.sampling}
        return PythonCall("analyze", arguments)

    def comparison_columns(self, result: Comparison[Any]) -> Sequence[comparison.FigureColumn]:
        is_timed = self.has_comparison_curves(result)
        when = f" at {digits.stated_time(result.time, result.time_unit)}" if is_timed else ""
        figures = self.definition.figures if is_timed else (_R, _Q)
        r, q, *lives = (comparison.figure_column(result, figure) for figure in figures)
        # The difference in R has its interval. A simulated percentage would have none.
        q = q if result.exact else replace(q, change=None)
        return [replace(r, heading=_R.symbol + when), replace(q, heading=_Q.symbol), *lives]

    def has_comparison_curves(self, result: Comparison[Any]) -> bool:
        return any(design.b10 for design in result.designs)

    def comparison_chart(self, result: Comparison[Any], figure: Figure) -> tuple[go.Figure, Table]:
        curves = {design.name: design.curve for design in result.designs}
        data = charts.points_table("design", curves, result.time_unit)
        if not self.has_comparison_curves(result):
            return comparison.point_chart(result, figure), data
        return charts.comparison_chart(result, figure, comparison.caption(result)), data


MEASURE = ReliabilityMeasure()
