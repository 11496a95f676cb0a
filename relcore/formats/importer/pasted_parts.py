"""Read pasted cells as the fields of parts, without a network."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from relcore.errors import LimitError, ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.importer.ambiguities import safety_columns
from relcore.formats.importer.columns.roles import Column
from relcore.formats.importer.reading import entries_in
from relcore.formats.importer.records.entries import RowEntry
from relcore.formats.importer.records.part_fields import AGEING_RATE, BETA
from relcore.formats.importer.records.time_units import convert_to_model_unit
from relcore.formats.limits import check_length
from relcore.formats.options import Options, check_options
from relcore.formats.questions import Question
from relcore.formats.tables import delimited
from relcore.formats.tables.extraction import table_of
from relcore.formats.tables.header import named_header
from relcore.model.parts.part import PART_FIELDS
from relcore.notes import Note
from relcore.options import DecimalMark
from relcore.wording import quote, quoted_list


@dataclass(frozen=True, kw_only=True)
class TableReading:
    """The result of reading a table that is not a whole model."""

    columns: tuple[Column, ...] = ()
    notes: tuple[Note, ...] = ()
    error: ModelError | LimitError | None = None
    time_unit: str = ""

    @property
    def problem(self) -> str:
        """The message of `error`, or nothing."""
        return str(self.error or "")

    @property
    def question(self) -> Question | None:
        """What must be answered before there are parts, if that is why there are none."""
        return self.error.note if self.error and isinstance(self.error.note, Question) else None


@dataclass(frozen=True, kw_only=True)
class PartsReading(TableReading):
    """What `read_parts` understood.

    Attributes
    ----------
    parts : mapping of str to mapping
        By name, the `PART_FIELDS` that its row gives. A life of None says that it never fails.
    columns : tuple of Column
    notes : tuple of Note
    error : ModelError, LimitError or None
        Why there are no parts.
    time_unit : str
    unused_columns : tuple of str
        As in `Network`: those that may affect the safety figures.
    """

    parts: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    unused_columns: tuple[str, ...] = ()


def read_parts(
    text: str,
    *,
    time_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: DecimalMark | None = None,
) -> PartsReading:
    """The parts in a table with headings, such as cells that were copied from a spreadsheet.

    Like `read`, it reports bad input in its result and raises nothing.

    Parameters
    ----------
    text : str
        A row a part, with its name, or with the ends of a link, which is then named "from-to".
    time_unit, columns, decimal : optional
        As for `load`.

    Returns
    -------
    PartsReading

    Examples
    --------
    >>> import relcore
    >>> relcore.read_parts("Name\\tMTBF (days)\\tQty\\nfan\\t100\\t4", time_unit="h").parts
    {'fan': {'life': Exponential(mean=2400.0), 'count': 4}}
    """
    options = Options(time_unit=time_unit, columns=columns, decimal=decimal)
    draft, results = FileDraft(), dict[str, Any]()
    try:
        check_options(options)
        check_length(len(text))
        grid, user_roles = delimited.parse(f"{text}\n"), columns or {}
        kind = "components" if named_header(grid, "links", user_roles) is None else "links"
        draft.tables.append(table_of(grid, kind, user_roles, draft))
        entries = [entry for group in entries_in(draft, options, results) for entry in group]
        entries = [entry for entry in entries if not entry.is_out_of_service]
        convert_to_model_unit(entries, time_unit, draft)
        results |= {"parts": _by_name(entries, draft), "time_unit": draft.settings["time_unit"]}
        results["unused_columns"] = draft.settings.get("unused_columns", ())
    except (ModelError, LimitError) as error:
        results["error"] = error.with_traceback(None)
    return PartsReading(notes=tuple(draft.notes), **results)


def _by_name(entries: list[RowEntry], draft: FileDraft) -> dict[str, dict[str, Any]]:
    parts: dict[str, dict[str, Any]] = {}
    unused_fields: dict[str, list[str]] = {}
    for entry in entries:
        name, fields = entry.part_name, dict(entry.fields)
        if entry.life and entry.life.timed and AGEING_RATE in fields:
            entry.life = entry.life.scaled(1 / fields.pop(AGEING_RATE))
        for key in [*(fields.keys() - PART_FIELDS.keys()), *entry.node_settings, *entry.terminal]:
            unused_fields.setdefault("duty cycle" if key == AGEING_RATE else key, []).append(name)
            fields.pop(key, None)
        fields = ({"life": entry.life} if entry.stated_life else {}) | fields
        if parts.setdefault(name, fields) != fields:
            raise ModelError(f"{entry.place}: {quote(name)} is listed twice, with other values.")
    if BETA in unused_fields:
        safety_columns.keep(draft, [BETA])
    for key, names in sorted(unused_fields.items()):
        text = f"The {key} of {quoted_list(names)} is not a field of a part, and was not used."
        draft.note(text, "field-unused", parts=names)
    return parts
