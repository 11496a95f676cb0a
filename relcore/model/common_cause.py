"""Groups of like parts that one cause can fail together."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.checks import quote
from relcore.model.lifetimes import Life
from relcore.model.part import Part

SPLITS = ("hazard", "probability")


@dataclass(frozen=True)
class CommonCause:
    """One more part, whose failure fails all its members: the beta-factor model.

    It has the members' repair, and is found at the first proof test of any of them.

    Parameters
    ----------
    id : str
        The name under which results show the cause.
    members : sequence of str
        Parts with one life and one repair. Each brings all its units and spares. One inside a
        subsystem is named NODE/PART.
    beta : float
        The share of each unit's failures that the cause brings about.
    split : {"hazard", "probability"}
        With "hazard" (IEC 61508) the cause has R^β and each unit alone R^(1-β). With "probability"
        (Open-PSA), and always for fixed lives, they have βQ and (1-β)Q.

    Examples
    --------
    >>> pumps = [relcore.Link("s", "t", relcore.Fixed(0.99), id=name) for name in "AB"]
    >>> flood = relcore.CommonCause("flood", ["A", "B"], beta=0.1)
    >>> pair = relcore.Network(links=pumps, sources=["s"], sinks=["t"], common_cause=[flood])
    >>> relcore.minimal_cuts(pair).cuts
    (('flood',), ('A', 'B'))
    """

    id: str
    members: Sequence[str]
    beta: float
    split: str = SPLITS[0]

    def __post_init__(self) -> None:
        with checks.at(self.place):
            checks.identifier(self.id, "id")
            members = checks.tuple_of(self.members, "members", str)
            if not members:
                raise ModelError("'members' is empty: name the parts that fail together.")
            for name, count in Counter(members).items():
                if count > 1:
                    raise ModelError(f"the member {quote(name)} is listed more than once.")
            beta = checks.number(self.beta, "beta", least=0, most=1)
            checks.one_of(self.split, "split", SPLITS)
        checks.store(self, members=members, beta=beta)

    @property
    def place(self) -> str:
        """How messages name this group."""
        return f"Common cause {quote(self.id)}"

    def to_dict(self) -> dict[str, Any]:
        """The group as it stands in a model file."""
        entry = {"id": self.id, "members": list(self.members), "beta": self.beta}
        return entry if self.split == SPLITS[0] else entry | {"split": self.split}


def read_causes(entries: object) -> tuple[CommonCause, ...]:
    if not isinstance(entries, list | tuple):
        raise ModelError(f"expected a list of groups in square brackets, not {quote(entries)}.")
    groups = []
    for number, entry in enumerate(entries, 1):
        with checks.at(f"group {number}"):
            known = checks.keyed(entry, required=("id", "members", "beta"), optional=("split",))
        given = {key: value for key, value in known.items() if key != "split" or value is not None}
        groups.append(CommonCause(**given))
    return tuple(groups)


def check_alike(members: Mapping[str, Part]) -> None:
    (first, model), *others = members.items()
    for name, part in others:
        for key in ("life", "repair"):
            mine, theirs = getattr(part, key), getattr(model, key)
            if not same_life(mine, theirs):
                raise ModelError(
                    f"its members must have one {key}, but {quote(first)} has {theirs or 'none'} "
                    f"and {quote(name)} has {mine or 'none'}. Change them together, or let unlike "
                    "parts depend on one shared component.",
                    code="unlike-members",
                    parts=[first, name],
                )


def check_shares(name: str, groups: Sequence[CommonCause], life: Life) -> None:
    """A part in several groups gives each its share, and keeps what is left."""
    both = f"{quote(name)} is in the common causes {' and '.join(quote(g.id) for g in groups)}"
    if sum(group.beta for group in groups) > 1 + 1e-12:
        raise ModelError(f"{both}, whose 'beta' add up to more than 1.", parts=[name])
    if life.timed and len({group.split for group in groups}) > 1:
        raise ModelError(f"{both}, so they must have the same 'split'.", parts=[name])


def same_life(one: Life | None, other: Life | None) -> bool:
    """Whether two lives are one, though perhaps stated in different forms."""
    if one is None or other is None or type(one) is not type(other):
        return one == other
    pairs = zip(one._parameters(), other._parameters(), strict=True)
    return all(math.isclose(a, b, rel_tol=1e-9) for a, b in pairs)
