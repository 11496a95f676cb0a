"""Groups of identical parts that one cause can fail together."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import combinations
from typing import Any, NamedTuple

from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.fields import as_entry
from relcore.model.lifetimes import Life
from relcore.model.parts.part import Part
from relcore.model.parts.records import Mode
from relcore.wording import quote

SPLITS = ("hazard", "probability")
_MODELS = {
    "beta": "Beta factor",
    "mgl": "MGL factors",
    "alpha": "Alpha factors",
    "phi": "Phi factors",
}
# With any model but 'beta', every set of members has a cause of its own.
_MOST_MEMBERS_IN_SETS = 10


class Cause(NamedTuple):
    """One part that fails all its `members`, with its `share` of the failures of each.

    `deducted` is the share that each member loses from its independent failures. It differs from
    `share` only for phi factors, which state the independent share directly.
    """

    id: str
    members: tuple[str, ...]
    share: float
    deducted: float
    split: str


@dataclass(frozen=True)
class CommonCause:
    """Identical parts that can fail together. Give one of `beta`, `mgl`, `alpha` and `phi`.

    The cause is one more part, with the members' repair. It is noticed at once if any member has
    no proof test, and otherwise at the first test of any of them.

    With repair or tests, a cause's share β is that of a member's failures in the long run, whatever
    its life: the cause strikes at the constant rate β / MTTF, and the member's own life is
    stretched in time by 1 / (1 - β).

    Parameters
    ----------
    id : str
        The name under which results show the cause.
    members : sequence of str
        Parts with one life and one repair. Each counts with all its units and spares. One inside a
        subsystem is named NODE/PART, and a failure mode PART/MODE. If whole parts have modes, they
        must have the same ones, and each mode has a cause of its own, named CAUSE/MODE.
    beta : float, optional
        The share of each unit's failures that come from a cause that fails them all.
    split : {"hazard", "probability"}, optional
        With "hazard" (IEC 61508; the default for `beta`) the cause has R^β and each unit alone
        R^(1-β). With "probability" (Open-PSA), and always for fixed lives, they have βQ and (1-β)Q.
        It is for a life with no repair: in the figures with repair a cause is always a rate.
    mgl, alpha : sequence of float, optional
        For n members, the n - 1 multiple Greek letters β, γ, … or the n alpha factors. Each set of
        members then has a cause, named like "pumps[A, B]". The formula for alpha factors is that
        for non-staggered testing.
    phi : sequence of float, optional
        For n members, the n phi factors of Open-PSA. Each set of k members has a cause with the
        share φk, and each member fails alone with the share φ1. A member is in several sets of
        one size, so in all it can fail more often than its life says.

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
    beta: float | None = None
    split: str | None = None
    _: KW_ONLY
    mgl: Sequence[float] | None = None
    alpha: Sequence[float] | None = None
    phi: Sequence[float] | None = None

    def __post_init__(self) -> None:
        with checks.at(self.place):
            checks.identifier(self.id, "id")
            checks.store(self, members=checks.tuple_of(self.members, "members", str))
            if not self.members:
                raise ModelError("'members' is empty: name the parts that fail together.")
            for name, count in Counter(self.members).items():
                if count > 1:
                    raise ModelError(f"the member {quote(name)} is listed more than once.")
            if len(stated := [key for key in _MODELS if getattr(self, key) is not None]) != 1:
                raise ModelError("give a 'beta', or else one of 'mgl', 'alpha' and 'phi'.")
            if self.beta is None:
                self._check_factors(stated[0])
            else:
                checks.store(self, beta=checks.number(self.beta, _MODELS["beta"], least=0, most=1))
            split = self._default_split if self.split is None else self.split
            checks.store(self, split=checks.one_of(split, "split", SPLITS))

    def _check_factors(self, key: str) -> None:
        values, size = checks.tuple_of(getattr(self, key), key, object), len(self.members)
        label = _MODELS[key]
        if not 2 <= size <= _MOST_MEMBERS_IN_SETS:
            raise ModelError(f"{label} are for 2 to {_MOST_MEMBERS_IN_SETS} members, not {size:,}.")
        if len(values) != (wanted := size - (key == "mgl")):
            raise ModelError(f"{size} members need {wanted} in '{label}', not {len(values):,}.")
        factors = tuple(checks.number(value, label, least=0, most=1) for value in values)
        if key == "alpha" and not any(factors):
            raise ModelError("the alpha factors cannot all be 0.")
        if key == "phi" and factors[0] < 1 and not any(factors[1:]):
            raise ModelError("if the other phi factors are all 0, the first must be 1.")
        checks.store(self, **{key: factors})

    @property
    def _default_split(self) -> str:
        return SPLITS[self.beta is None]

    def _causes(self, prefix: str = "") -> Iterator[Cause]:
        """The causes of the group, named as in a copy of a subsystem whose names have `prefix`."""
        size, split = len(self.members), self.split or self._default_split
        if self.beta is not None:
            members = tuple(prefix + member for member in self.members)
            yield Cause(prefix + self.id, members, self.beta, self.beta, split)
        for k in range(2, size + 1) if self.beta is None else ():
            deducted = self._share_of_level(k) / math.comb(size - 1, k - 1)
            share = self.phi[k - 1] if self.phi else deducted
            for subset in combinations(self.members, k) if share else ():
                name = f"{prefix}{self.id}[{', '.join(subset)}]"
                yield Cause(name, tuple(prefix + x for x in subset), share, deducted, split)

    def _share_of_level(self, k: int) -> float:
        """What all the causes of k members together deduct from a member's independent share."""
        if self.alpha:
            return k * self.alpha[k - 1] / sum(i * a for i, a in enumerate(self.alpha, 1))
        if self.phi:
            return (1 - self.phi[0]) * self.phi[k - 1] / (sum(self.phi[1:]) or 1)
        letters = (*(self.mgl or ()), 0.0)
        return math.prod(letters[: k - 1]) * (1 - letters[k - 1])

    @property
    def place(self) -> str:
        """How messages name this group."""
        return f"Common cause {quote(self.id)}"

    def to_dict(self) -> dict[str, Any]:
        """The group's entry in a model file."""
        entry = {key: getattr(self, key) for key in ("id", "members", *_MODELS)}
        entry["split"] = None if self.split == self._default_split else self.split
        return {key: as_entry(value) for key, value in entry.items() if value is not None}


def read_causes(entries: object) -> tuple[CommonCause, ...]:
    if not isinstance(entries, list | tuple):
        raise ModelError(f"expected a list of groups in square brackets, not {quote(entries)}.")
    groups = []
    for number, entry in enumerate(entries, 1):
        with checks.at(f"group {number}"):
            known = checks.keyed(entry, required=("id", "members"), optional=(*_MODELS, "split"))
        groups.append(CommonCause(**known))
    return tuple(groups)


def check_alike(group: CommonCause, members: Mapping[str, Part]) -> None:
    """The members must have the same life and the same repair."""
    for name, part in members.items() if group.beta is None else ():
        if (part.count or 1) > 1 or part.spares:
            raise ModelError(
                f"MGL, alpha and phi factors are for single units, and {quote(name)} has a count "
                "or spares. Draw each unit as a part, or give a beta factor.",
                code="single-units-only",
                parts=[name],
            )
    (first, first_part), *others = members.items()
    for name, part in others:
        if _coverage(part) != _coverage(first_part):
            raise ModelError(
                f"its members must have the same test coverage, but {quote(first)} and "
                f"{quote(name)} do not.",
                code="unlike-members",
                parts=[first, name],
            )
        for key in ("life", "repair"):
            times, first_times = getattr(part, key), getattr(first_part, key)
            if not same_life(times, first_times):
                raise ModelError(
                    f"its members must have the same {key}, but {quote(first)} has "
                    f"{first_times or 'none'} and {quote(name)} has {times or 'none'}. Change them "
                    "together, or let different parts depend on one shared component.",
                    code="unlike-members",
                    parts=[first, name],
                )


def _coverage(part: Part) -> float | None:
    return part.test.coverage if part.test and part.test.is_partial else None


def for_each_mode(cause: Cause, modes: Sequence[Mode] | None) -> list[Cause]:
    """The cause itself, or one cause for each of the `modes` that all its members have."""
    return [
        cause._replace(
            id=f"{cause.id}/{mode.id}", members=tuple(f"{x}/{mode.id}" for x in cause.members)
        )
        for mode in modes or ()
    ] or [cause]


def own_cause(name: str, beta: float) -> Cause:
    """The common cause that the `beta` of the failure mode `name` states."""
    return Cause(f"{name} (common cause)", (name,), beta, beta, SPLITS[0])


def check_shares(name: str, causes: Sequence[Cause], life: Life) -> None:
    """Check a part that is in several groups, each of which takes a share of its failures."""
    both = f"{quote(name)} is in the common causes {quote(causes[0].id)} and {quote(causes[-1].id)}"
    if sum(cause.deducted for cause in causes) > 1 + 1e-12:
        raise ModelError(f"{both}, whose shares of its failures add up to over 1.", parts=[name])
    if life.timed and len({cause.split for cause in causes}) > 1:
        raise ModelError(f"{both}, so they must have the same split.", parts=[name])


def same_life(one: Life | None, other: Life | None) -> bool:
    """Whether two lives are the same distribution, though perhaps stated in different forms."""
    if one is None or other is None or type(one) is not type(other):
        return one == other
    pairs = zip(one._parameters(), other._parameters(), strict=True)
    return all(math.isclose(a, b, rel_tol=1e-9) for a, b in pairs)
