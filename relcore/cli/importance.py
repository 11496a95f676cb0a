"""`relcore importance`."""

import click

import relcore
from relcore.cli import output
from relcore.cli.output import method, shown
from relcore.cli.running import choice_option, runs, time_option
from relcore.results.importance import MEASURES

_DEFINITIONS = (
    ("Birnbaum", "1-R with the part failed, less 1-R with it perfect"),
    ("Criticality", "the share of system failures in which the part is critical"),
    ("RAW", "risk achievement worth: 1-R with the part failed, over 1-R"),
    ("RRW", "risk reduction worth: 1-R, over 1-R with the part perfect"),
)


@click.command()
@time_option
@choice_option("--engine", ("auto", "exact", "monte-carlo"), "The method.")
@runs(relcore.importance)
def importance(model: relcore.Network, result: relcore.Importance) -> None:
    """How much each part matters, the most critical first."""
    when = f"at {shown(result.time)} {model.time_unit}".strip() if model.is_timed else ""
    output.print_heading(model.name, when, f"1-R = {shown(result.unreliability)}", method(result))
    ranked = sorted(result.components, key=lambda part: (-part.criticality, -part.birnbaum))
    output.print_table(
        ("Part", *(name for name, _ in _DEFINITIONS)),
        (
            (part.id, *(shown(part.intervals.get(name, getattr(part, name))) for name in MEASURES))
            for part in ranked
        ),
    )
    click.echo()
    output.print_table((), _DEFINITIONS)
