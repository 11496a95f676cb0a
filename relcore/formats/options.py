"""The options with which the user controls how a file is read."""

import os
from collections.abc import Mapping, Sequence
from typing import TypedDict

from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.lifetimes import Life
from relcore.options import DecimalMark, FormatName, SinkRule
from relcore.wording import quote

Source = str | os.PathLike[str] | bytes


class Options(TypedDict, total=False):
    """The keyword options of `load` and `read`; None is the same as leaving one out."""

    sources: Sequence[str] | None
    sinks: Sequence[str] | None
    require: SinkRule | None
    components: Source | None
    link_life: Life | str | None
    node_life: Life | str | None
    columns: Mapping[str, str] | None
    sheet: str | None
    component_sheet: str | None
    total_rows: Sequence[int] | None
    directed: bool | None
    encoding: str | None
    decimal: DecimalMark | None
    time_unit: str | None
    format: FormatName | None
    crews: int | None
    idle_when_down: bool | None
    top: str | None
    skip_bad_cells: bool | None


def check_options(options: Options) -> None:
    for name in options.keys() - Options.__annotations__.keys():
        hint = checks.suggestion(name, Options.__annotations__)
        raise TypeError(f"There is no option '{name}'.{hint}")
    for name in ("sheet", "component_sheet", "encoding", "time_unit", "format", "top"):
        if options.get(name) is not None:
            checks.text(options.get(name), name)
    if options.get("decimal") not in (None, ".", ","):
        raise ModelError(f"'decimal' must be '.' or ',', not {quote(options['decimal'])}.")
    for name in ("directed", "idle_when_down", "skip_bad_cells"):
        if not isinstance(options.get(name), bool | None):
            raise ModelError(f"'{name}' must be True, False or None.")
    rows = options.get("total_rows")
    if not isinstance(rows, list | tuple | None):
        raise ModelError("'total_rows' must be a list of row numbers.")
    for row in rows or ():
        checks.whole_number(row, "total_rows", least=0)
    if options.get("crews") is not None:
        checks.whole_number(options["crews"], "crews", least=1)
    if not isinstance(options.get("columns"), Mapping | None):
        raise ModelError("'columns' must map headings to roles, as in {'Outages': 'rate'}.")
