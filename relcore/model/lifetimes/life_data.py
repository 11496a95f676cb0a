"""Field data: when units failed, and how long the others ran."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks
from relcore.wording import quote

# The fields of each kind of observation: its ages, its counts and its ages at entry.
_KINDS = (
    ("failures", "failure_counts", "failure_entries"),
    ("suspensions", "suspension_counts", "suspension_entries"),
    ("intervals", "interval_counts", "interval_entries"),
)
_SHORTEST, _LONGEST, _MOST_UNITS = 1e-100, 1e100, 10**12
_LEAST_SHAPE, _MOST_SHAPE = 0.05, 1000


@dataclass(frozen=True, repr=False)
class LifeData:
    """The ages at which units failed, or were last seen working.

    Each list is kept sorted, with equal observations merged into one count. Two sets of the same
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
        How many units each observation stands for; one unless given.
    failure_entries, suspension_entries, interval_entries : sequence of float, optional
        The age at which each unit came under observation, if units that failed before that age
        would not be in the data (left truncation). It is 0 unless given, and a list of zeros is
        kept as an empty one. A unit was working at its entry, so an interval that is given with an
        earlier start is kept as starting there.
    known_shape : float, optional
        The Weibull shape, if it is known from earlier experience. It is then not fitted.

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
    failure_entries: tuple[float, ...] = ()
    suspension_entries: tuple[float, ...] = ()
    interval_entries: tuple[float, ...] = ()
    known_shape: float | None = None

    def __post_init__(self) -> None:
        if self.known_shape is not None:
            shape = checks.number(self.known_shape, "shape", least=_LEAST_SHAPE, most=_MOST_SHAPE)
            checks.store(self, known_shape=shape)
        for key, counts_key, entries_key in _KINDS:
            ages = _checked_list(getattr(self, key), key, _interval if key == "intervals" else _age)
            counts = _checked_list(getattr(self, counts_key), counts_key, _count) or [1] * len(ages)
            entries = _checked_list(getattr(self, entries_key), entries_key, _age)
            entries = entries or [0.0] * len(ages)
            for name, what, given in ((counts_key, "count", counts), (entries_key, "age", entries)):
                if len(given) != len(ages):
                    raise ModelError(
                        f"'{name}' needs one {what} for each entry of '{key}': "
                        f"{len(ages):,}, not {len(given):,}."
                    )
            observations = _checked_list(zip(ages, entries, strict=True), key, _observed_from)
            tally: dict[Any, int] = {}
            for observation, count in zip(observations, counts, strict=True):
                if count:
                    tally[observation] = tally.get(observation, 0) + count
            kept = sorted(tally)
            stored = {
                key: tuple(age for age, _ in kept),
                counts_key: tuple(tally[observation] for observation in kept),
                entries_key: tuple(entry for _, entry in kept) if any(e for _, e in kept) else (),
            }
            checks.store(self, **stored)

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

    @property
    def entered_late(self) -> int:
        """How many units came under observation at an age above 0."""
        return sum(
            count
            for _, counts, entries in _KINDS
            for count, entry in zip(getattr(self, counts), getattr(self, entries), strict=False)
            if entry
        )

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
            failure_entries=tuple(age * factor for age in self.failure_entries),
            suspension_entries=tuple(age * factor for age in self.suspension_entries),
            interval_entries=tuple(age * factor for age in self.interval_entries),
        )

    def to_dict(self) -> dict[str, Any]:
        """The data as an entry of a model file, without empty lists and counts of one."""
        entry: dict[str, Any] = {}
        for key, counts_key, entries_key in _KINDS:
            if ages := getattr(self, key):
                entry[key] = [list(item) if key == "intervals" else item for item in ages]
                if max(counts := getattr(self, counts_key)) > 1:
                    entry[counts_key] = list(counts)
                if entries := getattr(self, entries_key):
                    entry[entries_key] = list(entries)
        return entry | ({"known_shape": self.known_shape} if self.known_shape else {})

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
        return LifeData(**checks.keyed(entry, optional=[each.name for each in fields(LifeData)]))

    def __repr__(self) -> str:
        return f"LifeData({', '.join(f'{k}={v!r}' for k, v in self.to_dict().items())})"

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        # Lives are keys of dictionaries everywhere, and data can be long.
        return hash(tuple(getattr(self, each.name) for each in fields(self)))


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
    if type(value) is float and _SHORTEST <= value <= _LONGEST:  # The fast path for long lists.
        return value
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


def _observed_from(observation: tuple[Any, float]) -> tuple[Any, float]:
    """An age or an interval, with an age at entry that is possible for it."""
    age, entry = observation
    if isinstance(age, tuple):
        start, end = age
        if entry >= end:
            raise ModelError(
                f"a unit that was found failed at age {end:g} cannot have come under observation "
                f"at age {entry:g}."
            )
        return (max(start, entry), end), entry
    if entry > age:
        raise ModelError(
            f"the age at entry, {entry:g}, is above the unit's last age, {age:g}. Both count from "
            "when the unit was new."
        )
    return observation


def _count(value: object) -> int:
    if type(value) is int and 0 <= value <= _MOST_UNITS:
        return value
    count = checks.whole_number(value, "count", least=0)
    if count > _MOST_UNITS:
        raise ModelError(f"'count' must be at most {_MOST_UNITS:,}, not {quote(value)}.")
    return count
