"""What `importance` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from relcore.results.estimate import Estimate
from relcore.results.record import Analysis, Record, data_frame

if TYPE_CHECKING:
    import pandas as pd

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
    """

    id: str
    birnbaum: float
    criticality: float
    raw: float
    rrw: float
    intervals: Mapping[str, Estimate] = field(default_factory=dict, hash=False)

    def to_dict(self) -> dict[str, Any]:
        """The measures as strict JSON values.

        Returns
        -------
        dict
            It has `intervals` only if some measure is not known exactly.
        """
        return {name: value for name, value in Record.to_dict(self).items() if value != {}}

    def _columns(self) -> dict[str, Any]:
        row = Record._columns(self)
        for name, interval in row.pop("intervals").items():
            row |= interval._cells(name)
        return row


@dataclass(frozen=True, kw_only=True)
class Importance(Analysis):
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

    def to_frame(self) -> "pd.DataFrame":
        """The importance measures as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each part. An interval's bounds are in columns ending in `_low` and `_high`.
        """
        return data_frame(self.components, ["id", *MEASURES])
