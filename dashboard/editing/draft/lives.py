"""Lives as people type and read them. Only a label rounds a number."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import relcore
from relcore import DISTRIBUTIONS, Life, LifeForm, ModelError, Parameter

FIT = "Exponential, FIT"
_FIT_EXPONENT = 9
_MOST_TYPED_DIGITS = 9
_FIRST_SCALE = 10_000.0
_IN_FIT = Parameter("rate", "FIT", help="Failures in 10⁹ hours.")
_EXPONENTIAL = DISTRIBUTIONS["exponential"]

UNKNOWN = relcore.UnknownLife().to_dict()
"""The entry of a life that has not been given. It is in none of the `FORMS`."""
FORMS = {
    form.title: (family, form)
    for family in DISTRIBUTIONS.values()
    for form in (*family.forms, *[LifeForm(FIT, (_IN_FIT,))] * (family is _EXPONENTIAL))
}
"""Every way to state a life, by its title in the menu."""
PARAMETERS = {
    name: parameter
    for family in reversed(list(DISTRIBUTIONS.values()))
    for name, parameter in family.parameters().items()
}
"""The parameters by name. Where families share a name, the first family's is used."""


def number_text(value: float) -> str:
    """The shortest text that reads back as `value`."""
    return re.sub(r"e\+?(-?)0*", r"e\1", repr(float(value)).removesuffix(".0"))


def parse_number(
    text: str, label: str, quantity: relcore.Quantity = "", time_unit: str = ""
) -> float:
    """The number in the field called `label`."""
    try:
        return relcore.parse_number(text, quantity, time_unit)
    except ModelError as error:
        raise error.at(label) from None


def label_text(value: float) -> str:
    """`number_text` for a label. A number that is too long to have been typed is rounded."""
    is_short = len(Decimal(repr(float(value))).normalize().as_tuple().digits) <= _MOST_TYPED_DIGITS
    return number_text(value) if is_short else relcore.format_probability(value).replace(",", "")


def describe(
    life: Mapping[str, Any], *, family: bool = True, text: Callable[[float], str] = number_text
) -> str:
    """A life from a model file in a few characters, such as "Weibull β=2 η=9000"."""
    if life == UNKNOWN:
        return "No probability"
    known = DISTRIBUTIONS[life["dist"]].parameters()
    values = [f"{known[k].symbol or k}={text(v)}" for k, v in life.items() if k in known]
    return " ".join([life["dist"].capitalize(), *values] if family else values)


def field_texts(life: Life, title: str) -> dict[Parameter, str]:
    """What the fields of a form show for a life that is stated in that form."""
    values = life.to_dict()
    if title == FIT:
        values["rate"] = float(Decimal(repr(values["rate"])).scaleb(_FIT_EXPONENT))
    fields = FORMS[title][1].parameters
    return {p: number_text(values[p.name]) if p.name in values else "" for p in fields}


def checked_parameter(parameter: Parameter, value: float, label: str = "") -> float:
    """`value`, or a ModelError that names the parameter by its label on the page."""
    return replace(parameter, name=label or parameter.label).checked(value)


def from_texts(
    title: str, texts: Mapping[str, str], time_unit: str = "", reword: Callable[[str], str] = str
) -> Life:
    """The life that was typed into the fields of a form, which are by parameter name.

    `reword` gives a parameter's label as the form shows it.
    """
    family, form = FORMS[title]
    values = {}
    for parameter in form.parameters:
        text, label = texts[parameter.name], reword(parameter.label)
        if parameter.default is None or text.strip():
            number = parse_number(text, label, parameter.quantity, time_unit)
            values[parameter.name] = checked_parameter(parameter, number, label)
    if title == FIT:
        values = {"rate": float(Decimal(repr(values["rate"])).scaleb(-_FIT_EXPONENT))}
    return Life.from_dict({"dist": family.dist, **values})


def restate(life: Life, title: str) -> Life:
    """The same life in another form of its family, or one of similar length in another family."""
    if isinstance(life, relcore.UnknownLife):
        raise ModelError("it has no values yet to start from.")
    family, form = FORMS[title]
    form = family.forms[0] if title == FIT else form
    if isinstance(life, family):
        return life.in_form(form)
    scale = float(life.time_at_reliability(1 / math.e)) if life.timed else _FIRST_SCALE
    start = family(*family.example).scaled(float(f"{scale:.3g}")).in_form(form).to_dict()
    rounded = {name: float(f"{start[name]:.4g}") for name in form.required}
    return life.revised(Life.from_dict({"dist": family.dist, **rounded}))
