"""`relcore importance`."""

import math

import click

import relcore
from relcore.cli import output
from relcore.cli.output import method, shown
from relcore.cli.running import by_option, choice_option, runs, time_option
from relcore.results.importance import MEASURES

_MEASURES = {
    "birnbaum": ("Birnbaum", "{q} with the part failed, less {q} with it perfect"),
    "criticality": ("Criticality", "the share of system failures in which the part is critical"),
    "downtime_share": ("Downtime", "the share of the downtime that its repair alone would end"),
    "outage_share": ("Outages", "the share of the outages that begin with its failure"),
    "fussell_vesely": (
        "F-V",
        "Fussell-Vesely: the share in which a cut set with the part has failed",
    ),
    "raw": ("RAW", "risk achievement worth: {q} with the part failed, over {q}"),
    "rrw": ("RRW", "risk reduction worth: {q}, over {q} with the part perfect"),
}


@click.command()
@time_option
@choice_option("--engine", ("auto", "exact", "monte-carlo"), "The method.")
@choice_option(
    "--measure", ("reliability", "availability"), "Availability is for the long run, or at --time."
)
@by_option
@runs(relcore.importance)
def importance(model: relcore.Network, result: relcore.Importance) -> None:
    """How much each part matters, the most critical first."""
    when = f"at {shown(result.time)} {model.time_unit}".strip() if model.is_timed else ""
    q, keys = "1-R", [*MEASURES, "fussell_vesely"]
    if isinstance(result, relcore.AvailabilityImportance):
        q, keys = "1-A", [key for key in _MEASURES if key != "criticality"]
        when = when if math.isfinite(result.time) else "in the long run"
    if all(part.fussell_vesely is None for part in result.components):
        keys.remove("fussell_vesely")
    if any(note.code == "signed-importance" for note in result.notes):
        keys = [key for key in keys if key != "outage_share"]
    output.print_heading(model.name, when, f"{q} = {shown(result.unreliability)}", method(result))
    ranked = sorted(result.components, key=lambda part: (-part.criticality, -part.birnbaum))
    output.print_table(
        ("Part", *(_MEASURES[key][0] for key in keys)),
        (
            (part.id, *(shown(part.intervals.get(key, getattr(part, key))) for key in keys))
            for part in ranked
        ),
    )
    click.echo()
    output.print_table((), ([text.format(q=q) for text in _MEASURES[key]] for key in keys))
