"""What each part could be: its makes and numbers of copies, their costs, and the model of a design.

A *design* is an option's number for each part of the expansion.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from math import gcd
from typing import Any, NamedTuple

from relcore.analyses.redundancy.duplication import duplicate
from relcore.errors import LimitError, ModelError
from relcore.model.checks import at
from relcore.model.networks import nesting
from relcore.model.networks.network import Network
from relcore.model.parts.part import MAX_COUNT, Alternative, Part
from relcore.wording import quote

_DIGITS_OF_A_TOTAL = 18
_SLACK = 1 + Decimal("1e-13")


class Option(NamedTuple):
    """`make` is 0 for the part's own, and else counts its alternatives. `cost` is in steps."""

    make: int
    copies: int
    cost: int


class Choices:
    """`options` are those of each part that has a cost, the cheapest first.

    Costs are whole numbers of one step, so that 0.1 + 0.2 fits a budget of 0.3.
    """

    def __init__(self, network: Network, max_copies: int) -> None:
        self.network, self.max_copies = network, max_copies
        self.parts = {n: p for n, p in network.detailed_parts.items() if p.cost is not None}
        if not self.parts:
            raise ModelError(
                "No part has a cost, so there is nothing to choose. Give a 'cost' to each part "
                "that could have copies.",
                code="no-costs",
            )
        self._check_causes()
        prices = {name: _prices(part) for name, part in self.parts.items()}
        total = max_copies * sum(max(own) for own in prices.values())
        digit = Decimal(1).scaleb(Decimal(total).adjusted() + 1 - _DIGITS_OF_A_TOTAL)
        whole = {name: [round(price / digit) for price in own] for name, own in prices.items()}
        step = gcd(*(price for own in whole.values() for price in own)) or 1
        self._step = step * digit
        self.options = {
            name: sorted(
                (
                    Option(make, copies, copies * price // step)
                    for make, price in enumerate(own)
                    for copies in range(1, max_copies + 1)
                ),
                key=lambda option: (option.cost, option.copies),
            )
            for name, own in whole.items()
        }
        self.least = sum(own[0].cost for own in self.options.values())

    def _check_causes(self) -> None:
        for prefix, group in nesting.groups(self.network):
            for name in (prefix + m for m in group.members if prefix + m in self.parts):
                if self.parts[name].alternatives:
                    why = "have one life, so it cannot be of another make. Remove its alternatives"
                elif group.beta is None and self.max_copies > 1:
                    why = "have factors for just their number, so it takes no copy. Use a 'beta'"
                else:
                    continue
                raise LimitError(
                    f"{quote(name)} is in the common cause {quote(prefix + group.id)}, whose "
                    f"members {why}, or take its cost away.",
                    code="cause-not-taken",
                    parts=[name],
                )

    def money(self, extra: int) -> float:
        """The cost of a design that takes `extra` steps more than the cheapest."""
        return float((self.least + extra) * self._step)

    def extra(self, budget: float) -> int:
        """The steps that a finite budget leaves over the cheapest design."""
        return int(Decimal(repr(budget)) * _SLACK / self._step) - self.least

    def with_make(self, make: int) -> Network:
        """The model in which every part that has so many alternatives is of that one."""
        names = (n for n, part in self.parts.items() if 0 < make <= len(part.alternatives or ()))
        return model_of(self.network, {}, {name: self._named(name, make) for name in names})

    def _named(self, name: str, make: int) -> str:
        return (self.parts[name].alternatives or ())[make - 1].name

    def described(self, chosen: Iterable[Option]) -> tuple[dict[str, int], dict[str, str]]:
        """The copies and the other makes, from an option for each of `parts`."""
        own = dict(zip(self.parts, chosen, strict=True))
        makes = {name: self._named(name, each.make) for name, each in own.items() if each.make}
        return {name: each.copies for name, each in own.items()}, makes


def _prices(part: Part) -> list[Decimal]:
    """What one copy of each make costs, with all its units and spares."""
    units = (part.count or 1) + len(part.spares or ())
    costs = [part.cost, *(make.cost for make in part.alternatives or ())]
    return [Decimal(f"{cost:.15g}") * units for cost in costs]


def _of_make(part: Part, make: Alternative) -> dict[str, Any]:
    life = make.life or part.life
    fields = {"life": life, "repair": make.repair, "cost": make.cost, "alternatives": None}
    return fields | ({"repair": make.repair or part.repair} if life.timed else {"test": None})


def model_of(network: Network, copies: Mapping[str, int], makes: Mapping[str, str]) -> Network:
    """Copies are a count of which one is needed, or if that cannot say it, parts of their own."""
    changes: dict[str, dict[str, Any]] = {}
    for name, chosen in makes.items():
        part = network.part(name)
        if (make := next((m for m in part.alternatives or () if m.name == chosen), None)) is None:
            raise ModelError(f"Part {quote(name)} has no alternative {quote(chosen)}.")
        changes[name] = _of_make(part, make)
        with at(f"Part {quote(name)}, make {quote(chosen)}"):
            replace(part, **changes[name])
    doubled = []
    for name, number in ((name, number) for name, number in copies.items() if number > 1):
        part = network.part(name)
        units = part.count or 1
        if part.spares or (part.needed or units) > 1 or units * number > MAX_COUNT:
            doubled += [name] * (number - 1)
        else:
            changes.setdefault(name, {}).update(count=units * number, needed=1)
    network = network.with_fields(changes) if changes else network
    for name in doubled:
        network = duplicate(network, name)
    return network
