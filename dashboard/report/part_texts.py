"""The fields of a part, or a common cause, as short texts for the report."""

from functools import partial
from itertools import groupby

from dashboard.charts.life_fit import data_used
from dashboard.editing.draft import drafts, lives
from dashboard.formatting import digits
from relcore import (
    AT_ONCE,
    PART_FIELDS,
    Alternative,
    CommonCause,
    Exponential,
    Life,
    Mode,
    Network,
    Part,
    ProofTest,
    Spare,
    format_count,
)

_INHERITED = "as the part"


def part_texts(part: Part, time_unit: str = "", *, repair: bool) -> dict[str, str]:
    """A text for each field in use, by its label. Without `repair`, repair fields are left out."""
    texts = drafts.field_texts(part.to_dict(), time_unit)
    texts.pop("needed", None)
    texts.pop("alternatives", None)
    for key in texts.keys() & {"cost", "failure_cost", "capacity"}:
        texts[key] = _all_digits(getattr(part, key))
    if part.delay:
        texts["delay"] = _repair(part.delay, time_unit, "mean")
    if part.maintenance:
        texts["maintenance"] = f"every {_time(part.maintenance.interval, time_unit)}"
    if part.repair:
        texts["repair"] = _repair(part.repair, time_unit)
    if part.test:
        texts["test"] = _test(part.test, time_unit)
    if part.modes:
        texts["modes"] = ", ".join(mode.id for mode in part.modes)
    if part.count and part.capacity is not None and part.units_needed == 1:
        # The demand decides how many of them are enough.
        texts["count"] = format_count(part.count, "unit")
    elif part.count:
        texts["count"] = f"{part.units_needed:,} of {part.count:,} needed"
    if part.spares:
        runs = groupby(_spare(spare, time_unit, repair) for spare in part.spares)
        texts["spares"] = "; then ".join(f"{len(list(run)):,} {text}" for text, run in runs)
    return {
        PART_FIELDS[key].label: text
        for key, text in texts.items()
        if repair or not PART_FIELDS[key].repair_only
    }


def mode_texts(part: Part, mode: Mode, time_unit: str = "", *, repair: bool) -> dict[str, str]:
    """Like `part_texts`, with what the mode takes from its part filled in."""
    texts = {
        "Mode": mode.id,
        "Effect": "spurious trip" if mode.effect == "trip" else "failure",
        "Life": lives.describe(mode.life.to_dict(), time_unit),
    }
    if repair and mode.life.timed:
        time = mode.repair or part.repair
        found = "at once" if time else "never"
        texts["Found"] = f"by a test {_test(mode.test, time_unit)}" if mode.test else found
        without = "at once" if mode.test else "none"
        texts["Repair"] = _repair(time, time_unit) if time else without
    if mode.beta is not None:
        texts["Common cause"] = f"β = {_percent(mode.beta)}"
    return texts


def maintenance_texts(part: Part, time_unit: str = "") -> dict[str, str]:
    """A part's row of the maintenance plan, by heading. It is empty without planned stops."""
    if (plan := part.maintenance) is None:
        return {}
    texts = {
        "Basis": plan.basis,
        "Interval": _time(plan.interval, time_unit),
        "Duration": _time(plan.duration, time_unit),
        "Cost of a stop": _all_digits(plan.cost),
    }
    if plan.basis == "calendar":
        texts["First stop"] = _time(plan.start, time_unit)
        if plan.stagger or (part.count or 1) > 1:
            texts["Staggered"] = drafts.value_text(bool(plan.stagger))
    return texts


def alternative_texts(
    alternative: Alternative, time_unit: str = "", *, repair: bool
) -> dict[str, str]:
    """Like `part_texts`. A life or a repair that it takes from its part says so."""
    fields, life = PART_FIELDS["alternatives"].fields, alternative.life
    inherits = not alternative.own_maintenance and (life is None or life.timed)
    texts = {"life": _INHERITED, "repair": _INHERITED if inherits else "none"}
    texts |= drafts.field_texts(alternative.to_dict(), time_unit) | {
        "cost": _all_digits(alternative.cost)
    }
    if alternative.repair:
        texts["repair"] = _repair(alternative.repair, time_unit)
    if alternative.test:
        texts["test"] = _test(alternative.test, time_unit)
    return {"Alternative": texts.pop("name")} | {
        fields[key].label: text
        for key, text in texts.items()
        if repair or not fields[key].repair_only
    }


def fit_remarks(network: Network) -> list[str]:
    """What each fitted life was fitted to."""
    names_by_data: dict[str, list[str]] = {}
    of_modes = {name: mode.life for name, mode in network.modes.items()}
    for name, life in {**network.parts, **of_modes}.items():
        if life.data:
            names_by_data.setdefault(data_used(life.data), []).append(name)
    return [
        f"The life of {drafts.first_names(names)} was fitted to {data}."
        for data, names in names_by_data.items()
    ]


def cause_text(group: CommonCause, *, as_rate: bool) -> str:
    basis = "the failure rate" if as_rate or group.split == "hazard" else "the failure probability"
    if group.beta is not None:
        return f"β = {lives.number_text(group.beta)} of {basis}"
    model = "Multiple Greek letters" if group.mgl else "Alpha factors (non-staggered testing)"
    factors = ", ".join(map(lives.number_text, group.mgl or group.alpha or group.phi or ()))
    return f"{'Phi factors' if group.phi else model} {factors}, of {basis}"


def _all_digits(value: float) -> str:
    return digits.number(value, 15)


def _percent(share: float) -> str:
    return digits.percent(share, 12)


def _time(time: float, unit: str) -> str:
    return digits.in_natural_unit(time, unit) or _all_digits(time)


def _repair(time: Life, unit: str, mean_name: str = "MTTR") -> str:
    if time == AT_ONCE:
        return "MTTR=0, restored at once" if mean_name == "MTTR" else "none"
    if isinstance(time, Exponential):
        mean = float(f"{time.mean_time:.12g}")
        natural = digits.in_natural_unit(time.mean_time, unit)
        return f"Exponential {mean_name}={natural or lives.number_text(mean)}"
    return lives.describe(time.to_dict(), unit)


def _test(test: ProofTest, unit: str) -> str:
    text = partial(_time, unit=unit)
    facts = [f"every {text(test.interval)}"]
    if test.start != test.interval:
        facts.append(f"first at {text(test.start)}")
    if test.is_partial:
        rest = f"every {text(test.full_interval)}" if test.full_interval else "at the mission's end"
        facts.append(f"coverage {_percent(test.coverage or 0)}, the rest {rest}")
    described = ("interval", "first", "coverage", "full_interval")
    return ", ".join(facts + _other_fields(test, "test", unit, described=described))


def _spare(spare: Spare, unit: str, repair: bool) -> str:
    facts = [spare.standby_type]
    if spare.standby_type == "warm":
        facts[0] += f" (dormancy {lives.number_text(spare.dormancy)})"
    if spare.life:
        facts.append(lives.describe(spare.life.to_dict(), unit))
    if spare.repair and repair:
        facts.append(f"repair {_repair(spare.repair, unit)}")
    if spare.test and repair:
        facts.append(f"tested {_test(spare.test, unit)}")
    described = ("life", "repair", "dormancy", "test")
    return ", ".join(facts + _other_fields(spare, "spares", unit, described=described))


def _other_fields(
    record: ProofTest | Spare, key: str, unit: str, *, described: tuple[str, ...]
) -> list[str]:
    """The fields of the record under the part's `key` that are in use and not yet `described`."""
    fields = PART_FIELDS[key].fields
    return [
        f"{fields[name].label.lower()} {text}"
        for name, text in drafts.field_texts(record.to_dict(), unit, fields).items()
        if name not in described
    ]
