"""Read Graphviz DOT, with a recursive-descent parser.

pydot is not used because it is too slow: it takes 3 ms for each link, and twice as long with each
level of nested braces.
"""

import re
from collections import ChainMap
from collections.abc import Hashable, Iterator, Mapping, MutableMapping
from itertools import pairwise, product
from typing import NamedTuple, NoReturn

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.format import COMMENTS, Format
from relcore.formats.graphs import labels
from relcore.formats.graphs.attributes import FileEdge, FileGraph, fill
from relcore.formats.graphs.groups import NodeGroup, states_life
from relcore.formats.limits import MAX_ROWS, check_columns, check_depth, check_items
from relcore.formats.text.decoding import line_of
from relcore.formats.text.numerals import is_number
from relcore.model.networks.diagram import check_size
from relcore.wording import format_count, quote, quoted_list

Attributes = dict[str, str]
Defaults = dict[str, ChainMap[str, str]]

_TOKEN = re.compile(
    r"""(?:\s+|//[^\r\n]*|\#[^\r\n]*|/\*.*?(?:\*/|\Z))*+
    (?: (?P<quoted>"(?:[^"\\]|\\.)*+")
      | (?P<word>-?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d+)?(?![\w.])%?|[\w.\x80-\U0010ffff]+)
      | (?P<sign>->|--|.|\Z) )""",
    re.S | re.X,
)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
# Each node and link is declared once, and may be named once more to control the layout.
_MOST_STATEMENTS = 2 * MAX_ROWS
# Defaults are copied to every node and link, so a short file could otherwise fill the memory.
_ATTRIBUTES_PER_WORD = 2
_DIRECTIONS = ("forward", "back", "both", "none")
_ANGLE = re.compile("[<>]")


class _Token(NamedTuple):
    """`kind` is "name", or the keyword or sign itself, or "" at the end of the text."""

    kind: str
    text: str
    position: int


class _Subgraph(NamedTuple):
    """The defaults that a subgraph sets, and its nodes. Both are kept if it is opened again."""

    defaults: dict[str, Attributes]
    members: dict[str, None]


def parse(text: str, draft: FileDraft) -> FileGraph:
    parser = _DotParser(text)
    parser.read_graph()
    graph, hidden = parser.graph, 0
    for key, node in graph.nodes.items():
        _interpret_node(key, node, draft)
    declared = "forward" if parser.arrow == "->" else "both"
    for start, end, attributes in parser.edges:
        if "invis" in attributes.get("style", ""):
            hidden += 1
            continue
        # An empty value stands for the default.
        direction = attributes.pop("dir", "").lower() or (
            "forward" if declared == "forward" else "none"
        )
        if direction not in _DIRECTIONS:
            raise ModelError(
                f"The link from {quote(start)} to {quote(end)} has dir={quote(direction)}. "
                "In DOT, dir is forward, back, both or none."
            )
        tail, head = (attributes.pop(f"arrow{part}", "") != "none" for part in ("tail", "head"))
        direction = graph.as_drawn(
            declared,
            at_start=tail and direction in ("back", "both"),
            at_end=head and direction in ("forward", "both"),
        )
        _take_life_from_label(attributes)
        graph.edges.append(FileEdge(start, end, direction, attributes))
    for name, (subgraph_defaults, members) in parser.subgraphs:
        if states_life(stated := subgraph_defaults["graph"]):
            graph.groups.append(NodeGroup(stated.pop("label", "") or name, stated, {*members}))
    if parser.restated:
        draft.note(
            "Links with the same ends and key, or in a strict graph the same ends, are one link, "
            f"and the last values are used: {quoted_list(parser.restated)}.",
            "links-merged",
        )
    if hidden:
        draft.note(
            f"Dropped {format_count(hidden, 'invisible link')}, which only control the layout.",
            "invisible-links",
        )
    return graph


def _take_life_from_label(attributes: Attributes) -> None:
    """A label's lines end at escapes, at tags, or at the bars of a record."""
    for key in ("label", "xlabel"):
        if key in attributes:
            shown = re.sub(r"\\[nlr]|[|{}]", "\n", labels.without_markup(attributes[key]))
            if (name := labels.extract_life(shown, attributes)) != shown:
                attributes[key] = name


def _interpret_node(key: Hashable, node: Attributes, draft: FileDraft) -> None:
    if not is_number(node.get("shape", "0")):
        del node["shape"]
    _take_life_from_label(node)
    for other_name in ("label", "name"):
        if other_name in node:
            draft.aliases.setdefault(node[other_name], str(key))
    if place := re.fullmatch(r"(-?[\d.]+),(-?)([\d.]+)!?", node.get("pos", "")):
        node |= {"x": place[1], "y": place[3] if place[2] else f"-{place[3]}"}


def _tokens(text: str) -> Iterator[_Token]:
    position = 0
    while match := _TOKEN.match(text, position):
        kind, position = match.lastgroup or "", match.end()
        word, start = match[kind], match.start(kind)
        if kind == "quoted":
            yield _Token("name", re.sub(r'\\\r?\n|\\(?=")', "", word[1:-1]), start)
        elif kind == "word":
            yield _Token(word.lower() if word.lower() in _KEYWORDS else "name", word, start)
        elif word == "<":
            position = _end_of_markup(text, start)
            yield _Token("name", text[start + 1 : position - 1], start)
        else:
            yield _Token(word, word, start)


def _end_of_markup(text: str, start: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(text, start):
        depth += 1 if angle[0] == "<" else -1
        if depth == 0:
            return angle.end()
    return len(text)


class _DotParser:
    """Recursive descent over the DOT grammar, to a bounded depth."""

    def __init__(self, text: str) -> None:
        self.graph = FileGraph()
        self.edges: list[tuple[str, str, Attributes]] = []
        self.arrow = "--"
        self._text = text
        self._tokens = _tokens(text)
        self._next = next(self._tokens)
        self._strict = False
        self._words = self._statements = 0
        self._links_by_identity: dict[tuple[str, ...], Attributes] = {}
        self._named: dict[str, _Subgraph] = {}
        self.subgraphs: list[tuple[str, _Subgraph]] = []
        self.restated: dict[str, None] = {}

    def read_graph(self) -> None:
        self._strict = self._accept("strict")
        if self._accept("digraph"):
            self.arrow = "->"
        else:
            self._take("graph", "'graph' or 'digraph'")
        if self._next.kind == "name":
            self._name()
        self._block(
            {"node": ChainMap(), "edge": ChainMap(), "graph": ChainMap(self.graph.attributes)}, 0
        )
        self._accept(";")
        self._take("", "the end of the file, after one graph")

    def _accept(self, kind: str) -> bool:
        is_next = self._next.kind == kind
        if is_next:
            self._next = next(self._tokens)
            self._count(1)
        return is_next

    def _count(self, words: int) -> None:
        self._words += words
        check_items(self._words, "words")

    def _take(self, kind: str, wanted: str = "") -> str:
        token = self._next
        if not self._accept(kind):
            self._refuse(wanted or f"'{kind}'")
        return token.text

    def _refuse(self, wanted: str) -> NoReturn:
        instead = (
            f"not {quote(self._next.text)}" if self._next.kind else "but the file is cut short"
        )
        line = line_of(self._text, self._next.position)
        raise ModelError(f"Line {line}: DOT needs {wanted} here, {instead}.")

    def _name(self) -> str:
        pieces = [self._take("name", "a name")]
        while self._accept("+"):
            pieces.append(self._take("name", "a name"))
        return "".join(pieces)

    def _block(self, defaults: Defaults, depth: int) -> dict[str, None]:
        """Read statements in braces, and return the nodes that they mention."""
        check_depth(depth)
        members: dict[str, None] = {}
        self._take("{")
        while not self._accept("}"):
            kind = self._next.kind
            if kind in defaults:
                self._take(kind)
                self._update(defaults[kind], self._attributes())
            elif not self._accept(";"):
                self._statement(defaults, depth, members)
        return members

    def _statement(self, defaults: Defaults, depth: int, members: dict[str, None]) -> None:
        self._statements += 1
        check_items(self._statements, "statements", _MOST_STATEMENTS)
        first = self._name() if self._next.kind == "name" else None
        if first is not None and self._accept("="):
            defaults["graph"][first] = self._name()
            return
        chain = [self._ends(defaults, depth, first)]
        while self._next.kind in ("->", "--"):
            self._take(self.arrow)
            chain.append(self._ends(defaults, depth, None))
            check_size(links=len(chain) - 1)
        attributes = self._attributes()
        for names in chain:
            members.update(dict.fromkeys(names))
        for name in chain[0] if len(chain) == 1 and first is not None else ():
            self._update(self.graph.nodes[name], attributes)
        for starts, ends in pairwise(chain):
            check_size(links=len(self.edges) + len(starts) * len(ends))
            for start, end in product(starts, ends):
                self._add_link(start, end, defaults["edge"], attributes)

    def _add_link(
        self, start: str, end: str, defaults: Mapping[str, str], attributes: Attributes
    ) -> None:
        pair = (start, end) if self.arrow == "->" else tuple(sorted((start, end)))
        identity = pair if self._strict else (*pair, attributes.get("key", ""))
        if identity in self._links_by_identity and (self._strict or attributes.get("key")):
            self.restated[f"{start} {self.arrow} {end}"] = None
        else:
            self._links_by_identity[identity] = dict(defaults)
            self.edges.append((start, end, self._links_by_identity[identity]))
        self._update(self._links_by_identity[identity], attributes)
        self._count(len(self._links_by_identity[identity]) // _ATTRIBUTES_PER_WORD)

    def _subgraph(self, defaults: Defaults, depth: int) -> list[str]:
        name = self._name() if self._accept("subgraph") and self._next.kind == "name" else ""
        subgraph = self._named.get(name)
        if subgraph is None:
            subgraph = _Subgraph({kind: {} for kind in defaults}, {})
            self.subgraphs.append((name or "subgraph", subgraph))
        if name:
            self._named[name] = subgraph
        if not name or self._next.kind == "{":
            inner = {
                kind: ChainMap(subgraph.defaults[kind], dict(defaults[kind])) for kind in defaults
            }
            subgraph.members.update(self._block(inner, depth + 1))
        self._count(len(subgraph.members) + sum(map(len, defaults.values())))
        return list(subgraph.members)

    def _ends(self, defaults: Defaults, depth: int, first: str | None) -> list[str]:
        """One side of an arrow: a subgraph, or nodes with commas between them."""
        if first is None and self._next.kind in ("subgraph", "{"):
            return self._subgraph(defaults, depth)
        names: list[str] = []
        while not names or self._accept(","):
            names.append(self._name() if names or first is None else first)
            while self._accept(":"):
                self._name()
            if names[-1] not in self.graph.nodes:
                self.graph.add_node(names[-1], dict(defaults["node"]))
                check_size(nodes=len(self.graph.nodes))
                self._count(len(defaults["node"]) // _ATTRIBUTES_PER_WORD)
        return names

    def _attributes(self) -> Attributes:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                name = self._name()
                self._take("=", f"'=' and a value for {quote(name)}")
                attributes[name] = self._name()
                if not self._accept(","):
                    self._accept(";")
        return attributes

    @staticmethod
    def _update(attributes: MutableMapping[str, str], more: Attributes) -> None:
        attributes.update(more)
        check_columns(len(attributes))


_START = COMMENTS + r'(?:strict\s+)?(?:di)?graph\b\s*(?:"[^"]*"|\w+)?\s*\{'
FORMAT = Format("dot", "DOT", (".dot", ".gv"), lambda d, text, _: fill(d, parse(text, d)), _START)
