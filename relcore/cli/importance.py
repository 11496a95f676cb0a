"""`relcore importance`."""

from collections.abc import Callable
from dataclasses import replace

import click

from relcore.analyses.weak_points.importance import importance as find_importance
from relcore.cli import output
from relcore.cli.importing import with_model
from relcore.cli.output import shown
from relcore.cli.running import method, with_run_options
from relcore.model.kinds import Model
from relcore.results.importance import MEASURES, Importance

_DEFINITIONS = (
    ("Birnbaum", "1-R with the part failed, less 1-R with it perfect"),
    ("Criticality", "the share of system failures in which the part is decisive"),
    ("RAW", "risk achievement worth: 1-R with the part failed, over 1-R"),
    ("RRW", "risk reduction worth: 1-R, over 1-R with the part perfect"),
)


@click.command()
@click.option("--time", type=float, help="[default: the mission time]")
@click.option(
    "--engine",
    type=click.Choice(["auto", "exact", "monte-carlo"]),
    default="auto",
    show_default=True,
)
@with_run_options
@output.json_option
@with_model
def importance(
    model: Model,
    import_notes: tuple[str, ...],
    run: Callable[..., Importance],
    time: float | None,
    engine: str,
    as_json: bool,
) -> None:
    """How much each part matters, the most critical first."""
    result = run(find_importance, model, time, engine=engine)
    result = replace(result, notes=(*import_notes, *result.notes))
    if as_json:
        output.print_json(result.to_dict())
        return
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
    output.print_notes(result.notes)
