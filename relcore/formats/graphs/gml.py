"""Read GML. networkx's reader is not used: it reads 1e-04 as 1, and refuses parallel links."""

import re
from collections.abc import Hashable
from functools import lru_cache
from typing import Any

from relcore.errors import ModelError
from relcore.formats.format import COMMENTS, Format
from relcore.formats.graphs.attributes import FileEdge, FileGraph, fill
from relcore.formats.graphs.labels import without_entities
from relcore.formats.limits import check_depth, check_items
from relcore.formats.text.decoding import line_of
from relcore.formats.text.headings import roles_in
from relcore.formats.text.keywords import parse_direction
from relcore.formats.text.units import parse_unit
from relcore.formats.text.vocabulary import QUANTITIES
from relcore.model.checks import at
from relcore.model.networks.diagram import check_size
from relcore.wording import quote

Pairs = list[tuple[str, Any]]

_TOKEN = re.compile(r'#[^\r\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_NO_ITEM = ("_networkx_list_start", "[]", "()")
_LONGEST_NAME = 40


def parse(text: str) -> FileGraph:
    check_size(links=len(re.findall(r"\bedge\s*\[", text)))
    graphs = [value for key, value in _pairs(text) if key.lower() == "graph"]
    if len(graphs) != 1 or not isinstance(graphs[0], list):
        raise ModelError(f"A GML file must hold one 'graph [ … ]'; this has {len(graphs)}.")
    blocks: dict[str, list[dict[str, Any]]] = {"node": [], "edge": []}
    graph = FileGraph()
    for key, value in graphs[0]:
        if key.lower() in blocks:
            block = blocks[key.lower()]
            block.append(_attributes(value, f"{key.capitalize()} {len(block) + 1}"))
    graph.attributes = _mapping([pair for pair in graphs[0] if pair[0].lower() not in blocks])
    for key in ("sources", "sinks"):
        if isinstance(graph.attributes.get(key), str):
            graph.attributes[key] = [graph.attributes[key]]
    with at("'directed'"):
        direction = parse_direction(graph.attributes.get("directed", "0"), "directed")
    if re.match(r'\s*Creator\s+"igraph', text):
        for block in blocks.values():
            block[:] = [
                {_with_unit_separated(k): v for k, v in attributes.items()} for attributes in block
            ]
    members = _members(blocks["node"])
    for node in blocks["node"]:
        drawn = node.get("graphics")
        if isinstance(drawn, dict):
            node |= {axis: drawn[axis] for axis in "xy" if axis in drawn}
        graph.add_node(_key(node, "id"), node, node.pop("label", None) or node.pop("name", None))
    by_yed = re.match(r'\s*Creator\s+"yFiles"', text) is not None
    for edge in blocks["edge"]:
        drawn, edge_direction = edge.get("graphics"), direction
        if by_yed and isinstance(drawn, dict):
            start, end = (drawn.get(f"{e}Arrow", "none") != "none" for e in ("source", "target"))
            edge_direction = graph.as_drawn(direction, at_start=start, at_end=end)
        graph.edges.append(
            FileEdge(_key(edge, "source"), _key(edge, "target"), edge_direction, edge)
        )
    graph.extract_groups(members)
    return graph


@lru_cache(maxsize=1024)
def _with_unit_separated(key: str) -> str:
    """igraph keeps only a name's letters and digits, so `mtbf_years` arrives as `mtbfyears`."""
    if len(key) > _LONGEST_NAME or roles_in([key]):
        return key
    for cut in range(len(key) - 1, 3, -1):
        unit = re.sub("^per(?!cent)", "per ", key[cut:])
        for role in roles_in([key[:cut]]) & QUANTITIES.keys():
            # A last s is more likely a plural than seconds.
            if unit != "s" and parse_unit(unit, QUANTITIES[role]):
                return f"{key[:cut]} ({unit})"
    return key


def _members(nodes: list[dict[str, Any]]) -> dict[Hashable, set[Hashable]]:
    """yEd marks a group with `isGroup`, and names the group of each node as its `gid`."""
    ids = [_key(dict(node), "id") for node in nodes]
    members: dict[Hashable, set[Hashable]] = {
        key: set() for key, node in zip(ids, nodes, strict=True) if node.pop("isGroup", "") == "1"
    }
    parents = {key: _key(node, "gid") for key, node in zip(ids, nodes, strict=True) if members}
    for key, group in parents.items():
        depth = 0
        while group is not None and group in members:
            members[group].add(key)
            group, depth = parents[group], depth + 1
            check_depth(depth)
    return members


def _key(attributes: dict[str, Any], name: str) -> Hashable:
    value = attributes.pop(name, None)
    return value if isinstance(value, str) else None


def _attributes(pairs: object, place: str) -> dict[str, Any]:
    if not isinstance(pairs, list):
        raise ModelError(f"{place} must be a list in square brackets.")
    attributes = _mapping(pairs)
    for key, value in attributes.items():
        if isinstance(value, list) and len(value) > 1 and roles_in([key]):
            raise ModelError(f"{place} gives {quote(key)} twice, with different values.")
    return attributes


def _mapping(pairs: Pairs, *, typed: bool = False) -> dict[str, Any]:
    """networkx writes a list by repeating its key, after a marker if it has only one item."""
    values: dict[str, list[Any]] = {}
    for key, value in pairs:
        if isinstance(value, list):
            value = _mapping(value, typed=typed or key in ("life", "components"))
        if value not in _NO_ITEM:
            values.setdefault(key, []).append(_typed(value) if typed else value)
    return {k: v[0] if v.count(v[0]) == len(v) else v for k, v in values.items()}


def _typed(value: Any) -> Any:
    try:
        return int(value) if str(value).isdigit() else float(value)
    except (TypeError, ValueError):
        return value


def _unquoted(token: str) -> str:
    text = token.strip('"')
    return without_entities(text) if "&" in text else text


def _pairs(text: str) -> Pairs:
    stack: list[Pairs] = [[]]
    key = None
    for count, match in enumerate(_TOKEN.finditer(text)):
        check_items(count, "words")
        token = match[0]
        if token[0] == "#":
            continue
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token == "]":
            wanted = "a key" if key is None else f"a value for {quote(key)}"
            line = line_of(text, match.start())
            raise ModelError(f"Line {line}: GML needs {wanted} here, not {quote(token)}.")
        elif token == "[":
            stack.append([])
            stack[-2].append((key, stack[-1]))
            key = None
            check_depth(len(stack))
        else:
            stack[-1].append((key, _unquoted(token)))
            key = None
    if len(stack) > 1 or key is not None:
        raise ModelError("The file is cut short, or lacks a ']' or a '\"'.")
    return stack[0]


_START = COMMENTS + r'(?:\w+\s+(?:"[^"]*"|[\d.]+)\s+)*graph\s*\['
FORMAT = Format("gml", "GML", (".gml",), lambda draft, text, _: fill(draft, parse(text)), _START)
