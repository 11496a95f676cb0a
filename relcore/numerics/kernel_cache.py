"""numba's disk cache, made so that a damaged or unwritable one only costs a compilation."""

import pickle
import zlib
from contextlib import suppress
from typing import Any

from numba.core import caching, serialize


class _CheckedFiles:
    """Each entry has a checksum, because LLVM ends the process when it loads damaged code."""

    def __init__(self, files: Any) -> None:
        self._files = files
        self.flush = files.flush

    def save(self, key: Any, entry: Any) -> None:
        packed = serialize.dumps((key, entry))
        self._files.save(key, (zlib.crc32(packed), packed))

    def load(self, key: Any) -> Any:
        if (saved := self._files.load(key)) is None:
            return None
        checksum, packed = saved
        if zlib.crc32(packed) != checksum:
            return None
        # Two processes that save at once may give one file name to different signatures.
        saved_key, entry = pickle.loads(packed)
        return entry if saved_key == key else None


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file: _CheckedFiles = _CheckedFiles(self._cache_file)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # A damaged pickle can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Saving reads the index first, which is still damaged if it could not be replaced.
        with suppress(Exception):
            super().save_overload(signature, compiled)


def keep_on_disk(dispatcher: Any) -> None:
    """Cache a jitted function, unless there is nowhere to write: then each process compiles."""
    with suppress(RuntimeError, OSError):
        dispatcher._cache = _Cache(dispatcher.py_func)
