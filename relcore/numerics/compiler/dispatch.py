"""Handing kernels and their helpers to numba."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from functools import wraps
from pathlib import Path
from typing import Any

import numba
from numba import extending, types
from numba.core import event

_Context = Callable[[], AbstractContextManager[None]]

# The pipelines build on classes that numba does not promise to keep. With a later version than they
# were tested with, numba's own pipeline gives the same results, after a longer wait.
_HAS_PIPELINES = numba.version_info.short <= (0, 68)
if _HAS_PIPELINES:
    from relcore.numerics.compiler.pipeline import PIPELINES


def _options(effort: str) -> dict[str, object]:
    pipeline = {"pipeline_class": PIPELINES[effort]} if _HAS_PIPELINES else {}
    return {"error_model": "numpy", "no_cfunc_wrapper": True, **pipeline}


def register(helper: Callable[..., Any], emit: Callable[..., Any] | None) -> None:
    """Let compiled code call `helper`. If there is `emit`, it generates the instructions."""
    if emit is None:
        source = vars(helper).get("compiled_source", helper)
        options = _options("none") | vars(helper).get("jit_options", {})
        extending.overload(helper, jit_options=options, strict=False)(lambda *_, **__: source)
    else:
        extending.type_callable(helper)(lambda _: wraps(helper)(lambda *_: types.none))
        extending.lower_builtin(helper, types.VarArg(types.Any))(emit)


def dispatcher(
    kernel: Callable[..., Any], around: _Context, effort: str = "full", **options: object
) -> Any:
    """numba's function for `kernel`. At its first call it loads the machine code, or compiles.

    It compiles within the context `around`. `effort` says how far the code is optimised.
    """
    options = {"nogil": True, **_options(effort), **options}
    try:
        function = numba.njit(cache=True, **options)(kernel)
    except RuntimeError:  # No cache directory is writable, so each process compiles.
        function = numba.njit(**options)(kernel)
    event.register("numba:compile", _Listener(function, around))
    return function


def is_on_disk(function: Any) -> bool:
    """Whether the cache has machine code for a function that `dispatcher` made."""
    folder, name = function.stats.cache_path, function.py_func.__qualname__
    return folder is not None and any(Path(folder).glob(f"*.{name}-*.nbi"))


class _Listener(event.Listener):  # type: ignore[misc]
    """Holds a context open while one function is compiled."""

    def __init__(self, function: Any, around: _Context) -> None:
        self._function, self._around, self._stack = function, around, ExitStack()

    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"] is self._function:
            self._stack.enter_context(self._around())

    def on_end(self, compilation: Any) -> None:
        if compilation.data["dispatcher"] is self._function:
            self._stack.close()
