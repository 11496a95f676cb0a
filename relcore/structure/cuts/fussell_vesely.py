"""For each part in a ZDD, the diagram that says if the rest of some cut set with it has failed."""

import numpy as np

from relcore.arrays import Ints
from relcore.structure.bdd.build import TooLarge
from relcore.structure.cuts.zdd import Family
from relcore.structure.gates.nodes import ONE, ZERO
from relcore.structure.gates.table import Forest, Table
from relcore.work import Work

_MOST_ROWS = 2_000_000
_TURNS, _STEPS_A_TURN = 10, 1_000_000


def completions(family: Family, levels: int, work: Work) -> Forest | None:
    """A root for each level, whose variable is true if its part has failed. None if too large.

    A family has failed if its low child has, or its part and its high child have. Counting only
    the sets with one part changes that at the part's own level and above.
    """
    table = family.nodes
    if len(table) * levels > _MOST_ROWS:
        return None
    rows: list[Ints] = []
    slots = levels + 1

    def rebuilt(literals: Ints, chosen: Ints) -> None:
        """Give the `chosen` nodes new slots, made from their children's, which come first."""
        nonlocal slots
        with_part, either = (
            slots + 2 * np.arange(chosen.size),
            slots + 2 * np.arange(chosen.size) + 1,
        )
        literals[chosen], slots = 2 * either + 1, slots + 2 * chosen.size
        level, low, high = table[chosen].T
        pairs = [
            with_part,
            2 * (level + 1),
            literals[high],
            either,
            literals[low] ^ 1,
            2 * with_part + 1,
        ]
        rows.append(np.stack(pairs, axis=1).reshape(-1, 3))

    whole, roots = np.full(len(table), ZERO), []
    whole[1] = ONE
    rebuilt(whole, np.arange(2, len(table)))
    for level in range(levels):
        holding, own = np.full(len(table), ZERO), table[:, 0] == level
        holding[own] = whole[table[own, 2]]
        rebuilt(holding, np.flatnonzero(table[:, 0] < level * own.any()))
        roots.append(holding[family.root])
    builder = Table(levels, np.concatenate(rows), np.array(roots))
    try:
        for turn in range(_TURNS):
            work.report(turn / _TURNS, "Weighing the cut sets")
            if builder.run(_STEPS_A_TURN):
                return builder.forest()
    except TooLarge:
        pass
    return None
