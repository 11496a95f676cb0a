"""Kernels: loops that numba compiles to machine code when they are first called.

Starting numba takes half a second, and compiling a kernel about a second. Neither happens until a
kernel needs machine code. Kernels release the GIL, and numba caches them on disk. numba's
`parallel=True` is never used, because it can abort the process when two threads enter it at once.

Kernels and helpers have no comprehensions, inner functions, exceptions or branches on a type. They
read the fields of a named tuple from Python by name, and do not unpack or index it.
"""

import gc
import inspect
import re
import sys
import threading
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

# True makes `Kernel.sized` always interpret, and False makes it always compile. With None, the
# size of the job decides.
INTERPRET: ContextVar[bool | None] = ContextVar("INTERPRET", default=None)
# It is called before each compilation, but not when machine code is loaded from the disk.
ON_COMPILE: ContextVar[Callable[[], object] | None] = ContextVar("ON_COMPILE", default=None)

# The processor seconds that it takes to load a kernel from the disk, and to compile a typical one.
_LOAD_SECONDS, _COMPILE_SECONDS = 0.02, 1.0
# Only numba knows what is on the disk. It is started after interpreting for half of the time that
# its start takes, because a process that has come so far usually goes on.
_START_SECONDS = 0.2

# A kernel may use helpers and constants that are imported by name from these three packages.
_KERNEL_IMPORT = re.compile(r"^from (\w+\.(?:engines|structure|numerics)\S*) import", re.MULTILINE)
_compile_lock, _is_compiling = threading.Lock(), threading.Event()
# The helpers that numba does not know yet, each with the function that emits its LLVM, if any.
_unregistered: list[tuple[Callable[..., Any], Callable[..., Any] | None]] = []


def helper(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Let kernels call `function`, which stays an ordinary Python function."""
    _unregistered.append((function, None))
    return function


def called_helper(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Like `helper`, but no kernel forces it inline. Long code that few models need stays apart."""
    vars(function)["jit_options"] = {"forceinline": False}
    return helper(function)


def helper_compiled_as(
    source: Callable[..., Any],
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """Like `helper`, but compiled code runs the function `source` in its place."""

    def register(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        vars(function)["compiled_source"] = source
        return helper(function)

    return register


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

    _all_interpreted_seconds = 0.0

    def __init__(self, function: Callable[Arguments, Returned], **options: Any) -> None:
        self._function, self._options = function, options
        self._dispatcher: Any = None
        self._uses_machine_code = False
        self._interpreted_seconds, self._next_review = 0.0, _LOAD_SECONDS
        self.__doc__ = function.__doc__

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        self._uses_machine_code = True
        returned: Returned = (self._dispatcher or self._hand_to_numba())(*args, **kwargs)
        return returned

    def sized(self, *, tiny: bool) -> Callable[Arguments, Returned]:
        """The function to call for a job. A tiny job is interpreted while that is cheaper.

        A job is tiny if interpreting it takes less than about half a second. The kernel must give
        the same result either way.
        """
        interpret = INTERPRET.get()
        if interpret is None:
            return self._cheaper_way if tiny and not self._uses_machine_code else self
        return self._interpret if interpret else self

    def _cheaper_way(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        is_due = self._uses_machine_code or self._is_machine_code_due()
        return (self if is_due else self._interpret)(*args, **kwargs)

    def _is_machine_code_due(self) -> bool:
        """Whether interpreting has already cost this process as much as machine code would.

        With that rule (ski rental), a process spends at most about twice what the better choice
        would have cost, however many jobs follow.
        """
        start_seconds = 0 if "numba" in sys.modules else _START_SECONDS
        if (
            Kernel._all_interpreted_seconds < start_seconds
            or self._interpreted_seconds < self._next_review
        ):
            return False
        from relcore.numerics.compiler import dispatch

        # Another process may put the code on the disk at any time.
        self._next_review = self._interpreted_seconds + _LOAD_SECONDS
        is_on_disk = dispatch.is_on_disk(self._hand_to_numba())
        return is_on_disk or self._interpreted_seconds >= _COMPILE_SECONDS

    def _interpret(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        start = time.thread_time()
        # Hash functions rely on integers that wrap around, so an overflow is not an error.
        with np.errstate(all="ignore"):
            returned = self._function(*args, **kwargs)
        seconds = time.thread_time() - start
        self._interpreted_seconds += seconds
        Kernel._all_interpreted_seconds += seconds
        return returned

    def _hand_to_numba(self) -> Any:
        with _compile_lock, _collector_paused():
            from relcore.numerics.compiler import dispatch

            while _unregistered:
                dispatch.register(*_unregistered.pop())
            if self._dispatcher is None:
                # numba notices a change to the kernel's own file only. Its cache is looked up by
                # name, so a digest in the name makes it notice changes to the helpers too.
                digest = _source_digest(self._function.__module__)
                self._function.__qualname__ = f"{self._function.__name__}_{digest:x}"
                self._dispatcher = dispatch.dispatcher(self._function, _compiling, **self._options)
            return self._dispatcher


@contextmanager
def _collector_paused() -> Iterator[None]:
    """numba makes millions of objects, and searching them for garbage takes a tenth of its time."""
    # If another thread has paused the collector, that thread may resume it at any moment.
    if was_enabled := gc.isenabled():
        gc.disable()
    try:
        yield
    finally:
        # This moves the new objects to the oldest generation, which is seldom searched. It would
        # undo a program's own freeze.
        if not gc.get_freeze_count():
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()


@contextmanager
def _compiling() -> Iterator[None]:
    """Surrounds the compilation of a kernel. numba's lock allows only one at a time."""
    if announce := ON_COMPILE.get():
        announce()
    _is_compiling.set()
    try:
        with _collector_paused():
            yield
    finally:
        _is_compiling.clear()


def is_compiling() -> bool:
    """Whether this process is compiling an engine at this moment.

    An engine is compiled at its first use after installing. It reports no progress meanwhile, so a
    program that computes in another thread can ask this to explain the wait.

    Returns
    -------
    bool

    Examples
    --------
    >>> relcore.is_compiling()
    False
    """
    return _is_compiling.is_set()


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
    return Kernel(function, effort="light", _nrt=False, forceinline=True)


def summing_kernel(function: Callable[Arguments, Returned]) -> Kernel[Arguments, Returned]:
    """Like `inlined_kernel`, but it may add in any order, so that sums use vector instructions."""
    return Kernel(function, _nrt=False, forceinline=True, fastmath={"reassoc", "contract"})
