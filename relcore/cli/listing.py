"""`relcore paths`, `cuts`, `reduce` and `states`: the working of the papers' methods."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import click

import relcore
from relcore import Branch, Network, Path, format_probability
from relcore.cli import output
from relcore.cli.running import by_option, runs, time_option
from relcore.wording import format_count


def _limit_option(what: str, default: int) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return click.option("--limit", default=default, show_default=True, help=f"Most {what} listed.")


@click.command()
@_limit_option("paths", 1000)
@runs(relcore.simple_paths)
def paths(model: Network, found: relcore.PathList) -> None:
    """List the simple paths from a source to a sink."""
    output.print_heading(model.name, _how_many(len(found.paths), "path", found.complete))
    _print_paths(found.paths)


@click.command()
@_limit_option("minimal cut sets", 1000)
@by_option
@runs(relcore.minimal_cuts)
def cuts(model: Network, found: relcore.CutList) -> None:
    """List the minimal cut sets: parts whose joint failure fails the system."""
    how_many = _how_many(len(found.cuts), "minimal cut set", found.complete)
    if found.complete or not found.count_by_order:
        output.print_heading(model.name, how_many)
    else:
        output.print_heading(model.name, f"{how_many} of {found.count:,}")
        sizes = ([str(size), f"{count:,}"] for size, count in found.count_by_order.items())
        output.print_table(["Size", "Cut sets"], sizes)
        click.echo()
    rows = ([str(len(cut)), "{" + ", ".join(cut) + "}"] for cut in found.cuts)
    _print_numbered(["Cut set", "Size", "Parts"], rows)


@click.command()
@time_option
@runs(relcore.reduction_steps)
def reduce(model: Network, found: relcore.ReductionSteps) -> None:
    """Merge series and parallel links, step by step."""
    output.print_heading(model.name, _at(model, found.time), format_count(len(found.steps), "step"))
    _print_numbered(
        ["Step", "Rule", "Removes", "Adds"],
        (
            [
                step.rule,
                _listed([*(link.id for link in step.removed_links), *step.removed_nodes]),
                _listed([*step.added_nodes, *(_with_r(link) for link in step.added_links)]),
            ]
            for step in found.steps
        ),
    )
    click.echo()
    output.print_heading(
        f"Left: {format_count(len(found.links), 'link')}, {format_count(len(found.nodes), 'node')}"
    )
    output.print_table(
        ["Link", "From", "To", "Way", "R"],
        ([k.id, k.start, k.end, "one" if k.directed else "two", _r(k)] for k in found.links),
    )


@click.command()
@time_option
@_limit_option("states and paths", 1024)
@runs(relcore.state_table)
def states(model: Network, table: relcore.StateTable) -> list[str]:
    """Show the connection matrix, the paths and the state table."""
    output.print_heading(
        model.name,
        _at(model, table.time),
        f"{table.working_count:,} of {table.state_count:,} states work",
        f"R = {format_probability(table.reliability, table.unreliability)}",
    )
    rows = zip(table.nodes, table.connections, strict=True)
    output.print_table(["From \\ to", *table.nodes], ([n, *map(str, row)] for n, row in rows))
    click.echo()
    _print_paths(table.paths.paths)
    click.echo()
    output.print_table(
        [*table.parts, "System", "Probability"],
        (
            [
                *("F" if part in state.failed else "S" for part in table.parts),
                "works" if state.works else "fails",
                format_probability(state.probability),
            ]
            for state in table.states
        ),
    )
    notes: list[str] = [*table.paths.notes]
    if len(table.states) < table.state_count:
        notes.append(f"Only the {len(table.states):,} states with the fewest failures are listed.")
    return notes


def _print_paths(found: Iterable[Path]) -> None:
    rows = ([_listed(path.nodes), _listed(path.parts)] for path in found)
    _print_numbered(["Path", "Nodes", "Parts"], rows)


def _print_numbered(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    if numbered := [[str(number), *row] for number, row in enumerate(rows, 1)]:
        output.print_table(header, numbered)


def _listed(names: Iterable[str]) -> str:
    return ", ".join(names) or "-"


def _how_many(count: int, noun: str, complete: bool) -> str:
    return ("" if complete else "the first ") + format_count(count, noun)


def _at(model: Network, time: float) -> str:
    return f"t = {time:g} {model.time_unit}".strip() if model.is_timed else ""


def _r(link: Branch) -> str:
    return format_probability(link.reliability, link.unreliability)


def _with_r(link: Branch) -> str:
    return f"{link.id} ({link.start} to {link.end}, R = {_r(link)})"


COMMANDS = (paths, cuts, reduce, states)
