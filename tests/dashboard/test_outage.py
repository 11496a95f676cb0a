"""Taking parts out of service, which changes what the drawing shows and never the model."""

from dataclasses import replace

from dashboard.canvas import Sheet, edit_queue, outage_marks
from dashboard.canvas.scene import scene
from dashboard.computing import outage
from dashboard.state import samples
from dashboard.state.workspace import Workspace
from relcore import Exponential, Node, Spare
from tests.dashboard.test_panel import series


class Trial:
    def __init__(self, network):
        self.sheet = Sheet(
            Workspace(samples.load(network) if isinstance(network, str) else network)
        )

    def send(self, op, *ids, **step):
        edit_queue.apply(self.sheet, [{"op": op, "ids": ids, **step}])
        sheet, workspace = self.sheet, self.sheet.workspace
        self.units = sheet.out_of_service.units(workspace.draft)
        found = outage.solve(workspace.system, tuple(self.units.items()))
        plain = scene(sheet.draft, sheet.positions, prefix=sheet.prefix)
        shown = outage_marks.marked(plain, sheet.draft, found, sheet.prefix)
        self.items = {item["id"]: item for item in (*shown["nodes"], *shown["links"])}
        return found.summary

    def take_out(self, *ids):
        return self.send("service", *ids, out=True)

    def marked(self, state):
        return {name for name, item in self.items.items() if item.get(state)}


def test_units_go_out_one_at_a_time_and_the_last_one_is_the_bottleneck():
    trial = Trial("plant-output")
    assert "The whole demand of 100 t/h is met." in trial.take_out("Export pumps")
    assert trial.take_out("Export pumps") == (
        "Out of service: 'Export pumps' (2 units). 60 of 100 t/h gets through (60%). "
        "The bottleneck is 'Export pumps'."
    )
    assert (trial.marked("lit"), trial.marked("badged")) == ({"Export pumps"}, {"Product"})
    assert trial.items["Export pumps"]["capacity"] == "60 of 60 t/h"
    assert not trial.sheet.workspace.history.past
    trial.send("service", "Export pumps", out=False)
    assert not trial.sheet.out_of_service.is_shown


def test_a_part_inside_a_subsystem_goes_out_in_that_copy_only():
    trial = Trial("plant-output")
    trial.take_out("Train 1")
    trial.send("open", id="Train 2")
    assert "50 of 100 t/h" in trial.take_out("Cooler")
    trial.send("back", depth=0)
    assert (trial.marked("failed"), trial.marked("out")) == ({"Train 1"}, {"Train 1", "Train 2"})
    assert trial.marked("lit") == {"Train 3"}
    trial.send("service", "Train 2", out=False)
    assert trial.units == {"Train 1": 1}


def test_without_a_demand_it_shows_which_sinks_are_fed():
    trial = Trial("ring-main")
    assert "Every sink is still fed." in trial.take_out("Pipe 3")
    assert "Not fed: 'Harbour' and 'School'" in trial.take_out("Pipe 5")
    assert (trial.marked("badged"), trial.marked("faded")) == ({"Harbour", "School"}, {"Pipe 4"})


def test_a_spare_takes_over_until_it_is_taken_out_too():
    trial = Trial(series({"life": Exponential(1), "spares": [Spare()]}))
    assert "still works" in trial.take_out("A")
    assert not trial.marked("failed")
    assert "is down" in trial.take_out("A")
    assert trial.marked("failed") == {"A"}


def test_a_deleted_part_is_forgotten_and_another_model_starts_afresh():
    trial = Trial("ring-main")
    trial.take_out("Pipe 3", "Pipe 7")
    trial.send("delete", "Pipe 7")
    assert trial.units == {"Pipe 3": 1}
    trial.sheet.workspace.load(samples.load("ring-supply"))
    assert not trial.sheet.out_of_service.is_shown


def test_a_refusal_takes_the_place_of_the_result():
    voted = samples.load("three-trains")
    nodes = [Node("Product", demand=1) if n.id == "Product" else n for n in voted.nodes]
    assert "vote" in Trial(replace(voted, nodes=nodes)).take_out("Header").lower()
