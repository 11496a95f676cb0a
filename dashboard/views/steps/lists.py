"""Paths and minimal cut sets, lit up one at a time."""

from collections.abc import Sequence

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.charts.design.cut_sets import count_text
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Columns
from dashboard.views.steps import walkthrough
from dashboard.views.steps.walkthrough import Lesson, listed, say
from relcore import Path


def show_paths(lesson: Lesson) -> None:
    walkthrough.introduce(
        "Lee's simple paths.",
        "A path leads from a source to a sink and visits no node twice. The system works while "
        "every part of some path works, so the parts of a path are a path set.",
    )
    found = lesson.compute(relcore.simple_paths, "Listing")
    if found is None:
        return
    paths = found.paths
    if not paths:
        return walkthrough.show_no_steps(lesson, *found.notes)
    left, right = walkthrough.columns()
    stepper = lesson.stepper("paths", len(paths))
    path = paths[stepper.at]
    with left:
        lesson.draw(highlight=lit(path))
        stepper.buttons(_place("Path", stepper.at, len(paths), found.complete))
        say(
            f"It needs {listed(path.parts)}." if path.parts else "Nothing on it can fail.",
            "" if path.branches else listed(path.nodes, " → "),
        )
    with right:
        data: dict[str, Sequence[object]] = {
            "Path": list(range(1, len(paths) + 1)),
            "Parts": [digits.part_set(path.parts) for path in paths],
        }
        if any(link.part for link in lesson.network.links):
            data["Nodes"] = [(", " if p.branches else " → ").join(p.nodes) for p in paths]
        stepper.table("paths", data)
        widgets.notes(found.notes)


def show_cuts(lesson: Lesson) -> None:
    walkthrough.introduce(
        "Minimal cut sets.",
        "When all the parts of a cut set have failed, so has the system. It is minimal if any one "
        "of its parts, working, would save it.",
    )
    found = lesson.compute(relcore.minimal_cuts, "Listing")
    if found is None:
        return
    cuts = found.cuts
    if not any(cuts):
        return walkthrough.show_no_steps(lesson, *found.notes)
    left, right = walkthrough.columns()
    stepper = lesson.stepper("cuts", len(cuts))
    cut = cuts[stepper.at]
    with left:
        lesson.draw(highlight=cut)
        stepper.buttons(_place("Cut set", stepper.at, len(cuts), found.complete))
        say(
            "This part alone fails the system: it is a single point of failure."
            if len(cut) == 1
            else f"The system fails if these {len(cut)} parts all fail.",
            f"{{{listed(cut)}}}",
        )
    with right:
        data: Columns = {
            "Cut set": list(range(1, len(cuts) + 1)),
            "Size": [len(cut) for cut in cuts],
            "Parts": [digits.part_set(cut) for cut in cuts],
        }
        stepper.table("minimal cut sets", data)
        st.caption(count_text(found))
        widgets.notes(found.notes)


def lit(*paths: Path) -> set[str]:
    """The ids to highlight for `paths`."""
    return {name for path in paths for name in (*path.nodes, *path.links)}


def _place(noun: str, at: int, count: int, complete: bool) -> str:
    return f"{noun} {at + 1:,} of {'' if complete else 'the first '}{count:,}"
