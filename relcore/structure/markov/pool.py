"""One independent part with exponential units and spares, repaired or not.

Both functions raise `Declined` if the part is not of that kind, or if its chain is too large.
"""

import numpy as np

from relcore.arrays import Floats
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.markov.truncation import Solver
from relcore.structure.markov.unit_groups import Group, System
from relcore.work import Work


def over_time(part: ExpandedPart, times: Floats, work: Work) -> tuple[Floats, Floats, Floats]:
    """p, q and the failure intensity, which without repair is the density, at finite `times`."""
    solver, flat = _solver(part, work), np.ravel(times).astype(float)
    horizon = float(flat.max(initial=0))
    if any(make.repair_rate for make in solver.system.makes):
        answer = solver.solve(lambda c: c.over_time(flat), until_outage=False, horizon=horizon)
    else:
        answer = solver.solve(lambda c: c.first_outage(flat), until_outage=True, horizon=horizon)
    p, q, intensity = answer.found.values.T[:3].reshape(3, *np.shape(times))
    return np.minimum(p, 1), np.minimum(q, 1), intensity


def long_run(part: ExpandedPart, work: Work) -> tuple[float, float, float]:
    """p, q and the failure frequency."""
    solver, (p, q, frequency) = _solver(part, work), (0.0, 1.0, 0.0)
    if any(make.repair_rate for make in solver.system.makes):
        answer = solver.solve(lambda chain: chain.steady(), until_outage=False)
        p, q, frequency = answer.found.values.tolist()
    return p, q, frequency


def _solver(part: ExpandedPart, work: Work) -> Solver:
    return Solver(System((Group.of(part),), lambda failed: failed[:, 0] == 0), work)
