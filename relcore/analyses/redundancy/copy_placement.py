"""Making room in a drawing for the copy of a block, and for the junctions around it."""

from collections.abc import Container, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from relcore.model.networks.diagram import Diagram
from relcore.model.networks.elements import Link, Node
from relcore.model.networks.network import Network
from relcore.structure.layout import layout

_Places = dict[str, tuple[float, float]]

_BLOCK_WIDTH, _ROW = 110.0, 70.0
_TO_JUNCTION, _GAP = 120.0, 80.0
_MOST_PAIRS_PLACED = 50


class BlockPair(NamedTuple):
    """A block and its copy, with the junctions before and after them if there are any."""

    original: str
    copy: str
    inlet: str | None
    outlet: str | None


def place_copies(
    before: Diagram, fields: dict[str, Any], pairs: Sequence[BlockPair]
) -> dict[str, Any]:
    """`fields` with each pair side by side, if `before` was drawn. `layout` places the rest."""
    places = {n.id: (n.x, n.y) for n in before.nodes if n.x is not None and n.y is not None}
    if not (places and 0 < len(pairs) <= _MOST_PAIRS_PLACED) or places != layout(
        _as_network(before)
    ):
        return fields
    blocks = {node.id for node in fields["nodes"] if node.part or node.subsystem}
    for pair in pairs:
        _stack_pair(places, pair)
        for junction, side in ((pair.inlet, -1), (pair.outlet, 1)):
            if junction is not None:
                _insert_junction(
                    places, pair, junction, side * _direction(fields["links"], places, pair), blocks
                )
    nodes = [
        replace(node, x=places[node.id][0], y=places[node.id][1]) if node.id in places else node
        for node in fields["nodes"]
    ]
    return fields | {"nodes": nodes}


def _as_network(diagram: Diagram) -> Network:
    """A subsystem's drawing as a network, which `layout` takes."""
    if isinstance(diagram, Network):
        return diagram
    nodes = [Node(node.id, x=node.x, y=node.y) for node in diagram.nodes]
    return Network(nodes=nodes, links=[], sources=diagram.sources, sinks=diagram.sinks)


def _stack_pair(places: _Places, pair: BlockPair) -> None:
    """Put the two above and below the original's place, and move the rest of their column."""
    x, y = places.pop(pair.original)
    column = {
        name: position for name, position in places.items() if abs(position[0] - x) < _BLOCK_WIDTH
    }
    for side in (-1, 1):
        beyond = {
            name: position
            for name, position in column.items()
            if side * (position[1] - y) > _ROW / 2
        }
        if any(abs(position[1] - y) < 1.5 * _ROW for position in beyond.values()):
            places |= {
                name: (position[0], position[1] + side * _ROW / 2)
                for name, position in beyond.items()
            }
    places[pair.original], places[pair.copy] = (x, y - _ROW / 2), (x, y + _ROW / 2)


def _insert_junction(
    places: _Places, pair: BlockPair, junction: str, side: int, blocks: Container[str]
) -> None:
    """Put the junction on one side of the pair, in a gap opened for it or for an earlier one."""
    x, y = places[pair.original]
    wanted = x + side * _TO_JUNCTION, y + _ROW / 2
    column = {name: position[1] for name, position in places.items() if position[0] == wanted[0]}
    if not column or any(
        n in blocks or abs(position - wanted[1]) < _ROW for n, position in column.items()
    ):
        for name, (other_x, other_y) in places.items():
            if side * (other_x - x) > _BLOCK_WIDTH / 2:
                places[name] = other_x + side * _GAP, other_y
    places[junction] = wanted


def _direction(links: Sequence[Link], places: _Places, pair: BlockPair) -> int:
    """1 if the flow through the pair runs to the right, else -1."""
    x = places[pair.original][0]
    inputs = (link.start for link in links if link.end in pair and link.start not in pair)
    outputs = (link.end for link in links if link.start in pair and link.end not in pair)
    ahead, behind = (
        sum(places[name][0] - x for name in names if name in places) for names in (outputs, inputs)
    )
    return 1 if ahead >= behind else -1
