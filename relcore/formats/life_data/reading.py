"""Read a table of field data, and report what was understood."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from relcore.errors import LimitError, ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.file_io import content_of
from relcore.formats.importer.columns.roles import describe
from relcore.formats.importer.columns.user_roles import check_user_roles
from relcore.formats.importer.pasted_parts import TableReading
from relcore.formats.life_data import ambiguities, roles
from relcore.formats.life_data.ages import Ages
from relcore.formats.life_data.observations import Observations
from relcore.formats.life_data.table import read_table
from relcore.formats.limits import MAX_ROWS
from relcore.formats.options import Options, Source, check_options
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
        table = read_table(draft, *content_of(source, name), options)
        layout = roles.assign(table, columns or {})
        try:
            check_user_roles(draft, columns or {})
            ambiguities.resolve(layout, draft)
        finally:
            results["columns"] = tuple(describe(layout))
        ages = Ages(
            layout,
            draft,
            decimal=decimal,
            time_unit=time_unit,
            date_order=date_order,
            end_date=None if end_date is None else str(end_date),
        )
        results["time_unit"] = ages.unit
        results["parts"] = Observations(layout, ages, draft).by_part()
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
        sheet=draft.sheet,
        sheets=tuple(draft.sheets),
        encoding=draft.encoding,
        **results,
    )
