"""A sweep: one figure of the measure against one parameter of the model."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import relcore
from dashboard import widgets
from dashboard.charts import style
from dashboard.charts.design.sweep import sweep_chart, sweep_table
from dashboard.editing.draft import lives
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.editing.parts.part_fields import SWEPT_FIELDS, label_of
from dashboard.formatting import digits
from dashboard.sections.section import AnalysisRequest, Context
from dashboard.state.view import scoped_key
from dashboard.state.workspace import Workspace
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure, table_downloads
from dashboard.widgets.inputs import choice, number_field, persistent
from relcore import Field, Figure, Network, Sweep, format_count, format_list

_HEIGHT, _MENU_WIDTH = 262, 170
POINTS = ContextVar("POINTS", default=25)
_LOG_FROM_RATIO = 10
# A simulation sweeps about this many values in the time of one importance analysis.
_VALUES_PER_RUN = 10
_LABELS = {name: each.label for name, each in lives.PARAMETERS.items()} | {
    "mean": "Mean life",
    "vote": "Votes needed k",
    "mission_time": "Mission time",
    **{name: label_of(field) for name, field in SWEPT_FIELDS.items()},
    "crews": "Repair crews",
    "demand": "Demand",
    "downtime_cost": "Downtime cost",
    "beta": "Common cause β",
    "needed": "Units needed",
    "switch": "Switch probability",
}
_TIMES = (
    *(k for k, each in lives.PARAMETERS.items() if each.quantity == "time"),
    "mission_time",
    *(name for name, field in SWEPT_FIELDS.items() if field.quantity == "time"),
)
# These can be swept as a factor, which keeps the ratios between different parts.
_SCALABLE = {name for name, p in lives.PARAMETERS.items() if p.least is None and not p.above}
_SCALABLE.update(["unreliability"], (name for name in SWEPT_FIELDS if name in _TIMES))
_FLOWS = ("demand", "capacity")
_SCALABLE.update(["failure_cost", "maintenance_cost", *_FLOWS])
_FIRST_OFFERED = (
    "test_interval",
    "coverage",
    "full_interval",
    "maintenance_interval",
    *_FLOWS,
    "mttr",
)
_MOST_CREWS = 6
WHOLE_NUMBERS = ("vote", "crews", *(name for name, f in SWEPT_FIELDS.items() if f.kind is int))


class Swept(NamedTuple):
    """A parameter, its `present` value in each chosen part, and whether to multiply those."""

    parameter: str
    present: Mapping[str, float]
    relative: bool = False


def has_safety_figures(context: Context) -> bool:
    return bool(context.measure.definition.safety_figures) and context.network.has_proof_tests


def show(workspace: Workspace, context: Context, bar: DeltaGenerator) -> None:
    with bar:
        figure = _choose_figure(context)
    left, right = st.columns([2, 5], gap="medium")
    with left.container(gap="xsmall"):
        parameter, present, relative = swept = _choose_parameter(
            context.request, scoped_key(f"sweep-{context.measure.definition.name}")
        )
        default = _default_range(context, parameter, present, relative)
        default = _within_calendars(context.network, swept, *default)
        key = scoped_key(f"sweep-{parameter}-{relative}")
        number_format = _number_format("" if relative else parameter, context.network.time_unit)
        ends = _choose_range(default, key, number_format)
    with right:
        notes = show_sweep(context, figure, swept, ends, bar)
    widgets.notes(notes)


def show_sweep(
    context: Context,
    figure: Figure,
    swept: Swept,
    ends: Sequence[float],
    bar: DeltaGenerator,
    *,
    marks: Mapping[float, str] | None = None,
) -> Sequence[str]:
    """Draw the chart, with its downloads in the `bar`, and return its notes.

    `marks` label values of the parameter, besides its present one.
    """
    network, request, measure = context.network, context.request, context.measure
    parameter, present, relative = swept
    values, log_x = _values(parameter, *ends)
    options = request.measure_options | measure.sweep_options(context.settings)
    if parameter == "mission_time":
        options.pop("time", None)
    options |= {"relative": relative, "parts": tuple(present) or None}
    slow = context.is_slow(len(values) / _VALUES_PER_RUN)
    sweep = jobs.run(
        "sweep", relcore.sweep, network, parameter, values, label="Sweeping", slow=slow, **options
    )
    if sweep is None:
        return ()
    x, name = _axis_title(network, sweep), f"{network.name} sweep"
    chart = sweep_chart(
        network,
        sweep,
        figure,
        x=x,
        log_x=log_x,
        is_whole=parameter in WHOLE_NUMBERS,
        has_sil_bands=figure.key == "pfd_avg" and bool(figure.sil_band(context.answer.curve)),
    )
    of_model = {"crews": network.crews or 0, "downtime_cost": network.downtime_cost or 0}
    now = {1.0} if relative else set(present.values()) or {of_model.get(parameter, request.time)}
    for value, label in {**({min(now): "now"} if len(now) == 1 else {}), **(marks or {})}.items():
        if values[0] <= value <= values[-1]:
            style.mark_x(chart, value, label)
    data = sweep_table(network, sweep, _figures(context), x)
    show_figure(chart, key="sweep", name=name, data=data, height=_HEIGHT)
    with bar:
        table_downloads(data, key="sweep", name=name)
    return *request.notes, *context.new_notes(sweep.notes)


def _figures(context: Context) -> Sequence[Figure]:
    """With proof tests, PFDavg and PFH come first, as in the headline."""
    definition = context.measure.definition
    safety = definition.safety_figures if has_safety_figures(context) else ()
    optional = definition.figures_in_use([context.answer.curve])
    return *safety, *context.measure.sweep_figures(), *optional


def _choose_figure(context: Context) -> Figure:
    """A model without time, or with NOT or XOR gates, has no figure that is a time or a rate."""
    network, key = context.network, f"sweep-quantity-{context.measure.definition.name}"
    figures = {figure.key: figure for figure in _figures(context)}
    if not (network.is_timed and network.is_coherent):
        timeless = {
            k: f
            for k, f in figures.items()
            if not (f.quantity in ("time", "rate") or f.counts_outages)
        }
        figures = timeless or figures
        key += "-of-the-top"
    if network.mission_time is None:
        figures.pop("life_cycle_cost", None)
    labels = {k: figure.label for k, figure in figures.items()}
    has_more = network.has_running_costs or network.has_maintenance or network.demands
    if not (has_safety_figures(context) or has_more):
        return figures[choice("Plot", labels, key=key)]
    # So many figures do not fit in the bar as buttons.
    chosen = st.selectbox(
        "Plot",
        list(labels),
        format_func=labels.__getitem__,
        label_visibility="collapsed",
        width=_MENU_WIDTH,
        **persistent(f"{key}-with-tests"),
    )
    return figures[chosen]


def choose_parts(present: Mapping[str, float], key: str) -> Mapping[str, float]:
    """Those of the parts and failure modes in `present` that the user picks, or else all."""
    everything = f"All {len(present):,} that have it" if len(present) > 1 else min(present)
    parts = st.multiselect("Of", list(present), placeholder=everything, **persistent(key))
    return {part: present[part] for part in parts} or present


def _choose_parameter(request: AnalysisRequest, key: str) -> Swept:
    known = relcore.sweep_parameters(request.network, request.measure.definition)
    parameter = st.selectbox(
        "Parameter",
        sorted(
            known,
            key=lambda name: (
                _FIRST_OFFERED.index(name) if name in _FIRST_OFFERED else len(_FIRST_OFFERED),
                name not in lives.PARAMETERS,
                -len(known[name]),
                name == "shape",
            ),
        ),
        format_func=_LABELS.__getitem__,
        **persistent(f"{key}-parameter"),
    )
    present = known[parameter] and choose_parts(known[parameter], f"{key}-{parameter}-parts")
    values_differ = parameter in _SCALABLE and len(set(present.values())) > 1
    relative = values_differ and st.toggle(
        "As a multiple of each part's value", True, **persistent(f"{key}-ratio")
    )
    return Swept(parameter, present, relative)


def _number_format(parameter: str, time_unit: str) -> NumberFormat:
    if parameter in WHOLE_NUMBERS:
        return NumberFormat("count", is_optional=True)
    quantity: relcore.Quantity = "time" if parameter in _TIMES else ""
    return NumberFormat("rate" if parameter == "rate" else quantity, time_unit, is_optional=True)


def _choose_range(
    default: tuple[float, float], key: str, number_format: NumberFormat
) -> list[float]:
    """The two ends. An empty field shows its default."""
    with st.container(horizontal=True, gap="xsmall"):
        return [
            number_field(label, f"{key}-{label}", end, number_format)
            for label, end in zip(("From", "To"), default, strict=True)
        ]


def _default_range(
    context: Context,
    parameter: str,
    present: Mapping[str, float],
    relative: bool,
) -> tuple[float, float]:
    if parameter == "mission_time":
        return 0, context.answer.curve.points[-1].time
    if parameter == "crews":
        return 1, min(max(len(context.network.parts), 2), _MOST_CREWS)
    if parameter == "downtime_cost":
        return 0, 4 * (context.network.downtime_cost or 25)
    if parameter == "vote":
        inputs = Counter(link.end for link in context.network.links)
        return 1, min(inputs[vote] for vote in present)
    least, most = min(present.values()), max(present.values())
    if parameter in ("count", "needed"):
        parts = [context.network.part(name) for name in present]
        if parameter == "needed":
            return 1, min(part.count or 1 for part in parts)
        return max(part.needed or 1 for part in parts), max(2 * most, most + 3)
    if parameter in _FLOWS:
        return (0.5, 2) if relative else (least / 2, 2 * most or 1)
    if parameter == "beta":
        return 0, min(max(2 * most, 0.2), 1)
    if parameter in SWEPT_FIELDS and not relative:
        return _default_range_of_field(SWEPT_FIELDS[parameter], least, most)
    if parameter == "reliability":
        return _range_up_to_one(least)
    declared = lives.PARAMETERS.get(parameter, lives.PARAMETERS["mean"])
    is_shape = not declared.quantity and declared.time_power is None
    factor = 2 if is_shape else 4
    if parameter == "unreliability":
        ends = least / 10, min(10 * most, 1) or 0.1
    elif declared.quantity == "log time":
        ends = least - 1.5, most + 1.5
    elif declared.default == 0:
        ends = 0, 2 * most or context.network.mission_time or 1
    else:
        floor = declared.above
        ends = floor + (least - floor) / factor, floor + ((most - floor) * factor or 1)
    if relative:
        ends = 1 / factor, min(factor, 0.99 / most) if parameter == "unreliability" else factor
    return float(f"{ends[0]:.3g}"), float(f"{ends[1]:.3g}")


def _within_calendars(
    network: Network, swept: Swept, low: float, high: float
) -> tuple[float, float]:
    """The range, cut so that every stop on a calendar stays shorter than its interval."""
    if swept.parameter not in ("maintenance_interval", "maintenance_duration"):
        return low, high
    for name, value in swept.present.items():
        if (plan := network.part(name).maintenance) and plan.basis == "calendar":
            limit = (plan.interval + plan.duration) / 2 / ((value or 1) if swept.relative else 1)
            if swept.parameter == "maintenance_duration":
                high = min(high, limit)
            elif low * (value if swept.relative else 1) <= plan.duration:
                low = limit
    return low, high


def _default_range_of_field(field: Field, least: float, most: float) -> tuple[float, float]:
    """A range around the present values, within the bounds of the field."""
    if field.quantity == "probability":
        low, high = _range_up_to_one(least) if field.default == 1 else (0, 1)
    else:
        low, high = float(f"{least / 4:.3g}"), float(f"{4 * most or 1:.3g}")
    if field.above is not None and low <= field.above:
        low = (field.above + least) / 2
    return max(low, field.least or 0), min(high, field.most or high)


def _range_up_to_one(least: float) -> tuple[float, float]:
    """For a probability near 1: from four times its distance from 1."""
    return max(round(1 - (4 * (1 - least) or 0.1), 15), 0), 1


def _values(parameter: str, first: float, last: float) -> tuple[tuple[float, ...], bool]:
    """The values from one end to the other, and whether they are spaced by ratio."""
    low, high = sorted((first, last))
    by_ratio = parameter not in WHOLE_NUMBERS and low > 0 and high / low >= _LOG_FROM_RATIO
    values = (np.geomspace if by_ratio else np.linspace)(low, high, POINTS.get())
    return tuple(
        np.unique(values.round() if parameter in WHOLE_NUMBERS else values).tolist()
    ), by_ratio


def _axis_title(network: Network, sweep: Sweep[Any]) -> str:
    title, unit = _LABELS[sweep.parameter], network.time_unit
    owner = "sink" if sweep.parameter == "demand" else "part"
    if sweep.parts:
        noun = "failure mode" if network.modes.keys() >= set(sweep.parts) else owner
        few = format_list(f"'{digits.shortened(part)}'" for part in sweep.parts)
        title += f" of {format_count(len(sweep.parts), noun) if sweep.parts[2:] else few}"
    if sweep.relative:
        return f"{title}, as a multiple of each {owner}'s value"
    if sweep.parameter in ("rate", "downtime_cost"):
        return style.axis_title(title, unit and f"per {unit}")
    if sweep.parameter in _FLOWS:
        return style.axis_title(title, network.flow_unit)
    return style.axis_title(title, unit if sweep.parameter in _TIMES else "")
