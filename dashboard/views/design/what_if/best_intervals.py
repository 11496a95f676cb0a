"""The best maintenance intervals for the system, one part's curve, and a button to use them."""

import math
from dataclasses import replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import relcore
from dashboard import widgets
from dashboard.charts import style
from dashboard.charts.design import intervals as charts
from dashboard.formatting import digits, escaping, markup
from dashboard.formatting.html_tables import scrolling_table
from dashboard.sections.section import Context
from dashboard.state.view import scoped_key
from dashboard.state.workspace import Workspace
from dashboard.views import interval_curve
from dashboard.views.design.what_if import last_change
from dashboard.widgets import jobs
from dashboard.widgets.inputs import persistent
from relcore import BestIntervals, Figure, LimitError, Network, Note

_TABLE_HEIGHT = 170
_APPLIED = last_change.Change("the best intervals", "applied")


def show(workspace: Workspace, context: Context, bar: DeltaGenerator) -> None:
    network, definition = context.network, context.measure.definition
    maintained = [name for name, part in network.detailed_parts.items() if part.maintenance]
    with bar:
        last_change.show(workspace)
    left, right = st.columns([3, 5], gap="medium")
    with left.container(gap="xsmall", key="best-intervals"):
        best = jobs.run("intervals", _best_or_reason, network, definition.name, label="Searching")
        if best is None:
            return
        if isinstance(best, str):
            widgets.hint(best)
        can_gain = isinstance(best, BestIntervals) and _describe(network, best, definition.loss)
        with st.container(horizontal=True, gap="xsmall"):
            if isinstance(best, BestIntervals) and can_gain:
                arguments = workspace, _APPLIED, best.model
                st.button(
                    "Use these intervals",
                    type="primary",
                    on_click=last_change.apply,
                    args=arguments,
                )
            part = _choose_part(maintained)
    others, notes = "present", list[Note]()
    if isinstance(best, BestIntervals):
        # With the others at their best, the minimum of the curve is the interval in the table.
        of_others = {name: time for name, time in best.intervals.items() if name != part}
        network, others = replace(best, intervals=of_others).model(network), "best"
        notes += best.notes
    extra = f"the other parts have their {others} intervals" if maintained[1:] else ""
    with right.container(gap="xsmall"):
        on_curve = interval_curve.show(
            (network, part),
            {"measure": definition.name, **context.measure.engine_options(context.settings)},
            unit=network.time_unit,
            name=f"{network.name} {part}",
            x=f"Maintenance interval of '{digits.shortened(part)}'",
            caption=lambda curve: style.caption(network, curve, extra=extra),
            is_uncertain=network.has_uncertain_lives,
            slow=isinstance(best, str),  # Each of its points is then a simulation.
        )
    # A note of the search names all its parts, and so covers that of the curve.
    covered = {(note.code, name) for note in notes for name in note.parts}
    notes += [note for note in on_curve if (note.code, part) not in covered]
    widgets.notes(note for note in context.new_notes(notes) if note.code != "repair-assumptions")


def _best_or_reason(
    network: Network, measure: Any, progress: Any, cancel: Any
) -> BestIntervals | str:
    """A model that has no exact method still has its simulated curve."""
    try:
        return relcore.best_intervals(
            network, measure, uncertainty=False, progress=progress, cancel=cancel
        )
    except LimitError as error:
        return markup.sentence(error)


def _choose_part(maintained: list[str]) -> str:
    if len(maintained) == 1:
        return maintained[0]
    return st.selectbox(
        "Curve of",
        maintained,
        format_func="Curve of {}".format,
        label_visibility="collapsed",
        **persistent(scoped_key("best-intervals-part")),
    )


def _describe(network: Network, best: BestIntervals, loss: Figure) -> bool:
    """Show the intervals and what they gain, and return whether they gain anything."""
    unit = network.time_unit
    st.html(scrolling_table(charts.interval_texts(best, unit), _TABLE_HEIGHT))
    before, after = getattr(best, f"current_{loss.key}"), loss.value(best)
    text = digits.with_unit(digits.brief(after), loss.unit(unit))
    if after is None or math.isclose(after.value, before.value, rel_tol=1e-5):
        st.caption(escaping.markdown(f"The model has these intervals. {loss.label}: {text}."))
        return False
    saving = f"{digits.brief_percent(1 - after.value / before.value)} less than"
    st.markdown(f"{loss.label} **{escaping.markdown(text)}**, {saving} {digits.brief(before)} now.")
    return True
