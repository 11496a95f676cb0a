"""`relcore paths`, `cuts`, `reduce` and `states`: the working of the papers' methods."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import click

from relcore.cli import output
from relcore.cli.importing import with_model
from relcore.engines.path_and_cut_sets import Path, minimal_cuts, simple_paths
from relcore.engines.paths.reduction_steps import Branch, reduction_steps
from relcore.engines.states.state_table import state_table
from relcore.formats.draft import counted
from relcore.model.network import Network
from relcore.results.digits import format_probability
from relcore.results.record import Record

_time_option = click.option("--time", type=float, help="[default: the mission time]")


def _limit_option(what: str, default: int) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return click.option("--limit", default=default, show_default=True, help=f"Most {what} listed.")


@click.command()
@with_model
@_limit_option("paths", 1000)
@output.json_option
def paths(model: Network, import_notes: Sequence[str], limit: int, as_json: bool) -> None:
    """List the simple paths from a source to a sink."""
    with output.progress_bar() as progress:
        found = simple_paths(model, limit=limit, progress=progress)
    if as_json:
        return _print_json(found, import_notes)
    output.print_heading(model.name, _how_many(len(found.paths), "path", found.complete))
    _print_paths(found.paths)
    output.print_notes([*found.notes, *import_notes])


@click.command()
@with_model
@_limit_option("cuts", 1000)
@output.json_option
def cuts(model: Network, import_notes: Sequence[str], limit: int, as_json: bool) -> None:
    """List the minimal cuts: parts whose joint failure fails the system."""
    with output.progress_bar() as progress:
        found = minimal_cuts(model, limit=limit, progress=progress)
    if as_json:
        return _print_json(found, import_notes)
    output.print_heading(model.name, _how_many(len(found.cuts), "minimal cut", found.complete))
    _print_numbered(["Cut", "Size", "Parts"], ([str(len(c)), _listed(c)] for c in found.cuts))
    output.print_notes([*found.notes, *import_notes])


@click.command()
@with_model
@_time_option
@output.json_option
def reduce(model: Network, import_notes: Sequence[str], time: float | None, as_json: bool) -> None:
    """Merge series and parallel links, step by step."""
    found = reduction_steps(model, time=time)
    if as_json:
        return _print_json(found, import_notes)
    output.print_heading(model.name, _at(model, found.time), counted(len(found.steps), "step"))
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
        f"Left: {counted(len(found.links), 'link')}, {counted(len(found.nodes), 'node')}"
    )
    output.print_table(
        ["Link", "From", "To", "Way", "R"],
        ([k.id, k.start, k.end, "one" if k.directed else "two", _r(k)] for k in found.links),
    )
    output.print_notes(import_notes)


@click.command()
@with_model
@_time_option
@_limit_option("states and paths", 1024)
@output.json_option
def states(
    model: Network, import_notes: Sequence[str], time: float | None, limit: int, as_json: bool
) -> None:
    """Show the connection matrix, the paths and the state table."""
    with output.progress_bar() as progress:
        table = state_table(model, time=time, limit=limit, progress=progress)
    if as_json:
        return _print_json(table, import_notes)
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
    notes = [*table.paths.notes, *import_notes]
    if len(table.states) < table.state_count:
        notes.append(f"Only the {len(table.states):,} states with the fewest failures are listed.")
    output.print_notes(notes)


def _print_json(found: Record, import_notes: Sequence[str]) -> None:
    document = found.to_dict()
    output.print_json(document | {"notes": [*import_notes, *document.get("notes", ())]})


def _print_paths(found: Iterable[Path]) -> None:
    rows = ([_listed(path.nodes), _listed(path.parts)] for path in found)
    _print_numbered(["Path", "Nodes", "Parts"], rows)


def _print_numbered(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    if numbered := [[str(number), *row] for number, row in enumerate(rows, 1)]:
        output.print_table(header, numbered)


def _listed(names: Iterable[str]) -> str:
    return ", ".join(names) or "-"


def _how_many(count: int, noun: str, complete: bool) -> str:
    return ("" if complete else "the first ") + counted(count, noun)


def _at(model: Network, time: float) -> str:
    return f"t = {time:g} {model.time_unit}".strip() if model.is_timed else ""


def _r(link: Branch) -> str:
    return format_probability(link.reliability, link.unreliability)


def _with_r(link: Branch) -> str:
    return f"{link.id} ({link.start} to {link.end}, R = {_r(link)})"


COMMANDS = (paths, cuts, reduce, states)
