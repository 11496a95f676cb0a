"""Lives as people type and read them. Only a label rounds a number."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import relcore
from relcore import AT_ONCE, DISTRIBUTIONS, Life, LifeForm, ModelError, Parameter

FIT, BY_MEAN = "Exponential, FIT", "Exponential, MTBF"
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


number_text = relcore.format_value


def has_life(entry: Mapping[str, Any]) -> bool:
    """Whether an entry of a model file states how it fails: by one life, or by failure modes."""
    return "life" in entry or "modes" in entry


def parse_number(
    text: str, label: str, quantity: relcore.Quantity = "", time_unit: str = ""
) -> float:
    """The number in the field called `label`."""
    try:
        return relcore.parse_number(text, quantity, time_unit)
    except ModelError as error:
        raise error.at(label) from None


def label_text(value: float, quantity: relcore.Quantity = "", time_unit: str = "") -> str:
    """`number_text` for a label. A number that is too long to have been typed is rounded."""
    if (natural := number_text(value, quantity, time_unit)) != number_text(value):
        return natural
    is_short = len(Decimal(repr(float(value))).normalize().as_tuple().digits) <= _MOST_TYPED_DIGITS
    return number_text(value) if is_short else relcore.format_probability(value).replace(",", "")


def describe(
    life: Mapping[str, Any],
    time_unit: str = "",
    *,
    family: bool = True,
    text: Callable[..., str] = number_text,
) -> str:
    """A life from a model file in a few characters, such as "Weibull β=2 η=9000"."""
    if life == UNKNOWN:
        return "No probability"
    known = DISTRIBUTIONS[life["dist"]].parameters()
    values = [
        f"{known[name].symbol or name}={text(value, known[name].quantity, time_unit)}"
        for name, value in life.items()
        if name in known
    ]
    return " ".join([life["dist"].capitalize(), *values] if family else values)


def field_values(life: Life, title: str) -> dict[str, float]:
    """What the fields of a form show, by parameter name, for a life that is stated in that form."""
    if life == AT_ONCE and title == BY_MEAN:
        return {"mean": 0.0}
    values = {name: v for name, v in life.to_dict().items() if name in FORMS[title][1].names}
    return {"rate": in_fit(values["rate"])} if title == FIT else values


def in_fit(rate_per_hour: float) -> float:
    return float(Decimal(repr(rate_per_hour)).scaleb(_FIT_EXPONENT))


def checked_parameter(parameter: Parameter, value: float, label: str = "") -> float:
    """`value`, or a ModelError that names the parameter by its label on the page."""
    return replace(parameter, name=label or parameter.label).checked(value)


def from_values(title: str, values: Mapping[str, float]) -> Life:
    """The life that the fields of a form state. It is the inverse of `field_values`."""
    if title == FIT:
        values = {"rate": float(Decimal(repr(values["rate"])).scaleb(-_FIT_EXPONENT))}
    return Life.from_dict({"dist": FORMS[title][0].dist, **values})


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
