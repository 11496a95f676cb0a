"""Which parts matter most: the measures as charts and as tables."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import Estimate, Importance, Network, PartDowntime, PartImportance, RankedCuts

_MOST_BARS, _MOST_CURVES = 10, 6
_UNSEEN = 1e-6


@dataclass(frozen=True)
class Measure:
    short: str
    title: str
    definition: str
    is_ratio: bool = False
    is_share: bool = False


MEASURES = {
    "criticality": Measure(
        "Criticality",
        "Criticality",
        "the share of system failures in which the part is decisive: Birnbaum × q / Q",
    ),
    "fussell_vesely": Measure(
        "Fussell-Vesely",
        "Fussell-Vesely importance",
        "the chance that some minimal cut set with the part in it has failed, over Q",
    ),
    "birnbaum": Measure(
        "Birnbaum",
        "Birnbaum importance",
        "the chance that the part is critical: Q with it failed, less Q with it perfect",
    ),
    "raw": Measure(
        "RAW",
        "Risk achievement worth",
        "how many times the risk grows if the part has failed: Q with it failed, over Q",
        is_ratio=True,
    ),
    "rrw": Measure(
        "RRW",
        "Risk reduction worth",
        "how many times the risk shrinks if the part is perfect: Q, over Q with it perfect",
        is_ratio=True,
    ),
}
_SYMBOLS = (
    "Q is the system's unreliability and q the part's. ∞ means that the system cannot fail while "
    f"the part works, and {digits.MISSING} that the ratio is 0/0."
)


REPAIR_MEASURES = {
    "downtime_share": Measure(
        "Downtime",
        "Share of the downtime",
        "the share of the system's downtime that this part's repair alone would end",
        is_share=True,
    ),
    "outage_share": Measure(
        "Outages",
        "Share of the outages",
        "the share of the outages that begin with its failure",
        is_share=True,
    ),
    **{name: MEASURES[name] for name in ("fussell_vesely", "birnbaum", "raw", "rrw")},
}
_REPAIR_SYMBOLS = (
    "Redundant parts are down together, so the shares of the downtime can add up to over 100%. "
    "Q is the system's unavailability."
)


def measures_of(*parts: PartImportance) -> dict[str, Measure]:
    """Those that all these parts have: Fussell-Vesely and the outages are not always found."""
    known = REPAIR_MEASURES if isinstance(parts[0], PartDowntime) else MEASURES
    found = {k: m for k, m in known.items() if all(getattr(p, k) is not None for p in parts)}
    if "outage_share" in found and all(
        math.isnan(value_of(p, "outage_share").value) for p in parts
    ):
        del found["outage_share"]
    return found


def definitions(parts: Sequence[PartImportance]) -> tuple[str, ...]:
    told = (f"{each.title} is {each.definition}." for each in measures_of(*parts).values())
    return *told, _REPAIR_SYMBOLS if isinstance(parts[0], PartDowntime) else _SYMBOLS


def value_of(part: PartImportance, measure: str) -> Estimate:
    return part.intervals.get(measure) or Estimate.exactly(getattr(part, measure))


def _rounded(value: float) -> float:
    """Parts that are alike then tie, and stand in the order of their ids."""
    return float(f"{value:.9e}")


def ranked(found: Importance, measure: str) -> list[PartImportance]:
    def rank(part: PartImportance) -> tuple[float, float, str]:
        value, birnbaum = _rounded(getattr(part, measure)), _rounded(part.birnbaum)
        return math.inf if math.isnan(value) else -value, -birnbaum, part.id

    return sorted(found.components, key=rank)


def _foremost(found: Importance, measure: str, count: int) -> list[PartImportance]:
    """In their ranking. Under a NOT gate a part can matter most by a negative figure."""
    parts = ranked(found, measure)
    sizes = {part.id: abs(_rounded(getattr(part, measure))) for part in parts}
    chosen = sorted(sizes, key=lambda name: 0 if math.isnan(sizes[name]) else -sizes[name])[:count]
    return [part for part in parts if part.id in chosen]


def importance_chart(network: Network, found: Importance, measure: str) -> go.Figure:
    """A bar for each of the most important parts. An infinite bar is hatched and runs off."""
    parts = _foremost(found, measure, _MOST_BARS)
    values = [value_of(part, measure) for part in parts]
    start = min((v.value for v in values if -math.inf < v.value < 0), default=0.0)
    ends = (x for v in values for x in (v.value, v.high) if 0 < x < math.inf)
    end = max(ends, default=-start / 10 or 1.0)
    some = f"top {len(parts)} of {len(found.components):,}" if found.components[_MOST_BARS:] else ""
    chart = style.figure(
        x=measures_of(parts[0])[measure].title + digits.at_time(network, found.time),
        y="",
        caption=style.caption(network, found, extra=some),
    )
    drawn = [Estimate(*(min(x, 1.1 * end) for x in (v.value, v.low, v.high))) for v in values]
    chart.add_bar(
        x=[bar.value for bar in drawn],
        y=list(range(len(parts))),
        orientation="h",
        width=min(0.66, 0.14 * len(parts)),
        error_x=None if found.exact else style.error_bars(drawn),
        marker={
            "color": style.BLUE,
            "pattern": {"shape": ["/" if v.value == math.inf else "" for v in values]},
        },
        text=["∞" if value.value == math.inf else "" for value in values],
        textposition="outside",
        hovertext=[digits.with_interval(value) for value in values],
        hoverinfo="text",
    )
    style.label_rows(chart, [part.id for part in parts])
    span = {"range": [1.1 * start, 1.2 * end], "minexponent": 3} | (
        {"tickformat": ".3~%"} if measures_of(parts[0])[measure].is_share else {}
    )
    chart.update_layout(margin={"t": 6}, xaxis=span, yaxis={"showgrid": False})
    return chart


def importance_over_time_chart(
    network: Network, history: Sequence[Importance], measure: str, time: float
) -> go.Figure:
    """The curves of the parts that matter most at `time`."""
    now = min(history, key=lambda found: abs(found.time - time))
    leaders = [part.id for part in _foremost(now, measure, _MOST_CURVES)]
    when = digits.at_time(network, now.time)
    some = f"the top {len(leaders)} of {len(now.components):,} parts{when}"
    chart = style.figure(
        x=style.axis_title("Time", network.time_unit),
        y=MEASURES[measure].title,
        caption=style.caption(network, now, extra=some if now.components[_MOST_CURVES:] else ""),
        log_y=MEASURES[measure].is_ratio,
    )
    rows = {part.id: row for row, part in enumerate(now.components)}
    for number, part in enumerate(leaders):
        values = [value_of(found.components[rows[part]], measure) for found in history]
        infinite = any(value.value == math.inf for value in values)
        style.add_curve(
            chart,
            [found.time for found in history],
            values,
            name=style.shortened(part) + (" (∞ where not drawn)" if infinite else ""),
            **style.series_look(number),
        )
    chart.update_legends(tracegroupgap=0)
    chart.update_layout(showlegend=True, legend=style.SIDE_LEGEND, xaxis={"rangemode": "tozero"})
    if network.mission_time:
        style.mark_x(chart, network.mission_time, "mission")
    return chart


def importance_table(
    parts: Sequence[PartImportance], single_points: Collection[str] | None
) -> Table:
    table: Table = {"part": [part.id for part in parts]}
    for name, measure in measures_of(*parts).items():
        table |= estimate_columns(measure.short, [value_of(part, name) for part in parts])
    if single_points is None:
        return table
    return table | {"single point of failure": [part.id in single_points for part in parts]}


def importance_texts(
    parts: Sequence[PartImportance], single_points: Collection[str] | None
) -> Table:
    table: Table = {"Part": [part.id for part in parts]}
    for name, measure in measures_of(*parts).items():
        cell = Cell.share if measure.is_share else Cell.brief
        table[measure.short] = [cell(_as_shown(value_of(part, name))) for part in parts]
    if single_points is None:
        return table
    return table | {"Single point": ["yes" if p.id in single_points else "" for p in parts]}


def _as_shown(found: Estimate) -> Estimate:
    """An interval that only rounding has left is dropped if it touches no digit that is shown."""
    is_narrow = math.isclose(found.low, found.high, rel_tol=_UNSEEN)
    return Estimate.exactly(found.value) if is_narrow else found


def has_intervals(parts: Sequence[PartImportance]) -> bool:
    shown = (_as_shown(found) for part in parts for found in part.intervals.values())
    return any(found.low < found.high for found in shown)


def history_table(network: Network, history: Sequence[Importance]) -> Table:
    times = [found.time for found in history for _ in found.components]
    table = importance_table([part for found in history for part in found.components], None)
    return {style.axis_title("time", network.time_unit): list(times), **table}


def cut_table(cuts: RankedCuts) -> Table:
    return {
        "Minimal cut set": [digits.part_set(cut.parts) for cut in cuts.cuts],
        "Probability": [cut.probability for cut in cuts.cuts],
    }
