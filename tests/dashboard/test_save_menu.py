"""The captions of the Save menu."""

from dataclasses import replace

import relcore
from dashboard.views.toolbar import save_menu
from dashboard.views.toolbar.save_menu import caption

PUMP = relcore.Event("A", relcore.Exponential(mean=9), repair=relcore.Exponential(mean=0.1))
TREE = relcore.FaultTree(
    top="top",
    gates=[relcore.Gate("top", "or", ["A"])],
    events=[PUMP],
    time_unit="year",
    mission_time=2,
)


def lines(model, format="open-psa"):
    return list(caption(relcore.export(model, format).notes))


def test_a_file_that_loses_nothing_says_so_and_how_to_run_scram():
    assert lines(TREE, "json") == ["This format holds the whole model."]
    first, _, options = lines(TREE)
    assert (first, options) == (
        "This format holds the whole model.",
        "`--probability true --mission-time 17520`",
    )


def test_a_loss_or_a_different_figure_is_not_called_everything():
    assert lines(TREE.as_network())[0].startswith("Open-PSA does not hold the nodes and links")
    first, second, *_ = lines(replace(TREE, crews=1))
    assert (first, "will differ" in second) == (
        "relcore can open it again with nothing lost.",
        True,
    )


def test_a_file_is_written_again_only_when_the_model_changes():
    first = save_menu._exported(TREE, "open-psa")
    assert save_menu._exported(replace(TREE), "open-psa") is first
    assert b"Cooling" in save_menu._exported(replace(TREE, name="Cooling"), "open-psa").data
