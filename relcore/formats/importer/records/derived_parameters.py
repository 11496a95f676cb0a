"""Parameters that follow from other figures: a reliability for a time, a B10 life, a length."""

import math
from decimal import Decimal

from relcore.errors import ModelError
from relcore.formats.draft import Draft
from relcore.formats.importer.records.quantities import Value
from relcore.model.checks import number
from relcore.wording import quote

_HAZARD_AT_B10 = -math.log(0.9)


def parameters(dist: str, values: list[Value], draft: Draft) -> tuple[str, list[Value]]:
    """The family, and values that are all parameters of one."""
    direct = [value for value in values if value.period is None]
    if direct and len(direct) < len(values):
        for value in (value for value in values if value.period is not None):
            text = f"{quote(value.heading)} was not used in rows that state a life as well."
            draft.note(text, "parameter-unused")
        values = direct
    elif not direct:
        return "exponential" if dist == "fixed" else dist, [_as_rate(v, draft) for v in values]
    by_role = {value.role: value for value in values}
    shape = by_role.get("shape")
    source = next((by_role[r] for r in ("inverse scale", "b10", "mean") if r in by_role), None)
    if source is None or "scale" in by_role or (source.role == "mean" and not shape):
        return dist, values
    others = [value for value in values if value is not source]
    size = number(float(source.number), source.heading, above=0)
    if not shape:
        if source.role == "b10":
            text = f"{quote(source.heading)} has no shape beside it, so a constant rate was taken."
            draft.note(text, "family-assumed")
        mean = 1 / size if source.role == "inverse scale" else size / _HAZARD_AT_B10
        return dist, [*others, source._replace(role="mean", number=Decimal(repr(mean)))]
    power = 1 / number(float(shape.number), shape.heading, least=0.01)
    scales = {
        "inverse scale": 1 / size,
        "b10": size / _HAZARD_AT_B10**power,
        "mean": size / math.gamma(1 + power),
    }
    scale = source._replace(role="scale", number=Decimal(repr(scales[source.role])))
    return dist or "weibull", [*others, scale]


def _as_rate(value: Value, draft: Draft) -> Value:
    """The constant rate that gives a probability over its period."""
    survival = value.number if value.role == "reliability" else 1 - value.number
    if not survival or not value.period or not 0 < value.period < Decimal("inf"):
        raise ModelError(f"no failure rate gives {quote(value.cell)} in {quote(value.heading)}.")
    draft.note(
        f"{quote(value.heading)} holds for a stated time. For other times the failure rate was "
        "taken to be constant.",
        "rate-from-probability",
    )
    hazard = value.number if survival == 1 and value.role != "reliability" else -survival.ln()
    return value._replace(role="rate", number=abs(hazard) / value.period)


def along(values: list[Value], length: Decimal) -> list[Value]:
    """With each rate per unit of length made that of `length` km."""
    return [
        v._replace(number=v.number * length / v.per_km, per_km=None) if v.per_km else v
        for v in values
    ]
