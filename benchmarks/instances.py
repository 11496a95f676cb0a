"""The networks that are measured, as rows in a shuffled order under meaningless link names."""

import random
from dataclasses import dataclass
from itertools import combinations

import relcore

SHAPE, SCALE = 1.5, 1000.0
_BACKBONE_TERMINALS = {"germany50": ("Bremerhaven", "Kempten"), "ta2": ("N8", "N18")}


@dataclass(frozen=True)
class Instance:
    links: dict[str, tuple[str, str]]
    source: str
    sink: str

    def scales(self, changed: float = 1.0) -> dict[str, float]:
        """A different Weibull scale for every link, so that no side gains from equal lives."""
        rng = random.Random(2)
        scales = {name: SCALE * rng.uniform(0.8, 1.2) for name in self.links}
        return scales | {"e0": scales["e0"] * changed}

    def network(self, life: relcore.Life | None = None, changed: float = 1.0) -> relcore.Network:
        scales = self.scales(changed)
        links = [
            relcore.Link(*ends, life or relcore.Weibull(SHAPE, scales[name]), id=name)
            for name, ends in self.links.items()
        ]
        return relcore.Network(links=links, sources=[self.source], sinks=[self.sink])


def instance(name: str) -> Instance:
    """ "bridge", a grid such as "8x8", a complete graph such as "K12", or an SNDlib backbone."""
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
        rows, columns = map(int, name.split("x"))
        cells = range(rows * columns)
        pairs = [(cell, cell + 1) for cell in cells if (cell + 1) % columns]
        pairs += [(cell, cell + columns) for cell in cells[:-columns]]
        terminals = cells[0], cells[-1]
    # Node names are shuffled too, so that sorting them reveals nothing of the layout.
    rng = random.Random(1)
    rng.shuffle(pairs)
    nodes = list(dict.fromkeys(node for pair in pairs for node in pair))
    alias = dict(
        zip(nodes, rng.sample([f"n{n}" for n in range(len(nodes))], len(nodes)), strict=True)
    )
    links = {f"e{row}": (alias[a], alias[b]) for row, (a, b) in enumerate(pairs)}
    return Instance(links, alias[terminals[0]], alias[terminals[1]])
