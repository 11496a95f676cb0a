"""Read and write the bytes of a file, within the size limit and with clear errors."""

import os
import secrets
import shutil
from pathlib import Path

from relcore.errors import ModelError
from relcore.formats.limits import MAX_BYTES, check_length
from relcore.formats.options import Source
from relcore.wording import quote


def content_of(source: Source, name: str = "") -> tuple[bytes, str]:
    """The bytes and the name of a file that is given as a path or as bytes."""
    if isinstance(source, bytes):
        check_length(len(source))
        return source, name
    if not isinstance(source, str | os.PathLike):
        raise ModelError(f"A file is given as a path or as bytes, not as {quote(source)}.")
    return _read_bytes(Path(source)), name or Path(source).name


def _read_bytes(path: Path) -> bytes:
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
        temporary = target.with_name(f".{secrets.token_hex(8)}.tmp")
        try:
            with temporary.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise ModelError(f"Cannot write '{path}': {_cause(error)}.") from None


def _cause(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
