"""Likely mistakes in the wiring of a sheet, each with the node or link at which to mark it.

They are found from the drawing alone, so a model that is still unfinished has them too.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from typing import Literal, NamedTuple

from dashboard.editing.draft import drafts, sinks, tree_drafts
from dashboard.editing.draft.drafts import Draft, Entry, can_fail, is_block, limits_flow
from relcore import format_count, format_list

Kind = Literal["break", "bypass", "double-input", "loose"]

_MOST_NAMED = 3
_INSIDE: dict[Kind, str] = {
    "break": "Broken inside",
    "bypass": "Bypass inside",
    "double-input": "Vote counts twice inside",
    "loose": "Loose part inside",
}


class Mistake(NamedTuple):
    kind: Kind
    place: str
    """The id of a node or link."""
    label: str
    """A few words, for the mark."""
    text: str
    """A sentence that names the place and says what is wrong."""
    side: Literal["in", "out"] | None = None
    """The side of a node on which a link is missing."""


class _Arc(NamedTuple):
    """One direction in which a link can be followed."""

    start: str
    end: str
    link: Entry


class _Graph:
    """The nodes and arcs of a sheet."""

    def __init__(self, sheet: Draft) -> None:
        self.sheet = sheet
        self.sources, self.sinks = sheet["sources"], sheet["sinks"]
        self.demanding = sinks.demanding(sheet)
        self.nodes = {node["id"]: node for node in sheet["nodes"]}
        self.arcs: list[_Arc] = []
        for link in (link for link in sheet["links"] if link["from"] != link["to"]):
            self.arcs.append(_Arc(link["from"], link["to"], link))
            if not link.get("directed"):
                self.arcs.append(_Arc(link["to"], link["from"], link))
        self.leaving: dict[str, list[_Arc]] = defaultdict(list)
        self.entering: dict[str, list[_Arc]] = defaultdict(list)
        for arc in self.arcs:
            self.leaving[arc.start].append(arc)
            self.entering[arc.end].append(arc)

    def reached(
        self, starts: Iterable[str], follows: Callable[[_Arc], bool] = bool, *, votes: bool = True
    ) -> dict[str, list[_Arc]]:
        """The nodes that are reached from `starts`, each with the arcs that first reached it."""
        reached: dict[str, list[_Arc]] = {name: [] for name in starts}
        inputs, queue = defaultdict(list), list(reached)
        for name in queue:
            for arc in self.leaving[name]:
                if arc.end not in reached and follows(arc):
                    inputs[arc.end].append(arc)
                    if not votes or len(inputs[arc.end]) >= self.nodes[arc.end].get("vote", 1):
                        reached[arc.end] = inputs[arc.end]
                        queue.append(arc.end)
        return reached

    def leading_to(self, ends: Iterable[str]) -> set[str]:
        queue = list(ends)
        leading = set(queue)
        for name in queue:
            new = {arc.start for arc in self.entering[name]} - leading
            leading |= new
            queue += new
        return leading

    def works(self, reached: Collection[str]) -> bool:
        needed = all if self.demanding or self.sheet.get("require") == "all" else any
        return needed(sink in reached for sink in self.demanding or self.sinks)

    def origin(self, wire: _Arc) -> str:
        """Where a wire comes from, going back through junctions that have only one wire in."""
        name, came_from, passed = wire.start, wire.end, set()
        while not (limits_flow(self.nodes[name]) or name in self.sources or name in passed):
            inputs = [arc for arc in self.entering[name] if arc.start != came_from]
            if len(inputs) != 1 or limits_flow(inputs[0].link):
                break
            passed.add(name)
            name, came_from = inputs[0].start, name
        return name


def on_sheet(draft: Draft) -> list[Mistake]:
    """The mistakes of the open sheet. A subsystem's block stands for the first one inside it."""
    if tree_drafts.is_tree(draft) or drafts.missing_step(draft):
        return []

    def of_sheet(sheet: Draft) -> list[Mistake]:
        graph = _Graph(sheet)
        mistakes = [*_breaks(graph), *_bypasses(graph), *_double_inputs(graph)]
        for node in sheet["nodes"]:
            if "subsystem" in node and (inner := first_inside(node["subsystem"])):
                text = f"In '{node['id']}': {inner.text}"
                mistakes.append(Mistake(inner.kind, node["id"], _INSIDE[inner.kind], text))
        return mistakes

    @cache
    def first_inside(subsystem: str) -> Mistake | None:
        sheet = drafts.opened(draft, subsystem)
        if step := drafts.missing_step(sheet):
            return Mistake("break", "", "", step)
        if mistakes := of_sheet(sheet):
            return mistakes[0]
        if loose := drafts.off_path(sheet):
            verb = "is" if len(loose) == 1 else "are"
            text = f"{_listed(loose)} {verb} on no path from a source to a sink."
            return Mistake("loose", "", "", text)
        return None

    return of_sheet(draft)


def _listed(names: Iterable[str]) -> str:
    return format_list([f"'{name}'" for name in sorted(names)], most=_MOST_NAMED)


def _breaks(graph: _Graph) -> Iterator[Mistake]:
    """Where the paths from the sources stop, and where those to the sinks begin."""
    reached, leading = graph.reached(graph.sources, votes=False), graph.leading_to(graph.sinks)
    dead_ends, unfed = reached.keys() - leading, leading - reached.keys()
    backwards = [arc for arc in graph.arcs if arc.start in unfed and arc.end in dead_ends]
    explained = {name for arc in backwards for name in (arc.start, arc.end)}
    for start, end, link in backwards:
        text = f"'{link['id']}' points backwards, from '{start}' to '{end}'. Select it and Flip it."
        yield Mistake("break", link["id"], "Points backwards", text)
    open_inputs = {name for name in unfed if _is_end(graph.entering[name], name in graph.sinks)}
    # If nothing else shows why a sink is cut off, the sink itself is marked.
    downstream = graph.reached([*open_inputs, *explained], votes=False)
    open_inputs |= unfed.intersection(graph.sinks) - downstream.keys()
    for name in sorted(graph.nodes, key=lambda name: name in graph.sinks):
        node, inputs = graph.nodes[name], len(graph.entering[name])
        if name in explained:
            continue
        if name in dead_ends and _is_end(graph.leaving[name], name in graph.sources):
            yield Mistake("break", name, "Leads nowhere", f"Nothing leads on from '{name}'.", "out")
        if inputs < node.get("vote", 0):
            text = f"'{name}' needs {format_count(node['vote'], 'input')}, and has {inputs}."
            yield Mistake("break", name, "Too few inputs", text, "in")
        elif name in open_inputs:
            yield Mistake("break", name, "Not reached", f"No path reaches '{name}'.", "in")


def _is_end(arcs: list[_Arc], is_terminal: bool) -> bool:
    """Whether a node with these arcs on one side is a loose end.

    A single two-way link only leads back to where the path came from, unless the path starts here.
    """
    return not arcs or (len(arcs) == 1 and not arcs[0].link.get("directed") and not is_terminal)


def _double_inputs(graph: _Graph) -> Iterator[Mistake]:
    """Every wire into a vote after the first from the same node. Links that can fail are parts."""
    for vote in (name for name, node in graph.nodes.items() if "vote" in node):
        counts: Counter[str] = Counter()
        for wire in (arc for arc in graph.entering[vote] if not can_fail(arc.link)):
            counts[origin := graph.origin(wire)] += 1
            if counts[origin] > 1:
                name = wire.link["id"]
                text = f"The vote '{vote}' counts '{origin}' again through the wire '{name}'."
                yield Mistake("double-input", name, "Same input counted twice", text)


def _bypasses(graph: _Graph) -> Iterator[Mistake]:
    if not any(map(is_block, drafts.elements(graph.sheet))):
        return
    wires = list(_bypasses_of_everything(graph))
    for name in wires:
        text = f"The wire '{name}' bypasses every part, so no failure has any effect."
        yield Mistake("bypass", name, "Bypasses every part", text)
    for name, parts in () if wires else _bypasses_of_some(graph):
        text = f"The wire '{name}' bypasses {_listed(parts)}, whose failure has no effect."
        yield Mistake("bypass", name, f"Bypasses {format_count(len(parts), 'part')}", text)


def _bypasses_of_everything(graph: _Graph) -> Iterator[str]:
    """One wire of each path on which nothing can fail: the newest that the parts do not need."""
    sources = [name for name in graph.sources if not limits_flow(graph.nodes[name])]
    marked: set[str] = set()

    def never_fails(arc: _Arc) -> bool:
        return not (
            limits_flow(arc.link) or limits_flow(graph.nodes[arc.end]) or arc.link["id"] in marked
        )

    def is_spare(wire: str) -> bool:
        removed = {wire, *marked}
        return graph.works(graph.reached(graph.sources, lambda arc: arc.link["id"] not in removed))

    while graph.works(reached := graph.reached(sources, never_fails)):
        path, waiting = set(), [sink for sink in graph.sinks if sink in reached]
        while waiting:
            for arc in reached.pop(waiting.pop(), ()):
                path.add(arc.link["id"])
                waiting.append(arc.start)
        newest_first = [link["id"] for link in graph.sheet["links"][::-1] if link["id"] in path]
        if not newest_first:
            return
        wire = next(filter(is_spare, newest_first), newest_first[0])
        marked.add(wire)
        yield wire


def _bypasses_of_some(graph: _Graph) -> Iterator[tuple[str, set[str]]]:
    """Each wire with the parts whose every path passes its start before them and its end after.

    In graph theory, the start dominates those parts, and the end post-dominates them.
    """
    wires = [
        (origin, arc)
        for arc in graph.arcs
        if not limits_flow(arc.link) and "vote" not in graph.nodes[arc.end]
        if len(graph.entering[arc.end]) > 1 and len(graph.leaving[origin := graph.origin(arc)]) > 1
    ]
    if not wires:
        return
    # Few drawings have such a wire, and importing networkx takes long.
    import networkx as nx

    # A link that can fail becomes a node, and one root each stands for the sources and the sinks.
    first_root, last_root = 0, 1
    flow = nx.DiGraph([(first_root, name) for name in graph.sources])
    flow.add_edges_from((name, last_root) for name in graph.sinks)
    for start, end, link in graph.arcs:
        nx.add_path(flow, [start, link["id"], end] if can_fail(link) else [start, end])
    dominators, post_dominators = (
        nx.DiGraph((parent, node) for node, parent in nx.immediate_dominators(*search).items())
        for search in ((flow, first_root), (flow.reverse(copy=False), last_root))
    )
    parts = {entry["id"] for entry in drafts.elements(graph.sheet) if is_block(entry)}
    parts -= drafts.off_path(graph.sheet)
    for origin, (_, end, link) in wires:
        if origin in dominators and end in post_dominators:
            between = nx.descendants(dominators, origin) & nx.descendants(post_dominators, end)
            if bypassed := between & parts:
                yield link["id"], bypassed
