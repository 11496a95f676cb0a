"""Background computations, each in a thread, with a cache of their results.

Visitors who ask for the same computation share one job. A job is cancelled when no visitor waits
for it any more. The least recently used results are dropped from the cache first.
"""

import inspect
import logging
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Executor
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from relcore import Cancelled, LimitError, ModelError

MOST_RESULTS = 64
# A result that took long may hold a large decision diagram, so few of those are kept.
MOST_SLOW_RESULTS = 6
SLOW_SECONDS = ContextVar("SLOW_SECONDS", default=1.0)
# A job that nobody waits for runs this much longer, so that it survives a reload of the page.
GRACE_SECONDS = ContextVar("GRACE_SECONDS", default=2.0)

_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Call:
    """A function with its arguments. It is the cache key; without `keep` nothing is cached."""

    function: Callable[..., Any]
    args: tuple[Hashable, ...] = ()
    kwargs: tuple[tuple[str, Hashable], ...] = ()
    keep: bool = True

    def run(self, work: Mapping[str, Any]) -> Any:
        """Call the function, with those of the arguments in `work` that it accepts.

        A function with `**kwargs` accepts all of them except `interim`, which it must name.
        """
        parameters = inspect.signature(self.function).parameters
        takes_any = any(each.kind == each.VAR_KEYWORD for each in parameters.values())
        accepted = {
            name: value
            for name, value in work.items()
            if name in parameters or (takes_any and name != "interim")
        }
        return self.function(*self.args, **dict(self.kwargs), **accepted)


@dataclass(eq=False)
class Job:
    """One run of a call. The job is also the cancel event, which is set when nobody waits for it.

    `interim` is the latest intermediate result, if the function reports any.
    """

    call: Call
    done: float = 0.0
    stage: str = ""
    value: Any = None
    interim: Any = None
    error: Exception | None = None
    seconds: float = 0.0
    finished: threading.Event = field(default_factory=threading.Event)
    # Each visitor who waits for the job, with a test of whether they are still connected.
    watchers: dict[Hashable, Callable[[], bool]] = field(default_factory=dict)
    stopped: bool = False
    _last_wanted: float = field(default_factory=time.monotonic)

    def is_set(self) -> bool:
        if any(present() for present in list(self.watchers.values())):
            self._last_wanted = time.monotonic()
        elif time.monotonic() - self._last_wanted > GRACE_SECONDS.get():
            self.stopped = True
        return self.stopped

    @property
    def is_worth_retrying(self) -> bool:
        """Whether the job was cancelled or failed unexpectedly, so that a new run may succeed."""
        if not self.finished.is_set():
            return self.stopped
        return not isinstance(self.error, ModelError | LimitError | None)

    def _report(self, done: float, stage: str) -> None:
        self.done, self.stage = done, stage

    def run(self, executor: Executor | None) -> None:
        started = time.monotonic()
        work = {"progress": self._report, "cancel": self, "executor": executor}
        work["interim"] = partial(setattr, self, "interim")
        try:
            self.value = self.call.run(work)
            if self.stopped and self.interim is not None:
                raise Cancelled  # An interim result must not be cached as the final one.
        except (Cancelled, LimitError, ModelError) as error:
            _LOG.debug("A computation was refused or cancelled.", exc_info=True)
            # The error is copied because its traceback keeps all the computation's arrays alive.
            self.error = type(error)(error.note)
        except Exception as error:
            _LOG.exception("A computation failed.")
            self.error = error
        self.seconds = time.monotonic() - started


class Pool:
    """The jobs of one server: those that run, and a bounded number that have finished."""

    def __init__(self) -> None:
        self.executor: Executor | None = None
        self._jobs: OrderedDict[Call, Job] = OrderedDict()
        self._lock = threading.Lock()

    def has(self, call: Call) -> bool:
        with self._lock:
            return call in self._jobs and not self._jobs[call].is_worth_retrying

    def watch(self, call: Call, watcher: Hashable, present: Callable[[], bool]) -> Job:
        """The job for `call`, started if necessary. It runs while any watcher is `present()`."""
        with self._lock:
            job = self._jobs.get(call)
            if job is None or job.is_worth_retrying:
                job = self._jobs[call] = Job(call)
                # A new thread would otherwise not see the limits that are set in this context.
                run = partial(copy_context().run, self._run, job)
                threading.Thread(target=run, name="job", daemon=True).start()
            if not job.finished.is_set():
                job.watchers[watcher] = present
            self._jobs.move_to_end(call)
            return job

    def leave(self, job: Job, watcher: Hashable) -> None:
        with self._lock:
            job.watchers.pop(watcher, None)
            if not any(present() for present in job.watchers.values()):
                job.stopped = True

    def stop_all(self) -> None:
        with self._lock:
            for job in self._jobs.values():
                job.stopped = True

    def _run(self, job: Job) -> None:
        job.run(self.executor)
        with self._lock:
            job.watchers.clear()
            job.finished.set()
            if (job.is_worth_retrying or not job.call.keep) and self._jobs.get(job.call) is job:
                del self._jobs[job.call]
            kept = [j for j in self._jobs.values() if j.finished.is_set()]
            slow = [j for j in kept if j.seconds > SLOW_SECONDS.get()]
            for old in {*kept[:-MOST_RESULTS], *slow[:-MOST_SLOW_RESULTS]}:
                del self._jobs[old.call]


POOL = Pool()
