"""The charts and tables that suit a comparison."""

import math
from types import ModuleType
from typing import Any

from dashboard.charts.design import availability_comparison, comparison
from relcore import Comparison


def charts_for(found: Comparison[Any]) -> ModuleType:
    """The two modules have the same functions, for a life without repair and for the long run."""
    return availability_comparison if math.isinf(found.time) else comparison
