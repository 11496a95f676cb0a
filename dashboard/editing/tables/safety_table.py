"""A safety function as a table with a row for each stage. `relcore.read` makes the model of it."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Self

import relcore
from dashboard.editing.tables import pasted_cells, rows
from dashboard.editing.tables.pasted_cells import Target
from dashboard.editing.tables.rows import Row
from relcore import Exponential, Life, Mode, ModelError, Network, Note, Part

NAME, VOTING = "Name", "Voting"
DU, DD, SAFE = "λDU (FIT)", "λDD (FIT)", "λS (FIT)"
SAFE_UNDETECTED, SAFE_DETECTED = "λSU (FIT)", "λSD (FIT)"
INTERVAL, COVERAGE, MTTR = "Test interval (h)", "Test coverage", "MTTR (h)"
BETA, DETECTED_BETA, FULL_INTERVAL = "β", "βD", "Full test interval (h)"
HEADINGS = (NAME, VOTING, DU, DD, SAFE, INTERVAL, COVERAGE, MTTR, BETA, DETECTED_BETA)
TIME_UNIT = "h"
_RATE_HEADINGS = {"DU": DU, "DD": DD, "S": SAFE, "SU": SAFE_UNDETECTED, "SD": SAFE_DETECTED}
_ALL_HEADINGS = (
    *(NAME, VOTING, *_RATE_HEADINGS.values()),
    *(INTERVAL, COVERAGE, FULL_INTERVAL, MTTR, BETA, DETECTED_BETA),
)
# The fields of a part that the table states. A change of the table keeps the others, such as costs.
_STATED_FIELDS = ("life", "modes", "test", "repair", "count", "needed")


@dataclass(frozen=True)
class SafetyTable:
    """The cells as they were typed or pasted. Pasted cells can bring their own headings."""

    headings: tuple[str, ...]
    rows: tuple[Row, ...]

    @property
    def data(self) -> bytes:
        """The table as a file, with tabs between its cells."""
        lines = ([rows.text(row.get(heading)) for heading in self.headings] for row in self.rows)
        csv.writer(text := io.StringIO(), delimiter="\t").writerows([self.headings, *lines])
        return text.getvalue().encode(errors="replace")

    def edited(
        self, changed: Mapping[int, Row], added: Sequence[Row], deleted: Sequence[int] = ()
    ) -> Self:
        """`changed` and `deleted` refer to rows by their positions."""
        kept = (row | changed.get(n, {}) for n, row in enumerate(self.rows) if n not in deleted)
        return replace(self, rows=(*kept, *added))

    def target(self, headings: Sequence[str], row: int, height: int, width: int) -> Target:
        """A selection that starts in this `row`, under the first of these `headings`."""
        positions = list(map(str, range(row, len(self.rows))))
        return Target(
            "nodes", positions, [h for h in headings if h in self.headings], height, width
        )

    def pasted(self, text: str, target: Target) -> tuple["SafetyTable", Sequence[Note]]:
        """The table after a paste, and notes on the cells that were left out.

        Whole rows with headings replace the table. Some of the table's own columns, with their
        headings, go under those. Any other cells go to the selected cell.
        """
        first_line, _, rest = text.partition("\n")
        own = first_line.strip().split("\t")
        reading = relcore.read_parts(text, skip_bad_cells=True)
        if rest.strip() and set(own) <= set(self.headings[1:]):
            text, target = rest, self.target(own, 0, 1, 1)
        elif reading.has_headings and any(len(row) > 1 for row in reading.cells):
            # A reading has no empty cells, so its first row may lack some headings.
            places = {column.heading: place for place, column in enumerate(reading.columns)}
            used = dict.fromkeys(heading for row in reading.cells for heading in row)
            headings = sorted(used, key=lambda heading: places.get(heading, len(places)))
            notes = [note for note in reading.notes if note.code in pasted_cells.NOTES_ON_ROWS]
            return SafetyTable(tuple(headings), tuple(map(dict, reading.cells))), notes
        if not target.columns:
            raise ModelError(
                "Nothing was pasted. Copy the headings too, or select the cell at which to start."
            )
        cells = pasted_cells.at_selection(target, text)
        changed = {int(position): row for position, row in cells.edited.items()}
        return self.edited(changed, cells.added), cells.notes


EXAMPLE = SafetyTable(
    HEADINGS,
    tuple(
        dict(zip(HEADINGS, cells, strict=True))
        for cells in (
            ("Sensors", "2oo3", "40", "300", "90", "8760", "90%", "8", "5%", "2.5%"),
            ("Logic solver", "1oo1", "10", "2000", "600", "8760", "99%", "8", "", ""),
            ("Final elements", "1oo2", "1000", "0", "500", "8760", "80%", "24", "10%", "5%"),
        )
    ),
)


def read(data: bytes, **options: Any) -> relcore.Reading:
    """`relcore.read` for this table, whose rows are all meant as stages in series."""
    if VOTING in pasted_cells.block_of(data.decode())[0]:
        # With a mistake in one cell, the column would be taken for the votes of nodes.
        options["columns"] = {VOTING: "redundancy", **options.get("columns", {})}
    reading = relcore.read(data, time_unit=TIME_UNIT, **options)
    notes = tuple(n for n in reading.notes if n.code not in ("series-assumed", "rows-skipped"))
    for skipped in (note for note in reading.notes if note.code == "rows-skipped"):
        advice = "Every row must be a stage with a failure rate. Complete, rename or delete these."
        error = reading.error or ModelError(f"{skipped.text} {advice}")
        return replace(reading, model=None, notes=notes, error=error)
    if not any(map(any, pasted_cells.block_of(data.decode())[1:])):
        return relcore.Reading(error=ModelError("The table is empty. Add a row for each stage."))
    return replace(reading, notes=notes)


def table_of(network: Network) -> SafetyTable | None:
    """The table that states this model, or None if no table of these columns does."""
    if not (network.has_proof_tests and network.time_unit == TIME_UNIT):
        return None
    stages = [_row(name, network.part(name)) for name in _stages(network)]
    used = {heading for row in stages for heading in row}
    usual = (
        {*HEADINGS} if used.isdisjoint((SAFE_UNDETECTED, SAFE_DETECTED)) else {*HEADINGS} - {SAFE}
    )
    table = SafetyTable(tuple(h for h in _ALL_HEADINGS if h in used | usual), tuple(stages))
    return table if _is_stated_by(table, network) else None


def _is_stated_by(table: SafetyTable, network: Network) -> bool:
    model, names = read(table.data, mission_time=network.mission_time).model, _stages(network)
    return (
        isinstance(model, Network)
        and _stages(model) == names
        and all(_meaning(model.part(name)) == _meaning(network.part(name)) for name in names)
    )


def with_stages(network: Network, stated: Network) -> Network:
    """The model with the stages of one that a table has `stated`, and all else as it is.

    The drawing is kept too, unless stages were added, removed, renamed or moved.
    """
    settings: dict[str, Any] = {
        "mission_time": stated.mission_time,
        "unused_columns": stated.unused_columns,
    }
    fields: dict[str, dict[str, Any]] = {}
    for name in stated.parts:
        old = network.part(name).part_fields() if name in network.parts else {}
        fields[name] = {**old, **dict.fromkeys(_STATED_FIELDS), **stated.part(name).part_fields()}
    if not (stages := _stages(stated)) or stages != _stages(network):
        drawing = ("nodes", "links", "sources", "sinks", "common_cause", "components")
        network = replace(network, **settings, **{key: getattr(stated, key) for key in drawing})
    # A test with a coverage may need the new mission time, or the old one, so both change at once.
    covered = replace(network, mission_time=stated.mission_time or network.mission_time)
    return replace(covered.with_fields(fields), **settings)


def _stages(network: Network) -> list[str]:
    """The parts from the source to the sink, if the model is one chain of parts. Otherwise none."""
    is_plain = not (network.subsystems or network.components or network.common_cause)
    if isinstance(network, relcore.FaultTree) or not is_plain or network.sources[1:]:
        return []
    link_from = {link.start: link for link in network.links}
    chain = [node := network.sources[0]]
    while link := link_from.pop(node, None):
        chain += [link.id or "", node := link.end]
    is_whole = len(chain) == len(network.nodes) + len(network.links)
    if not is_whole or list(network.sinks) != [node]:
        return []
    return [name for name in chain if name in network.parts]


def _row(name: str, part: Part) -> Row:
    """The cells for what the table can state of a part. That may not be all of it."""
    count = part.count or 1
    row = {NAME: name, VOTING: f"{part.needed or count}oo{count}"}
    if part.repair:
        row[MTTR] = _text(part.repair.mean_time)
    for mode in _modes(part):
        if mode.id in _RATE_HEADINGS and isinstance(mode.life, Exponential):
            row[_RATE_HEADINGS[mode.id]] = _text(1 / mode.life.mean_time, 9)
        if count > 1:
            row[BETA if mode.test else DETECTED_BETA] = f"{_text(mode.beta or 0, 2)}%"
        if test := mode.test:
            row[INTERVAL] = _text(test.interval)
            row |= {COVERAGE: f"{_text(test.coverage, 2)}%"} if test.coverage is not None else {}
            row |= {FULL_INTERVAL: _text(test.full_interval)} if test.full_interval else {}
    return row


def _modes(part: Part) -> Sequence[Mode]:
    """A part with one life counts as one dangerous mode."""
    assert part.life
    return part.modes or [Mode("DU" if part.test else "DD", part.life, test=part.test)]


def _text(value: float, exponent: int = 0) -> str:
    """The value times this power of ten, without the rounding errors of a conversion."""
    return f"{Decimal(f'{value:.14g}').scaleb(exponent):f}"


def _meaning(part: Part) -> object:
    """The same value for two parts that differ only in how they are written."""

    def plain(life: Life | None) -> object:
        return f"{life.mean_time:.12g}" if isinstance(life, Exponential) and not life.data else life

    count = part.count or 1
    return (
        count,
        part.needed or count,
        {
            mode.id: (
                *(plain(mode.life), plain(mode.repair or part.repair), mode.test, mode.effect),
                mode.beta if count > 1 and mode.beta else None,
            )
            for mode in _modes(part)
        },
    )
