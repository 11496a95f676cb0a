"""The rows of a wrapped drawing, and the links that return from the end of one to the next.

A file has only coordinates, so the rows are recognised from those. The sheet's nodes must all have
them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from dashboard.editing.draft.drafts import Draft, Entry

_LEAST_RETURN = 250, 50
"""A return link leads at least this far to the left, and this far down."""


class Rows(NamedTuple):
    number_of: dict[str, int]
    """A number for each node, which the nodes of one row share."""
    returns: dict[str, str]
    """For each return link, the node at which it leaves the upper row."""


def rows_of(draft: Draft) -> Rows:
    nodes = {node["id"]: node for node in draft["nodes"]}
    candidates = {link["id"]: ends for link in draft["links"] if (ends := _leftwards(link, nodes))}
    others = (link for link in draft["links"] if link["id"] not in candidates)
    groups = connected_groups(nodes, others) if candidates else [nodes]
    row = {name: number for number, group in enumerate(groups) for name in group}
    # A two-way link could as well lead up to the right. It returns only to another row, which has
    # no source and is more than a lone junction.
    sizes = Counter(row.values())
    later_rows = {row[name] for name in nodes if sizes[row[name]] > 1 or name in draft["sinks"]}
    later_rows -= {row[name] for name in draft["sources"]}
    one_way = {link["id"] for link in draft["links"] if link.get("directed")}
    returns = {
        name: upper
        for name, (upper, lower) in candidates.items()
        if name in one_way or (row[lower] != row[upper] and row[lower] in later_rows)
    }
    return Rows(row, returns)


def _leftwards(link: Entry, nodes: dict[str, Entry]) -> tuple[str, str] | None:
    """The link's ends, upper first, if it can be followed far to the left and downwards."""
    upper, lower = nodes[link["from"]], nodes[link["to"]]
    if not link.get("directed") and upper["y"] > lower["y"]:
        upper, lower = lower, upper
    left, down = upper["x"] - lower["x"], lower["y"] - upper["y"]
    is_return = left >= _LEAST_RETURN[0] and down >= _LEAST_RETURN[1]
    return (upper["id"], lower["id"]) if is_return else None


def connected_groups(names: Iterable[str], links: Iterable[Entry]) -> Iterator[set[str]]:
    """The nodes in `names`, as the connected components that the links among them form."""
    wanted, neighbours = set(names), defaultdict(set)
    for link in links:
        if {link["from"], link["to"]} <= wanted:
            neighbours[link["from"]].add(link["to"])
            neighbours[link["to"]].add(link["from"])
    seen: set[str] = set()
    for first in sorted(wanted):
        if first not in seen:
            group, frontier = set(), {first}
            while frontier:
                group |= frontier
                frontier = {other for name in frontier for other in neighbours[name]} - group
            seen |= group
            yield group


def directions(draft: Draft) -> Iterator[tuple[Entry, str, str]]:
    """Each link with its start and end. A two-way link leads right, or else to the next row."""
    nodes = {node["id"]: node for node in draft["nodes"]}
    has_two_way = not all(link.get("directed") for link in draft["links"])
    returns = rows_of(draft).returns if has_two_way else {}
    for link in draft["links"]:
        start, end = link["from"], link["to"]
        if link["id"] in returns:
            is_reversed = returns[link["id"]] != start
        else:
            is_reversed = not link.get("directed") and nodes[start]["x"] > nodes[end]["x"]
        yield (link, end, start) if is_reversed else (link, start, end)
