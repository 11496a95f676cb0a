"""The parts' expected failures and stops, which `relcore.engines.repair.costs` prices.

The parts are independent, so these follow from each unit's own process. Only the failures that have
a cost are counted, since that takes an integral.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.contract import OverTime
from relcore.engines.repair.costs import running_cost
from relcore.engines.repair.independent import long_run, over_time
from relcore.engines.repair.independent.component_process import ComponentProcess
from relcore.engines.repair.independent.system import IndependentSystem, naming_part
from relcore.errors import Declined
from relcore.model.networks.network import Network
from relcore.results.availability import SteadyState
from relcore.results.estimate import Estimate
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.structure.markov import pool
from relcore.structure.markov.unit_groups import rate_of
from relcore.work import Work


def in_long_run(network: Network, system: IndependentSystem, steady: SteadyState) -> SteadyState:
    """`steady` with its cost rate, if the network has running costs."""
    if not network.has_running_costs:
        return steady
    assert steady.unavailability
    failures, stops = _counts(
        network,
        system,
        None,
        lambda unit: long_run.failure_rates(unit)[:, None],
        lambda unit: unit.stop_rate,
    )[:, :, 0]
    rate, breakdown = running_cost(network, _exact(failures), _exact(stops), steady.unavailability)
    return replace(steady, cost_rate=rate, cost_breakdown=breakdown)


def until(
    network: Network, system: IndependentSystem, times: Floats, points: Sequence[OverTime]
) -> tuple[OverTime, ...]:
    """The `points` at these times with their expected costs, if the network has running costs."""
    if not (network.has_running_costs and times.size):
        return tuple(points)
    counts = _counts(
        network,
        system,
        times,
        lambda unit: over_time.failure_counts(unit, times, system.work),
        lambda unit: unit.stop_counts(times),
    )
    priced = []
    for point, time, (failures, stops) in zip(
        points, times.tolist(), np.moveaxis(counts, 2, 0), strict=True
    ):
        assert point.mean_unavailability
        downtime = Estimate.exactly(point.mean_unavailability.value * time)
        cost, breakdown = running_cost(network, _exact(failures), _exact(stops), downtime)
        priced.append(replace(point, expected_cost=cost, cost_breakdown=breakdown))
    return tuple(priced)


def _exact(values: Floats) -> list[Estimate]:
    return [Estimate.exactly(value) for value in values.tolist()]


def _counts(
    network: Network,
    system: IndependentSystem,
    times: Floats | None,
    failures_of: Callable[[ComponentProcess], Floats],
    stops_of: Callable[[ComponentProcess], Floats | float],
) -> Floats:
    """[failures or stops, part, time], for all the units of each part. The long run is one time."""
    failures_of, parts = cache(failures_of), expand(network).parts_by_name
    counts = np.zeros((2, len(parts), 1 if times is None else times.size))
    for (name, part), kind, failures, stops in zip(
        parts.items(), system.kind_of.tolist(), *counts, strict=True
    ):
        system.work.check()
        process = system.kinds[kind].process
        # A process that solves several units together has a row for each kind.
        row = kind - system.kinds_of[process].start
        with naming_part(name):
            if part.failure_cost and part.spares:
                failures += _failures_with_spares(part, times, system.work)
            for unit in () if part.spares else process.units:
                if part.failure_cost:
                    by_unit = failures_of(unit)
                    failures += by_unit[min(row, len(by_unit) - 1)]
                if part.maintenance:
                    stops += stops_of(unit)
    units = np.array([kind.part.count for kind in system.kinds])[system.kind_of, None]
    return counts * units


def _failures_with_spares(part: ExpandedPart, times: Floats | None, work: Work) -> Floats:
    if times is None and not part.is_restored:
        return np.zeros(1)
    if not all(rate_of(unit.life or part.life) for unit in (part.own_unit, *part.spares)):
        raise Declined("the failures of spares have a cost, and lives that are not exponential")
    return pool.unit_failures(part, times, work.quiet())
