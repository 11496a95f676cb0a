"""Field data: when units failed, and how long the others ran."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks
from relcore.wording import quote

_COUNTS_OF = {
    "failures": "failure_counts",
    "suspensions": "suspension_counts",
    "intervals": "interval_counts",
}
_SHORTEST, _LONGEST, _MOST_UNITS = 1e-100, 1e100, 10**12


@dataclass(frozen=True, repr=False)
class LifeData:
    """The ages at which units failed, or were last seen working.

    Each list is kept sorted, with equal entries merged into one count. Two sets of the same
    observations are therefore equal, in whatever order they came.

    Parameters
    ----------
    failures : sequence of float
        Ages at failure.
    suspensions : sequence of float
        Ages of units that had not failed: still running, or removed for another reason.
    intervals : sequence of (float, float)
        For failures found at an inspection: the age when last seen working, which may be 0, and
        the age when found failed.
    failure_counts, suspension_counts, interval_counts : sequence of int, optional
        How many units each entry stands for; one unless given.

    Examples
    --------
    >>> import relcore
    >>> data = relcore.LifeData([310, 120, 310], [500], suspension_counts=[40])
    >>> data.failures, data.failure_counts, data.units
    ((120.0, 310.0), (1, 2), 43)
    """

    failures: tuple[float, ...] = ()
    suspensions: tuple[float, ...] = ()
    intervals: tuple[tuple[float, float], ...] = ()
    _: KW_ONLY
    failure_counts: tuple[int, ...] = ()
    suspension_counts: tuple[int, ...] = ()
    interval_counts: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        for key, counts_key in _COUNTS_OF.items():
            entries = _checked_list(
                getattr(self, key), key, _interval if key == "intervals" else _age
            )
            counts = _checked_list(getattr(self, counts_key), counts_key, _count) or [1] * len(
                entries
            )
            if len(counts) != len(entries):
                raise ModelError(
                    f"'{counts_key}' needs one count for each entry of '{key}': "
                    f"{len(entries):,}, not {len(counts):,}."
                )
            tally: Counter[Any] = Counter()
            for entry, count in zip(entries, counts, strict=True):
                tally[entry] += count
            kept = tuple(sorted(+tally))
            checks.store(self, **{key: kept, counts_key: tuple(tally[entry] for entry in kept)})

    @property
    def failed(self) -> int:
        """How many units failed, at a known age or between two inspections."""
        return sum(self.failure_counts) + sum(self.interval_counts)

    @property
    def suspended(self) -> int:
        """How many units had not failed."""
        return sum(self.suspension_counts)

    @property
    def units(self) -> int:
        """How many units there are in all."""
        return self.failed + self.suspended

    def scaled(self, factor: float) -> "LifeData":
        """The same data with every age `factor` times as long, as in another unit of time.

        Parameters
        ----------
        factor : float

        Returns
        -------
        LifeData
        """
        return replace(
            self,
            failures=tuple(age * factor for age in self.failures),
            suspensions=tuple(age * factor for age in self.suspensions),
            intervals=tuple((start * factor, end * factor) for start, end in self.intervals),
        )

    def to_dict(self) -> dict[str, Any]:
        """The data as an entry of a model file, without empty lists and counts of one."""
        entry: dict[str, Any] = {}
        for key, counts_key in _COUNTS_OF.items():
            if entries := getattr(self, key):
                entry[key] = [list(item) if key == "intervals" else item for item in entries]
                if max(counts := getattr(self, counts_key)) > 1:
                    entry[counts_key] = list(counts)
        return entry

    @staticmethod
    def from_dict(entry: object) -> "LifeData":
        """The data that a life's "data" in a model file describe.

        Parameters
        ----------
        entry : mapping

        Returns
        -------
        LifeData
        """
        return LifeData(**checks.keyed(entry, optional=[*_COUNTS_OF, *_COUNTS_OF.values()]))

    def __repr__(self) -> str:
        return f"LifeData({', '.join(f'{k}={v!r}' for k, v in self.to_dict().items())})"

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        # Lives are keys of dictionaries everywhere, and data can be long.
        return hash(tuple(getattr(self, key) for pair in _COUNTS_OF.items() for key in pair))


def _checked_list(items: object, key: str, check: Callable[[Any], Any]) -> list[Any]:
    if items is None:
        return []
    if isinstance(items, str | bytes | Mapping) or not isinstance(items, Iterable):
        raise ModelError(f"'{key}' must be a list, not {quote(items)}.")
    results: list[Any] = []
    try:
        for item in items:
            results.append(check(item))
    except ModelError as error:
        raise error.at(f"Entry {len(results) + 1:,} of '{key}'") from None
    return results


def _age(value: object) -> float:
    age = checks.number(value, "time", least=0)
    if age and not _SHORTEST <= age <= _LONGEST:
        raise ModelError(f"'time' must be between {_SHORTEST:g} and {_LONGEST:g}, not {age:g}.")
    return abs(age)


def _interval(pair: object) -> tuple[float, float]:
    ends = list(checks.several(pair))
    if len(ends) != 2:
        raise ModelError(f"an interval is a pair of times, not {quote(pair)}.")
    start, end = map(_age, ends)
    if start >= end:
        raise ModelError(f"an interval must end after it starts, not run {start:g} to {end:g}.")
    return start, end


def _count(value: object) -> int:
    count = checks.whole_number(value, "count", least=0)
    if count > _MOST_UNITS:
        raise ModelError(f"'count' must be at most {_MOST_UNITS:,}, not {quote(value)}.")
    return count
