"""Resolve conflicts between columns that could have one role, by their values or by asking."""

from collections.abc import Mapping
from itertools import combinations, product

from relcore.errors import ModelError
from relcore.formats.draft import FileTable
from relcore.formats.importer.columns.layout import ColumnContent, Layout
from relcore.formats.questions import read_as
from relcore.formats.text.vocabulary import LIFE_ROLES, NAME_ROLES, Meaning
from relcore.wording import quote

_REPEATABLE_ROLES = (*LIFE_ROLES, "unit", "factor", "in service", "out of service", "ignore")
_DESCRIPTIVE = (*NAME_ROLES, "from", "to", "type", "x", "y", "length", "period")
_MOST_COMPARED = 20


def resolve(layout: Layout) -> None:
    """Keep one column for each role. Parameters, units and statuses may have several."""
    _resolve_ends(layout)
    taken: dict[str, str] = {}
    for heading, meaning in sorted(layout.meanings.items(), key=lambda item: item[1].rank):
        role = meaning.role
        first = taken.setdefault(role, heading)
        if first == heading or role in _REPEATABLE_ROLES:
            continue
        if heading in layout.set_by_user:
            raise ModelError(
                f"Columns {quote(first)} and {quote(heading)} cannot both be '{role}'. "
                "Set one of them to 'ignore'."
            )
        layout.meanings[heading] = Meaning()
        if first not in layout.set_by_user and role not in _DESCRIPTIVE:
            _compare(layout, first, heading, role)


def _compare(layout: Layout, first: str, second: str, role: str) -> None:
    """Ask or warn if two columns with one role have different values."""
    rows = layout.table.rows
    if all(row.cells.get(second, row.cells.get(first)) == row.cells.get(first) for row in rows):
        return
    # Repair data do not affect the reliability, so a warning is enough for them.
    must_ask = not role.startswith(("repair", "test", "first test"))
    ending = "Which is it?" if must_ask else f"{quote(first)} was used."
    layout.add_ambiguity(
        second,
        f"{quote(first)} and {quote(second)} could each give the {role}, and they differ. {ending}",
        "two-columns",
        [
            read_as(f"use {quote(one)}", {one: role, other: "ignore"})
            for one, other in ((first, second), (second, first))
        ],
        must_ask=must_ask,
    )


def _resolve_ends(layout: Layout) -> None:
    """Choose the two columns that share node names as the ends of the links."""
    starts, ends = (_candidates(layout, role) for role in ("from", "to"))
    if len(starts) * len(ends) < 2:
        return
    names = {heading: set(layout.contents[heading].texts) for heading in (*starts, *ends)}
    shared = {(a, b): len(names[a] & names[b]) for a, b in product(starts, ends)}
    pairs = [pair for pair in shared if shared[pair]] or list(shared)
    best = pairs[0]
    is_literal = all(
        layout.meanings[heading].rank <= 0 or len(among) == 1
        for heading, among in zip(best, (starts, ends), strict=True)
    )
    others = [pair for pair in pairs[1:] if not _same_links(layout.table, best, pair)]
    if others and not (is_literal and shared[best] >= max(shared.values())):
        layout.add_ambiguity(
            next(heading for heading in others[0] if heading not in best),
            "Which columns hold the two ends of each link?",
            "which-ends",
            [
                read_as(f"{quote(a)} and {quote(b)}", {a: "from", b: "to"})
                for a, b in (best, *others)
            ],
            must_ask=True,
        )
    for heading in {*starts, *ends} - {*best}:
        layout.meanings[heading] = Meaning()


def _candidates(layout: Layout, role: str) -> list[str]:
    headings = sorted(layout.headings(role), key=lambda heading: layout.meanings[heading].rank)
    return headings[:1] if layout.set_by_user & {*headings} else headings


def _same_links(table: FileTable, pair: tuple[str, str], other: tuple[str, str]) -> bool:
    """Whether two pairs of columns give the same links, with different names for the nodes."""
    name_pairs = {
        (row.cells.get(a), row.cells.get(b))
        for row in table.rows
        for a, b in zip(pair, other, strict=True)
    }
    is_renaming = (
        len(name_pairs) == len({a for a, _ in name_pairs}) == len({b for _, b in name_pairs})
    )
    return is_renaming and ({*pair}.isdisjoint(other) or all(a == b for a, b in name_pairs))


def likely_ends(contents: Mapping[str, ColumnContent]) -> list[tuple[str, str]]:
    """The pairs of columns that share values, as the ends of links do. The likeliest is first."""
    names = {
        heading: set(content.texts)
        for heading, content in list(contents.items())[:_MOST_COMPARED]
        if content.is_whole or not content.is_numeric
    }
    shared = {
        (a, b): len(names[a] & names[b])
        for a, b in combinations(names, 2)
        if contents[a].first(10) != contents[b].first(10)
    }
    return sorted((pair for pair in shared if shared[pair]), key=lambda pair: -shared[pair])
