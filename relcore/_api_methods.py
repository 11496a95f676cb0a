from relcore.measures.hazard_trial import HazardStep, HazardTrial, ListedCut, hazard_trial
from relcore.measures.inclusion_exclusion import InclusionExclusion, Term, inclusion_exclusion
from relcore.measures.life_trial import LifeTrial, life_trial
from relcore.measures.listing import CutList, Path, PathList, minimal_cuts, simple_paths
from relcore.measures.reduction_steps import Branch, ReductionStep, ReductionSteps, reduction_steps
from relcore.measures.state_table import StateTable, state_table

__all__ = [
    "Branch",
    "CutList",
    "HazardStep",
    "HazardTrial",
    "InclusionExclusion",
    "LifeTrial",
    "ListedCut",
    "Path",
    "PathList",
    "ReductionStep",
    "ReductionSteps",
    "StateTable",
    "Term",
    "hazard_trial",
    "inclusion_exclusion",
    "life_trial",
    "minimal_cuts",
    "reduction_steps",
    "simple_paths",
    "state_table",
]
