"""Parse JSON strictly, and write it in a readable layout."""

import json
import re
from collections import Counter
from collections.abc import Callable
from typing import Any, NoReturn

from relcore.errors import ModelError, RelcoreError
from relcore.formats.limits import check_depth, check_items, too_deep
from relcore.wording import quote

_STRING = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?'
_ONE_ITEM_PER_LINE = ("components", "nodes", "links", "gates", "events")


def parse(text: str, *, may_hold_nan: Callable[[Any], bool] = lambda _: False) -> Any:
    """The value of a JSON text. Repeated keys and very deep nesting are refused.

    Python writes NaN and Infinity, which are not valid JSON. They are accepted only if
    `may_hold_nan` returns true for the parsed value.
    """
    constants: list[str] = []

    def constant(word: str) -> float:
        constants.append(word)
        return float(word)

    def refuse_constant(word: str) -> NoReturn:
        match = next(m for m in re.finditer(f"{_STRING}|{word}", text, re.S) if m[0] == word)
        raise json.JSONDecodeError(f"{word} is not a number that JSON allows", text, match.start())

    check_items(2 * (text.count("[") + text.count("{")), "brackets")
    try:
        value = json.loads(text, object_pairs_hook=_unique_keys, parse_constant=constant)
        _check_depth(value)
        if constants and not may_hold_nan(value):
            refuse_constant(constants[0])
        return value
    except json.JSONDecodeError as error:
        is_cut_short = not text[error.pos :].strip() or error.msg.startswith("Unterminated")
        cause = (
            "the file is cut short" if is_cut_short else error.msg.replace("Expecting", "expecting")
        )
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
    """Each key, node, link and component gets its own line, so that versions compare easily."""
    lines = [f"  {_on_one_line(key)}: {_laid_out(key, value)}" for key, value in document.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _laid_out(key: str, value: Any) -> str:
    if key not in _ONE_ITEM_PER_LINE or not value:
        return _on_one_line(value)
    if isinstance(value, dict):
        brackets, entries = (
            "{}",
            [f"{_on_one_line(k)}: {_on_one_line(v)}" for k, v in value.items()],
        )
    else:
        brackets, entries = "[]", [_on_one_line(entry) for entry in value]
    return brackets[0] + "\n    " + ",\n    ".join(entries) + "\n  " + brackets[1]


_on_one_line = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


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
