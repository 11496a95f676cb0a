"""The tables of a safety function: PFDavg and PFH, its stages, and its parts' failure rates."""

from collections.abc import Iterator
from typing import Any

import relcore
from dashboard.charts.system.headline import SIL_WITHHELD
from dashboard.computing import availability as computing
from dashboard.computing.settings import SAMPLING, Settings
from dashboard.formatting import digits, markup
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.spreadsheets import Table, estimate_columns
from dashboard.sections.blocks import Block, Command, DataTable, Hint, MethodUsed, Notes
from dashboard.sections.figure_table import FigureRow, figure_table
from dashboard.sections.section import Context
from relcore import Availability, LimitError, Network, Safety, Stage

_NOT_CHECKED = (
    "The safe failure fraction is (λS + λDD) / (λS + λDD + λDU). The architectural constraints of "
    "IEC 61508, which combine it with the hardware fault tolerance, are not checked."
)
_RATES = {"λDU": "dangerous_undetected", "λDD": "dangerous_detected", "λS": "safe"}


def figure_tables(context: Context) -> Iterator[DataTable]:
    """The figures of the mission, if there is one, and those of the long run."""
    result, unit = context.answer.curve, context.network.time_unit
    if (safety := result.safety) is None:
        return
    rows = _assessed_rows(safety, _period(safety, unit))
    if safety.mission_time:
        rows += [
            *_rows_at_last_test(result, safety.mission_time),
            FigureRow("PFDavg in the long run", "On low demand", safety.pfd_avg),
            FigureRow("PFH in the long run", "On high demand", safety.pfh, "per h"),
        ]
    per_time = f"per {unit or 'unit of time'}"
    rows += [
        FigureRow("Spurious trips", "In the long run", safety.trip_frequency, per_time),
        FigureRow(
            "Mean time to a spurious trip", "1 / the spurious trips", safety.mean_time_to_trip, unit
        ),
    ]
    yield figure_table("Safety function", "The figures of the safety function.", rows)


def _period(safety: Safety | relcore.Stages, unit: str) -> str:
    if not safety.mission_time:
        return "in the long run"
    return f"over the mission of {digits.stated_time(safety.mission_time, unit)}"


def _assessed_rows(safety: Safety, period: str) -> list[FigureRow]:
    low, high = (
        f"{band} of IEC 61508" if band else SIL_WITHHELD
        for band in (safety.band_low_demand, safety.band_high_demand)
    )
    return [
        FigureRow(f"PFDavg {period}", f"On low demand: {low}", safety.assessed_pfd_avg),
        FigureRow("Risk reduction factor", "1 / that PFDavg", safety.risk_reduction_factor),
        FigureRow(f"PFH {period}", f"On high demand: {high}", safety.assessed_pfh, "per h"),
    ]


def _rows_at_last_test(result: Availability, mission_time: float) -> Iterator[FigureRow]:
    for point in result.points:
        if point.time == mission_time and (before := point.unavailability_before_test):
            meaning = "Just before the test at the mission's end"
            yield FigureRow("PFD before the test", meaning, before)
            # The failures that a test finds count until they are repaired.
            if (after := point.unavailability) and after.value < before.value * (1 - 1e-9):
                yield FigureRow("PFD after the test", "Just after that test", after)


def stages(context: Context) -> Iterator[Block]:
    network = context.network
    if not network.is_coherent:
        return
    found = context.compute("stages", _stages_or_reason, network, context.settings, label="Stages")
    if isinstance(found, str):
        yield Hint(found)
        return
    if not (rows := found.stages):
        return
    texts: Table = {"Stage": [relcore.format_list(stage.parts, most=6) for stage in rows]}
    if any(_voting(network, stage) for stage in rows):
        texts["Voting"] = [_voting(network, stage) for stage in rows]
    data, shown = dict(texts), dict(texts)
    for heading, key in (
        ("PFDavg", "pfd_avg"),
        ("Share of PFDavg", "share"),
        ("PFH (per h)", "pfh"),
    ):
        values = [getattr(stage, key) for stage in rows]
        data |= estimate_columns(heading, values)
        shown[heading] = [Cell.share(x) if x and key == "share" else Cell.brief(x) for x in values]
    caption = (
        f"Each stage on its own, {_period(found, network.time_unit)}. A share is that of the sum "
        "of the stages' PFDavg."
    )
    # The page shows only a table's legend, and the report its caption too.
    yield DataTable(
        "Stages", caption, data, shown, [] if context.is_report else [caption], len(texts)
    )
    yield Notes(context.new_notes(found.notes))
    yield MethodUsed.of_engine("the stages", found.engine, with_repair=True)
    engine = computing.engine_options(context.settings)["engine"]
    yield Command("stages", engine, () if found.exact else SAMPLING, [])


def _stages_or_reason(network: Network, settings: Settings, **work: Any) -> relcore.Stages | str:
    """A model that is too large for its stages still has the other tables."""
    try:
        return relcore.safety_stages(network, **computing.engine_options(settings), **work)
    except LimitError as error:
        return markup.sentence(error)


def _voting(network: Network, stage: Stage) -> str:
    """Such as 2oo3, for a stage that is one part. The drawing shows the voting of any other."""
    part, *others = map(network.part, stage.parts)
    return "" if others or part.spares else f"{part.units_needed}oo{part.count or 1}"


def part_rates(context: Context) -> Iterator[DataTable]:
    safety, unit = context.answer.curve.safety, context.network.time_unit
    if not (safety and (parts := safety.parts)):
        return
    data: Table = {"Part": [part.id for part in parts]}
    shown = dict(data)
    for symbol, key in _RATES.items():
        heading, rates = (
            f"{symbol} (per {unit or 'unit of time'})",
            [getattr(p, key) for p in parts],
        )
        data[heading], shown[heading] = rates, [digits.number(rate, 4) for rate in rates]
    fractions = [part.safe_failure_fraction for part in parts]
    data["Safe failure fraction"] = fractions
    shown["Safe failure fraction"] = [
        digits.MISSING if fraction is None else digits.percent(fraction, 4)
        for fraction in fractions
    ]
    caption = "The failure rates of one unit of each part that has failure modes."
    yield DataTable("Failure rates", caption, data, shown, [_NOT_CHECKED])
