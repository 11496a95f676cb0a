"""A link that holds a model and the view of it.

The text after the # is "1." for the version, and then JSON, compressed with zlib and written in
base64url. zlib's checksum reveals a link that was cut or changed. The JSON has the "page", the
"view", the open "sheet", and as "model" the text of a model file.
"""

import json
import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

import relcore
from dashboard.state import model_files
from dashboard.state.model_files import Editable
from relcore import LimitError, ModelError

QUERY = "link"
"""The server cannot see what follows the #. This word in the query tells it to wait for that."""
MOST_CHARACTERS = 30_000
_MOST_UNPACKED = 2_000_000
_VERSION = "1"
_DAMAGED = "It is damaged or cut short. Copy the whole link, or ask for the model as a file."


@dataclass(frozen=True)
class Link:
    model: Editable
    page: str
    view: dict[str, Any]
    sheet: list[str]


def write(link: Link) -> str:
    """The text after the #, or LimitError."""
    model = json.loads(model_files.write(link.model))
    content = _compact(vars(link) | {"model": _compact(model)}).encode()
    packed = zlib.compress(content, 9)
    # With zeros at its end, the text ends in a letter. Mail programs cut off a last "=" or "_".
    text = f"{_VERSION}.{urlsafe_b64encode(packed + bytes(3 - len(packed) % 3)).decode()}"
    if len(text) > MOST_CHARACTERS or len(content) > _MOST_UNPACKED:
        raise _too_large("Send it as a file, from Save.")
    return text


def read(text: str) -> Link:
    """The link with this text after the #. Its model is checked as a file is."""
    # A line break or a full stop that came along from a message does no harm.
    version, _, packed = "".join(unquote(text).split()).partition(".")
    if len(packed) > MOST_CHARACTERS:
        raise _too_large("Ask for it as a file.")
    if version != _VERSION and version.isdecimal() and packed:
        raise ModelError("It was made by a newer release of relcore.")
    match version == _VERSION and _unpacked(packed):
        case {"model": str(file), "page": str(page), "view": dict(view), "sheet": list(sheet)}:
            data = file.encode(errors="replace")
            return Link(
                model_files.read(data, relcore.read(data, format="json")), page, view, sheet
            )
    raise ModelError(_DAMAGED)


def _unpacked(packed: str) -> Any:
    """The JSON value in the text, or None if the text is damaged."""
    unpacker = zlib.decompressobj()
    try:
        data = urlsafe_b64decode(packed.encode("ascii", "ignore") + b"==")
        content = unpacker.decompress(data, _MOST_UNPACKED + 1)
        is_too_large = len(content) > _MOST_UNPACKED
        value = json.loads(content) if unpacker.eof else None
    except (ValueError, RecursionError, zlib.error):
        return None
    if is_too_large:
        raise _too_large("Ask for it as a file.")
    return value


def _compact(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def _too_large(advice: str) -> LimitError:
    return LimitError(
        f"The model is too large for a link, which holds at most {MOST_CHARACTERS:,} characters, "
        f"or {_MOST_UNPACKED // 10**6} MB before compression. {advice}"
    )
