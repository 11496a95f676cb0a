"""Kernels: loops that numba compiles to machine code when they are first called.

Importing numba takes half a second and compiling takes many seconds, so neither happens until a
kernel is called. Kernels release the GIL, and numba caches them on disk. numba's `parallel=True`
is never used, because it can abort the process when two threads enter it at once.

Kernels and helpers have no comprehensions or inner functions. They read the fields of a named tuple
from Python by name, and do not unpack or index it.
"""

import inspect
import re
import sys
import threading
import zlib
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

# True makes `Kernel.sized` always interpret, and False makes it always compile. With None, the
# size of the job decides.
INTERPRET: ContextVar[bool | None] = ContextVar("INTERPRET", default=None)

# A kernel may use helpers and constants that are imported by name from these three packages.
_KERNEL_IMPORT = re.compile(r"^from (\w+\.(?:engines|structure|numerics)\S*) import", re.MULTILINE)
_compile_lock = threading.Lock()
# The helpers that numba does not know yet, each with the function that emits its LLVM, if any.
_unregistered: list[tuple[Callable[..., Any], Callable[..., Any] | None]] = []


def helper(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Let kernels call `function`, which stays an ordinary Python function."""
    _unregistered.append((function, None))
    return function


def helper_lowered_by(
    emit: Callable[..., Any],
) -> Callable[[Callable[Arguments, None]], Callable[Arguments, None]]:
    """Like `helper`, but compiled code runs the LLVM instructions that `emit` generates."""

    def register(function: Callable[Arguments, None]) -> Callable[Arguments, None]:
        _unregistered.append((function, emit))
        return function

    return register


def _source_digest(module: str) -> int:
    """A checksum of the compiler, `module`, and each module whose helpers or constants it uses."""
    modules, checksum = [module], 0
    for path in sorted(Path(__file__).with_name("compiler").glob("*.py")):
        checksum = zlib.crc32(path.read_bytes(), checksum)
    for name in modules:
        source = inspect.getsource(sys.modules[name])
        checksum = zlib.crc32(source.encode(), checksum)
        imported = dict.fromkeys(_KERNEL_IMPORT.findall(source))
        modules += [other for other in imported if other not in modules]
    return checksum


class Kernel(Generic[Arguments, Returned]):
    """A function over arrays and numbers that is compiled when first called."""

    def __init__(self, function: Callable[Arguments, Returned], **options: object) -> None:
        self._function, self._options = function, options
        self._machine_code: Callable[Arguments, Returned] | None = None
        self.__doc__ = function.__doc__

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        return (self._machine_code or self._compile())(*args, **kwargs)

    def sized(self, *, tiny: bool) -> Callable[Arguments, Returned]:
        """The function to call for a job. A tiny job is interpreted, so it needs no compiler."""
        interpret = INTERPRET.get()
        if interpret is None:
            interpret = tiny and self._machine_code is None
        return self._interpret if interpret else self

    def _interpret(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        # Hash functions rely on integers that wrap around, so an overflow is not an error.
        with np.errstate(all="ignore"):
            return self._function(*args, **kwargs)

    def _compile(self) -> Callable[Arguments, Returned]:
        from relcore.numerics.compiler import dispatch

        with _compile_lock:
            while _unregistered:
                dispatch.register(*_unregistered.pop())
            if self._machine_code is None:
                # numba notices a change to the kernel's own file only. Its cache is looked up by
                # name, so a digest in the name makes it notice changes to the helpers too.
                digest = _source_digest(self._function.__module__)
                self._function.__qualname__ = f"{self._function.__name__}_{digest:x}"
                self._machine_code = dispatch.dispatcher(self._function, **self._options)
            return self._machine_code


def kernel(function: Callable[Arguments, Returned]) -> Kernel[Arguments, Returned]:
    """Mark a loop to be compiled. It may call `helper` functions, but not other kernels.

    It cannot allocate an array, so its caller passes it the working space. The code that counts
    references to arrays is then not needed, which saves time in compiling and in running.
    """
    return Kernel(function, _nrt=False)


def allocating_kernel(function: Callable[Arguments, Returned]) -> Kernel[Arguments, Returned]:
    """Like `kernel`, for a loop that allocates arrays. It takes about twice as long to compile."""
    return Kernel(function)


def inlined_kernel(function: Callable[Arguments, Returned]) -> Kernel[Arguments, Returned]:
    """Like `kernel`, but every call of a helper is replaced by the helper's code."""
    return Kernel(function, _nrt=False, forceinline=True)


def large_kernel(function: Callable[Arguments, Returned]) -> Kernel[Arguments, Returned]:
    """Like `inlined_kernel`, for long code with many branches and no loop worth vectorising.

    It is optimised only lightly, which costs it little speed and saves much time in compiling.
    """
    vars(function)["is_large"] = True
    return inlined_kernel(function)


def summing_kernel(function: Callable[Arguments, Returned]) -> Kernel[Arguments, Returned]:
    """Like `inlined_kernel`, but it may add in any order, so that sums use vector instructions."""
    return Kernel(function, _nrt=False, forceinline=True, fastmath={"reassoc", "contract"})
