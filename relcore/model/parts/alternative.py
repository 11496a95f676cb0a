"""Other makes that could stand in a part's place."""

from collections import Counter
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks, fields
from relcore.model.lifetimes import Life
from relcore.model.parts.maintenance import TIMES, check_times
from relcore.wording import quote

MAX_ALTERNATIVES = 100


@dataclass(frozen=True)
class Alternative:
    """Another make of a part. Only `allocate` looks at it.

    Parameters
    ----------
    name : str
    life, repair : Life, optional
        By default, those of its part.
    cost : float
        Of one unit.
    """

    name: str
    life: Life | None = None
    _: KW_ONLY
    cost: float
    repair: Life | None = None

    def __post_init__(self) -> None:
        checks.identifier(self.name, "name")
        check_times(self.life, self.repair)
        checks.store(self, cost=checks.number(self.cost, "cost", least=0))

    def scaled(self, factor: float) -> "Alternative":
        """The make with its times `factor` times as long.

        Parameters
        ----------
        factor : float
        """
        return replace(self, **fields.scaled(fields.given(self, TIMES), factor))

    def to_dict(self) -> dict[str, Any]:
        """The make as it stands in a model file."""
        return fields.as_entry({"name": self.name, **fields.given(self, TIMES), "cost": self.cost})


def read_alternatives(entries: object) -> tuple[Alternative, ...]:
    if not isinstance(entries, list | tuple):
        raise ModelError(f"expected a list in square brackets, not {quote(entries)}.")
    makes = []
    for number, entry in enumerate(entries, 1):
        with checks.at(f"make {number}"):
            known = checks.keyed(entry, required=["name", "cost"], optional=TIMES)
            makes.append(Alternative(**dict(known) | fields.read_fields(known, TIMES)))
    return tuple(makes)


def checked_alternatives(given: object) -> tuple[Alternative, ...] | None:
    if not isinstance(given, list | tuple):
        raise ModelError(f"'alternatives' must be a list, not {quote(given)}.")
    if len(given) > MAX_ALTERNATIVES:
        raise ModelError(f"a part has at most {MAX_ALTERNATIVES} 'alternatives'.")
    for make in given:
        fields.check_kind(make, "alternatives", Alternative)
    for name, count in Counter(make.name for make in given).items():
        if count > 1:
            raise ModelError(f"two of its 'alternatives' are named {quote(name)}.")
    return tuple(given) or None
