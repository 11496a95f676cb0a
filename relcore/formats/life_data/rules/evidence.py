"""What several rules need to know about a column of field data."""

from collections.abc import Iterable

from relcore.formats.life_data import terms
from relcore.formats.life_data.states import known_states
from relcore.formats.tables.layout import Layout
from relcore.formats.text.headings import is_unknown
from relcore.formats.text.keywords import word_in
from relcore.formats.text.numerals import size_of


def sizes_in(layout: Layout, heading: str) -> list[float]:
    """The number in each row, or 0 if it has none."""
    return [size_of(row.cells.get(heading)) or 0 for row in layout.table.rows]


def in_same_row(one: Iterable[float], other: Iterable[float]) -> bool:
    return any(a and b for a, b in zip(one, other, strict=True))


def rows_with_state(layout: Layout, heading: str, state: str) -> list[bool]:
    """For each row, whether this column gives it the state "failed", or else "suspended"."""
    states = known_states(layout, heading)
    return [states[word_in(row.cells.get(heading, ""))] == state for row in layout.table.rows]


def has_no_topic(heading: str) -> bool:
    return is_unknown(heading) and not terms.topics(heading)
