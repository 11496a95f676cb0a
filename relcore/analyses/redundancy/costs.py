"""How many units a design has, and what they cost. Costs add up as decimals: 3 × 0.1 is 0.3."""

from decimal import Decimal

from relcore.errors import ModelError
from relcore.model.networks.network import Network
from relcore.model.parts.part import Part
from relcore.numerics.interval_arithmetic import scaled, total
from relcore.results.estimate import Estimate


def price(part: Part, unit_cost: float) -> Decimal:
    """What all the units and spares of a part cost, at `unit_cost` each."""
    return Decimal(f"{unit_cost:.15g}") * _units_of(part)


def total_cost(network: Network) -> Decimal | None:
    """The cost of all the parts that have one, or None if no part has."""
    parts = network.detailed_parts.values()
    prices = [price(part, part.cost) for part in parts if part.cost is not None]
    return sum(prices, Decimal()) if prices else None


def life_cycle_cost(network: Network, cost_rate: Estimate | None) -> Estimate | None:
    """The purchase cost plus the running cost over the mission time, if the model has one."""
    if not (cost_rate and network.mission_time):
        return None
    purchase = Estimate.exactly(float(total_cost(network) or 0))
    return total([purchase, scaled(cost_rate, network.mission_time)])


def check_running_costs(network: Network) -> None:
    """For an analysis that looks for a lower running cost."""
    if not network.has_running_costs:
        raise ModelError(
            "No failure, planned stop or downtime has a cost. Give the model one of these costs, "
            "or measure 'availability'.",
            code="no-running-costs",
            option="measure",
        )


def total_units(network: Network) -> int:
    return len(network.parts) + sum(_units_of(p) - 1 for p in network.detailed_parts.values())


def _units_of(part: Part) -> int:
    return (part.count or 1) + len(part.spares or ())
