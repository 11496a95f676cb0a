"""`relcore throughput` and `relcore sinks`: how much gets through, and to whom."""

import click

import relcore
from relcore import ENGINES, Network, PerSink, Throughput
from relcore.cli import output
from relcore.cli.figures import labelled_rows, time_text, with_unit
from relcore.cli.output import method_text, number_text
from relcore.cli.running import choice_option, runs
from relcore.engines.registry import engine_names

_MOST_LEVELS, _MOST_PARTS = 20, 20

_time_option = click.option(
    "--time",
    type=float,
    help="The time for the results.  [default: the mission time or, with repair, the long run]",
)
_measure_option = click.option(
    "--measure",
    type=click.Choice(("reliability", "availability")),
    help="Without repair, or with it.  [default: with it, if the model has repairs and no --time "
    "is given]",
)


def _print_heading(model: Network, result: Throughput | PerSink) -> None:
    repair = "with repair" if result.measure == "availability" else "without repair"
    output.print_heading(model.name, repair, time_text(model, result.time), method_text(result))


@click.command()
@_time_option
@_measure_option
@choice_option("--engine", engine_names("throughput"), "The method.")
@click.option(
    "--by-part/--no-by-part", default=True, help="Include each part's share of the lost output."
)
@runs(relcore.throughput)
def throughput(model: Network, result: Throughput) -> list[str]:
    """How much of the demand gets through, and which parts lose the rest."""
    _print_heading(model, result)
    unit = result.flow_unit
    rows = [
        (with_unit("Demand", unit), number_text(result.demand)),
        (with_unit("Mean flow", unit), number_text(result.mean_flow)),
        ("Delivered share", number_text(result.delivered_share, result.lost_share)),
        ("Lost share", number_text(result.lost_share, result.delivered_share)),
        ("Probability of a shortfall", number_text(result.shortfall, result.demand_met)),
    ]
    in_a_year = with_unit("Not delivered in a year", result.amount_unit or "flow x h")
    output.print_table((), rows + labelled_rows({in_a_year: result.not_delivered_per_year}))
    click.echo()
    levels = sorted(result.levels, key=lambda level: -level.probability.value)[:_MOST_LEVELS]
    levels.sort(key=lambda level: -level.flow)
    output.print_table(
        (with_unit("Flow", unit), "Share of the time" if result.time is None else "Probability"),
        ((number_text(level.flow), number_text(level.probability)) for level in levels),
    )
    if parts := result.parts[:_MOST_PARTS]:
        click.echo()
        output.print_table(
            ("Part", "Share of the lost output"),
            ((part.id, number_text(part.share)) for part in parts),
        )
    lists = (("likeliest", "levels", levels), ("most costly", "parts", parts))
    return [
        f"These are the {len(shown)} {which} of {len(every):,} {key}; --json has them all."
        for which, key, shown in lists
        if len(shown) < len(every := getattr(result, key))
    ]


@click.command()
@_time_option
@_measure_option
@choice_option("--engine", ENGINES, "The method.")
@runs(relcore.per_sink)
def sinks(model: Network, result: PerSink) -> None:
    """Each sink's own figures, with SAIFI, SAIDI and CAIDI."""
    _print_heading(model, result)
    rows, unit = result.sinks, model.time_unit
    has_customers = any(sink.customers != 1 for sink in rows)
    frequency = "failure_frequency" if result.saifi is None else "outages_per_year"
    columns = {
        "customers": "Customers" if has_customers else "",
        "demand": with_unit("Demand", model.flow_unit),
        "reliability": "R",
        "unreliability": "1-R",
        "unavailability": "1-A",
        frequency: "Outages a year"
        if result.saifi
        else with_unit("Outages", unit and f"per {unit}"),
        "hours_down_per_year": "Hours down a year",
        "mean_down_time": with_unit("MDT", unit),
    }
    output.print_columns(
        {"Sink": [sink.id for sink in rows]}
        | {
            title: [
                number_text(getattr(sink, key), getattr(sink, f"un{key}", None)) for sink in rows
            ]
            for key, title in columns.items()
            if title
        }
    )
    indices = {
        "SAIFI (interruptions per customer and year)": result.saifi,
        "SAIDI (hours per customer and year)": result.saidi,
        "CAIDI (hours per interruption)": result.caidi,
    }
    if lines := labelled_rows(indices):
        click.echo()
        output.print_table((), lines)
