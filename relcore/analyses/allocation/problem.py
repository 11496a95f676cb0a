"""The allocation problem: each part's options and their costs, the goal, and a method's answer.

A part's *unit type* is either the part as it is stated or one of its `alternatives`. An *option* is
a unit type and a number of copies, and a *design* is one option for each part that has a cost.

Costs are whole numbers of one *cost step*, so that 0.1 + 0.2 fits a budget of 0.3. The *extra cost*
of a design is the number of steps by which it costs more than the cheapest design.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from math import gcd
from typing import Any, NamedTuple

import numpy as np

from relcore.analyses.allocation.pareto_fronts import Front
from relcore.analyses.redundancy.duplication import duplicate
from relcore.arrays import Ints
from relcore.errors import LimitError, ModelError
from relcore.model.checks import at
from relcore.model.networks import nesting
from relcore.model.networks.network import Network
from relcore.model.parts.part import MAX_COUNT, Alternative, Part
from relcore.wording import quote

TOLERANCE = 1e-12
"""Two probabilities whose relative difference is smaller than this count as equal."""

# The cost of the most expensive design, in steps, must fit in a 64-bit integer.
_DIGITS_OF_TOTAL_COST = 18
# A budget that is short by no more than the rounding of a float still pays for a design.
_BUDGET_ROUNDING = 1 + Decimal("1e-13")


class Option(NamedTuple):
    """`unit_type` is 0 for the part itself, and n for alternative n. `cost` is in steps."""

    unit_type: int
    copies: int
    cost: int


class Goal(NamedTuple):
    """The best design up to an extra cost of `cost_limit`, or the cheapest that meets `target`."""

    cost_limit: int | None
    target: float | None

    def best_row(self, front: Front) -> int | None:
        """The row of that design, or None if no design meets the target.

        A design that misses the target only by rounding error meets it.
        """
        if self.target is None:
            return int(np.searchsorted(front.cost, self.cost_limit or 0, side="right")) - 1
        if self.target < 0.5:
            meets = front.p >= self.target * (1 - TOLERANCE)
        else:
            meets = front.q <= float(1 - Decimal(repr(self.target))) * (1 + TOLERANCE)
            meets |= (front.p >= self.target) & (self.target < 1)
        return int(meets.argmax()) if meets.any() else None


class SolvedFront(NamedTuple):
    """What a method returns.

    Attributes
    ----------
    front
        The best designs that were found.
    options
        The number of each part's option, by part with a cost and by row of `front`.
    is_complete
        Whether it is proved that `front` is the whole Pareto front.
    bound
        None if it is proved that the best design for the goal is on `front`. Otherwise it is a
        front of imaginary designs that is at least as good as the true one at every cost.
    """

    front: Front
    options: Ints
    is_complete: bool
    bound: Front | None = None


class DesignSpace:
    """The `parts` that have a cost, and the `options` of each one, the cheapest first."""

    def __init__(self, network: Network, max_copies: int) -> None:
        self.network, self.max_copies = network, max_copies
        self.parts = {n: p for n, p in network.detailed_parts.items() if p.cost is not None}
        if not self.parts:
            raise ModelError(
                "No part has a cost, so there is nothing to choose. Give a cost to each part that "
                "could have copies.",
                code="no-costs",
            )
        self._check_common_causes()
        prices = {name: _prices(part) for name, part in self.parts.items()}
        highest_total = max_copies * sum(max(by_type) for by_type in prices.values())
        last_digit = Decimal(1).scaleb(
            Decimal(highest_total).adjusted() + 1 - _DIGITS_OF_TOTAL_COST
        )
        integers = {
            name: [round(price / last_digit) for price in by_type]
            for name, by_type in prices.items()
        }
        divisor = gcd(*(price for by_type in integers.values() for price in by_type)) or 1
        self._cost_step = divisor * last_digit
        self.options = {
            name: sorted(
                (
                    Option(unit_type, copies, copies * price // divisor)
                    for unit_type, price in enumerate(by_type)
                    for copies in range(1, max_copies + 1)
                ),
                key=lambda option: (option.cost, option.copies),
            )
            for name, by_type in integers.items()
        }
        self._least_cost = sum(options[0].cost for options in self.options.values())

    def _check_common_causes(self) -> None:
        for prefix, group in nesting.groups(self.network):
            for name in (prefix + m for m in group.members if prefix + m in self.parts):
                if self.parts[name].alternatives:
                    why = "must all have the same life. Remove the part's alternatives"
                elif group.beta is None and self.max_copies > 1:
                    why = (
                        "have factors that hold only for their present number, so it cannot get a "
                        "copy. Use a beta factor"
                    )
                else:
                    continue
                raise LimitError(
                    f"{quote(name)} is in the common cause {quote(prefix + group.id)}, whose "
                    f"members {why}, or remove its cost.",
                    code="cause-not-taken",
                    parts=[name],
                )

    def total_cost(self, extra_cost: int) -> float:
        """The cost, in the user's money, of a design with this extra cost."""
        return float((self._least_cost + extra_cost) * self._cost_step)

    def extra_cost_within(self, budget: float) -> int:
        """The largest extra cost that a finite budget pays for. It is negative if that is none."""
        return int(Decimal(repr(budget)) * _BUDGET_ROUNDING / self._cost_step) - self._least_cost

    def with_unit_type(self, unit_type: int) -> Network:
        """The model in which every part that has a unit type of this number is of that type."""
        alternatives = {
            name: self._alternative_name(name, unit_type)
            for name, part in self.parts.items()
            if 0 < unit_type <= len(part.alternatives or ())
        }
        return model_of(self.network, {}, alternatives)

    def _alternative_name(self, part: str, unit_type: int) -> str:
        return (self.parts[part].alternatives or ())[unit_type - 1].name

    def describe(self, option_numbers: Iterable[int]) -> tuple[dict[str, int], dict[str, str]]:
        """The copies of each part and the names of the chosen alternatives, for one design."""
        numbered = zip(self.options.items(), option_numbers, strict=True)
        chosen = {name: options[number] for (name, options), number in numbered}
        alternatives = {
            name: self._alternative_name(name, option.unit_type)
            for name, option in chosen.items()
            if option.unit_type
        }
        return {name: option.copies for name, option in chosen.items()}, alternatives


def _prices(part: Part) -> list[Decimal]:
    """What one copy of each unit type costs, with all its units and spares."""
    units = (part.count or 1) + len(part.spares or ())
    costs = [part.cost, *(alternative.cost for alternative in part.alternatives or ())]
    return [Decimal(f"{cost:.15g}") * units for cost in costs]


def _replaced_fields(part: Part, alternative: Alternative) -> dict[str, Any]:
    """An alternative inherits the part's repair and test, unless it has a fixed probability."""
    life = alternative.life or part.life
    fields = {"life": life, "cost": alternative.cost, "alternatives": None}
    if life.timed:
        return fields | {"repair": alternative.repair or part.repair}
    return fields | {"repair": alternative.repair, "test": None}


def model_of(
    network: Network, copies: Mapping[str, int], alternatives: Mapping[str, str]
) -> Network:
    """The model of a design.

    A part's copies become its count, of which one is needed. If the part has spares, or already
    needs several units, a count cannot express that, so the copies become parts of their own.
    """
    changes: dict[str, dict[str, Any]] = {}
    for name, chosen in alternatives.items():
        part = network.part(name)
        alternative = next((a for a in part.alternatives or () if a.name == chosen), None)
        if alternative is None:
            raise ModelError(f"Part {quote(name)} has no alternative {quote(chosen)}.")
        changes[name] = _replaced_fields(part, alternative)
        with at(f"Part {quote(name)}, alternative {quote(chosen)}"):
            replace(part, **changes[name])  # This checks the new fields.
    to_duplicate = []
    for name, number in ((name, number) for name, number in copies.items() if number > 1):
        part = network.part(name)
        units = part.count or 1
        if part.spares or (part.needed or units) > 1 or units * number > MAX_COUNT:
            to_duplicate += [name] * (number - 1)
        else:
            changes.setdefault(name, {}).update(count=units * number, needed=1)
    network = network.with_fields(changes) if changes else network
    for name in to_duplicate:
        network = duplicate(network, name)
    return network
