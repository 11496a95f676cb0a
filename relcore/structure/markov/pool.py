"""The Markov chain of one independent part: a pool of exponential units and their spares.

The units may have a repair or not. All their times must be exponential. The functions raise
`Declined` if the chain is too large.
"""

import numpy as np

from relcore.arrays import Floats
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.markov.truncation import TruncationSolver
from relcore.structure.markov.unit_groups import MarkovSystem, UnitGroup
from relcore.work import Work


def over_time(part: ExpandedPart, times: Floats, work: Work) -> tuple[Floats, Floats, Floats]:
    """The probabilities that the part is up and down at finite `times`, and its failure intensity.

    Without repair these are R, 1 - R and the density.
    """
    solver, flat = _solver(part, work), np.ravel(times).astype(float)
    horizon = float(flat.max(initial=0))
    if any(unit_type.repair_rate for unit_type in solver.system.unit_types):
        solution = solver.solve(
            lambda chain: chain.over_time(flat), until_outage=False, horizon=horizon
        )
    else:
        solution = solver.solve(
            lambda chain: chain.first_outage(flat), until_outage=True, horizon=horizon
        )
    p, q, intensity = solution.bounded.values.T[:3].reshape(3, *np.shape(times))
    return np.minimum(p, 1), np.minimum(q, 1), intensity


def long_run(part: ExpandedPart, work: Work) -> tuple[float, float, float]:
    """The long-run probabilities that the part is up and down, and its failure frequency."""
    solver, (p, q, frequency) = _solver(part, work), (0.0, 1.0, 0.0)
    if any(unit_type.repair_rate for unit_type in solver.system.unit_types):
        solution = solver.solve(lambda chain: chain.steady(), until_outage=False)
        p, q, frequency = solution.bounded.values.tolist()
    return p, q, frequency


def unit_failures(part: ExpandedPart, times: Floats | None, work: Work) -> Floats:
    """The expected number of failures of all its units by each time, or else their long-run rate.

    The long run has one value.
    """
    solver = _solver(part, work)
    if times is None and not any(unit_type.repair_rate for unit_type in solver.system.unit_types):
        return np.zeros(1)
    horizon = np.inf if times is None else float(times.max(initial=0))
    solution = solver.solve(
        lambda chain: chain.unit_failures(times), until_outage=False, horizon=horizon
    )
    return solution.bounded.values[:, 0]


def _solver(part: ExpandedPart, work: Work) -> TruncationSolver:
    return TruncationSolver(
        MarkovSystem((UnitGroup.of(part),), lambda failed: failed[:, 0] == 0), work
    )
