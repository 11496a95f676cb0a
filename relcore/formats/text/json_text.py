"""Strict JSON in, readable JSON out."""

import json
import re
from collections import Counter
from collections.abc import Callable
from typing import Any, NoReturn

from relcore.errors import ModelError, RelcoreError
from relcore.formats.limits import check_depth, check_items, too_deep
from relcore.wording import quote

_STRING = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?'
_ONE_A_LINE = ("components", "nodes", "links", "gates", "events")


def parse(text: str, *, may_hold_nan: Callable[[Any], bool] = lambda _: False) -> Any:
    """The value of a JSON text that has no repeated key or runaway nesting.

    Python writes NaN and Infinity, which JSON lacks. They pass in a value that `may_hold_nan`.
    """
    constants: list[str] = []

    def constant(word: str) -> float:
        constants.append(word)
        return float(word)

    def refuse_constant(word: str) -> NoReturn:
        found = next(m for m in re.finditer(f"{_STRING}|{word}", text, re.S) if m[0] == word)
        raise json.JSONDecodeError(f"{word} is not a number that JSON allows", text, found.start())

    check_items(2 * (text.count("[") + text.count("{")), "brackets")
    try:
        value = json.loads(text, object_pairs_hook=_unique_keys, parse_constant=constant)
        _check_depth(value)
        if constants and not may_hold_nan(value):
            refuse_constant(constants[0])
        return value
    except json.JSONDecodeError as error:
        ended = not text[error.pos :].strip() or error.msg.startswith("Unterminated")
        cause = "the file is cut short" if ended else error.msg.replace("Expecting", "expecting")
        raise ModelError(
            f"Line {error.lineno}, column {error.colno}: "
            f"this is not valid JSON ({cause.removesuffix(' at')})."
        ) from None
    except RecursionError:
        raise too_deep() from None
    except RelcoreError:
        raise
    except ValueError:
        raise ModelError("A number in the file has thousands of digits.") from None


def dumps(document: dict[str, Any]) -> str:
    """One key a line, and one node, link or component a line, so that versions compare well."""
    lines = [f"  {_flat(key)}: {_laid_out(key, value)}" for key, value in document.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _laid_out(key: str, value: Any) -> str:
    if key not in _ONE_A_LINE or not value:
        return _flat(value)
    if isinstance(value, dict):
        brackets, entries = "{}", [f"{_flat(k)}: {_flat(v)}" for k, v in value.items()]
    else:
        brackets, entries = "[]", [_flat(entry) for entry in value]
    return brackets[0] + "\n    " + ",\n    ".join(entries) + "\n  " + brackets[1]


_flat = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def _check_depth(value: Any) -> None:
    """Apply the limit on nesting, one level at a time."""
    level, depth = [value], 0
    while level := [item for item in level if isinstance(item, (dict, list))]:
        check_depth(depth := depth + 1)
        level = [x for item in level for x in (item.values() if isinstance(item, dict) else item)]


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        first, second = [quote(value) for other, value in pairs if other == key][:2]
        owner = f" in {quote(entry['id'])}" if "id" in entry else ""
        raise ModelError(f"The key {quote(key)} is given twice{owner}: {first} and {second}.")
    return entry
