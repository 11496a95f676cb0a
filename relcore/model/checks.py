"""Checks of single values, each failing with a message that names the place and the cause.

`name` is how the message names the value. If a user can type it on the page, that is its label.
"""

import difflib
import math
import numbers
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from relcore.errors import ModelError
from relcore.wording import LONGEST_QUOTE, quote

_MOST_NAMES_SEARCHED = 5000


def suggestion(name: str, known: Collection[str]) -> str:
    """' Did you mean …?' for the nearest known name, or nothing."""
    folded = {other.casefold().strip(): other for other in known}
    wanted = name.casefold().strip()[:LONGEST_QUOTE]
    if wanted in folded:
        return f" Did you mean {quote(folded[wanted])}?"
    nearest = difflib.get_close_matches(wanted, list(folded)[:_MOST_NAMES_SEARCHED], n=1)
    return f" Did you mean {quote(folded[nearest[0]])}?" if nearest else ""


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` in front of any ModelError raised inside."""
    try:
        yield
    except ModelError as error:
        raise error.at(place) from None


def number(
    value: object,
    name: str,
    *,
    above: float | None = None,
    least: float | None = None,
    most: float | None = None,
) -> float:
    """`value` as a finite float within the bounds given."""
    if isinstance(value, bool) or not isinstance(value, float | int | numbers.Real):
        raise ModelError(f"'{name}' must be a number, not {quote(value)}.")
    try:
        checked = float(value)
    except OverflowError:
        checked = math.inf
    if not math.isfinite(checked):
        raise ModelError(f"'{name}' must be a finite number, not {quote(value)}.")
    if least is not None and most is not None and not least <= checked <= most:
        raise ModelError(f"'{name}' must be between {least:g} and {most:g}, not {quote(value)}.")
    if above is not None and checked <= above:
        raise ModelError(f"'{name}' must be greater than {above:g}, not {quote(value)}.")
    if least is not None and checked < least:
        raise ModelError(f"'{name}' must be at least {least:g}, not {quote(value)}.")
    if most is not None and checked > most:
        raise ModelError(f"'{name}' must be at most {most:g}, not {quote(value)}.")
    return checked


def whole_number(value: object, name: str, *, least: int, most: float | None = None) -> int:
    """`value` as an int within the bounds given; 3.0 and 1e4 count as whole numbers."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise ModelError(f"'{name}' must be a whole number, not {quote(value)}.")
    if int(value) < least:
        raise ModelError(f"'{name}' must be at least {least}, not {quote(value)}.")
    if most is not None and int(value) > most:
        raise ModelError(f"'{name}' must be at most {most:,}.")
    return int(value)


def boolean(value: object, name: str) -> bool:
    if not isinstance(value, bool):
        raise ModelError(f"'{name}' must be true or false, not {quote(value)}.")
    return value


def instance_of(value: object, name: str, kind: type) -> None:
    if not isinstance(value, kind):
        raise ModelError(f"'{name}' must be a relcore.{kind.__name__}, not {quote(value)}.")


def text(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise ModelError(f"'{name}' must be text in quotes, not {quote(value)}.")
    if not value.isascii():
        try:
            value.encode()
        except UnicodeEncodeError:
            raise ModelError(f"'{name}' holds a character that is not valid Unicode.") from None
    return value


def identifier(value: object, name: str) -> str:
    """`value` as text that is not blank."""
    checked = text(value, name)
    if not checked.strip():
        raise ModelError(f"'{name}' must not be empty.")
    return checked


def one_of(value: object, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        hint = suggestion(value, choices) if isinstance(value, str) else ""
        raise ModelError(f"'{name}' must be one of {', '.join(choices)}; not {quote(value)}.{hint}")
    return value


def several(value: object) -> Iterable[object]:
    """The items of `value`, where a single one may stand for a list."""
    return value if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def keyed(
    value: object, *, required: Collection[str] = (), optional: Collection[str] = ()
) -> Mapping[str, Any]:
    """`value` as a mapping that has every required key and no unknown one."""
    if not isinstance(value, Mapping):
        raise ModelError(f"expected an object in braces, not {quote(value)}.")
    for key in value:
        if key not in required and key not in optional:
            known = [*required, *optional]
            hint = suggestion(str(key), known) or f" The keys are {', '.join(known)}."
            raise ModelError(f"unknown key {quote(key)}.{hint}")
    for key in required:
        if key not in value:
            raise ModelError(f"the key '{key}' is missing.")
    return value


def store(frozen: object, **values: object) -> None:
    """Put checked values on a frozen dataclass from its `__post_init__`."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def tuple_of(items: object, key: str, kind: type) -> tuple[Any, ...]:
    """`items` as a tuple, each of which is a `kind`."""
    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        raise ModelError(f"'{key}' must be a list, not {quote(items)}.")
    listed = tuple(items)
    for item in listed:
        if not isinstance(item, kind):
            wanted = "text in quotes" if kind is str else f"a relcore.{kind.__name__}"
            raise ModelError(f"Each entry of '{key}' must be {wanted}, not {quote(item)}.")
    return listed
