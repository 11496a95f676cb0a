"""From a file to its bytes, and from bytes to text: the one place that does either."""

import codecs
import os
import re
import secrets
import shutil
from pathlib import Path

from relcore.errors import ModelError
from relcore.formats.draft import question
from relcore.formats.limits import MAX_BYTES, check_length
from relcore.formats.text import code_pages
from relcore.wording import quote

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b]")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise ModelError(f"Cannot read '{path}': {_cause(error)}.") from None
    check_length(len(data))
    return data


def write_bytes(path: Path, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)
            return
        target = path.resolve()
        draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise ModelError(f"Cannot write '{path}': {_cause(error)}.") from None


def _cause(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()


def decode(
    data: bytes, encoding: str | None = None, *, nameable: bool = True
) -> tuple[str, str, bool]:
    """The text, its encoding, and whether that is only a guess.

    Unless `nameable`, the caller has no option for the encoding.
    """
    known = encoding or _marked(data)
    if known:
        return _plain(_decode_as(data, known, nameable)), known, False
    try:
        return _plain(data.decode()), "utf-8", False
    except UnicodeDecodeError:
        guess = code_pages.likeliest(data)
        return _plain(_decode_as(data, guess, nameable)), guess, True


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, wide encodings show by where the zero bytes of ASCII characters fall.
    head = data[:4000]
    zeros = [head[place::4].count(0) / max(len(head[place::4]), 1) for place in range(4)]
    if min(zeros[2:]) > 0.9 and zeros[0] < 0.2:
        return "utf-32-le"
    if min(zeros[:2]) > 0.9 and zeros[3] < 0.2:
        return "utf-32-be"
    if min(zeros[1::2]) > 0.3 and max(zeros[::2]) < 0.1:
        return "utf-16-le"
    if min(zeros[::2]) > 0.3 and max(zeros[1::2]) < 0.1:
        return "utf-16-be"
    declared = re.match(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.-]+)", head)
    # A declaration that could be read as ASCII is not in a wide encoding, whatever it says.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _decode_as(data: bytes, encoding: str, nameable: bool) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        fault = f"Line {line} is not valid {encoding} text. The file is cut short, or has another"
        if nameable:
            raise question(f"{fault} encoding: name it.", "encoding-wrong", "encoding") from None
        raise ModelError(f"{fault} encoding: save it as UTF-8.") from None
    except (LookupError, ValueError):
        raise ModelError(f"The text cannot be read in the encoding {quote(encoding)}.") from None


def _plain(text: str) -> str:
    """Without the marks that editors leave at either end, or the fence of a code block."""
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if fenced := re.fullmatch(r"\s*+```\w*+([\r\n].*)```\s*", text, re.S):
        text = fenced[1]
    if has_control_characters(text):
        raise ModelError(
            "This is not a text file, or it is damaged: it holds control characters. "
            "relcore reads JSON, CSV, xlsx, GraphML, GML and DOT."
        )
    return text


def line_of(text: str, position: int) -> int:
    return max(text.count("\n", 0, position), text.count("\r", 0, position)) + 1


def has_control_characters(text: str) -> bool:
    return _CONTROL.search(text) is not None
