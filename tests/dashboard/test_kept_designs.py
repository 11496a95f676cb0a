"""The designs that a visitor keeps for the Compare page."""

from dataclasses import replace
from pathlib import Path

import pytest

import relcore
from dashboard.state import browser_storage
from dashboard.state.kept_designs import SAVED_VERSION, KeptDesigns
from relcore import ModelError
from tests.support import networks

DATA = Path(__file__).parents[1] / "data" / "designs"
SAVED = browser_storage.decode((DATA / "browser-copy-1.json").read_text(), SAVED_VERSION)
BRIDGE, GRID = replace(networks.bridge(), name="Bridge", time_unit="h"), networks.grid(2)


def names(designs):
    return [kept.name for kept in designs]


def test_the_first_version_of_the_browser_copy_still_opens():
    designs = KeptDesigns()
    assert designs.saved() is None
    designs.restore(SAVED)
    assert relcore.read_designs(designs.file) == relcore.read_designs(DATA / "designs-1.json")


def test_designs_kept_before_the_browser_answers_join_its_own():
    designs = KeptDesigns()
    designs.keep_pair(BRIDGE, "Two pumps", relcore.duplicate(BRIDGE, "1"))
    designs.restore(SAVED)
    assert names(designs.compared) == [
        "Bridge",
        "Eine Pumpe, günstig",
        "Two pumps",
        "Two pumps (2)",
    ]


def test_adding_never_replaces_or_repeats_a_design():
    designs = KeptDesigns()
    for network in (BRIDGE, BRIDGE, GRID):
        designs.add({"a": network})
    assert relcore.read_designs(designs.file) == {"a": BRIDGE, "a (2)": GRID}


def test_a_refused_change_loses_nothing():
    designs = KeptDesigns()
    designs.add({"a": BRIDGE, "b": GRID})
    before = designs.file
    for name in ("b ", " "):
        with pytest.raises(ModelError):
            designs.rename(designs.entries[0].number, name)
    with pytest.raises(ModelError):
        designs.restore({"format": "relcore-designs/1", "designs": [{"name": "c"}]})
    assert (names(designs.entries), designs.file) == (["a", "b"], before)


def test_a_deletion_can_be_undone_and_an_empty_shelf_is_saved():
    designs = KeptDesigns()
    designs.add({"a": BRIDGE, "b": GRID})
    designs.delete(designs.entries[0].number)
    designs.undelete()
    assert names(designs.entries) == ["a", "b"]
    for kept in designs.entries:
        designs.delete(kept.number)
    assert designs.saved()["designs"] == []


def test_a_new_pair_leaves_out_designs_in_other_units_whenever_they_arrive():
    in_years = replace(BRIDGE, time_unit="years")
    designs = KeptDesigns()
    designs.add({"in hours": BRIDGE})
    designs.keep_pair(in_years, "after", relcore.duplicate(in_years, "1"))
    designs.restore(SAVED)
    assert names(designs.compared) == ["Bridge", "after"]
    assert len(designs.entries) == 5


def test_a_design_with_no_unit_is_still_compared_after_a_reload():
    designs, reloaded = KeptDesigns(), KeptDesigns()
    designs.add({"none": GRID, "hours": BRIDGE, "years": replace(BRIDGE, time_unit="years")})
    reloaded.restore(designs.saved())
    assert names(reloaded.compared) == ["none", "hours"]


def test_two_tabs_keep_each_others_additions_and_deletions_and_then_agree():
    here, there = KeptDesigns(), KeptDesigns()
    here.add({"a": BRIDGE, "b": GRID, "c": GRID})
    seen = here.saved()
    there.restore(seen)
    here.delete(here.entries[0].number)
    here.add({"new": BRIDGE})
    there.delete(there.entries[1].number)
    there.add({"new": GRID})
    here.restore(there.saved(), seen)
    assert relcore.read_designs(here.file) == {"c": GRID, "new": GRID, "new (2)": BRIDGE}
    there.restore(here.saved(), there.saved())
    assert there.file == here.file


def test_the_baseline_and_the_ticks_outlast_a_reload_and_a_new_name_from_another_tab():
    here, there = KeptDesigns(), KeptDesigns()
    here.add({"a": GRID, "b": networks.grid(3), "c": BRIDGE})
    here.baseline, here.left_out = here.entries[2].number, {here.entries[0].number}
    seen = here.saved()
    there.restore(seen)
    there.baseline_and_ticks = here.baseline_and_ticks
    assert names(there.compared) == ["c", "b"]
    there.rename(there.entries[2].number, "renamed")
    here.restore(there.saved(), seen)
    assert names(here.compared) == ["renamed", "b"]
