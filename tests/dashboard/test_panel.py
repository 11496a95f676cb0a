"""The panel's fields, with entries that reach the server together, and what Undo says."""

from itertools import pairwise

import pytest
from streamlit.testing.v1 import AppTest

import relcore
from dashboard.editing.diagram import edits, subsystems
from dashboard.editing.draft import common_causes, differences, drafts
from dashboard.editing.tables import rows
from dashboard.report.part_texts import part_texts
from dashboard.state.workspace import Workspace
from relcore import Constant, Exponential, Link, Network, Node, ProofTest, Weibull

TWO_DAYS = 48 / 8760


def series(*parts, time_unit="h"):
    """Blocks A, B and so on, each with the fields of one of `parts`."""
    names = ["s", *"ABC"[: len(parts)], "t"]
    nodes = [Node(name, **fields) for name, fields in zip(names[1:], parts, strict=False)]
    nodes += [Node("s"), Node("t")]
    links = [Link(*ends) for ends in pairwise(names)]
    return Network(nodes=nodes, links=links, sources=["s"], sinks=["t"], time_unit=time_unit)


def page():
    import streamlit as st

    from dashboard.canvas import Sheet
    from dashboard.views.design import inspector
    from dashboard.views.design.panel import Panel

    inspector.show(Panel.of(Sheet.of(st.session_state["workspace"])))


class Shown:
    def __init__(self, network, *selection):
        self.app = AppTest.from_function(page, default_timeout=120)
        self.workspace = self.app.session_state["workspace"] = Workspace(network)
        self.workspace.select(selection)
        self.run()

    def run(self):
        assert not self.app.run().exception

    def widget(self, label):
        widgets = (*self.app.text_input, *self.app.selectbox, *self.app.button)
        (widget,) = (w for w in widgets if w.label.replace("\\", "") == label)
        return widget

    def enter(self, entries):
        """All the entries arrive in one message. True presses a button."""
        for label, entry in entries.items():
            self.widget(label).set_value(entry)
        self.run()

    def part(self, name):
        return self.workspace.network.part(name)

    @property
    def problems(self):
        bodies = (html.proto.body for html in self.app.get("html"))
        of_fields = (refusal.sentence for refusal in self.workspace.refused.values())
        return " ".join([*of_fields, *(body for body in bodies if "field-problem" in body)])


def test_a_name_and_the_values_after_it_may_arrive_together():
    shown = Shown(series({"life": Weibull(2, 900), "count": 2}), "A")
    keys = [widget.key for widget in shown.app.text_input]
    shown.enter({"Block name": "Pump", "Shape β": "3", "Scale η (h)": "15,000", "Count": "1,200"})
    assert shown.part("Pump") == relcore.Part(Weibull(3, 15_000), count=1200)
    assert [widget.key for widget in shown.app.text_input] == keys


def test_a_value_that_arrives_with_another_distribution_belongs_to_the_old_one():
    shown = Shown(series({"life": Exponential(rate=1e-3)}), "A")
    shown.enter({"Distribution": "Exponential, MTBF", "Rate λ (per h)": "2e-4"})
    assert shown.part("A").life == Exponential(mean=5000)


def test_a_link_and_a_vote_are_edited_under_their_new_names():
    links = [Link("s", "v", Exponential(1), id=name, directed=True) for name in "ab"]
    model = Network(nodes=[Node("s"), Node("v", vote=2)], links=links, sources=["s"], sinks=["v"])
    shown = Shown(model, "v")
    shown.enter({"Vote name": "w", "Inputs needed": "1"})
    shown.workspace.select(["a"])
    shown.run()
    shown.enter({"Link name": "cable", "Rate λ": "50 FIT"})
    assert next(node.vote for node in shown.workspace.network.nodes if node.id == "w") == 1
    assert shown.part("cable").life == Exponential(5e-8)


def test_a_refused_value_does_not_hold_back_its_neighbour():
    shown = Shown(series({"life": Weibull(2, 900)}), "A")
    shown.enter({"Shape β": "-1", "Scale η (h)": "800"})
    assert shown.part("A").life == Weibull(2, 800)
    assert "must be greater than 0" in shown.problems
    shown.workspace.undo()
    shown.run()
    assert (shown.widget("Shape β").value, shown.problems) == ("2", "")
    assert shown.part("A").life == Weibull(2, 800)


def test_a_life_that_the_part_cannot_take_is_refused_beside_the_choice():
    shown = Shown(series({"life": Exponential(1e-3), "repair": Constant(3)}), "A")
    shown.enter({"Distribution": "Fixed reliability"})
    assert "takes no repair" in shown.problems
    assert shown.widget("Distribution").value == "Exponential, rate"


def test_another_family_for_several_parts_has_no_value_until_it_is_typed():
    shown = Shown(series({"life": Exponential(1e-3)}, {"life": Exponential(2e-3)}), "A", "B")
    shown.enter({"Distribution": "Weibull"})
    shown.enter({"Shape β": "2", "Apply to all of them": True})
    assert "Fill in Scale η" in shown.problems
    assert not shown.workspace.history.past
    shown.enter({"Scale η (h)": "2 years", "Apply to all of them": True})
    assert shown.part("A").life == shown.part("B").life == Weibull(2, 17_520)


def test_fields_that_differ_are_empty_and_an_entry_changes_only_its_own():
    life = Exponential(1e-3)
    parts = ({"life": life, "cost": c, "test": ProofTest(t, 5)} for c, t in ((1, 10), (2, 20)))
    shown = Shown(series(*parts), "A", "B")
    assert [shown.widget(label).value for label in ("Cost", "First test (h)")] == ["", "5"]
    shown.enter({"Cost": "$1", "First test (h)": "7"})
    assert [(shown.part(name).cost, shown.part(name).test) for name in "AB"] == [
        (1, ProofTest(10, 7)),
        (1, ProofTest(20, 7)),
    ]


def test_an_mttr_may_be_0_or_empty():
    shown = Shown(series({"life": Exponential(1e-3), "repair": Exponential(mean=8)}), "A")
    for text, repair in (("0", Constant(0)), ("4", Exponential(mean=4)), ("", None)):
        shown.enter({"MTTR (h)": text})
        assert (shown.part("A").repair, shown.widget("MTTR (h)").value) == (repair, text)


def test_a_repair_of_hours_is_shown_in_hours_and_keeps_its_value():
    repair = Weibull(2, TWO_DAYS * (1 + 4e-16))
    model = series({"life": Exponential(0.1), "repair": repair}, time_unit="year")
    shown = Shown(model, "A")
    assert shown.widget("Scale η (year)").value == "48 h"
    shown.enter({"Shape β": "3"})
    assert shown.part("A").repair == Weibull(3, repair.scale)

    fields = {"repair": Exponential(mean=TWO_DAYS), "test": ProofTest(1 / 12)}
    model = series({"life": Exponential(0.1), **fields}, time_unit="year")
    row = next(row for row in rows.rows(drafts.from_model(model), "nodes") if row["Name"] == "A")
    assert (row["MTTR"], row["Test interval"]) == ("48 h", "730 h")
    texts = part_texts(model.part("A"), "year", repair=True)
    assert (texts["Repair"], texts["Proof test"]) == ("Exponential MTTR=48 h", "every 730 h")
    assert "MTTR=48 h" in drafts.field_texts(model.part("A").to_dict(), "year")["repair"]


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda d: edits.rename(d, {"A": "Pump"}), "renaming 'A' to 'Pump'"),
        (lambda d: edits.delete(d, ["A"]), "deleting 'A'"),
        (lambda d: edits.add_node(d, "C", fails=True), "adding 'C'"),
        (lambda d: edits.move(d, {"B": (5, 5)}), "moving 'B'"),
        (lambda d: edits.set_life(d, "AB", Constant(3)), "changing the life of 'A' and 'B'"),
        (lambda d: edits.set_role(d, ["B"], "sinks", True), "changing the sinks"),
        (lambda d: common_causes.add(d, ["A", "B"]), "adding the common cause 'Cause 1'"),
        (
            lambda d: subsystems.make(edits.tidy(d), ["A", "B"]),
            "adding the subsystem 'Subsystem 1'",
        ),
        (
            lambda d: edits.set_heading(d, mission_time=1 / 6),
            "changing the mission time from none to 10 min",
        ),
    ],
)
def test_an_edit_is_described_by_its_aim(edit, words):
    draft = drafts.from_model(series({"life": Exponential(1)}, {"life": Exponential(1)}))
    assert differences.describe(draft, edit(draft)) == words


def test_undo_clears_a_refused_edit_first_and_names_each_step():
    workspace = Workspace(series({"life": Exponential(1)}))
    workspace.edit(edits.rename, {"A": "Pump"})
    workspace.edit(edits.rename, {"Pump": "s"})
    outcomes = []
    for step in (workspace.undo,) * 3 + (workspace.redo,) * 2:
        step()
        outcomes.append(workspace.outcome)
    assert outcomes == [
        "Cleared the refused edit. The model is unchanged.",
        "Undid renaming 'A' to 'Pump'.",
        "There is nothing to undo.",
        "Redid renaming 'A' to 'Pump'.",
        "There is nothing to redo.",
    ]


def settings_page():
    import streamlit as st

    from dashboard.widgets.inputs import optional_number, whole_field

    trials = whole_field("Trials", "trials", 1000, 2, 10**6)
    st.session_state["read"] = trials, optional_number("Age", "age", 5.0, "time", "day")


def test_a_number_outside_the_model_takes_units_and_keeps_its_last_valid_value():
    app = AppTest.from_function(settings_page, default_timeout=120).run()
    assert app.session_state["read"] == (1000, 5)
    app.text_input[0].set_value("15,000")
    app.text_input[1].set_value("2 years").run()
    assert app.session_state["read"] == (15_000, 730)
    app.text_input[0].set_value("2 million").run()
    assert app.session_state["read"] == (15_000, 730)
    assert "It must be at most 1,000,000." in app.get("html")[0].proto.body
