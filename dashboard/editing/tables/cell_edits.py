"""Changes to a table's cells as edits. A refused cell does not stop the others."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import relcore
from dashboard.editing.diagram import edits, series_parallel
from dashboard.editing.draft import common_causes, drafts, tree_drafts
from dashboard.editing.draft.drafts import Draft, Entry, with_value
from dashboard.editing.parts.part_fields import BOOLEANS, whole_number
from dashboard.editing.tables import part_cells
from dashboard.editing.tables.rows import (
    BETA,
    CAUSE,
    ROLES,
    SUBSYSTEM,
    SWITCHES,
    Row,
    cause_cells,
    text,
)
from relcore import PART_FIELDS, ModelError, Node

OVERRULED = "a shared part, or a common cause, has one life, and another row gives it another."
_HAS_SEVERAL = "it has several common causes. Change them in the panel beside the drawing."
_IS_SUBSYSTEM = "it is a subsystem. Open it to change its parts."


@dataclass
class CellEditResult:
    """The result of changing cells. Rows are named as they were before, or as they were added."""

    draft: Draft
    refused: dict[tuple[str, str], str] = field(default_factory=dict)
    """Why a cell was not taken, by its row and column."""
    added: list[str | ModelError] = field(default_factory=list)
    """The name of each new row, or why it has none."""
    renamed: dict[str, str] = field(default_factory=dict)

    @contextmanager
    def cell(self, name: str, column: str) -> Iterator[None]:
        """Record a ModelError that is raised inside as the refusal of this cell."""
        try:
            yield
        except ModelError as error:
            self.refused[name, column] = error.note.text


def changed(
    draft: Draft,
    table: str,
    edited: Mapping[str, Row],
    added: Sequence[Row] = (),
    deleted: Sequence[str] = (),
) -> CellEditResult:
    """The draft with the `edited` cells of each named row, and with rows added and deleted.

    Each column is changed in one pass, as thousands may be pasted at once.
    """
    outcome = CellEditResult(_without_rows(draft, deleted) if deleted else draft)
    edited = {**edited, **_add_rows(outcome, table, added)}
    present = {entry["id"] for entry in outcome.draft[table]}
    edited = {name: cells for name, cells in edited.items() if name in present}
    drawing_steps = _set_ends, _set_switches, _set_votes
    part_steps = _set_shared, _leave_causes, _set_parts, _join_causes, _set_betas
    for change in (*drawing_steps, *part_steps, _set_names):
        change(outcome, table, edited)
    return outcome


def _without_rows(draft: Draft, names: Sequence[str]) -> Draft:
    """Delete as the canvas does: the other nodes stay in place, and a chain is closed again."""
    if tree_drafts.is_tree(draft):
        return edits.delete(draft, names)
    return series_parallel.delete_and_reconnect(edits.move(draft, drafts.positions(draft)), names)


def _column(edited: Mapping[str, Row], column: str) -> dict[str, str]:
    return {name: text(cells[column]) for name, cells in edited.items() if column in cells}


def _add_rows(outcome: CellEditResult, table: str, added: Sequence[Row]) -> dict[str, Row]:
    """Add a bare entry for each row, and return the cells still to be set."""
    draft, cells_of, entries = outcome.draft, {}, []
    taken, nodes = drafts.names(draft), {node["id"] for node in draft["nodes"]}
    named = {text(cells.get(column)) for cells in added for column in ("Name", "From", "To")}
    unused = drafts.free_names(taken | named, "L")
    for cells in added:
        ends = {end.lower(): text(cells.get(end)) for end in ("From", "To") if table == "links"}
        try:
            name = text(cells.get("Name")) or (next(unused) if ends else "")
            drafts.check_new(name, taken)
            drafts.check_new(name, ends.values())
            for end in ends.values():
                _check_end(end, nodes, taken)
        except ModelError as error:
            outcome.added.append(error)
            continue
        nodes.update(ends.values())
        taken.update((name, *ends.values()))
        outcome.added.append(name)
        entries.append({"id": name, **ends})
        cells_of[name] = {k: v for k, v in cells.items() if v and k != "Name"}
    outcome.draft = draft | {table: [*draft[table], *entries]}
    return cells_of


def _check_end(end: str, nodes: set[str], taken: set[str]) -> None:
    if not end:
        raise ModelError("a link needs both its ends.")
    if end not in nodes:
        drafts.check_new(end, taken)


def _set_ends(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    """An end that is not a node yet becomes a junction."""
    draft = outcome.draft
    links = {link["id"]: link for link in draft["links"]}
    nodes, taken = {node["id"] for node in draft["nodes"]}, drafts.names(draft)
    for column in ("From", "To"):
        for name, end in _column(edited, column).items():
            with outcome.cell(name, column):
                _check_end(end, nodes, taken)
                links[name] = links[name] | {column.lower(): end}
    ends = dict.fromkeys(link[end] for link in links.values() for end in ("from", "to"))
    junctions = ({"id": name} for name in ends if name not in nodes)
    outcome.draft = draft | {"nodes": [*draft["nodes"], *junctions], "links": [*links.values()]}


def _set_switches(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    for column in SWITCHES:
        flags = {k: BOOLEANS.get(cell.casefold()) for k, cell in _column(edited, column).items()}
        outcome.refused |= {(k, column): "type yes or no." for k in flags if flags[k] is None}
        for on in (True, False):
            if not (names := [name for name, flag in flags.items() if flag is on]):
                continue
            if column in ROLES:
                outcome.draft = edits.set_role(outcome.draft, names, ROLES[column], on)
            else:
                outcome.draft = edits.set_directed(outcome.draft, names, on)


def _set_votes(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    votes = {}
    for name, cell in _column(edited, "Vote").items():
        with outcome.cell(name, "Vote"):
            votes[name] = Node(name, vote=whole_number(cell)).vote
    if votes:
        outcome.draft = edits.set_votes(outcome.draft, votes)


def _set_shared(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    if not (cells := _column(edited, "Shared part")):
        return
    parts, taken = {}, drafts.all_names(outcome.draft) - outcome.draft.get("components", {}).keys()
    entries = {entry["id"]: entry for entry in outcome.draft[table]}
    for name, part in cells.items():
        with outcome.cell(name, "Shared part"):
            if part:
                check_can_have_life(entries[name])
                drafts.check_new(part, taken)
            parts[name] = part
    if parts:
        draft = edits.unshare(outcome.draft, [name for name, part in parts.items() if not part])
        outcome.draft = edits.set_shared(draft, {k: part for k, part in parts.items() if part})


def _set_parts(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    draft, unit = outcome.draft, outcome.draft.get("time_unit", "")
    entries = {entry["id"]: entry for entry in draft[table]}
    parts: dict[str, Entry] = {}
    wanted: dict[str, dict[str, str]] = {}
    for name, cells in edited.items():
        if typed := {k: text(cells[k]) for k in part_cells.COLUMNS if k in cells}:
            if "subsystem" in entries[name]:
                filled = (column for column, cell in typed.items() if cell not in ("", SUBSYSTEM))
                outcome.refused |= {(name, column): _IS_SUBSYSTEM for column in filled}
                continue
            owner = entries[name].get("component", name)
            fields = parts.get(owner) or drafts.part_of(draft, entries[name])
            fields, refused = part_cells.changed(fields, typed, unit)
            parts[owner if fields else name] = fields
            outcome.refused |= {(name, column): reason for column, reason in refused.items()}
            shown = part_cells.cells(fields)
            wanted[name] = {k: shown.get(k, "") for k in typed if k not in refused}
    outcome.draft = with_parts(draft, parts)
    if "components" in draft or common_causes.all_causes(draft):
        for entry in (entry for entry in outcome.draft[table] if entry["id"] in wanted):
            shown = part_cells.cells(drafts.part_of(outcome.draft, entry))
            lost = (k for k, cell in wanted[entry["id"]].items() if shown.get(k, "") != cell)
            outcome.refused |= {(entry["id"], column): OVERRULED for column in lost}


def check_can_have_life(entry: Entry) -> None:
    if "subsystem" in entry:
        raise ModelError(_IS_SUBSYSTEM)
    if tree_drafts.is_gate(entry):
        raise ModelError("it is a gate, which follows from its inputs.")


def _leave_causes(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    """This comes before the lives change, or a new life would spread to the other members."""
    now, marks = cause_cells(outcome.draft), common_causes.on_sheet(outcome.draft)
    leaving = []
    for name, cell in _column(edited, CAUSE).items():
        if name in now and now[name][CAUSE] != cell:
            if cell and len(marks[name]) > 1:
                outcome.refused[name, CAUSE] = _HAS_SEVERAL
            else:
                leaving.append(name)
    if leaving:
        outcome.draft = common_causes.leave(outcome.draft, leaving)


def _join_causes(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    groups: dict[str, list[str]] = {}
    now = cause_cells(outcome.draft)
    failing = {entry["id"] for entry in outcome.draft[table] if drafts.can_fail(entry)}
    for name, cause in _column(edited, CAUSE).items():
        if cause and name not in failing:
            outcome.refused[name, CAUSE] = "it has no life of its own."
        elif cause and name not in now:
            groups.setdefault(cause, []).append(name)
    for cause, names in groups.items():
        try:
            outcome.draft = _with_cause(outcome.draft, cause, names)
        except ModelError as error:
            outcome.refused |= {(name, CAUSE): error.note.text for name in names}


def _with_cause(draft: Draft, cause: str, names: Sequence[str]) -> Draft:
    all_causes, marks = common_causes.all_causes(draft), common_causes.on_sheet(draft)
    members = [
        k
        for k, indices in marks.items()
        if any(all_causes[n].entry["id"] == cause for n in indices)
    ]
    joined = common_causes.add(draft, {*members, *names})
    if len(common_causes.all_causes(joined)) == len(all_causes):
        return joined
    drafts.check_new(cause, drafts.all_names(draft))
    return common_causes.change(joined, common_causes.on_sheet(joined)[names[0]][0], id=cause)


def _set_betas(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    now, marks = cause_cells(outcome.draft), common_causes.on_sheet(outcome.draft)
    betas: dict[int, float] = {}
    for name, cell in _column(edited, BETA).items():
        if cell == now.get(name, {}).get(BETA, ""):
            continue
        with outcome.cell(name, BETA):
            if len(indices := marks.get(name, [])) != 1:
                raise ModelError(_HAS_SEVERAL if indices else "it is in no common cause yet.")
            beta = relcore.parse_number(cell, "probability")
            if indices[0] not in betas:
                outcome.draft = common_causes.change(outcome.draft, indices[0], beta=beta)
            if betas.setdefault(indices[0], beta) != beta:
                raise ModelError("a row above gives this common cause another beta factor.")


def with_parts(draft: Draft, parts: Mapping[str, Entry]) -> Draft:
    """Give nodes, links and shared parts these `PART_FIELDS`. With none, it never fails."""
    before = draft
    if perfect := [name for name, fields in parts.items() if not fields]:
        draft = edits.set_life(draft, perfect, None)

    def with_fields(entry: Entry) -> Entry:
        if not (fields := parts.get(entry["id"])):
            return entry
        stale = PART_FIELDS if fields.get("life") == entry.get("life") else drafts.OWN_PART
        return drafts.without(entry, *stale) | fields

    shared = {
        name: drafts.as_component(parts[name]) if parts.get(name) else component
        for name, component in draft.get("components", {}).items()
    }
    tables = {key: [with_fields(entry) for entry in draft[key]] for key in ("nodes", "links")}
    return edits.reconcile(before, with_value(draft, "components", shared or None) | tables)


def _set_names(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    """Rows may swap names. One refusal can cause another, so the check is repeated."""
    wanted = {old: new for old, new in _column(edited, "Name").items() if new != old}
    while wanted:
        taken = drafts.names(outcome.draft) - wanted.keys()
        for old, new in wanted.items():
            with outcome.cell(old, "Name"):
                drafts.check_new(new, taken)
            taken.add(old if (old, "Name") in outcome.refused else new)
        allowed = {old: new for old, new in wanted.items() if (old, "Name") not in outcome.refused}
        if allowed == wanted:
            outcome.draft, outcome.renamed = edits.rename(outcome.draft, wanted), wanted
            return
        wanted = allowed
