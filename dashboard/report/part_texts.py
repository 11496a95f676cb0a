"""The fields of a part, or a common cause, as short texts for the report."""

from itertools import groupby

from dashboard.charts.life_fit import data_used
from dashboard.editing.draft import drafts, lives
from dashboard.formatting import digits
from relcore import (
    PART_FIELDS,
    Alternative,
    CommonCause,
    Exponential,
    Life,
    Network,
    Part,
    ProofTest,
    Spare,
)

_INHERITED = "as the part"


def part_texts(part: Part, *, repair: bool) -> dict[str, str]:
    """A text for each field in use, by its label. Without `repair`, repair fields are left out."""
    texts = drafts.field_texts(part.to_dict())
    texts.pop("needed", None)
    texts.pop("alternatives", None)
    if part.cost is not None:
        texts["cost"] = _all_digits(part.cost)
    if part.repair:
        texts["repair"] = _repair(part.repair)
    if part.test:
        texts["test"] = _test(part.test)
    if part.count:
        texts["count"] = f"{part.needed or part.count:,} of {part.count:,} needed"
    if part.spares:
        runs = groupby(_spare(spare, repair) for spare in part.spares)
        texts["spares"] = "; then ".join(f"{len(list(run)):,} {text}" for text, run in runs)
    return {
        PART_FIELDS[key].label: text
        for key, text in texts.items()
        if repair or not PART_FIELDS[key].repair_only
    }


def alternative_texts(alternative: Alternative, *, repair: bool) -> dict[str, str]:
    """Like `part_texts`. A life or a repair that it takes from its part says so."""
    fields, life = PART_FIELDS["alternatives"].fields, alternative.life
    inherits = not alternative.own_maintenance and (life is None or life.timed)
    texts = {"life": _INHERITED, "repair": _INHERITED if inherits else "none"}
    texts |= drafts.field_texts(alternative.to_dict()) | {"cost": _all_digits(alternative.cost)}
    if alternative.repair:
        texts["repair"] = _repair(alternative.repair)
    if alternative.test:
        texts["test"] = _test(alternative.test)
    return {"Alternative": texts.pop("name")} | {
        fields[key].label: text
        for key, text in texts.items()
        if repair or not fields[key].repair_only
    }


def fit_remarks(network: Network) -> list[str]:
    """What each fitted life was fitted to."""
    names_by_data: dict[str, list[str]] = {}
    for name, life in network.parts.items():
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


def _repair(time: Life) -> str:
    if isinstance(time, Exponential):
        return f"Exponential MTTR={lives.number_text(float(f'{time.mean_time:.12g}'))}"
    return lives.describe(time.to_dict())


def _test(test: ProofTest) -> str:
    facts = [f"every {_all_digits(test.interval)}"]
    if test.start != test.interval:
        facts.append(f"first at {_all_digits(test.start)}")
    return ", ".join(facts + _other_fields(test, "test", described=("interval", "first")))


def _spare(spare: Spare, repair: bool) -> str:
    facts = [spare.standby_type]
    if spare.standby_type == "warm":
        facts[0] += f" (dormancy {lives.number_text(spare.dormancy)})"
    if spare.life:
        facts.append(lives.describe(spare.life.to_dict()))
    if spare.repair and repair:
        facts.append(f"repair {_repair(spare.repair)}")
    return ", ".join(
        facts + _other_fields(spare, "spares", described=("life", "repair", "dormancy"))
    )


def _other_fields(record: ProofTest | Spare, key: str, *, described: tuple[str, ...]) -> list[str]:
    """The fields of the record under the part's `key` that are in use and not yet `described`."""
    return [
        f"{PART_FIELDS[key].fields[name].label.lower()} {text}"
        for name, text in drafts.field_texts(record.to_dict()).items()
        if name not in described
    ]
