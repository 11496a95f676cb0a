"""Three ways to show a scene: as an editor, read-only, or in a report. js/ draws them all."""

import json
from collections.abc import Collection, Mapping
from pathlib import Path

import streamlit as st

from dashboard.canvas import edit_queue, outage_marks
from dashboard.canvas.bundle import bundle
from dashboard.canvas.scene import Overlay, mistake_marks, scene
from dashboard.canvas.subsystem_figures import subsystem_figures
from dashboard.canvas.tree_scene import tree_scene
from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import MAIN, MOST_DRAWN, MOST_IN_TREE, Draft
from dashboard.editing.draft.tree_drafts import is_tree
from dashboard.state import inputs, scripts
from dashboard.state.sheet import Sheet
from relcore import Network

_KEY = "canvas"
_NOTICE_HEIGHT = 110

_FOLDER = Path(__file__).with_name("js")

# Streamlit sends this script again with each edit, so it only loads the others.
_canvas = st.components.v2.component(
    "relcore_canvas", js=Path(__file__).with_name("loader.js").read_text(encoding="utf-8")
)


def modules_address() -> str:
    """The relative URL of js/, which also holds the export menu of the charts."""
    return scripts.served(_FOLDER)


def edit_canvas(sheet: Sheet, overlay: Overlay | None, *, height: int, repairs: bool) -> None:
    """The canvas on which a sheet is edited. `repairs` says whether repairs count."""
    workspace = sheet.workspace

    def receive() -> None:
        inputs.apply_entered()
        edit_queue.receive(sheet, st.session_state.get(_KEY, {}).get("queue"))

    draft = sheet.draft
    if drafts.is_drawable(draft) and is_tree(draft):
        shown, notice = tree_scene(draft, overlay) | {"selection": sheet.selection}, ""
    elif drafts.is_drawable(draft):
        figures = subsystem_figures(draft, repairs=repairs)
        shown = scene(draft, sheet.positions, overlay, figures=figures, prefix=sheet.prefix)
        if overlay and overlay.outage:
            shown = outage_marks.marked(shown, draft, overlay.outage, sheet.prefix)
        shown["mistakes"] = mistake_marks(draft)
        shown["selection"], notice = [*sheet.selection, *sheet.selected_notes], ""
    else:
        shown = {"nodes": [], "links": [], "notes": [], "selection": []}
        notice = f"{_too_large(draft)} Use the tables of the Components tab."
        height = _NOTICE_HEIGHT
    data = {
        "address": modules_address(),
        "scene": shown,
        "trail": [workspace.draft.get("name") or "System", *sheet.trail],
        "copied": sheet.undelivered_copy,
        "height": height,
        "token": workspace.token,
        "acknowledged": workspace.acknowledged,
        "modelId": workspace.model_id,
        "modelNumber": workspace.model_number,
        "reserved": sorted(drafts.model_names(draft)),
        "undo": workspace.undo_title,
        "redo": workspace.redo_title,
        "hint": sheet.hint,
        "problem": workspace.problem,
        "outcome": workspace.outcome or sheet.side_effect,
        "notice": notice,
    }
    _canvas(key=_KEY, data=data, on_queue_change=receive)
    # A rerun that the next one interrupts can lose its callback, so the queue is read here too.
    receive()
    if workspace.acknowledged != data["acknowledged"]:
        st.rerun()


def show_canvas(
    network: Network,
    *,
    key: str,
    highlight: Collection[str] = (),
    failed: Collection[str] = (),
    positions: Mapping[str, tuple[float, float]],
) -> None:
    """A drawing that pans, zooms and downloads but cannot be changed.

    `highlight` and `failed` hold ids of nodes, links or shared parts. `positions` keeps nodes
    where another drawing has them.
    """
    draft = drafts.from_model(network)
    if not drafts.is_drawable(draft):
        st.info(_too_large(draft))
        return
    if is_tree(draft):
        shown = tree_scene(draft, highlight=highlight, failed=failed)
    else:
        if any(node.id not in positions for node in network.nodes):
            positions = {**drafts.positions(draft), **positions}
        shown = scene(draft, positions, highlight=highlight, failed=failed)
    _canvas(key=key, data={"address": modules_address(), "scene": shown, "height": 360})


def drawing_html(
    network: Network,
    overlay: Overlay | None = None,
    subsystem: str = MAIN,
    *,
    repairs: bool = False,
) -> str:
    """Markup that draws the network, or one of its subsystems, with nothing fetched.

    With `repairs`, a repaired subsystem's block shows its availability.
    """
    draft = drafts.opened(drafts.from_model(network), subsystem)
    if not drafts.is_drawable(draft):
        return f'<p class="drawing">{_too_large(draft)}</p>'
    if is_tree(draft):
        shown, figures_call = tree_scene(draft, overlay), "treePages({})"
    else:
        figures = subsystem_figures(draft, repairs=repairs)
        shown = scene(draft, drafts.positions(draft), overlay, figures=figures)
        figures_call = "[figure([{}]).element]"
    # With "<" escaped, no name can end the script.
    data = json.dumps(shown).replace("<", "\\u003c")
    return (
        '<figure class="drawing" style="margin:0;text-align:center;break-inside:avoid">'
        f"<script>(() => {{\n{bundle('figure.js')}\n"
        f"for (const element of {figures_call.format(data)}) {{\n"
        'element.style.cssText = "max-width:100%;height:auto;max-height:640px";\n'
        "document.currentScript.before(element);\n}})();</script></figure>"
    )


def _too_large(draft: Draft) -> str:
    if is_tree(draft):
        count = len(draft["nodes"])
        return f"{count:,} gates and events are too many to draw: the limit is {MOST_IN_TREE:,}."
    return (
        f"{len(draft['nodes']):,} nodes and {len(draft['links']):,} links are too many to draw: "
        f"the limit is {MOST_DRAWN:,} of each."
    )
