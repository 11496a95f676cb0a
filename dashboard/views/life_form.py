"""The form for one life, with a small preview of its curve."""

import html
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count

import streamlit as st

from dashboard.charts.life_fit import units_used
from dashboard.editing.draft import lives
from dashboard.editing.draft.lives import FIT, FORMS
from dashboard.state import life_data
from dashboard.views import navigation
from relcore import Life, ModelError

_HOURS = ("", "h", "hr", "hrs", "hour", "hours")
_PREVIEW_POINTS = 60
_FOR_REPAIR = {"MTBF": "MTTR", "λ": "μ", "Failure-free time": "Least time"}
_serials = count()


@dataclass
class _Shown:
    """What the fields stand for. As in `synced`, they are replaced and never rewritten."""

    life: Life
    form: str
    subject: object
    echoes: tuple[Life, ...] = ()
    """What a caller that has changed nothing may pass next: the last life in, and the last out."""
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
    is_repair: bool = False,
    of_part: bool = False,
) -> Life:
    """Show `life` for editing, and return the last valid life entered.

    A new `subject`, such as another selection, clears a mistake left in the fields. The form for
    a repair has only the families that take time, and no preview. That `of_part` of a network
    also says how sure the life is.
    """
    in_hours = time_unit.strip().lower() in _HOURS
    shown = _synchronised(life, key, (subject, in_hours), in_hours)
    form, stem = shown.form, f"{key}-{shown.serial}"

    def accept(read: Callable[[], Life]) -> None:
        try:
            shown.life, shown.problem = read(), ""
        except ModelError as error:
            shown.problem = str(error)
            return
        if on_change:
            shown.echoes = ()
            on_change(shown.life)

    def change_form() -> None:
        chosen = st.session_state[f"{stem}-form"]
        accept(lambda: lives.restate(shown.life, chosen))
        shown.form, shown.serial = form if shown.problem else chosen, next(_serials)

    def change_value() -> None:
        texts = {name: st.session_state[f"{stem}-{name}"] for name in FORMS[form][1].names}
        accept(lambda: shown.life.revised(lives.from_texts(form, texts, time_unit)))

    def change_error_factor() -> None:
        text = st.session_state[f"{stem}-error-factor"].strip()

        def read() -> Life:
            factor = lives.parse_number(text, "Error factor") if text else 1
            return replace(shown.life, error_factor=None if factor == 1 else factor)

        accept(read)

    choices = [name for name in FORMS if name != FIT or (in_hours and not is_repair)]
    choices = [name for name in choices if FORMS[name][0].timed or not is_repair]
    worded = partial(_worded, is_repair)
    st.selectbox(
        "Repair time" if is_repair else "Distribution",
        choices,
        choices.index(form),
        worded,
        key=f"{stem}-form",
        on_change=change_form,
    )
    _fields(shown, stem, time_unit, change_value, worded)
    if shown.problem or not is_repair:
        st.html(_problem(shown.problem) if shown.problem else _preview(shown.life, time_unit))
    if of_part:
        _uncertainty(shown, stem, time_unit, change_error_factor)
    return shown.life


def _uncertainty(shown: _Shown, stem: str, time_unit: str, on_change: Callable[[], None]) -> None:
    """The data that a life was fitted to, or else its error factor once that is asked for."""

    def ask() -> None:
        shown.has_error_factor = True

    data, factor = shown.life.data, shown.life.error_factor
    shown.has_error_factor = shown.has_error_factor or factor is not None
    if data:
        st.caption(
            f"Fitted to {units_used(data.failed, data.suspended)}.",
            help="The model keeps the data until you change the distribution or a value.",
        )
    elif shown.has_error_factor:
        st.text_input(
            "Error factor",
            lives.number_text(factor) if factor else "",
            key=f"{stem}-error-factor",
            on_change=on_change,
            help="For a value from a handbook. With 3, the truth is within a factor of 3 either "
            "way, nine times in ten.",
            placeholder="None: taken as certain",
            autocomplete="off",
        )
    with st.container(horizontal=True):
        label = "See the fit" if data else "Fit from data"
        if st.button(label, f"{stem}-fit", type="tertiary", icon=":material/scatter_plot:"):
            if data:
                life_data.take_data(data, time_unit)
            navigation.go_to("life_data")
        if not (data or shown.has_error_factor):
            st.button(
                "Error factor", f"{stem}-ask", on_click=ask, type="tertiary", icon=":material/add:"
            )


def _worded(is_repair: bool, text: str) -> str:
    for life, repair in _FOR_REPAIR.items() if is_repair else ():
        text = text.replace(life, repair)
    return text


def _synchronised(life: Life, key: str, subject: object, in_hours: bool) -> _Shown:
    shown: _Shown | None = st.session_state.get(f"{key}-shown")
    if shown is None or shown.subject != subject or life not in (shown.life, *shown.echoes):
        keeps_fit = in_hours and shown is not None and shown.form == FIT
        form = FIT if keeps_fit and life.form.names == FORMS[FIT][1].names else life.form.title
        shown = _Shown(life, form, subject)
        st.session_state[f"{key}-shown"] = shown
    shown.echoes = life, shown.life
    return shown


def _fields(
    shown: _Shown,
    stem: str,
    time_unit: str,
    on_change: Callable[[], None],
    worded: Callable[[str], str],
) -> None:
    # Text boxes, because a number box would round 1e-18 to its format.
    unit = time_unit if time_unit.isalpha() else ""
    units = {"time": f" ({unit})", "rate": f" (per {unit})"} if unit else {}
    row = st.container(horizontal=True, gap="xsmall")
    for parameter, text in lives.field_texts(shown.life, shown.form).items():
        (row if parameter.default is None else st).text_input(
            worded(parameter.label) + units.get(parameter.quantity, ""),
            text,
            key=f"{stem}-{parameter.name}",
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
    shares = [step / _PREVIEW_POINTS for step in range(_PREVIEW_POINTS + 1)]
    failed = life.probabilities([share * end for share in shares])[1]
    corners = [(0, 1), *zip(shares, failed, strict=True), (1, 1)]
    outline = ",".join(f"{x:.1%} {y:.1%}" for x, y in corners)
    return (
        '<div role="img" aria-label="Reliability of this life against time" '
        'style="height:44px;border:solid #8888;border-width:0 0 1px 1px">'
        f'<div style="height:100%;background:#3d8fc699;clip-path:polygon({outline})">'
        '</div></div><div style="display:flex;justify-content:space-between;font-size:0.75rem;'
        f'opacity:0.7"><span>R(t)</span><span>{html.escape(axis)}</span></div>'
    )
