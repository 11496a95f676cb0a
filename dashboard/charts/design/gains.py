"""The gain from duplicating each part, as tables, for any measure."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dashboard.charts import style
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import Estimate, Figure, Gains, Measure, Network

_ASSUMED = {
    "copy": "A copy is identical to the part and runs all the time. Switching never fails.",
    "spare": "A cold spare is identical to the part and does not age in standby. "
    "Switching never fails.",
}


def assumptions(gains: Gains[Any], adding: str) -> str:
    """What is assumed about the "copy" or "spare", with the note on common causes."""
    joining = [note for note in gains.notes if note.code == "joins-common-cause"]
    dependent = {part for note in joining for part in note.parts}
    sentences = [_ASSUMED[adding], *(note.text for note in joining)]
    if any(gain.id not in dependent for gain in gains.components):
        sentences.append(f"{'Any other' if joining else 'The'} {adding} fails independently.")
    return " ".join([*sentences, f"Each gain is for that one {adding} alone."])


def why_none(gains: Gains[Any]) -> str:
    """The text that replaces the table if no part has a gain."""
    return " ".join(note.text for note in gains.notes if note.code == "gain-not-given")


def gain_table(network: Network, gains: Gains[Any], parts: Sequence[Any]) -> Table:
    """The data of `parts`, which are some or all of the rows of `gains`, in any order."""
    measure, unit = Measure.of(gains), network.time_unit
    main, *others = _figures_with_gains(measure, parts)

    def columns(figure: Figure) -> Table:
        heading = style.column_heading(figure, unit, network.flow_unit, "gain in {}")
        return estimate_columns(heading, [figure.gain(part) for part in parts])

    table: Table = {"part": [part.id for part in parts], **columns(main)}
    removed = measure.loss_removed
    table |= estimate_columns(removed.symbol, [removed.value(part) for part in parts])
    for figure in others:
        table |= columns(figure)
    return table


def gain_texts(network: Network, gains: Gains[Any], parts: Sequence[Any]) -> Table:
    """The cells that show `gain_table`."""
    measure = Measure.of(gains)
    main, *others = _figures_with_gains(measure, parts)

    def column(figure: Figure) -> Table:
        title = gain_title(network, gains, figure)
        heading = style.axis_title(title, figure.unit(network.time_unit, network.flow_unit))
        return {heading: [_signed(figure.gain(part)) for part in parts]}

    table: Table = {"Part": [part.id for part in parts], **column(main)}
    shares = (measure.loss_removed.value(part) for part in parts)
    table[measure.loss_removed.label] = [Cell.share(share) if share else "" for share in shares]
    for figure in others:
        table |= column(figure)
    return table


def gain_title(network: Network, gains: Gains[Any], figure: Figure) -> str:
    """'Gain in R at 8,760 h', 'Gain in MTTF', or for a loss 'Change in running cost'."""
    is_main = figure == Measure.of(gains).main
    name = digits.figure_name(figure, network, gains.time) if is_main else figure.label
    return f"{'Gain' if figure.better == 'higher' else 'Change'} in {digits.in_sentence(name)}"


def _figures_with_gains(measure: Measure, parts: Sequence[Any]) -> list[Figure]:
    """The main figure first. Of two complements, which have opposite gains, one is left out."""
    main, *others = measure.figures
    others = [
        figure for figure in others if not (figure.complement_key and figure.better == "lower")
    ]
    return [main, *(figure for figure in others if any(map(figure.gain, parts)))]


def _signed(gain: Estimate | None) -> Cell:
    cell = Cell.brief(gain)
    return replace(cell, text=f"+{cell.text}") if gain and gain.value > 0 else cell
