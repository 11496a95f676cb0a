"""The importance measures of the parts, as charts and as tables."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import Estimate, Importance, Measure, Network, PartImportance

_MOST_BARS, _MOST_CURVES = 10, 6
# An interval that is narrower than this, relative to its value, does not affect the digits shown.
_NEGLIGIBLE_WIDTH = 1e-6


@dataclass(frozen=True)
class ImportanceMeasure:
    """One importance measure. `key` is its attribute in `PartImportance`.

    `remark` is added to the legend of a table. `effect` is the clause by which the report explains
    the value of the first part. An optional measure is left out if it is undefined for all parts.
    """

    key: str
    short: str
    title: str
    definition: str
    remark: str = ""
    effect: str = ""
    is_ratio: bool = False
    is_share: bool = False
    is_optional: bool = False

    def value(self, part: PartImportance) -> Estimate:
        return part.intervals.get(self.key) or Estimate.exactly(getattr(part, self.key))


STANDARD = (
    ImportanceMeasure(
        "criticality",
        "Criticality",
        "Criticality",
        "the share of system failures in which the part is critical: Birnbaum × q / Q",
        effect="{part} is critical in {share} of the system's failures",
    ),
    ImportanceMeasure(
        "fussell_vesely",
        "Fussell-Vesely",
        "Fussell-Vesely importance",
        "the probability that a minimal cut set that contains the part has failed, divided by Q",
    ),
    ImportanceMeasure(
        "birnbaum",
        "Birnbaum",
        "Birnbaum importance",
        "the probability that the part is critical: Q with it failed, minus Q with it perfect",
    ),
    ImportanceMeasure(
        "raw",
        "RAW",
        "Risk achievement worth",
        "the factor by which the risk grows if the part has failed: Q with it failed, divided by Q",
        is_ratio=True,
    ),
    ImportanceMeasure(
        "rrw",
        "RRW",
        "Risk reduction worth",
        "the factor by which the risk falls if the part is perfect: Q divided by Q with it perfect",
        is_ratio=True,
    ),
)


def available(
    measures: Sequence[ImportanceMeasure], parts: Sequence[PartImportance]
) -> list[ImportanceMeasure]:
    """The measures that were computed for all the parts. A simulation gives no Fussell-Vesely."""

    def is_available(measure: ImportanceMeasure) -> bool:
        values = [getattr(part, measure.key) for part in parts]
        return None not in values and not (measure.is_optional and all(map(math.isnan, values)))

    return list(filter(is_available, measures))


def definitions(measures: Sequence[ImportanceMeasure], system_measure: Measure) -> list[str]:
    """The legend of a table of these importance measures."""
    return [
        *(f"{measure.title} is {measure.definition}." for measure in measures),
        *(measure.remark for measure in measures if measure.remark),
        f"Q is the system's {digits.in_sentence(system_measure.loss.label)} and q the part's. "
        "∞ means that the system cannot fail while the part works, and "
        f"{digits.MISSING} that the ratio is 0/0.",
    ]


def _rounded(value: float) -> float:
    """Rounding makes identical parts tie, so that they are ordered by their ids."""
    return float(f"{value:.9e}")


def ranked(result: Importance, measure: ImportanceMeasure) -> list[PartImportance]:
    def rank(part: PartImportance) -> tuple[float, float, str]:
        value, birnbaum = _rounded(getattr(part, measure.key)), _rounded(part.birnbaum)
        return math.inf if math.isnan(value) else -value, -birnbaum, part.id

    return sorted(result.components, key=rank)


def _most_important(
    result: Importance, measure: ImportanceMeasure, count: int
) -> list[PartImportance]:
    """The first parts by absolute value, in ranking order. A NOT gate can give negative values."""
    parts = ranked(result, measure)
    sizes = {part.id: abs(_rounded(getattr(part, measure.key))) for part in parts}
    chosen = sorted(sizes, key=lambda name: 0 if math.isnan(sizes[name]) else -sizes[name])[:count]
    return [part for part in parts if part.id in chosen]


def importance_chart(network: Network, result: Importance, measure: ImportanceMeasure) -> go.Figure:
    """A bar for each of the most important parts. An infinite value has a hatched bar."""
    parts = _most_important(result, measure, _MOST_BARS)
    values = [measure.value(part) for part in parts]
    start = min((v.value for v in values if -math.inf < v.value < 0), default=0.0)
    ends = (x for v in values for x in (v.value, v.high) if 0 < x < math.inf)
    end = max(ends, default=-start / 10 or 1.0)
    selection = (
        f"top {len(parts)} of {len(result.components):,}" if result.components[_MOST_BARS:] else ""
    )
    chart = style.figure(
        x=measure.title + digits.at_time(network, result.time),
        y="",
        caption=style.caption(network, result, extra=selection),
    )
    drawn = [digits.converted(value, lambda x: min(x, 1.1 * end)) for value in values]
    style.add_bars(
        chart,
        [Estimate.exactly(bar.value) for bar in drawn] if result.exact else drawn,
        hover=[digits.with_interval(value) for value in values],
        marker_pattern_shape=["/" if v.value == math.inf else "" for v in values],
        text=["∞" if value.value == math.inf else "" for value in values],
        textposition="outside",
    )
    style.label_rows(chart, [part.id for part in parts], style.name_length(network))
    span = {"range": [1.1 * start, 1.2 * end], "minexponent": 3} | (
        {"tickformat": ".3~%"} if measure.is_share else {}
    )
    chart.update_layout(xaxis=span)
    return chart


def importance_over_time_chart(
    network: Network, history: Sequence[Importance], measure: ImportanceMeasure, time: float
) -> go.Figure:
    """The curves of the parts that matter most at `time`."""
    now = min(history, key=lambda result: abs(result.time - time))
    leaders = [part.id for part in _most_important(now, measure, _MOST_CURVES)]
    when = digits.at_time(network, now.time)
    selection = f"the top {len(leaders)} of {len(now.components):,} parts{when}"
    chart = style.figure(
        x=style.axis_title("Time", network.time_unit),
        y=measure.title,
        caption=style.caption(
            network, now, extra=selection if now.components[_MOST_CURVES:] else ""
        ),
        log_y=measure.is_ratio,
    )
    rows = {part.id: row for row, part in enumerate(now.components)}
    for number, part in enumerate(leaders):
        values = [measure.value(result.components[rows[part]]) for result in history]
        infinite = any(value.value == math.inf for value in values)
        style.add_curve(
            chart,
            [result.time for result in history],
            values,
            name=digits.shortened(part, style.name_length(network))
            + (" (∞ where not drawn)" if infinite else ""),
            **style.series_look(number),
        )
    chart.update_legends(tracegroupgap=0)
    chart.update_layout(showlegend=True, legend=style.SIDE_LEGEND, xaxis={"rangemode": "tozero"})
    if network.mission_time:
        style.mark_x(chart, network.mission_time, "mission")
    return chart


def importance_table(
    parts: Sequence[PartImportance],
    measures: Sequence[ImportanceMeasure],
    single_points: Collection[str] | None,
) -> Table:
    table: Table = {"part": [part.id for part in parts]}
    for measure in measures:
        table |= estimate_columns(measure.short, [measure.value(part) for part in parts])
    if single_points is None:
        return table
    return table | {"single point of failure": [part.id in single_points for part in parts]}


def importance_texts(
    parts: Sequence[PartImportance],
    measures: Sequence[ImportanceMeasure],
    single_points: Collection[str] | None,
) -> Table:
    table: Table = {"Part": [part.id for part in parts]}
    for measure in measures:
        cell = Cell.share if measure.is_share else Cell.brief
        table[measure.short] = [cell(_as_shown(measure.value(part))) for part in parts]
    if single_points is None:
        return table
    return table | {"Single point": ["yes" if p.id in single_points else "" for p in parts]}


def history_table(
    network: Network, history: Sequence[Importance], measures: Sequence[ImportanceMeasure]
) -> Table:
    times = [result.time for result in history for _ in result.components]
    parts = [part for result in history for part in result.components]
    time = style.axis_title("time", network.time_unit)
    return {time: list(times), **importance_table(parts, measures, None)}


def _as_shown(estimate: Estimate) -> Estimate:
    """The estimate without its interval, if the interval is only rounding error."""
    is_narrow = math.isclose(estimate.low, estimate.high, rel_tol=_NEGLIGIBLE_WIDTH)
    return Estimate.exactly(estimate.value) if is_narrow else estimate


def has_intervals(parts: Sequence[PartImportance]) -> bool:
    shown = (_as_shown(estimate) for part in parts for estimate in part.intervals.values())
    return any(estimate.low < estimate.high for estimate in shown)
