"""The three ways to show a scene, all drawn by the modules in js/."""

import json
from collections.abc import Collection, Mapping
from pathlib import Path

import streamlit as st

import relcore
from dashboard.canvas import edit_queue
from dashboard.canvas.bundle import bundle
from dashboard.canvas.scene import Overlay, scene
from dashboard.editing import drafts
from dashboard.editing.drafts import MOST_DRAWN, Draft
from dashboard.state.workspace import Workspace
from relcore import Network

_KEY = "canvas"
_NOTICE_HEIGHT = 110

_canvas = st.components.v2.component(
    "relcore_canvas",
    js=bundle("component.js"),
    css=Path(__file__).with_name("canvas.css").read_text(encoding="utf-8"),
)


def edit_canvas(workspace: Workspace, overlay: Overlay | None, *, height: int) -> None:
    """The canvas on which the workspace's draft is drawn and changed."""

    def receive() -> None:
        edit_queue.receive(workspace, st.session_state.get(_KEY, {}).get("queue"))

    draft = workspace.draft
    if drafts.is_drawable(draft):
        shown = scene(draft, workspace.positions, overlay)
        shown["selection"], notice = workspace.selection, ""
    else:
        shown = {"nodes": [], "links": [], "selection": []}
        notice = f"{_too_large(draft)} Use the tables of the Components tab."
        height = _NOTICE_HEIGHT
    data = {
        "scene": shown,
        "height": height,
        "token": workspace.token,
        "acknowledged": workspace.acknowledged,
        "modelNumber": workspace.model_number,
        "reserved": list(draft.get("components", ())),
        "canUndo": bool(workspace.history.past),
        "canRedo": bool(workspace.history.future),
        "hint": workspace.hint,
        "problem": workspace.problem,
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
    draft = relcore.to_dict(network)
    if not drafts.is_drawable(draft):
        st.info(_too_large(draft))
        return
    if any(node.id not in positions for node in network.nodes):
        positions = {**drafts.positions(draft), **positions}
    shown = scene(draft, positions, highlight=highlight, failed=failed)
    _canvas(key=key, data={"scene": shown, "height": 360})


def drawing_html(network: Network, overlay: Overlay | None = None) -> str:
    """Markup that draws the network where it stands in a page, with nothing fetched."""
    draft = relcore.to_dict(network)
    if not drafts.is_drawable(draft):
        return f'<p class="drawing">{_too_large(draft)}</p>'
    shown = scene(draft, drafts.positions(draft), overlay)
    # With "<" escaped, no name can end the script.
    data = json.dumps(shown).replace("<", "\\u003c")
    return (
        '<figure class="drawing" style="margin:0;text-align:center;break-inside:avoid">'
        f"<script>(() => {{\n{bundle('figure.js')}\n"
        f"const {{ element }} = figure({data});\n"
        'element.style.cssText = "max-width:100%;height:auto;max-height:640px";\n'
        "document.currentScript.before(element);\n})();</script></figure>"
    )


def _too_large(draft: Draft) -> str:
    return (
        f"{len(draft['nodes']):,} nodes and {len(draft['links']):,} links are too many to draw: "
        f"the limit is {MOST_DRAWN:,} of each."
    )
