"""What is said of a part or a common cause, in words that a reader needs no manual for."""

from itertools import groupby

from dashboard.editing.draft import drafts, lives
from dashboard.formatting import digits
from relcore import PART_FIELDS, CommonCause, Exponential, Life, Part, Spare

_OF_REPAIR = ("repair", "test")


def part_texts(part: Part, *, repair: bool) -> dict[str, str]:
    """By the label of each of its `PART_FIELDS`. Without `repair`, those on it are left out."""
    texts = drafts.field_texts(part.to_dict())
    texts.pop("needed", None)
    if part.repair:
        texts["repair"] = _repair(part.repair)
    if test := part.test:
        first = f", first at {_exactly(test.start)}" * (test.start != test.interval)
        texts["test"] = f"every {_exactly(test.interval)}{first}"
    if part.count:
        texts["count"] = f"{part.needed or part.count:,} of {part.count:,} needed"
    if part.spares:
        alike = groupby(_spare(spare, repair) for spare in part.spares)
        texts["spares"] = "; then ".join(f"{len(list(run)):,} {text}" for text, run in alike)
    return {
        PART_FIELDS[k].label: text for k, text in texts.items() if repair or k not in _OF_REPAIR
    }


def cause_text(group: CommonCause, *, as_rate: bool) -> str:
    of = "the failure rate" if as_rate or group.split == "hazard" else "the failure probability"
    if group.beta is not None:
        return f"β = {lives.number_text(group.beta)} of {of}"
    model = "Multiple Greek letters" if group.mgl else "Alpha factors (non-staggered testing)"
    return f"{model} {', '.join(map(lives.number_text, group.mgl or group.alpha or ()))}, of {of}"


def _exactly(time: float) -> str:
    return digits.number(time, 15)


def _repair(time: Life) -> str:
    if isinstance(time, Exponential):
        return f"Exponential MTTR={lives.number_text(float(f'{time.mean_time:.12g}'))}"
    return lives.describe(time.to_dict())


def _spare(spare: Spare, repair: bool) -> str:
    warm = f"warm (dormancy {lives.number_text(spare.dormancy)})"
    facts = [{0.0: "cold", 1.0: "hot"}.get(spare.dormancy, warm)]
    if spare.life:
        facts.append(lives.describe(spare.life.to_dict()))
    if spare.repair and repair:
        facts.append(f"repair {_repair(spare.repair)}")
    if spare.switch < 1:
        facts.append(f"switch {lives.number_text(spare.switch)}")
    return ", ".join(facts)
