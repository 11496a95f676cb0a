"""`relcore allocate`."""

import click

import relcore
from relcore import Allocation, Network
from relcore.cli import output
from relcore.cli.output import shown
from relcore.cli.running import choice_option, runs, time_option
from relcore.results.digits import format_number

_MOST_ROWS = 15


@click.command()
@time_option
@click.option("--budget", type=float, help="The most that the design may cost.")
@click.option("--target", type=float, help="In place of a budget: the least R, or availability.")
@click.option("--max-copies", type=int, default=4, show_default=True, help="Of each part.")
@choice_option(
    "--measure", ("reliability", "availability"), "Availability is for the long run, or at --time."
)
@click.option("--effort", type=float, default=1.0, help="A factor on the work spent on a proof.")
@runs(relcore.allocate)
def allocate(model: Network, result: Allocation) -> list[str]:
    """The best copies and makes for a budget, or the cheapest for a target."""
    up = "A" if result.measure == "availability" else "R"
    when = (
        "in the long run" if result.time is None else f"at {shown(result.time)} {model.time_unit}"
    )
    verdict = "proved optimal" if result.optimal else "the best found"
    output.print_heading(model.name, when.strip() * bool(model.is_timed or result.time), verdict)
    figures = [
        ("Cost", format_number(result.cost, 12)),
        (up, shown(result.reliability, result.unreliability)),
        (f"1-{up}", shown(result.unreliability, result.reliability)),
    ]
    output.print_table((), figures)
    click.echo()
    output.print_table(
        ("Part", "Copies", "Make" if result.makes else ""),
        ((name, str(copies), result.makes.get(name, "")) for name, copies in result.copies.items()),
    )
    last = len(result.front) - 1
    spread = {round(step * last / (_MOST_ROWS - 1)) for step in range(_MOST_ROWS)}
    rows = [
        (format_number(d.cost, 12), shown(d.unreliability, d.reliability), "chosen" * is_chosen)
        for row, d in enumerate(result.front)
        if (is_chosen := d.cost == result.cost) or row in spread
    ]
    click.echo()
    output.print_table(("Cost", f"Least 1-{up}", ""), rows)
    if len(rows) > last:
        return []
    return [f"These are {len(rows)} of the {last + 1:,} designs on the front; --json has them all."]
