"""Limits on the searches for paths and cut sets, whose number can be exponential.

A search counts its steps in a `SearchBudget`, and `take` collects its first items. Steps are
counted instead of seconds, so that a list is the same on every machine.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import Generic, NamedTuple, TypeVar

from relcore.work import Work

Item = TypeVar("Item")

MAX_ENTRIES = 5_000_000
"""The limit on the total size of the items, because long paths use more memory than short ones."""

MAX_SEARCH_STEPS = ContextVar("MAX_SEARCH_STEPS", default=15_000_000)
"""The number of nodes and links that can be visited in a few seconds."""

_REPORT_EVERY = 64


class BudgetExhausted(Exception):
    """A search has used up its budget, and may or may not have found everything."""


class SearchBudget:
    """What a search may spend: `MAX_SEARCH_STEPS` between two items, and `total` in all."""

    def __init__(self, work: Work, total: float = math.inf) -> None:
        self._work, self._total = work, total
        self._between_items = MAX_SEARCH_STEPS.get()
        self._spent = self._at_last_find = 0

    def spend(self, amount: int) -> None:
        """Count `amount` steps, and stop if the budget is spent or the work is cancelled."""
        self._work.check()
        self._spent += amount
        if self._spent > min(self._total, self._at_last_find + self._between_items):
            raise BudgetExhausted

    def found(self) -> None:
        """Record that the search has found an item."""
        self._at_last_find = self._spent


class Listing(NamedTuple, Generic[Item]):
    """The first items of a search, and whether they are all."""

    items: Sequence[Item]
    complete: bool


def take(
    search: Iterator[Item], most: int, size: Callable[[Item], int], work: Work, stage: str
) -> Listing[Item]:
    """At most `most` items; fewer if the budget runs out or their sizes pass `MAX_ENTRIES`."""
    items: list[Item] = []
    entries = 0
    work.report(0.0, stage)
    try:
        for item in search:
            if len(items) == most or entries > MAX_ENTRIES:
                return Listing(items, complete=False)
            items.append(item)
            entries += size(item)
            if len(items) % _REPORT_EVERY == 0:
                work.report(len(items) / most, stage)
    except BudgetExhausted:
        return Listing(items, complete=False)
    work.report(1.0, stage)
    return Listing(items, complete=True)


def natural_ranks(names: Sequence[str]) -> list[int]:
    """Each name's rank in natural order, in which 'pump 2' precedes 'pump 10'."""

    def key(number: int) -> list[tuple[int, str]]:
        pieces = enumerate(re.split(r"([0-9]+)", names[number]))
        return [(len(piece) if place % 2 else 0, piece) for place, piece in pieces]

    order = sorted(range(len(names)), key=key)
    return sorted(range(len(names)), key=order.__getitem__)
