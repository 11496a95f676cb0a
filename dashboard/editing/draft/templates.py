"""Standard shapes to start from. Every part has the same life."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from dashboard.editing.draft.drafts import Draft, from_model, new_network, on_every_sheet
from relcore import (
    Event,
    Exponential,
    FaultTree,
    Gate,
    Link,
    ModelError,
    Network,
    Node,
    format_count,
)

_LIFE = Exponential(rate=1e-4)
_COLUMN, _ROW = 160, 90


def series(blocks: int) -> Network:
    names = _block_names(blocks)
    return _block_diagram(f"{blocks} in series", names, list(pairwise(["s", *names, "t"])))


def parallel(blocks: int) -> Network:
    names = _block_names(blocks)
    wires = [wire for name in names for wire in (("s", name), (name, "t"))]
    return _block_diagram(f"{blocks} in parallel", names, wires)


def k_out_of_n(k: int, n: int) -> Network:
    if k > n:
        raise ModelError(f"A vote cannot need {k} of only {n} blocks.")
    names = _block_names(n)
    wires = [wire for name in names for wire in (("s", name), (name, "vote"))]
    return _block_diagram(f"{k} out of {n}", names, [*wires, ("vote", "t")], Node("vote", vote=k))


def ladder(rungs: int) -> Network:
    """Two rails from source to sink, joined by rungs."""
    coordinates = {"s": (0.0, 0.8)}
    for rung in range(1, rungs + 1):
        coordinates |= {f"a{rung}": (rung, 0), f"b{rung}": (rung, 1.6)}
    coordinates["t"] = (rungs + 1, 0.8)
    pairs = [("s", "a1"), ("s", "b1")]
    for rung in range(1, rungs + 1):
        pairs.append((f"a{rung}", f"b{rung}"))
        pairs += [(f"{r}{rung}", f"{r}{rung + 1}" if rung < rungs else "t") for r in "ab"]
    return _link_network(f"Ladder of {format_count(rungs, 'rung')}", coordinates, pairs)


def bridge() -> Network:
    return replace(ladder(1), name="Bridge")


def grid(rows: int, columns: int) -> Network:
    """A grid of links, with the source and the sink at opposite corners."""
    name = {(r, c): f"{r + 1},{c + 1}" for r in range(rows) for c in range(columns)}
    name |= {(0, 0): "s", (rows - 1, columns - 1): "t"}
    pairs = [
        (name[r, c], name[to]) for r, c in name for to in ((r, c + 1), (r + 1, c)) if to in name
    ]
    return _link_network(
        f"{rows} × {columns} grid", {n: (c, r) for (r, c), n in name.items()}, pairs
    )


def fault_tree() -> FaultTree:
    """A tree whose top event occurs with one event, or with both of two others."""
    return FaultTree(
        name="New fault tree",
        time_unit="h",
        mission_time=1000,
        top="Top",
        gates=[Gate("Top", "or", ["E1", "G1"]), Gate("G1", "and", ["E2", "E3"])],
        events=[Event(name, _LIFE) for name in ("E1", "E2", "E3")],
    )


def as_draft(template: Network) -> Draft:
    """The template as a draft, with its lives marked as placeholders."""
    draft = from_model(template)
    return on_every_sheet(draft, lambda e: e | {"placeholder": True} if "life" in e else e)


@dataclass(frozen=True)
class Size:
    """One of a template's arguments."""

    label: str
    usual: int
    least: int
    most: int


TEMPLATES: Mapping[str, tuple[Callable[..., Network], tuple[Size, ...]]] = {
    "Series": (series, (Size("Blocks", 3, 1, 10_000),)),
    "Parallel": (parallel, (Size("Blocks", 3, 1, 1000),)),
    "k out of n": (k_out_of_n, (Size("Needed, k", 2, 1, 100), Size("Blocks, n", 3, 1, 100))),
    "Bridge": (bridge, ()),
    "Ladder": (ladder, (Size("Rungs", 4, 1, 5000),)),
    "Grid": (grid, (Size("Rows", 3, 2, 100), Size("Columns", 5, 2, 100))),
    "Fault tree": (fault_tree, ()),
}


def _block_names(count: int) -> list[str]:
    return [f"B{number}" for number in range(1, count + 1)]


def _block_diagram(
    name: str, blocks: Sequence[str], wires: Sequence[tuple[str, str]], *others: Node
) -> Network:
    nodes = [Node("s"), *(Node(block, _LIFE) for block in blocks), *others, Node("t")]
    links = [Link(a, b, id=f"W{i}", directed=True) for i, (a, b) in enumerate(wires, 1)]
    return new_network(name, nodes, links)


def _link_network(
    name: str, coordinates: Mapping[str, tuple[float, float]], pairs: Sequence[tuple[str, str]]
) -> Network:
    nodes = [Node(node, x=x * _COLUMN, y=round(y * _ROW)) for node, (x, y) in coordinates.items()]
    links = [Link(a, b, _LIFE, id=f"L{i}") for i, (a, b) in enumerate(pairs, 1)]
    return new_network(name, nodes, links)
