"""Paths and minimal cuts, lit up one at a time."""

from collections.abc import Sequence

import relcore
from dashboard import widgets
from dashboard.formatting.spreadsheets import Columns
from dashboard.views.steps import walkthrough
from dashboard.views.steps.walkthrough import Lesson
from relcore import Path


def show_paths(lesson: Lesson) -> None:
    walkthrough.introduce(
        "Lee's simple paths.",
        "A path leads from a source to a sink and visits no node twice. The system works while "
        "every part of some path works.",
    )
    found = walkthrough.computed(
        "steps-paths", relcore.simple_paths, lesson.network, label="Listing"
    )
    if found is None:
        return
    key, paths = lesson.key("paths"), found.paths
    if not paths:
        return walkthrough.nothing_to_step_through(lesson, *found.notes)
    left, right = walkthrough.halves()
    at = walkthrough.position(key, len(paths))
    path = paths[at]
    with left:
        lesson.draw(highlight=lit(path))
        walkthrough.stepper(key, len(paths), _place("Path", at, len(paths), found.complete))
        walkthrough.say(
            f"It needs {walkthrough.listed(path.parts)}."
            if path.parts
            else "Nothing on it can fail.",
            "" if path.branches else walkthrough.listed(path.nodes, " → "),
        )
    with right:
        data: dict[str, Sequence[object]] = {
            "Path": list(range(1, len(paths) + 1)),
            "Parts": [", ".join(path.parts) for path in paths],
        }
        if any(link.part for link in lesson.network.links):
            data["Nodes"] = [(", " if p.branches else " → ").join(p.nodes) for p in paths]
        walkthrough.picker(key, "paths", data)
        widgets.notes(found.notes)


def show_cuts(lesson: Lesson) -> None:
    walkthrough.introduce(
        "Minimal cuts.",
        "When all the parts of a cut have failed, so has the system. A cut is minimal if any one "
        "of its parts, working, would save it.",
    )
    found = walkthrough.computed(
        "steps-cuts", relcore.minimal_cuts, lesson.network, label="Listing"
    )
    if found is None:
        return
    key, cuts = lesson.key("cuts"), found.cuts
    if not any(cuts):
        return walkthrough.nothing_to_step_through(lesson, *found.notes)
    left, right = walkthrough.halves()
    at = walkthrough.position(key, len(cuts))
    cut = cuts[at]
    with left:
        lesson.draw(highlight=cut)
        walkthrough.stepper(key, len(cuts), _place("Cut", at, len(cuts), found.complete))
        walkthrough.say(
            "This part alone fails the system: it is a single point of failure."
            if len(cut) == 1
            else f"The system fails if these {len(cut)} parts all fail.",
            f"{{{walkthrough.listed(cut)}}}",
        )
    with right:
        data: Columns = {
            "Cut": list(range(1, len(cuts) + 1)),
            "Size": [len(cut) for cut in cuts],
            "Parts": [", ".join(cut) for cut in cuts],
        }
        walkthrough.picker(key, "minimal cuts", data)
        widgets.notes(found.notes)


def lit(*paths: Path) -> set[str]:
    """The ids to highlight for `paths`."""
    return {name for path in paths for name in (*path.nodes, *path.links)}


def _place(noun: str, at: int, count: int, complete: bool) -> str:
    return f"{noun} {at + 1:,} of {'' if complete else 'the first '}{count:,}"
