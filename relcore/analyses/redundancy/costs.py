"""How many units a design has, and what they cost. Costs add up as decimals: 3 × 0.1 is 0.3."""

from decimal import Decimal

from relcore.model.networks.network import Network
from relcore.model.parts.part import Part


def price(part: Part, unit_cost: float) -> Decimal:
    """What all the units and spares of a part cost, at `unit_cost` each."""
    return Decimal(f"{unit_cost:.15g}") * _units_of(part)


def total_cost(network: Network) -> Decimal | None:
    """The cost of all the parts that have one, or None if no part has."""
    parts = network.detailed_parts.values()
    prices = [price(part, part.cost) for part in parts if part.cost is not None]
    return sum(prices, Decimal()) if prices else None


def total_units(network: Network) -> int:
    return len(network.parts) + sum(_units_of(p) - 1 for p in network.detailed_parts.values())


def _units_of(part: Part) -> int:
    return (part.count or 1) + len(part.spares or ())
