"""Maintenance, costs, hand-back and capacities in the panel, the tables and the clipboard."""

from dataclasses import replace

import pytest

import relcore
from dashboard.editing.diagram import clipboard, edits
from dashboard.editing.draft import differences, drafts
from dashboard.editing.tables import cell_edits, pasted_cells, rows
from relcore import Constant, Exponential, Maintenance, Part, ProofTest, Spare, Weibull
from tests.dashboard.test_panel import Shown, series

LIFE, REPAIR = Weibull(2, 9000), Exponential(mean=8)
ADD = "Add to the part"


def labels(shown):
    widgets = (*shown.app.text_input, *shown.app.selectbox, *shown.app.checkbox)
    return {widget.label.replace("\\", "") for widget in widgets}


def tick(shown, label):
    next(box for box in shown.app.checkbox if box.label == label).check()
    shown.run()


@pytest.mark.parametrize(
    ("fields", "offered"),
    [
        ({"life": LIFE}, ["Maintenance", "Cost", "Failure modes", "Capacity"]),
        ({"life": relcore.Fixed(0.9), "cost": 5}, ["Failure modes", "Capacity"]),
        (
            {"life": LIFE, "repair": REPAIR, "maintenance": Maintenance(100), "capacity": 5},
            ["Delay before repair", "Cost", "Failure modes"],
        ),
        ({}, ["Capacity"]),
    ],
)
def test_the_menu_offers_the_groups_that_apply_and_are_not_in_use(fields, offered):
    assert Shown(series(fields), "A").widget(ADD).options == offered


def test_the_fields_of_a_calendar_come_and_go_with_it():
    shown = Shown(series({"life": LIFE, "count": 2}), "A")
    of_calendar = {"First stop (h)", "Staggered"}
    shown.enter({ADD: "Maintenance"})
    assert "Duration (h)" not in labels(shown)
    shown.enter({"Maintenance interval (h)": "1 year"})
    assert not of_calendar & labels(shown)
    shown.enter(
        {"Duration (h)": "2 days", "Cost of a stop": "$300", "Maintenance basis": "calendar"}
    )
    shown.enter({"First stop (h)": "100"})
    tick(shown, "Staggered")
    by_age = Maintenance(8760, duration=48, cost=300)
    assert shown.part("A").maintenance == replace(by_age, basis="calendar", first=100, stagger=True)
    shown.enter({"Maintenance basis": "age"})
    assert shown.part("A").maintenance == by_age
    assert not of_calendar & labels(shown)
    shown.workspace.undo()
    assert shown.part("A").maintenance.stagger


def test_the_refusal_of_a_choice_goes_with_the_next_edit():
    shown = Shown(series({"life": LIFE, "maintenance": Maintenance(100, duration=200)}), "A")
    shown.enter({"Maintenance basis": "calendar"})
    assert "never end" in shown.problems
    shown.enter({"Duration (h)": "8"})
    assert not shown.problems


def test_a_spare_of_another_type_hands_back_until_the_spares_are_removed():
    shown = Shown(series({"life": LIFE, "repair": REPAIR, "count": 2}), "A")
    assert "Hand back" not in labels(shown)
    shown.enter({"Spares": "1"})
    assert "Hand back" in labels(shown)
    assert not shown.part("A").hand_back
    tick(shown, "Another unit type")
    assert shown.part("A").hand_back
    shown.enter({"Spares": ""})
    assert shown.part("A") == Part(LIFE, repair=REPAIR, count=2)


def test_only_a_spare_that_can_fail_while_it_waits_has_a_test():
    shown = Shown(series({"life": LIFE, "spares": [Spare(), Spare(dormancy=0.1)]}), "A")
    assert "Spare test interval (h)" not in labels(shown)
    shown.enter({"Spare to edit": 1})
    shown.enter({"Spare test interval (h)": "30 days"})
    assert shown.part("A").spares == (Spare(), Spare(dormancy=0.1, test=ProofTest(720)))


def test_a_capacity_goes_to_parts_junctions_and_wires_alike():
    shown = Shown(series({"life": LIFE, "count": 3}, {}), "A", "B", "s-A")
    shown.enter({ADD: "Capacity"})
    shown.enter({"Capacity": "-1"})
    assert "must be at least 0" in shown.problems
    shown.enter({"Capacity": "50"})
    limited = {e.id: e.capacity for e in shown.workspace.network.elements if e.capacity}
    assert limited == dict.fromkeys(("A", "B", "s-A"), 50)
    # With a capacity, one unit is needed by default, so "all" must be kept.
    shown.workspace.select(["A"])
    shown.run()
    shown.enter({"Needed": "3"})
    assert shown.part("A").units_needed == 3


def node(draft, name):
    return drafts.without(next(n for n in draft["nodes"] if n["id"] == name), "id", "x", "y")


def test_a_capacity_stays_when_a_life_is_given_or_taken():
    draft, limit = drafts.from_model(series({})), {"capacity": 50, "count": 2}

    def typed(draft, cells):
        outcome = cell_edits.changed(draft, "nodes", {"A": cells})
        return outcome.draft, list(outcome.refused)

    assert typed(draft, {"Count": "2"}) == (draft, [("A", "Count")])
    limited, refused = typed(draft, {"Count": "2", "Capacity": "50", "MTTR": "3"})
    assert (node(limited, "A"), refused) == (limit, [("A", "MTTR")])
    row = next(row for row in rows.rows(limited, "nodes") if row["Name"] == "A")
    assert (row["Distribution"], row["Capacity"], row["Count"]) == ("never fails", "50", "2")
    failing, _ = typed(limited, {"MTBF": "100", "MTTR": "3"})
    assert node(failing, "A").items() > limit.items()
    assert typed(failing, {"Distribution": "never fails"}) == (limited, [])
    assert edits.set_failing(failing, ["A"], False) == limited
    assert typed(limited, {"Capacity": ""}) == (draft, [])


def test_a_pasted_list_gives_capacities_and_maintenance():
    draft = drafts.from_model(series({"life": LIFE, "repair": REPAIR}, {}))
    text = "Name\tCapacity\tPM interval (days)\tMLDT (h)\tFailure cost\n"
    text += "A\t40\t10\t72\t900\nB\t60\t\t\t"
    pasted = pasted_cells.matched(draft, relcore.read_parts(text, time_unit="h"))
    assert (pasted.unused, node(pasted.draft, "B")) == ([], {"capacity": 60})
    part = drafts.to_network(pasted.draft).part("A")
    assert (part.capacity, part.maintenance, part.failure_cost) == (40, Maintenance(240), 900)
    assert part.delay.mean_time == 72


def test_one_use_of_a_shared_part_keeps_a_capacity_of_its_own():
    model = series({"life": LIFE}, {"life": LIFE, "capacity": 30})
    draft = edits.share(drafts.from_model(model), ["A", "B"], "Supply")
    draft = cell_edits.changed(
        draft, "nodes", {"A": {"Capacity": "90"}, "B": {"Capacity": "20"}}
    ).draft
    assert (draft["components"]["Supply"]["capacity"], node(draft, "B")["capacity"]) == (90, 20)
    separate = edits.unshare(draft, ["A", "B"])
    assert [node(separate, name)["capacity"] for name in "AB"] == [90, 20]


def test_a_copy_into_another_time_unit_converts_the_times_only():
    plan = Maintenance(240, duration=12, cost=300)
    fields = {"life": Exponential(mean=2400), "repair": Constant(24), "failure_cost": 900}
    source = series(fields | {"delay": Constant(48), "maintenance": plan}, {"capacity": 50})
    copied = clipboard.copy(edits.tidy(drafts.from_model(source)), ["A", "B"])
    in_days = drafts.blank() | {"time_unit": "day"}
    draft, names = clipboard.add(in_days, clipboard.checked(copied, in_days), 0, 0)
    part = Part.from_dict(node(draft, names["A"]))
    assert (part.maintenance, part.delay) == (Maintenance(10, duration=0.5, cost=300), Constant(2))
    assert (part.failure_cost, node(draft, names["B"])) == (900, {"capacity": 50})
    assert drafts.checked(draft) == draft


def test_undo_names_a_change_of_the_downtime_cost():
    draft = drafts.from_model(series({"life": LIFE}))
    changed = edits.set_heading(draft, downtime_cost=400.0)
    assert differences.describe(draft, changed) == "changing the downtime cost from none to 400"
