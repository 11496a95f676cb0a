"""Parts in words, so that a user can check how a file was read."""

from collections.abc import Mapping
from typing import Any

from relcore.model.lifetimes import Life


def in_words(fields: Mapping[str, Any], time_unit: str) -> str:
    """As in "exponential, MTBF 250,000 h; 2 of 3 units needed"."""
    life, repair, test = (fields.get(key) for key in ("life", "repair", "test"))
    facts = [_life(life, time_unit) if life else "never fails"]
    if life and life.data:
        facts.append(f"fitted to {life.data.units:,} units")
    if life and life.error_factor:
        facts.append(f"error factor {life.error_factor:g}")
    if count := fields.get("count"):
        facts.append(f"{fields.get('needed') or count:,} of {count:,} units needed")
    if spares := fields.get("spares"):
        mode = {0: "cold", 1: "hot"}.get(spares[0].dormancy, "warm")
        facts.append(f"{len(spares):,} {mode} spare{'s' * (len(spares) > 1)}")
    if repair:
        facts.append(f"repair {repair.dist}, mean {_time(repair.mean_time, time_unit)}")
    if test:
        facts.append(f"tested every {_time(test.interval, time_unit)}")
    if (cost := fields.get("cost")) is not None:
        facts.append(f"cost {cost:,.15g}")
    return "; ".join(facts)


def _life(life: Life, unit: str) -> str:
    if life.dist == "exponential":
        return f"exponential, MTBF {_time(life.mean_time, unit)}"
    values, known = life._given(), life.parameters()
    shown = [
        f"{known[name].symbol or name} {_time(value, unit * (known[name].quantity == 'time'))}"
        for name, value in values.items()
    ]
    return ", ".join([life.dist.replace("weibull", "Weibull"), *shown])


def _time(number: float, unit: str) -> str:
    # A reliability keeps all its nines.
    digits = (
        f"{number:,.0f}"
        if 1e4 <= number < 1e12
        else f"{number:,.{15 if 0.999 < number < 1 else 6}g}"
    )
    is_plural = unit in ("day", "week", "month", "year", "cycle", "demand", "mile") and number != 1
    return f"{digits} {unit}{'s' * is_plural}".strip()
