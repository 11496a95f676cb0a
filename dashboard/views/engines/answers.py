"""Each engine's value, interval and time, side by side."""

import math
from collections.abc import Iterator

import streamlit as st

from dashboard import widgets
from dashboard.charts.engines import runs as charts
from dashboard.computing.settings import ENGINES
from dashboard.formatting import digits
from dashboard.formatting.markup import Metric
from dashboard.views.engines.request import EnginesRequest
from dashboard.widgets.downloads import show_figure, show_table
from relcore import EngineComparison, EngineRun, Network

RATIO_DEFINED = (
    "The variance ratio is how many trials of crude simulation (monte-carlo) give the same "
    "precision as one trial of an engine. It is the variance of one crude trial divided by the "
    "variance of one trial of the engine."
)
_GUARANTEED = (
    "An interval marked guaranteed is a pair of bounds that always hold. It does not come from a "
    "simulation, so it has no confidence level and no variance ratio."
)
_TIMING = (
    "Time taken is the processor time on one core. It includes building a decision diagram or a "
    "list of sets, but not compiling."
)


def metrics(network: Network, comparison: EngineComparison) -> Iterator[Metric]:
    if (best := comparison.best) is not None and (point := best.point) is not None:
        margin = digits.interval(point.unreliability, point.reliability)
        yield Metric(
            f"1 − R{digits.at_time(network, comparison.time)}",
            digits.estimate(point.unreliability, point.reliability),
            ", ".join(filter(None, [f"by {best.engine}", margin])),
            name="unreliability",
        )
    for run in comparison.runs:
        engine = ENGINES[run.engine]
        if engine.samples and "rare-failures" in engine.gives:
            value, kind = _ratio(run)
            if (run.engine, kind) == ("hazard", "sampled"):
                kind += ", so it may be far too high"
            label, name = f"Variance ratio, {run.engine}", f"{run.engine}-ratio"
            reason = "no variance to compare" if run.point else "refused"
            yield Metric(label, value or digits.MISSING, kind or reason, RATIO_DEFINED, name)
    efforts = [effort for effort in comparison.effort(0.01) if not math.isnan(effort.seconds)]
    if efforts:
        quickest = min(efforts, key=lambda effort: effort.seconds)
        yield Metric(
            "Fastest simulation to ±1%",
            quickest.engine,
            f"about {digits.duration(quickest.seconds)}",
            name="quickest",
        )


def show(request: EnginesRequest, comparison: EngineComparison) -> None:
    network, runs = request.network, comparison.runs
    data = charts.runs_table(comparison)
    show_table(data, key="engine-table", name=f"{network.name} engines", shown=_shown(runs))
    left, right = st.columns(2, gap="large")
    with left:
        figure = charts.answers_chart(network, comparison)
        show_figure(figure, key="engine-answers", name=f"{network.name} engines", data=data)
    with right:
        notes = (f"{run.engine}: {note}" for run in runs for note in run.notes)
        guaranteed = [_GUARANTEED for run in runs if run.point and run.point.guaranteed]
        widgets.notes([*(run.refusal for run in runs if run.refusal), *notes, *guaranteed, _TIMING])


def _shown(runs: tuple[EngineRun, ...]) -> dict[str, list[str]]:
    rows = [_row(run) for run in runs]
    return {heading: [row[heading] for row in rows] for heading in rows[0]}


def _row(run: EngineRun) -> dict[str, str]:
    r, q = (run.point.reliability, run.point.unreliability) if run.point else (None, None)
    value, kind = _ratio(run)
    return {
        "Engine": run.engine,
        "Reliability R": digits.estimate(r, q) if r else "refused: see below",
        "Unreliability 1 − R": digits.estimate(q, r) if q else "",
        "Interval of 1 − R": _interval(run),
        "Variance ratio": value and f"{value} ({kind})",
        "Time taken": "" if run.seconds is None else digits.duration(run.seconds),
        "Time per trial": digits.duration(run.seconds_per_trial) if run.seconds_per_trial else "",
    }


def _interval(run: EngineRun) -> str:
    if run.point is None:
        return ""
    span = digits.interval(run.point.unreliability, run.point.reliability)
    if run.exact:
        return "exact"
    return f"{span or 'zero width'}{' (guaranteed)' * run.point.guaranteed}"


def _ratio(run: EngineRun) -> tuple[str, str]:
    ratio = run.point.variance_ratio if run.point else None
    if ratio is None:
        return "", ""
    return charts.ratio_text(ratio.value, exact=ratio.exact), charts.kind(exact=ratio.exact)
