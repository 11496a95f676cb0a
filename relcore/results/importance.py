"""What `importance` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from relcore.results.display import Table
from relcore.results.estimate import Estimate
from relcore.results.measures import AVAILABILITY, RELIABILITY, Measure
from relcore.results.record import Analysis, Record

MEASURES = ("birnbaum", "criticality", "raw", "rrw")


@dataclass(frozen=True, slots=True)
class PartImportance(Record):
    """The importance measures of one part.

    Q is the system's unreliability and q the part's. A ratio may be infinite, or NaN if it is 0/0.

    Attributes
    ----------
    id : str
        The part.
    birnbaum : float
        Q with the part failed, less Q with it perfect.
    criticality : float
        `birnbaum` x q / Q: the share of system failures in which the part is critical.
    raw : float
        Risk achievement worth: Q with the part failed, over Q.
    rrw : float
        Risk reduction worth: Q over Q with the part perfect.
    intervals : mapping of str to Estimate
        An entry for each measure that is not known exactly.
    fussell_vesely : float or None
        The probability that some minimal cut set that holds the part has failed, over Q. None in a
        simulation, and where the cut sets have too many shared parts to evaluate exactly.
    """

    id: str
    birnbaum: float
    criticality: float
    raw: float
    rrw: float
    intervals: Mapping[str, Estimate] = field(default_factory=dict, hash=False)
    fussell_vesely: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """The measures as strict JSON values.

        Returns
        -------
        dict
            It has `intervals` only if some measure is not known exactly.
        """
        return {name: value for name, value in Record.to_dict(self).items() if value != {}}

    def _estimate(self, measure: str) -> Estimate:
        """One measure with its interval, which is a single point if the measure is exact."""
        return self.intervals.get(measure) or Estimate.exactly(getattr(self, measure))

    def _columns(self) -> dict[str, Any]:
        row = Record._columns(self)
        for name, interval in row.pop("intervals").items():
            row |= interval._cells(name)
        return row


@dataclass(frozen=True, kw_only=True)
class Importance(Analysis, Table):
    """Every part's importance at one time.

    Attributes
    ----------
    time : float
        The time at which the measures hold.
    unreliability : Estimate
        The system's 1-R at `time`.
    components : tuple of PartImportance
        One for each part, in the model's order.
    engine, exact, trials, seed, confidence, notes
        How the figures were found, as in `Result`.
    """

    time: float
    unreliability: Estimate
    components: tuple[PartImportance, ...]
    _measure: ClassVar[Measure] = RELIABILITY

    _rows_field = "components"
    _empty_columns = ("id", *MEASURES)


@dataclass(frozen=True, slots=True, kw_only=True)
class PartDowntime(PartImportance):
    """What one part does to a repaired system.

    Attributes
    ----------
    downtime_share : float
        The share of the system's downtime in which this part is down and its repair alone would
        end the outage. Redundant parts are down together, so the shares can add up to over 1.
    outage_share : float
        The share of the system's outages that begin with this part's failure. They add up to 1.
    id, birnbaum, criticality, raw, rrw, intervals, fussell_vesely
        As in `PartImportance`, with unavailabilities for Q and q.
        `criticality` is the same as `downtime_share`.
    """

    downtime_share: float
    outage_share: float


@dataclass(frozen=True, kw_only=True)
class AvailabilityImportance(Importance):
    """Every part's importance to the availability of a repaired system.

    Attributes
    ----------
    time : float
        The time at which the measures hold; infinite for the long run.
    unavailability, unreliability : Estimate
        The system's unavailability, under its own name and under that which `Importance` has for Q.
    components : tuple of PartDowntime
    engine, exact, trials, seed, confidence, notes
        How the figures were found, as in `Result`.
    """

    unavailability: Estimate
    components: tuple[PartDowntime, ...]
    _measure: ClassVar[Measure] = AVAILABILITY
