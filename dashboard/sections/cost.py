"""The measure "cost", by which What if and Compare can judge a repaired system.

It has no page of its own: the results of the availability include the costs.
"""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

import relcore
from dashboard.charts.design import comparison
from dashboard.charts.system.cost import bar_chart
from dashboard.computing import availability as computing
from dashboard.computing.availability import AvailabilityAnswer
from dashboard.computing.settings import Settings
from dashboard.formatting.spreadsheets import Table
from dashboard.sections.section import DashboardMeasure
from relcore import Comparison, Figure, Network


class CostMeasure(DashboardMeasure[AvailabilityAnswer]):
    definition = relcore.MEASURES["cost"]
    switch_label = "By cost"

    def applies(self, network: Network) -> bool:
        return network.is_repairable and network.has_running_costs

    def solve(self, network: Network, settings: Settings, **work: Any) -> AvailabilityAnswer:
        return computing.solve(network, settings, **work)

    @property
    def has_allocation(self) -> bool:
        return True

    def engine_options(self, settings: Settings) -> dict[str, Any]:
        return computing.engine_options(settings)

    def gain_figures(self, answer: AvailabilityAnswer) -> Sequence[Figure]:
        return self.definition.main, self.definition.figure("life_cycle_cost")

    def sweep_figures(self) -> Sequence[Figure]:
        return [figure for figure in self.definition.figures if figure.better == "lower"]

    def comparison_columns(self, result: Comparison[Any]) -> Sequence[comparison.FigureColumn]:
        given = (
            figure for figure in self.sweep_figures() if any(map(figure.value, result.designs))
        )
        return [comparison.figure_column(result, figure) for figure in given]

    def comparison_chart(self, result: Comparison[Any], figure: Figure) -> tuple[go.Figure, Table]:
        names = [design.name for design in result.designs]
        bars = [list(filter(None, [design.steady.cost_breakdown])) for design in result.designs]
        chart = bar_chart(names, bars, result.time_unit, comparison.caption(result))
        return chart, comparison.comparison_table(result)


MEASURE = CostMeasure()
