"""Running simulations on a Dask cluster.

Dask's own executor is wrapped, because its futures wait for ever when the last worker or the
scheduler is lost, and it does not check which version of relcore a worker has.
"""

import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib import metadata
from typing import Any

from relcore.errors import ClusterError
from relcore.version import VERSION
from relcore.wording import quote

_POLL_SECONDS = 1.0
# Long enough for Dask to restart a worker that died.
SECONDS_WITHOUT_WORKERS = ContextVar("SECONDS_WITHOUT_WORKERS", default=20.0)


@contextmanager
def connect(address: str, *, timeout: float = 5) -> Iterator[Executor]:
    """Connect to a Dask cluster, for as long as a `with` block lasts.

    Dask runs a lost worker's chunks again elsewhere, and the result is the same.

    Parameters
    ----------
    address : str
        The scheduler's address, such as "tcp://127.0.0.1:8786".
    timeout : float
        The seconds to wait for the scheduler, and then for a worker.

    Returns
    -------
    context manager of concurrent.futures.Executor
        To pass to an analysis as `executor`.

    Raises
    ------
    ClusterError
        If Dask is not installed, the scheduler cannot be reached or has no workers, or a worker
        has another version of relcore. An analysis raises it too, if that happens later.

    Examples
    --------
    >>> pump = relcore.Link("s", "t", relcore.Fixed(0.9), id="pump")
    >>> one = relcore.Network(links=[pump], sources=["s"], sinks=["t"])
    >>> with relcore.connect("tcp://127.0.0.1:8786") as cluster:  # doctest: +SKIP
    ...     result = relcore.analyze(one, "monte-carlo", trials=10**9, executor=cluster)
    """
    try:
        from distributed import Client
    except ImportError:
        raise ClusterError(
            'Dask is not installed. In relcore\'s folder, run: pip install ".[cluster]"',
            code="dask-missing",
        ) from None
    description = f"The Dask scheduler at {quote(address)}"
    if not address.strip():  # Given no address, Dask would start a cluster of its own.
        raise ClusterError("The scheduler's address is empty; give one like tcp://127.0.0.1:8786.")
    try:
        client = Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ClusterError(
            f"{description} cannot be reached. Check the address, such as tcp://127.0.0.1:8786, "
            "and that `dask scheduler` is running.",
            code="cluster-unreachable",
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=timeout)
        except TimeoutError:
            raise ClusterError(
                f"{description} has no workers. Start one with `dask worker`."
            ) from None
        for worker, version in client.run(metadata.version, "relcore", on_error="return").items():
            if version != VERSION:
                raise _other_version(worker)
        yield _CheckedExecutor(client, description)


def _other_version(worker: str) -> ClusterError:
    text = f"The Dask worker at {worker} needs relcore {VERSION} installed."
    return ClusterError(text, code="cluster-version")


class _CheckedExecutor(Executor):
    """Dask's executor, with each task's worker checked and every failure as a `ClusterError`."""

    def __init__(self, client: Any, description: str) -> None:
        self._client, self._description = client, description
        self._executor = client.get_executor(pure=False)
        self._last_check = time.monotonic()
        self._empty_since: float | None = None

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        import cloudpickle

        required_version = VERSION

        # A local function is pickled by value, so it runs on a worker with any relcore, or none.
        def run_if_same_version(call: bytes) -> tuple[str, Any]:
            from distributed import get_worker

            try:
                from relcore import version
            except ImportError:
                worker_version = ""
            else:
                worker_version = version.VERSION
            if worker_version != required_version:
                return get_worker().address, None
            function, args, kwargs = pickle.loads(call)
            return "", function(*args, **kwargs)

        call = cloudpickle.dumps((function, args, kwargs))
        with self.as_cluster_errors():
            return _CheckedFuture(self._executor.submit(run_if_same_version, call), self)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._executor.shutdown(wait)

    @contextmanager
    def as_cluster_errors(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.comm.core import CommClosedError

        try:
            yield
        except KilledWorker as error:
            text = (
                "Dask's workers crash repeatedly on this task. Check their logs and their memory."
            )
            raise ClusterError(text, code="cluster-lost") from error
        except Exception as error:
            lost = isinstance(error, CommClosedError | CancelledError)
            if lost or self._client.status != "running":
                raise self._lost() from error
            raise

    def _lost(self) -> ClusterError:
        text = f"{self._description} was lost. Check that it is running, and connect again."
        return ClusterError(text, code="cluster-lost")

    def check_health(self) -> None:
        """Raise `ClusterError` if the scheduler is lost, or has had no worker for too long."""
        if self._client.status != "running":
            raise self._lost()
        now = time.monotonic()
        if now - self._last_check < _POLL_SECONDS:
            return
        self._last_check, grace_seconds = now, SECONDS_WITHOUT_WORKERS.get()
        try:
            workers = self._client.sync(
                self._client.scheduler.ncores, callback_timeout=grace_seconds
            )
        except (OSError, AttributeError) as error:  # Dask unsets a scheduler that it has lost.
            raise self._lost() from error
        self._empty_since = None if workers else self._empty_since or now
        if self._empty_since and now - self._empty_since >= grace_seconds:
            self._empty_since = None
            text = f"{self._description} has no workers left. Start one with `dask worker`."
            raise ClusterError(text, code="cluster-empty")


class _CheckedFuture(Future[Any]):
    """A future that checks the cluster's health while a caller waits for its result."""

    def __init__(self, remote: Future[Any], cluster: _CheckedExecutor) -> None:
        super().__init__()
        self._remote, self._cluster = remote, cluster
        remote.add_done_callback(self._finish)

    def _finish(self, remote: Future[Any]) -> None:
        if not self.set_running_or_notify_cancel():
            return
        try:
            with self._cluster.as_cluster_errors():
                wrong_worker, outcome = remote.result()
            if wrong_worker:
                raise _other_version(wrong_worker)
        except BaseException as error:
            self.set_exception(error)
        else:
            self.set_result(outcome)

    def cancel(self) -> bool:
        if cancelled := super().cancel():
            self._remote.cancel()
        return cancelled

    def result(self, timeout: float | None = None) -> Any:
        while timeout is None and not self.done():
            with suppress(TimeoutError):
                return self.result(_POLL_SECONDS)
        try:
            return super().result(timeout)
        except TimeoutError:
            self._cluster.check_health()
            raise
