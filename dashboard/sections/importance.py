"""The importance of the parts, for any measure: which parts matter most."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import relcore
from dashboard.canvas import Overlay, Shading
from dashboard.charts.design import importance as charts
from dashboard.charts.design.importance import ImportanceMeasure
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from dashboard.sections import blocks
from dashboard.sections.blocks import Block, Chart, DataTable, Drawing, Notes
from dashboard.sections.section import AnalysisRequest, Context, Section
from relcore import Importance, LimitError, Network, PartImportance

# The number of times at which importance over time is computed.
_TIMES_EXACT, _TIMES_SIMULATED = 50, 10


@dataclass(frozen=True)
class Ranking:
    """The importance of each part. `single_points` of failure is None for a non-coherent model."""

    result: Importance
    measures: Sequence[ImportanceMeasure]
    single_points: frozenset[str] | None

    def overlay(self, measure: ImportanceMeasure, title: str) -> Overlay:
        """The drawing's shading by one importance measure, with the single points marked."""
        values = {part.id: getattr(part, measure.key) for part in self.result.components}
        return Overlay(Shading(title, values), self.single_points or ())

    @property
    def legend(self) -> list[str]:
        return charts.definitions(self.measures, relcore.Measure.of(self.result))


def solve(request: AnalysisRequest, **work: Any) -> Ranking:
    network = request.network
    result = relcore.importance(network, by=request.by, **request.options, **work)
    measures = charts.available(request.measure.importance_measures, result.components)
    if not network.is_coherent:
        return Ranking(result, measures, None)
    single_points = relcore.single_points_of_failure(network)
    if request.by != "part":
        # A part is a single point of failure if one of its failure modes is.
        parts_of = relcore.parts_of_events(network)
        single_points = tuple(
            parts[0] if len(parts := parts_of.get(name, ())) == 1 else name
            for name in single_points
        )
    return Ranking(result, measures, frozenset(single_points))


def has_modes(network: Network) -> bool:
    """Whether results name failure modes, which can be rolled up by part."""
    parts = network.detailed_parts.values()
    return any(part.modes or (part.test and part.test.is_partial) for part in parts)


def has_history(request: AnalysisRequest) -> bool:
    """Whether the importance can be plotted against time."""
    return request.network.is_timed and math.isfinite(request.time)


def solve_history(request: AnalysisRequest, exact: bool, **work: Any) -> tuple[Importance, ...]:
    count = _TIMES_EXACT if exact else _TIMES_SIMULATED
    grid = relcore.time_grid(request.network, count + 1, cancel=work["cancel"])
    times = sorted({*grid[1:], request.time})
    options = request.measure.engine_options(request.settings)
    return relcore.importance_over_time(request.network, times, by=request.by, **options, **work)


def _content(context: Context) -> Iterator[Block]:
    request, network = context.request, context.network
    ranking = context.compute("importance", solve, request)
    result, measure = ranking.result, ranking.measures[0]
    parts = charts.ranked(result, measure)
    row = "part and failure mode" if has_modes(network) else "part"
    if ranking.single_points is None:
        yield blocks.Text(_helpful_events(parts, measure))
    else:
        yield blocks.paragraph([_leaders(parts, measure), _single_points(ranking.single_points)])
    yield _shaded_drawing(context, ranking, measure)
    yield DataTable(
        "Importance",
        f"The importance of each {row}{request.when}.",
        charts.importance_table(parts, ranking.measures, ranking.single_points),
        charts.importance_texts(parts, ranking.measures, ranking.single_points),
        ranking.legend,
        most_rows=blocks.RANKS_LISTED,
    )
    yield Notes(result.notes)
    yield from request.reproduction("importance", "importance", result)
    if result.exact and has_history(request):
        history = context.compute("importance-history", solve_history, request, True)
        chart = charts.importance_over_time_chart(network, history, measure, request.time)
        yield Chart(chart, f"{measure.title} over time.")
    else:
        chart = charts.importance_chart(network, result, measure)
        yield Chart(chart, f"{measure.title}{request.when}, by {row}.")


def _shaded_drawing(context: Context, ranking: Ranking, measure: ImportanceMeasure) -> Block:
    """The drawing has one block for a part with modes or a subsystem, so each counts as a whole."""
    caption = f"{measure.title}{context.request.when}, on the diagram."
    if any(node.subsystem for node in context.network.nodes):
        try:
            ranking = context.compute("importance", solve, replace(context.request, by="subsystem"))
        except LimitError as error:
            return blocks.left_out("the importance of whole subsystems", error)
        caption += " Each subsystem is treated as one part."
    elif has_modes(context.network):
        ranking = context.compute("importance", solve, replace(context.request, by="whole-part"))
        caption += " The failure modes of each part are taken together."
    return Drawing(caption, ranking.overlay(measure, measure.title))


def _leaders(parts: Sequence[PartImportance], measure: ImportanceMeasure) -> str:
    """A sentence on the parts that rank first."""
    highest = measure.value(parts[0])
    if not highest.value > 0:
        return ""
    names = [part.id for part in parts if math.isclose(getattr(part, measure.key), highest.value)]
    verb, pronoun = ("ranks", "it") if len(names) == 1 else ("rank", "each")
    effect = measure.effect.format(part=pronoun, share=Cell.share(highest))
    return f"{digits.quoted_names(names)} {verb} first: {effect}."


def _helpful_events(parts: Sequence[PartImportance], measure: ImportanceMeasure) -> str:
    """With NOT or XOR gates the importance is not a share, so only its sign is explained."""
    negative = [part.id for part in reversed(parts) if measure.value(part).high < 0]
    if not negative:
        return "On average, no event makes the top event less likely."
    makes = "makes" if len(negative) == 1 else "each make"
    return f"On average, {digits.quoted_names(negative)} {makes} the top event less likely."


def _single_points(parts: frozenset[str]) -> str:
    names = digits.quoted_names(sorted(parts))
    if not parts:
        return "No part is a single point of failure."
    if len(parts) == 1:
        return f"{names} is a single point of failure: it alone can stop the system."
    return f"{names} are single points of failure: each alone can stop the system."


SECTION = Section(
    tab="Importance",
    title="Which parts matter most",
    content=_content,
    needs_parts=True,
    needs_importance=True,
)
