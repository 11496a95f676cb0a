"""Taking a bounded list from a search that may have no practical end."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from relcore.work import Work

Item = TypeVar("Item")

MAX_ENTRIES = 5_000_000
"""The limit on the items' total size, as a few long paths fill memory as many short ones do."""

MAX_SEARCH_STEPS = 15_000_000
"""A few seconds' work, in nodes and links visited. Unlike a clock, it is alike on any machine."""

_REPORT_EVERY = 64


class BudgetExhausted(Exception):
    """A search has used up its budget, and may or may not have found everything."""


class SearchBudget:
    """What a search may spend: `MAX_SEARCH_STEPS` between two finds, and `total` in all."""

    def __init__(self, work: Work, total: float = math.inf) -> None:
        self._work, self._total = work, total
        self._spent = self._at_last_find = 0

    def spend(self, amount: int) -> None:
        """Count `amount` steps, and stop if the budget is spent or the work is cancelled."""
        self._work.check()
        self._spent += amount
        if self._spent > min(self._total, self._at_last_find + MAX_SEARCH_STEPS):
            raise BudgetExhausted

    def found(self) -> None:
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


def reading_ranks(names: Sequence[str]) -> list[int]:
    """Each name's place in the order people expect, in which 'pump 2' precedes 'pump 10'."""

    def key(number: int) -> list[tuple[int, str]]:
        pieces = enumerate(re.split(r"([0-9]+)", names[number]))
        return [(len(piece) if place % 2 else 0, piece) for place, piece in pieces]

    order = sorted(range(len(names)), key=key)
    return sorted(range(len(names)), key=order.__getitem__)
