"""The probabilities that the drawing of a fault tree shows on its gates and events."""

import math
from collections.abc import Mapping
from typing import Any

import relcore
from dashboard.formatting import digits
from relcore import FaultTree, LimitError, Measure


def gate_probabilities(
    tree: FaultTree, measure: Measure, time: float, progress: Any = None, cancel: Any = None
) -> tuple[str, Mapping[str, float]]:
    """A description of the figures, and the figure of each gate and event that has an exact one."""
    options = {"measure": measure.name, "progress": progress, "cancel": cancel}
    try:
        by_id = relcore.gate_probabilities(tree, time if math.isfinite(time) else None, **options)
    except LimitError:
        by_id = {}
    meaning = ("unavailability" if measure.with_repair else "probability") + digits.at_time(
        tree, time
    )
    return meaning + (", where it is exact" if len(by_id) < len(tree.ids) else ""), by_id
