"""Public names for likeliest cuts and the comparison of engines."""

from relcore.measures.engine_comparison import (
    EngineComparison,
    EngineEffort,
    EngineRun,
    compare_engines,
)
from relcore.measures.likeliest_cuts import (
    RankedCut,
    RankedCuts,
    likeliest_cuts,
    single_points_of_failure,
)
from relcore.measures.variance_ratios import RatioPoint, VarianceRatios, variance_ratios

__all__ = [
    "EngineComparison",
    "EngineEffort",
    "EngineRun",
    "RankedCut",
    "RankedCuts",
    "RatioPoint",
    "VarianceRatios",
    "compare_engines",
    "likeliest_cuts",
    "single_points_of_failure",
    "variance_ratios",
]
