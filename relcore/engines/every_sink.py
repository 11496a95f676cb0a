"""The exact figures of all the sinks at once, for independent parts with or without repair.

Each function returns states [p, q or intensity of outages; sink; time], or raises `Declined`. Only
the long run has an intensity. A sink has NaN if its part of the network is too large, or if
rounding may have changed its intensity too much.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from relcore.arrays import Floats
from relcore.engines.exact import RELATIVE_ERROR
from relcore.engines.registry import method_named
from relcore.engines.repair.independent import long_run, over_time, two_states
from relcore.engines.repair.independent.component_process import STOPS
from relcore.engines.repair.independent.system import OUTAGES, SYSTEM_ROWS, IndependentSystem
from relcore.engines.repair.proof_test_times import sides
from relcore.errors import Declined
from relcore.model.networks.network import Network
from relcore.structure.expansion import expand
from relcore.structure.sink_tree import SinkTree, intensity_error
from relcore.work import Chunks, Work

# The most pairs of a node and a time in one batch, which bounds the memory.
_VALUES_AT_ONCE = 500_000


def _tree_of(network: Network, sinks: Sequence[str], work: Work) -> SinkTree:
    graph = expand(network).graph
    number_of = {name: node for node, name in enumerate(graph.node_names)}
    return SinkTree(graph, np.array([number_of[name] for name in sinks]), work)


def without_repair(network: Network, sinks: Sequence[str], times: Floats, work: Work) -> Floats:
    if refusal := method_named("exact", with_repair=False).refusal(network):
        raise Declined(refusal)
    tree, expansion = _tree_of(network, sinks, work), expand(network)
    batches = []
    for batch in Chunks(times.size, max(_VALUES_AT_ONCE // len(expansion.graph.node_names), 1)):
        work.report(batch.start / times.size, "Evaluating the decision diagram")
        p, q = expansion.lives.probabilities(times[batch.start : batch.stop])
        batches.append(tree(np.array([p, q, np.zeros_like(p)]), work))
    return np.where(tree.is_unsolved[:, None], np.nan, np.concatenate(batches, axis=2))


def with_repair(network: Network, sinks: Sequence[str], times: Floats, work: Work) -> Floats:
    """An infinite time stands for the long run."""
    system, is_finite = _SinkSystem(network, sinks, work), np.isfinite(times)
    states = np.zeros((3, len(sinks), times.size))
    if is_finite.any():
        over_time.prepare(system, after := sides(network, times[is_finite]).after)
        states[:2, :, is_finite] = system.at(after)[SYSTEM_ROWS:].reshape(3, len(sinks), -1)[:2]
    if not is_finite.all():
        figures = long_run.averages(system, shares=False)
        means = figures[SYSTEM_ROWS:].reshape(3, -1)
        error = intensity_error(means, figures[OUTAGES])
        means[OUTAGES, error > RELATIVE_ERROR * means[OUTAGES]] = np.nan
        states[:, :, ~is_finite] = means[..., None]
    np.minimum(states[:2], 1, out=states[:2])
    states[:, system.tree.is_unsolved] = np.nan
    return states


class _SinkSystem(IndependentSystem):
    """Its row OUTAGES has the sum of the parts' intensities. The sinks' states follow its rows."""

    def __init__(self, network: Network, sinks: Sequence[str], work: Work) -> None:
        super().__init__(network, work)
        self._network, self._sinks, self.splits_downtime = network, sinks, False

    @cached_property
    def tree(self) -> SinkTree:
        return _tree_of(self._network, self._sinks, self.work)

    def row_count(self, *, shares: bool) -> int:
        return SYSTEM_ROWS + 3 * len(self._sinks)

    def figures(self, states: Floats, *, shares: bool = False) -> Floats:
        of_parts = np.nan_to_num(states, posinf=1e200)[:, self.kind_of]
        if self.has_stops:
            of_parts[OUTAGES] += of_parts[STOPS]
        own_rows = np.zeros((SYSTEM_ROWS, states.shape[2]))
        own_rows[OUTAGES] = of_parts[OUTAGES].sum(axis=0)
        return np.vstack([own_rows, *self.tree(of_parts[:3], self.work)])

    def outage_rows(self, *, shares: bool) -> list[int]:
        end = self.row_count(shares=shares)
        return [OUTAGES, *range(end - len(self._sinks), end)]

    def sudden_outages(self, jumps: Floats, *, shares: bool = False) -> Floats:
        """Where parts only go down, a sink's outage is the rise of its q.

        The rounding error of that difference is as if the parts' intensities added up to 1.
        """
        both = jumps[:, self.kind_of].reshape(2, 2, self.kind_of.size, -1)
        drops = both[1, 0].any(axis=0)
        if (drops & both[0, 1].any(axis=0)).any():
            raise Declined("a part is restored at the very moment that another goes down")
        before, after = (
            self.tree(np.array([p, q, np.zeros_like(p)]), self.work)
            for q, p in (both.sum(axis=1), both.sum(axis=0))
        )
        outages, _ = two_states.difference(before, after)
        return (
            np.vstack([np.ones(drops.size), outages * (outages > intensity_error(after, 1))])
            * drops
        )
