"""Running an analysis for a command: its model, its options, and its result as JSON or text."""

import functools
import inspect
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import click

from relcore import Optimum, connect
from relcore.cli import output
from relcore.cli.model_file import with_model
from relcore.results.record import json_notes

time_option = click.option(
    "--time", type=float, help="The time for the results.  [default: the mission time]"
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else.")

_SIMULATION_OPTIONS = (
    click.option(
        "--trials",
        type=float,
        default=10_000,
        metavar="N",
        help="The number of trials of a simulation.  [default: 10000]",
    ),
    click.option(
        "--seed",
        type=int,
        help="The random seed, to repeat a simulation.  [default: a new one, printed]",
    ),
    click.option(
        "--confidence", type=float, default=0.95, show_default=True, help="The confidence level."
    ),
    click.option(
        "--threads", type=int, help="The number of threads.  [default: one for each core]"
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Simulate on this Dask scheduler."),
)


def choice_option(name: str, choices: tuple[str, ...], purpose: str) -> Callable[..., Any]:
    """An option whose default is the first of `choices`."""
    return click.option(
        name, type=click.Choice(choices), default=choices[0], show_default=True, help=purpose
    )


def parts_option(name: str, purpose: str) -> Callable[..., Any]:
    """A repeatable option for the argument `parts`, which is None if it is not given."""
    return click.option(
        name,
        "parts",
        multiple=True,
        metavar="PART",
        callback=lambda context, option, parts: parts or None,
        help=purpose,
    )


by_option = choice_option(
    "--by",
    ("part", "whole-part", "subsystem"),
    "Show each part as its failure modes, each part whole, or each subsystem as one part.",
)


def runs(
    analysis: Callable[..., Any],
    reading: Callable[..., Callable[..., None]] = with_model,
    interim: Callable[[Any, Any], object] | None = None,
) -> Callable[..., Callable[..., None]]:
    """Make a command of a function that prints what `analysis` returns.

    The command reads FILE and passes its own options to `analysis` by name. It has `--json`, and
    the options of a simulation if `analysis` takes them. The function gets the model and the
    result, and may return notes to print after the result's own. `reading` adds the arguments that
    name the files, and reads them.

    `interim` prints an interim result of `analysis` at once. The function then gets that result as
    a third argument, so that it can print the rest.
    """
    parameters = inspect.signature(analysis).parameters

    def decorate(show: Callable[..., list[str] | None]) -> Callable[..., None]:
        @json_option
        @functools.wraps(show)
        def command(
            model: object, import_notes: tuple[str, ...], as_json: bool, **options: Any
        ) -> None:
            shown: list[object] = []

            def show_interim(result: object) -> None:
                if interim:
                    with output.above_progress_bar():
                        interim(model, result)
                    shown.append(result)

            with ExitStack() as stack:
                if not as_json:
                    stack.enter_context(output.compiling_notice())
                if interim and not as_json:
                    options["interim"] = show_interim
                if (scheduler := options.pop("scheduler", None)) is not None:
                    options["executor"] = stack.enter_context(connect(scheduler))
                if "progress" in parameters:
                    options["progress"] = stack.enter_context(output.progress_bar())
                result = analysis(model, **options)
            notes = [*import_notes, *getattr(result, "notes", ())]
            if as_json:
                document = result.to_dict()
                # The JSON of `optimize` has no key for notes unless there are some.
                if notes or not isinstance(result, Optimum):
                    document |= json_notes(notes)
                output.print_json(document)
            else:
                output.print_notes(notes + (show(model, result, *shown) or []))

        for option in reversed(_SIMULATION_OPTIONS if "trials" in parameters else ()):
            option(command)
        return reading(command)

    return decorate
