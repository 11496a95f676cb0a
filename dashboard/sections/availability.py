"""The measure "availability": a system whose parts are repaired or proof tested."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import plotly.graph_objects as go

import relcore
from dashboard.charts import style
from dashboard.charts.design import comparison, importance
from dashboard.charts.design.importance import ImportanceMeasure
from dashboard.charts.system import availability as charts
from dashboard.charts.system import downtime, headline
from dashboard.computing import availability as computing
from dashboard.computing.availability import AvailabilityAnswer, is_safety_function
from dashboard.computing.settings import SAMPLING, Settings
from dashboard.editing.draft import lives
from dashboard.formatting import digits, markup
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.markup import Metric
from dashboard.formatting.spreadsheets import Table
from dashboard.sections import blocks, maintenance, safety
from dashboard.sections.blocks import (
    BY_SIMULATION,
    SMALL_CHART_HEIGHT,
    Block,
    Chart,
    Command,
    DataTable,
    Headline,
    MethodUsed,
    Notes,
    Problem,
    PythonCall,
    SettingField,
)
from dashboard.sections.figure_table import FigureRow, figure_table
from dashboard.sections.section import (
    AnalysisRequest,
    Context,
    DashboardMeasure,
    Section,
    is_coherent,
)
from relcore import Availability, Comparison, Figure, ModelError, Network, Note

_AVAILABILITY = relcore.MEASURES["availability"]
_A, _U, _FREQUENCY, _MEAN_DOWN_TIME = map(
    _AVAILABILITY.figure, ("availability", "unavailability", "failure_frequency", "mean_down_time")
)
# The words for the keys and the values of `Availability.methods`.
_FIGURE_GROUPS = {
    "steady": "the long run",
    "over-time": "the availability over time",
    "first-outage": "the probability of a first outage",
    "mttff": "the mean time to the first outage",
    "trips": "the spurious trips",
}
_METHODS = {
    "decision-diagram": "exactly, on a binary decision diagram",
    "markov-chain": "exactly, by a Markov chain",
    "bounds": "between guaranteed bounds",
    "simulation": BY_SIMULATION,
}


def _availability(context: Context) -> Iterator[Block]:
    network, answer = context.network, context.answer
    if context.is_report:
        yield _long_run_table(network, answer)
        yield from _reproduction(context, answer.curve, first_outage=False)
    caption = "The probability that the system is up at each time, and its long-run value."
    yield _curve(context, _A, caption)


def _unavailability(context: Context) -> Iterator[Block]:
    caption = "The probability of failure on demand, which falls at each proof test, and PFDavg."
    yield _curve(context, _U, caption)


def _safety_function(context: Context) -> Iterator[Block]:
    if context.is_report:
        yield from safety.figure_tables(context)
        yield from _unavailability(context)
        if is_safety_function(context.network):
            yield from _reproduction(context, context.answer.curve, first_outage=False)
    yield from safety.stages(context)
    yield from safety.part_rates(context)
    if not context.is_report:
        yield from safety.figure_tables(context)


def _is_plant(network: Network) -> bool:
    """Whether its downtime and outages matter more than its PFDavg."""
    return not is_safety_function(network)


def _is_tested_plant(network: Network) -> bool:
    return network.has_proof_tests and _is_plant(network)


_SAFETY_FUNCTION = Section(
    tab="Safety function", title="The safety function", content=_safety_function
)


def _curve(context: Context, figure: Figure, caption: str) -> Chart:
    network, curve = context.network, context.answer.curve
    chart = charts.system_chart(network, curve, failing=figure == _U)
    return Chart(chart, caption, figure.key, charts.curve_table({"": curve}, network.time_unit))


def _downtime_distribution(context: Context) -> Iterator[Block]:
    network, settings, unit = context.network, context.settings, context.network.time_unit
    # The simulation does not depend on the target, so a new target must not change its cache key.
    without_target = replace(settings, downtime_target="")
    distribution = context.compute(
        "downtime", computing.downtime, network, without_target, label="Simulating"
    )
    example, period = downtime.example_target(distribution), downtime.period(network, distribution)
    try:
        stated = downtime.parse_target(settings.downtime_target, unit)
    except ModelError as error:
        stated, text = None, f"The downtime target was not used. {markup.sentence(error)}"
        yield Problem(Note(text, "target-unreadable", "warning"))
    target = example if stated is None else stated
    if context.is_report:
        limit = digits.stated_time(target, unit)
        yield blocks.Text(
            f"The system starts new, and these figures are for {period}. They can differ from the "
            "long run. "
            + (
                f"No target is set for the downtime, so {limit} is used as an example."
                if stated is None
                else f"The target is a downtime of at most {limit} in that period."
            )
        )
    field = SettingField(
        "downtime_target",
        style.axis_title("Target", unit),
        lives.number_text(example),
        f"The largest acceptable downtime in {period}, such as 4 or 30 min.",
    )
    yield Headline(downtime.distribution_metrics(network, distribution, target), field)
    if distribution.histogram or not context.is_report:
        yield Chart(
            downtime.distribution_chart(network, distribution, target),
            f"The distribution of the downtime in {period}.",
            "downtime",
            downtime.distribution_table(network, distribution),
            SMALL_CHART_HEIGHT,
        )
    yield Notes(context.new_notes(distribution.notes))
    yield MethodUsed("the distribution of the downtime", BY_SIMULATION, is_simulated=True)
    yield PythonCall("downtime_distribution", {"time": distribution.time, **settings.sampling})


def _first_outage(context: Context) -> Iterator[Block]:
    network = context.network
    result = context.compute(
        "first-outage", computing.first_outage, network, context.settings, label="First outage"
    )
    has_curve = any(point.unreliability for point in result.points)
    if result.mttff or has_curve or not context.is_report:
        yield Headline(headline.first_outage_metrics(network, result))
        yield from _reproduction(context, result, first_outage=True)
    if has_curve:
        yield Chart(
            charts.first_outage_chart(network, result),
            "The probability of at least one outage since the start, with parts being repaired.",
            "first-outage",
            charts.curve_table({"": result}, network.time_unit, ("reliability", "unreliability")),
            SMALL_CHART_HEIGHT,
        )
    yield Notes(context.new_notes(result.notes))


def _history(context: Context) -> Iterator[Block]:
    network, seed = context.network, context.settings.seed
    time = computing.history_length(network) or computing.horizon(network)
    history = context.compute("history", relcore.repair_history, network, time, seed=seed)
    caption = (
        f"{downtime.history_summary(network, history)} "
        "One history shows how outages arise, not how likely they are."
    )
    yield Chart(downtime.timeline_chart(network, history), caption, height=0)
    yield Notes(history.notes)
    yield MethodUsed("the history", BY_SIMULATION, is_simulated=True)
    yield PythonCall("repair_history", {"time": time, "seed": seed})


def _reproduction(context: Context, result: Availability, *, first_outage: bool) -> Iterator[Block]:
    for group, method in result.methods.items():
        yield MethodUsed(
            _FIGURE_GROUPS[group], _METHODS[method], is_simulated=method == "simulation"
        )
    options = computing.engine_options(context.settings)
    engine, settings = options["engine"], () if result.exact else SAMPLING
    times, flags = [p.time for p in result.points], [] if first_outage else ["--no-first-outage"]
    if result.methods.get("first-outage" if first_outage else "over-time") != "simulation":
        mission = context.network.mission_time if context.network.has_running_costs else None
        ends = sorted({times[-1], mission or times[-1]})
        yield Command("availability", engine, settings, ends, flags)
        return
    # A simulated figure at one time depends on all the times, which are too many for a command.
    if not first_outage:
        yield Command("availability", engine, settings, [], flags)
    yield PythonCall("availability", {"times": times, "first_outage": first_outage, **options})


def _long_run_table(network: Network, answer: AvailabilityAnswer) -> DataTable:
    steady, level, unit = answer.steady, answer.service_level, network.time_unit
    up, down, per = steady.availability, steady.unavailability, f"per {unit or 'unit of time'}"
    rows = [
        FigureRow(
            "Availability", "The share of the time that the system is up", up, complement=down
        ),
        FigureRow("Unavailability", "The share of the time that it is down", down),
        FigureRow("Planned", "The part of that from planned stops", steady.planned_unavailability),
        FigureRow("Unplanned", "The rest of it", steady.unplanned_unavailability),
        FigureRow("Downtime a year", "In a year of 8,760 hours", level.minutes_a_year, "min"),
        FigureRow("Outages a year", "On average", level.outages_a_year),
        FigureRow("Outage frequency", "How often an outage begins", steady.failure_frequency, per),
        FigureRow(
            "Planned outages", "Those that a stop begins", steady.planned_outage_frequency, per
        ),
        FigureRow(
            "Mean up time", "From the end of an outage to the next", steady.mean_up_time, unit
        ),
        FigureRow("Mean down time", "The length of an outage", steady.mean_down_time, unit),
    ]
    if _AVAILABILITY.figures_in_use([steady]) and not answer.curve.safety:
        rows.append(FigureRow("Spurious trips", "From safe failures", steady.trip_frequency, per))
    return figure_table("Long run", "The system in the long run.", rows)


class AvailabilityMeasure(DashboardMeasure[AvailabilityAnswer]):
    definition = _AVAILABILITY
    switch_label = "With repair"
    sections = (
        Section(tab="PFD(t)", content=_unavailability, applies=is_safety_function),
        replace(_SAFETY_FUNCTION, applies=is_safety_function),
        Section(
            tab="Availability", title="Availability", content=_availability, in_report=_is_plant
        ),
        Section(tab="Unavailability", content=_unavailability, applies=_is_plant),
        replace(_SAFETY_FUNCTION, applies=_is_tested_plant),
        maintenance.PLANNED_DOWNTIME,
        maintenance.COST,
        Section(
            tab="Downtime distribution",
            title="Downtime distribution",
            content=_downtime_distribution,
            applies=is_coherent,
            in_report=_is_plant,
        ),
        Section(
            tab="First outage",
            title="The first outage",
            content=_first_outage,
            applies=is_coherent,
            in_report=_is_plant,
        ),
        # The Step by step page shows histories, so this needs no tab.
        Section(
            title="One simulated history",
            content=_history,
            applies=is_coherent,
            in_report=_is_plant,
        ),
    )
    importance_measures = (
        ImportanceMeasure(
            "downtime_share",
            "Downtime",
            "Share of the downtime",
            "the share of the system's downtime that restoring this part alone would end",
            remark="Redundant parts are down together, so the shares of the downtime can add up "
            "to more than 100%.",
            effect="restoring {part} alone would end {share} of the downtime",
            is_share=True,
        ),
        ImportanceMeasure(
            "outage_share",
            "Outages",
            "Share of the outages",
            "the share of the outages that begin as this part goes down",
            is_share=True,
            is_optional=True,
        ),
        # The share of the downtime is the criticality, under a clearer name.
        *(measure for measure in importance.STANDARD if measure.key != "criticality"),
    )

    def applies(self, network: Network) -> bool:
        return network.is_repairable

    def solve(self, network: Network, settings: Settings, **work: Any) -> AvailabilityAnswer:
        return computing.solve(network, settings, **work)

    def metrics(self, network: Network, answer: AvailabilityAnswer) -> list[Metric]:
        return headline.availability_metrics(network, answer)

    def report_kind(self, network: Network) -> str:
        is_plant = _is_plant(network)
        return super().report_kind(network) if is_plant else "Safety function report"

    def caveat(self, network: Network, answer: AvailabilityAnswer) -> str:
        return answer.service_level.caveat if network.has_proof_tests else ""

    def page_notes(self, answer: AvailabilityAnswer) -> Sequence[str]:
        """If the headline has the mission's PFDavg and PFH, a note gives those of the long run."""
        if not (assessed := answer.curve.safety):
            return answer.notes
        figures = (("PFDavg", assessed.pfd_avg, ""), ("PFH", assessed.pfh, "per h"))
        long_run = relcore.format_list(
            f"{name} is {digits.with_unit(digits.brief(value), unit)}"
            for name, value, unit in figures
            if value and assessed.mission_time
        )
        first = [f"In the long run, {long_run}."] if long_run else []
        return [*first, *assessed.notes, assessed.caveat, *answer.notes]

    def engine_options(self, settings: Settings) -> dict[str, Any]:
        return computing.engine_options(settings)

    def ranks_cut_sets(self, network: Network) -> bool:
        """The probability of a cut set is a product only if its parts are independent."""
        has_schedules = network.has_proof_tests or network.has_maintenance
        is_coupled = network.crews or network.idle_when_down or has_schedules
        return not (is_coupled or any(part.spares for part in network.detailed_parts.values()))

    def sweep_figures(self) -> Sequence[Figure]:
        return _U, _FREQUENCY, _MEAN_DOWN_TIME

    def solve_uncertainty(self, request: AnalysisRequest, **options: Any) -> Availability:
        options |= self.engine_options(request.settings)
        return relcore.availability(request.network, times=[], first_outage=False, **options)

    def uncertainty_call(self, request: AnalysisRequest) -> PythonCall:
        arguments = {"first_outage": False, "uncertainty": True, **request.settings.sampling}
        return PythonCall("availability", arguments)

    def comparison_options(
        self, designs: Sequence[Network], time: float | None, cancel: Any
    ) -> dict[str, Any]:
        return {"times": computing.curve_times(*designs)}

    def comparison_columns(self, result: Comparison[Any]) -> Sequence[comparison.FigureColumn]:
        """The downtime and the outages are given per year, if the time unit allows that.

        As in the headline, PFDavg and PFH take their place if every design has proof tests.
        """
        levels = [relcore.service_level(d.steady, result.time_unit) for d in result.designs]
        up, down, outages, down_time = (
            comparison.figure_column(result, figure)
            for figure in (_A, _U, _FREQUENCY, _MEAN_DOWN_TIME)
        )
        if any(level.minutes_a_year for level in levels):
            cells = [Cell.minutes(level.minutes_a_year) for level in levels]
            down = replace(down, heading="Downtime a year", cells=cells)
        if any(level.outages_a_year for level in levels):
            cells = [Cell.brief(level.outages_a_year) for level in levels]
            outages = replace(outages, heading="Outages a year", cells=cells)
        # The change in the downtime says the same as that in the availability, and more clearly.
        up, of_safety = replace(up, change=None), comparison.safety_columns(result)
        if all(design.safety for design in result.designs):
            return [up, *of_safety, down_time]
        return [up, down, outages, *of_safety, down_time]

    def comparison_legend(self, result: Comparison[Any]) -> Sequence[str]:
        if (assessed := next((d.safety for d in result.designs if d.safety), None)) is None:
            return ()
        period = "the long run"
        if assessed.mission_time:
            period = f"the mission of {digits.time(assessed.mission_time, result.time_unit)}"
        return f"PFDavg and PFH are for {period}.", assessed.caveat

    def has_comparison_curves(self, result: Comparison[Any]) -> bool:
        return True

    def comparison_chart(self, result: Comparison[Any], figure: Figure) -> tuple[go.Figure, Table]:
        curves, unit = {design.name: design.curve for design in result.designs}, result.time_unit
        caption = f"{comparison.caption(result)} · with repair"
        chart = charts.availability_chart(curves, unit, caption, failing=figure == _U)
        return chart, charts.curve_table(curves, unit)


MEASURE = AvailabilityMeasure()
