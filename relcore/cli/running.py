"""The options of the commands that may simulate."""

import functools
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import click

from relcore.cli.output import progress_bar
from relcore.cluster import connect
from relcore.results.importance import Importance
from relcore.results.result import Result


def with_run_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options; call `command` with `run`, which applies them to an analysis function."""

    @click.option("--trials", type=float, default=10_000, metavar="N", help="[default: 10000]")
    @click.option("--seed", type=int, help="Repeats a simulation; drawn and printed if left out.")
    @click.option("--confidence", type=float, default=0.95, show_default=True)
    @click.option("--threads", type=int, help="[default: one for each core]")
    @click.option("--scheduler", metavar="ADDRESS", help="Simulate on this Dask scheduler.")
    @functools.wraps(command)
    def wrapped(scheduler: str | None, **given: Any) -> None:
        settings = {name: given.pop(name) for name in ("trials", "seed", "confidence", "threads")}

        def run(analysis: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
            with ExitStack() as stack:
                executor = None if scheduler is None else stack.enter_context(connect(scheduler))
                progress = stack.enter_context(progress_bar())
                return analysis(*args, **kwargs, **settings, progress=progress, executor=executor)

        command(run=run, **given)

    return wrapped


def method(result: Result | Importance) -> str:
    """The engine, and what it takes to repeat a simulation."""
    if result.confidence is None:
        return f"engine {result.engine}"
    return (
        f"engine {result.engine}, {result.trials:,} trials, seed {result.seed}, "
        f"{100 * result.confidence:.10g}% intervals"
    )
