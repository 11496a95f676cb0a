"""A part as cells: one for each parameter of its life, and one for each of its other fields."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import relcore
from dashboard.editing.draft import lives
from dashboard.editing.draft.drafts import (
    CAPACITY_KEYS,
    FIRST_LIFE,
    Draft,
    Entry,
    fields_without_life,
    value_text,
)
from dashboard.editing.parts import capacities, part_fields
from relcore import Exponential, Field, Life, ModelError, Part, format_list

NEVER = "never fails"
_FORMS = {title: pair for title, pair in lives.FORMS.items() if title != lives.FIT}
MODES = "failure modes"
"""The distribution of a part that has a row for each of its modes."""
DISTRIBUTIONS = (NEVER, *_FORMS, MODES)
PARAMETERS = {p.label: p for _, form in _FORMS.values() for p in form.parameters}
"""The parameters of lives, by column. Forms that give a parameter the same label share a column."""
FIELDS = {
    part_fields.label_of(field): field
    for path, field in part_fields.FIELDS.items()
    if field.column and not path.startswith("modes")
}
"""The other fields of a part, by column."""
CAPACITY = relcore.PART_FIELDS["capacity"].label
COLUMNS = ("Distribution", *PARAMETERS, *FIELDS)


def heading(column: str, draft: Draft) -> str:
    """The column's name, with the unit of its numbers."""
    if column in (CAPACITY, relcore.SINK_FIELDS["demand"].label) and (
        flow_unit := draft.get("flow_unit")
    ):
        return f"{column} ({flow_unit})"
    unit = draft.get("time_unit")
    declared = PARAMETERS.get(column) or FIELDS.get(column)
    units = {"time": f" ({unit})", "rate": f" (per {unit})"} if unit else {}
    return column + units.get(declared.quantity if declared else "", "")


def help_text(column: str) -> str:
    if column in FIELDS:
        return field_help(FIELDS[column])
    return PARAMETERS[column].help if column in PARAMETERS else ""


def field_help(field: Field) -> str:
    if field.kind is Life:
        return f"{field.help} You can also type a distribution: lognormal: median=8, sigma=0.5."
    if words := part_fields.choices(field):
        return f"{field.help} The choices are {format_list(words)}."
    return field.help


def cells(part: Entry, unit: str = "") -> dict[str, str]:
    """The cells that are not empty, from a part's keys in a model file."""
    if not part:
        return {"Distribution": NEVER}
    title, values = MODES if "modes" in part else NEVER, {}
    if life := part.get("life"):
        forms = relcore.DISTRIBUTIONS.get(life["dist"], relcore.UnknownLife).forms
        form = next(form for form in forms if life.keys() >= set(form.required))
        title, values = form.title, {p.label: life.get(p.name) for p in form.parameters}
    if len(part) > 1 or not life:
        values |= {column: _field_cell(part, field) for column, field in FIELDS.items()}
    texts = {
        column: _text(value, (PARAMETERS.get(column) or FIELDS[column]).quantity, unit)
        for column, value in values.items()
        if value is not None
    }
    return {"Distribution": title, **texts}


def _field_cell(part: Entry, field: Field) -> object:
    """None if the field has its default. Spares that differ in it show all their values."""
    key, *nested_keys = field.path.split(".")
    if (entry := part.get(key)) is None:
        return None
    if not nested_keys:
        return len(entry) if field.kind is tuple else entry
    records = entry if isinstance(entry, list) else [entry]
    for outer_key in nested_keys[:-1]:
        records = [record.get(outer_key, {}) for record in records]
    values = [record.get(nested_keys[-1], field.default) for record in records]
    if any(value != values[0] for value in values):
        return "; ".join("none" if value is None else _text(value) for value in values)
    return None if values[0] == field.default else values[0]


def _text(value: object, quantity: relcore.Quantity = "", unit: str = "") -> str:
    """The text of an entry of a model file. The only dictionary in a cell is a distribution."""
    if not isinstance(value, dict):
        return value_text(value, quantity, unit)
    if value == relcore.AT_ONCE.to_dict():
        return "0"
    if value["dist"] == Exponential.dist and "mean" in value:
        return value_text(value["mean"], "time", unit)
    known = relcore.DISTRIBUTIONS[value["dist"]].parameters()
    pairs = (
        f"{name}={value_text(number, known[name].quantity if name in known else '', unit)}"
        for name, number in value.items()
        if name not in ("dist", "data")
    )
    return f"{value['dist']}: {', '.join(pairs)}"


def changed(fields: Entry, typed: Mapping[str, str], unit: str) -> tuple[Entry, dict[str, str]]:
    """A part's keys after the valid `typed` cells, and by column why the others are refused."""
    part = Part.from_dict(fields) if lives.has_life(fields) else None
    refused: dict[str, str] = {}
    steps: dict[tuple[str, ...], Callable[[Part], Part]] = {}
    life_cells = {column: text for column, text in typed.items() if column not in FIELDS}
    if part and part.modes and life_cells.get("Distribution", "").casefold() != NEVER:
        filled = (
            column for column, text in life_cells.items() if text.casefold() not in ("", MODES)
        )
        refused |= dict.fromkeys(
            filled, "it has failure modes. Change a life in the row of a mode."
        )
    elif life_cells:
        life = _typed_life(part.life if part else None, life_cells, unit, refused)
        part = (part or Part(life, **fields)) if life else None
        accepted = tuple(column for column in life_cells if column not in refused)
        steps[accepted] = partial(Part.with_value, path="life", value=life)
    if part is None:
        return _never_failing(fields_without_life(fields), typed, refused), refused
    for column in (column for column in FIELDS if column in typed):
        steps[column,] = partial(_with_field, FIELDS[column], typed[column], unit)
    # Two passes are needed because a later cell may make an earlier one valid. For example, a
    # smaller Needed allows a smaller Count.
    for is_last_pass in (False, True):
        for columns, step in list(steps.items()):
            try:
                part = step(part)
                del steps[columns]
            except ModelError as error:
                refused |= dict.fromkeys(columns if is_last_pass else (), error.note.text)
    return part.to_dict(), refused


def _never_failing(fields: Entry, typed: Mapping[str, str], refused: dict[str, str]) -> Entry:
    """The keys of a node or link with no life. The cells that it cannot take are `refused`."""
    # The capacity comes first, because the count needs it.
    for column in sorted(typed.keys() & FIELDS.keys(), key=lambda k: FIELDS[k].path != "capacity"):
        field = FIELDS[column]
        try:
            if field.path in CAPACITY_KEYS:
                value = part_fields.parse_value(field, typed[column], "")
                fields = capacities.with_value(fields, field.path, value)
            elif typed[column]:
                raise ModelError("it never fails. Give it a life first.")
        except ModelError as error:
            refused[column] = error.note.text
    return fields


def _with_field(field: Field, text: str, unit: str, part: Part) -> Part:
    if field.path == "maintenance.basis":
        return part_fields.with_basis(part, part_fields.parse_value(field, text, unit))
    if field.path == "spares":
        return part_fields.with_spare_count(part, part_fields.whole_number(text) or 0)
    if field.kind is not Life:
        return part.with_value(field.path, part_fields.parse_value(field, text, unit))
    times: Life | None
    if ":" in text:
        times = relcore.parse_life(text, unit)
    else:
        times = part_fields.exponential_times(field, part_fields.parse_value(field, text, unit))
    old_times = part.value_of(field.path)
    return part.with_value(field.path, old_times.revised(times) if old_times and times else times)


def _typed_life(
    old: Life | None, typed: Mapping[str, str], unit: str, refused: dict[str, str]
) -> Life | None:
    """The life after its cells were typed. The cells that it cannot take are added to `refused`."""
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
    parameters = {parameter.label: parameter for parameter in form.parameters}
    refused |= {c: f"{title} has no {c}." for c in filled if c not in parameters}
    values: dict[str, Any] = {}
    for column in parameters.keys() & typed.keys():
        try:
            text, quantity = typed[column], parameters[column].quantity
            values[column] = relcore.parse_number(text, quantity, unit) if text else None
        except ModelError as error:
            refused[column] = error.note.text

    def life_with(numbers: Mapping[str, Any]) -> Life:
        arguments: dict[str, Any] = {
            parameters[column].name: lives.checked_parameter(parameters[column], value)
            for column, value in numbers.items()
            if value is not None
        }
        missing = [c for c, p in parameters.items() if p.name in form.required - arguments.keys()]
        if missing:
            raise ModelError(f"{title} needs {format_list(missing)}.")
        return old.revised(family(**arguments)) if old else family(**arguments)

    # A life of another family starts from plausible values only if none were typed.
    start: dict[str, Any] = {}
    if isinstance(old, family) or not filled:
        with suppress(ModelError):
            restated = lives.restate(old or Life.from_dict(FIRST_LIFE), title).to_dict()
            start = {column: restated.get(p.name) for column, p in parameters.items()}
    try:
        return life_with(start | values)
    except ModelError as error:
        if not start:
            others = [column for column, text in typed.items() if text and column not in refused]
            refused |= dict.fromkeys(others, error.note.text)
            return old
    # Some value is invalid, so each is tried alone.
    for column, value in values.items():
        try:
            life_with(start | {column: value})
            start[column] = value
        except ModelError as error:
            refused[column] = error.note.text
    return life_with(start)


def _form_for(old: Life | None, chosen: str, filled: Sequence[str]) -> str:
    """The form that takes most of the `filled` columns, and of those the nearest to `old`."""
    titles = [t for t, (family, _) in _FORMS.items() if chosen in ("", family.dist, t.casefold())]
    if not titles:
        raise ModelError(f"the distributions are {format_list(relcore.DISTRIBUTIONS)}.")

    def score(title: str) -> tuple[int, bool, bool, bool]:
        family, form = _FORMS[title]
        columns_taken = sum(parameter.label in filled for parameter in form.parameters)
        is_old_form = bool(old and old.form == form)
        return columns_taken, title.casefold() == chosen, is_old_form, isinstance(old, family)

    best = max(titles, key=score)
    tied = dict.fromkeys(_FORMS[title][0].dist for title in titles if score(title) == score(best))
    if len(tied) > 1:
        raise ModelError(f"choose its distribution: this fits {format_list(tied)}.")
    return best
