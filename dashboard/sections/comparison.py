"""The comparison of several designs, for any measure. The Compare page and its report use it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import relcore
from dashboard.charts.design import comparison as charts
from dashboard.computing.settings import Settings
from dashboard.formatting import digits
from dashboard.sections import catalog
from dashboard.sections.blocks import Chart, DataTable
from dashboard.sections.section import DashboardMeasure
from relcore import Comparison, Figure, Network


@dataclass(frozen=True)
class ComparisonRequest:
    """Named designs, the baseline first. With no `time`, the measure chooses one."""

    designs: tuple[tuple[str, Network], ...]
    time: float | None
    settings: Settings
    judged_by: DashboardMeasure[Any] | None = None

    @property
    def networks(self) -> list[Network]:
        return [network for _, network in self.designs]

    @property
    def measure(self) -> DashboardMeasure[Any]:
        return self.judged_by or catalog.chosen_measure(self.settings, *self.networks)

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of `compare`, except for its times."""
        measure = self.measure
        return {"measure": measure.definition.name, **measure.engine_options(self.settings)}


def solve(request: ComparisonRequest, **work: Any) -> Comparison[Any]:
    times = request.measure.comparison_options(request.networks, request.time, work["cancel"])
    return relcore.compare(dict(request.designs), **times, **request.options, **work)


def differences(request: ComparisonRequest, result: Comparison[Any]) -> DataTable:
    measure = request.measure
    timed = [network for network in request.networks if network.is_timed]
    when = digits.at_time((timed or request.networks)[0], result.time)
    return DataTable(
        "Differences",
        f"The designs{when}, {'with' if measure.definition.with_repair else 'without'} repair.",
        charts.comparison_table(result),
        charts.comparison_texts(result, measure.comparison_columns(result)),
        [
            "The difference from the baseline is shown under each figure.",
            "Units include every count and spare.",
            *measure.comparison_legend(result),
        ],
    )


def charted_figures(request: ComparisonRequest, result: Comparison[Any]) -> Sequence[Figure]:
    """The figures for which there is a `chart`."""
    definition = request.measure.definition
    if request.measure.has_comparison_curves(result):
        return definition.main, definition.loss
    return (definition.loss,)


def chart(request: ComparisonRequest, result: Comparison[Any], figure: Figure) -> Chart:
    drawn, data = request.measure.comparison_chart(result, figure)
    over_time = " over time" if request.measure.has_comparison_curves(result) else ""
    return Chart(drawn, f"{figure.label} of each design{over_time}.", "comparison", data)
