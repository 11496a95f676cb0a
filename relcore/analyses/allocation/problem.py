"""The allocation problem: each part's options and their costs, the goal, and a method's answer.

A part's *unit type* is either the part as it is stated or one of its `alternatives`. An *option* is
a unit type and a number of copies, and a *design* is one option for each part that has a cost.

Costs are whole numbers of one *cost step*, so that 0.1 + 0.2 fits a budget of 0.3. The *extra cost*
of a design is the number of steps by which it costs more than the cheapest design.
"""

from collections.abc import Iterable
from decimal import Decimal
from math import gcd
from typing import NamedTuple

import numpy as np

from relcore.analyses.allocation.designs import model_of, unit_fields
from relcore.analyses.allocation.pareto_fronts import Front
from relcore.analyses.redundancy.costs import price
from relcore.analyses.redundancy.existing_copies import is_group, without_copies
from relcore.arrays import Ints
from relcore.errors import LimitError, ModelError
from relcore.model.networks import nesting
from relcore.model.networks.network import Network
from relcore.model.parts.part import Part
from relcore.model.parts.records import Effect
from relcore.structure.expansion import expand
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
    """The best design up to an extra cost of `cost_limit`, or the cheapest that meets `target`.

    The best is the most reliable, or if there is a `q_cost` the one whose cost plus `q_cost` times
    its q is least.
    """

    cost_limit: int | None
    target: float | None
    q_cost: float | None = None

    def best_row(self, front: Front) -> int | None:
        """The row of that design, or None if no design meets the target.

        A design that misses the target only by rounding error meets it.
        """
        if self.target is None:
            count = int(np.searchsorted(front.cost, self.cost_limit or 0, side="right"))
            if self.q_cost is None:
                return count - 1
            return int((front.cost + self.q_cost * front.q)[:count].argmin())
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
    """The `parts` that have a cost, and the `options` of each one, the cheapest first.

    `network` has one copy of each part, and `current_copies` says how many the user's model has.
    A part may keep those even if they are over `max_copies`, so that the model itself is among the
    designs. `most_copies` has the limit of each part.

    With a demand, the capacities of a part's copies add up. If all the flow passes through the
    part, it works while a fixed number of them do, which is in `copies_needed`.
    """

    def __init__(self, network: Network, max_copies: int) -> None:
        priced = (name for name, part in network.detailed_parts.items() if part.cost is not None)
        self.network, self.current_copies = without_copies(network, priced)
        self.max_copies = max_copies
        self.most_copies = {name: max(n, max_copies) for name, n in self.current_copies.items()}
        self.parts = {name: self.network.detailed_parts[name] for name in self.current_copies}
        if not self.parts:
            raise ModelError(
                "No part has a cost, so there is nothing to choose. Give a cost to each part that "
                "could have copies.",
                code="no-costs",
            )
        self._check_common_causes()
        capacities = expand(self.network).capacities if network.demands else None
        self._limited = capacities.limited if capacities else frozenset()
        self.copies_needed = {
            name: needed
            for name, needed in (capacities.units_for_demand.items() if capacities else ())
            if name in self.parts and not is_group(self.parts[name])
        }
        prices = {name: _unit_types(part) for name, part in self.parts.items()}
        highest_total = sum(self.most_copies[name] * max(prices[name].values()) for name in prices)
        last_digit = Decimal(1).scaleb(
            Decimal(highest_total).adjusted() + 1 - _DIGITS_OF_TOTAL_COST
        )
        integers = {
            name: {unit_type: round(cost / last_digit) for unit_type, cost in by_type.items()}
            for name, by_type in prices.items()
        }
        divisor = gcd(*(cost for by_type in integers.values() for cost in by_type.values())) or 1
        self._cost_step = divisor * last_digit
        self.options = {
            name: sorted(
                (
                    Option(unit_type, copies, copies * cost // divisor)
                    for unit_type, cost in by_type.items()
                    for copies in range(1, self.most_copies[name] + 1)
                ),
                key=lambda option: (option.cost, option.copies),
            )
            for name, by_type in integers.items()
        }
        self._least_cost = sum(options[0].cost for options in self.options.values())

    def _check_common_causes(self) -> None:
        for prefix, group in nesting.groups(self.network):
            members = (self.network._part_of(prefix + member) for member in group.members)
            for name in (name for name in members if name in self.parts):
                if self.parts[name].alternatives:
                    why = "must all have the same life. Remove the part's alternatives"
                elif group.beta is None and self.most_copies[name] > 1:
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

    @property
    def why_copies_depend(self) -> str | None:
        """Why a part's copies are not independent units with one probability, if they are not."""
        for name, part in self.parts.items():
            if not is_group(part) and any(mode.beta for mode in part.modes or ()):
                return f"the copies of {quote(name)} share the beta factors of its modes"
            if part.modes and all(mode.effect == Effect.TRIP for mode in part.modes):
                return f"{quote(name)} has only modes that trip"
            if name in self._limited and name not in self.copies_needed:
                return f"the copies of {quote(name)} add to the capacity of only some routes"
        return None

    @property
    def cost_step(self) -> float:
        return float(self._cost_step)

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


def _unit_types(part: Part) -> dict[int, Decimal]:
    """The price of one copy of each unit type. An alternative equal to the part is left out."""
    own = unit_fields(part)
    unit_types = [own, *(unit_fields(part, other) for other in part.alternatives or ())]
    return {
        number: price(part, fields["cost"])
        for number, fields in enumerate(unit_types)
        if number == 0 or fields != own
    }
