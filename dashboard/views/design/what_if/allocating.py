"""Redundancy allocation: the best design for each cost, and one of them to open or keep."""

import math
from bisect import bisect_right
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import relcore
from dashboard import widgets
from dashboard.canvas import Shading
from dashboard.charts.design import allocation as charts
from dashboard.computing.availability import horizon
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.formatting import digits, escaping
from dashboard.formatting.html_tables import scrolling_table
from dashboard.sections import cost
from dashboard.sections.section import AnalysisRequest, Context
from dashboard.state import kept_designs
from dashboard.state.view import scoped_key
from dashboard.state.workspace import Workspace
from dashboard.views import navigation
from dashboard.views.design.what_if import last_change
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure, table_downloads
from dashboard.widgets.inputs import choice, number_field, optional_number, whole_field
from relcore import AllocatedDesign, Allocation, Network, RelcoreError

_HEIGHT, _TABLE_HEIGHT = 262, 150
_MOST_COPIES = 20
# With no budget, the design that is shown first costs this many times the cheapest one.
_FIRST_SHOWN = 1.5
_PICK = "allocation-pick"
_ALLOCATED = last_change.Change("redundancy", "allocated")
_NO_COSTS = (
    "Give parts a cost, and this finds the best numbers of copies for every budget. Select a part "
    "and open Cost beside the drawing, or add the column Cost under Components. The sample Data "
    "centre power has costs."
)


def show(workspace: Workspace, context: Context, bar: DeltaGenerator) -> Shading | None:
    network, request = context.network, context.request
    if all(part.cost is None for part in network.detailed_parts.values()):
        widgets.hint(_NO_COSTS)
        return None
    with bar:
        last_change.show(workspace)
    left, right = st.columns([1, 5], gap="small")
    with left.container(gap="xsmall"):
        options = _choose_options(request, scoped_key("allocation"))
    with right:
        allocation = jobs.run(
            "allocation", relcore.allocate, network, label="Allocating", **options
        )
        if allocation is None:
            return None
        question = (workspace.model_number, options)
        design, name = _shown(allocation, question), f"{network.name} front"
        middle, side = st.columns([3, 2], gap="medium")
    with middle:
        show_figure(
            charts.front_chart(network, allocation, design),
            key="front",
            name=name,
            data=charts.front_figures(allocation),
            height=_HEIGHT,
            on_pick=lambda price: st.session_state.update({_PICK: (question, price)}),
        )
    with side.container(gap="xsmall", key="allocated"):
        _describe(workspace, network, allocation, design)
    with bar:
        table_downloads(charts.front_table(allocation), key="front", name=name)
    # These notes concern the design that `allocate` chose, so they are hidden for any other design.
    is_chosen = design.cost == allocation.cost
    notes = (
        n
        for n in allocation.notes
        if is_chosen or n.code not in ("not-proved", "max-copies-reached")
    )
    widgets.notes((*request.notes, *context.new_notes(notes)))
    return Shading("Copies in this design", design.copies)


def _choose_options(request: AnalysisRequest, key: str) -> dict[str, Any]:
    """The arguments of `allocate`."""
    by_cost, goals = request.measure is cost.MEASURE, {"budget": "Budget", "target": "Target"}
    goal = "budget" if by_cost else choice("Goal", goals, key=f"{key}-goal")
    main = request.measure.definition.main
    label = "Maximum cost" if goal == "budget" else f"Required {digits.in_sentence(main.label)}"
    is_probability = goal == "target" and main.quantity == "probability"
    number = number_field(
        label,
        f"{key}-{goal}",
        None,
        NumberFormat(
            "cost" if goal == "budget" else "probability" if is_probability else "",
            is_optional=True,
        ),
        placeholder="Any" if goal == "budget" else "For example, 0.999",
        help="The cost includes every copy of each part, also the first one."
        if goal == "budget"
        else None,
    )
    copies = whole_field("Maximum copies", f"{key}-copies", 4, 1, _MOST_COPIES)
    options: dict[str, Any] = {"max_copies": copies, **request.measure_options}
    if by_cost:
        network, unit = request.network, request.network.time_unit
        options["time"] = optional_number(
            NumberFormat("time", unit).with_unit("Time in service"),
            f"{key}-time",
            network.mission_time or horizon(network),
            "time",
            unit,
            help="The running cost of this time is added to the purchase cost. Try 10 years.",
        )
        return options | {"budget": number}
    return options | ({"budget": math.inf} if number is None else {goal: number})


def _shown(allocation: Allocation, question: object) -> AllocatedDesign:
    """The design that the user picked on this front, or else the one that `allocate` chose."""
    picked_for, price = st.session_state.get(_PICK, (None, 0))
    if picked_for != question:
        price = (
            _FIRST_SHOWN * allocation.front[0].cost
            if allocation.budget == math.inf
            else allocation.cost
        )
    return allocation.front[
        max(bisect_right(allocation.front, price, key=lambda each: each.cost) - 1, 0)
    ]


def _describe(
    workspace: Workspace, network: Network, allocation: Allocation, design: AllocatedDesign
) -> None:
    main = relcore.Measure.of(allocation).main
    if allocation.life_cycle_cost:
        main = charts.judged_figure(allocation)
    value = digits.estimate(main.value(design), main.complement(design))
    name = charts.figure_name(main, network, allocation)
    st.markdown(f"**Cost {charts.cost_text(design.cost)}** · {escaping.markdown(name)} **{value}**")
    st.caption(f"{charts.verdict(allocation, design)} Click the chart for another design.")
    if (changes := charts.changes_table(allocation, design))["Part"]:
        st.html(scrolling_table(changes, _TABLE_HEIGHT))
        _offer(workspace, design)
    else:
        st.caption("This is the model as it is drawn.")


def _offer(workspace: Workspace, design: AllocatedDesign) -> None:
    if (drawn := workspace.network) is None:
        return
    model, kept = design.model(drawn), kept_designs.current()
    with st.container(horizontal=True, gap="xsmall"):
        st.button(
            "Open this design",
            type="primary",
            on_click=last_change.apply,
            args=(workspace, _ALLOCATED, design.model),
        )
        if kept.find(model):
            if st.button("Kept: go to Compare", icon=":material/check:"):
                navigation.go_to("compare")
        elif st.button("Keep for Compare"):
            try:
                kept.keep_pair(drawn, last_change.design_name([_ALLOCATED]), model)
            except RelcoreError as error:
                widgets.problem(error)
            else:
                st.rerun()
