"""Read a table of field data, and report what was understood."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from relcore.errors import LimitError, ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.file_io import content_of
from relcore.formats.life_data.ages import Ages
from relcore.formats.life_data.cells import cells_of
from relcore.formats.life_data.observations import Observations
from relcore.formats.life_data.vocabulary import KIND, LifeDataVocabulary
from relcore.formats.limits import MAX_ROWS
from relcore.formats.options import Options, Source, check_options
from relcore.formats.tables.columns import check_user_roles, describe, layout_of
from relcore.formats.tables.extraction import table_of
from relcore.formats.tables.reading import TableReading
from relcore.formats.tables.rules import apply_rules
from relcore.formats.text.dates import ORDERS
from relcore.model import checks
from relcore.model.lifetimes.life_data import LifeData
from relcore.options import DateOrder, DecimalMark


@dataclass(frozen=True, kw_only=True)
class LifeDataReading(TableReading):
    """What `read_life_data` understood.

    Attributes
    ----------
    parts : mapping of str to LifeData
        By the name in the part column. Without such a column, the one name is "".
    columns : tuple of Column
    notes : tuple of Note
    error : ModelError, LimitError or None
        Why there are no parts.
    bad_cells : tuple of BadCell
    time_unit : str
        That of the ages; empty if nothing states one.
    sheet : str
        The sheet that was read, if the file is a workbook.
    sheets : tuple of str
    encoding : str
        The encoding of a text file, as detected or as given.
    """

    parts: Mapping[str, LifeData] = field(default_factory=dict)
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    encoding: str = ""


def read_life_data(
    source: Source,
    /,
    *,
    name: str = "",
    columns: Mapping[str, str] | None = None,
    time_unit: str | None = None,
    date_order: DateOrder | None = None,
    end_date: str | date | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    skip_bad_cells: bool = False,
) -> LifeDataReading:
    """The failures and suspensions in a table, as CSV, pasted text or a workbook.

    Like `read`, it reports bad input in its result and raises nothing.

    Parameters
    ----------
    source : str, path or bytes
        The file, or its content.
    name : str, optional
        The file name of the bytes.
    columns : mapping of str to str, optional
        Roles by heading, as in {"Run": "time days", "Code": "failed if 2|3"}.
    time_unit : str, optional
        The unit to which ages are converted, and that of ages that name none.
    date_order : {"dmy", "mdy", "ymd"}, optional
        For dates such as 03/04/2024.
    end_date : str or date, optional
        The last day of observation, for the units that have only a date of installation.
    sheet, encoding, decimal : str, optional
        As for `load`.
    skip_bad_cells : bool, optional
        Leave out the rows that cannot be read, with a warning for each.

    Returns
    -------
    LifeDataReading

    Examples
    --------
    >>> import relcore
    >>> reading = relcore.read_life_data(b"Part,Hours,State\\nfan,410,failed\\nfan,900,running")
    >>> reading.parts, reading.time_unit
    ({'fan': LifeData(failures=[410.0], suspensions=[900.0])}, 'h')
    """
    options = Options(
        columns=columns, time_unit=time_unit, sheet=sheet, encoding=encoding, decimal=decimal
    )
    draft, results = FileDraft(), dict[str, Any]()
    try:
        check_options(options)
        if date_order is not None:
            checks.one_of(date_order, "date_order", ORDERS)
        vocabulary = LifeDataVocabulary(KIND, options)
        grid = cells_of(*content_of(source, name), vocabulary, draft)
        layout = layout_of(table_of(grid, vocabulary, draft), vocabulary)
        try:
            check_user_roles([layout], columns or {})
            apply_rules(layout, draft)
        finally:
            results["columns"] = tuple(describe(layout))
        end = None if end_date is None else str(end_date)
        ages = Ages(layout, draft, date_order=date_order, end_date=end)
        results["time_unit"] = ages.unit
        parts = Observations(layout, ages, draft).by_part()
        draft.check_cells(skip=skip_bad_cells, ending="The row was left out.")
        if not any(data.units for data in parts.values()):
            raise ModelError("The table has no unit in it.")
        results["parts"] = parts
    except (ModelError, LimitError) as error:
        results["error"] = error.with_traceback(None)
        if error.code == "too-many-rows":
            text = (
                f"The table has over {MAX_ROWS:,} rows. Combine identical rows, with a column "
                "'Count'."
            )
            results["error"] = LimitError(text, code=error.code)
    return LifeDataReading(
        notes=tuple(draft.notes),
        bad_cells=tuple(draft.bad_cells),
        sheet=draft.sheet,
        sheets=tuple(draft.sheets),
        encoding=draft.encoding,
        **results,
    )
