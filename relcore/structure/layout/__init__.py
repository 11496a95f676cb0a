"""Where to draw each node."""

import math
from collections import Counter
from statistics import median

from relcore.errors import ModelError
from relcore.model.networks.network import Network
from relcore.structure.layout.layers import layered
from relcore.structure.layout.layout_graph import ROW, LayoutGraph, Place, clutter
from relcore.structure.layout.stress import unfolded

_MOST_NODES_UNFOLDED = 600
_MOST_LINKS_COMPARED = 1500
_PIXEL_LINK_LENGTHS = (30, 1500)
_USUAL_LINK_LENGTH = 130
# Much further out, a step of some pixels is lost to rounding.
_FURTHEST = 1e12


def layout(network: Network, *, tidy: bool = False) -> dict[str, tuple[float, float]]:
    """Where to draw each node, with the sources on the left.

    Parameters
    ----------
    network : Network
        The network to draw.
    tidy : bool
        Whether to place every node afresh. Otherwise nodes keep their own coordinates, rescaled
        if they are plainly not pixels (such as degrees), and nodes without any are put beside
        their neighbours.

    Returns
    -------
    dict of str to (float, float)
        Each node's (x, y) in pixels, with y growing downwards.

    Examples
    --------
    >>> model = relcore.Network(links=[relcore.Link("s", "t")], sources=["s"], sinks=["t"])
    >>> at = relcore.layout(model)
    >>> at["s"][0] < at["t"][0], at["s"][1] == at["t"][1]
    (True, True)
    """
    if not isinstance(network, Network):
        raise ModelError("Only a network has nodes to lay out.", code="wrong-kind")
    graph = LayoutGraph.of(network)
    own = {
        number: (node.x, node.y)
        for number, node in enumerate(network.nodes)
        if node.x is not None and node.y is not None
    }
    if tidy or 2 * len(own) < graph.size or len(set(own.values())) < min(2, graph.size):
        places = _arranged(graph)
    else:
        places = _with_the_rest(graph, _in_pixels(graph, own))
    return {node.id: place for node, place in zip(network.nodes, places, strict=True)}


def _arranged(graph: LayoutGraph) -> list[Place]:
    """Columns suit block diagrams; meshes are often clearer unfolded. Take the less cluttered."""
    places = layered(graph)
    if 3 < graph.size <= _MOST_NODES_UNFOLDED and len(graph.pairs) <= _MOST_LINKS_COMPARED:
        in_columns = clutter(graph, places)
        tallest = max(Counter(x for x, _ in places).values())
        if in_columns > 0 or (graph.is_mesh and tallest > 2):
            mesh = unfolded(graph)
            if clutter(graph, mesh) < (in_columns + 1 if graph.is_mesh else in_columns / 3):
                places = mesh
    left, top = (min(values) for values in zip(*places, strict=True))
    return [(float(round(x - left)), float(round(y - top))) for x, y in places]


def _in_pixels(graph: LayoutGraph, own: dict[int, Place]) -> dict[int, Place]:
    lengths = [math.dist(own[a], own[b]) for a, b in graph.pairs if a in own and b in own]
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
    return dict(enumerate(_arranged(graph)))


def _scaled(distance: float, usual: float) -> float:
    return round(distance / usual * _USUAL_LINK_LENGTH, 1)


def _with_the_rest(graph: LayoutGraph, own: dict[int, Place]) -> list[Place]:
    """Put each remaining node amid its placed neighbours, or in the first free spot below."""
    places = dict(own)
    taken = {_cell(place) for place in places.values()}
    searched_down_to: dict[Place, float] = {}
    corner = min(x for x, _ in own.values()), max(y for _, y in own.values()) + ROW
    for node in sorted(range(graph.size), key=graph.hops_from(list(own)).__getitem__):
        if node in places:
            continue
        near = [places[other] for other in graph.neighbours[node] if other in places] or [corner]
        x, y = (float(round(sum(values) / len(near))) for values in zip(*near, strict=True))
        wanted, y = (x, y), searched_down_to.get((x, y), y)
        while not taken.isdisjoint(_cells_around((x, y))):
            y += ROW / 4
        places[node], searched_down_to[wanted] = (x, y), y
        taken.add(_cell((x, y)))
    return [places[node] for node in range(graph.size)]


def _cell(place: Place) -> tuple[int, int]:
    return round(place[0] / 40), round(place[1] / 20)


def _cells_around(place: Place) -> list[tuple[int, int]]:
    column, row = _cell(place)
    return [(column + i, row + j) for i in range(-2, 3) for j in range(-2, 3)]
