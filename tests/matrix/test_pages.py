"""Every model through every page of the dashboard."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

import relcore
from dashboard.editing.diagram import edits, tree_edits
from dashboard.editing.draft import drafts
from dashboard.state import settings
from dashboard.state.copies import Origin
from dashboard.state.kept_designs import KeptDesigns
from dashboard.state.line import LineState
from dashboard.state.workspace import Workspace
from dashboard.views import navigation
from tests.matrix.models import COMBINATIONS, FEATURES, MODELS, QUICK, rows
from tests.matrix.outcomes import Faults
from tests.matrix.visit import Visit
from tests.matrix.walk import Walk

PAGES = list(navigation._PAGES)
_PAIR, _TREE = (drafts.from_model(FEATURES[name]) for name in ("repair", "atleast-gate"))
UNFINISHED = {
    "blank": drafts.blank(),
    "no-sink": edits.set_role(_PAIR, ["t"], "sinks", False),
    "gate-without-inputs": tree_edits.add(_TREE, "top", "and"),
}
SHOWN = MODELS | UNFINISHED
_SMALL = "repair"
_ALWAYS_THROUGH_EVERY_CHOICE = [*COMBINATIONS, "table-load", "independent-line", "no-sink", _SMALL]
THROUGH_EVERY_CHOICE = (
    list(SHOWN) if os.environ.get("RELCORE_WHOLE_MATRIX") else _ALWAYS_THROUGH_EVERY_CHOICE
)
# These rows of buttons are choices within a tab. Each side of Repair has a walk of its own.
_NO_TAB = ("Measure", "Plot", "Rank by", "Add", "Curves", "Matrix", "Table", "Repair")
# These lead to many choices that hardly depend on the open model, so one small model tries them.
_OF_ANY_MODEL = (
    *("Sample", "Template", "Open file", "Title", "Project", "Author", "Revision", "Date"),
    *("Distribution", "Repair time", "Columns and units", "Confidence", "Engine"),
)


def prepare(state, model, selection=(), **chosen):
    """A visitor who has `model` open, and has kept it beside another design."""
    state["workspace"], state["designs"] = Workspace(), KeptDesigns()
    if isinstance(model, relcore.ConsecutiveLine):
        state["line-state"] = LineState(model, Origin(model))
    elif isinstance(model, relcore.Network):
        state["workspace"].load(model)
        other = replace(FEATURES["repair" if model.is_repairable else "gamma"], time_unit="")
        state["designs"].add({"this": model, "other": other})
    else:
        state["workspace"].open(Origin(model))
    state["workspace"].select(selection)
    for name, value in ({"measure": "availability"} | chosen).items():
        state[settings.key(name)] = value


def selections(model):
    """One node or link of each kind in the drawing, and then all of them."""
    draft = drafts.from_model(model) if isinstance(model, relcore.Network) else model
    entries = list(drafts.elements(draft))
    kinds = {(*entry, entry.get("type")): [entry["id"]] for entry in entries}
    return [*kinds.values(), [entry["id"] for entry in entries]]


def walk(model, faults, page, wanted, tried=None, **start):
    visit = partial(Visit, page, partial(prepare, model=model, **start))
    title = f"{page} {start}" if start else page
    Walk(title, visit, faults, wanted, set() if tried is None else tried).run()


def pages_for(model):
    """A line has a page of its own. Every other page shows a network or a tree."""
    is_line = isinstance(model, relcore.ConsecutiveLine)
    return [page for page in PAGES if (page == "line") == is_line]


def walk_everywhere(model, wanted):
    faults, tried = Faults(model), set()
    is_line = isinstance(model, relcore.ConsecutiveLine)
    for page in pages_for(model):
        walk(model, faults, page, wanted, tried)
    for selection in () if is_line else selections(model):
        walk(model, faults, "design", wanted, tried, selection=selection)
    if getattr(model, "is_repairable", False):
        # Without repair, tabs of the same names hold other results.
        tried = {step for step in tried if not shows_results(step.control)}
        for page in ("design", "compare"):
            walk(model, faults, page, wanted, tried, measure="reliability")
    faults.report()


def shows_results(control):
    return control.is_view or control.label in ("Report", "Write the report")


@pytest.mark.parametrize("name", rows(name for name in SHOWN if name not in THROUGH_EVERY_CHOICE))
def test_every_page_and_tab(name):
    walk_everywhere(
        SHOWN[name], lambda control: shows_results(control) and control.label not in _NO_TAB
    )


def test_the_quick_run_opens_every_page():
    quick_models = [MODELS[name] for name in QUICK if name not in _ALWAYS_THROUGH_EVERY_CHOICE]
    assert {page for model in quick_models for page in pages_for(model)} == set(PAGES)


@pytest.mark.slow
@pytest.mark.parametrize("name", THROUGH_EVERY_CHOICE)
def test_every_choice(name):
    left_out = () if name == _SMALL else _OF_ANY_MODEL
    walk_everywhere(SHOWN[name], lambda control: control.label not in left_out)


@pytest.mark.slow
@pytest.mark.parametrize("engine", relcore.ENGINES[1:])
def test_every_tab_of_the_design_page_with_every_engine(engine):
    model = COMBINATIONS["maintained-tree"]
    faults = Faults(model)
    for measure in relcore.MEASURES:
        start = {"engine": engine, "measure": measure}
        walk(model, faults, "design", lambda control: control.label == "View", **start)
    faults.report()


@pytest.mark.parametrize(
    "place",
    [
        "in the page",
        "in a callback",
        "in a computation",
        "with a general code",
        "in a red message",
        "is nan",
    ],
)
def test_the_walk_finds_a_fault(place):
    def choose_the_fault(state):
        prepare(state, FEATURES["fixed"])
        state["fault"] = place

    script = Path(__file__).with_name("faulty_page.py")
    faults, visit = Faults(FEATURES["fixed"]), partial(Visit, "faulty", choose_the_fault, script)
    Walk("faulty", visit, faults, lambda _: True, set()).run()
    with pytest.raises(pytest.fail.Exception, match=place):
        faults.report()
