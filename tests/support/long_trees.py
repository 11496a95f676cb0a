"""Long fault trees in which only nearby gates share events, and their probability by recursion."""

import random
from collections import defaultdict
from dataclasses import replace

from relcore import Event, Exponential, FaultTree, Gate


def long_tree(events, *, window=12, shared=0.3, vote=(2, 4), nesting=("or",), seed=0):
    """Votes on OR gates of four events, of which some also take one of the `window` events before.

    Above the votes are layers of gates with four inputs, whose types follow `nesting` in turn.
    "trains" is a 2-out-of-3 vote on interleaved OR gates, and "chain" nests each vote in the next.
    """
    rng, gates = random.Random(seed), []

    def gate(kind, inputs, least=2):
        least = min(least, len(inputs)) if kind == "atleast" else None
        gates.append(Gate(f"g{len(gates)}", kind, inputs, min=least))
        return gates[-1].id

    def groups(names, size):
        return [names[first : first + size] for first in range(0, len(names), size)]

    names, layer = [f"e{number}" for number in range(events)], []
    for number, own in enumerate(groups(names, 4)):
        before = names[max(4 * number - window, 0) : 4 * number]
        layer.append(gate("or", own + rng.sample(before, bool(before) * (rng.random() < shared))))
    layer, depth = [gate("atleast", inputs, vote[0]) for inputs in groups(layer, vote[1])], 0
    if nesting == "trains":
        layer = [gate("atleast", [gate("or", layer[train::3]) for train in range(3)])]
    while nesting == "chain" and len(layer) > 1:
        layer[:2] = [gate(("or", "and")[len(layer) % 2], layer[:2])]
    while len(layer) > 1:
        layer = [gate(nesting[depth % len(nesting)], inputs) for inputs in groups(layer, 4)]
        depth += 1
    leaves = [Event(name, Exponential(mean=rng.uniform(1e6, 1e7))) for name in names]
    return FaultTree(top=layer[0], gates=gates, events=leaves)


def disguised(tree, seed=0):
    """The same tree under meaningless names, with its rows and each gate's inputs shuffled."""
    rng = random.Random(seed)

    def shuffled(items):
        return rng.sample(list(items), len(items))

    new = {name: f"x{number}" for number, name in enumerate(shuffled(tree.ids))}
    gates = [
        replace(gate, id=new[gate.id], inputs=[new[name] for name in shuffled(gate.inputs)])
        for gate in tree.gates
    ]
    events = [replace(event, id=new[event.id]) for event in tree.events]
    return FaultTree(top=new[tree.top], gates=shuffled(gates), events=shuffled(events))


def by_recursion(tree, time):
    """The top event's probability, by one pass over the events in their order.

    A state has, for each gate with inputs still to come, how many have occurred, up to the number
    that makes the gate occur.
    """
    users, to_come, needed = defaultdict(list), {}, {}
    for gate in tree.gates:
        to_come[gate.id] = len(gate.inputs)
        needed[gate.id] = gate.min or (len(gate.inputs) if gate.type == "and" else 1)
        for name in gate.inputs:
            users[name].append(gate.id)
    states = {frozenset(): 1.0}
    for event in tree.events:
        decided = [event.id]
        for name in decided:
            for user in users[name]:
                to_come[user] -= 1
                decided += [user] * (to_come[user] == 0)
        following = defaultdict(float)
        for occurs, chance in enumerate(map(float, event.life.probabilities(time))):
            for state, probability in states.items():
                counts = dict(state) | {event.id: occurs}
                for name in (name for name in decided if name != tree.top):
                    if counts.pop(name, 0) == needed.get(name, 1):
                        for user in users[name]:
                            counts[user] = min(counts.get(user, 0) + 1, needed[user])
                following[frozenset(counts.items())] += probability * chance
        states = following
    return states[frozenset({(tree.top, needed[tree.top])})]
