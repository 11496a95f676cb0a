"""`relcore paths`, `cuts`, `reduce`, `states` and `markov`: the intermediate steps of methods."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import click

import relcore
from relcore import Branch, Network, Path, format_number, format_probability
from relcore.cli import output
from relcore.cli.running import by_option, runs, time_option
from relcore.formats.importer.typed_values import in_natural_unit
from relcore.wording import format_count


def _limit_option(what: str, default: int) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return click.option(
        "--limit", default=default, show_default=True, help=f"The most {what} to list."
    )


@click.command()
@_limit_option("paths", 1000)
@runs(relcore.simple_paths)
def paths(model: Network, listed: relcore.PathList) -> None:
    """List the simple paths from a source to a sink."""
    output.print_heading(model.name, _how_many(len(listed.paths), "path", listed.complete))
    _print_paths(listed.paths)


@click.command()
@_limit_option("minimal cut sets", 1000)
@by_option
@runs(relcore.minimal_cuts)
def cuts(model: Network, listed: relcore.CutList) -> None:
    """List the minimal cut sets: parts whose joint failure fails the system."""
    how_many = _how_many(len(listed.cuts), "minimal cut set", listed.complete)
    if listed.complete or not listed.count_by_order:
        output.print_heading(model.name, how_many)
    else:
        output.print_heading(model.name, f"{how_many} of {listed.count:,}")
        sizes = ([str(size), f"{count:,}"] for size, count in listed.count_by_order.items())
        output.print_table(["Size", "Cut sets"], sizes)
        click.echo()
    rows = ([str(len(cut)), "{" + ", ".join(cut) + "}"] for cut in listed.cuts)
    _print_numbered(["Cut set", "Size", "Parts"], rows)


@click.command()
@time_option
@runs(relcore.reduction_steps)
def reduce(model: Network, reduction: relcore.ReductionSteps) -> None:
    """Merge series and parallel links, step by step."""
    output.print_heading(
        model.name, _time_text(model, reduction.time), format_count(len(reduction.steps), "step")
    )
    _print_numbered(
        ["Step", "Rule", "Removes", "Adds"],
        (
            [
                step.rule,
                _joined([*(link.id for link in step.removed_links), *step.removed_nodes]),
                _joined([*step.added_nodes, *(_link_text(link) for link in step.added_links)]),
            ]
            for step in reduction.steps
        ),
    )
    click.echo()
    links, nodes = len(reduction.links), len(reduction.nodes)
    output.print_heading(f"Left: {format_count(links, 'link')}, {format_count(nodes, 'node')}")
    output.print_table(
        ["Link", "From", "To", "Way", "R"],
        (
            [
                link.id,
                link.start,
                link.end,
                "one" if link.directed else "two",
                _reliability_text(link),
            ]
            for link in reduction.links
        ),
    )


@click.command()
@time_option
@_limit_option("states and paths", 1024)
@runs(relcore.state_table)
def states(model: Network, table: relcore.StateTable) -> list[str]:
    """Show the connection matrix, the paths and the state table."""
    output.print_heading(
        model.name,
        _time_text(model, table.time),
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


@click.command()
@runs(relcore.markov_diagram)
def markov(model: Network, diagram: relcore.MarkovDiagram) -> None:
    """Show the Markov states and rates of a small repaired model."""
    output.print_heading(
        model.name,
        format_count(len(diagram.states), "state"),
        f"availability = {format_probability(diagram.availability, diagram.unavailability)}",
    )
    output.print_table(
        ["State", "Description", "System", "Long-run probability"],
        (
            [
                str(state.number),
                state.name,
                "up" if state.works else "down",
                format_probability(state.probability, state.complement),
            ]
            for state in diagram.states
        ),
    )
    if diagram.transitions:
        click.echo()
        output.print_table(
            ["From", "To", "Event", f"Rate (per {model.time_unit or 'unit of time'})"],
            (
                [str(arrow.source), str(arrow.target), arrow.event, format_number(arrow.rate)]
                for arrow in diagram.transitions
            ),
        )


def _print_paths(listed: Iterable[Path]) -> None:
    rows = ([_joined(path.nodes), _joined(path.parts)] for path in listed)
    _print_numbered(["Path", "Nodes", "Parts"], rows)


def _print_numbered(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    if numbered := [[str(number), *row] for number, row in enumerate(rows, 1)]:
        output.print_table(header, numbered)


def _joined(names: Iterable[str]) -> str:
    return ", ".join(names) or "-"


def _how_many(count: int, noun: str, complete: bool) -> str:
    return ("" if complete else "the first ") + format_count(count, noun)


def _time_text(model: Network, time: float) -> str:
    text = in_natural_unit(time, model.time_unit) or f"{time:g} {model.time_unit}"
    return f"t = {text}".strip() if model.is_timed else ""


def _reliability_text(link: Branch) -> str:
    return format_probability(link.reliability, link.unreliability)


def _link_text(link: Branch) -> str:
    return f"{link.id} ({link.start} to {link.end}, R = {_reliability_text(link)})"
