"""The band on R(t) and the MTTF. Each draw is one more column on the decision diagram."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from relcore.analyses.uncertainty import summary
from relcore.analyses.uncertainty.draws import Draws
from relcore.arrays import Floats
from relcore.engines.curves.landmarks import LATEST, landmarks_and_jumps
from relcore.errors import LimitError
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.life_table import LifeTable
from relcore.numerics.quadrature import integrate
from relcore.results.result import Result
from relcore.structure.expansion import Expansion, expand
from relcore.structure.structure_function import structure_of
from relcore.work import Chunks, Work

_PROBABILITIES_AT_ONCE = 2_000_000
_MTTF_TOLERANCE, _NEGLIGIBLE_TAIL = 3e-3, 1e-5


class _Ensemble:
    """The system in every draw. Figures are by draw and time, and end with the middle draw."""

    def __init__(self, draws: Draws, work: Work) -> None:
        self._draws, self._work, self.expansion = draws, work, expand(draws.network)
        expansion, self._plain = self.expansion, defaultdict[Life, list[int]](list)
        self._count = draws.count + 1
        if expansion.sampled:
            raise LimitError("some spares can only be simulated.")
        self._structure = structure_of(expansion.graph, work)
        uncertain = {name for users in draws.users.values() for name, _ in users}
        derived: dict[str, list[int]] = {}
        for number, name in enumerate(expansion.graph.part_names):
            if (life := expansion.units[name]) in draws.of and _is_whole(expansion, name):
                self._plain[life].append(number)
            elif name in uncertain or name in expansion.causes:
                derived[name] = [number]
        lives: dict[str, list[Life]] = {name: [] for name in derived}
        for draw in range(draws.count * bool(derived)):
            work.report(draw / draws.count, "Drawing the lives")
            units = expand(draws.model(draw)).units
            for name, own in lives.items():
                own.append(units[name])
        self._derived = [(derived[name], LifeTable(own)) for name, own in lives.items()]

    def probabilities(self, times: Floats) -> Floats:
        """R and 1-R."""
        size = max(_PROBABILITIES_AT_ONCE // (self._count * self.expansion.lives.size), 1)
        found = np.empty((2, self._count, times.size))
        for some in Chunks(times.size, size):
            self._work.report(some.start / times.size, "Carrying the uncertainty to the system")
            found[:, :, some] = self._batch(times[some])
        return found

    def _batch(self, times: Floats) -> Floats:
        sources = [(rows, self._draws.of[life]) for life, rows in self._plain.items()]

        def fill(p: Floats, q: Floats) -> None:
            for whole, usual in zip((p, q), self.expansion.lives.probabilities(times), strict=True):
                whole[: len(usual)] = np.tile(usual, self._count)
            for rows, source in (*sources, *self._derived):
                p[rows], q[rows] = (
                    summary.with_middle(x).ravel() for x in source.probabilities(times)
                )

        found = self._structure.evaluated(fill, self._count * times.size, self._work.quiet())
        return np.reshape(found, (2, self._count, times.size))

    def mean_lives(self, usual: float) -> Floats:
        """The rarest long draws are cut short, which leaves them above the band all the same."""
        edges = [usual * 1e-7, usual / 100, usual]
        while edges[-1] < 1e290:
            (lasting, _) = self.probabilities(np.array(edges[-1:]))
            if np.quantile(lasting, 0.995) * edges[-1] < _NEGLIGIBLE_TAIL * usual:
                break
            edges.append(min(edges[-1] * max(5, edges[-1] / usual), LATEST))
        return integrate(
            lambda times: self.probabilities(times)[0],
            edges,
            lambda areas: _MTTF_TOLERANCE * np.maximum(areas, np.quantile(areas, 0.005)),
            jumps=landmarks_and_jumps(self.expansion.lives)[1],
            logarithmic=True,
            size=self._count,
        )


def _is_whole(expansion: Expansion, name: str) -> bool:
    """Whether the unit's life is the one stated, and not made from it."""
    part = expansion.details.get(name)
    return name not in expansion.causes and (part is None or part.is_one_unit)


def with_uncertainty(result: Result, draws: Draws, confidence: float, work: Work) -> Result:
    ensemble, times = _Ensemble(draws, work), np.array([point.time for point in result.points])
    r, q = ensemble.probabilities(times)
    points = (
        replace(point, uncertainty=up, unreliability_uncertainty=down)
        for point, up, down in zip(
            result.points, *summary.paired_bands(draws, r, q, confidence), strict=True
        )
    )
    result = replace(result, points=tuple(points))
    if result.mttf and result.mttf.value > 0:
        means = ensemble.mean_lives(result.mttf.value)[:, None]
        (band,) = summary.bands(means, confidence, summary.leaning(draws, means))
        result = replace(result, mttf_uncertainty=band)
    if not times.size:
        return result
    at = np.abs(times - (draws.network.mission_time or np.median(times))).argmin()
    own = [summary.log_odds(*life.probabilities(times[[at]]))[:, 0] for life in draws.of.values()]
    ranked = summary.priorities(draws, summary.log_odds(r[:-1, at], q[:-1, at]), np.array(own))
    return replace(result, data_priorities=ranked)
