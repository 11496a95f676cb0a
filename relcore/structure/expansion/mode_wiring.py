"""Putting the events of a part with failure modes in its place in the wiring.

A link becomes a small block diagram between its two ends. A node is first split into an inlet,
which has its vote, and an outlet, which keeps its name; the diagram goes between those.

The units of a part meet at a vote. No engine takes a vote that is on a loop, so there, and on a
two-way link, the part is written as its minimal path sets in parallel.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import chain, combinations

from relcore.errors import LimitError
from relcore.structure.expansion.modes import PartLogic
from relcore.structure.expansion.wiring import Wiring
from relcore.wording import quote

_MOST_LINKS_IN_PATHS = 20_000


def with_events(
    wiring: Wiring, logic: Mapping[str, PartLogic], bypasses: Mapping[str, str]
) -> Wiring:
    """The wiring in which each part of `logic` is replaced by its events.

    `bypasses` has, for some events, a part to put in parallel.
    """
    if not logic:
        return wiring
    new = wiring.copy()
    needs_loops = any(part.needed > 1 for part in logic.values())
    loop_of = wiring.loops() if needs_loops else list(range(len(wiring.votes)))
    loop_sizes = Counter(loop_of)

    def add_chain(start: int, events: Iterable[str], directed: bool) -> int:
        """Add the events in series after `start`, and return the node at which they end."""
        for event in events:
            end = new.add_node()
            new.add_link(start, end, event, directed=directed)
            if event in bypasses:
                new.add_link(start, end, bypasses[event], directed=directed)
            start = end
        return start

    def add_part(name: str, start: int, *, directed: bool, on_loop: bool) -> int:
        part = logic[name]
        start = add_chain(start, part.causes, directed)
        if len(part.units) == 1:
            return add_chain(start, part.units[0], directed)
        in_each_path = part.needed if on_loop else 1
        _check_size(name, part, in_each_path)
        end = new.add_node(vote=1 if on_loop else part.needed)
        for units in combinations(part.units, in_each_path):
            new.add_link(add_chain(start, chain(*units), directed), end, directed=directed)
        return end

    for link, name in enumerate(wiring.link_parts):
        start, end = wiring.starts[link], wiring.ends[link]
        if name is None or name not in logic:
            continue
        new.link_parts[link] = None
        if start != end:
            on_loop = loop_of[start] == loop_of[end]
            last = add_part(name, start, directed=wiring.directed[link], on_loop=on_loop)
            new.starts[link] = last
    split = {node: name for node, name in enumerate(wiring.node_parts) if name and name in logic}
    for node, inlet in _split_nodes(new, split).items():
        last = add_part(split[node], inlet, directed=True, on_loop=loop_sizes[loop_of[node]] > 1)
        new.add_link(last, node)
    return new


def _split_nodes(wiring: Wiring, nodes: Iterable[int]) -> dict[int, int]:
    """Give each node an inlet, which takes over its vote and the links that lead to it."""
    inlets = {node: wiring.add_node(wiring.votes[node]) for node in nodes}

    def port(node: int) -> int:
        """The node at which a two-way link meets `node`, so that it stays one link."""
        if node not in inlets:
            return node
        wiring.add_link(joint := wiring.add_node(), inlets[node])
        wiring.add_link(node, joint)
        return joint

    for link, (start, end) in enumerate(list(zip(wiring.starts, wiring.ends, strict=True))):
        if start != end and wiring.directed[link]:
            wiring.ends[link] = inlets.get(end, end)
        elif start != end:
            wiring.starts[link], wiring.ends[link] = port(start), port(end)
    for node in inlets:
        wiring.votes[node], wiring.node_parts[node] = 1, None
    wiring.sources = [inlets.get(source, source) for source in wiring.sources]
    return inlets


def _check_size(name: str, part: PartLogic, in_each_path: int) -> None:
    links = math.comb(len(part.units), in_each_path) * in_each_path * len(part.columns)
    if in_each_path > 1 and links > _MOST_LINKS_IN_PATHS:
        raise LimitError(
            f"The part {quote(name)} has failure modes and needs {part.needed} of its "
            f"{len(part.units)} units. That has too many paths to be written out on a loop or "
            "between two-way links. Make its links one-way.",
            code="modes-on-loop",
            parts=[name],
        )
