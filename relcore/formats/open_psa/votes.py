"""Votes that SCRAM 0.16 can get wrong, and the same logic with 'and' and 'or' gates.

It takes two of (A, A, B) for B. Its simplification of a tree can also make two inputs of a vote
the same, if they share events and one of them has no event of its own.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from graphlib import TopologicalSorter

from relcore.model.trees.fault_tree import FaultTree
from relcore.model.trees.gates import Gate


def doubtful_inputs(tree: FaultTree) -> dict[str, list[int]]:
    """For each vote that has some, the places of the inputs that may become the same as another."""
    votes = [gate for gate in tree.gates if gate.min and 1 < gate.min < len(gate.inputs)]
    if not votes:
        return {}
    gates = {gate.id: gate for gate in tree.gates}
    uses = Counter(name for gate in tree.gates for name in gate.inputs)
    # The basic events under each id, a bit each; and the ids that stand in one place only, with
    # all that is under them.
    events = {x.id: 1 << place if x.life else 0 for place, x in enumerate(tree.events)}
    private = {name for name in tree.parts if uses[name] == 1}
    for name in TopologicalSorter({x.id: x.inputs for x in tree.gates}).static_order():
        for each in gates[name].inputs if name in gates else ():
            events[name] = events.get(name, 0) | events[each]
        if name in gates and uses[name] == 1 and private.issuperset(gates[name].inputs):
            private.add(name)

    def places(vote: Gate) -> list[int]:
        seen = shared = 0
        for name in vote.inputs:
            seen, shared = seen | events[name], shared | seen & events[name]
        first = {name: place for place, name in reversed(list(enumerate(vote.inputs)))}
        return [
            place
            for place, name in enumerate(vote.inputs)
            if first[name] != place
            or (name in gates and events[name] & shared and private.isdisjoint(gates[name].inputs))
        ]

    return {vote.id: found for vote in votes if (found := places(vote))}


def split_vote(
    least: int,
    doubtful: Sequence[str],
    others: Sequence[str],
    new_gate: Callable[[str, Sequence[str], int | None], str],
) -> list[str]:
    """The inputs of an 'or' gate that is the vote, in which only the `others` are voted on.

    At least k inputs occur if k of the earlier ones do, or the last does and k - 1 of those.
    """
    wanted = range(max(least - len(doubtful), 1), min(least, len(others)) + 1)
    ways = {k: [new_gate("atleast", others, k)] for k in wanted}
    for done, name in enumerate(doubtful, 1):
        votes = {k: x[0] if len(x) == 1 else new_gate("or", x, None) for k, x in ways.items()}
        fewest, ways = max(least - len(doubtful) + done, 1), {}
        for k in range(fewest, min(least, len(others) + done) + 1):
            with_it = name if k == 1 else new_gate("and", [name, votes[k - 1]], None)
            ways[k] = [votes[k], with_it] if k in votes else [with_it]
    return ways[least]
