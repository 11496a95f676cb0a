"""The longest interval between proof tests that meets a target PFDavg, and a button to use it."""

import math
from collections.abc import Mapping
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import relcore
from dashboard import widgets
from dashboard.charts.sil_bands import PFD_LIMITS
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.formatting import digits, escaping
from dashboard.sections.section import Context
from dashboard.state.view import scoped_key
from dashboard.state.workspace import Workspace
from dashboard.views.design.what_if import last_change, sweeping
from dashboard.widgets import jobs
from dashboard.widgets.inputs import number_field, persistent
from relcore import LongestInterval, Network

_PARAMETER = "test_interval"
_OTHER = "Another value"
# The chart reaches this factor below and above the present intervals.
_SPAN = 8
# It also reaches this factor beyond the longest interval, which leaves room for its label.
_LABEL_ROOM = 1.2


def show(workspace: Workspace, context: Context, bar: DeltaGenerator) -> None:
    network, key = context.network, scoped_key("interval")
    with bar:
        last_change.show(workspace)
    left, right = st.columns([2, 5], gap="medium")
    with left.container(gap="xsmall"):
        target = _choose_target(context, key)
        tested = relcore.sweep_parameters(network, context.measure.definition)[_PARAMETER]
        present = sweeping.choose_parts(tested, f"{key}-parts")
        longest = jobs.run(
            "longest-interval",
            relcore.longest_test_interval,
            network,
            target,
            parts=tuple(present),
            label="Searching",
        )
        if longest:
            _offer(workspace, network, longest, present)
    with right:
        notes = sweeping.show_sweep(
            context,
            context.measure.definition.figure("pfd_avg"),
            sweeping.Swept(_PARAMETER, present),
            _chart_ends(network, present, longest),
            bar,
            marks={longest.interval: "longest"} if longest else {},
        )
    widgets.notes((*(longest.notes if longest else ()), *notes))


def _choose_target(context: Context, key: str) -> float:
    """The limit of a SIL band, at first of the band that the model is in, or a typed PFDavg."""
    limits = {f"SIL {sil}": limit for sil, limit in PFD_LIMITS.items()}
    labels = {sil: f"{sil}: PFDavg below {digits.number(limit)}" for sil, limit in limits.items()}
    # The first choice is stored, so that it stays when an edit moves the model to another band.
    present_sil = context.answer.curve.safety.sil_low_demand
    st.session_state.setdefault(f"{key}-target", f"SIL {present_sil or 1}")
    chosen = st.selectbox(
        "Target",
        [*limits, _OTHER],
        format_func=lambda option: labels.get(option, option),
        **persistent(f"{key}-target"),
    )
    if chosen in limits:
        return limits[chosen]
    number_format = NumberFormat("probability", least=0, most=1)
    target: float = number_field("Highest PFDavg", f"{key}-pfd", 0.005, number_format)
    return target


def _offer(
    workspace: Workspace, network: Network, longest: LongestInterval, present: Mapping[str, float]
) -> None:
    interval = digits.time(longest.interval, network.time_unit)
    with st.container(key="longest-interval", gap="xsmall"):
        st.markdown(
            f"Test every **{escaping.markdown(interval)}**, "
            f"for a PFDavg of **{digits.brief(longest.pfd_avg)}**."
        )
        if set(present.values()) == {longest.interval}:
            st.caption("The model has this interval.")
            return
        change = last_change.Change("the test interval", f"set to {interval}")
        make = partial(
            relcore.with_parameter,
            parameter=_PARAMETER,
            value=longest.interval,
            parts=longest.parts,
        )
        st.button(
            "Use this interval",
            type="primary",
            on_click=last_change.apply,
            args=(workspace, change, make),
        )


def _chart_ends(
    network: Network, present: Mapping[str, float], longest: LongestInterval | None
) -> tuple[float, float]:
    """Around the present intervals, up to the mission time, and wide enough to show `longest`."""
    least, most = min(present.values()), max(present.values())
    low, high = least / _SPAN, max(most, min(most * _SPAN, network.mission_time or math.inf))
    if longest is None:
        return low, high
    return min(low, longest.interval / _LABEL_ROOM), max(high, longest.interval * _LABEL_ROOM)
