"""The CSV format. The writer gives a row to each link, and then to nodes and shared components.

The row of a part with failure modes is followed by a row for each of them.
"""

import csv
import io
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from relcore.errors import ModelError
from relcore.formats.format import Format
from relcore.formats.importer import sheets
from relcore.formats.importer.records.lives import PERFECT
from relcore.formats.importer.rules.safety import BETWEEN_HEADINGS, UNUSED_COLUMNS
from relcore.formats.tables import delimited
from relcore.formats.tables.cells import DITTOS, escape_cell
from relcore.formats.text.decoding import control_character_in
from relcore.formats.text.units import base_of, parse_unit
from relcore.formats.text.vocabulary import (
    CAPACITY,
    DEMAND,
    DETECTED_BETA,
    DOWNTIME_COST,
    FIELDS_BY_ROLE,
    MAINTENANCE_BASIS,
    MEASURES,
    MISSION,
    QUANTITIES,
)
from relcore.model.fields import Fields, values_of
from relcore.model.lifetimes import Life
from relcore.model.networks.elements import SINK_FIELDS, Link, Node
from relcore.model.networks.network import Network
from relcore.model.parts.common_cause import CommonCause
from relcore.model.parts.part import PART_FIELDS, PartData
from relcore.notes import Note
from relcore.wording import quote, quoted_list

_SHARED = "shared component"
_MODE = "failure mode"
_NAMES = ("from", "to", "id", "node", _SHARED)
_COLUMNS = (
    *("from", "to", "id", "directed", "node", "terminal", "vote", _SHARED),
    *(_MODE, "effect", "detection", "dist"),
)
_CAUSE, _BETA = "common cause", "common cause beta"
_AFTER_LIFE = (
    "error factor",
    *(column for column, field in FIELDS_BY_ROLE.items() if field.changes_behaviour),
    _CAUSE,
    _BETA,
    *(column for column, field in FIELDS_BY_ROLE.items() if not field.changes_behaviour),
    UNUSED_COLUMNS,
)


def write(network: Network) -> tuple[str, list[Note]]:
    if blocks := [node.id for node in network.nodes if node.subsystem]:
        raise ModelError(
            f"CSV cannot hold subsystems, and {quoted_list(blocks)} would read back as never "
            "failing. Save as JSON or GraphML.",
            code="format-cannot-hold",
            parts=blocks,
        )
    _check_names(network)
    rows = [*_link_rows(network), *_node_rows(network)]
    rows += [{_SHARED: name} | _part_cells(network.part(name)) for name in network.components]
    rows = [each for row in rows for each in (row, *_mode_rows(row))]
    _add_common_causes(network, rows)
    if any(test.is_partial and not test.full_interval for test in network._proof_tests.values()):
        rows[0][MISSION] = network.mission_time
    rows[0][DOWNTIME_COST] = network.downtime_cost
    rows[0][UNUSED_COLUMNS] = BETWEEN_HEADINGS.join(network.unused_columns) or None
    filled = {"from", "to"} | {column for row in rows for column in row if row[column] is not None}
    # A reader takes a demand only beside a column of capacities.
    filled |= {CAPACITY} if DEMAND in filled else set()
    used = [column for column in (*_COLUMNS, *QUANTITIES, *_AFTER_LIFE) if column in filled]
    unit = base_of(network.time_unit)
    known = parse_unit(unit, "time")
    # A reader takes the model's unit from the lives, so it is written only if a life has times.
    has_times = any(_heading(column, "h") != column for column in used if column in QUANTITIES)
    unit = unit if known and known.base == unit and has_times else ""
    headings = [_heading(column, unit, network.flow_unit) for column in used]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(headings)
    writer.writerows([_cell(row.get(column)) for column in used] for row in rows)
    # The byte-order mark is what makes Excel read UTF-8.
    mark = "" if text.getvalue().isascii() else "\ufeff"
    return mark + text.getvalue(), _self_loops(network)


def _check_names(network: Network) -> None:
    for name in (*(element.id for element in network.elements), *network.components):
        if delimited.trimmed(escape_cell(name)) != name or control_character_in(name):
            raise ModelError(
                f"CSV cannot hold the name {quote(name)}, which has spaces at an end or a "
                "control character. Rename it, or save as JSON.",
                code="format-cannot-hold",
            )
        if name in DITTOS:
            raise ModelError(
                f"CSV cannot hold the name {quote(name)}, which reads as a ditto mark. "
                "Rename it, or save as JSON.",
                code="format-cannot-hold",
            )


def _link_rows(network: Network) -> list[dict[str, Any]]:
    any_directed = any(link.directed for link in network.links)
    any_fails = any(link.part for link in network.links)
    return [
        {"from": link.start, "to": link.end, "id": link.id}
        | ({"directed": link.directed} if any_directed else {})
        | _element_cells(link, others_fail=any_fails)
        for link in network.links
    ]


def _node_rows(network: Network) -> list[dict[str, Any]]:
    linked = {end for link in network.links for end in (link.start, link.end)}
    any_fails = any(node.part for node in network.nodes)
    sink = "required sink" if network.require == "all" else "sink"
    roles = {"source": set(network.sources), sink: set(network.sinks)}
    rows = []
    for node in network.nodes:
        terminal = " and ".join(role for role, names in roles.items() if node.id in names)
        if terminal or node.vote or any_fails or node.part_fields() or node.id not in linked:
            row = {"node": node.id, "terminal": terminal or None, "vote": node.vote}
            row |= {key: getattr(node, key) for key in SINK_FIELDS}
            rows.append(row | _element_cells(node, others_fail=any_fails))
    return rows


def _element_cells(element: Node | Link, *, others_fail: bool) -> dict[str, Any]:
    """Among rows that have lives, one that never fails says so, since a blank is ambiguous."""
    if element.life:
        return _part_cells(element)
    if element.component:
        return {_SHARED: element.component} | element.part_fields()
    return ({"dist": PERFECT} if others_fail else {}) | element.part_fields()


def _part_cells(part: PartData) -> dict[str, Any]:
    assert part.life is not None
    row = {"modes": part.modes} if part.modes else _life_cells(part.life)
    if part._has_only_life:
        return row
    values = part.part_fields()
    if not _can_hold_spares(part):
        values.pop("spares", None)
    if not part.count:
        # Without a count, "needed" would be read back as the quantity.
        values.pop("needed", None)
    elif part.capacity is not None:
        values["needed"] = part.units_needed
    _add_field_cells(row, values, PART_FIELDS)
    # The default basis is written too, so that a reader need not ask for it.
    return row | ({MAINTENANCE_BASIS: part.maintenance.basis} if part.maintenance else {})


def _life_cells(life: Life) -> dict[str, Any]:
    return {"dist": life.dist, "error factor": life.error_factor} | life._given()


def _mode_rows(part_row: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Each row states its effect and detection, so that no reader infers them from its name."""
    for mode in part_row.get("modes", ()):
        row = {column: part_row.get(column) for column in _NAMES} | _life_cells(mode.life)
        row |= {_MODE: mode.id, "effect": mode.effect, _BETA: mode.beta}
        row["detection"] = "hidden" if mode.test else "detected"
        stated = {key: getattr(mode, key) for key in ("repair", "test") if getattr(mode, key)}
        _add_field_cells(row, stated, PART_FIELDS)
        yield row


def _add_field_cells(row: dict[str, Any], values: Mapping[str, Any], specification: Fields) -> None:
    for key, value in values.items():
        field = specification[key]
        if not field.fields or value is None:
            if field.column and value is not None:
                row[field.column] = _distribution_cell(value) if field.kind is Life else value
        elif field.kind is not tuple:
            _add_field_cells(row, values_of(value, field.fields), field.fields)
        elif field.column:
            # Default values are written too, so that a reader need not assume that spares are cold.
            row[field.column] = len(value)
            _add_field_cells(row, vars(value[0]), field.fields)


def _distribution_cell(times: Life) -> object:
    """The mean alone for an exponential distribution, and otherwise as in "constant:time=24.0"."""
    values = replace(times, data=None).to_dict()
    dist = values.pop("dist")
    if dist == "exponential" and values.keys() == {"mean"}:
        return values["mean"]
    return f"{dist}:{','.join(f'{name}={value!r}' for name, value in values.items())}"


def _can_hold_spares(part: PartData) -> bool:
    """A row can hold spares only if they are identical, with the life and repair of their part."""
    if not part.spares:
        return False
    first = part.spares[0]
    return not (first.life or first.repair) and all(spare == first for spare in part.spares)


def _writable_causes(network: Network) -> list[CommonCause]:
    """A row can name only one group, which must have a β that divides the hazard rate."""
    uses = Counter(member for group in network.common_cause for member in group.members)
    for name, mode in network.modes.items():
        # A mode's row has one β, which is its own or else that of a group.
        part = network._part_of(name)
        if mode.beta is not None or (uses[name] and uses[part]):
            uses.update((name, name, part, part))
    return [
        group
        for group in network.common_cause
        if group.beta and group.split == "hazard" and all(uses[m] == 1 for m in group.members)
    ]


def _add_common_causes(network: Network, rows: list[dict[str, Any]]) -> None:
    groups = {member: group for group in _writable_causes(network) for member in group.members}
    for row in rows:
        name = row.get("id") or row.get("node") or row[_SHARED]
        if group := groups.get(f"{name}/{row[_MODE]}" if _MODE in row else name):
            row |= {_CAUSE: group.id, _BETA: group.beta}
            row |= {DETECTED_BETA: group.beta} if "modes" in row else {}


def _heading(column: str, unit: str, flow_unit: str = "") -> str:
    if column in (CAPACITY, DEMAND) and flow_unit:
        return f"{column} ({flow_unit})"
    per = {"time": "", "log time": "", "rate": "per "}.get(MEASURES.get(column, ""))
    # Beside a probability, a bare "mission time" would be the time that the probability is for.
    name = f"system {column}" if column == MISSION else column
    return f"{name} ({per}{unit})" if unit and per is not None else name


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return escape_cell(value) if isinstance(value, str) else value


def _self_loops(network: Network) -> list[Note]:
    loops = [link.id for link in network.links if link.start == link.end]
    text = f"Self-loops are dropped when CSV is read again: {quoted_list(loops)}."
    return [Note(text, "self-loops", parts=loops)] if loops else []


FORMAT = Format(
    "csv",
    "CSV",
    (".csv", ".tsv", ".txt"),
    lambda draft, text, options: sheets.add_main_table(
        draft, sheets.cells_in(text, options), options
    ),
    write=write,
    media_type="text/csv",
)
