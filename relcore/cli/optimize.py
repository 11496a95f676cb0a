"""`relcore optimize`."""

import click

import relcore
from relcore.cli import output
from relcore.cli.running import runs


@click.command()
@click.option("--max-k", type=int, help="Try no k above this.  [default: n]")
@runs(relcore.optimize)
def optimize(line: relcore.ConsecutiveLine, optimum: relcore.Optimum) -> None:
    """Find the k at which the consecutive line in FILE costs least."""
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
