"""Running simulations on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from importlib import metadata

from relcore.errors import ClusterError
from relcore.model.checks import quote
from relcore.version import VERSION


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
        has another version of relcore.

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
    place = f"The Dask scheduler at {quote(address)}"
    if not address.strip():  # Given no address, Dask would start a cluster of its own.
        raise ClusterError("The scheduler's address is empty; give one like tcp://127.0.0.1:8786.")
    try:
        client = Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ClusterError(
            f"{place} cannot be reached. Check the address, such as tcp://127.0.0.1:8786, "
            "and that `dask scheduler` is running.",
            code="cluster-unreachable",
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=timeout)
        except TimeoutError:
            raise ClusterError(f"{place} has no workers. Start one with `dask worker`.") from None
        for worker, version in client.run(metadata.version, "relcore", on_error="return").items():
            if version != VERSION:
                raise ClusterError(
                    f"The Dask worker at {worker} needs relcore {VERSION} installed."
                )
        yield client.get_executor(pure=False)
