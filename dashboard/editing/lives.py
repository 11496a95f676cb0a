"""Lives as people type and read them. No number is rounded on the way in or out."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from relcore import Exponential, Fixed, Life, ModelError

LABELS = {
    "reliability": "Reliability",
    "unreliability": "Unreliability",
    "rate": "Rate λ",
    "mean": "Mean",
    "MTBF": "MTBF",
    "FIT": "FIT",
    "shape": "Shape β",
    "scale": "Scale η",
    "location": "Failure-free time γ",
    "K": "K",
    "M": "M",
    "sd": "Std. deviation",
    "mu": "μ of ln t",
    "sigma": "σ of ln t",
}
_SYMBOLS = {"reliability": "R", "unreliability": "Q", "rate": "λ", "mu": "μ", "sigma": "σ"}
_WEIBULL_SYMBOLS = {"shape": "β", "scale": "η", "location": "γ"}
_FIT_EXPONENT = 9
_FIRST_SCALE = 10_000.0
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class Form:
    """One way to state a life."""

    title: str
    dist: str
    fields: tuple[str, ...]


FORMS = {
    "reliability": Form("Fixed reliability", "fixed", ("reliability",)),
    "unreliability": Form("Fixed unreliability", "fixed", ("unreliability",)),
    "rate": Form("Exponential, rate", "exponential", ("rate",)),
    "MTBF": Form("Exponential, MTBF", "exponential", ("MTBF",)),
    "FIT": Form("Exponential, FIT", "exponential", ("FIT",)),
    "weibull": Form("Weibull", "weibull", ("shape", "scale", "location")),
    "lee": Form("Weibull, K and M", "weibull", ("K", "M")),
    "normal": Form("Normal", "normal", ("mean", "sd")),
    "lognormal": Form("Lognormal", "lognormal", ("mu", "sigma")),
    "gamma": Form("Gamma", "gamma", ("shape", "scale")),
}


def number_text(value: float) -> str:
    """The shortest text that reads back as `value`."""
    return re.sub(r"e\+?(-?)0*", r"e\1", repr(float(value)).removesuffix(".0"))


def parse_number(text: str, label: str) -> float:
    """A typed number; a percent sign and an unambiguous decimal comma are understood."""
    typed = text.strip().replace("−", "-")
    digits = typed.removesuffix("%").strip()
    if _THOUSANDS_OR_DECIMAL.fullmatch(digits):
        raise ModelError(
            f"{label}: '{typed}' could be {digits.replace(',', '')} or "
            f"{digits.replace(',', '.')}. Type one of those."
        )
    try:
        exact = Decimal(digits.replace(",", ".")).scaleb(-2 if typed.endswith("%") else 0)
    except ArithmeticError:
        exact = Decimal("NaN")
    if not exact.is_finite():
        raise ModelError(f"{label}: type a number such as 0.99 or 1e-6, not '{typed}'.")
    value = float(exact)
    if math.isinf(value) or (exact and not value):
        raise ModelError(f"{label}: '{typed}' is beyond the range from 1e-308 to 1e308.")
    return value


def describe(life: Mapping[str, Any], *, family: bool = True) -> str:
    """A life from a model file in a few characters, such as "Weibull β=2 η=9000"."""
    symbols = _SYMBOLS | {"weibull": _WEIBULL_SYMBOLS, "exponential": {"mean": "MTBF"}}.get(
        life["dist"], {}
    )
    values = [f"{symbols.get(k, k)}={number_text(v)}" for k, v in life.items() if k != "dist"]
    return " ".join([life["dist"].capitalize(), *values] if family else values)


def form_of(life: Mapping[str, Any]) -> str:
    """The form in which a model file states this life."""
    if life["dist"] == "exponential":
        return "rate" if "rate" in life else "MTBF"
    return next(
        k for k, form in FORMS.items() if form.dist == life["dist"] and form.fields[0] in life
    )


def field_texts(life: Mapping[str, Any], form: str) -> dict[str, str]:
    """What the fields of `form` show for a life that is stated in that form."""
    values: dict[str, Any] = dict(life, MTBF=life.get("mean"))
    if form == "FIT":
        values["FIT"] = float(_decimal(life["rate"]).scaleb(_FIT_EXPONENT))
    return {k: number_text(values[k]) if k in values else "" for k in FORMS[form].fields}


def from_texts(form: str, texts: Mapping[str, str]) -> Life:
    """The life that was typed into the fields of `form`."""
    values = {
        field: parse_number(texts[field], LABELS[field])
        for field in FORMS[form].fields
        if field != "location" or texts[field].strip()
    }
    if FORMS[form].dist == "fixed" and re.match(r"\s*0?[.,]?(9[.,]?){16}", texts[form]):
        other = "unreliability" if form == "reliability" else "reliability"
        raise ModelError(f"That many nines would be rounded. Give the {other} instead.")
    if form in ("MTBF", "FIT") and values[form] <= 0:
        raise ModelError(f"{form} must be greater than 0, not {number_text(values[form])}.")
    if form == "MTBF":
        values = {"mean": values["MTBF"]}
    if form == "FIT":
        values = {"rate": float(_decimal(values["FIT"]).scaleb(-_FIT_EXPONENT))}
    return Life.from_dict({"dist": FORMS[form].dist, **values})


def restate(life: Life, form: str) -> Life:
    """The same life in another form of its family, or a start of like size in another family."""
    if form_of(life.to_dict()) == ("rate" if form == "FIT" else form):
        return life
    scale = _FIRST_SCALE if isinstance(life, Fixed) else float(life.time_at_reliability(1 / math.e))
    try:
        if life.dist == FORMS[form].dist:
            values = _converted(life, form, scale)
        else:
            values = _start(form, 2.0, float(f"{scale:.3g}"))
    except ArithmeticError:
        raise ModelError(f"The form '{FORMS[form].title}' cannot hold this life.") from None
    return Life.from_dict({"dist": FORMS[form].dist, **values})


def _converted(life: Life, form: str, scale: float) -> dict[str, float]:
    given = life.to_dict()
    if isinstance(life, Fixed):
        (stated,) = (value for value in (life.reliability, life.unreliability) if value is not None)
        other = float(1 - _decimal(stated))
        if not math.isclose(1 - _decimal(other), stated, rel_tol=1e-9):
            raise ArithmeticError
        return {form: other}
    if isinstance(life, Exponential):
        return {"mean": _short(scale)} if form == "MTBF" else {"rate": _short(1 / scale)}
    if given.get("location"):
        raise ModelError("K and M cannot state a failure-free time. Clear it first.")
    return _start(form, given.get("shape") or _short(given["M"] + 1), _short(scale))


def _start(form: str, shape: float, scale: float) -> dict[str, float]:
    if form == "lee":
        return {"K": _short(shape / scale**shape), "M": _short(shape - 1)}
    rate = {"rate": float(f"{1 / scale:.3g}")}
    return {
        "reliability": {"reliability": 0.9},
        "unreliability": {"unreliability": 0.1},
        "rate": rate,
        "FIT": rate,
        "MTBF": {"mean": scale},
        "weibull": {"shape": shape, "scale": scale},
        "normal": {"mean": scale, "sd": _short(scale / 5)},
        "lognormal": {"mu": round(math.log(scale), 2), "sigma": 0.5},
        "gamma": {"shape": 2.0, "scale": scale / 2},
    }[form]


def _short(value: float) -> float:
    """Without the noise that a conversion leaves in the last digits."""
    return float(f"{value:.14g}")


def _decimal(value: float) -> Decimal:
    return Decimal(repr(value))
