"""The BDD as arrays.

No edge skips a level, so every pass over a BDD needs only two levels in memory at a time.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relcore.arrays import Indices, Ints

TERMINALS = 2
_TINY_NODES = 600


@dataclass(frozen=True)
class BDD:
    """Level l decides `parts[l]` and holds the nodes `starts[l]` to `starts[l+1]`.

    `children[node]` has the node's successor if the part has failed, and its successor if the part
    works. Each is a terminal (FAILS or WORKS) or a node of the next level. A level's nodes are
    numbered from TERMINALS.
    """

    parts: Ints
    starts: Ints
    children: Indices

    @cached_property
    def size(self) -> int:
        return int(self.starts[-1])

    @cached_property
    def width(self) -> int:
        """The number of nodes in the widest level, terminals included."""
        return int(np.diff(self.starts).max()) + TERMINALS

    @property
    def is_tiny(self) -> bool:
        """Whether interpreting a kernel on it is quicker than loading the compiler."""
        return self.size <= _TINY_NODES
