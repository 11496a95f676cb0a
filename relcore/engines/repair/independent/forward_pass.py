"""The system's p, q and intensity of outages at many times, in one pass up from the parts.

The intensity of outages is the derivative of the system's q along the parts' failure intensities.
So each block and each node of a diagram has an intensity that follows from those of its members,
as in forward-mode differentiation, and no part's own importance is needed. Nothing is subtracted.

Each step is a few calls to NumPy for all the times, so the pass needs no compiled code. Blocks that
are alike are evaluated once.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.structure.reduction.blocks import BDDModule, Block, combined_states
from relcore.structure.structure_function import StructureFunction
from relcore.work import Work

# Beyond these sizes, the compiled passes for every part's importance are quicker.
_MOST_BLOCKS, _MOST_NODES, _LARGEST_DIAGRAM = 3000, 1000, 100
_P, _Q, _INTENSITIES = 0, 1, slice(2, None)


class _Step(NamedTuple):
    """A block, on the values with the indices `members`. Those in `finished` are not used again."""

    block: Block | BDDModule
    members: tuple[int, ...]
    finished: list[int]


class ForwardPass:
    """A function from states [row, kind, time] to the system's [row, time].

    The rows are p, q, and one or more intensities.
    """

    def __init__(self, blocks: Sequence[Block | BDDModule], kind_of: Ints, work: Work) -> None:
        self._work, self._steps = work, list[_Step]()
        value_of: list[int] = kind_of.tolist()
        kinds, known = max(value_of, default=-1) + 1, dict[object, int]()
        for block in blocks:
            if isinstance(block, Block):
                members = tuple(sorted([value_of[block.first], value_of[block.second]]))
                key: object = block.series, members
            else:
                key, members = block, tuple(value_of[member] for member in block.members)
            value_of.append(known.setdefault(key, kinds + len(known)))
            if len(known) > len(self._steps):
                self._steps.append(_Step(block, members, []))
        last_use = {member: step for step in self._steps for member in step.members}
        for member, step in last_use.items():
            step.finished.append(member)

    @classmethod
    def of(cls, structure: StructureFunction, kind_of: Ints, work: Work) -> "ForwardPass | None":
        """The pass for a structure whose parts have these kinds, or None if it is too large."""
        blocks = [*structure.reduction.blocks.blocks, structure.top]
        modules = [block for block in blocks if isinstance(block, BDDModule)]
        sizes = [module.diagram.size for module in modules]
        if len(blocks) > _MOST_BLOCKS or sum(sizes) > _MOST_NODES or max(sizes) > _LARGEST_DIAGRAM:
            return None
        return cls(blocks, kind_of, work) if all(m.differences for m in modules) else None

    def __call__(self, states: Floats) -> Floats:
        values = dict(enumerate(states.swapaxes(0, 1)))
        self._work.check()
        for index, (block, members, finished) in enumerate(self._steps, len(values)):
            inputs = [values[member] for member in members]
            if isinstance(block, Block):
                values[index] = combined_states(*inputs, series=block.series)
            else:
                values[index] = _of_module(block, inputs, states.shape[::2])
            for member in finished:
                del values[member]
        system = values[index].copy()
        np.minimum(system[:2], 1, out=system[:2])
        return system


def _of_module(module: BDDModule, members: list[Floats], shape: tuple[int, ...]) -> Floats:
    """From the last level to the first. `critical` has the value of each pair of `differences`."""
    diagram, pairs = module.diagram, module.differences
    assert pairs
    terminals = list(np.zeros((2, shape[0], 1)))
    terminals[WORKS][_P] = terminals[FAILS][_Q] = 1
    certain = [np.array(float(terminal == WORKS)) for terminal in range(2)]
    nodes, critical = terminals, certain
    for level, part in reversed(list(enumerate(diagram.parts.tolist()))):
        member = members[part] if part >= 0 else terminals[WORKS]
        here = slice(*diagram.starts[level : level + 2])
        above = terminals.copy()
        for (down, up), pair in zip(
            diagram.children[here].tolist(), pairs.entries[here].tolist(), strict=True
        ):
            if down == up or part < 0:
                above.append(nodes[up])
                continue
            node = member[_Q] * nodes[down]
            node += member[_P] * nodes[up]
            node[_INTENSITIES] += member[_INTENSITIES] * critical[pair]
            above.append(node)
        nodes, critical = (
            above,
            certain
            + [
                critical[up]
                if down == up
                else member[_Q] * critical[down] + member[_P] * critical[up]
                for down, up in pairs.children[slice(*pairs.starts[level : level + 2])].tolist()
            ],
        )
    return np.broadcast_to(nodes[len(terminals)], shape)
