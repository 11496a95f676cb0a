"""Small block diagrams, and the canvas's edits to them, without a browser."""

from itertools import pairwise

from dashboard.canvas import Sheet, edit_queue
from dashboard.editing.draft.drafts import new_network
from dashboard.state.workspace import Workspace
from relcore import Fixed, Link, Node

NINETY = Fixed(0.9)


def diagram(paths, life=NINETY):
    """Such as "sAvt sBv": capitals are blocks, "v" needs two inputs, and the rest are junctions."""
    wires = dict.fromkeys(pair for path in paths.split() for pair in pairwise(path))
    nodes = [
        Node(name, life if name.isupper() else None, vote=2 if name == "v" else None)
        for name in dict.fromkeys(paths.replace(" ", ""))
    ]
    links = [Link(a, b, id=f"W{i}", directed=True) for i, (a, b) in enumerate(wires, 1)]
    return Sheet(Workspace(new_network("Diagram", nodes, links)))


def send(sheet, op, ids=None, **step):
    """Select `ids`, if given, and make one edit."""
    if ids is not None:
        edit_queue.apply(sheet, [{"op": "select", "ids": list(ids)}])
    edit_queue.apply(sheet, [{"op": op, **step}])
