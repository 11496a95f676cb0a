"""The rows of `duplication_gains`, `sweep` and `compare` when they measure availability."""

from dataclasses import dataclass

from relcore.results.availability import Availability, SteadyState
from relcore.results.estimate import Estimate
from relcore.results.record import Record


@dataclass(frozen=True, slots=True)
class AvailabilityGain(Record):
    """What a change to one part would gain in the long run.

    Attributes
    ----------
    id : str
        The part.
    availability_gain : Estimate
        The rise in availability. It can be negative, if the new unit keeps a crew from other work.
    downtime_removed : Estimate
        The share of the downtime that is removed.
    """

    id: str
    availability_gain: Estimate
    downtime_removed: Estimate


@dataclass(frozen=True, slots=True)
class AvailabilitySweepPoint(Record):
    """A repaired system at one value of the swept parameter.

    Attributes
    ----------
    value : float
        The parameter's value, or its factor in a relative sweep.
    engine : str
        The engine that solved this point.
    steady : SteadyState
    """

    value: float
    engine: str
    steady: SteadyState


@dataclass(frozen=True, kw_only=True)
class ComparedAvailability(Record):
    """One design's long run, and its differences from the first design's.

    Attributes
    ----------
    name : str
    parts : int
        The number of its parts.
    steady : SteadyState
    parts_difference : int or None
    unavailability_difference, failure_frequency_difference : Estimate or None
        Its figure less the first design's; None for the first, and where either figure is None.
    curve : Availability
        Its availability at the times that all the designs share.
    """

    name: str
    parts: int
    steady: SteadyState
    parts_difference: int | None = None
    unavailability_difference: Estimate | None = None
    failure_frequency_difference: Estimate | None = None
    curve: Availability
