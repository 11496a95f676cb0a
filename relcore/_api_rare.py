"""Public names for likeliest cuts and the comparison of simulation engines."""

from relcore.measures.likeliest_cuts import (
    RankedCut,
    RankedCuts,
    likeliest_cuts,
    single_points_of_failure,
)

__all__ = ["RankedCut", "RankedCuts", "likeliest_cuts", "single_points_of_failure"]
