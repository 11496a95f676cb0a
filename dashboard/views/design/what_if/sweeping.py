"""R or MTTF against any one parameter."""

from collections import Counter
from contextvars import ContextVar
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import relcore
from dashboard import widgets
from dashboard.charts import style
from dashboard.charts.design.what_if import (
    QUANTITIES,
    REPAIR_QUANTITIES,
    WHOLE_NUMBERS,
    sweep_chart,
    sweep_table,
)
from dashboard.computing.analyses import AnalysisRequest
from dashboard.computing.answer import Answer
from dashboard.computing.repair import Uptime
from dashboard.editing.draft import lives
from dashboard.state.workspace import Workspace
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure, table_downloads
from dashboard.widgets.inputs import choice, persistent
from relcore import ModelError, Network, Sweep, format_count

_HEIGHT = 262
POINTS = ContextVar("POINTS", default=25)
_LOG_FROM_RATIO = 10
# A simulation sweeps about this many values in the time of one importance analysis.
_VALUES_PER_RUN = 10
_LABELS = {name: each.label for name, each in lives.PARAMETERS.items()} | {
    "mean": "Mean life",
    "vote": "Votes needed k",
    "mission_time": "Mission time",
    "mttr": "MTTR",
    "test_interval": "Test interval",
    "crews": "Repair crews",
    "beta": "Common cause β",
    "count": "Count",
    "needed": "Units needed",
    "switch": "Switch probability",
    "dormancy": "Dormancy",
}
_TIMES = (
    *(k for k, each in lives.PARAMETERS.items() if each.quantity == "time"),
    "mission_time",
    "mttr",
    "test_interval",
)
# These can be multiplied, which keeps unlike parts in proportion.
_SCALABLE = {name for name, p in lives.PARAMETERS.items() if p.least is None and not p.above}
_SCALABLE.update(("unreliability", "mttr", "test_interval"))
_MOST_CREWS = 6
_PROBABILITIES = ("reliability", "unreliability", "unavailability")


def show(
    workspace: Workspace, request: AnalysisRequest, answer: Answer | Uptime, bar: DeltaGenerator
) -> None:
    network = request.network
    with bar:
        shown = {k: label for k, label in QUANTITIES.items() if k != "mttf" or network.is_timed}
        shown = REPAIR_QUANTITIES if request.with_repair else shown
        key = f"sweep-quantity-{request.measure}"
        if not network.is_coherent:
            shown = {k: label for k, label in shown.items() if k in _PROBABILITIES}
            key += "-of-the-top"
        quantity = choice("Plot", shown, key=key)
    left, right = st.columns([2, 5], gap="medium")
    with left.container(gap="xsmall"):
        parameter, present, relative = _choose_parameter(
            request, f"sweep-{workspace.model_number}-{request.measure}"
        )
        usual = _usual_range(request, answer, parameter, present, relative)
        texts = _choose_range(usual, f"sweep-{workspace.model_number}-{parameter}-{relative}")
    with right:
        try:
            values, log_x = _values(parameter, *(lives.parse_number(*text) for text in texts))
        except ModelError as error:
            widgets.problem(error)
            return
        options: dict[str, Any] = {"engine": request.settings.engine, **request.settings.sampling}
        options |= (
            request.options if request.with_repair else {"time": request.time} if present else {}
        )
        options |= {"relative": relative, "parts": tuple(present) or None}
        slow = request.is_slow(answer, len(values) / _VALUES_PER_RUN)
        found = jobs.run(
            "sweep",
            relcore.sweep,
            network,
            parameter,
            values,
            label="Sweeping",
            slow=slow,
            **options,
        )
        if found is None:
            return
        x, name = _axis_title(network, found), f"{network.name} sweep"
        chart = sweep_chart(network, found, quantity, x=x, log_x=log_x)
        now = (
            {1.0}
            if relative
            else set(present.values())
            or {network.crews or 0 if parameter == "crews" else request.time}
        )
        if len(now) == 1 and values[0] <= min(now) <= values[-1]:
            style.mark_x(chart, min(now), "now")
        data = sweep_table(network, found, x)
        show_figure(chart, key="sweep", name=name, data=data, height=_HEIGHT)
    with bar:
        table_downloads(data, key="sweep", name=name)
    widgets.notes((*request.notes, *(note for note in found.notes if note not in answer.notes)))


def _choose_parameter(request: AnalysisRequest, key: str) -> tuple[str, dict[str, float], bool]:
    """The parameter, its present value in each chosen part, and whether to multiply those."""
    known = relcore.sweep_parameters(request.network, request.measure)
    parameter = st.selectbox(
        "Parameter",
        sorted(
            known,
            key=lambda name: (
                name not in ("test_interval", "mttr"),
                name != "test_interval",
                name not in lives.PARAMETERS,
                -len(known[name]),
                name == "shape",
            ),
        ),
        format_func=_LABELS.__getitem__,
        **persistent(f"{key}-parameter"),
    )
    present = known[parameter]
    if present:
        everything = f"All {len(present):,} that have it" if len(present) > 1 else min(present)
        parts = st.multiselect(
            "Of", list(present), placeholder=everything, **persistent(f"{key}-{parameter}-parts")
        )
        present = {part: present[part] for part in parts} or present
    unlike = parameter in _SCALABLE and len(set(present.values())) > 1
    relative = unlike and st.toggle(
        "As a multiple of each one's own", True, **persistent(f"{key}-ratio")
    )
    return parameter, present, relative


def _choose_range(usual: tuple[float, float], key: str) -> list[tuple[str, str]]:
    """The text and the label of each end. The usual end shows in a field that is left empty."""
    texts = []
    with st.container(horizontal=True, gap="xsmall"):
        for label, end in zip(("From", "To"), map(lives.number_text, usual), strict=True):
            typed = st.text_input(label, placeholder=end, **persistent(f"{key}-{label}"))
            texts.append((typed.strip() or end, label))
    return texts


def _usual_range(
    request: AnalysisRequest,
    answer: Answer | Uptime,
    parameter: str,
    present: dict[str, float],
    relative: bool,
) -> tuple[float, float]:
    if parameter == "mission_time":
        return 0, answer.curve.points[-1].time
    if parameter == "crews":
        return 1, min(max(len(request.network.parts), 2), _MOST_CREWS)
    if parameter == "vote":
        inputs = Counter(link.end for link in request.network.links)
        return 1, min(inputs[vote] for vote in present)
    least, most = min(present.values()), max(present.values())
    if parameter in ("count", "needed"):
        parts = [request.network.part(name) for name in present]
        if parameter == "needed":
            return 1, min(part.count or 1 for part in parts)
        return max(part.needed or 1 for part in parts), max(2 * most, most + 3)
    if parameter in ("beta", "dormancy"):
        return 0, min(max(2 * most, 0.2), 1) if parameter == "beta" else 1
    if parameter in ("reliability", "switch"):
        return max(round(1 - (4 * (1 - least) or 0.1), 15), 0), 1
    declared = lives.PARAMETERS.get(parameter, lives.PARAMETERS["mean"])
    is_shape = not declared.quantity and declared.time_power is None
    factor = 2 if is_shape else 4
    if parameter == "unreliability":
        ends = least / 10, min(10 * most, 1) or 0.1
    elif declared.quantity == "log time":
        ends = least - 1.5, most + 1.5
    elif declared.default == 0:
        ends = 0, 2 * most or request.network.mission_time or 1
    else:
        floor = declared.above
        ends = floor + (least - floor) / factor, floor + ((most - floor) * factor or 1)
    if relative:
        ends = 1 / factor, min(factor, 0.99 / most) if parameter == "unreliability" else factor
    return float(f"{ends[0]:.3g}"), float(f"{ends[1]:.3g}")


def _values(parameter: str, first: float, last: float) -> tuple[tuple[float, ...], bool]:
    """The values from one end to the other, and whether they are spaced by ratio."""
    low, high = sorted((first, last))
    by_ratio = parameter not in WHOLE_NUMBERS and low > 0 and high / low >= _LOG_FROM_RATIO
    values = (np.geomspace if by_ratio else np.linspace)(low, high, POINTS.get())
    return tuple(
        np.unique(values.round() if parameter in WHOLE_NUMBERS else values).tolist()
    ), by_ratio


def _axis_title(network: Network, found: Sweep[Any]) -> str:
    title, unit = _LABELS[found.parameter], network.time_unit
    if found.parts:
        few = " and ".join(f"'{style.shortened(part)}'" for part in found.parts)
        title += f" of {format_count(len(found.parts), 'part') if found.parts[2:] else few}"
    if found.relative:
        return f"{title}, as a multiple of each one's own"
    if found.parameter == "rate":
        return style.axis_title(title, unit and f"per {unit}")
    return style.axis_title(title, unit if found.parameter in _TIMES else "")
