"""The gain from duplicating each part, for any measure.

Its tab, What if, also has the sweep and the allocation, which need the user's input and so are
not in the report.
"""

from collections.abc import Iterator
from typing import Any

import relcore
from dashboard.charts.design import gains as charts
from dashboard.sections import blocks
from dashboard.sections.blocks import Block, DataTable, MethodUsed, Notes, PythonCall, Text
from dashboard.sections.section import AnalysisRequest, Context, Section
from relcore import Figure, Gains, Measure


def solve(request: AnalysisRequest, **work: Any) -> Gains[Any]:
    return relcore.duplication_gains(request.network, **request.options, **work)


def improvements(gains: Gains[Any], figure: Figure) -> dict[str, float]:
    """For each part, how much better the figure gets: its rise, or its fall if lower is better."""
    sign = 1 if figure.better == "higher" else -1
    return {part.id: sign * gain.value for part in gains.components if (gain := figure.gain(part))}


def sorted_parts(gains: Gains[Any], figure: Figure) -> list[Any]:
    """The rows of `gains`, the largest improvement in the figure first."""
    if figure == Measure.of(gains).main and figure.better == "higher":
        return list(gains.components)
    sizes = improvements(gains, figure)
    # Rounding makes identical parts tie, so that they keep their order.
    return sorted(gains.components, key=lambda part: -float(f"{sizes[part.id]:.5e}"))


def _content(context: Context) -> Iterator[Block]:
    request, network, definition = context.request, context.network, context.measure.definition
    if not network.is_coherent:
        return
    gains = context.compute("gains", solve, request)
    if not gains.components:
        yield Text(charts.why_none(gains))
        return
    yield DataTable(
        "Gains",
        f"The gain{request.when} from a copy of each part, in parallel with it.",
        charts.gain_table(network, gains, gains.components),
        charts.gain_texts(network, gains, gains.components),
        [charts.assumptions(gains, "copy")],
        most_rows=blocks.RANKS_LISTED,
    )
    yield Notes(gains.notes)
    options = request.options | {"engine": gains.engine}
    unused = [*(request.settings.sampling if gains.exact else ())]
    unused += [] if network.is_timed else ["time"]
    yield MethodUsed.of_engine("the gains", gains.engine, with_repair=definition.with_repair)
    yield PythonCall("duplication_gains", {k: v for k, v in options.items() if k not in unused})


SECTION = Section(
    tab="What if", title="What duplicating one part would gain", content=_content, needs_parts=True
)
