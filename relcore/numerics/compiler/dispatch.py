"""Handing kernels and their helpers to numba."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numba
from numba import extending, types

_OPTIONS: dict[str, object] = {"error_model": "numpy", "no_cfunc_wrapper": True}
# The pipeline builds on classes that numba does not promise to keep. With a later version than it
# was tested with, numba's own pipeline gives the same results, after a longer wait.
if numba.version_info.short <= (0, 68):
    from relcore.numerics.compiler.pipeline import Pipeline

    _OPTIONS["pipeline_class"] = Pipeline


def register(helper: Callable[..., Any], emit: Callable[..., Any] | None) -> None:
    """Let compiled code call `helper`. If there is `emit`, it generates the instructions."""
    if emit is None:
        extending.register_jitable(**_OPTIONS)(helper)
    else:
        extending.type_callable(helper)(lambda _: wraps(helper)(lambda *_: types.none))
        extending.lower_builtin(helper, types.VarArg(types.Any))(emit)


def dispatcher(kernel: Callable[..., Any], **options: object) -> Any:
    """numba's function for `kernel`. At its first call it loads the machine code, or compiles."""
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS, **options)(kernel)
    except RuntimeError:  # No cache directory is writable, so each process compiles.
        return numba.njit(nogil=True, **_OPTIONS, **options)(kernel)
