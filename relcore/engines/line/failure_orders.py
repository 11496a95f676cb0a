"""The orders in which a short consecutive line can fail, as in Yun and Kim's Table 1."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from relcore.arrays import Floats
from relcore.engines.arguments import checked_line
from relcore.engines.contract import Request
from relcore.engines.dispatch import advising
from relcore.engines.line.paths import OrderGroup, OrderStatistics, list_orders
from relcore.model import checks
from relcore.model.line import ConsecutiveLine
from relcore.results.display import Table
from relcore.results.record import Record
from relcore.work import CancelEvent, Progress, Work


@dataclass(frozen=True, kw_only=True)
class FailureOrder(Record):
    """One order in which a line's units can fail.

    Attributes
    ----------
    units : tuple of int
        Numbered from 1 at the head, as they fail. The last brings the line down.
    probability : float
        That of this order.
    mean_time : float or None
        How long it takes on average; None where that is undefined.
    rates, total_rates : tuple of float or None
        At each failure, that unit's rate (β) and that of all working units (α). Both are None
        for independent units.
    """

    units: tuple[int, ...]
    probability: float
    mean_time: float | None
    rates: tuple[float, ...] | None
    total_rates: tuple[float, ...] | None


@dataclass(frozen=True, kw_only=True)
class FailureOrders(Record, Table):
    """The orders in which a line can fail.

    Attributes
    ----------
    orders : tuple of FailureOrder
        The first, in dictionary order.
    count : int
        How many there are in all.
    """

    orders: tuple[FailureOrder, ...]
    count: int

    _rows_field = "orders"

    @property
    def complete(self) -> bool:
        """Whether `orders` has them all."""
        return len(self.orders) == self.count

    def to_dict(self) -> dict[str, Any]:
        return {"count": self.count, "complete": self.complete} | Record.to_dict(self)


def failure_orders(
    line: ConsecutiveLine,
    *,
    limit: int = 1000,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> FailureOrders:
    """The orders of failure that the `paths` engine sums over, as in Yun and Kim's Table 1.

    Parameters
    ----------
    line : ConsecutiveLine
        The line.
    limit : int
        The most orders to list.
    progress, cancel, executor, threads : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    FailureOrders
        The first orders, and their number.

    Examples
    --------
    >>> from relcore import ConsecutiveLine, LinearLoad
    >>> [o.units for o in failure_orders(ConsecutiveLine(n=3, k=2, load=LinearLoad(1, 1))).orders]
    [(1, 2), (1, 3, 2), (2, 1), (2, 3), (3, 1, 2), (3, 2)]
    """
    checked_line(line, "A list of failure orders")
    limit = checks.whole_number(limit, "limit", least=1)
    work = Work(progress=progress, cancel=cancel, executor=executor, threads=threads)
    with advising("paths", line, work):
        base_rate, groups = list_orders(line, work)
    # Each group is in dictionary order already, so only its first orders can be listed.
    orders = [order for group in groups for order in _public_orders(line, base_rate, group, limit)]
    orders.sort(key=lambda order: order.units)
    return FailureOrders(orders=tuple(orders[:limit]), count=sum(len(g.units) for g in groups))


def _public_orders(
    line: ConsecutiveLine, base_rate: float, group: OrderGroup, limit: int
) -> list[FailureOrder]:
    probabilities = group.probabilities
    mean_times: list[float | None] = (group.mean_times[:limit] / base_rate).tolist()
    if line.life is not None:
        curve = OrderStatistics(line.n, line.life, (group.length,), (1.0,)).curve()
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
