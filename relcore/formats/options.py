"""The options with which the user controls how a file is read."""

import os
from collections.abc import Mapping, Sequence
from typing import TypedDict

from relcore.errors import ModelError
from relcore.formats.text import numerals, units
from relcore.model import checks
from relcore.model.checks import at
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
    mission_time: float | str | None
    format: FormatName | None
    crews: int | None
    idle_when_down: bool | None
    downtime_cost: float | None
    demand: float | str | None
    top: str | None
    skip_bad_cells: bool | None


def mission_time_in(unit: str, options: Options) -> float | None:
    """The option `mission_time` in `unit`. A plain number is in the model's final unit."""
    if (given := options.get("mission_time")) is None:
        return None
    number: object = given
    stated_unit = units.Unit()
    if isinstance(given, str):
        numeral = numerals.parse_numeral(given.strip())
        parsed = numeral and units.parse_unit(numeral.unit, "time")
        if not numeral or parsed is None:
            raise ModelError(
                f"'mission_time' must be a time such as 87600 or '10 years', not {quote(given)}."
            )
        if parsed.base and not unit:
            raise ModelError("The model has no unit of time, so 'mission_time' takes none.")
        number, stated_unit = float(numerals.resolve(numeral, given, ".") * parsed.factor), parsed
    time = checks.number(number, "mission_time", least=0)
    with at("Mission time"):
        own_unit = stated_unit.base or (unit and options.get("time_unit")) or unit
        return time * float(units.ratio(own_unit, unit))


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
    if options.get("downtime_cost") is not None:
        checks.number(options["downtime_cost"], "downtime_cost", least=0)
    if not isinstance(options.get("columns"), Mapping | None):
        raise ModelError("'columns' must map headings to roles, as in {'Outages': 'rate'}.")
