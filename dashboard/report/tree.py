"""A fault tree as it was stated: its drawing, and its gates with their probabilities."""

from threading import Event

from dashboard.canvas import Overlay, Shading, gate_rule
from dashboard.computing import trees
from dashboard.computing.analyses import AnalysisRequest
from dashboard.editing.draft import drafts, tree_drafts
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Table
from dashboard.report.document import Document
from relcore import FaultTree

_GATES_LISTED = 60


def add_tree(report: Document, request: AnalysisRequest, whose: str, cancel: Event | None) -> None:
    tree = request.network
    assert isinstance(tree, FaultTree)
    meaning, found = trees.probabilities(request, progress=None, cancel=cancel)
    houses = (
        f"The house event '{event.id}' is set to {str(event.state).lower()}."
        for event in tree.events
        if event.state is not None
    )
    report.text(f"The system has failed while the top event, '{tree.top}', has occurred.", *houses)
    overlay = Overlay(probabilities=Shading(meaning, found))
    report.drawing(f"The fault tree of {whose}.", tree, overlay)
    gates = tree_drafts.gates(drafts.from_model(tree)).values()
    table: Table = {"Gate": [gate["id"] for gate in gates]}
    if any(labels := [gate.get("label", "") for gate in gates]):
        table["Label"] = labels
    table["Rule"] = [gate_rule(gate) for gate in gates]
    table["Inputs"] = [", ".join(gate["inputs"]) for gate in gates]
    chances = [found.get(gate["id"]) for gate in gates]
    report.table(
        "Gates",
        f"The gates of {whose}. Q is the {meaning}.",
        {**table, "Q": chances},
        {
            **table,
            "Q": [digits.MISSING if q is None else digits.brief_probability(q) for q in chances],
        },
        text_columns=len(table),
        most_rows=_GATES_LISTED,
    )
