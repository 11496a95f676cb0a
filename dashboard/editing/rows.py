"""A draft as rows of cells, and changes to those cells as edits."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from dashboard.editing import drafts, edits, lives
from dashboard.editing.drafts import Draft, Entry
from relcore import Fixed, Life, ModelError

Row = dict[str, Any]

NEVER = "never fails"
DISTRIBUTIONS = (NEVER, *dict.fromkeys(form.dist for form in lives.FORMS.values()))
_LIFE = ("Distribution", "Parameters")
COLUMNS = {
    "links": ("Name", "From", "To", "One-way", *_LIFE, "Shared part"),
    "nodes": ("Name", "Source", "Sink", "Vote", *_LIFE, "Shared part"),
}
_ROLES = {"Source": "sources", "Sink": "sinks"}
_BEFORE_NAME = re.compile(r"[\s,;]+(?=[^\W\d]\w*\s*=)")
_ALIASES = {"β": "shape", "beta": "shape", "η": "scale", "eta": "scale", "γ": "location"}
_ALIASES |= {"λ": "rate", "mtbf": "mean", "mttf": "mean", "μ": "mu", "σ": "sigma"}
_ALIASES |= {"r": "reliability", "q": "unreliability", "k": "K", "m": "M"}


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
    """The draft with the `edited` cells of each named row, and with rows added and deleted."""
    draft = edits.delete(draft, deleted)
    for name, cells in edited.items():
        if name not in deleted:
            draft = _with_cells(draft, table, name, cells)
    for cells in added:
        name = _text(cells.get("Name")) or drafts.free_name(drafts.names(draft), "L")
        if table == "links":
            ends = [_text(cells[column]) for column in ("From", "To")]
            draft = edits.add_link(_with_nodes(draft, ends), name, ends[0], ends[1])
        else:
            draft = edits.add_node(draft, name)
        draft = _with_cells(draft, table, name, {k: v for k, v in cells.items() if v})
    return draft


def _with_cells(draft: Draft, table: str, name: str, cells: Row) -> Draft:
    try:
        entry = _entry(draft, table, name)
        if "From" in cells or "To" in cells:
            ends = [_text(cells.get(column, entry[column.lower()])) for column in ("From", "To")]
            draft = edits.set_ends(_with_nodes(draft, ends), name, *ends)
        if "One-way" in cells:
            draft = edits.set_directed(draft, [name], bool(cells["One-way"]))
        for column in _ROLES.keys() & cells.keys():
            draft = edits.set_role(draft, [name], _ROLES[column], bool(cells[column]))
        if "Vote" in cells:
            draft = edits.set_vote(draft, name, _vote(_text(cells["Vote"])))
        if "Shared part" in cells:
            shared = _text(cells["Shared part"])
            draft = edits.share(draft, [name], shared) if shared else edits.unshare(draft, [name])
        if "Distribution" in cells or "Parameters" in cells:
            old = drafts.life_of(draft, _entry(draft, table, name))
            draft = edits.set_life(draft, [name], _life(old, cells))
        return edits.rename(draft, name, _text(cells["Name"])) if "Name" in cells else draft
    except ModelError as error:
        raise ModelError(f"Row '{name}': {error}") from None


def _entry(draft: Draft, table: str, name: str) -> Entry:
    for entry in draft[table]:
        if entry["id"] == name:
            return entry
    raise ModelError("it is no longer in the model.")


def _text(cell: object) -> str:
    return "" if cell is None else str(cell).strip()


def _with_nodes(draft: Draft, names: Sequence[str]) -> Draft:
    """A link's end that is not a node yet becomes a junction."""
    known = {node["id"] for node in draft["nodes"]}
    for name in dict.fromkeys(names):
        draft = draft if name in known else edits.add_node(draft, name)
    return draft


def _vote(text: str) -> int | None:
    if text and not (text.isdecimal() and len(text) < 10):
        raise ModelError(f"a vote is the whole number of inputs needed, not '{text}'.")
    return int(text) if text else None


def _life(old: Entry | None, cells: Row) -> Life | None:
    dist = cells.get("Distribution", old["dist"] if old else None)
    if dist == NEVER or (dist is None and not cells.get("Parameters")):
        return None
    if dist is None:
        raise ModelError("choose a distribution before its parameters.")
    if "Parameters" in cells:
        return Life.from_dict({**_parameters(_text(cells["Parameters"])), "dist": dist})
    life = Life.from_dict(old) if old else Fixed(0.9)
    form = next(name for name, form in lives.FORMS.items() if form.dist == dist)
    return life if life.dist == dist else lives.restate(life, form)


def _parameters(text: str) -> dict[str, float]:
    values = {}
    for pair in _BEFORE_NAME.split(text):
        typed, equals, value = (part.strip() for part in pair.partition("="))
        name = _ALIASES.get(typed.lower(), typed.lower())
        if not equals:
            raise ModelError(f"name each parameter, as in 'shape=2, scale=900'; not '{text}'.")
        if name in values:
            raise ModelError(f"'{name}' is given twice.")
        values[name] = lives.parse_number(value, name)
    return values
