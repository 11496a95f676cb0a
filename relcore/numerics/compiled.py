"""Compilation on demand.

Importing numba takes half a second and compiling takes many, so neither happens until a kernel
is called. Kernels release the GIL and are cached on disk. numba's own `parallel=True` is never
used: it can abort the process when two threads enter it at once.
"""

import inspect
import re
import sys
import threading
import zlib
from collections.abc import Callable
from functools import wraps
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_KERNEL_IMPORT = re.compile(
    r"^from (relcore\.(?:engines|structure|numerics)\S*) import", re.MULTILINE
)
_lock = threading.Lock()
_unregistered: list[tuple[Callable[..., Any], Callable[..., Any] | None]] = []


def helper(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Let kernels call `function`, which stays an ordinary Python function."""
    _unregistered.append((function, None))
    return function


def helper_lowered_by(
    emit: Callable[..., Any],
) -> Callable[[Callable[Arguments, None]], Callable[Arguments, None]]:
    """Like `helper`, for a procedure whose LLVM instructions `emit` writes out."""

    def register(function: Callable[Arguments, None]) -> Callable[Arguments, None]:
        _unregistered.append((function, emit))
        return function

    return register


def _register(function: Callable[..., Any], emit: Callable[..., Any] | None) -> None:
    from numba import extending, types

    if emit is None:
        extending.register_jitable(error_model="numpy")(function)
    else:
        extending.type_callable(function)(lambda _: wraps(function)(lambda *_: types.none))
        extending.lower_builtin(function, types.VarArg(types.Any))(emit)


def _digest(module: str) -> int:
    """A checksum of `module` and of the modules whose helpers or constants it may compile in."""
    modules, checksum = [module], 0
    for name in modules:
        source = inspect.getsource(sys.modules[name])
        checksum = zlib.crc32(source.encode(), checksum)
        imported = dict.fromkeys(_KERNEL_IMPORT.findall(source))
        modules += [other for other in imported if other not in modules]
    return checksum


class Kernel(Generic[Arguments, Returned]):
    """A function over arrays and numbers that is compiled when first called."""

    def __init__(self, function: Callable[Arguments, Returned], **options: object) -> None:
        self._source, self._options = function, options
        self._machine_code: Callable[Arguments, Returned] | None = None
        self.__doc__ = function.__doc__

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        return (self._machine_code or self._compile())(*args, **kwargs)

    def sized(self, *, tiny: bool) -> Callable[Arguments, Returned]:
        """The kernel for a job. A tiny one interprets the same source, to skip the compiler."""
        return self._interpret if tiny and self._machine_code is None else self

    def _interpret(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        # Machine integers wrap around, and hashes rely on it.
        with np.errstate(all="ignore"):
            return self._source(*args, **kwargs)

    def _compile(self) -> Callable[Arguments, Returned]:
        import numba

        from relcore.numerics import kernel_cache

        with _lock:
            while _unregistered:
                _register(*_unregistered.pop())
            if self._machine_code is None:
                # numba's cache goes by name, and watches the kernel's own file only.
                name = self._source.__name__
                self._source.__qualname__ = f"{name}_{_digest(self._source.__module__):x}"
                options = {"nogil": True, "error_model": "numpy", **self._options}
                jitted = numba.njit(**options)(self._source)
                if not numba.config.DISABLE_JIT:
                    kernel_cache.keep_on_disk(jitted)
                self._machine_code = jitted
            return self._machine_code


def kernel(function: Callable[Arguments, Returned]) -> Kernel[Arguments, Returned]:
    """Decorate a hot loop. It may call `helper` functions, but not other kernels."""
    return Kernel(function)


def summing_kernel(function: Callable[Arguments, Returned]) -> Kernel[Arguments, Returned]:
    """Like `inlined_kernel`, but it may add in any order, so that sums use vector instructions."""
    return Kernel(function, _nrt=False, forceinline=True, fastmath={"reassoc", "contract"})


def inlined_kernel(function: Callable[Arguments, Returned]) -> Kernel[Arguments, Returned]:
    """Like `kernel`, for a loop that allocates nothing and hands many arrays to its helpers.

    They are inlined and count no references, which would otherwise cost more than their work.
    """
    return Kernel(function, _nrt=False, forceinline=True)
