"""The tabs under the drawing, which `sections.catalog` lists. Only the open one is computed."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from dashboard import widgets
from dashboard.canvas import Overlay
from dashboard.computing.settings import Settings
from dashboard.editing.diagram import edits
from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import NO_PARTS
from dashboard.editing.draft.tree_drafts import is_tree
from dashboard.sections import catalog, cut_sets, gains, importance, reliability
from dashboard.sections.section import Answer, Context, Section
from dashboard.state.settings import is_on
from dashboard.state.workspace import Workspace
from dashboard.views.design import blocks, components_table, life_figures, what_if
from dashboard.views.design import cut_sets as cut_sets_view
from dashboard.views.design import importance as importance_view
from dashboard.widgets import jobs
from dashboard.widgets.inputs import choice
from relcore import Event, FaultTree, Fixed, Gate, Link, Network, Note

_KEY = "design-tab"
_SWITCHES = ("overlay", "whole_band")
_NOT_COHERENT = (
    "With a NOT or XOR gate, a further failure can end the top event. So the tree has a "
    "probability at each time, but no MTTF, cut sets or figures on outages."
)
# An unfinished drawing has the tabs of the simplest model of its kind.
_SIMPLEST_NETWORK = Network(links=[Link("s", "t")], sources=["s"], sinks=["t"])
_SIMPLEST_TREE = FaultTree(top="T", gates=[Gate("T", "or", ["A"])], events=[Event("A", Fixed(0.5))])


def _open_gains() -> None:
    st.session_state[_KEY] = gains.SECTION.tab
    what_if.turn_to_duplicating()


# The views of the tabs that have controls of their own. Each returns what to show on the drawing.
_VIEWS: dict[str, Callable[[Workspace, Context], Overlay | None]] = {
    reliability.B_LIVES.tab: lambda _, context: life_figures.show(context),
    cut_sets.SECTION.tab: lambda _, context: cut_sets_view.show(context),
    importance.SECTION.tab: lambda _, context: importance_view.show(context, _open_gains),
    gains.SECTION.tab: what_if.show,
}


def show(workspace: Workspace, settings: Settings, answer: Answer | None) -> Overlay:
    """Draw the open tab, and return what to show on the drawing with it."""
    section, network = _choose_tab(workspace, settings), workspace.system
    with st.container(key="design-view"):
        if answer is not None:
            _show_prompts(workspace, answer.notes)
        if section is catalog.COMPONENTS:
            components_table.show(workspace)
            return Overlay()
        if network is None:
            st.caption("The results appear here as soon as the drawing is complete.")
            return Overlay()
        measure, switches = catalog.chosen_measure(settings, network), [*filter(is_on, _SWITCHES)]
        context = Context(network, measure, settings, answer, blocks.compute, switches=switches)
        if network.unknown_lives:
            return cut_sets_view.show(context)
        overlay = Overlay()
        if answer is None:
            _show_interim(section, context)
        elif section.needs_parts and not network.parts:
            st.caption(NO_PARTS)
        elif section.tab in _VIEWS:
            return _VIEWS[section.tab](workspace, context) or Overlay()
        else:
            overlay = blocks.show(section, context)
        if not network.is_coherent and not section.needs_parts:
            st.caption(_NOT_COHERENT)
    return overlay


def _choose_tab(workspace: Workspace, settings: Settings) -> Section:
    """A row of buttons. The browser would lay out `st.tabs` again at every message of a rerun."""
    model = workspace.system or (_SIMPLEST_TREE if is_tree(workspace.draft) else _SIMPLEST_NETWORK)
    sections = {s.tab: s for s in catalog.tabs(model, catalog.chosen_measure(settings, model))}
    first = next(iter(sections))
    if st.session_state.get(_KEY, first) not in sections:
        st.session_state[_KEY] = first
    return sections[choice("View", list(sections), key=_KEY)]


def _show_interim(section: Section, context: Context) -> None:
    """Draw the curve from each intermediate result while the main result is computed."""
    if section.shows_interim and context.network.is_timed:
        plain = replace(context, switches=[name for name in context.switches if name != "overlay"])
        jobs.follow("answer", lambda answer: blocks.show(section, replace(plain, answer=answer)))


def _show_prompts(workspace: Workspace, notes: Sequence[Note]) -> None:
    """Notes on the main result that need the user's action are shown above every tab."""
    by_code = {note.code: note for note in notes}
    # One forgotten repair time can reduce the long-run availability to 0.
    if unrepaired := by_code.get("never-repaired"):
        widgets.hint(
            "These parts have no repair, so they are permanently down in the long run: "
            f"{drafts.first_names(unrepaired.parts)}. Select them and give an MTTR in the panel, "
            "or choose Without beside the drawing."
        )
    if "sil-columns-unused" in by_code:
        _ask_about_unused_columns(workspace)


def _ask_about_unused_columns(workspace: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.hint(
            "No SIL band is given, because these columns were not used: "
            f"{drafts.first_names(workspace.draft.get('unused_columns', ()))}."
        )
        st.button(
            "These columns do not matter",
            key="columns-irrelevant",
            help="Choose this only if they have no effect on PFDavg and PFH.",
            on_click=lambda: workspace.edit(edits.set_heading, unused_columns=None),
        )
