"""The measures that the dashboard offers, and the sections of each, in their order."""

from dataclasses import replace
from typing import Any

from dashboard.computing.availability import is_safety_function
from dashboard.computing.settings import Settings
from dashboard.sections import (
    availability,
    cost,
    cut_sets,
    gains,
    importance,
    reliability,
    sinks,
    throughput,
    uncertainty,
)
from dashboard.sections.section import DashboardMeasure, Section
from relcore import Network

MEASURES: tuple[DashboardMeasure[Any], ...] = (availability.MEASURE, reliability.MEASURE)
"""In the order of the switch. The last one applies to every model."""
CRITERIA: tuple[DashboardMeasure[Any], ...] = (
    cost.MEASURE,
    throughput.WITH_REPAIR,
    throughput.WITHOUT_REPAIR,
)
"""The measures that have no headline or tabs of their own, and only judge designs."""

COMPONENTS = Section(tab="Components")
_OF_EVERY_MEASURE = (
    throughput.SECTION,
    sinks.SECTION,
    cut_sets.SECTION,
    importance.SECTION,
    # The assessor of a safety function judges the design as it is.
    replace(gains.SECTION, in_report=lambda network: not is_safety_function(network)),
    uncertainty.SECTION,
    COMPONENTS,
)


def measures_for(*networks: Network) -> list[DashboardMeasure[Any]]:
    """The measures that apply to at least one of the models."""
    *special, general = MEASURES
    return [*(measure for measure in special if any(map(measure.applies, networks))), general]


def chosen_measure(settings: Settings, *networks: Network) -> DashboardMeasure[Any]:
    """The measure that the user chose if it applies, and otherwise the general one."""
    offered = measures_for(*networks)
    return next((m for m in offered if m.definition.name == settings.measure), offered[-1])


def criteria(measure: DashboardMeasure[Any], *networks: Network) -> list[DashboardMeasure[Any]]:
    """The measures by which What if and Compare can judge these models, with `measure` last."""
    with_repair = measure.definition.with_repair
    alike = (other for other in CRITERIA if other.definition.with_repair == with_repair)
    return [*(other for other in alike if all(map(other.applies, networks))), measure]


def tabs(network: Network, measure: DashboardMeasure[Any]) -> list[Section]:
    """The sections that the Design page has for this model."""
    if network.unknown_lives:
        return [s for s in (cut_sets.SECTION, COMPONENTS) if s.applies(network)]
    return [s for s in _sections(network, measure) if s.tab and s.has_tab(network)]


def report_sections(network: Network, measure: DashboardMeasure[Any]) -> list[Section]:
    """The sections that the report has for this model, after the description of the system."""
    return [
        section
        for section in _sections(network, measure)
        if section.title is not None and section.in_report(network)
        if network.parts or not section.needs_parts
    ]


def _sections(network: Network, measure: DashboardMeasure[Any]) -> list[Section]:
    return [
        section
        for section in (*measure.sections, *_OF_EVERY_MEASURE)
        if section.applies(network) and (measure.has_importance or not section.needs_importance)
    ]
