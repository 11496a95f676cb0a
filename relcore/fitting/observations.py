"""Life data as arrays."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.model.lifetimes.life_data import LifeData


class Terms(NamedTuple):
    """The four sums in a log likelihood. Each has a row of ages, or two, and then one of counts."""

    failures: Floats
    suspensions: Floats
    intervals: Floats
    late_entries: Floats


class Observations:
    """The lists of a `LifeData`, each with the counts and the ages at entry of its rows.

    Attributes
    ----------
    starts, ends
        Of the intervals.
    entries, last_working, exits, counts
        Of all the rows: failures, then suspensions, then intervals. A unit is known to have worked
        from its entry to `last_working`, and nothing is known of it after its exit.
    late_entries, late_counts
        The distinct entries above 0, in order.
    found_failed, found_counts
        The distinct ages at which units failed or were found failed, in order.
    terms
        The same rows, as the likelihood takes them.
    """

    def __init__(self, data: LifeData) -> None:
        self.failures, self.failure_counts, self.failure_entries = _with_positive_age(
            data.failures, data.failure_counts, data.failure_entries
        )
        self.suspensions, self.suspension_counts, suspension_entries = _with_positive_age(
            data.suspensions, data.suspension_counts, data.suspension_entries
        )
        self.starts = np.array([start for start, _ in data.intervals], dtype=float)
        self.ends, self.interval_counts, interval_entries = _with_positive_age(
            tuple(end for _, end in data.intervals), data.interval_counts, data.interval_entries
        )
        self.entries = np.concatenate([self.failure_entries, suspension_entries, interval_entries])
        self.last_working = np.concatenate([self.failures, self.suspensions, self.starts])
        self.exits = np.concatenate([self.failures, self.suspensions, self.ends])
        self.counts = np.concatenate(
            [self.failure_counts, self.suspension_counts, self.interval_counts]
        )
        self.late_entries, self.late_counts = merged(
            self.entries[self.entries > 0], self.counts[self.entries > 0]
        )
        self.found_failed, self.found_counts = merged(
            np.concatenate([self.failures, self.ends]),
            np.concatenate([self.failure_counts, self.interval_counts]),
        )
        self.terms = Terms(
            np.array([self.failures, self.failure_counts]),
            np.array([self.suspensions, self.suspension_counts]),
            np.array([self.starts, self.ends, self.interval_counts]),
            np.array([self.late_entries, self.late_counts]),
        )


observations_of = lru_cache(maxsize=8)(Observations)


def merged(ages: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """The distinct ages in order, and the total count at each."""
    distinct, places = np.unique(ages, return_inverse=True)
    return distinct, np.bincount(places, counts, distinct.size).astype(float)


def _with_positive_age(
    ages: tuple[float, ...], counts: tuple[int, ...], entries: tuple[float, ...]
) -> Floats:
    """A suspension at age 0 carries no information, and no life allows a failure at age 0."""
    rows = np.array([ages, counts, entries or [0] * len(ages)], dtype=float)
    return np.ascontiguousarray(rows[:, rows[0] > 0])
