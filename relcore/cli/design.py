"""`relcore importance`, `allocate`, `compare` and `optimize`: how to improve a design."""

from collections.abc import Iterator, Mapping
from typing import Any

import click

import relcore
from relcore import (
    MEASURES,
    Allocation,
    Comparison,
    ConsecutiveLine,
    Importance,
    Measure,
    Network,
    Optimum,
    format_number,
)
from relcore.cli import figures, output
from relcore.cli.figures import figure_text, symbol, time_text, with_unit
from relcore.cli.model_file import with_designs
from relcore.cli.output import method_text, number_text
from relcore.cli.running import by_option, choice_option, runs, time_option
from relcore.results.digits import MISSING
from relcore.results.service_levels import SIL_CAVEAT

_MOST_FRONT_ROWS = 15
# For each field of a part's importance: its heading and its meaning. {q} is 1-R or 1-A.
_IMPORTANCE_COLUMNS = {
    "birnbaum": ("Birnbaum", "{q} with the part failed, minus {q} with it perfect"),
    "criticality": ("Criticality", "the share of system failures in which the part is critical"),
    "downtime_share": ("Downtime", "the share of the downtime that its repair alone would end"),
    "outage_share": ("Outages", "the share of the outages that begin with its failure"),
    "raw": ("RAW", "risk achievement worth: {q} with the part failed, divided by {q}"),
    "rrw": ("RRW", "risk reduction worth: {q}, divided by {q} with the part perfect"),
    "fussell_vesely": (
        "F-V",
        "Fussell-Vesely: the share of failures with a failed cut set that contains the part",
    ),
}

_WHEN_AVAILABILITY = "Availability is for the long run, or at --time."


@click.command()
@time_option
@choice_option("--engine", ("auto", "exact", "monte-carlo"), "The method.")
@choice_option(
    "--measure", ("reliability", "availability"), f"What to compute. {_WHEN_AVAILABILITY}"
)
@by_option
@runs(relcore.importance)
def importance(model: Network, result: Importance) -> None:
    """Rank the parts by importance, the most critical first."""
    loss, keys = Measure.of(result).loss, _importance_keys(result)
    total = f"{symbol(loss)} = {figure_text(loss, result)}"
    output.print_heading(model.name, time_text(model, result.time), total, method_text(result))
    ranked = sorted(result.components, key=lambda part: (-part.criticality, -part.birnbaum))
    output.print_table(
        ("Part", *(_IMPORTANCE_COLUMNS[key][0] for key in keys)),
        (
            (part.id, *(number_text(part.intervals.get(key, getattr(part, key))) for key in keys))
            for part in ranked
        ),
    )
    click.echo()
    legend = (_IMPORTANCE_COLUMNS[key] for key in keys)
    output.print_table((), ((name, meaning.format(q=symbol(loss))) for name, meaning in legend))


def _importance_keys(result: Importance) -> list[str]:
    """The columns in which some part has a value."""
    keys = [
        key
        for key in _IMPORTANCE_COLUMNS
        if any(getattr(part, key, None) is not None for part in result.components)
    ]
    left_out = set()
    if "downtime_share" in keys:
        left_out.add("criticality")  # The two are equal.
    if any(note.code == "signed-importance" for note in result.notes):
        left_out.add("outage_share")  # It is undefined for a tree that is not coherent.
    return [key for key in keys if key not in left_out]


@click.command()
@time_option
@click.option("--budget", type=float, help="The maximum cost of the design.")
@click.option("--target", type=float, help="The required R or A, instead of a budget.")
@click.option(
    "--max-copies", type=int, default=4, show_default=True, help="The most copies of each part."
)
@choice_option(
    "--measure",
    ("reliability", "availability", "cost"),
    f"What to judge by. {_WHEN_AVAILABILITY} Cost is the purchase plus the running cost to --time.",
)
@click.option(
    "--effort", type=float, default=1.0, help="Multiplies the work allowed for proving the optimum."
)
@runs(relcore.allocate)
def allocate(model: Network, result: Allocation) -> list[str]:
    """The best design for a budget, or the cheapest for a target."""
    measure = Measure.of(result)
    verdict = "proved optimal" if result.optimal else "the best found"
    when, loss = time_text(model, result.time), measure.loss
    if result.life_cycle_cost:
        when, loss = f"over {when.removeprefix('at ')}", measure.figure("life_cycle_cost")
    output.print_heading(model.name, when, verdict)
    cost = ("Cost", format_number(result.cost, 12))
    output.print_table((), [cost, *figures.figure_rows(measure, result, model.time_unit)])
    click.echo()
    output.print_table(
        ("Part", "Copies", "Alternative" if result.makes else ""),
        ((name, str(copies), result.makes.get(name, "")) for name, copies in result.copies.items()),
    )
    last = len(result.front) - 1
    evenly_spaced = {round(n * last / (_MOST_FRONT_ROWS - 1)) for n in range(_MOST_FRONT_ROWS)}
    rows = [
        (
            format_number(design.cost, 12),
            figure_text(loss, design),
            "chosen" if design.cost == result.cost else "",
        )
        for row, design in enumerate(result.front)
        if design.cost == result.cost or row in evenly_spaced
    ]
    click.echo()
    output.print_table(("Cost", f"Least {symbol(loss)}", ""), rows)
    if len(rows) > last:
        return []
    return [
        f"These are {len(rows)} of the {last + 1:,} designs on the Pareto front; --json has them "
        "all."
    ]


@click.command()
@time_option
@choice_option("--engine", ("auto", "exact", "monte-carlo"), "The method.")
@choice_option(
    "--measure", tuple(MEASURES), "What to compute. With repair, it is for the long run."
)
@runs(relcore.compare, reading=with_designs)
def compare(designs: Mapping[str, Network], result: Comparison[Any]) -> list[str]:
    """Designs side by side, with their differences from the first.

    FILES are several models, or one designs file.
    """
    timed = max(designs.values(), key=lambda network: network.is_timed)
    output.print_heading(time_text(timed, result.time), method_text(result))
    rows = (row for row in _comparison_rows(result) if set(row[1:]) != {MISSING})
    output.print_table(("", *designs), rows)
    safety_figures = Measure.of(result).safety_figures
    has_band = any(f.sil_band(design) for f in safety_figures for design in result.designs)
    return [SIL_CAVEAT] if has_band else []


def _comparison_rows(result: Comparison[Any]) -> Iterator[list[str]]:
    """A label, and then a cell for each design."""
    measure, designs = Measure.of(result), result.designs
    for figure in (*measure.figures, *measure.safety_figures, *measure.figures_in_use(designs)):
        label = with_unit(figure.label, figure.unit(result.time_unit, result.flow_unit))
        yield [label, *(figure_text(figure, design) for design in designs)]
        yield ["  difference", *(number_text(figure.difference(design)) for design in designs)]
        yield ["  SIL band", *(figure.sil_band(design) or MISSING for design in designs)]
    for key, title in (("parts", "Parts"), ("units", "Units"), ("total_cost", "Total cost")):
        for label, field in ((title, key), ("  difference", f"{key}_difference")):
            yield [label, *(format_number(getattr(design, field), 12) for design in designs)]


@click.command()
@click.option("--max-k", type=int, help="The largest k to try.  [default: n]")
@runs(relcore.optimize)
def optimize(line: ConsecutiveLine, optimum: Optimum) -> None:
    """Find the k at which the consecutive line in FILE costs least."""
    unit, best = line.time_unit, optimum.best_k
    output.print_heading(line.name, f"n = {line.n}", f"best k = {best}")
    rows = [
        [
            str(design.k),
            *map(number_text, (design.mttf, design.mean_failures, design.cost_rate)),
            "best" if design.k == best else "",
        ]
        for design in optimum.designs
    ]
    cost_rate = with_unit("Cost rate", unit and f"per {unit}")
    output.print_table(["k", with_unit("MTTF", unit), "Mean failures", cost_rate, ""], rows)
