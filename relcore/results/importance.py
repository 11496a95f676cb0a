"""What `importance` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from relcore.results.estimate import Estimate
from relcore.results.json_values import json_fields, json_number

if TYPE_CHECKING:
    import pandas as pd

MEASURES = ("birnbaum", "criticality", "raw", "rrw")


@dataclass(frozen=True, slots=True)
class PartImportance:
    """How much one part matters. Q is the system's unreliability and q the part's.

    - `birnbaum`: Q with the part failed, less Q with it perfect.
    - `criticality`: `birnbaum` x q / Q, the share of system failures in which it is decisive.
    - `raw`, risk achievement worth: Q with the part failed, over Q.
    - `rrw`, risk reduction worth: Q over Q with the part perfect.

    A ratio may be infinite, or NaN where it is 0/0. `intervals` has an entry for each measure
    that is not known exactly.
    """

    id: str
    birnbaum: float
    criticality: float
    raw: float
    rrw: float
    intervals: Mapping[str, Estimate] = field(default_factory=dict, hash=False)

    def to_dict(self) -> dict[str, Any]:
        entry: dict[str, Any] = {"id": self.id}
        entry |= {name: json_number(getattr(self, name)) for name in MEASURES}
        if self.intervals:
            entry["intervals"] = {name: range_.to_dict() for name, range_ in self.intervals.items()}
        return entry


@dataclass(frozen=True, kw_only=True)
class Importance:
    """Every part's importance at one time, in the model's order."""

    time: float
    engine: str
    exact: bool
    trials: int | None
    seed: int | None
    confidence: float | None
    unreliability: Estimate
    components: tuple[PartImportance, ...]
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON values, with null for infinite and undefined."""
        return json_fields(self)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each part."""
        import pandas as pd

        rows = []
        for part in self.components:
            rows.append({name: getattr(part, name) for name in ("id", *MEASURES)})
            for name, interval in part.intervals.items():
                rows[-1] |= {f"{name}_low": interval.low, f"{name}_high": interval.high}
        return pd.DataFrame(rows, columns=None if rows else ["id", *MEASURES])
