"""The edits of a block diagram, sent as the canvas sends them and checked by brute force."""

import json
import random
from itertools import combinations

import pytest

import relcore
from dashboard.canvas import Sheet, drawing_html
from dashboard.canvas.scene import scene
from dashboard.editing.diagram import edits
from dashboard.editing.draft import drafts, templates
from dashboard.state.workspace import Workspace
from relcore import Annotation, Exponential, Fixed, Link, ModelError, Network, Node
from tests.support.brute_force import reliability_pair
from tests.support.networks import bridge, random_mixed_network
from tests.support.sheets import diagram, send

P = 0.9
PAIR = 1 - (1 - P) ** 2


def reliability(sheet):
    assert not sheet.problem
    return pytest.approx(reliability_pair(sheet.workspace.system)[0])


def vote_of(a, b, c):
    return a * b + a * c + b * c - 2 * a * b * c


@pytest.mark.parametrize(
    ("paths", "ids", "op", "expected"),
    [
        ("sABt", "A", "series", P**3),
        ("sABt", "AB", "series", P**4),
        ("sAt sBt", "A", "series", 1 - (1 - P) * (1 - P**2)),
        ("sAt sBt", "AB", "series", PAIR**2),
        ("sAt sBt", "s", "series", P * PAIR),
        ("sAt sBt", "t", "series", P * PAIR),
        ("sAt", ["W1"], "series", P**2),
        ("sABt", "A", "parallel", PAIR * P),
        ("sABt", "sABt", "parallel", 1 - (1 - P**2) ** 2),
        ("sAvt sBv", "A", "parallel", vote_of(P, P, P)),
        ("sADvt sBv sCv", "D", "parallel", vote_of(P * PAIR, P, P)),
        ("sABCt", "B", "delete", P**2),
        ("sABCDt", "AC", "delete", P**2),
        ("sABCt", "AB", "delete", P),
        ("sAt sBt", "A", "delete", P),
        ("sjAkt sBt", "A", "delete", P),
        ("sABt sCt", "AB", "delete", P),
        ("sABt ACt", "A", "delete", PAIR),
        ("sAECt sBEDt", "E", "delete", PAIR**2),
        ("sADvt sBv sCv", "D", "delete", vote_of(P, P, P)),
        ("sAvt sBv sCv", "A", "delete", P**2),
        ("sAjCt sBkDt jEk", "E", "delete", 1 - (1 - P**2) ** 2),
        ("sAjCt sBkDt jEk", "E", "two-way", 0.97848),
        ("sACt sBDt AED", "E", "two-way", 0.97848),
        ("sACt sBDt AE BE", "E", "two-way", 0.97848),
    ],
)
def test_an_edit_has_its_closed_form_and_one_undo(paths, ids, op, expected):
    sheet = diagram(paths)
    before = sheet.draft
    send(sheet, op, ids, on=True)
    assert reliability(sheet) == expected
    if op != "two-way":
        blocks = [sheet.positions[n["id"]] for n in sheet.draft["nodes"] if drafts.is_block(n)]
        for (x, y), (u, v) in combinations(blocks, 2):
            assert abs(x - u) >= 100 or abs(y - v) >= 50
    send(sheet, "undo")
    assert sheet.draft == before


@pytest.mark.parametrize(("op", "middle"), [("series", P**2), ("parallel", PAIR)])
def test_a_link_that_can_fail_is_repeated_as_a_link(op, middle):
    sheet = Sheet(Workspace(bridge()))
    send(sheet, op, ["3"])
    assert reliability(sheet) == middle * PAIR**2 + (1 - middle) * (1 - (1 - P**2) ** 2)


def test_a_block_between_failing_links_is_repeated_without_them():
    links = [Link("s", "A", Fixed(0.5)), Link("A", "t", Fixed(0.5))]
    nodes = [Node("s"), Node("A", Fixed(P)), Node("t")]
    sheet = Sheet(Workspace(Network(nodes=nodes, links=links, sources=["s"], sinks=["t"])))
    send(sheet, "parallel", "A")
    assert reliability(sheet) == 0.25 * PAIR


def test_a_piece_is_pasted_with_every_field_in_the_other_models_time_unit():
    part = {
        "life": {"dist": "exponential", "mean": 48.0},
        "repair": {"dist": "constant", "time": 12.0},
    }
    part |= {"test": {"interval": 24.0}, "count": 3, "needed": 2, "spares": [{"switch": 0.9}]}
    source = diagram("sABCt")
    source.edit(lambda d: d | {"nodes": [n | part if n["id"] in "ABC" else n for n in d["nodes"]]})
    source.edit(edits.share, "BC", "bus")
    send(source, "copy", "ABC")
    send(source, "paste")
    assert list(source.draft["components"]) == ["bus"]
    assert [drafts.part_of(source.draft, entry) for entry in source.selected] == [part] * 3

    target = diagram("sABt")
    target.edit(edits.share, "AB", "bus")
    target.edit(edits.set_heading, time_unit="day")
    send(target, "paste", piece=json.loads(json.dumps(source.copied)))
    assert target.selection == ("A 2", "B 2", "C")
    network = target.workspace.system
    assert network.part("bus").life == Fixed(P)
    for name in ("A 2", "bus 2"):
        pasted = network.part(name)
        times = pasted.life.to_dict()["mean"], pasted.repair.time, pasted.test.interval
        assert times == pytest.approx((2, 0.5, 1))
        assert (pasted.count, pasted.needed, pasted.spares[0].switch) == (3, 2, 0.9)

    target.edit(edits.set_heading, time_unit="cycles")
    send(target, "paste", piece=source.copied)
    assert "cannot be converted to 'cycles'" in target.problem


def test_a_whole_system_takes_the_place_of_a_blank_sheet():
    source, target = Sheet(Workspace(bridge())), Sheet(Workspace())
    send(target, "paste")
    assert "nothing to paste" in target.problem
    send(source, "all")
    send(source, "copy")
    send(target, "paste", piece=source.copied)
    assert reliability(target) == 0.97848
    send(target, "paste", piece={"nodes": 3})
    assert "no list of nodes" in target.problem


def test_a_placeholder_lasts_until_a_life_is_chosen_and_through_a_reload():
    sheet = Sheet(Workspace())
    send(sheet, "first")
    send(sheet, "series")
    sheet.edit(edits.set_life, ["B2"], Exponential(mean=5))
    assert drafts.checked(json.loads(json.dumps(sheet.draft))) == sheet.draft
    send(sheet, "series", "t")
    shown = scene(sheet.draft, sheet.positions)["nodes"]
    assert [node["id"] for node in shown if node.get("placeholder")] == ["B1"]
    assert sheet.workspace.network.parts["B3"] == Exponential(mean=5)


@pytest.mark.parametrize("suffix", ["json", "graphml"])
def test_notes_are_saved_and_drawn_but_never_solved_again(tmp_path, suffix):
    sheet = Sheet(Workspace(templates.series(2)))
    system = sheet.workspace.system
    send(sheet, "note", text="Pump <room>\n2", x=10, y=-60)
    assert sheet.workspace.system is system
    relcore.save(sheet.workspace.network, file := tmp_path / f"model.{suffix}")
    network = relcore.load(file)
    assert network.annotations == (Annotation("Pump <room>\n2", 10, -60),)
    assert "Pump \\u003croom>" in drawing_html(network)
    with pytest.raises(ModelError, match=r"note 1.*'y'"):
        relcore.from_dict(relcore.to_dict(network) | {"annotations": [{"text": "a", "x": 1}]})


OPS = ["series", "parallel", "delete", "duplicate", "copy", "paste", "two-way", "share"]
OPS += ["subsystem", "unpack", "cause"]


@pytest.mark.slow
def test_any_run_of_canvas_edits_leaves_a_draft_that_reloads():
    for seed in range(40):
        rng = random.Random(seed)
        sheet = (
            Sheet(Workspace(random_mixed_network(seed))) if seed % 2 else diagram("sADvt sBv sCv")
        )
        for _ in range(10):
            ids = [entry["id"] for entry in drafts.elements(sheet.draft)]
            chosen = rng.sample(ids, min(rng.randint(1, 3), len(ids)))
            send(sheet, rng.choice(OPS), chosen, on=rng.random() < 0.8)
            if blocks := [node["id"] for node in sheet.draft["nodes"] if "subsystem" in node]:
                send(sheet, rng.choice(["open", "back"]), id=blocks[0], depth=0)
            whole = sheet.workspace.draft
            assert drafts.checked(json.loads(json.dumps(whole))) == whole
            scene(sheet.draft, sheet.positions)
