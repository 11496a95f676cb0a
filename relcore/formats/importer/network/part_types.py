"""Component tables that list types of part, and those that have nothing to do with the network."""

from collections.abc import Sequence

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.importer.columns.layout import Layout
from relcore.formats.importer.records.entries import RowEntry
from relcore.formats.text.headings import meaning_of
from relcore.formats.text.spelling import name_of, normalised
from relcore.formats.text.vocabulary import NAME_ROLES, Meaning
from relcore.wording import quote, quoted_list

_OF_A_PLACE = ("count", "needed", "parallel", "redundancy", "spares", "common cause")


def sort_out(layouts: Sequence[Layout], draft: FileDraft) -> list[Layout]:
    """The layouts to read. A library is marked, and so is each column that names its types."""
    kept = []
    own = [layout for layout in layouts if layout.table.kind != "components"]
    known = _names_in_network(own, draft) if len(own) < len(layouts) else set()
    for layout in layouts:
        names = _values(layout, layout.headings(*NAME_ROLES))
        if (
            layout.table.kind != "components"
            or not names
            or names & known
            or _mark_types(layout, [other for other in layouts if other is not layout])
        ):
            kept.append(layout)
        elif layout.table.optional:
            draft.note(
                f"Sheet {quote(layout.table.optional)} names no part of the network, nor a type "
                "of one, and was passed over.",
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
            given = row.by_role | {role: row.cells.get(h, "") for role, h in ends.items()}
            names.update(
                normalised(name_of(given[r])) for r in ("from", "to", *NAME_ROLES) if r in given
            )
            if "from" in given:
                names.add(normalised(f"{name_of(given['from'])}-{name_of(given['to'])}"))
    return names


def _mark_types(library: Layout, others: Sequence[Layout]) -> bool:
    keys = [h for h in library.unused() if meaning_of(h).role == "type"]
    for key in (*library.headings(*NAME_ROLES), *keys):
        types = _values(library, [key])
        for other in others:
            found = {
                heading: len(_values(other, [heading]) & types)
                for heading in other.headings("type") or other.headings("ignore")
                if not other.contents[heading].is_numeric or meaning_of(heading).role == "type"
            }
            if any(found.values()):
                other.meanings[max(found, key=found.__getitem__)] = Meaning("type")
                library.lists_types = True
        if library.lists_types:
            for heading in library.headings(*NAME_ROLES, *_OF_A_PLACE):
                library.meanings[heading] = Meaning()
            library.meanings[key] = Meaning("id")
            return True
    return False


def give_lives(entries: Sequence[RowEntry], types: Sequence[RowEntry], draft: FileDraft) -> None:
    """Each entry takes from its type what it does not state itself."""
    by_name: dict[str, RowEntry] = {}
    for row in types:
        if by_name.setdefault(normalised(row.id), row) is not row:
            raise ModelError(f"{row.place}: the type {quote(row.id)} is listed twice.")
    taken: dict[str, None] = {}
    own: dict[str, None] = {}
    for entry in entries:
        if (kind := by_name.get(normalised(entry.type))) is None:
            continue
        (own if entry.stated_life else taken)[kind.id] = None
        entry.stated_life = entry.stated_life or kind.stated_life
        if kind.stated_fields:
            entry.stated_fields = kind.stated_fields.overridden_by(entry.stated_fields)
    if taken:
        draft.note(
            f"Lives were taken from the list of types: {quoted_list(taken)}.", "by-type", "info"
        )
    if own:
        text = (
            f"Rows with a life of their own kept it, in place of their type's: {quoted_list(own)}."
        )
        draft.note(text, "own-life-kept")
