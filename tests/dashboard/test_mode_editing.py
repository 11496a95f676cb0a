"""Failure modes through every kind of edit of a draft."""

import json
from dataclasses import replace

import pytest

import relcore
from dashboard.canvas.scene import scene
from dashboard.canvas.subsystem_figures import subsystem_figures
from dashboard.editing.diagram import clipboard, edits, subsystems, tree_clipboard
from dashboard.editing.draft import common_causes, differences, drafts
from dashboard.editing.parts import failure_modes, fitted_lives, part_fields
from dashboard.state import copies, links
from dashboard.state.sheet import Sheet
from dashboard.state.workspace import Workspace
from relcore import Alternative, CommonCause, Exponential, Mode, ModelError, Node, Part, ProofTest
from tests.support.mode_models import DETECTED, HIDDEN, MODELS, REPAIR, SAFE, SENSOR, series

PLAIN = {"life": Exponential(2e-6), "repair": REPAIR, "test": ProofTest(730, 100, coverage=0.5)}


def edited(model, change, *arguments, **options):
    """The model after an edit as the page makes it."""
    sheet = Sheet(Workspace(model))
    sheet.edit(change, *arguments, **options)
    if sheet.problem:
        raise ModelError(sheet.problem)
    return drafts.to_network(sheet.workspace.draft)


def members(model):
    return [list(cause.members) for cause in model.common_cause]


def placed(model):
    draft = drafts.from_model(model)
    return edits.move(draft, drafts.positions(draft))


def saved_and_read(draft):
    record = copies.written(draft) | {"version": copies.RECORD_VERSION}
    return copies.read(json.loads(json.dumps(record))).model


@pytest.mark.parametrize("name", MODELS)
def test_the_saved_copy_and_a_link_keep_modes_whole(name):
    link = links.Link(drafts.from_model(MODELS[name]), "design", {}, [])
    assert drafts.to_network(links.read(links.write(link)).model) == MODELS[name]
    assert drafts.to_network(saved_and_read(drafts.from_model(MODELS[name]))) == MODELS[name]


def test_recent_tells_models_apart_by_their_modes():
    about = copies.written(drafts.from_model(MODELS["voted"]))["about"]
    assert about == "2 parts (A, B), 3 failure modes"


def test_the_drawing_marks_the_vote_the_modes_and_their_tests():
    draft = drafts.from_model(MODELS["voted"])
    items = {item["id"]: item for item in scene(draft, drafts.positions(draft))["nodes"]}
    shown = {key: items["A"].get(key) for key in ("caption", "units", "modes", "test", "repair")}
    assert shown == {"caption": "3 modes", "units": "2 of 3"} | dict.fromkeys(
        ("modes", "test", "repair"), True
    )
    assert [line.split(":")[0] for line in items["A"]["detail"].splitlines()[:3]] == [
        "DU",
        "DD",
        "S",
    ]
    assert "modes" not in items["B"]


def test_a_subsystem_whose_coverage_needs_the_mission_shows_its_availability():
    figures = subsystem_figures(drafts.from_model(MODELS["subsystem"]), repairs=True)
    assert figures["A"].startswith("A = 0.9")


def test_a_life_becomes_a_mode_and_comes_back_with_all_that_the_part_had():
    model = series(Node("A", count=3, needed=2, cost=5, **PLAIN))
    split = edited(model, failure_modes.split, ["A"])
    assert split.part("A").modes == (Mode("Mode 1", PLAIN["life"], test=PLAIN["test"]),)
    assert edited(split, failure_modes.join, ["A"], "Mode 1") == model


def test_an_alternative_with_the_life_of_its_part_does_not_stop_the_split():
    model = series(
        Node("A", cost=1, alternatives=[Alternative("X", PLAIN["life"], cost=2)], **PLAIN)
    )
    assert edited(model, failure_modes.split, ["A"]).part("A").alternatives[0].life is None


@pytest.mark.parametrize(
    ("modes", "message"),
    [
        ([HIDDEN, DETECTED], "several failure modes"),
        ([replace(HIDDEN, beta=0.1)], "Beta factor"),
        ([replace(SAFE, id="DU")], "Effect"),
    ],
)
def test_modes_do_not_become_one_life_if_something_would_be_lost(modes, message):
    with pytest.raises(ModelError, match=message):
        edited(series(Node("A", modes=modes)), failure_modes.join, ["A"], "DU")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("cause of modes", ["A/stuck", "B/DU"]),
        ("shared", ["supply/stuck", "C/DU"]),
        ("tree", ["A/stuck", "B/DU"]),
    ],
)
def test_a_cause_follows_the_name_of_a_mode_and_goes_with_it(name, expected):
    assert members(edited(MODELS[name], failure_modes.rename, ["A"], "DU", "stuck")) == [expected]
    assert members(edited(MODELS[name], failure_modes.remove, ["A"], "DU")) == []
    assert edited(MODELS[name], failure_modes.remove, ["A"], "S").common_cause


def test_a_cause_follows_a_mode_inside_a_subsystem():
    def rename(draft):
        return failure_modes.rename(drafts.opened(draft, "train"), ["P"], "DU", "stuck")

    assert members(edited(MODELS["subsystem"], rename)) == [["A/P/stuck", "B/P/stuck"]]


def test_a_cause_of_modes_follows_its_parts():
    model = MODELS["cause of modes"]
    assert members(edited(model, edits.rename, {"A": "DU", "B": "A"})) == [["DU/DU", "A/DU"]]
    assert members(edited(model, edits.share, ["A"], "supply")) == [["supply/DU", "B/DU"]]
    assert members(edited(model, edits.delete, ["A"])) == []
    assert members(edited(model, common_causes.leave, ["A"])) == []
    assert members(edited(placed(model), subsystems.make, ["A"])) == [["S1/A/DU", "B/DU"]]


def test_whole_parts_in_a_cause_keep_the_same_modes_and_their_own_test_times():
    later = Node("B", **PLAIN | {"test": ProofTest(730, 400, coverage=0.5)})
    start = series(Node("A", **PLAIN), later, common_cause=[CommonCause("C", ["A", "B"], beta=0.1)])
    model = edited(start, failure_modes.split, ["A"], "DU")
    model = edited(model, failure_modes.add, ["A"], "DD", DETECTED.life)
    model = edited(model, failure_modes.rename, ["B"], "DU", "stuck")
    assert list(model.modes) == ["A/stuck", "A/DD", "B/stuck", "B/DD"]
    assert [model.modes[name].test.first for name in ("A/stuck", "B/stuck")] == [100, 400]
    model = edited(model, failure_modes.remove, ["B"], "DD")
    assert edited(model, failure_modes.join, ["A"], "stuck") == start


def test_a_plain_member_beside_a_mode_becomes_a_mode_and_a_part_again():
    cause = CommonCause("C", ["A/DD", "B"], beta=0.1)
    start = series(
        Node("A", **SENSOR), Node("B", DETECTED.life, repair=REPAIR), common_cause=[cause]
    )
    split = edited(start, failure_modes.split, ["B"])
    assert members(split) == [["A/DD", "B/Mode 1"]]
    assert edited(split, failure_modes.join, ["B"], "Mode 1") == start


@pytest.mark.parametrize("name", ["cause of modes", "cause of parts"])
@pytest.mark.parametrize(
    ("path", "value"),
    [("life", Exponential(1e-7)), ("repair", Exponential(mean=2)), ("test.coverage", 0.5)],
)
def test_what_the_members_of_a_cause_must_agree_on_changes_in_all(name, path, value):
    def change(part):
        return part_fields.with_item_value(part, f"modes.{path}", 0, value)

    model = edited(MODELS[name], part_fields.change_parts, ["A"], change)
    assert model.part("A") == model.part("B") == change(Part(**SENSOR))


def test_a_cause_can_fail_another_mode_or_whole_parts():
    model = MODELS["cause of modes"]
    assert members(edited(model, common_causes.set_mode, 0, "DD")) == [["A/DD", "B/DD"]]
    assert edited(model, common_causes.set_mode, 0, None) == MODELS["cause of parts"]


def test_copied_modes_are_converted_to_the_time_unit_and_bring_their_cause():
    piece = clipboard.copy(placed(MODELS["cause of modes"]), ["A", "B"])
    target = placed(series(Node("A", Exponential(1)), time_unit="year", mission_time=10))
    model = edited(target, clipboard.paste, piece)
    assert model.modes["B/DU"].test == ProofTest(1, coverage=0.9)
    assert model.modes["B/DU"].life.rate == pytest.approx(4e-6 * 8760)
    assert members(model) == [["A 2/DU", "B/DU"]]


def test_a_copied_branch_of_a_tree_brings_its_cause_of_modes():
    draft = drafts.from_model(MODELS["tree"])
    piece = clipboard.checked(tree_clipboard.copy(draft, ["A", "B"]), draft)
    model = edited(draft, tree_clipboard.paste, piece, "top")
    assert members(model) == [["A/DU", "B/DU"], ["A 2/DU", "B 2/DU"]]


def test_the_mission_time_is_not_cleared_while_a_coverage_needs_it():
    for name in ("voted", "tree", "subsystem"):
        with pytest.raises(ModelError, match="full test interval"):
            edited(MODELS[name], edits.set_heading, mission_time=None)


def test_a_coverage_without_a_mission_time_is_kept_until_either_time_is_given():
    workspace = Workspace(series(Node("A", Exponential(1), test=ProofTest(5)), mission_time=None))
    workspace.edit(part_fields.change_parts, ["A"], lambda p: p.with_value("test.coverage", 0.5))
    assert "full test interval" in workspace.hint
    assert workspace.needs_mission_time
    assert saved_and_read(workspace.draft) == workspace.draft
    workspace.edit(edits.set_heading, mission_time=50)
    assert workspace.system.part("A").test == ProofTest(5, coverage=0.5)


def test_a_fitted_life_goes_to_a_mode_and_never_takes_the_place_of_modes():
    model, life = MODELS["subsystem"], relcore.Weibull(2, 900)
    places = fitted_lives.part_locations(drafts.from_model(model))
    given = edited(model, fitted_lives.assign, [places["P/DD (in train)"]], life, as_repair=False)
    assert given.part("B/P").modes == (HIDDEN, replace(DETECTED, life=life), SAFE)
    with pytest.raises(ModelError, match=r"it has failure modes \(DU, DD and S\)"):
        edited(model, fitted_lives.assign, [places["P (in train)"]], life, as_repair=False)


@pytest.mark.parametrize(
    ("change", "arguments", "text"),
    [
        (failure_modes.split, (["B"],), "giving failure modes to 'B'"),
        (failure_modes.add, (["A"], "X", REPAIR), "adding the mode 'A/X'"),
        (failure_modes.remove, (["A"], "S"), "deleting the mode 'A/S'"),
        (failure_modes.rename, (["A"], "S", "T"), "renaming the mode 'A/S' to 'A/T'"),
        (
            part_fields.change_parts,
            (["A"], lambda part: failure_modes.with_values(part, "DD", beta=0.02)),
            "changing the beta factor of 'A/DD' from none to 0.02",
        ),
    ],
)
def test_undo_names_the_mode(change, arguments, text):
    draft = drafts.from_model(MODELS["voted"])
    assert differences.describe(draft, change(draft, *arguments)) == text


@pytest.mark.parametrize(
    ("name", "events", "parts"),
    [
        ("voted", ["A/DD (unit 1)", "A/DU (unit 1)"], ()),
        ("voted", ["A/DD (unit 1)", "A/DU (not covered, unit 3)", "B"], ("A", "B")),
        ("tree", ["B/DD"], ("B",)),
        ("subsystem", ["heat (not covered)"], ("A/P", "B/P")),
    ],
)
def test_a_lesson_marks_the_parts_that_modes_put_out_of_action(name, events, parts):
    assert relcore.failed_parts(MODELS[name], events) == parts


def test_a_part_cannot_take_the_name_of_a_mode():
    with pytest.raises(ModelError, match="both a part and a failure mode"):
        edited(MODELS["voted"], edits.rename, {"B": "A/DU"})
