"""A result as a pandas table, and as a readable summary in a notebook."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, ClassVar

from relcore.notebook import MOST_ROWS, summary_html
from relcore.results.digits import (
    format_estimate,
    format_interval,
    format_number,
    format_probability,
)
from relcore.results.estimate import Estimate
from relcore.results.record import Record, public_values, table_row
from relcore.results.uncertainty import Band
from relcore.wording import format_count, format_list

if TYPE_CHECKING:
    import pandas as pd

_MOST_ITEMS_IN_A_CELL = 12


class Summary:
    """A base class for a result that a notebook shows as a list of its figures."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        return summary_html(type(self).__name__, _texts(self), notes=getattr(self, "notes", ()))


class Table(Summary):
    """A base class for a result whose main content is a list of rows.

    `_rows_field` names the field that holds them. `_empty_columns` are the columns of a table
    that has no rows.
    """

    __slots__ = ()
    _rows_field: ClassVar[str]
    _empty_columns: ClassVar[Sequence[str]] = ()

    def to_frame(self) -> "pd.DataFrame":
        """The result's main list as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each item of the list. An interval's bounds are in columns that end in
            `_low` and `_high`.
        """
        import pandas as pd

        rows = [
            row._columns() if isinstance(row, Record) else table_row(row)
            for row in map(self._row, getattr(self, self._rows_field))
        ]
        return pd.DataFrame(rows, columns=None if rows else list(self._empty_columns) or None)

    def _row(self, item: Any) -> Record | Mapping[str, Any]:
        """What the row of an item shows: by default its fields."""
        return item

    def _repr_html_(self) -> str:
        items = getattr(self, self._rows_field)
        facts = _texts(self)
        del facts[self._rows_field]
        rows = [_texts(self._row(item)) for item in islice(items, MOST_ROWS)]
        notes = getattr(self, "notes", ())
        return summary_html(type(self).__name__, facts, rows, len(items), notes)


def _texts(record: object) -> dict[str, str]:
    """Each public field as text. The figures of a nested `Summary` are listed with them."""
    values = dict(record) if isinstance(record, Mapping) else public_values(record)
    # Importance keeps the intervals of its plain numbers in a separate field.
    values |= values.pop("intervals", {})
    values.pop("notes", None)
    texts: dict[str, str] = {}
    for name, value in values.items():
        if isinstance(value, Summary) and not isinstance(value, Table):
            texts |= _texts(value) | {key: texts[key] for key in texts if texts[key]}
        else:
            # Reliability and availability take their digits from their complements.
            texts[name] = _text(value, values.get(f"un{name}"))
    return texts


def _text(value: object, complement: Any = None) -> str:
    match value:
        case None | Table():
            return ""
        case Estimate():
            interval = format_interval(value, complement)
            return format_estimate(value, complement) + (interval and f" ({interval})")
        case Band():
            return format_interval(Estimate((value.low + value.high) / 2, value.low, value.high))
        case float() if complement is not None:
            return format_probability(value, complement)
        case float():
            return format_number(value)
        case Record():
            return _text({key: text for key, text in _texts(value).items() if text})
        case Mapping():
            return _items([f"{key}: {_text(item)}" for key, item in value.items()])
        case tuple([Record() | tuple(), *_]):
            return format_count(len(value), "item")
        case tuple():
            return _items([_text(item) for item in value])
    return str(value)


def _items(texts: Sequence[str]) -> str:
    if len(texts) > _MOST_ITEMS_IN_A_CELL:
        return format_list(texts, most=_MOST_ITEMS_IN_A_CELL)
    return ", ".join(texts)
