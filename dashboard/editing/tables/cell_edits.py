"""Changes to a table's cells as edits. A refused cell does not stop the others."""

from collections.abc import Mapping, Sequence
from functools import partial

import relcore
from dashboard.editing.diagram import edits, series_parallel
from dashboard.editing.draft import common_causes, drafts, sinks, tree_drafts
from dashboard.editing.draft.drafts import Draft, Entry, with_value
from dashboard.editing.draft.lives import has_life
from dashboard.editing.parts import capacities
from dashboard.editing.parts.part_fields import BOOLEANS, whole_number
from dashboard.editing.tables import mode_cells, mode_edits, part_cells, rows
from dashboard.editing.tables.edit_result import (
    IS_SUBSYSTEM,
    CellEditResult,
    check_can_have_life,
    column_of,
)
from dashboard.editing.tables.mode_cells import MODE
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
_causes_of_rows = partial(common_causes.on_sheet, by_mode=True)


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
    edited |= mode_edits.add_modes(outcome, table, added, edited)
    present = {entry["id"] for entry in outcome.draft[table]}
    modes = rows.mode_rows(outcome.draft, outcome.draft[table])
    edited = {
        name: cells if name in present else mode_edits.cells_of_mode(outcome, name, cells)
        for name, cells in edited.items()
        if name in present or name in modes
    }
    drawing_steps = _set_ends, _set_switches, _set_votes, _set_sink_fields
    part_steps = _set_shared, _leave_causes, _set_parts, _join_causes, _set_betas
    for change in (
        *drawing_steps,
        *part_steps,
        mode_edits.split_lives,
        mode_edits.name_modes,
        _set_names,
    ):
        change(outcome, table, edited)
    return outcome


def _without_rows(draft: Draft, names: Sequence[str]) -> Draft:
    """Delete as the canvas does: the other nodes stay in place, and a chain is closed again."""
    modes = rows.mode_rows(draft, drafts.elements(draft))
    draft = mode_edits.remove(
        draft, [modes[k] for k in names if k in modes and modes[k][0] not in names]
    )
    if not (names := [name for name in names if name not in modes]):
        return draft
    if tree_drafts.is_tree(draft):
        return edits.delete(draft, names)
    return series_parallel.delete_and_reconnect(edits.move(draft, drafts.positions(draft)), names)


def _add_rows(outcome: CellEditResult, table: str, added: Sequence[Row]) -> dict[str, Row]:
    """Add a bare entry for each row, and return the cells still to be set."""
    draft, cells_of, entries = outcome.draft, {}, []
    taken, nodes = drafts.names(draft), {node["id"] for node in draft["nodes"]}
    named = {text(cells.get(column)) for cells in added for column in ("Name", "From", "To")}
    unused = drafts.free_names(taken | named, "L")
    with_modes = {part for part, _ in rows.mode_rows(draft, draft[table]).values()} if added else ()
    for cells in added:
        if text(cells.get(MODE)) and text(cells.get("Name")) in taken:
            outcome.added.append(rows.key(cells))
            continue
        ends = {end.lower(): text(cells.get(end)) for end in ("From", "To") if table == "links"}
        try:
            name = text(cells.get("Name")) or (next(unused) if ends and not cells.get(MODE) else "")
            if name in with_modes:
                raise ModelError(f"for one more mode of '{name}', type its name under Mode.")
            drafts.check_new(name, taken)
            drafts.check_new(name, ends.values())
            for end in ends.values():
                _check_end(end, nodes, taken)
        except ModelError as error:
            outcome.added.append(error)
            continue
        nodes.update(ends.values())
        taken.update((name, *ends.values()))
        outcome.added.append(rows.key(cells | {"Name": name}))
        entries.append({"id": name, **ends})
        if not text(cells.get(MODE)):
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
        for name, end in column_of(edited, column).items():
            with outcome.cell(name, column):
                _check_end(end, nodes, taken)
                links[name] = links[name] | {column.lower(): end}
    ends = dict.fromkeys(link[end] for link in links.values() for end in ("from", "to"))
    junctions = ({"id": name} for name in ends if name not in nodes)
    outcome.draft = draft | {"nodes": [*draft["nodes"], *junctions], "links": [*links.values()]}


def _set_switches(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    for column in SWITCHES:
        flags = {k: BOOLEANS.get(cell.casefold()) for k, cell in column_of(edited, column).items()}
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
    for name, cell in column_of(edited, "Vote").items():
        with outcome.cell(name, "Vote"):
            votes[name] = Node(name, vote=whole_number(cell)).vote
    if votes:
        outcome.draft = edits.set_votes(outcome.draft, votes)


def _set_sink_fields(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    for column, key in rows.SINK_COLUMNS.items():
        draft, values = outcome.draft, {}
        for name, cell in column_of(edited, column).items():
            with outcome.cell(name, column):
                values[name] = sinks.checked(
                    draft, name, key, sinks.number_format(draft, key).read(cell)
                )
        if values:
            outcome.draft = sinks.set_values(draft, key, values)


def _set_shared(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    if not (cells := column_of(edited, "Shared part")):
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
    entries, modes = (
        {entry["id"]: entry for entry in draft[table]},
        rows.mode_rows(draft, draft[table]),
    )
    parts: dict[str, Entry] = {}
    wanted: dict[str, dict[str, str]] = {}
    # Modes come first, because the row of their part can remove them.
    for name in sorted(edited, key=entries.__contains__):
        part, mode = (name, None) if name in entries else modes.get(name, ("", None))
        columns = part_cells.COLUMNS if mode is None else mode_cells.COLUMNS
        typed = {k: text(edited[name][k]) for k in columns if k in edited[name]}
        if mode is None and mode_edits.asks_for_modes(typed):
            del typed["Distribution"]
        if mode is None and part_cells.CAPACITY in typed:
            with outcome.cell(name, part_cells.CAPACITY):
                flow = sinks.number_format(draft, "capacity")
                capacity = flow.read(typed.pop(part_cells.CAPACITY))
                if limits_one_use(entries[part]):
                    draft = outcome.draft = capacities.set_capacity(draft, [name], capacity)
                else:
                    typed[part_cells.CAPACITY] = "" if capacity is None else repr(capacity)
        if not (typed and part):
            continue
        if "subsystem" in entries[part]:
            filled = (column for column, cell in typed.items() if cell not in ("", SUBSYSTEM))
            outcome.refused |= {(name, column): IS_SUBSYSTEM for column in filled}
            continue
        owner = entries[part].get("component", part)
        fields = parts.get(owner) or drafts.stated_fields(draft, entries[part])
        fields, refused = _changed_row(fields, mode, typed, unit)
        parts[owner if has_life(fields) else part] = fields
        outcome.refused |= {(name, column): reason for column, reason in refused.items()}
        shown = _row_cells(fields, mode)
        wanted[name] = {k: shown.get(k, "") for k in typed if k not in refused}
    try:
        outcome.draft = with_parts(draft, parts)
    except ModelError as error:  # The members of a common cause would no longer agree.
        outcome.refused |= {(k, column): error.note.text for k in wanted for column in wanted[k]}
        return
    if "components" in draft or common_causes.all_causes(draft):
        entries = {entry["id"]: entry for entry in outcome.draft[table]}
        for name, cells in wanted.items():
            part, mode = (name, None) if name in entries else modes[name]
            shown = _row_cells(drafts.stated_fields(outcome.draft, entries[part]), mode)
            lost = (column for column, cell in cells.items() if shown.get(column, "") != cell)
            outcome.refused |= {(name, column): OVERRULED for column in lost}


def limits_one_use(entry: Entry) -> bool:
    """Whether its capacity is that of one copy of a subsystem, or of one use of a shared part."""
    return drafts.is_block(entry) and capacities.is_own(entry)


def _row_cells(fields: Entry, mode: str | None) -> dict[str, str]:
    if mode is None:
        return part_cells.cells(fields)
    return next((mode_cells.cells(m) for m in fields.get("modes", ()) if m["id"] == mode), {})


def _changed_row(
    fields: Entry, mode: str | None, typed: Mapping[str, str], unit: str
) -> tuple[Entry, dict[str, str]]:
    """`part_cells.changed` for the row of the part, or for that of one of its modes."""
    if mode is None:
        return part_cells.changed(fields, typed, unit)
    modes, index = list(fields["modes"]), drafts.mode_ids(fields).index(mode)
    modes[index], refused = mode_cells.changed(modes[index], typed, unit)
    return fields | {"modes": modes}, refused


def _leave_causes(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    """This comes before the lives change, or a new life would spread to the other members."""
    now, marks = cause_cells(outcome.draft), _causes_of_rows(outcome.draft)
    leaving = []
    for name, cell in column_of(edited, CAUSE).items():
        if name in now and now[name][CAUSE] != cell:
            if cell and len(marks[name]) > 1:
                outcome.refused[name, CAUSE] = _HAS_SEVERAL
            else:
                leaving.append(name)
    if leaving:
        outcome.draft = common_causes.leave(outcome.draft, leaving, with_modes=False)


def _join_causes(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    groups: dict[str, list[str]] = {}
    now = cause_cells(outcome.draft)
    failing = {entry["id"] for entry in outcome.draft[table] if drafts.can_fail(entry)}
    failing.update(rows.mode_rows(outcome.draft, outcome.draft[table]))
    for name, cause in column_of(edited, CAUSE).items():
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
    all_causes, marks = common_causes.all_causes(draft), _causes_of_rows(draft)
    members = [
        k
        for k, indices in marks.items()
        if any(all_causes[n].entry["id"] == cause for n in indices)
    ]
    joined = common_causes.add(draft, {*members, *names})
    if len(common_causes.all_causes(joined)) == len(all_causes):
        return joined
    drafts.check_new(cause, drafts.all_names(draft))
    return common_causes.change(joined, _causes_of_rows(joined)[names[0]][0], id=cause)


def _set_betas(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    now, marks = cause_cells(outcome.draft), _causes_of_rows(outcome.draft)
    betas: dict[int, float] = {}
    for name, cell in column_of(edited, BETA).items():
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
    """Give nodes, links and shared parts these `PART_FIELDS`. With no life, it never fails."""
    before = draft
    if perfect := [name for name, fields in parts.items() if not has_life(fields)]:
        draft = edits.set_life(draft, perfect, None)

    def with_fields(entry: Entry) -> Entry:
        if (fields := parts.get(entry["id"])) is None:
            return entry
        has_same_life = all(fields.get(key) == entry.get(key) for key in ("life", "modes"))
        stale = PART_FIELDS if has_same_life else drafts.OWN_PART
        return drafts.without(entry, *stale) | fields

    shared = {
        name: drafts.as_component(parts[name]) if parts.get(name) else component
        for name, component in draft.get("components", {}).items()
    }
    tables = {key: [with_fields(entry) for entry in draft[key]] for key in ("nodes", "links")}
    return edits.reconcile(before, with_value(draft, "components", shared or None) | tables)


def _set_names(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    """Rows may swap names. One refusal can cause another, so the check is repeated."""
    wanted = {old: new for old, new in column_of(edited, "Name").items() if new != old}
    while wanted:
        taken = drafts.names(outcome.draft) - wanted.keys()
        for old, new in wanted.items():
            with outcome.cell(old, "Name"):
                drafts.check_new(new, taken)
            taken.add(old if (old, "Name") in outcome.refused else new)
        allowed = {old: new for old, new in wanted.items() if (old, "Name") not in outcome.refused}
        if allowed == wanted:
            modes = rows.mode_rows(outcome.draft, outcome.draft[table]).items()
            moved = {k: f"{wanted[part]}/{mode}" for k, (part, mode) in modes if part in wanted}
            earlier = {old: moved.get(new, new) for old, new in outcome.renamed.items()}
            outcome.draft = edits.rename(outcome.draft, wanted)
            outcome.renamed = moved | earlier | wanted
            return
        wanted = allowed
