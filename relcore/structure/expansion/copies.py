"""Writing out the copies of subsystems.

A block (a node that is a subsystem) becomes an inlet node, the copy, and an outlet node. The inlet
keeps the block's name and vote. No link leads from the outlet to the inlet, so a path can pass the
block, from either side, exactly when its copy works.

No engine takes a vote that is on a loop. So a copy that would put a vote there is written as its
minimal path sets in parallel.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

from relcore.errors import LimitError
from relcore.model.networks import nesting
from relcore.model.networks.diagram import MAX_LINKS, Diagram
from relcore.model.networks.elements import Link, Node
from relcore.model.networks.network import Network
from relcore.model.parts.common_cause import Cause
from relcore.structure.expansion.wiring import Wiring
from relcore.structure.paths import list_paths
from relcore.wording import quote
from relcore.work import Work

_MOST_PATHS = 2000


@dataclass
class WrittenCopies:
    """`closed` has the subsystem of each block that was kept as one part and not written out."""

    wiring: Wiring = field(default_factory=Wiring)
    causes: list[Cause] = field(default_factory=list)
    closed: dict[str, str] = field(default_factory=dict)


class SubsystemWriter:
    """With `modular`, a block stays one part if it shares nothing with the rest of the model."""

    def __init__(self, network: Network, *, modular: bool = False) -> None:
        self.network = network
        self._self_contained: set[str] = set()
        self._path_sets: dict[str, list[tuple[str, ...]]] = {}
        for name, subsystem in network._used_subsystems.items() if modular else ():
            if not subsystem._shared and self._self_contained.issuperset(
                subsystem._blocks.values()
            ):
                self._self_contained.add(name)

    @property
    def has_written_path_sets(self) -> bool:
        return bool(self._path_sets)

    def write(self, top: Diagram, *, may_close: bool = True) -> WrittenCopies:
        written, entered = WrittenCopies(), set[str]()
        wiring = written.wiring
        # Each copy has its inlet and outlet, or None if it was already written as its path sets.
        waiting: list[tuple[str, Diagram, tuple[int, int] | None]] = [("", top, None)]
        for prefix, diagram, ends in waiting:
            for group in diagram.common_cause:
                written.causes += group._causes(prefix)
                for name in group.members:
                    entered.update(
                        prefix + name[:at] for at, mark in enumerate(name) if mark == "/"
                    )
            is_wired, opened = ends is not None or not prefix, {}
            for block, name in diagram._blocks.items():
                if (
                    may_close
                    and is_wired
                    and name in self._self_contained
                    and prefix + block not in entered
                ):
                    written.closed[prefix + block] = name
                else:
                    opened[block] = name
            ports = self._place(wiring, prefix, diagram, opened, ends) if is_wired else {}
            for block, name in opened.items():
                inner, port = f"{prefix}{block}/", ports.get(block)
                if port and block in self._votes_on_loops[id(diagram)]:
                    self._place_paths(wiring, inner, name, port)
                    port = None
                waiting.append((inner, self.network.subsystems[name], port))
        return written

    def _place(
        self,
        wiring: Wiring,
        prefix: str,
        diagram: Diagram,
        opened: Iterable[str],
        ends: tuple[int, int] | None,
    ) -> dict[str, tuple[int, int]]:
        """Add one diagram between `ends`, and give the inlet and outlet of its `opened` blocks."""
        nodes, first = diagram.nodes, len(wiring.votes)
        inlet = {node.id: number for number, node in enumerate(nodes, first)}
        wiring.node_names += [prefix + node.id for node in nodes]
        wiring.node_parts += _parts_of(prefix, nodes)
        wiring.votes += [node.vote or 1 for node in nodes]
        ports = {block: (inlet[block], wiring.add_node()) for block in opened}
        outlet = inlet | {block: port[1] for block, port in ports.items()} if ports else inlet
        for block in diagram._blocks.keys() - ports.keys():
            wiring.node_parts[inlet[block]] = prefix + block
        links = diagram.links
        if ports or ends:
            links = _place_links(wiring, prefix, diagram, inlet, outlet)
        wiring.starts += [inlet[link.start] for link in links]
        wiring.ends += [inlet[link.end] for link in links]
        wiring.directed += [link.directed for link in links]
        wiring.link_parts += _parts_of(prefix, links)
        wiring.link_names += [prefix + link.id for link in links]
        sources, sinks = [inlet[n] for n in diagram.sources], [outlet[n] for n in diagram.sinks]
        if ends is None:
            wiring.sources, wiring.sinks, wiring.require_all = sources, sinks, _needs_all(diagram)
            return ports
        for source in sources:
            wiring.add_link(ends[0], source)
        for sink in sinks:
            wiring.add_link(sink, ends[1])
        wiring.votes[ends[1]] = len(sinks) if _needs_all(diagram) else 1
        return ports

    @cached_property
    def _votes_on_loops(self) -> dict[int, set[str]]:
        """For each diagram, by its identity, the blocks on its loops that have a vote within."""
        voting: set[str | None] = set()
        by_diagram: dict[int, set[str]] = {}
        for name, diagram in (*self.network._used_subsystems.items(), (None, self.network)):
            blocks = {block for block, inner in diagram._blocks.items() if inner in voting}
            by_diagram[id(diagram)] = looped = blocks and blocks & _on_loops(diagram)
            if (
                blocks - looped
                or _needs_all(diagram)
                or any((n.vote or 1) > 1 for n in diagram.nodes)
            ):
                voting.add(name)
        return by_diagram

    def _place_paths(self, wiring: Wiring, prefix: str, name: str, ends: tuple[int, int]) -> None:
        """Add a subsystem as its path sets in parallel. Equal beginnings share their links."""
        reached: dict[tuple[int, str], int] = {}
        for parts in self._paths_of(name):
            node = ends[0]
            for part in parts:
                if (node, part) not in reached:
                    reached[node, part] = wiring.add_node()
                    full_name = part if part in self.network.components else prefix + part
                    wiring.add_link(node, reached[node, part], full_name)
                node = reached[node, part]
            wiring.add_link(node, ends[1])
        if len(wiring.starts) > 10 * MAX_LINKS:
            raise _too_many_paths(name)

    def _paths_of(self, wanted: str) -> list[tuple[str, ...]]:
        """A subsystem's minimal path sets. Inner subsystems go first, to avoid recursion."""
        if wanted not in self._path_sets:
            within = [
                self.network.subsystems[n] for n in nesting.innermost_first(self.network, [wanted])
            ]
            inner = [
                diagram._blocks[b] for diagram in within for b in self._votes_on_loops[id(diagram)]
            ]
            for name in (*inner, wanted):
                if name not in self._path_sets:
                    self._path_sets[name] = self._list_paths(name)
        return self._path_sets[wanted]

    def _list_paths(self, name: str) -> list[tuple[str, ...]]:
        wiring = self.write(self.network.subsystems[name], may_close=False).wiring
        graph, _ = wiring.numbered(sorted(set(filter(None, wiring.node_parts + wiring.link_parts))))
        routes = list_paths(graph, _MOST_PATHS, Work())
        if not routes.complete:
            raise _too_many_paths(name)
        path_sets = {frozenset(parts := route.parts(graph)): parts for route in routes.items}
        minimal = (
            parts
            for members, parts in path_sets.items()
            if not any(other < members for other in path_sets)
        )
        return [tuple(graph.part_names[part] for part in parts) for parts in minimal]


def _parts_of(prefix: str, elements: Iterable[Node | Link]) -> list[str | None]:
    return [
        element.component if element.life is None else prefix + element.id for element in elements
    ]


def _needs_all(diagram: Diagram) -> bool:
    return diagram.require == "all" and len(diagram.sinks) > 1


def _useful_directions(diagram: Diagram) -> Callable[[Link], list[tuple[str, str]]]:
    """A function that gives the directions in which a path can use a link.

    No path enters a source, or leaves a sink when one sink is enough, unless it goes to a vote.
    """
    feeds_all = _needs_all(diagram) or (isinstance(diagram, Network) and diagram.demands)
    sources, sinks = set(diagram.sources), set(() if feeds_all else diagram.sinks)
    votes = {node.id for node in diagram.nodes if node.vote}

    def directions(link: Link) -> list[tuple[str, str]]:
        both = [(link.start, link.end), (link.end, link.start)][: 2 - link.directed]
        return [(a, b) for a, b in both if b in votes or not (a == b or b in sources or a in sinks)]

    return directions


def _place_links(
    wiring: Wiring, prefix: str, diagram: Diagram, inlet: dict[str, int], outlet: dict[str, int]
) -> list[Link]:
    """Add the links that touch a block or have a useless direction, and return the others."""
    directions_of, plain = _useful_directions(diagram), []

    def port(name: str) -> int:
        """The node at which a two-way link with a part meets `name`, so that it stays one link."""
        if inlet[name] == outlet[name]:
            return inlet[name]
        wiring.add_link(node := wiring.add_node(), inlet[name])
        wiring.add_link(outlet[name], node)
        return node

    for link, part in zip(diagram.links, _parts_of(prefix, diagram.links), strict=True):
        directions, name = directions_of(link), prefix + link.id
        at_block = any(inlet[end] != outlet[end] for end in (link.start, link.end))
        if not at_block and len(directions) == 2 - link.directed:
            plain.append(link)
        elif len(directions) == 2 and part is not None:
            wiring.add_link(port(link.start), port(link.end), part, name, directed=False)
        else:
            for start, end in directions:
                wiring.add_link(outlet[start], inlet[end], part, name)
    return plain


def _on_loops(diagram: Diagram) -> set[str]:
    import networkx as nx

    directions_of = _useful_directions(diagram)
    flow = nx.DiGraph(direction for link in diagram.links for direction in directions_of(link))
    return {
        node for ring in nx.strongly_connected_components(flow) if len(ring) > 1 for node in ring
    }


def _too_many_paths(name: str) -> LimitError:
    return LimitError(
        f"The subsystem {quote(name)} has a vote, or needs all its sinks, and has too many paths "
        "to be written out on a loop or between two-way links. Make its nodes' links one-way.",
        code="subsystem-on-loop",
    )
