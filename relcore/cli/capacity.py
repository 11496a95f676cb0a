"""`relcore throughput` and `relcore sinks`: how much gets through, and to whom."""

import click

import relcore
from relcore import ENGINES, Network, PerSink
from relcore.cli import output
from relcore.cli.figures import labelled_rows, time_text, with_unit
from relcore.cli.output import method_text, number_text
from relcore.cli.running import choice_option, runs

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


def _print_heading(model: Network, result: PerSink) -> None:
    repair = "with repair" if result.measure == "availability" else "without repair"
    output.print_heading(model.name, repair, time_text(model, result.time), method_text(result))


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
