"""What `safety_stages` and `longest_test_interval` return."""

from dataclasses import dataclass

from relcore.results.display import Summary, Table
from relcore.results.estimate import Estimate
from relcore.results.record import Analysis, Record


@dataclass(frozen=True, slots=True)
class Stage(Record):
    """One stage of a safety function, such as its sensors, as if nothing else could fail.

    Attributes
    ----------
    parts : tuple of str
        The parts that form it.
    pfd_avg, pfh : Estimate or None
        Its own figures, as in `Safety`.
    share : Estimate or None
        Its PFDavg over the sum of those of all the stages.
    """

    parts: tuple[str, ...]
    pfd_avg: Estimate | None
    pfh: Estimate | None
    share: Estimate | None


@dataclass(frozen=True, kw_only=True)
class Stages(Analysis, Table):
    """The stages that are in series in a safety function.

    Attributes
    ----------
    stages : tuple of Stage
        In the order of the model's parts.
    mission_time : float or None
        The figures are means over this mission or, if the model has none, in the long run.
    engine, exact, trials, seed, confidence, notes
        How the figures were found, as in `Result`.
    """

    stages: tuple[Stage, ...]
    mission_time: float | None

    _rows_field = "stages"
    _empty_columns = ("parts", "pfd_avg", "pfh", "share")


@dataclass(frozen=True, kw_only=True)
class LongestInterval(Analysis, Summary):
    """The longest interval between proof tests that meets a target.

    Attributes
    ----------
    interval : float
        It is rounded down to three significant digits.
    pfd_avg : Estimate
        PFDavg at that interval: over the mission if the model has one, and otherwise in the long
        run.
    target : float
        The highest PFDavg allowed.
    parts : tuple of str
        The parts and failure modes whose tests have the interval.
    engine, exact, trials, seed, confidence, notes
        How the figures were found, as in `Result`.
    """

    interval: float
    pfd_avg: Estimate
    target: float
    parts: tuple[str, ...]
