"""Proof tests and spares."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks, fields
from relcore.model.fields import Field
from relcore.model.lifetimes import Life
from relcore.wording import quote

TIMES = {
    "life": Field("Life", Life, Life.from_dict),
    "repair": Field("Repair", Life, Life.from_dict),
}


def check_times(life: object, repair: object) -> None:
    for key, value in (("life", life), ("repair", repair)):
        if value is not None:
            fields.check_kind(value, key, Life)
    if isinstance(repair, Life) and not repair.timed:
        raise ModelError(f"a 'repair' takes time, so it cannot be a {repair.dist} probability.")


@dataclass(frozen=True)
class ProofTest:
    """A periodic test, before which a failure stays hidden. A working part keeps its age.

    Parameters
    ----------
    interval : float
        The time between tests.
    first : float, optional
        The time of the first test; by default, `interval`.
    """

    interval: float
    first: float | None = None

    def __post_init__(self) -> None:
        checks.store(self, interval=checks.number(self.interval, "interval", above=0))
        if self.first is not None:
            checks.store(self, first=checks.number(self.first, "first", least=0))

    @property
    def start(self) -> float:
        """The time of the first test."""
        return self.interval if self.first is None else self.first

    def scaled(self, factor: float) -> "ProofTest":
        """The test with its times `factor` times as long.

        Parameters
        ----------
        factor : float
        """
        return ProofTest(self.interval * factor, self.first and self.first * factor)

    def to_dict(self) -> dict[str, Any]:
        """The test as it stands in a model file."""
        return {key: value for key, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class Spare:
    """A unit that waits, and takes over when a running one fails.

    Parameters
    ----------
    life, repair : Life, optional
        By default, those of its part.
    dormancy : float
        The pace at which it ages while waiting: 0 is cold and 1 is hot.
    switch : float
        The probability that it takes over. If it does not, it counts as failed.
    """

    life: Life | None = None
    _: KW_ONLY
    repair: Life | None = None
    dormancy: float = 0.0
    switch: float = 1.0

    def __post_init__(self) -> None:
        check_times(self.life, self.repair)
        for key in ("dormancy", "switch"):
            checks.store(self, **{key: checks.number(getattr(self, key), key, least=0, most=1)})

    def scaled(self, factor: float) -> "Spare":
        """The spare with its times `factor` times as long.

        Parameters
        ----------
        factor : float
        """
        return replace(self, **fields.scaled(fields.given(self, TIMES), factor))

    def to_dict(self) -> dict[str, Any]:
        """The spare as it stands in a model file."""
        usual = vars(Spare())
        return fields.as_entry({k: v for k, v in vars(self).items() if v != usual[k]})


def read_test(entry: object) -> ProofTest:
    return ProofTest(**checks.keyed(entry, required=["interval"], optional=["first"]))


def read_spares(entries: object) -> tuple[Spare, ...]:
    if not isinstance(entries, list | tuple):
        raise ModelError(f"expected a list such as [{{}}], not {quote(entries)}.")
    spares = []
    for number, entry in enumerate(entries, 1):
        with checks.at(f"spare {number}"):
            known = checks.keyed(entry, optional=[*TIMES, "dormancy", "switch"])
            spares.append(Spare(**fields.read_fields(known, TIMES)))
    return tuple(spares)
