"""The drawing of a network: editable, read-only, or as markup for a report."""

from dashboard.canvas.component import drawing_html, edit_canvas, modules_address, show_canvas
from dashboard.canvas.scene import Overlay, Shading
from dashboard.canvas.tree_scene import gate_rule
from dashboard.state.sheet import Sheet

__all__ = [
    "Overlay",
    "Shading",
    "Sheet",
    "drawing_html",
    "edit_canvas",
    "gate_rule",
    "modules_address",
    "show_canvas",
]
