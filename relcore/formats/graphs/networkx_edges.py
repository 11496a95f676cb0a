"""Read networkx's edge lists, which have two nodes and a Python dictionary on each line."""

import ast
import io
import re
import warnings
from typing import Any

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.format import COMMENTS, Format
from relcore.formats.graphs.attributes import FileEdge, FileGraph, fill
from relcore.formats.importer import edge_list
from relcore.formats.limits import check_items
from relcore.formats.options import Options
from relcore.model.checks import at
from relcore.model.networks.diagram import check_size
from relcore.wording import quote

_START = COMMENTS + r"""[^\r\n{]{2,500}[ \t,;|]\{(?:\}[ \t]*(?:[\r\n]|\Z)|'[^'\r\n]*':)"""
_LONGEST_LINE = 20_000
# A tuple, such as the (0, 1) of a grid, is one name.
_NAME = re.compile(r"\([^()]*\)|[^ ]+")


def _read(draft: FileDraft, text: str, options: Options) -> None:
    if not re.match(_START, text[:_LONGEST_LINE], re.S):
        draft.format = edge_list.FORMAT.name  # Without dictionaries it is a plain table.
        edge_list.FORMAT.read(draft, text, options)
        return
    check_items(text.count(",") + text.count(":"), "values")
    graph = FileGraph()
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            with at(f"Line {number}"):
                graph.edges.append(_edge(line.strip()))
            check_size(links=len(graph.edges))
    graph.nodes = {end: {} for edge in graph.edges for end in edge[:2]}
    fill(draft, graph)
    if options.get("directed") is None:
        text = "An edge list does not say whether its links are one-way. They were read as two-way."
        draft.note(text, "direction-assumed", option="directed")


def _edge(line: str) -> FileEdge:
    check_items(len(line), "characters on one line", _LONGEST_LINE)
    ends, brace, rest = line.partition("{")
    separator = ends[-1:] if brace and ends[-1:] in tuple("\t,;|") else ""
    names = ends[:-1].split(separator) if separator else _NAME.findall(ends)
    if len(names) != 2:
        raise ModelError(
            f"{quote(ends)} is not two names. If names hold spaces, write the list with "
            "delimiter='\\t'."
        )
    start, end = (name.strip() for name in names)
    return FileEdge(start, end, "both", _attributes(brace + rest) if brace else {})


def _attributes(text: str) -> dict[str, Any]:
    """The text is parsed and never run."""
    try:
        with warnings.catch_warnings(action="ignore"):
            entries = ast.parse(text, mode="eval").body
        if isinstance(entries, ast.Dict) and all(entries.keys):
            pairs = zip(entries.keys, entries.values, strict=True)
            return {str(_value(key)): _value(value) for key, value in pairs if key}
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        pass
    raise ModelError(f"{quote(text)} is not a dictionary of attributes.")


def _value(node: ast.expr) -> Any:
    match node:
        case ast.Call(func=ast.Attribute(value=ast.Name(id="np"), attr=kind), args=[number]) if (
            kind.startswith(("float", "int", "uint", "str"))
        ):
            return _value(number)
        case ast.Constant(value=str() | float() | bool() | None as value):
            return value
    return ast.unparse(node)


FORMAT = Format("edgelist", "networkx edge list", (".edgelist",), _read, _START)
