"""The running cost of a system, from its parts' failures and stops and from its downtime.

Every method for a repaired system counts those, and this module prices them.
"""

from collections import defaultdict
from collections.abc import Sequence

from relcore.model.networks.network import Network
from relcore.numerics import interval_arithmetic as intervals
from relcore.results.costs import CostBreakdown, PartCost
from relcore.results.estimate import Estimate
from relcore.structure.expansion import expand


def running_cost(
    network: Network,
    failures: Sequence[Estimate],
    stops: Sequence[Estimate],
    downtime: Estimate,
    total: Estimate | None = None,
) -> tuple[Estimate, CostBreakdown]:
    """The cost and its breakdown, per unit of time or up to a time, as the arguments are.

    `failures` and `stops` are by part number, and count those of all the part's units and spares.
    `downtime` is the unavailability, or the time down. A simulation passes its own `total`, whose
    interval is narrower than the sum of the terms' intervals.
    """
    expansion = expand(network)
    terms: defaultdict[str, tuple[list[Estimate], list[Estimate]]] = defaultdict(lambda: ([], []))
    for (name, part), failed, stopped in zip(
        expansion.parts_by_name.items(), failures, stops, strict=True
    ):
        owner = expansion.part_of.get(name, name)
        if part.failure_cost:
            terms[owner][0].append(intervals.scaled(failed, part.failure_cost))
        if part.maintenance and part.maintenance.cost:
            terms[owner][1].append(intervals.scaled(stopped, part.maintenance.cost))
    parts = []
    for name, of_part in terms.items():
        repairs, planned = map(intervals.total, of_part)
        parts.append(PartCost(name, repairs, planned, None, intervals.total([repairs, planned])))
    sums = (
        intervals.total([part.repairs for part in parts]),
        intervals.total([part.planned for part in parts]),
        intervals.scaled(downtime, network.downtime_cost or 0),
    )
    parts.sort(key=lambda part: -part.total.value)
    return total or intervals.total(sums), CostBreakdown(*sums, tuple(parts))
