"""Input widgets that follow the model's values, or keep their value from page to page.

Every number on the pages is typed into `Form.number`, which reads it as a file's cell is read.
"""

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import streamlit as st

from dashboard.editing.draft.history import RefusedValue
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.formatting import digits, escaping
from dashboard.state import inputs
from dashboard.state.inputs import InputState
from relcore import ModelError, Quantity, RelcoreError, format_list

Option = TypeVar("Option", bound=str | int)
Change = Callable[[Any], object]


def synced(name: str, value: object, change: Change) -> dict[str, Any]:
    """Arguments for a widget that shows `value` and calls `change` with what the user enters.

    If `value` is changed elsewhere, the widget is replaced by one with a new key. If the old widget
    were updated instead, a rerun already in progress would report the old value as a new entry.
    """
    state = inputs.find(name) or InputState(name, None, value, value, change)
    if value not in (state.value, state.held) or state.key not in st.session_state:
        _show_again(state, value)
    state.value, state.change = value, change
    inputs.register(state, is_typed=False)
    return {"value": value, "key": state.key, "on_change": inputs.apply_entered}


def _show_again(state: InputState, shown: object) -> None:
    if state.held != shown:
        state.replace_widget(shown)


def synced_choice(
    name: str, options: Sequence[Any], value: object, change: Change
) -> dict[str, Any]:
    """`synced`, for a select box."""
    arguments = synced(name, value, change)
    index = options.index(arguments.pop("value"))
    return {"options": options, "index": index, **arguments}


def reset_input(name: str) -> None:
    """Discard the user's entry, so that the next run shows the value again."""
    if state := inputs.find(name):
        state.replace_widget(state.value)


def _session_refusals() -> dict[str, RefusedValue]:
    return st.session_state.setdefault("refused-values", {})


@dataclass(frozen=True)
class Form:
    """Fields about one `subject`, such as a selection. Another subject gets new widgets.

    Each field's `change` may raise a RelcoreError. The error is then shown under the field, and
    refused text stays in it for as long as it is in `refused`. Labels are plain text.

    A field keeps its widget, and so the cursor, while what it holds means its value. Its `name`
    must therefore not depend on anything that the form edits, and nor may its place on the page.
    """

    subject: object = None
    refused: dict[str, RefusedValue] = field(default_factory=_session_refusals)
    in_panel: bool = False
    """The panel's script shows the errors there, because each container would slow every edit."""

    def about(self, detail: object) -> "Form":
        """The form for one part of the subject, such as one of its spares."""
        return replace(self, subject=(self.subject, detail))

    def text(
        self,
        label: str,
        name: str,
        value: Any,
        change: Change,
        *,
        read: Callable[[str], Any] = str.strip,
        shown: str | None = None,
        reshapes: bool = False,
        widget: Callable[..., object] | None = None,
        width: Any = "stretch",
        **options: Any,
    ) -> None:
        """A text field. `read` converts its text to a value, and `shown` is the text of `value`.

        A field that `reshapes` the form can add or replace other fields. The panel's script waits
        for those before it passes on the next keys.
        """
        name += "-reshapes" * reshapes
        shown = value if shown is None else shown

        def means_value(text: str) -> bool:
            try:
                return text == shown or read(text) == value
            except RelcoreError:
                return False

        def entered(text: str) -> None:
            # A text may be rounded, so the value that it was written for is never read from it.
            change(value if text == shown else read(text))

        state = self._state(label, name, value, shown, entered)
        if name not in self.refused and not means_value(state.held):
            state.replace_widget(shown)
        state.is_refused = lambda: name in self.refused
        inputs.register(state, is_typed=True)
        # In a container of its own, an error moves no later field, which may be in use by then.
        options["width"] = width
        with nullcontext() if self.in_panel else st.container(gap=None, width=width):
            (widget or _one_line)(
                escaping.markdown(label), value=state.held, **_wiring(state), **options
            )
            self._show_problem(name)

    def number(
        self,
        label: str,
        name: str,
        value: float | None,
        change: Change,
        number_format: NumberFormat,
        **options: Any,
    ) -> None:
        """A field for a number, which may be typed with separators or a unit."""
        shown = number_format.text(value)
        self.text(label, name, value, change, read=number_format.read, shown=shown, **options)

    def choice(
        self,
        label: str,
        name: str,
        titles: Mapping[Any, str],
        value: object,
        change: Change,
        **options: Any,
    ) -> None:
        """A select box. It shows nothing if `value` is not among the `titles`."""
        index = list(titles).index(value) if value in titles else None
        state = self._chosen(label, name, None if index is None else value, change)
        st.selectbox(label, list(titles), index, titles.__getitem__, **_wiring(state), **options)
        self._show_problem(name)

    def flag(
        self,
        label: str,
        name: str,
        value: bool,
        change: Change,
        *,
        widget: Callable[..., object] | None = None,
        **options: Any,
    ) -> None:
        state = self._chosen(label, name, value, change)
        (widget or st.checkbox)(label, value, **_wiring(state), **options)
        self._show_problem(name)

    def button(self, label: str, name: str, action: Callable[[], object], **options: Any) -> None:
        """A button whose action follows whatever was typed before the click."""

        def clicked() -> None:
            inputs.apply_entered()
            try:
                action()
            except RelcoreError as error:
                st.session_state[f"{name}-problem"] = error.note.text

        st.button(label, name, on_click=clicked, **options)
        if problem := st.session_state.pop(f"{name}-problem", ""):
            _show_under_field(problem)

    def check_not_refused(self, names: Iterable[str]) -> None:
        """Raise if one of these fields shows other text than that of the value behind it."""
        if labels := [self.refused[name].label for name in names if name in self.refused]:
            raise ModelError(f"Nothing was applied. Correct {format_list(labels)} first.")

    def _chosen(self, label: str, name: str, value: object, change: Change) -> InputState:
        state = self._state(label, name, value, value, change)
        _show_again(state, value)
        inputs.register(state, is_typed=False)
        return state

    def _state(
        self, label: str, name: str, value: object, shown: object, change: Change
    ) -> InputState:
        state = inputs.find(name) or InputState(name, self.subject, value, shown, change)
        if state.subject != self.subject:
            state.replace_widget(shown)
            state.was_entered = False
        # A refusal lasts until its field stands for another subject, or for another value.
        if (state.subject, state.value) != (self.subject, value) and not state.was_entered:
            self.refused.pop(name, None)
        state.was_entered = False
        state.subject, state.value = self.subject, value
        state.change = lambda entry: self._attempt(label, name, entry, change)
        return state

    def _attempt(self, label: str, name: str, entry: object, change: Change) -> None:
        try:
            change(entry)
        except RelcoreError as error:
            self.refused[name] = RefusedValue(label, entry, error.note.text)
        else:
            self.refused.pop(name, None)
            # A choice that was refused has gone back to its value, so it has nothing to correct.
            for other in list(self.refused):
                if (state := inputs.find(other)) and not state.is_refused():
                    del self.refused[other]

    def _show_problem(self, name: str) -> None:
        if (refusal := self.refused.get(name)) and not self.in_panel:
            _show_under_field(refusal.sentence)


def _show_under_field(problem: str) -> None:
    st.html(f'<div class="field-problem" role="alert">{html.escape(problem)}</div>')


def _one_line(label: str, **options: Any) -> None:
    st.text_input(label, autocomplete="off", **options)


def _wiring(state: InputState) -> dict[str, Any]:
    return {"key": state.key, "on_change": inputs.apply_entered}


def number_field(
    label: str, key: str, default: float | None, number_format: NumberFormat, **options: Any
) -> Any:
    """A number that is no part of a model. It keeps its value when the tab or the page changes.

    The last valid number is returned, and kept in the session state under `key`. If the field may
    be empty, `default` is its placeholder and stands for it. Otherwise it is its first value.
    """
    state, is_optional = st.session_state, number_format.is_optional
    value = state.setdefault(key, None if is_optional else default)
    if is_optional and default is not None:
        options["placeholder"] = number_format.text(default)
    Form().number(label, key, value, lambda new: state.update({key: new}), number_format, **options)
    return default if value is None else value


def check_not_refused(keys: Sequence[str]) -> None:
    """For a button that acts on these `number_field`s: raise if one shows a refused value."""
    inputs.apply_entered()
    Form().check_not_refused(keys)


def whole_field(
    label: str, key: str, default: int, least: int, most: int | None = None, **options: Any
) -> int:
    """`number_field` for a whole number, such as the trials or a seed."""
    number_format = NumberFormat("count", least=least, most=most)
    return number_field(label, key, default, number_format, **options)


def optional_number(
    label: str,
    key: str,
    default: float | None,
    quantity: Quantity = "",
    time_unit: str = "",
    **options: Any,
) -> Any:
    """`number_field` for a number that is not negative, in a field that may stay empty."""
    number_format = NumberFormat(quantity, time_unit, least=0, is_optional=True)
    return number_field(label, key, default, number_format, **options)


def choice(label: str, options: Mapping[Option, str] | Sequence[Option], *, key: str) -> Option:
    """A row of buttons, one of which is always chosen. A mapping's values are the labels."""
    labels = options if isinstance(options, Mapping) else {each: str(each) for each in options}
    first = next(iter(labels))
    chosen = st.segmented_control(
        label,
        list(labels),
        # Streamlit warns of a default beside a value that the page has set.
        default=None if st.session_state.get(key) in labels else first,
        required=True,
        format_func=labels.__getitem__,
        label_visibility="collapsed",
        **persistent(key),
    )
    return chosen if chosen is not None and chosen in labels else first


def confidence_choice(levels: Sequence[float], **options: Any) -> float:
    return st.selectbox("Confidence", levels, levels.index(0.95), digits.percent, **options)


def persistent(key: str, **options: Any) -> dict[str, Any]:
    """Arguments for a widget that keeps its value when the tab or the page changes."""
    return {"key": key, "persist_state": "session", **options}
