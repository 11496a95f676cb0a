"""A draft as rows of cells, and changes to those cells as edits."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import relcore
from dashboard.editing import drafts, edits, lives
from dashboard.editing.drafts import Draft, Entry, with_value
from relcore import Fixed, Life, ModelError

Row = dict[str, Any]

NEVER = "never fails"
DISTRIBUTIONS = (NEVER, *relcore.DISTRIBUTIONS)
_LIFE = ("Distribution", "Parameters")
COLUMNS = {
    "links": ("Name", "From", "To", "One-way", *_LIFE, "Shared part"),
    "nodes": ("Name", "Source", "Sink", "Vote", *_LIFE, "Shared part"),
}
_ROLES = {"Source": "sources", "Sink": "sinks"}


def rows(draft: Draft, table: str) -> list[Row]:
    """The rows of the "links" or the "nodes"."""
    roles = {column: set(draft[role]) for column, role in _ROLES.items()}

    def row(entry: Entry) -> Row:
        if table == "links":
            own = {"From": entry["from"], "To": entry["to"], "One-way": "directed" in entry}
        else:
            own = {k: entry["id"] in names for k, names in roles.items()}
            own["Vote"] = str(entry.get("vote", ""))
        life = drafts.life_of(draft, entry) or {"dist": NEVER}
        given = (f"{k}={lives.number_text(v)}" for k, v in life.items() if k != "dist")
        return {
            "Name": entry["id"],
            **own,
            "Distribution": life["dist"],
            "Parameters": ", ".join(given),
            "Shared part": entry.get("component", ""),
        }

    return [row(entry) for entry in draft[table]]


def is_complete(table: str, cells: Row) -> bool:
    """Whether a new row says enough to be added."""
    return all(cells.get(column) for column in (("From", "To") if table == "links" else ("Name",)))


def changed(
    draft: Draft,
    table: str,
    edited: Mapping[str, Row],
    added: Sequence[Row] = (),
    deleted: Sequence[str] = (),
) -> Draft:
    """The draft with the `edited` cells of each named row, and with rows added and deleted.

    Each column is changed in one pass, as thousands may be pasted at once.
    """
    draft, new_rows = _with_new_rows(edits.delete(draft, deleted), table, added)
    edited = {**edited, **new_rows}
    entries = {entry["id"]: entry for entry in draft[table]}
    edited = {name: cells for name, cells in edited.items() if name in entries}
    for name, cells in edited.items():
        with _in_row(name):
            entries[name] = _with_own_cells(draft, entries[name], cells)
    draft = _with_missing_nodes(draft | {table: list(entries.values())})
    draft = _with_shared_parts(_with_roles_and_votes(draft, edited), table, edited)
    return edits.rename(
        draft, {k: _text(row["Name"]) for k, row in edited.items() if "Name" in row}
    )


@contextmanager
def _in_row(name: str) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise error.at(f"Row '{name}'") from None


def _with_new_rows(draft: Draft, table: str, added: Sequence[Row]) -> tuple[Draft, dict[str, Row]]:
    """Add an entry with only a name for each row, and return the cells still to be set."""
    taken, cells_of = drafts.names(draft), {}
    unused = drafts.free_names(taken | {_text(cells.get("Name")) for cells in added}, "L")
    for cells in added:
        name = _text(cells.get("Name")) or next(unused)
        drafts.check_new(name, taken)
        taken.add(name)
        cells_of[name] = {k: v for k, v in cells.items() if v and k != "Name"}
    return draft | {table: [*draft[table], *({"id": name} for name in cells_of)]}, cells_of


def _with_own_cells(draft: Draft, entry: Entry, cells: Row) -> Entry:
    """Apply the cells that concern no other row."""
    entry = entry | {end.lower(): _text(cells[end]) for end in ("From", "To") if end in cells}
    if "" in (entry.get("from"), entry.get("to")):
        raise ModelError("a link needs both its ends.")
    if "One-way" in cells:
        entry = with_value(entry, "directed", bool(cells["One-way"]) or None)
    if cells.keys() & _LIFE and "component" not in entry:
        life = _life(draft, entry.get("life"), cells)
        entry = with_value(entry, "life", life and life.to_dict())
    return entry


def _column(edited: Mapping[str, Row], column: str) -> dict[str, Any]:
    return {name: cells[column] for name, cells in edited.items() if column in cells}


def _with_roles_and_votes(draft: Draft, edited: Mapping[str, Row]) -> Draft:
    for column, role in _ROLES.items():
        ticks = _column(edited, column)
        for marked in (True, False):
            names = [name for name, tick in ticks.items() if bool(tick) == marked]
            draft = edits.set_role(draft, names, role, marked)
    votes = {}
    for name, cell in _column(edited, "Vote").items():
        with _in_row(name):
            votes[name] = _vote(_text(cell))
    return edits.set_votes(draft, votes) if votes else draft


def _with_shared_parts(draft: Draft, table: str, edited: Mapping[str, Row]) -> Draft:
    """Apply the "Shared part" cells, and the life cells of rows that were shared."""
    were_shared = {entry["id"] for entry in draft[table] if "component" in entry}
    if parts := {name: _text(cell) for name, cell in _column(edited, "Shared part").items()}:
        draft = edits.unshare(draft, [name for name, part in parts.items() if not part])
        draft = edits.set_shared(draft, {name: part for name, part in parts.items() if part})
    entries, given = {entry["id"]: entry for entry in draft[table]}, {}
    for name, cells in edited.items():
        if name in were_shared and cells.keys() & _LIFE:
            with _in_row(name):
                life = _life(draft, drafts.life_of(draft, entries[name]), cells)
            given[name] = life.to_dict() if life else None
    return edits.set_lives(draft, given) if given else draft


def _with_missing_nodes(draft: Draft) -> Draft:
    """A link's end that is not a node yet becomes a junction."""
    known, taken = {node["id"] for node in draft["nodes"]}, drafts.names(draft)
    ends = dict.fromkeys(link[end] for link in draft["links"] for end in ("from", "to"))
    missing = [name for name in ends if name not in known]
    for name in missing:
        drafts.check_new(name, taken)
    return draft | {"nodes": [*draft["nodes"], *({"id": name} for name in missing)]}


def _text(cell: object) -> str:
    return "" if cell is None else str(cell).strip()


def _vote(text: str) -> int | None:
    if text and not (text.isdecimal() and len(text) < 10):
        raise ModelError(f"a vote is the whole number of inputs needed, not '{text}'.")
    return int(text) if text else None


def _life(draft: Draft, old: Entry | None, cells: Row) -> Life | None:
    dist = cells.get("Distribution", old["dist"] if old else None)
    if dist == NEVER or (dist is None and not cells.get("Parameters")):
        return None
    if dist is None:
        raise ModelError("choose a distribution before its parameters.")
    if "Parameters" in cells:
        return relcore.parse_life(
            f"{dist}:{_text(cells['Parameters'])}", draft.get("time_unit", "")
        )
    life = Life.from_dict(old) if old else Fixed(0.9)
    first = relcore.DISTRIBUTIONS[dist].forms[0]
    return life if life.dist == dist else lives.restate(life, first.title)
