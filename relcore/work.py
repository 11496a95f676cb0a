"""Long work: where it runs, its progress, and its cancellation."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from contextvars import Context, copy_context
from dataclasses import dataclass, replace
from itertools import islice
from typing import Protocol, TypeVar

from relcore.errors import Cancelled, ClusterError, ModelError
from relcore.model import checks

Task = TypeVar("Task")
Listed = TypeVar("Listed", covariant=True)
Outcome = TypeVar("Outcome")
Progress = Callable[[float, str], object]

_POLL_SECONDS = 0.05
_TASKS_IN_FLIGHT_ON_EXECUTOR = 256


class CancelEvent(Protocol):
    """Anything like a `threading.Event`."""

    def is_set(self) -> bool: ...


class Tasks(Protocol[Listed]):
    """A list of tasks, or anything else that can count and yield them."""

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[Listed]: ...


@dataclass(frozen=True)
class Chunks:
    """range(`total`) cut into ranges of `size`, which are made only as they are needed."""

    total: int
    size: int

    def __len__(self) -> int:
        return -(-self.total // self.size)

    def __iter__(self) -> Iterator[range]:
        for start in range(0, self.total, self.size):
            yield range(start, min(start + self.size, self.total))


def _inherit(context: Context) -> None:
    """Give a new thread the caller's context variables, which hold the limits of effort."""
    for variable, value in context.items():
        variable.set(value)


@dataclass(frozen=True)
class Work:
    """How a computation runs: its callbacks, executor and threads. They never change a result."""

    progress: Progress | None = None
    cancel: CancelEvent | None = None
    executor: Executor | None = None
    threads: int | None = None

    def __post_init__(self) -> None:
        if self.threads is not None:
            checks.store(self, threads=checks.whole_number(self.threads, "threads", least=1))
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise ModelError("'executor' must be a concurrent.futures executor.")

    @property
    def thread_count(self) -> int:
        if self.threads is not None:
            return self.threads
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1

    def check(self) -> None:
        """Raise `Cancelled` if the caller asked for that."""
        if self.cancel is not None and self.cancel.is_set():
            raise Cancelled("The computation was cancelled.")

    def report(self, done: float, stage: str) -> None:
        """Report that the fraction `done` of `stage` is finished, and check for cancellation."""
        self.check()
        if self.progress is not None:
            self.progress(done, stage)

    def local(self) -> "Work":
        """The same without the executor, for tasks that share memory and so must run in threads."""
        return replace(self, executor=None)

    def quiet(self) -> "Work":
        """The same without progress reports, for a step whose caller reports them."""
        return replace(self, progress=None)

    def map(
        self, function: Callable[[Task], Outcome], tasks: Tasks[Task], stage: str
    ) -> Iterator[Outcome]:
        """Yield `function(task)` for each task, in order. A bounded number run at once.

        Cancellation is checked between tasks, so keep each to a fraction of a second. For an
        executor of processes, the function and the tasks must pickle.
        """
        self.report(0.0, stage)
        if self.executor is None and min(self.thread_count, len(tasks)) <= 1:
            for done, task in enumerate(tasks, 1):
                yield function(task)
                self.report(done / len(tasks), stage)
            return
        with ExitStack() as stack:
            executor, in_flight = self.executor, _TASKS_IN_FLIGHT_ON_EXECUTOR
            if executor is None:
                # A pool for each call, so that a call never waits for another call's tasks.
                executor = ThreadPoolExecutor(
                    self.thread_count, initializer=_inherit, initargs=(copy_context(),)
                )
                in_flight = 3 * self.thread_count
                stack.callback(executor.shutdown, wait=False)
            pending: deque[Future[Outcome]] = deque()
            stack.callback(lambda: [future.cancel() for future in pending])
            waiting = iter(tasks)
            for done in range(1, len(tasks) + 1):
                for task in islice(waiting, in_flight - len(pending)):
                    self.check()
                    pending.append(executor.submit(function, task))
                yield self._wait(pending[0])
                pending.popleft()
                self.report(done / len(tasks), stage)

    def _wait(self, future: Future[Outcome]) -> Outcome:
        while True:
            try:
                return future.result(_POLL_SECONDS)
            except CancelledError:
                raise ClusterError("The executor dropped the work: is it still running?") from None
            except TimeoutError:
                if future.done():
                    return future.result()
                self.check()
