"""The specification of a field, and the checking, reading, writing and scaling that follow from it.

A field is declared once, as the default of a dataclass attribute:

    cost: float | None = declare(Field("Cost", float, least=0, ...))

Files, tables and forms go by a field's kind: `float` or `int` for a number, `bool` for a flag,
`Life` for a distribution, and a `StrEnum` for a choice among its words, which are in lower case. A
choice is stored as the plain word.

A field's value may also be a record with fields of its own, such as a proof test, or a list of
such records, such as the spares. A nested field is identified by its path, such as "test.interval".
"""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from enum import StrEnum
from functools import cache, partial
from typing import Any, Self

from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.constant import check_lasts
from relcore.options import Quantity
from relcore.wording import quote

_METADATA_KEY = "relcore.field"


def _unchanged(entry: Any) -> Any:
    return entry


@dataclass(frozen=True)
class Field:
    """The specification of one field of a part or a network. Files, tables and forms follow it.

    Attributes
    ----------
    label : str
        Its name in a form, in a table on the page and in a message.
    kind : type
        The type of its value in Python.
    read : callable
        Converts its entry in a model file to that value.
    path : str
        Its key in a model file. That of a nested field follows its parent's: "test.interval".
    help : str
        A sentence for a form.
    quantity : {"time", "rate", "probability", ""}
        What it measures, which decides the units that it takes. A distribution of times, such
        as a repair, has "time". Any fraction between 0 and 1 has "probability".
    above, least, most : float or None
        Its bounds. For a list, `most` limits the length.
    default : object
        Its value when it is left out.
    required : bool
        Whether it must be given.
    changes_behaviour : bool
        Whether it can change when the system fails or is restored. A cost cannot.
    repair_only : bool
        Whether it matters only in the analyses with repair.
    column : str
        Its heading in a CSV file, which is also the role of that column. Empty if it has none.
    headings : str
        The headings that mean it in other people's tables, besides `column`: in lower case,
        without spaces, and with the most likely first.
    sweep : str
        Its name as a parameter of `sweep`. Empty if it cannot be swept.
    group : str
        The title of the section of a form in which it stands.
    fields : mapping of str to Field
        The fields of its value, or of each item if its value is a list, by their keys.

    Examples
    --------
    >>> interval = relcore.PART_FIELDS["test"].fields["interval"]
    >>> interval.path, interval.label, interval.quantity
    ('test.interval', 'Test interval', 'time')
    """

    label: str
    kind: type
    read: Callable[[Any], Any] = dataclasses.field(default_factory=lambda: _unchanged)
    _: KW_ONLY
    path: str = ""
    help: str = ""
    quantity: Quantity = ""
    above: float | None = None
    least: float | None = None
    most: float | None = None
    default: Any = None
    required: bool = False
    changes_behaviour: bool = True
    repair_only: bool = False
    column: str = ""
    headings: str = ""
    sweep: str = ""
    group: str = ""
    fields: Mapping[str, "Field"] = dataclasses.field(default_factory=dict, hash=False)
    _item_kind: type = dataclasses.field(default=object, repr=False)


Fields = Mapping[str, Field]
"""Specifications by their keys."""


# Declaring fields


def declare(field: Field) -> Any:
    """The default of a dataclass attribute that has this specification."""
    default = dataclasses.MISSING if field.required else field.default
    return dataclasses.field(default=default, metadata={_METADATA_KEY: field})


def record_field(label: str, kind: type, **details: Any) -> Field:
    """A field whose value is one `FieldRecord`."""
    return Field(label, kind, partial(_read_record, kind), fields=fields_of(kind), **details)


def list_field(label: str, item_kind: type, **details: Any) -> Field:
    """A field whose value is a list of `FieldRecord`s."""
    read, nested = partial(_read_records, item_kind), fields_of(item_kind)
    return Field(label, tuple, read, fields=nested, _item_kind=item_kind, **details)


@cache
def fields_of(owner: type) -> Fields:
    """The fields that a dataclass declares, in their order."""
    attributes = (a for a in dataclasses.fields(owner) if _METADATA_KEY in a.metadata)
    return with_paths({a.name: a.metadata[_METADATA_KEY] for a in attributes})


def with_paths(specification: Fields) -> Fields:
    """The fields with their paths. A nested field also takes its parent's group and flags."""

    def completed(field: Field, path: str) -> Field:
        nested = {
            key: replace(
                inner,
                changes_behaviour=inner.changes_behaviour and field.changes_behaviour,
                repair_only=inner.repair_only or field.repair_only,
                group=field.group,
            )
            for key, inner in field.fields.items()
        }
        nested = {key: completed(inner, f"{path}.{key}") for key, inner in nested.items()}
        return replace(field, path=path, fields=nested)

    return {key: completed(field, key) for key, field in specification.items()}


def by_path(specification: Fields) -> Fields:
    """Every field by its path, each followed by the fields that are nested in it."""
    flat: dict[str, Field] = {}
    for field in specification.values():
        flat |= {field.path: field, **by_path(field.fields)}
    return flat


class FieldRecord:
    """The base of a frozen dataclass whose attributes are all declared fields."""

    @classmethod
    def _specification(cls) -> Fields:
        owner: type = cls
        return fields_of(owner)

    def __post_init__(self) -> None:
        for key, field in self._specification().items():
            value = getattr(self, key)
            if value is not None or field.required or field.default is not None:
                object.__setattr__(self, key, checked(field, value))

    def scaled(self, factor: float) -> Self:
        """A copy with all its times `factor` times as long.

        Parameters
        ----------
        factor : float
        """
        specification = self._specification()
        return type(self)(**scaled(values_of(self, specification), specification, factor))

    def to_dict(self) -> dict[str, Any]:
        """Its entry in a model file, without the fields that have their default values."""
        return as_entry(values_of(self, self._specification()))


# Values


def values_of(owner: object, specification: Fields) -> dict[str, Any]:
    """The values of the fields of `owner` that differ from their defaults, by key."""
    return {
        key: value
        for key, field in specification.items()
        if (value := getattr(owner, key)) is not None and value != field.default
    }


def value_at(values: Mapping[str, Any], path: str) -> Any:
    """The value at `path` among `values`, which are by key, or None if its record is missing.

    For a field of the items of a list, it is that of the first item.
    """
    outer_key, *inner_keys = path.split(".")
    value = values.get(outer_key)
    for key in inner_keys:
        record = value[0] if isinstance(value, tuple) and value else value
        value = getattr(record, key) if record else None
    return value


def paths_in_use(owner: object, specification: Fields) -> Iterator[str]:
    """The paths of the fields of `owner`, nested ones too, that differ from their defaults.

    A path is repeated for each item of a list that uses it.
    """
    for key, field in specification.items():
        if (value := getattr(owner, key)) is None or value == field.default:
            continue
        yield field.path
        if field.fields:
            for record in value if field.kind is tuple else (value,):
                yield from paths_in_use(record, field.fields)


def with_changes(
    values: Mapping[str, Any], specification: Fields, changes: Mapping[str, Any]
) -> dict[str, Any]:
    """`values`, which are by key, after the `changes`, which are by path.

    None restores a field's default. A change to a field of a list goes to all its items. A
    single record is created by giving its required fields, and removed by clearing one of them.
    """
    result = dict(values)
    nested_changes: dict[str, dict[str, Any]] = {}
    for path, value in changes.items():
        key, _, inner_path = path.partition(".")
        if inner_path:
            nested_changes.setdefault(key, {})[inner_path] = value
        else:
            result[key] = specification[key].default if value is None else value
    for key, inner_changes in nested_changes.items():
        result[key] = _changed_records(specification[key], result.get(key), inner_changes)
    return result


def _changed_records(field: Field, current: Any, changes: Mapping[str, Any]) -> Any:
    def changed(record: Any) -> Any:
        return type(record)(**with_changes(vars(record), field.fields, changes))

    required = [key for key, inner in field.fields.items() if inner.required]
    if current and field.kind is tuple:
        replacements = {record: changed(record) for record in set(current)}
        return tuple(replacements[record] for record in current)
    if current:
        is_removed = any(key in changes and changes[key] is None for key in required)
        return None if is_removed else changed(current)
    filled = [path.partition(".")[0] for path, value in changes.items() if value is not None]
    if not filled:
        return None
    missing = [field.fields[key] for key in required if key not in filled]
    if missing or field.kind is tuple:
        needed = missing[0] if missing else field
        raise ModelError(f"'{field.fields[filled[0]].label}' needs a value for '{needed.label}'.")
    return field.kind(**with_changes({}, field.fields, changes))


def scaled(values: Mapping[str, Any], specification: Fields, factor: float) -> dict[str, Any]:
    """The values with every time `factor` times as long, as for another unit of time.

    A value whose key is not in the specification stays as it is.
    """
    if factor == 1:
        return dict(values)
    return {
        key: _scaled(value, specification[key].quantity, factor) if key in specification else value
        for key, value in values.items()
    }


def _scaled(value: Any, quantity: str, factor: float) -> Any:
    if hasattr(value, "scaled"):
        return value.scaled(factor)
    if isinstance(value, Mapping):
        return {key: _scaled(item, quantity, factor) for key, item in value.items()}
    if isinstance(value, tuple):
        return tuple(_scaled(item, quantity, factor) for item in value)
    if isinstance(value, float | int) and quantity in ("time", "rate"):
        return value * factor if quantity == "time" else value / factor
    return value


# Checking


def checked(field: Field, value: Any) -> Any:
    """`value` as it is stored, or a ModelError that names the field by its label.

    Only a program can pass an object of the wrong class, so that message names the argument.
    """
    label = field.label
    if field.kind is float:
        return checks.number(value, label, above=field.above, least=field.least, most=field.most)
    if field.kind is int:
        return checks.whole_number(value, label, least=int(field.least or 0), most=field.most)
    if field.kind is bool:
        # Where the default is None, a flag that is off counts as left out.
        return checks.boolean(value, label) or (None if field.default is None else False)
    if issubclass(field.kind, StrEnum):
        return str(checks.one_of(value, label, list(field.kind)))
    if field.kind is str:
        return checks.identifier(value, label)
    key = field.path.rpartition(".")[2]
    if field.kind is tuple:
        if not isinstance(value, list | tuple):
            raise ModelError(f"'{key}' must be a list, not {quote(value)}.")
        if field.most is not None and len(value) > field.most:
            raise ModelError(f"a part has at most {field.most:,} {label.lower()}.")
        for item in value:
            checks.instance_of(item, key, field._item_kind)
        return tuple(value) or None
    checks.instance_of(value, key, field.kind)
    if field.quantity == "time" and not value.timed:
        raise ModelError(f"a {label.lower()} takes time, so it cannot be a fixed probability.")
    if field.kind is Life and field.quantity != "time":
        check_lasts(value)
    return value


# The model file


def read_fields(entry: Mapping[str, Any], specification: Fields, place: str = "") -> dict[str, Any]:
    """`entry` with each field read from its form in a model file. A null counts as left out."""
    values = {key: value for key, value in entry.items() if value is not None}
    for key, field in specification.items():
        if key in values and field.read is not _unchanged:
            with checks.at(f"{place}, {key}" if place else key):
                values[key] = field.read(values[key])
    return values


def _read_record(kind: type, entry: object) -> Any:
    required, optional = _required_and_optional_keys(kind)
    known = checks.keyed(entry, required=required, optional=optional)
    return kind(**dict.fromkeys(required) | read_fields(known, fields_of(kind)))


@cache
def _required_and_optional_keys(kind: type) -> tuple[list[str], list[str]]:
    required = [key for key, field in fields_of(kind).items() if field.required]
    return required, [key for key in fields_of(kind) if key not in required]


def _read_records(kind: type, entries: object) -> tuple[Any, ...]:
    if not isinstance(entries, list | tuple):
        raise ModelError(f"expected a list in square brackets, not {quote(entries)}.")
    records = []
    for number, entry in enumerate(entries, 1):
        with checks.at(f"{kind.__name__.lower()} {number}"):
            records.append(_read_record(kind, entry))
    return tuple(records)


def as_entry(value: Any) -> Any:
    """A value in the form that it has in a model file."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: as_entry(item) for key, item in value.items()}
    return [as_entry(item) for item in value] if isinstance(value, tuple) else value
