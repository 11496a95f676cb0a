"""The three matrices of the state enumeration method of Park et al."""

from collections.abc import Sequence

from streamlit.delta_generator import DeltaGenerator as Place

import relcore
from dashboard import widgets
from dashboard.formatting import digits
from dashboard.formatting.markup import Metric
from dashboard.views.steps import walkthrough
from dashboard.views.steps.lists import path_elements
from dashboard.views.steps.walkthrough import Lesson, Stepper, explain, name_list
from dashboard.widgets.inputs import choice
from relcore import StateTable


def show(lesson: Lesson) -> None:
    walkthrough.introduce(
        "Park, Chung, Son and Suh.",
        "The connection matrix is expanded into paths, every state of the parts is checked against "
        "them, and the probabilities of the working states add up to R.",
    )
    table = lesson.compute(relcore.state_table, "Enumerating", time=lesson.time)
    if table is None:
        return
    views = {"Connection matrix": _connections, "Path matrix": _paths, "States": _states}
    left, right = walkthrough.columns()
    with right:
        chosen = choice("Matrix", list(views), key="steps-matrix")
    views[chosen](lesson, table, left, right)


def _connections(lesson: Lesson, table: StateTable, left: Place, right: Place) -> None:
    stepper = lesson.stepper("connections", len(table.nodes))
    node, row = table.nodes[stepper.at], table.connections[stepper.at]
    onward = [name for name, one in zip(table.nodes, row, strict=True) if one]
    links = [
        link.id
        for link in lesson.network.links
        if link.start == node or (link.end == node and not link.directed)
    ]
    with left:
        lesson.draw(highlight={node, *onward, *links})
        stepper.buttons(f"Row {stepper.at + 1:,} of {len(table.nodes):,}")
        explain(
            "A row has a 1 for each node that a link leads to.",
            f"From {node}: {name_list(onward) or 'none'}",
        )
    with right:
        data = _matrix({"From": table.nodes}, table.nodes, table.connections)
        stepper.table("connection matrix", data, matrix=True)


def _paths(lesson: Lesson, table: StateTable, left: Place, right: Place) -> None:
    paths = table.paths.paths
    with left:
        if not paths:
            walkthrough.show_no_steps(lesson, *table.paths.notes)
            return
        stepper = lesson.stepper("path-matrix", len(paths))
        lesson.draw(highlight=path_elements(paths[stepper.at]))
        stepper.buttons(walkthrough.position("Path", stepper.at, len(paths), table.paths.complete))
        explain(
            "A row has a 1 for each part that the path needs.",
            f"Path {stepper.at + 1}: {name_list(paths[stepper.at].parts) or 'none'}",
        )
    with right:
        data = _matrix({"Path": range(1, len(paths) + 1)}, table.parts, table.path_matrix)
        stepper.table("path matrix", data, matrix=True)
        widgets.notes(table.paths.notes)


def _states(lesson: Lesson, table: StateTable, left: Place, right: Place) -> None:
    listed = len(table.states)
    stepper = lesson.stepper("states", listed)
    state = table.states[stepper.at]
    working = [] if state.path is None else [table.paths.paths[state.path]]
    verdict = "The system works." if state.works else "No path works, so the system has failed."
    if state.path is not None:
        verdict = f"Path {state.path + 1} works, so the system works."
    with left:
        lesson.draw(highlight=path_elements(*working), failed=state.failed)
        stepper.buttons(
            walkthrough.position("State", stepper.at, listed, listed == table.state_count)
        )
        explain(
            f"Failed: {name_list(state.failed) or 'nothing'}. {verdict}",
            f"{digits.probability(state.probability)} is added to "
            + ("R" if state.works else "1 − R"),
        )
    with right:
        _show_states(stepper, table)


def _show_states(stepper: Stepper, table: StateTable) -> None:
    states = table.states
    reliability = digits.probability(table.reliability, table.unreliability)
    working = f"{table.working_count:,} of {table.state_count:,}"
    widgets.headline(
        Metric("Working states", working, name="working"),
        Metric("Their sum, R", reliability, name="reliability"),
    )
    first: dict[str, Sequence[object]] = {
        "System": ["works" if state.works else "fails" for state in states],
        "Probability": [state.probability for state in states],
    }
    rows = [["F" if part in state.failed else "S" for part in table.parts] for state in states]
    data = _matrix(first, table.parts, rows)
    texts = {"Probability": [digits.probability(state.probability) for state in states]}
    if len(states) < table.state_count:
        walkthrough.say_incomplete(
            f"Only the {len(states):,} states with the fewest failures are listed. "
            f"R is the sum over all {table.working_count:,} working states."
        )
    stepper.table("state table", data, texts, matrix=True)
    widgets.notes(["S: the part works. F: it has failed."])


def _matrix(
    first: dict[str, Sequence[object]], names: Sequence[str], rows: Sequence[Sequence[object]]
) -> dict[str, Sequence[object]]:
    """The columns `first`, then one for each name. A repeated heading gets a prime (′)."""
    columns = dict(first)
    for number, name in enumerate(names):
        while name in columns:
            name += "′"
        columns[name] = [row[number] for row in rows]
    return columns
