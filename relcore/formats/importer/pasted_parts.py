"""Read pasted cells as the fields of parts, without a network."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from relcore.errors import LimitError, ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.importer import sheets
from relcore.formats.importer.reading import entries_in, layouts_of
from relcore.formats.importer.records.entries import RowEntry
from relcore.formats.importer.records.part_fields import AGEING_RATE, BETA
from relcore.formats.importer.records.time_units import convert_to_model_unit
from relcore.formats.importer.rules import safety
from relcore.formats.importer.vocabulary import ModelVocabulary
from relcore.formats.limits import check_length
from relcore.formats.options import Options, check_options
from relcore.formats.tables.extraction import table_of
from relcore.formats.tables.reading import TableReading
from relcore.model.parts.part import PART_FIELDS
from relcore.options import DecimalMark
from relcore.wording import quote, quoted_list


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
    bad_cells : tuple of BadCell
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
    skip_bad_cells: bool = False,
) -> PartsReading:
    """The parts in a table with headings, such as cells that were copied from a spreadsheet.

    Like `read`, it reports bad input in its result and raises nothing.

    Parameters
    ----------
    text : str
        A row a part, with its name, or with the ends of a link, which is then named "from-to".
    time_unit, columns, decimal, skip_bad_cells : optional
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
        grid = sheets.cells_in(f"{text}\n", options)
        kind = "links" if sheets.has_header(grid, "links", options) else "components"
        draft.tables.append(table_of(grid, ModelVocabulary(kind, options), draft))
        groups = entries_in(layouts_of(draft, options, results), draft)
        entries = [entry for group in groups for entry in group]
        entries = [entry for entry in entries if not entry.is_out_of_service]
        convert_to_model_unit(entries, time_unit, draft)
        draft.check_cells(skip=skip_bad_cells)
        results |= {"parts": _by_name(entries, draft), "time_unit": draft.settings["time_unit"]}
        results["unused_columns"] = draft.settings.get("unused_columns", ())
    except (ModelError, LimitError) as error:
        results["error"] = error.with_traceback(None)
    return PartsReading(notes=tuple(draft.notes), bad_cells=tuple(draft.bad_cells), **results)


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
        safety.keep(draft, [BETA])
    for key, names in sorted(unused_fields.items()):
        text = f"The {key} of {quoted_list(names)} is not a field of a part, and was not used."
        draft.note(text, "field-unused", parts=names)
    return parts
