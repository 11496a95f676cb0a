"""Any probability that follows from independent units' states, when the units are repaired.

Such a figure is linear in each unit's state, as the availability is. So the availability's own
method follows it over time, and averages it over the period of the schedules.
"""

from collections.abc import Callable

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.independent import long_run, over_time
from relcore.engines.repair.independent.system import OUTAGES, SYSTEM_ROWS, IndependentSystem
from relcore.engines.repair.proof_test_times import just_after
from relcore.model.networks.network import Network
from relcore.work import Work


class UnitFigures(IndependentSystem):
    """A system whose figures are A, U, two rows of zeros for the outages, and then further rows.

    `more(p, q)` gives those, and `rows` is their number. It raises `Declined` if the units are not
    independent.
    """

    counts_outages = False

    def __init__(
        self,
        network: Network,
        work: Work,
        more: Callable[[Floats, Floats], Floats] | None = None,
        rows: int = 0,
    ) -> None:
        super().__init__(network, work)
        self._network = network
        self._structure, self._more, self._rows = self.exact.structure(work), more, rows

    def row_count(self, *, shares: bool) -> int:
        return SYSTEM_ROWS + self._rows

    def figures(self, states: Floats, *, shares: bool = False) -> Floats:
        p, q = states[:2, self.kind_of]
        up, down = self._structure.of(p, q, self.work.quiet())
        outages = np.zeros((SYSTEM_ROWS - OUTAGES, up.size))
        return np.vstack([up, down, outages, *([self._more(p, q)] if self._more else [])])

    def evaluate(self, time: float | None) -> tuple[float, float, Floats]:
        """A, U and the further rows at `time`, or in the long run if that is None."""
        if time is None:
            figures = long_run.averages(self, shares=False)
        else:
            over_time.prepare(self, times := np.array([just_after(self._network, time)]))
            figures = self.at(times)[:, 0]
        up, down = np.minimum(figures[:OUTAGES], 1).tolist()
        return up, down, figures[SYSTEM_ROWS:]
