"""What the pages ask of relcore about a fault tree. Nothing here draws."""

from collections.abc import Mapping
from typing import Any

import relcore
from dashboard.computing.analyses import AnalysisRequest
from dashboard.formatting import digits
from relcore import FaultTree, LimitError


def probabilities(request: AnalysisRequest, **work: Any) -> tuple[str, Mapping[str, float]]:
    """What the figures mean, and that of each gate and event for which there is an exact one."""
    tree = request.network
    assert isinstance(tree, FaultTree)
    time = None if request.with_repair else request.time
    meaning = "unavailability" if request.with_repair else "probability"
    try:
        found = relcore.gate_probabilities(
            tree, time, measure=request.measure, progress=work["progress"], cancel=work["cancel"]
        )
    except LimitError:
        found = {}
    meaning += digits.at_time(tree, request.time)
    return meaning + (", where it is exact" if len(found) < len(tree.ids) else ""), found
