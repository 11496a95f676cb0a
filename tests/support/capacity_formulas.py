"""The validation page's figures on capacity, by listing the states, in the order of that page."""

import json
from collections import Counter
from itertools import combinations, product
from math import gamma, prod
from pathlib import Path

# The peak load, and each kind of unit as its count, its capacity and its forced outage rate.
GENERATING_SYSTEMS = {
    "RBTS": (
        185,
        [(2, 5, 0.01), (1, 10, 0.02), (4, 20, 0.015), (1, 20, 0.025), (1, 40, 0.02), (2, 40, 0.03)],
    ),
    "IEEE RTS": (
        2850,
        [
            *[(5, 12, 0.02), (4, 20, 0.1), (6, 50, 0.01), (4, 76, 0.02), (3, 100, 0.04)],
            *[(4, 155, 0.04), (3, 197, 0.05), (1, 350, 0.08), (2, 400, 0.12)],
        ],
    ),
}


def outage_table(units):
    """The probability of each total capacity, with the units added one at a time."""
    table = {0: 1.0}
    for count, capacity, down in units:
        for _ in range(count):
            before, table = table, Counter()
            for total, probability in before.items():
                table[total] += probability * down
                table[total + capacity] += probability * (1 - down)
    return table


def generation(load, units):
    """The loss-of-load probability, and the mean load that is not served."""
    short = {total: p for total, p in outage_table(units).items() if total < load}
    return sum(short.values()), sum(p * (load - total) for total, p in short.items())


def down(life, repair):
    return repair / (life + repair)


def plant_lost_share():
    pump = down(15_000 * gamma(1 + 1 / 1.6), 36)
    train = 1 - (1 - down(4e4, 6)) * (1 - pump**2) * (1 - down(6e4, 72))
    stages = [(3, 50, train)], [(1, 100, down(2e6, 48))], [(3, 60, down(3e4, 24))]
    return sum(
        prod(p for _, p in state) * (1 - min(100, *(total for total, _ in state)) / 100)
        for state in product(*(outage_table(stage).items() for stage in stages))
    )


def ring():
    """The lost share and SAIDI. The maximum flow is the smallest cut, and every cut is tried."""
    file = Path(__file__).parents[2] / "sample_networks/ring-supply.json"
    model = json.loads(file.read_text(encoding="utf-8"))
    sinks, pipes = {node["id"]: node for node in model["nodes"] if "demand" in node}, model["links"]
    far_sides = [set(side) for n in range(len(sinks) + 1) for side in combinations(sinks, n)]
    demands = {name: sink["demand"] for name, sink in sinks.items()}

    def flow(working, wanted):
        return min(
            sum(
                pipe["capacity"] for pipe in working if (pipe["from"] in far) != (pipe["to"] in far)
            )
            + sum(demand for name, demand in wanted.items() if name not in far)
            for far in far_sides
        )

    qs = [down(k["life"]["scale"] * gamma(1 + 1 / 2.2), k["repair"]["mean"]) for k in pipes]
    lost = customers_down = 0
    for state in product((True, False), repeat=len(pipes)):
        working = [pipe for pipe, is_up in zip(pipes, state, strict=True) if is_up]
        probability = prod(1 - q if is_up else q for q, is_up in zip(qs, state, strict=True))
        lost += probability * (1 - flow(working, demands) / sum(demands.values()))
        short = (name for name, x in demands.items() if flow(working, {name: x}) < x)
        customers_down += probability * sum(sinks[name]["customers"] for name in short)
    return lost, 8760 * customers_down / sum(sink["customers"] for sink in sinks.values())


def figures():
    published = (x for system in GENERATING_SYSTEMS.values() for x in generation(*system))
    return [*published, plant_lost_share(), *ring()]
