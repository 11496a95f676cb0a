"""R(t) and the MTTF in every draw of the uncertain lives.

Each draw at each time is one more column of probabilities for the same decision diagram, so the
cost is that of `draws` times as many points. The MTTF needs about a hundred times for each draw.
"""

from collections import defaultdict

import numpy as np

from relcore.analyses.uncertainty.draws import Draws
from relcore.analyses.uncertainty.propagation import DrawnFigures, log_odds, with_median
from relcore.arrays import Floats
from relcore.engines.contract import Request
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


def drawn_reliability(result: Result, draws: Draws, request: Request) -> DrawnFigures:
    """The lives are ranked at the time nearest to the mission time, or else to the median time."""
    system, times = _DrawnSystem(draws, request.work), request.times
    works, fails = system.probabilities(times)
    others = {}
    if result.mttf and result.mttf.value > 0:
        others["mttf"] = system.mttfs(result.mttf.value)[:, None]
    if not times.size:
        return DrawnFigures(works, fails, others, None, [])
    column = int(np.abs(times - (draws.network.mission_time or np.median(times))).argmin())
    regressors = [
        log_odds(*drawn.probabilities(times[[column]]))[:, 0] for drawn in draws.by_life.values()
    ]
    return DrawnFigures(works, fails, others, column, regressors)


class _DrawnSystem:
    """The system in every draw, and then once more with every part at its median."""

    def __init__(self, draws: Draws, work: Work) -> None:
        self._work, self._expansion = work, (expansion := expand(draws.network))
        self._rows = draws.count + 1
        if expansion.sampled:
            raise LimitError("some spares can only be simulated.")
        self._structure = structure_of(expansion.graph, work)
        # A part with a count, spares, a common cause or a coverage has a life that is derived from
        # the stated one. It must be derived again for each draw, which is slow.
        stated: defaultdict[Life, list[int]] = defaultdict(list)
        derived: dict[str, int] = {}
        uncertain = set(map(draws.network._part_of, draws.uncertain_parts))
        for number, name in enumerate(expansion.graph.part_names):
            if (life := expansion.units[name]) in draws.by_life and _is_stated(expansion, name):
                stated[life].append(number)
            elif expansion.part_of.get(name, name) in uncertain or name in expansion.causes:
                derived[name] = number
        lives: dict[str, list[Life]] = {name: [] for name in derived}
        for draw in range(draws.count if derived else 0):
            work.report(draw / draws.count, "Drawing the lives")
            units = expand(draws.model(draw)).units
            for name, by_draw in lives.items():
                by_draw.append(units[name])
        # Pairs of some parts' numbers, and the function that gives their p and q by draw and time.
        self._uncertain = [
            *((numbers, draws.by_life[life].probabilities) for life, numbers in stated.items()),
            *(([derived[name]], LifeTable(lives[name]).probabilities) for name in derived),
        ]

    def probabilities(self, times: Floats) -> Floats:
        """R and 1 - R, each by draw and time."""
        size = max(_PROBABILITIES_AT_ONCE // (self._rows * self._expansion.lives.size), 1)
        probabilities = np.empty((2, self._rows, times.size))
        for chunk in Chunks(times.size, size):
            self._work.report(chunk.start / times.size, "Propagating the uncertainty")
            probabilities[:, :, chunk] = self._batch(times[chunk])
        return probabilities

    def _batch(self, times: Floats) -> Floats:
        def fill(p: Floats, q: Floats) -> None:
            nominal = self._expansion.lives.probabilities(times)
            for table, by_part in zip((p, q), nominal, strict=True):
                table[: len(by_part)] = np.tile(by_part, self._rows)
            for numbers, probabilities in self._uncertain:
                p[numbers], q[numbers] = (with_median(x).ravel() for x in probabilities(times))

        both = self._structure.evaluated(fill, self._rows * times.size, self._work.quiet())
        return np.reshape(both, (2, self._rows, times.size))

    def mttfs(self, nominal: float) -> Floats:
        """The MTTF in each draw, where the model as stated has the `nominal` one.

        The integral ends where 99.5% of the draws have a negligible tail. The MTTFs of the others
        are then too small, but they still lie above the band, so it does not change.
        """
        edges = [nominal * 1e-7, nominal / 100, nominal]
        while edges[-1] < 1e290:
            surviving, _ = self.probabilities(np.array(edges[-1:]))
            if np.quantile(surviving, 0.995) * edges[-1] < _NEGLIGIBLE_TAIL * nominal:
                break
            edges.append(min(edges[-1] * max(5, edges[-1] / nominal), LATEST))
        return integrate(
            lambda times: self.probabilities(times)[0],
            edges,
            lambda areas: _MTTF_TOLERANCE * np.maximum(areas, np.quantile(areas, 0.005)),
            jumps=landmarks_and_jumps(self._expansion.lives)[1],
            logarithmic=True,
            size=self._rows,
        )


def _is_stated(expansion: Expansion, name: str) -> bool:
    """Whether the unit's life is the one that the model states, and is not derived from it."""
    part = expansion.details.get(name)
    return name not in expansion.causes and (part is None or part.is_one_unit)
