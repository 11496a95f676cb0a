"""A part as cells: one for each parameter of its life, and one for each of its other fields."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import relcore
from dashboard.editing.draft import lives
from dashboard.editing.draft.drafts import FIRST_LIFE, Entry
from dashboard.editing.parts.part_fields import with_first_test, with_spares, with_test_interval
from relcore import Exponential, Life, ModelError, Part

NEVER = "never fails"
_FORMS = {title: pair for title, pair in lives.FORMS.items() if title != lives.FIT}
DISTRIBUTIONS = (NEVER, *_FORMS)
PARAMETERS = {each.label: each for _, form in _FORMS.values() for each in form.parameters}
"""By column. Forms share a column where they give a parameter one label."""


@dataclass(frozen=True)
class FieldColumn:
    """`shown` takes a part's keys in a model file; `changed` a part, a text and the time unit."""

    help: str
    shown: Callable[[Entry], object]
    changed: Callable[[Part, str, str], Part]
    quantity: str = ""


def whole_number(text: str) -> int | None:
    if not text:
        return None
    with suppress(ModelError):
        # Read as a time, in which a comma before three digits separates thousands.
        number = relcore.parse_number(text, "time")
        if number.is_integer() and number >= 0 and text[-1].isdigit():
            return int(number)
    raise ModelError("type a whole number.")


def _time(text: str, unit: str) -> float | None:
    return relcore.parse_number(text, "time", unit) if text else None


def _repair_text(part: Entry) -> object:
    repair = part.get("repair")
    if not repair or (repair["dist"] == Exponential.dist and "mean" in repair):
        return repair and repair["mean"]
    values = (f"{k}={lives.number_text(v)}" for k, v in repair.items() if k not in ("dist", "data"))
    return f"{repair['dist']}: {', '.join(values)}"


def _with_repair(part: Part, text: str, unit: str) -> Part:
    if not text:
        return replace(part, repair=None)
    repair = relcore.parse_life(text, unit) if ":" in text else Exponential(mean=_time(text, unit))
    return replace(part, repair=part.repair.revised(repair) if part.repair else repair)


FIELDS = {
    "MTTR": FieldColumn(
        "The mean time to repair, or a distribution such as lognormal: median=8, sigma=0.5.",
        _repair_text,
        _with_repair,
        "time",
    ),
    "Test interval": FieldColumn(
        "A failure stays hidden until the next proof test.",
        lambda part: part.get("test", {}).get("interval"),
        lambda part, text, unit: with_test_interval(part, _time(text, unit)),
        "time",
    ),
    "First test": FieldColumn(
        "If empty, after one interval.",
        lambda part: part.get("test", {}).get("first"),
        lambda part, text, unit: (
            with_first_test(part, _time(text, unit)) if text or part.test else part
        ),
        "time",
    ),
    "Count": FieldColumn(
        "Identical units, independent and all running.",
        lambda part: part.get("count"),
        lambda part, text, _: replace(part, count=whole_number(text)),
    ),
    "Needed": FieldColumn(
        "How many of the count must work. If empty, all.",
        lambda part: part.get("needed"),
        lambda part, text, _: replace(part, needed=whole_number(text)),
    ),
    "Spares": FieldColumn(
        "Units that wait. Their dormancy and switch are in the panel beside the drawing.",
        lambda part: len(part.get("spares", ())) or None,
        lambda part, text, _: with_spares(part, whole_number(text) or 0),
    ),
    "Cost": FieldColumn(
        "Of one unit. What if can then find the best design for a budget.",
        lambda part: part.get("cost"),
        lambda part, text, _: replace(part, cost=relcore.parse_number(text) if text else None),
    ),
}
COLUMNS = ("Distribution", *PARAMETERS, *FIELDS)


def heading(column: str, unit: str) -> str:
    """The column's name, with the unit of its numbers."""
    declared = PARAMETERS.get(column) or FIELDS.get(column)
    units = {"time": f" ({unit})", "rate": f" (per {unit})"} if unit else {}
    return column + units.get(declared.quantity if declared else "", "")


def cells(part: Entry) -> dict[str, str]:
    """The cells that are not empty, from a part's keys in a model file."""
    if "life" not in part:
        return {"Distribution": NEVER}
    life = part["life"]
    forms = relcore.DISTRIBUTIONS[life["dist"]].forms
    form = next(form for form in forms if life.keys() >= set(form.required))
    values = {each.label: life.get(each.name) for each in form.parameters}
    if len(part) > 1:
        values |= {column: field.shown(part) for column, field in FIELDS.items()}
    texts = {column: _text(value) for column, value in values.items() if value is not None}
    return {"Distribution": form.title, **texts}


def _text(value: object) -> str:
    return lives.number_text(value) if isinstance(value, float) else str(value)


def changed(fields: Entry, typed: Mapping[str, str], unit: str) -> tuple[Entry, dict[str, str]]:
    """A part's keys with every `typed` cell that can be taken, and by column why others cannot."""
    part = Part.from_dict(fields) if fields else None
    refused: dict[str, str] = {}
    steps: dict[tuple[str, ...], Callable[[Part | None], Part | None]] = {}
    if of_life := {k: text for k, text in typed.items() if k not in FIELDS}:
        life = _life(part.life if part else None, of_life, unit, refused)
        taken = tuple(column for column in of_life if column not in refused)
        steps[taken] = lambda old: _with_life(old, life)
    for column in (column for column in FIELDS if column in typed):
        steps[column,] = _field_step(FIELDS[column], typed[column], unit)
    # One cell may be what lets another in, as a smaller Needed does a smaller Count.
    for is_last in (False, True):
        for columns, step in list(steps.items()):
            try:
                part = step(part)
                del steps[columns]
            except ModelError as error:
                refused |= dict.fromkeys(columns if is_last else (), error.note.text)
    return part.to_dict() if part else {}, refused


def _with_life(part: Part | None, life: Life | None) -> Part | None:
    if life is None:
        return None
    return replace(part, life=life) if part else Part(life)


def _field_step(field: FieldColumn, text: str, unit: str) -> Callable[[Part | None], Part | None]:
    def step(part: Part | None) -> Part | None:
        if part is None and text:
            raise ModelError("it never fails. Give it a life first.")
        return part and field.changed(part, text, unit)

    return step


def _life(
    old: Life | None, typed: Mapping[str, str], unit: str, refused: dict[str, str]
) -> Life | None:
    """The life after its cells were typed. Those that it does not take go into `refused`."""
    chosen = typed.get("Distribution", "").casefold()
    filled = [column for column, text in typed.items() if text and column in PARAMETERS]
    if chosen == NEVER or not (old or chosen or filled):
        refused |= dict.fromkeys(filled, "it never fails. Choose a distribution first.")
        return None
    try:
        title = _form_for(old, chosen, filled)
    except ModelError as error:
        refused |= {column: error.note.text for column, text in typed.items() if text}
        return old
    family, form = _FORMS[title]
    own = {each.label: each for each in form.parameters}
    refused |= {column: f"{title} has no {column}." for column in filled if column not in own}
    values: dict[str, Any] = {}
    for column in own.keys() & typed.keys():
        try:
            text, each = typed[column], own[column]
            values[column] = relcore.parse_number(text, each.quantity, unit) if text else None
        except ModelError as error:
            refused[column] = error.note.text

    def built(given: Mapping[str, Any]) -> Life:
        named = {own[column].name: value for column, value in given.items() if value is not None}
        if missing := [c for c, each in own.items() if each.name in set(form.required) - {*named}]:
            raise ModelError(f"{title} needs {' and '.join(missing)}.")
        return old.revised(family(**named)) if old else family(**named)

    # Another family starts from likely values only if none were typed.
    start: dict[str, Any] = {}
    if isinstance(old, family) or not filled:
        with suppress(ModelError):
            stated = lives.restate(old or Life.from_dict(FIRST_LIFE), title).to_dict()
            start = {column: stated.get(each.name) for column, each in own.items()}
    try:
        return built(start | values)
    except ModelError as error:
        if not start:
            waiting = (column for column, text in typed.items() if text and column not in refused)
            refused |= dict.fromkeys(list(waiting), error.note.text)
            return old
    for column, value in values.items():
        try:
            built(start | {column: value})
            start[column] = value
        except ModelError as error:
            refused[column] = error.note.text
    return built(start)


def _form_for(old: Life | None, chosen: str, filled: Sequence[str]) -> str:
    """The form that takes most of the `filled` columns, and of those the nearest to `old`."""
    titles = [t for t, (family, _) in _FORMS.items() if chosen in ("", family.dist, t.casefold())]
    if not titles:
        raise ModelError(f"the distributions are {', '.join(relcore.DISTRIBUTIONS)}.")

    def fit(title: str) -> tuple[int, bool, bool, bool]:
        family, form = _FORMS[title]
        taken = sum(each.label in filled for each in form.parameters)
        is_kin = isinstance(old, family)
        return taken, title.casefold() == chosen, bool(old and old.form == form), is_kin

    best = max(titles, key=fit)
    rivals = dict.fromkeys(_FORMS[title][0].dist for title in titles if fit(title) == fit(best))
    if len(rivals) > 1:
        raise ModelError(f"choose its distribution: this fits {' and '.join(rivals)}.")
    return best
