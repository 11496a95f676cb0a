"""Find the votes that SCRAM 0.16 can get wrong, and rewrite them with 'and' and 'or' gates.

SCRAM evaluates "two of (A, A, B)" as B. Its simplification can also make two inputs of a vote
identical, if they share events and one of them has no event of its own. The rewritten vote has at
most about 2 k r gates, for a vote of k with r such inputs.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from graphlib import TopologicalSorter

from relcore.model.trees.fault_tree import FaultTree
from relcore.model.trees.gates import Gate


def inputs_at_risk(tree: FaultTree) -> dict[str, list[int]]:
    """For each vote, the indices of the inputs that may become identical to another input."""
    votes = [gate for gate in tree.gates if gate.min and 1 < gate.min < len(gate.inputs)]
    if not votes:
        return {}
    gates = {gate.id: gate for gate in tree.gates}
    uses = Counter(name for gate in tree.gates for name in gate.inputs)
    # `events` has the basic events under each id, as a bit mask. `private` has the ids that are
    # used only once, as is everything under them.
    events = {x.id: 1 << index if x.life else 0 for index, x in enumerate(tree.events)}
    private = {name for name in tree.parts if uses[name] == 1}
    for name in TopologicalSorter({x.id: x.inputs for x in tree.gates}).static_order():
        for child in gates[name].inputs if name in gates else ():
            events[name] = events.get(name, 0) | events[child]
        if name in gates and uses[name] == 1 and private.issuperset(gates[name].inputs):
            private.add(name)

    def risky_indices(vote: Gate) -> list[int]:
        seen = shared = 0
        for name in vote.inputs:
            seen, shared = seen | events[name], shared | seen & events[name]
        first = {name: index for index, name in reversed(list(enumerate(vote.inputs)))}
        return [
            index
            for index, name in enumerate(vote.inputs)
            if first[name] != index
            or (name in gates and events[name] & shared and private.isdisjoint(gates[name].inputs))
        ]

    return {vote.id: at_risk for vote in votes if (at_risk := risky_indices(vote))}


def split_vote(
    least: int,
    at_risk: Sequence[str],
    others: Sequence[str],
    new_gate: Callable[[str, Sequence[str], int | None], str],
) -> list[str]:
    """The inputs of an 'or' gate that equals the vote, and that votes only on the `others`.

    It adds one input at a time: at least k inputs occur if k of the earlier ones do, or if the new
    one and k - 1 of the earlier ones do.
    """
    wanted = range(max(least - len(at_risk), 1), min(least, len(others)) + 1)
    terms = {k: [new_gate("atleast", others, k)] for k in wanted}
    for done, name in enumerate(at_risk, 1):
        votes = {k: x[0] if len(x) == 1 else new_gate("or", x, None) for k, x in terms.items()}
        fewest, terms = max(least - len(at_risk) + done, 1), {}
        for k in range(fewest, min(least, len(others) + done) + 1):
            with_it = name if k == 1 else new_gate("and", [name, votes[k - 1]], None)
            terms[k] = [votes[k], with_it] if k in votes else [with_it]
    return terms[least]
