"""The one description of a part's fields, which files, tables, forms and the report follow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from dataclasses import fields as dataclass_fields
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from relcore.errors import ModelError
from relcore.model import checks, fields
from relcore.model.fields import Field
from relcore.model.lifetimes import Life
from relcore.model.parts.alternative import Alternative, checked_alternatives, read_alternatives
from relcore.model.parts.maintenance import (
    TIMES,
    ProofTest,
    Spare,
    check_times,
    read_spares,
    read_test,
)
from relcore.wording import quote

MAX_COUNT = 10**9
MAX_SPARES = 1000

PART_FIELDS: Mapping[str, Field] = {
    **TIMES,
    "test": Field("Proof test", ProofTest, read_test),
    "count": Field("Count", int),
    "needed": Field("Needed", int),
    "spares": Field("Spares", tuple, read_spares),
    "cost": Field("Cost", float),
    "alternatives": Field("Other makes", tuple, read_alternatives),
}
_OF_BEHAVIOUR = [key for key in PART_FIELDS if key not in ("life", "cost", "alternatives")]
_behaviour, _NOTHING_MORE = attrgetter(*_OF_BEHAVIOUR), (None,) * len(_OF_BEHAVIOUR)


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class PartData:
    """The base of `Part`, and of nodes and links. Each declares `life` itself, to place it."""

    if TYPE_CHECKING:

        @property
        def life(self) -> Life | None: ...

    repair: Life | None = None
    test: ProofTest | None = None
    count: int | None = None
    needed: int | None = None
    spares: Sequence[Spare] | None = None
    cost: float | None = None
    alternatives: Sequence[Alternative] | None = None

    def part_fields(self) -> dict[str, Any]:
        """The `PART_FIELDS` that have a value here."""
        return fields.given(self, PART_FIELDS)

    @property
    def _is_detailed(self) -> bool:
        """Whether more than a life is said of how it fails and is restored."""
        return _behaviour(self) != _NOTHING_MORE

    @property
    def _is_priced(self) -> bool:
        return self.cost is not None or self.alternatives is not None

    def __repr__(self) -> str:
        own = sorted(dataclass_fields(self), key=lambda field: bool(field.kw_only))
        values = ((field.name, getattr(self, field.name)) for field in own)
        return (
            f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in values if v is not None)})"
        )

    def _check_part_fields(self) -> None:
        check_times(self.life, self.repair)
        if self.test is not None:
            fields.check_kind(self.test, "test", ProofTest)
        if self.count is not None or self.needed is not None:
            self._check_count()
        if self.spares is not None:
            self._check_spares()
        if self.cost is not None:
            checks.store(self, cost=checks.number(self.cost, "cost", least=0))
        if self.alternatives is not None:
            checks.store(self, alternatives=checked_alternatives(self.alternatives))
        if self.life is None:
            for key in self.part_fields():
                raise ModelError(f"'{key}' needs a 'life' beside it.")
        elif not self.life.timed and (self.repair or self.test):
            raise ModelError(
                "a fixed probability is a constant unavailability, so it takes no 'repair' or "
                "'test'. Give the part a life in time, such as an MTBF."
            )

    def _check_count(self) -> None:
        for key in ("count", "needed"):
            if (value := getattr(self, key)) is not None:
                checks.store(self, **{key: checks.whole_number(value, key, least=1)})
        if (self.count or 1) > MAX_COUNT:
            raise ModelError(f"'count' must be at most {MAX_COUNT:,}.")
        if (self.needed or 1) > (self.count or 1):
            raise ModelError(
                f"'needed' is {quote(self.needed)}, but the 'count' is {self.count or 1}."
            )

    def _check_spares(self) -> None:
        if not isinstance(self.spares, list | tuple):
            raise ModelError(f"'spares' must be a list, not {quote(self.spares)}.")
        if len(self.spares) > MAX_SPARES:
            raise ModelError(f"a part has at most {MAX_SPARES:,} 'spares'.")
        for spare in self.spares:
            fields.check_kind(spare, "spares", Spare)
        checks.store(self, spares=tuple(self.spares) or None)


@dataclass(frozen=True, slots=True, repr=False)
class Part(PartData):
    """All that is said of one part. Nodes and links take the same arguments.

    Parameters
    ----------
    life : Life
    repair : Life, optional
        The time from finding a failure until the part is as good as new.
    test : ProofTest, optional
        A failure stays hidden until the next test. Without a `repair` it is then mended at once.
    count, needed : int, optional
        `count` identical independent units, of which `needed` must work; by default, all.
    spares : sequence of Spare, optional
        Units that wait, and take over in this order.
    cost : float, optional
        Of one unit. Only `allocate` looks at it.
    alternatives : sequence of Alternative, optional
        Other makes that `allocate` may put in its place.

    Examples
    --------
    >>> relcore.Part(relcore.Exponential(mean=9000), repair=relcore.Constant(24)).to_dict()
    {'life': {'dist': 'exponential', 'mean': 9000.0}, 'repair': {'dist': 'constant', 'time': 24.0}}
    """

    life: Life

    def __post_init__(self) -> None:
        fields.check_kind(self.life, "life", Life)
        self._check_part_fields()

    def scaled(self, factor: float) -> "Part":
        """The part with all its times `factor` times as long.

        Parameters
        ----------
        factor : float
        """
        return replace(self, **fields.scaled(self.part_fields(), factor))

    def to_dict(self) -> dict[str, Any]:
        """The part's keys as they stand in a model file."""
        return fields.as_entry(self.part_fields())

    @staticmethod
    def from_dict(entry: object) -> "Part":
        """The part that an entry of a model file's `components` describes.

        Parameters
        ----------
        entry : mapping
            A bare life, or an object with a part's keys.
        """
        if not isinstance(entry, Mapping) or "dist" in entry or not entry.keys() & PART_FIELDS:
            return Part(Life.from_dict(entry))
        known = checks.keyed(entry, required=["life"], optional=PART_FIELDS)
        values: dict[str, Any] = {"life": None} | fields.read_fields(known, PART_FIELDS)
        return Part(**values)
