"""Recognise component tables that list types of part, or are unrelated to the network."""

from collections.abc import Sequence

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.importer.records.entries import RowEntry
from relcore.formats.tables.layout import Layout
from relcore.formats.text.headings import meaning_of
from relcore.formats.text.spelling import name_of, normalised
from relcore.formats.text.vocabulary import NAME_ROLES, Meaning
from relcore.wording import quote, quoted_list

_ROLES_NOT_OF_A_TYPE = ("count", "needed", "parallel", "redundancy", "spares", "common cause")


def classify_tables(layouts: Sequence[Layout], draft: FileDraft) -> list[Layout]:
    """The tables to read. Each list of types is marked, and so is the column that refers to it."""
    kept = []
    network_tables = [layout for layout in layouts if layout.table.kind != "components"]
    known = (
        _names_in_network(network_tables, draft) if len(network_tables) < len(layouts) else set()
    )
    for layout in layouts:
        names = _values(layout, layout.headings(*NAME_ROLES))
        if (
            layout.table.kind != "components"
            # The events of a tree need no rows of their own in the table of gates.
            or (layouts[0].table.kind == "gates" and "type" not in layouts[0].roles)
            or not names
            or names & known
            or _mark_types(layout, [other for other in layouts if other is not layout])
        ):
            kept.append(layout)
        elif layout.table.optional:
            draft.note(
                f"Sheet {quote(layout.table.optional)} names no part of the network, nor a type "
                "of one, and was skipped.",
                "sheet-passed-over",
            )
            draft.component_sheets.remove(layout.table.optional)
        else:
            kept.append(layout)
    return kept


def _values(layout: Layout, headings: Sequence[str]) -> set[str]:
    cells = {name_of(r.cells[h]) for h in headings for r in layout.table.rows if h in r.cells}
    return set(map(normalised, cells))


def _names_in_network(layouts: Sequence[Layout], draft: FileDraft) -> set[str]:
    names = set(map(normalised, draft.aliases))
    for layout in layouts:
        names |= _values(layout, layout.headings("from", "to", *NAME_ROLES))
        ends = {m.role: h for h, m in layout.meanings.items() if m.role in ("from", "to")}
        for row in layout.table.rows:
            values = row.by_role | {role: row.cells.get(h, "") for role, h in ends.items()}
            names.update(
                normalised(name_of(values[r])) for r in ("from", "to", *NAME_ROLES) if r in values
            )
            if "from" in values:
                names.add(normalised(f"{name_of(values['from'])}-{name_of(values['to'])}"))
    return names


def _mark_types(type_table: Layout, others: Sequence[Layout]) -> bool:
    """Mark `type_table` as a list of types if a column of another table holds its names."""
    keys = [h for h in type_table.unused() if meaning_of(h).role == "type"]
    for key in (*type_table.headings(*NAME_ROLES), *keys):
        types = _values(type_table, [key])
        for other in others:
            matches = {
                heading: len(_values(other, [heading]) & types)
                for heading in other.headings("type") or other.headings("ignore")
                if not other.contents[heading].is_numeric or meaning_of(heading).role == "type"
            }
            if any(matches.values()):
                other.meanings[max(matches, key=matches.__getitem__)] = Meaning("type")
                type_table.lists_types = True
        if type_table.lists_types:
            for heading in type_table.headings(*NAME_ROLES, *_ROLES_NOT_OF_A_TYPE):
                type_table.meanings[heading] = Meaning()
            type_table.meanings[key] = Meaning("id")
            return True
    return False


def apply_types(entries: Sequence[RowEntry], types: Sequence[RowEntry], draft: FileDraft) -> None:
    """Each entry takes from its type what it does not state itself."""
    by_name: dict[str, RowEntry] = {}
    for row in types:
        if by_name.setdefault(normalised(row.id), row) is not row:
            raise ModelError(f"{row.place}: the type {quote(row.id)} is listed twice.")
    applied: dict[str, None] = {}
    overridden: dict[str, None] = {}
    for entry in entries:
        if (part_type := by_name.get(normalised(entry.type))) is None:
            continue
        if entry.stated_life or entry.mode_rows:
            overridden[part_type.id] = None
        else:
            applied[part_type.id] = None
            entry.stated_life, entry.mode_rows = part_type.stated_life, part_type.mode_rows
        if part_type.stated_fields:
            entry.stated_fields = part_type.stated_fields.overridden_by(entry.stated_fields)
    if applied:
        draft.note(
            f"Lives were taken from the list of types: {quoted_list(applied)}.", "by-type", "info"
        )
    if overridden:
        text = (
            "Rows with a life of their own kept it, in place of their type's: "
            f"{quoted_list(overridden)}."
        )
        draft.note(text, "own-life-kept")
