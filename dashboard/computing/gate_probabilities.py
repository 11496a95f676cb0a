"""The probabilities that the drawing of a fault tree shows on its gates and events."""

from collections.abc import Mapping
from typing import Any

import relcore
from dashboard.formatting import digits
from relcore import FaultTree, LimitError, Measure


def gate_measure(measure: Measure) -> Measure:
    """Gates show probabilities under any measure: unavailabilities if it has repair."""
    return relcore.MEASURES["availability" if measure.with_repair else "reliability"]


def gate_probabilities(
    tree: FaultTree, measure: Measure, time: float, progress: Any = None, cancel: Any = None
) -> tuple[str, Mapping[str, float]]:
    """A description of the figures, and the figure of each gate and event that has an exact one."""
    measure = gate_measure(measure)
    options: dict[str, Any] = {"measure": measure.name, "progress": progress, "cancel": cancel}
    try:
        by_id = relcore.gate_probabilities(tree, None if measure.long_run else time, **options)
    except LimitError:
        by_id = {}
    meaning = "unavailability" if measure.with_repair else "probability"
    meaning += digits.at_time(tree, time)
    return meaning + (", where it is exact" if len(by_id) < len(tree.ids) else ""), by_id
