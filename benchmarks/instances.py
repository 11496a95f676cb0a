"""The networks that are measured.

relcore gets the links shuffled and the nodes under meaningless names. The peers get them in their
natural order, because shuffling can slow them greatly.
"""

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from zlib import crc32

import relcore

SHAPE, SCALE = 1.5, 1000.0
_BACKBONE_TERMINALS = {"germany50": ("Bremerhaven", "Kempten"), "ta2": ("N8", "N18")}


@dataclass(frozen=True)
class Instance:
    links: dict[str, tuple[str, str]]
    source: str
    sink: str

    def scales(self) -> dict[str, float]:
        """A different Weibull scale for every link, so that no library gains from equal lives."""
        return {name: SCALE * random.Random(name).uniform(0.8, 1.2) for name in self.links}

    def lives(self) -> dict[str, relcore.Life]:
        return {name: relcore.Weibull(SHAPE, scale) for name, scale in self.scales().items()}

    def network(self, lives: Mapping[str, relcore.Life] | None = None) -> relcore.Network:
        lives = lives or self.lives()
        links = [relcore.Link(*ends, lives[name], id=name) for name, ends in self.links.items()]
        return relcore.Network(links=links, sources=[self.source], sinks=[self.sink])


def instance(name: str, *, shuffled: bool = True) -> Instance:
    """ "bridge", a lattice such as "8x8", a complete graph such as "K12", or a backbone."""
    pairs: list[tuple[object, object]]
    if name == "bridge":
        pairs, terminals = [tuple(ends) for ends in ("sa", "sb", "ab", "at", "bt")], ("s", "t")
    elif name in _BACKBONE_TERMINALS:
        import topohub

        edges = topohub.get(f"sndlib/{name}", use_names=True)["edges"]
        pairs, terminals = [(e["source"], e["target"]) for e in edges], _BACKBONE_TERMINALS[name]
    elif name.startswith("K"):
        pairs, terminals = list(combinations(range(int(name[1:])), 2)), (0, 1)
    else:
        shape = [int(side) for side in name.split("x")]
        cells, pairs = range(math.prod(shape)), []
        for axis in reversed(range(len(shape))):
            step = math.prod(shape[axis + 1 :])
            pairs += [(c, c + step) for c in cells if c // step % shape[axis] + 1 < shape[axis]]
        terminals = cells[0], cells[-1]
    rows = list(enumerate(pairs))
    nodes = list(dict.fromkeys(node for pair in pairs for node in pair))
    names = [f"n{number:05}" for number in range(len(nodes))]
    if shuffled:
        rng = random.Random(1)
        rng.shuffle(rows)
        rng.shuffle(names)
    alias = dict(zip(nodes, names, strict=True))
    # A link's name is a hash of its original position. So the link has the same life in both
    # orders, and sorting by name does not restore the natural order.
    links = {f"{crc32(str(row).encode()):08x}": (alias[a], alias[b]) for row, (a, b) in rows}
    return Instance(links, alias[terminals[0]], alias[terminals[1]])
