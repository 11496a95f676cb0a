"""The drawing of a network: editable, read-only, or as markup for a report."""

from dashboard.canvas.component import drawing_html, edit_canvas, show_canvas
from dashboard.canvas.scene import Badges, Shading

__all__ = ["Badges", "Shading", "drawing_html", "edit_canvas", "show_canvas"]
