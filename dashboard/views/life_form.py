"""The form for one life, with a small preview of its curve."""

import html
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count

import streamlit as st

from dashboard.charts.life_fit import data_used
from dashboard.editing.draft import lives
from dashboard.editing.draft.lives import FIT, FORMS
from dashboard.editing.parts.part_fields import label_of
from dashboard.state import life_data
from dashboard.views import navigation
from relcore import Field, Life, ModelError

_HOURS = ("", "h", "hr", "hrs", "hour", "hours")
_PREVIEW_POINTS = 60
_FOR_DURATION = {"λ": "μ", "Failure-free time": "Minimum time"}
_serials = count()


@dataclass
class _FormState:
    """The life that the fields show. As in `synced`, a new life gets new widgets, by `serial`."""

    life: Life
    form: str
    subject: object
    expected_lives: tuple[Life, ...] = ()
    """The lives last passed in and last returned. Any other means that the caller changed it."""
    problem: str = ""
    has_error_factor: bool = False
    serial: int = field(default_factory=_serials.__next__)


def life_form(
    life: Life,
    *,
    key: str,
    time_unit: str = "",
    on_change: Callable[[Life], None] | None = None,
    subject: object = None,
    duration: Field | None = None,
    of_part: bool = False,
) -> Life:
    """Show `life` for editing, and return the last valid life entered.

    A new `subject`, such as another selection, clears a mistake left in the fields. The form for
    a `duration`, such as the repair, has only the families that take time, and no preview. With
    `of_part`, the form also has the uncertainty of the life: its fitted data or its error factor.
    """
    in_hours = time_unit.strip().lower() in _HOURS
    state = _synchronised(life, key, (subject, in_hours), in_hours)
    form, prefix = state.form, f"{key}-{state.serial}"
    reword = partial(_reworded, duration)

    def accept(read: Callable[[], Life]) -> None:
        try:
            state.life, state.problem = read(), ""
        except ModelError as error:
            state.problem = str(error)
            return
        if on_change:
            state.expected_lives = ()
            on_change(state.life)

    def change_form() -> None:
        chosen = st.session_state[f"{prefix}-form"]
        accept(lambda: lives.restate(state.life, chosen))
        state.form, state.serial = form if state.problem else chosen, next(_serials)

    def change_value() -> None:
        texts = {name: st.session_state[f"{prefix}-{name}"] for name in FORMS[form][1].names}
        accept(lambda: state.life.revised(lives.from_texts(form, texts, time_unit, reword)))

    def change_error_factor() -> None:
        text = st.session_state[f"{prefix}-error-factor"].strip()

        def read() -> Life:
            factor = lives.parse_number(text, "Error factor") if text else 1
            return replace(state.life, error_factor=None if factor == 1 else factor)

        accept(read)

    choices = [name for name in FORMS if name != FIT or (in_hours and not duration)]
    choices = [name for name in choices if FORMS[name][0].timed or not duration]
    st.selectbox(
        f"{duration.label} time" if duration else "Distribution",
        choices,
        choices.index(form),
        reword,
        key=f"{prefix}-form",
        on_change=change_form,
    )
    _fields(state, prefix, time_unit, change_value, reword)
    if state.problem or not duration:
        st.html(_problem(state.problem) if state.problem else _preview(state.life, time_unit))
    if of_part:
        _uncertainty(state, prefix, time_unit, change_error_factor)
    return state.life


def _uncertainty(
    state: _FormState, prefix: str, time_unit: str, on_change: Callable[[], None]
) -> None:
    """The data that a life was fitted to, or else its error factor once that is asked for."""

    def ask() -> None:
        state.has_error_factor = True

    data, factor = state.life.data, state.life.error_factor
    state.has_error_factor = state.has_error_factor or factor is not None
    if data:
        st.caption(
            f"Fitted to {data_used(data)}.",
            help="The model keeps the data until you change the distribution or a value.",
        )
    elif state.has_error_factor:
        st.text_input(
            "Error factor",
            lives.number_text(factor) if factor else "",
            key=f"{prefix}-error-factor",
            on_change=on_change,
            help="For a value from a handbook. With 3, the true value is within a factor of 3 "
            "of this one, with a probability of 90%.",
            placeholder="None: taken as certain",
            autocomplete="off",
        )
    with st.container(horizontal=True):
        label = "See the fit" if data else "Fit from data"
        if st.button(label, f"{prefix}-fit", type="tertiary", icon=":material/scatter_plot:"):
            if data:
                life_data.take_data(state.life, time_unit)
            navigation.go_to("life_data")
        if not (data or state.has_error_factor):
            st.button(
                "Error factor",
                f"{prefix}-ask",
                on_click=ask,
                type="tertiary",
                icon=":material/add:",
            )


def _reworded(duration: Field | None, text: str) -> str:
    """A label of a life, or the same label for a duration such as a repair time."""
    replacements = {"MTBF": label_of(duration), **_FOR_DURATION} if duration else {}
    for of_life, of_duration in replacements.items():
        text = text.replace(of_life, of_duration)
    return text


def _synchronised(life: Life, key: str, subject: object, in_hours: bool) -> _FormState:
    state: _FormState | None = st.session_state.get(f"{key}-shown")
    if state is None or state.subject != subject or life not in (state.life, *state.expected_lives):
        keeps_fit = in_hours and state is not None and state.form == FIT
        form = FIT if keeps_fit and life.form.names == FORMS[FIT][1].names else life.form.title
        state = _FormState(life, form, subject)
        st.session_state[f"{key}-shown"] = state
    state.expected_lives = life, state.life
    return state


def _fields(
    state: _FormState,
    prefix: str,
    time_unit: str,
    on_change: Callable[[], None],
    reword: Callable[[str], str],
) -> None:
    # Text boxes, because a number box would round 1e-18 to its format.
    unit = time_unit if time_unit.isalpha() else ""
    units = {"time": f" ({unit})", "rate": f" (per {unit})"} if unit else {}
    row = st.container(horizontal=True, gap="xsmall")
    for parameter, text in lives.field_texts(state.life, state.form).items():
        (row if parameter.default is None else st).text_input(
            reword(parameter.label) + units.get(parameter.quantity, ""),
            text,
            key=f"{prefix}-{parameter.name}",
            on_change=on_change,
            help=parameter.help or None,
            placeholder=None if parameter.default is None else lives.number_text(parameter.default),
            autocomplete="off",
        )


def _problem(message: str) -> str:
    style = "font-size:0.85rem;border-left:3px solid #d55e00;padding-left:0.5rem"
    return f'<div role="alert" style="{style}">{html.escape(message)}</div>'


def _preview(life: Life, time_unit: str) -> str:
    """R(t) as a clipped box: `st.html` strips SVG, and a chart would slow every edit."""
    end = float(life.time_at_reliability(0.01))
    if not life.timed or not 0 < end < float("inf"):
        end, axis = 1.0, "" if life.timed else "the same at every time"
    else:
        axis = f"to {lives.number_text(float(f'{end:.3g}'))} {time_unit}"
    fractions = [step / _PREVIEW_POINTS for step in range(_PREVIEW_POINTS + 1)]
    failed = life.probabilities([fraction * end for fraction in fractions])[1]
    corners = [(0, 1), *zip(fractions, failed, strict=True), (1, 1)]
    outline = ",".join(f"{x:.1%} {y:.1%}" for x, y in corners)
    return (
        '<div role="img" aria-label="Reliability of this life against time" '
        'style="height:44px;border:solid #8888;border-width:0 0 1px 1px">'
        f'<div style="height:100%;background:#3d8fc699;clip-path:polygon({outline})">'
        '</div></div><div style="display:flex;justify-content:space-between;font-size:0.75rem;'
        f'opacity:0.7"><span>R(t)</span><span>{html.escape(axis)}</span></div>'
    )
