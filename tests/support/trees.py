"""Random fault trees, and what follows from trying every state of their events."""

import math
from itertools import product

from relcore import Event, FaultTree, Fixed, Gate


def random_tree(rng, types=("and", "or", "atleast"), events=8, gates=9):
    """Inputs repeat, within a gate too, and a house event is among them."""
    leaves = [Event(f"e{n}", Fixed(unreliability=rng.uniform(0.02, 0.6))) for n in range(events)]
    leaves.append(Event("house", state=rng.random() < 0.5))
    names, made = [event.id for event in leaves], []
    for number in range(gates):
        kind = rng.choice(types)
        inputs = [rng.choice(names[-3:]), *rng.choices(names, k=rng.randint(1, 3))]
        least = rng.randint(1, len(inputs)) if kind == "atleast" else None
        made.append(Gate(f"g{number}", kind, inputs[:1] if kind == "not" else inputs, min=least))
        names.append(made[-1].id)
    return FaultTree(top=names[-1], gates=made, events=leaves)


def occurs(tree, failed):
    gates = {gate.id: gate for gate in tree.gates}
    houses = {event.id for event in tree.events if event.state}

    def value(name):
        if (gate := gates.get(name)) is None:
            return name in failed or name in houses
        count = sum(map(value, gate.inputs))
        return {
            "and": count == len(gate.inputs),
            "or": count > 0,
            "atleast": count >= (gate.min or 0),
            "not": count == 0,
            "xor": count % 2 == 1,
        }[gate.type]

    return value(tree.top)


def probabilities(tree):
    return {event.id: event.life.unreliability for event in tree.events if event.life}


def failed_states(tree):
    """The probability of each set of basic events that makes the top event occur."""
    q, found = probabilities(tree), {}
    for state in product((False, True), repeat=len(q)):
        failed = frozenset(name for name, down in zip(q, state, strict=True) if down)
        if occurs(tree, failed):
            found[failed] = math.prod(q[name] if name in failed else 1 - q[name] for name in q)
    return found


def cut_sets(states):
    return {state for state in states if not any(state - {name} in states for name in state)}
