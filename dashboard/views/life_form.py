"""The form for one life, with a small preview of its curve."""

import html
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

import relcore
from dashboard.charts.life_fit import data_used
from dashboard.editing.draft import lives
from dashboard.editing.draft.lives import BY_MEAN, FIT, FORMS
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.editing.parts.part_fields import exponential_times, label_of
from dashboard.formatting import digits
from dashboard.state import life_data
from dashboard.views import navigation
from dashboard.widgets.inputs import Form
from relcore import AT_ONCE, Field, Life, ModelError, Parameter, format_list

_HOURS = ("", "h", "hr", "hrs", "hour", "hours")
_PREVIEW_POINTS = 60
_FOR_DURATION = {"λ": "μ", "Failure-free time": "Minimum time"}


@dataclass
class LifeFields:
    """What the fields of a life's form hold. Each entry changes one value and leaves the others."""

    key: str
    form: Form
    given: Life | None
    """The life that the caller last passed."""
    life: Life | None
    """The last valid life. Fields that are not all filled in leave it as it is."""
    title: str
    values: dict[str, float] = field(default_factory=dict)
    has_error_factor: bool = False
    on_change: Callable[[Any], None] | None = None
    duration: Field | None = None

    def entered_life(self) -> Life:
        """The life that the fields show, or ModelError if one is empty or has a refused value."""
        names = (*FORMS[self.title][1].names, "error-factor")
        self.form.check_not_refused(f"{self.key}-{name}" for name in sorted(names))
        if self.life is None or self.missing:
            raise ModelError(f"Nothing was applied. Fill in {format_list(self.missing)} first.")
        return self.life

    @property
    def missing(self) -> list[str]:
        """The labels of the required fields that are empty."""
        parameters = FORMS[self.title][1].parameters
        empty = (p for p in parameters if p.default is None and p.name not in self.values)
        return [self.reworded(parameter.label) for parameter in empty]

    def reworded(self, text: str) -> str:
        """A label of a life, or the same label for a duration such as a repair time."""
        if self.duration is None:
            return text
        mean = label_of(self.duration)
        mean = f"Mean {mean.lower()}" if mean == self.duration.label else mean
        for of_life, of_duration in {"MTBF": mean, **_FOR_DURATION}.items():
            text = text.replace(of_life, of_duration)
        return text

    def choose(self, title: str) -> None:
        """Restate the life in another form. With nothing to start from, the fields are empty."""
        is_other_family = not isinstance(self.life, FORMS[title][0])
        # A life that is applied later, to several parts, must have no value that nobody typed.
        if self.life in (None, AT_ONCE) or (is_other_family and not self.on_change):
            self.title, self.values = title, {}
        elif self.life:
            self._accept(restated := lives.restate(self.life, title))
            self.title, self.values = title, lives.field_values(restated, title)

    def set_value(self, title: str, parameter: Parameter, number: float | None) -> None:
        """Change one parameter. `title` is the form in which it was typed."""
        if title != self.title:
            raise ModelError("The distribution was changed first.")
        values = {name: value for name, value in self.values.items() if name != parameter.name}
        if self.duration and title == BY_MEAN:
            self._accept(self._revised(exponential_times(self.duration, number)))
            self.values = {} if number is None else {parameter.name: number}
            return
        if number is not None:
            label = self.reworded(parameter.label)
            values[parameter.name] = lives.checked_parameter(parameter, number, label)
        elif parameter.default is None and not self.missing:
            raise ModelError("type a number.")
        if values.keys() >= FORMS[title][1].required:
            self._accept(self._revised(lives.from_values(title, values)))
        self.values = values

    def set_error_factor(self, factor: float | None) -> None:
        if self.life:
            self._accept(replace(self.life, error_factor=None if factor == 1 else factor))

    def _revised(self, life: Life | None) -> Life | None:
        return self.life.revised(life) if self.life and life else life

    def _accept(self, life: Life | None) -> None:
        if self.on_change:
            self.on_change(life)
        self.life = life


def life_form(
    life: Life | None,
    *,
    key: str,
    time_unit: str = "",
    on_change: Callable[[Any], None] | None = None,
    form: Form | None = None,
    duration: Field | None = None,
    of_part: bool = False,
    placeholder: str | None = None,
) -> LifeFields:
    """Show `life` for editing. `on_change` gets each valid life, and may refuse it with an error.

    The form for a `duration`, such as the repair, has only the families that take time, and no
    preview. Its mean may be 0, or empty for no duration. With `of_part`, the form also has the
    uncertainty of the life: its fitted data or its error factor.
    """
    life = None if isinstance(life, relcore.UnknownLife) else life
    in_hours = time_unit.strip().lower() in _HOURS
    fields = _synchronised(life, key, (form or Form()).about(in_hours), in_hours, on_change)
    fields.on_change, fields.duration = on_change, duration
    titles = [title for title in FORMS if title != FIT or (in_hours and not duration)]
    fields.form.choice(
        f"{duration.label} time" if duration else "Distribution",
        f"{key}-form",
        {
            title: fields.reworded(title)
            for title in titles
            if FORMS[title][0].timed or not duration
        },
        fields.title,
        fields.choose,
    )
    _parameters(fields, time_unit, placeholder)
    if fields.missing and not (duration and fields.title == BY_MEAN):
        st.caption(f"Fill in {format_list(fields.missing)}.")
    elif fields.life and not duration:
        st.html(_preview(fields.life, time_unit))
    if of_part and fields.life and not fields.missing and fields.life != AT_ONCE:
        _uncertainty(fields, fields.life, time_unit)
    return fields


def _synchronised(
    life: Life | None, key: str, form: Form, in_hours: bool, on_change: object
) -> LifeFields:
    """The form's fields, which start again if the caller has changed the life or the subject."""
    fields: LifeFields | None = st.session_state.get(f"{key}-shown")
    is_current = fields and (life == fields.life or (life == fields.given and not on_change))
    if fields and is_current and fields.form.subject == form.subject:
        fields.given = life
        return fields
    title = BY_MEAN if life is None or life == AT_ONCE else life.form.title
    if in_hours and fields and fields.title == FIT and FORMS[title][1].names == {"rate"}:
        title = FIT
    values = lives.field_values(life, title) if life else {}
    fields = st.session_state[f"{key}-shown"] = LifeFields(key, form, life, life, title, values)
    return fields


def _parameters(fields: LifeFields, time_unit: str, placeholder: str | None) -> None:
    form, parameters = fields.form.about(fields.title), FORMS[fields.title][1].parameters
    for name in lives.PARAMETERS.keys() - FORMS[fields.title][1].names:
        form.refused.pop(f"{fields.key}-{name}", None)

    def show(parameter: Parameter) -> None:
        kind = _InFit if fields.title == FIT else NumberFormat
        number_format = kind(parameter.quantity, time_unit, is_optional=True)
        label = fields.reworded(parameter.label)
        form.number(
            number_format.with_unit(label) if time_unit.isalpha() else label,
            f"{fields.key}-{parameter.name}",
            fields.values.get(parameter.name),
            partial(fields.set_value, fields.title, parameter),
            number_format,
            help=parameter.help or None,
            placeholder=number_format.text(parameter.default) or placeholder,
        )

    required = [parameter for parameter in parameters if parameter.default is None]
    with st.container(horizontal=True, gap="xsmall") if len(required) > 1 else nullcontext():
        for parameter in required:
            show(parameter)
    for parameter in (p for p in parameters if p.default is not None):
        show(parameter)


class _InFit(NumberFormat):
    """A bare number is in FIT. A rate that names its unit is converted."""

    def read(self, text: str) -> float | None:
        with suppress(ModelError):
            if not text.strip()[-1:].isdigit():
                return lives.in_fit(relcore.parse_number(text, "rate"))
        return super().read(text)


def _uncertainty(fields: LifeFields, life: Life, time_unit: str) -> None:
    """The data that a life was fitted to, or else its error factor once that is asked for."""

    def ask() -> None:
        fields.has_error_factor = True

    data, key = life.data, fields.key
    fields.has_error_factor = fields.has_error_factor or life.error_factor is not None
    if data:
        st.caption(
            f"Fitted to {data_used(data)}.",
            help="The model keeps the data until you change the distribution or a value.",
        )
    elif fields.has_error_factor:
        fields.form.number(
            "Error factor",
            f"{key}-error-factor",
            life.error_factor,
            fields.set_error_factor,
            NumberFormat(is_optional=True),
            help="For a value from a handbook. With 3, the true value is within a factor of 3 "
            "of this one, with a probability of 90%.",
            placeholder="None: taken as certain",
        )
    with st.container(horizontal=True):
        label = "See the fit" if data else "Fit from data"
        if st.button(label, f"{key}-fit", type="tertiary", icon=":material/scatter_plot:"):
            if data:
                life_data.take_data(life, time_unit)
            navigation.go_to("life_data")
        if not (data or fields.has_error_factor):
            st.button(
                "Error factor", f"{key}-ask", on_click=ask, type="tertiary", icon=":material/add:"
            )


def _preview(life: Life, time_unit: str) -> str:
    """R(t) as a clipped box: `st.html` strips SVG, and a chart would slow every edit."""
    end = float(life.time_at_reliability(0.01))
    if not life.timed or not 0 < end < float("inf"):
        end, axis = 1.0, "" if life.timed else "the same at every time"
    else:
        axis = f"to {digits.time(end, time_unit, 3)}"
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
