"""What a parallel copy, or a cold spare, of each part adds to R and the MTTF, for all at once.

Either one lowers the part's probability of failure q. A copy lowers it by p × q. R is linear in q,
so the gain in R at any time is the part's Birnbaum importance times that reduction. The gain in
MTTF is the integral of that over time. All the integrals share one adaptive quadrature, so the cost
is about that of the importance at a few hundred times, however many parts there are.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from relcore.analyses.redundancy.spares import with_spares
from relcore.arrays import Floats
from relcore.engines.contract import Request
from relcore.engines.curves.landmarks import panel_edges
from relcore.engines.exact import ExactSystem, NestedSystem, exact_system
from relcore.model.lifetimes.life_table import LifeTable
from relcore.model.networks.network import Network
from relcore.model.parts.records import Spare
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import scaled
from relcore.numerics.quadrature import integrate
from relcore.results.design import PartGain
from relcore.results.estimate import Estimate
from relcore.results.importance import Importance
from relcore.structure.expansion import expand
from relcore.work import Work

_RELATIVE_TOLERANCE = 3e-7
# A gain whose relative rounding error is no larger than this is reported as exact.
_NEGLIGIBLE_ROUNDING = 1e-7
_ROUNDING_NOTE = Note(
    "Rounding error limits the precision of the smallest gains in MTTF. Their intervals show by "
    "how much.",
    "rounding",
    "warning",
)


def gains_from_importance(
    network: Network, parts: Sequence[str], adding: str, importance: Importance, request: Request
) -> tuple[list[PartGain], list[str], tuple[Note, ...]]:
    """The gains, the names of the parts that this method cannot take, and notes.

    It cannot take a part whose life, before or after the change, can only be sampled.
    """
    old = expand(network)
    sampled, improved = set(parts).intersection(old.sampled), None
    if adding == "spare":
        new = expand(with_spares(network, parts, Spare()))
        sampled |= set(parts).intersection(new.sampled)
        lives = [old.units[name] if name in sampled else new.units[name] for name in old.units]
        improved = LifeTable(lives, old.numbers)
    if importance.exact:
        mttf_gains, notes = _exact_mttf_gains(network, improved, request)
    else:
        from relcore.analyses.measures.sampled_gains import sampled_mttf_gains

        mttf_gains, notes = sampled_mttf_gains(network, improved, request)
    absolute, relative = (
        by_time[:, 0].tolist() for by_time in _reductions(old.lives, improved, request.times)
    )
    number_of, wanted = (
        dict(zip(old.units, old.numbers.tolist(), strict=True)),
        set(parts) - sampled,
    )
    gains = [
        PartGain(
            part.id,
            scaled(part._estimate("birnbaum"), absolute[number_of[part.id]]),
            scaled(part._estimate("criticality"), relative[number_of[part.id]]),
            mttf_gains.get(part.id),
        )
        for part in importance.components
        if part.id in wanted
    ]
    return gains, sorted(sampled), notes


def _reductions(
    lives: LifeTable, improved: LifeTable | None, times: Floats
) -> tuple[Floats, Floats]:
    """The reduction of each part's q, and that as a share of q, by part and time.

    `improved` has the lives with a spare. None means that each part gets a parallel copy.
    """
    p, q = lives.probabilities(times)
    if improved is None:
        return p * q, p
    new_p, new_q = improved.probabilities(times)
    # Subtracting the smaller probabilities loses the fewest digits.
    reductions = np.maximum(np.where(q < new_p, q - new_q, new_p - p), 0)
    return reductions, np.divide(reductions, q, out=np.ones_like(q), where=q > 0)


def _exact_mttf_gains(
    network: Network, improved: LifeTable | None, request: Request
) -> tuple[dict[str, Estimate], tuple[Note, ...]]:
    """Each part's gain in MTTF, or the notes that say why the system has no MTTF."""
    system, work = exact_system(network), request.work
    curve = system.curve()
    if no_mttf := curve.solution(replace(request, mttf=False)).notes:
        return {}, no_mttf
    edges = panel_edges(system.lives)
    if improved is None:
        # No copy's gain exceeds R, so the integrals end where R has reached 0.
        edges = edges[: np.count_nonzero(system.probabilities(edges, work)[0]) + 1]
    else:
        edges = np.union1d(edges, panel_edges(improved))
    # The slower, precise arithmetic is used only if the first result has lost too many digits.
    for precise in (False, True):
        integrals = integrate(
            partial(_gains_at, system, improved, work, precise),
            edges,
            _tolerances,
            jumps=curve.jumps,
            logarithmic=True,
            size=2 * system.lives.size,
        )
        gains, errors = np.maximum(integrals, 0).reshape(2, -1)
        errors[errors <= _NEGLIGIBLE_ROUNDING * gains] = 0
        if not errors.any():
            break
    bounds = gains.tolist(), np.maximum(gains - errors, 0).tolist(), (gains + errors).tolist()
    by_part = dict(zip(system.graph.part_names, map(Estimate, *bounds), strict=True))
    return by_part, (_ROUNDING_NOTE,) if errors.any() else ()


def _tolerances(integrals: Floats) -> Floats:
    """No gain can be known better than its rounding error, which itself needs no precision."""
    gains, rounding = integrals.reshape(2, -1)
    for_gains = _RELATIVE_TOLERANCE * gains + 4 * rounding + 1e-280
    return np.append(for_gains, np.full_like(rounding, np.inf))


def _gains_at(
    system: ExactSystem | NestedSystem,
    improved: LifeTable | None,
    work: Work,
    precise: bool,
    times: Floats,
) -> Floats:
    """A row for each part's gain in R, and then one for each gain's rounding error."""
    reductions, _ = _reductions(system.lives, improved, times)
    sensitivity = system.sensitivity_at(times, work, precise=precise)
    return np.concatenate([sensitivity.birnbaum * reductions, sensitivity.error * reductions])
