"""What a user can do on a page, found by walking the elements that AppTest gives."""

import re
from dataclasses import dataclass

from streamlit.proto.WidgetStates_pb2 import WidgetState
from streamlit.testing.v1.element_tree import Widget

# These need a file or give one. `Visit` writes every download, and browser tests upload.
NO_CHOICE = ("download_button", "file_uploader")


@dataclass(frozen=True)
class Control:
    """A widget, a row of tabs, or something that opens.

    `field` is that of the message in which a browser sends its value. `others` are the values to
    try in place of the `present` one.
    """

    kind: str
    label: str
    id: str
    field: str
    present: object
    others: tuple

    @property
    def name(self):
        """The same from run to run, and for like controls of different parts or parameters."""
        key = self.id.split("-", 2)[-1]
        return self.kind, self.label, re.split(r"[-_]", key)[0] if self.label else key

    @property
    def is_view(self):
        """Whether it chooses what is shown of a model, as a row of tabs does."""
        return self.kind in ("tabs", "button_group")

    @property
    def is_typed(self):
        return self.kind in ("text_input", "text_area", "number_input", "slider")

    def message(self, value):
        if self.field.endswith("_array_value"):
            value = {"data": value}
        return WidgetState(id=self.id, **{self.field: value})


def controls_of(app):
    """In the order of the page."""
    for node in app.main.root:
        if node.type == "tab_container":
            labels = [tab.label for tab in node.children.values()]
            shown = labels[node.proto.tab_container.default_tab_index]
            yield _one_of("tabs", "", node.proto.tab_container.id, shown, labels)
        elif node.type in ("popover", "expander"):
            is_popover = node.type == "popover"
            proto = node.proto.popover if is_popover else node.proto
            is_open = proto.open if is_popover else proto.expanded
            # One without an id is always drawn, open or not.
            if proto.id and not getattr(proto, "disabled", False):
                others = (True,) * (not is_open)
                yield Control(node.type, proto.label, proto.id, "bool_value", is_open, others)
        elif isinstance(node, Widget) and not node.disabled and node.type not in NO_CHOICE:
            yield _of_widget(node)


def _one_of(kind, label, id, present, options):
    others = tuple(option for option in options if option != present)
    return Control(kind, label, id, "string_value", present, others)


def _of_widget(widget):
    kind, heading = widget.type, (widget.type, getattr(widget, "label", ""), widget.id)
    state = widget._widget_state
    if kind == "button":
        return Control(*heading, "trigger_value", False, (True,))
    if kind in ("checkbox", "toggle"):
        return Control(*heading, "bool_value", widget.value, (not widget.value,))
    if kind in ("selectbox", "radio"):
        return _one_of(*heading, state.string_value or None, widget.options)
    if kind == "pagination":
        return Control(*heading, "int_value", widget.value, (widget.proto.num_pages,))
    if kind in ("button_group", "multiselect"):
        present = tuple(state.string_array_value.data)
        others = [(option,) for option in widget.options]
        if kind == "multiselect" or not widget._is_single_select:
            kind, others = "multiselect", [*others[-1:], ()]
        others = tuple(other for other in others if other != present)
        return Control(kind, *heading[1:], "string_array_value", present, others)
    if kind == "number_input":
        return Control(*heading, "double_value", widget.value, (_another_number(widget),))
    if kind == "slider":
        end = widget.min if widget.value == widget.max else widget.max
        return Control(*heading, "double_array_value", (widget.value,), ((end,),))
    if kind in ("text_input", "text_area"):
        return Control(*heading, "string_value", widget.value, (_another_text(widget.value),))
    raise NotImplementedError(f"Say in tests/matrix/controls.py how to change a {kind}.")


def _another_number(widget):
    if widget.value is None:
        return max(widget.min or 0, 2)
    step = min(widget.step, 1)
    is_at_most = widget.max is not None and widget.value + step > widget.max
    return widget.value - step if is_at_most else widget.value + step


def _another_text(text):
    try:
        return f"{float(text) / 2:g}"
    except (TypeError, ValueError):
        return f"{text or ''}50"
