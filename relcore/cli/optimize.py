"""`relcore optimize`."""

from dataclasses import replace

import click

from relcore.cli import output
from relcore.cli.importing import with_model
from relcore.engines.arguments import checked_line
from relcore.engines.line import optimal_k
from relcore.model.kinds import Model


@click.command()
@click.option("--max-k", type=int, help="Try no k above this.  [default: n]")
@output.json_option
@with_model
def optimize(model: Model, import_notes: tuple[str, ...], max_k: int | None, as_json: bool) -> None:
    """Find the k at which the consecutive line in FILE costs least."""
    line = checked_line(model, "The best k")
    with output.progress_bar() as progress:
        optimum = optimal_k.optimize(line, max_k=max_k, progress=progress)
    optimum = replace(optimum, notes=(*import_notes, *optimum.notes))
    if as_json:
        output.print_json(optimum.to_dict())
        return
    unit, best = line.time_unit, optimum.best_k
    output.print_heading(line.name, f"n = {line.n}", f"best k = {best}")
    life, cost = (f" ({unit})", f" (per {unit})") if unit else ("", "")
    rows = [
        [
            str(design.k),
            *map(output.shown, (design.mttf, design.mean_failures, design.cost_rate)),
            "best" if design.k == best else "",
        ]
        for design in optimum.designs
    ]
    output.print_table(["k", f"MTTF{life}", "Mean failures", f"Cost rate{cost}", ""], rows)
    output.print_notes(optimum.notes)
