"""Paths and minimal cuts, lit up one at a time."""

from collections.abc import Sequence

import relcore
from dashboard import widgets
from dashboard.sheets import Columns
from dashboard.views.steps import board
from dashboard.views.steps.board import Lesson
from relcore import Path


def show_paths(lesson: Lesson) -> None:
    board.introduce(
        "Lee's simple paths.",
        "A path leads from a source to a sink and visits no node twice. The system works while "
        "every part of some path works.",
    )
    found = board.computed("steps-paths", relcore.simple_paths, lesson.network, label="Listing")
    if found is None:
        return
    key, paths = lesson.key("paths"), found.paths
    if not paths:
        return board.nothing_to_step_through(lesson, *found.notes)
    left, right = board.halves()
    at = board.position(key, len(paths))
    path = paths[at]
    with left:
        lesson.draw(highlight=lit(path))
        board.stepper(key, len(paths), _place("Path", at, len(paths), found.complete))
        board.say(
            f"It needs {board.listed(path.parts)}." if path.parts else "Nothing on it can fail.",
            "" if path.branches else board.listed(path.nodes, " → "),
        )
    with right:
        data: dict[str, Sequence[object]] = {
            "Path": list(range(1, len(paths) + 1)),
            "Parts": [", ".join(path.parts) for path in paths],
        }
        if any(link.part for link in lesson.network.links):
            data["Nodes"] = [(", " if p.branches else " → ").join(p.nodes) for p in paths]
        board.picker(key, "paths", data)
        widgets.notes(found.notes)


def show_cuts(lesson: Lesson) -> None:
    board.introduce(
        "Minimal cuts.",
        "When all the parts of a cut have failed, so has the system. A cut is minimal if any one "
        "of its parts, working, would save it.",
    )
    found = board.computed("steps-cuts", relcore.minimal_cuts, lesson.network, label="Listing")
    if found is None:
        return
    key, cuts = lesson.key("cuts"), found.cuts
    if not any(cuts):
        return board.nothing_to_step_through(lesson, *found.notes)
    left, right = board.halves()
    at = board.position(key, len(cuts))
    cut = cuts[at]
    with left:
        lesson.draw(highlight=cut)
        board.stepper(key, len(cuts), _place("Cut", at, len(cuts), found.complete))
        board.say(
            "This part alone fails the system: it is a single point of failure."
            if len(cut) == 1
            else f"The system fails if these {len(cut)} parts all fail.",
            f"{{{board.listed(cut)}}}",
        )
    with right:
        data: Columns = {
            "Cut": list(range(1, len(cuts) + 1)),
            "Size": [len(cut) for cut in cuts],
            "Parts": [", ".join(cut) for cut in cuts],
        }
        board.picker(key, "minimal cuts", data)
        widgets.notes(found.notes)


def lit(*paths: Path) -> set[str]:
    """The ids to highlight for `paths`."""
    return {name for path in paths for name in (*path.nodes, *path.links)}


def _place(noun: str, at: int, count: int, complete: bool) -> str:
    return f"{noun} {at + 1:,} of {'' if complete else 'the first '}{count:,}"
