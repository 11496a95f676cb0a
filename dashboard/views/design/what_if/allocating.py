"""The best designs for the money: their front, and one of them to open or keep."""

import math
from bisect import bisect_right
from dataclasses import replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import relcore
from dashboard import widgets
from dashboard.canvas import Shading
from dashboard.charts.design import allocation as charts
from dashboard.computing.analyses import AnalysisRequest
from dashboard.computing.answer import Answer
from dashboard.computing.repair import Uptime
from dashboard.editing.draft import lives
from dashboard.formatting import digits, escaping
from dashboard.formatting.html_tables import scrolling_table
from dashboard.state import kept_designs
from dashboard.state.workspace import Workspace
from dashboard.views import navigation
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure, table_downloads
from dashboard.widgets.inputs import choice, persistent
from relcore import AllocatedDesign, Allocation, Network, RelcoreError

_HEIGHT, _TABLE_HEIGHT = 262, 150
_MOST_COPIES = 20
_FIRST_SHOWN = 1.5  # With no budget yet, a design at this many times the least cost.
_PICK = "allocation-pick"
_NO_COSTS = (
    "Give parts a cost, and this finds the best numbers of copies for every budget. Select a part "
    "and open Cost beside the drawing, or add the column Cost under Components. The sample Data "
    "centre power has costs."
)


def show(
    workspace: Workspace, request: AnalysisRequest, answer: Answer | Uptime, bar: DeltaGenerator
) -> Shading | None:
    network = request.network
    if all(part.cost is None for part in network.detailed_parts.values()):
        widgets.hint(_NO_COSTS)
        return None
    left, right = st.columns([1, 5], gap="small")
    try:
        with left.container(gap="xsmall"):
            options = _ask(request, f"allocation-{workspace.model_number}")
    except RelcoreError as error:
        with right:
            widgets.problem(error)
        return None
    with right:
        found = jobs.run("allocation", relcore.allocate, network, label="Allocating", **options)
        if found is None:
            return None
        design, name = _shown(found, question := (network, options)), f"{network.name} front"
        middle, side = st.columns([3, 2], gap="medium")
    with middle:
        show_figure(
            charts.front_chart(network, found, design),
            key="front",
            name=name,
            data=charts.front_figures(found),
            height=_HEIGHT,
            on_pick=lambda cost: st.session_state.update({_PICK: (question, cost)}),
        )
    with side.container(gap="xsmall", key="allocated"):
        _describe(network, found, design)
        _offer(workspace, design)
    with bar:
        table_downloads(charts.front_table(found), key="front", name=name)
    # With no budget, what is said of the chosen design would be about the dearest of all.
    is_chosen = design.cost == found.cost
    own = (
        n for n in found.notes if is_chosen or n.code not in ("not-proved", "max-copies-reached")
    )
    widgets.notes((*request.notes, *(note for note in own if note not in answer.notes)))
    return Shading("Copies in this design", design.copies)


def _ask(request: AnalysisRequest, key: str) -> dict[str, Any]:
    """The arguments of `allocate`."""
    goal = choice("Goal", {"budget": "Budget", "target": "Target"}, key=f"{key}-goal")
    label = "Most to spend" if goal == "budget" else f"Least {request.measure}"
    text = st.text_input(
        label,
        placeholder="Any" if goal == "budget" else "Such as 0.999",
        autocomplete="off",
        help="The cost counts every copy, and the first too." if goal == "budget" else None,
        **persistent(f"{key}-{goal}"),
    )
    copies = st.number_input("Most copies", 1, _MOST_COPIES, 4, **persistent(f"{key}-copies"))
    options: dict[str, Any] = {"measure": request.measure, "max_copies": copies}
    options["time"] = None if request.with_repair else request.time
    if not text.strip():
        return options | {"budget": math.inf}
    return options | {goal: lives.parse_number(text, label, "probability" * (goal == "target"))}


def _shown(found: Allocation, question: object) -> AllocatedDesign:
    """The design that was picked on this front, or else the answer to the question."""
    asked, cost = st.session_state.get(_PICK, (None, 0))
    if asked != question:
        cost = _FIRST_SHOWN * found.front[0].cost if found.budget == math.inf else found.cost
    return found.front[max(bisect_right(found.front, cost, key=lambda each: each.cost) - 1, 0)]


def _describe(network: Network, found: Allocation, design: AllocatedDesign) -> None:
    up = digits.estimate(design.reliability, design.unreliability)
    name = "availability" if found.time is None else f"R{digits.at_time(network, found.time)}"
    st.markdown(f"**Cost {charts.cost_text(design.cost)}** · {escaping.markdown(name)} **{up}**")
    is_proved = found.whole_front or (found.optimal and design.cost == found.cost)
    verdict = "Proved best for its cost." if is_proved else "The best found for its cost."
    st.caption(f"{verdict} Click the chart for another design.")
    if (changes := charts.changes_table(design))["Part"]:
        st.html(scrolling_table(changes, _TABLE_HEIGHT))
    else:
        st.caption("This is the model as it is drawn.")


def _open(workspace: Workspace, model: Network) -> None:
    """Back to the first tab, since this one would at once add copies to the copies."""
    workspace.load(model)
    st.session_state["design-tab"] = None


def _offer(workspace: Workspace, design: AllocatedDesign) -> None:
    if (drawn := workspace.network) is None:
        return
    name, kept = (
        f"{drawn.name or 'Design'}, cost {charts.cost_text(design.cost)}",
        kept_designs.current(),
    )
    model = replace(design.model(drawn), name=name)
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Open this design", type="primary", on_click=_open, args=(workspace, model))
        if kept.find(model):
            if st.button("Kept: go to Compare", icon=":material/check:"):
                navigation.go_to("compare")
        elif st.button("Keep for Compare"):
            try:
                kept.keep_pair(drawn, name, model)
            except RelcoreError as error:
                widgets.problem(error)
            else:
                st.rerun()
