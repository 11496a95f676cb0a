"""The designs that a visitor keeps for the Compare page."""

from dataclasses import replace
from pathlib import Path

import pytest

import relcore
from dashboard import browser_storage
from dashboard.views.compare.shelf import SAVED_VERSION, Shelf
from relcore import ModelError
from tests.support import networks

DATA = Path(__file__).parents[1] / "data" / "designs"
SAVED = browser_storage.decode((DATA / "browser-copy-1.json").read_text(), SAVED_VERSION)
BRIDGE, GRID = replace(networks.bridge(), name="Bridge", time_unit="h"), networks.grid(2)


def names(designs):
    return [kept.name for kept in designs]


def test_the_first_version_of_the_browser_copy_still_opens():
    shelf = Shelf()
    assert shelf.saved() is None
    shelf.restore(SAVED)
    assert relcore.read_designs(shelf.file) == relcore.read_designs(DATA / "designs-1.json")


def test_designs_kept_before_the_browser_answers_join_its_own():
    shelf = Shelf()
    shelf.keep_pair(BRIDGE, "Two pumps", relcore.duplicate(BRIDGE, "1"))
    shelf.restore(SAVED)
    assert names(shelf.compared) == ["Bridge", "Eine Pumpe, günstig", "Two pumps", "Two pumps (2)"]


def test_adding_never_replaces_or_repeats_a_design():
    shelf = Shelf()
    for network in (BRIDGE, BRIDGE, GRID):
        shelf.add({"a": network})
    assert relcore.read_designs(shelf.file) == {"a": BRIDGE, "a (2)": GRID}


def test_a_refused_change_loses_nothing():
    shelf = Shelf()
    shelf.add({"a": BRIDGE, "b": GRID})
    before = shelf.file
    for name in ("b ", " "):
        with pytest.raises(ModelError):
            shelf.rename(shelf.designs[0].number, name)
    with pytest.raises(ModelError):
        shelf.restore({"format": "relcore-designs/1", "designs": [{"name": "c"}]})
    assert (names(shelf.designs), shelf.file) == (["a", "b"], before)


def test_a_deletion_can_be_undone_and_an_empty_shelf_is_saved():
    shelf = Shelf()
    shelf.add({"a": BRIDGE, "b": GRID})
    shelf.delete(shelf.designs[0].number)
    shelf.undelete()
    assert names(shelf.designs) == ["a", "b"]
    for kept in shelf.designs:
        shelf.delete(kept.number)
    assert shelf.saved()["designs"] == []


def test_a_new_pair_leaves_out_designs_in_other_units_whenever_they_arrive():
    in_years = replace(BRIDGE, time_unit="years")
    shelf = Shelf()
    shelf.add({"in hours": BRIDGE})
    shelf.keep_pair(in_years, "after", relcore.duplicate(in_years, "1"))
    shelf.restore(SAVED)
    assert names(shelf.compared) == ["Bridge", "after"]
    assert len(shelf.designs) == 5


def test_a_design_with_no_unit_is_still_compared_after_a_reload():
    shelf, reloaded = Shelf(), Shelf()
    shelf.add({"none": GRID, "hours": BRIDGE, "years": replace(BRIDGE, time_unit="years")})
    reloaded.restore(shelf.saved())
    assert names(reloaded.compared) == ["none", "hours"]
