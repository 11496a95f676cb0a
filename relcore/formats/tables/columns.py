"""Give each column its role, and describe the result. The user's word comes before a heading's."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from relcore.errors import ModelError
from relcore.formats.draft import FileTable
from relcore.formats.tables.contents import TableContents
from relcore.formats.tables.layout import Layout, Vocabulary
from relcore.formats.text.keywords import group_of
from relcore.formats.text.vocabulary import Meaning
from relcore.model.checks import suggestion
from relcore.wording import quote, quoted_list

EMPTY_IF = "empty"
"""The group of values that only stand for an empty cell, such as the date 9999-12-31."""


@dataclass(frozen=True)
class Column:
    """A column, or an attribute in a graph file, and how it was read.

    Attributes
    ----------
    table : {"links", "nodes", "components", "gates", "life data"}
    heading, role, unit : str
    examples : tuple of str
        Its first values.
    """

    table: str
    heading: str
    role: str
    unit: str
    examples: tuple[str, ...]

    @property
    def key(self) -> str:
        """The key that names only this column in the option `columns`."""
        return f"{self.table}:{self.heading}"


def layout_of(table: FileTable, vocabulary: Vocabulary) -> Layout:
    layout = Layout(table, vocabulary, TableContents(table))
    for heading in table.headings:
        stated = vocabulary.user_meaning(heading)
        layout.meanings[heading] = stated or Meaning()
        if stated:
            layout.set_by_user.add(heading)
            _empty_placeholders(table, heading, stated)
    vocabulary.assign(layout)
    return layout


def _empty_placeholders(table: FileTable, heading: str, meaning: Meaning) -> None:
    for row in table.rows if EMPTY_IF in dict(meaning.groups) else ():
        if group_of(row.cells.get(heading, ""), meaning.groups) == EMPTY_IF:
            row.cells.pop(heading, None)


def split_groups(text: str, roles: Collection[str]) -> tuple[str, tuple[tuple[str, str], ...]]:
    """The role in a text such as "failed if 0; left if -1", and the values of each group.

    `roles` are those that can be followed by "if".
    """
    start = rf"(?:^|; ?)({'|'.join((*roles, EMPTY_IF))}) if "
    first, *rest = re.split(start, text.strip(), flags=re.I)
    groups = tuple(zip(map(str.lower, rest[::2]), rest[1::2], strict=True))
    return first or next((role for role, _ in groups if role != EMPTY_IF), ""), groups


def check_user_roles(layouts: Sequence[Layout], keys: Iterable[str]) -> None:
    """Refuse a role for a column that does not exist."""
    used = {layout.vocabulary.key_of(h) for layout in layouts for h in layout.meanings}
    known = {heading: None for layout in layouts for heading in layout.meanings}
    for key in (key for key in keys if key not in used):
        hint = suggestion(str(key), known) or f" The columns are {quoted_list(known) or 'none'}."
        raise ModelError(f"There is no column {quote(key)}.{hint}")


def describe(layout: Layout) -> list[Column]:
    return [
        Column(
            layout.table.kind,
            heading,
            meaning.role,
            meaning.unit_text if meaning.role != "ignore" else "",
            tuple(str(cell)[:40] for cell in layout.contents[heading].first(3)),
        )
        for heading, meaning in layout.meanings.items()
    ]
