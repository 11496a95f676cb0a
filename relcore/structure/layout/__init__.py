"""Where to draw each node of a network.

`layered` arranges the nodes in columns, which suits block diagrams. `stress` suits meshes.
`layout_graph` has what both need to know of a network, and the measure of clutter by which one of
them is chosen. `wrapping` breaks a long layered layout into rows.
"""

import math
from collections import Counter
from statistics import median

from relcore.errors import ModelError
from relcore.model.networks.network import Network
from relcore.structure.layout.layered import layered_layout
from relcore.structure.layout.layout_graph import ROW, LayoutGraph, Position, clutter
from relcore.structure.layout.stress import stress_layout
from relcore.structure.layout.wrapping import wrapped_layout

_MOST_NODES_FOR_STRESS = 600
_MOST_LINKS_COMPARED = 1500
_PIXEL_LINK_LENGTHS = (30, 1500)
_TYPICAL_LINK_LENGTH = 130
# With much larger coordinates, a move of a few pixels would be lost in rounding.
_LARGEST_COORDINATE = 1e12


def layout(
    network: Network, *, tidy: bool = False, wrap: bool = False
) -> dict[str, tuple[float, float]]:
    """Where to draw each node, with the sources on the left.

    Parameters
    ----------
    network : Network
        The network to draw.
    tidy : bool
        Whether to compute a new position for every node. Otherwise nodes keep their own
        coordinates, rescaled if they are clearly not pixels (such as degrees), and nodes without
        any are put beside their neighbours.
    wrap : bool
        Whether computed positions break a long series into several rows, as the dashboard does.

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
    stated = {
        number: (node.x, node.y)
        for number, node in enumerate(network.nodes)
        if node.x is not None and node.y is not None
    }
    if tidy or 2 * len(stated) < graph.size or len(set(stated.values())) < min(2, graph.size):
        positions = _automatic_layout(graph, wrap)
    else:
        positions = _place_remaining(graph, _in_pixels(graph, stated, wrap))
    return {node.id: position for node, position in zip(network.nodes, positions, strict=True)}


def _automatic_layout(graph: LayoutGraph, wrap: bool) -> list[Position]:
    """The layered layout, or the stress layout if that is clearly less cluttered."""
    positions = layered = layered_layout(graph)
    if 3 < graph.size <= _MOST_NODES_FOR_STRESS and len(graph.pairs) <= _MOST_LINKS_COMPARED:
        layered_clutter = clutter(graph, positions)
        tallest = max(Counter(x for x, _ in positions).values())
        if layered_clutter > 0 or (graph.is_mesh and tallest > 2):
            mesh = stress_layout(graph)
            if clutter(graph, mesh) < (
                layered_clutter + 1 if graph.is_mesh else layered_clutter / 3
            ):
                positions = mesh
    if wrap and positions is layered:
        positions = wrapped_layout(graph, layered)
    left, top = (min(values) for values in zip(*positions, strict=True))
    return [(float(round(x - left)), float(round(y - top))) for x, y in positions]


def _in_pixels(graph: LayoutGraph, stated: dict[int, Position], wrap: bool) -> dict[int, Position]:
    """The stated positions, rescaled if a typical link's length is implausible in pixels."""
    lengths = [
        math.dist(stated[a], stated[b]) for a, b in graph.pairs if a in stated and b in stated
    ]
    xs, ys = zip(*stated.values(), strict=True)
    spacing = math.hypot(max(xs) - min(xs), max(ys) - min(ys)) / math.sqrt(len(stated))
    typical_length = median([length for length in lengths if length > 0] or [spacing])
    if (
        typical_length != 0
        and not _PIXEL_LINK_LENGTHS[0] <= typical_length <= _PIXEL_LINK_LENGTHS[1]
    ):
        left, top = min(xs), min(ys)
        stated = {
            node: (_scaled(x - left, typical_length), _scaled(y - top, typical_length))
            for node, (x, y) in stated.items()
        }
    if all(abs(x) + abs(y) < _LARGEST_COORDINATE for x, y in stated.values()):
        return stated
    return dict(enumerate(_automatic_layout(graph, wrap)))


def _scaled(distance: float, typical_length: float) -> float:
    return round(distance / typical_length * _TYPICAL_LINK_LENGTH, 1)


def _place_remaining(graph: LayoutGraph, stated: dict[int, Position]) -> list[Position]:
    """Put each remaining node among its placed neighbours, or in the first free space below."""
    positions = dict(stated)
    taken = {_cell(position) for position in positions.values()}
    searched_down_to: dict[Position, float] = {}
    corner = min(x for x, _ in stated.values()), max(y for _, y in stated.values()) + ROW
    for node in sorted(range(graph.size), key=graph.hops_from(list(stated)).__getitem__):
        if node in positions:
            continue
        near = [positions[other] for other in graph.neighbours[node] if other in positions] or [
            corner
        ]
        x, y = (float(round(sum(values) / len(near))) for values in zip(*near, strict=True))
        wanted, y = (x, y), searched_down_to.get((x, y), y)
        while not taken.isdisjoint(_cells_around((x, y))):
            y += ROW / 4
        positions[node], searched_down_to[wanted] = (x, y), y
        taken.add(_cell((x, y)))
    return [positions[node] for node in range(graph.size)]


def _cell(position: Position) -> tuple[int, int]:
    return round(position[0] / 40), round(position[1] / 20)


def _cells_around(position: Position) -> list[tuple[int, int]]:
    column, row = _cell(position)
    return [(column + i, row + j) for i in range(-2, 3) for j in range(-2, 3)]
