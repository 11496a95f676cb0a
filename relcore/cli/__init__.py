"""The `relcore` command."""

import atexit
import gc
import sys
from typing import Any

import click

from relcore.cli.analyze import analyze, availability
from relcore.cli.capacity import sinks, throughput
from relcore.cli.design import allocate, compare, importance, optimize
from relcore.cli.fit import fit
from relcore.cli.listing import cuts, markov, paths, reduce, states
from relcore.cli.maintenance import intervals
from relcore.cli.model_file import convert, template
from relcore.cli.output import printable
from relcore.cli.safety import stages, test_interval
from relcore.errors import RelcoreError
from relcore.version import VERSION

__all__ = ["main"]


class _Commands(click.Group):
    """Prints one of relcore's own errors as one message, and exits with status 2."""

    def invoke(self, ctx: click.Context) -> Any:
        # A name that the terminal's code page lacks must not stop the output.
        for stream in (sys.stdout, sys.stderr):
            if reconfigure := getattr(stream, "reconfigure", None):
                reconfigure(errors="backslashreplace")
        # At its exit Python would search all of numba's objects for garbage, which takes a while.
        atexit.register(gc.freeze)
        try:
            return super().invoke(ctx)
        except RelcoreError as error:
            click.echo(printable(str(error)), err=True)
            ctx.exit(2)


@click.group(
    cls=_Commands,
    commands=[
        analyze,
        availability,
        throughput,
        sinks,
        stages,
        test_interval,
        intervals,
        importance,
        allocate,
        compare,
        fit,
        optimize,
        convert,
        template,
        paths,
        cuts,
        reduce,
        states,
        markov,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, prog_name="relcore")
def main() -> None:
    """System reliability of networks, block diagrams, fault trees and consecutive lines."""
