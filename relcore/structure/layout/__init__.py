"""Where to draw each node."""

import math
from collections import Counter
from statistics import median

from relcore.model.network import Network
from relcore.structure.layout.layers import layered
from relcore.structure.layout.sketch import ROW, Place, Sketch, clutter
from relcore.structure.layout.stress import unfolded

_MOST_NODES_UNFOLDED = 600
_MOST_LINKS_COMPARED = 1500
_PIXEL_LINK_LENGTHS = (30, 1500)
_USUAL_LINK_LENGTH = 130
# Much further out, a step of some pixels is lost to rounding.
_FURTHEST = 1e12


def layout(network: Network, *, tidy: bool = False) -> dict[str, tuple[float, float]]:
    """Each node's (x, y) in pixels, with y growing downwards and the sources on the left.

    Unless `tidy`, nodes keep their own coordinates, rescaled if they are plainly not pixels (such
    as degrees), and nodes without any are put beside their neighbours.

    >>> from relcore import Link
    >>> at = layout(Network(links=[Link("s", "t")], sources=["s"], sinks=["t"]))
    >>> at["s"][0] < at["t"][0], at["s"][1] == at["t"][1]
    (True, True)
    """
    sketch = Sketch.of(network)
    own = {
        number: (node.x, node.y)
        for number, node in enumerate(network.nodes)
        if node.x is not None and node.y is not None
    }
    if tidy or 2 * len(own) < sketch.size or len(set(own.values())) < min(2, sketch.size):
        places = _arranged(sketch)
    else:
        places = _with_the_rest(sketch, _in_pixels(sketch, own))
    return {node.id: place for node, place in zip(network.nodes, places, strict=True)}


def _arranged(sketch: Sketch) -> list[Place]:
    """Columns suit block diagrams; meshes are often clearer unfolded. Take the less cluttered."""
    places = layered(sketch)
    if 3 < sketch.size <= _MOST_NODES_UNFOLDED and len(sketch.pairs) <= _MOST_LINKS_COMPARED:
        in_columns = clutter(sketch, places)
        tallest = max(Counter(x for x, _ in places).values())
        if in_columns > 0 or (sketch.is_mesh and tallest > 2):
            mesh = unfolded(sketch)
            if clutter(sketch, mesh) < (in_columns + 1 if sketch.is_mesh else in_columns / 3):
                places = mesh
    left, top = (min(values) for values in zip(*places, strict=True))
    return [(float(round(x - left)), float(round(y - top))) for x, y in places]


def _in_pixels(sketch: Sketch, own: dict[int, Place]) -> dict[int, Place]:
    lengths = [math.dist(own[a], own[b]) for a, b in sketch.pairs if a in own and b in own]
    xs, ys = zip(*own.values(), strict=True)
    spacing = math.hypot(max(xs) - min(xs), max(ys) - min(ys)) / math.sqrt(len(own))
    usual = median([length for length in lengths if length > 0] or [spacing])
    if usual != 0 and not _PIXEL_LINK_LENGTHS[0] <= usual <= _PIXEL_LINK_LENGTHS[1]:
        left, top = min(xs), min(ys)
        own = {
            node: (_scaled(x - left, usual), _scaled(y - top, usual))
            for node, (x, y) in own.items()
        }
    if all(abs(x) + abs(y) < _FURTHEST for x, y in own.values()):
        return own
    return dict(enumerate(_arranged(sketch)))


def _scaled(distance: float, usual: float) -> float:
    return round(distance / usual * _USUAL_LINK_LENGTH, 1)


def _with_the_rest(sketch: Sketch, own: dict[int, Place]) -> list[Place]:
    """Put each remaining node amid its placed neighbours, or in the first free spot below."""
    places = dict(own)
    taken = {_cell(place) for place in places.values()}
    searched_down_to: dict[Place, float] = {}
    corner = min(x for x, _ in own.values()), max(y for _, y in own.values()) + ROW
    for node in sorted(range(sketch.size), key=sketch.hops_from(list(own)).__getitem__):
        if node in places:
            continue
        near = [places[other] for other in sketch.neighbours[node] if other in places] or [corner]
        x, y = (float(round(sum(values) / len(near))) for values in zip(*near, strict=True))
        wanted, y = (x, y), searched_down_to.get((x, y), y)
        while not taken.isdisjoint(_cells_around((x, y))):
            y += ROW / 4
        places[node], searched_down_to[wanted] = (x, y), y
        taken.add(_cell((x, y)))
    return [places[node] for node in range(sketch.size)]


def _cell(place: Place) -> tuple[int, int]:
    return round(place[0] / 40), round(place[1] / 20)


def _cells_around(place: Place) -> list[tuple[int, int]]:
    column, row = _cell(place)
    return [(column + i, row + j) for i in range(-2, 3) for j in range(-2, 3)]
