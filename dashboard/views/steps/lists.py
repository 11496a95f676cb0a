"""Paths and minimal cut sets, highlighted one at a time."""

from collections.abc import Sequence

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.charts.design.cut_sets import count_text
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Columns
from dashboard.views.steps import walkthrough
from dashboard.views.steps.walkthrough import Lesson, explain, name_list, position
from relcore import Path


def show_paths(lesson: Lesson) -> None:
    walkthrough.introduce(
        "Lee's simple paths.",
        "A path leads from a source to a sink and visits no node twice. The system works while "
        "every part of some path works, so the parts of a path are a path set.",
    )
    path_list = lesson.compute(relcore.simple_paths, "Listing")
    if path_list is None:
        return
    paths = path_list.paths
    if not paths:
        return walkthrough.show_no_steps(lesson, *path_list.notes)
    left, right = walkthrough.columns()
    stepper = lesson.stepper("paths", len(paths))
    path = paths[stepper.at]
    with left:
        lesson.draw(highlight=path_elements(path))
        stepper.buttons(position("Path", stepper.at, len(paths), path_list.complete))
        explain(
            f"It needs {name_list(path.parts)}." if path.parts else "Nothing on it can fail.",
            "" if path.branches else name_list(path.nodes, " → "),
        )
    with right:
        data: dict[str, Sequence[object]] = {
            "Path": list(range(1, len(paths) + 1)),
            "Parts": [digits.part_set(path.parts) for path in paths],
        }
        if any(link.part for link in lesson.network.links):
            data["Nodes"] = [(", " if p.branches else " → ").join(p.nodes) for p in paths]
        stepper.table("paths", data)
        widgets.notes(path_list.notes)


def show_cuts(lesson: Lesson) -> None:
    walkthrough.introduce(
        "Minimal cut sets.",
        "When all the parts of a cut set have failed, so has the system. The cut set is minimal if "
        "it is no longer a cut set when any one part is taken out of it.",
    )
    cut_list = lesson.compute(relcore.minimal_cuts, "Listing")
    if cut_list is None:
        return
    cuts = cut_list.cuts
    if not any(cuts):
        return walkthrough.show_no_steps(lesson, *cut_list.notes)
    left, right = walkthrough.columns()
    stepper = lesson.stepper("cuts", len(cuts))
    cut = cuts[stepper.at]
    with left:
        lesson.draw(highlight=lesson.parts_down(cut))
        stepper.buttons(position("Cut set", stepper.at, len(cuts), cut_list.complete))
        explain(
            "This part alone fails the system: it is a single point of failure."
            if len(cut) == 1
            else f"The system fails if these {len(cut)} parts all fail.",
            f"{{{name_list(cut)}}}",
        )
    with right:
        data: Columns = {
            "Cut set": list(range(1, len(cuts) + 1)),
            "Order": [len(cut) for cut in cuts],
            "Parts": [digits.part_set(cut) for cut in cuts],
        }
        stepper.table("minimal cut sets", data)
        st.caption(count_text(cut_list))
        widgets.notes(cut_list.notes)


def path_elements(*paths: Path) -> set[str]:
    """The ids to highlight for `paths`."""
    return {name for path in paths for name in (*path.nodes, *path.links)}
