"""The orders in which a short consecutive line can fail, to look at (Yun and Kim's Table 1)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from relcore.arrays import Floats
from relcore.engines.arguments import checked_line
from relcore.engines.contract import Request
from relcore.engines.dispatch import advising
from relcore.engines.line.durations import OrderStatistics
from relcore.engines.line.orders import Orders, list_orders
from relcore.model import checks
from relcore.model.line import ConsecutiveLine
from relcore.results.record import Record
from relcore.work import CancelEvent, Progress, Work

if TYPE_CHECKING:
    from concurrent.futures import Executor


@dataclass(frozen=True, kw_only=True)
class FailureOrder(Record):
    """`units`, numbered from 1 at the head, as they fail; the last brings the line down.

    At each failure, `rates` has that unit's rate (β) and `total_rates` that of all working units
    (α); both are None for independent units. `mean_time` is None where it is undefined.
    """

    units: tuple[int, ...]
    probability: float
    mean_time: float | None
    rates: tuple[float, ...] | None
    total_rates: tuple[float, ...] | None


@dataclass(frozen=True, kw_only=True)
class FailureOrders:
    """The first `orders`, in dictionary order, of the `count` that there are."""

    orders: tuple[FailureOrder, ...]
    count: int

    @property
    def complete(self) -> bool:
        return len(self.orders) == self.count

    def to_dict(self) -> dict[str, Any]:
        orders = [order.to_dict() for order in self.orders]
        return {"count": self.count, "complete": self.complete, "orders": orders}


def failure_orders(
    line: ConsecutiveLine,
    *,
    limit: int = 1000,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: "Executor | None" = None,
    threads: int | None = None,
) -> FailureOrders:
    """Up to `limit` of the orders that the `paths` engine sums over.

    >>> from relcore import ConsecutiveLine, LinearLoad
    >>> [o.units for o in failure_orders(ConsecutiveLine(n=3, k=2, load=LinearLoad(1, 1))).orders]
    [(1, 2), (1, 3, 2), (2, 1), (2, 3), (3, 1, 2), (3, 2)]
    """
    checked_line(line, "A list of failure orders")
    limit = checks.whole_number(limit, "limit", least=1)
    work = Work(progress=progress, cancel=cancel, executor=executor, threads=threads)
    with advising("paths", line, work):
        base_rate, groups = list_orders(line, work)
    # Each group is in dictionary order already, so the first of all are among the first of each.
    orders = [order for group in groups for order in _described(line, base_rate, group, limit)]
    orders.sort(key=lambda order: order.units)
    return FailureOrders(orders=tuple(orders[:limit]), count=sum(len(g.units) for g in groups))


def _described(
    line: ConsecutiveLine, base_rate: float, group: Orders, limit: int
) -> list[FailureOrder]:
    probabilities = group.probabilities
    mean_times: list[float | None] = (group.mean_times[:limit] / base_rate).tolist()
    if line.life is not None:
        curve = OrderStatistics(line.n, line.life, (group.length,), (1.0,)).curve(None)
        mean = curve.solution(Request(times=np.zeros(0))).mttf
        mean_times = [None if mean is None else mean.value] * len(mean_times)

    def in_time_units(rates: Floats) -> tuple[float, ...] | None:
        return None if line.load is None else tuple((rates * base_rate).tolist())

    return [
        FailureOrder(
            units=tuple(group.units[row].tolist()),
            probability=float(probabilities[row]),
            mean_time=mean_time,
            rates=in_time_units(group.rates[row]),
            total_rates=in_time_units(group.totals[row]),
        )
        for row, mean_time in enumerate(mean_times)
    ]
