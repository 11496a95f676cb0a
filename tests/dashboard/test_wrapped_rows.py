"""A long series in rows, and the edits whose result must not depend on where blocks are drawn."""

import random
from itertools import combinations, pairwise

import pytest

import relcore
from dashboard.canvas import Sheet
from dashboard.editing.diagram import edits, wrapped_rows
from dashboard.editing.draft import drafts, templates
from dashboard.state.workspace import Workspace
from relcore import Link, Node
from tests.support.sheets import NINETY, diagram, send

P = 0.9
NAMES = ["s", *(f"B{number}" for number in range(1, 31)), "t"]


def long_series(directed):
    nodes = [Node(name, NINETY if name[0] == "B" else None) for name in NAMES]
    links = [Link(a, b, id=f"after {a}", directed=directed) for a, b in pairwise(NAMES)]
    return Sheet(Workspace(drafts.new_network("Series", nodes, links)))


def reliability(sheet):
    assert not sheet.problem
    return pytest.approx(relcore.analyze(sheet.workspace.system).points[0].reliability.value)


def returns(sheet):
    return wrapped_rows.rows_of(edits.move(sheet.draft, sheet.positions)).returns


def test_a_long_series_is_read_like_lines_of_text_and_only_on_request():
    network = templates.series(30)
    at = relcore.layout(network, wrap=True)
    assert sorted(NAMES, key=lambda name: at[name][::-1]) == NAMES
    assert max(x for x, _ in at.values()) < 1100
    assert len({y for _, y in relcore.layout(network).values()}) == 1


@pytest.mark.parametrize("network", [templates.series(8), templates.ladder(30)])
def test_a_short_series_and_a_long_ladder_are_not_wrapped(network):
    assert relcore.layout(network, tidy=True, wrap=True) == relcore.layout(network, tidy=True)


def test_one_redundant_pair_does_not_make_the_rows_longer():
    at = relcore.layout(relcore.duplicate(templates.series(30), "B12"), wrap=True)
    assert max(x for x, _ in at.values()) < 1100


def test_a_series_of_redundant_pairs_is_wrapped_between_the_pairs():
    sheet = diagram("sAt sBt")
    send(sheet, "select", "AB")
    for _ in range(11):
        send(sheet, "series")
    send(sheet, "tidy")
    at = sheet.positions
    assert max(x for x, _ in at.values()) < 1300
    leftwards = {k["id"] for k in sheet.draft["links"] if at[k["to"]][0] < at[k["from"]][0]}
    assert returns(sheet).keys() == leftwards != set()


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    ("op", "expected"), [("series", P**31), ("parallel", P**29 * 0.99), ("delete", P**29)]
)
def test_blocks_at_the_ends_of_rows_are_edited_like_any_other(directed, op, expected):
    row_end = next(iter(returns(long_series(directed)).values()))
    index = NAMES.index(row_end)
    for name in NAMES[index - 1 : index + 3]:
        sheet = long_series(directed)
        rows = len(set(returns(sheet).values()))
        send(sheet, op, [name])
        assert reliability(sheet) == expected
        assert len(returns(sheet)) >= rows
        for (x, y), (u, v) in combinations(sheet.positions.values(), 2):
            assert abs(x - u) >= 80 or abs(y - v) >= 60
        for new in sheet.selection:
            assert abs(sheet.positions[new][1] - sheet.positions[name][1]) <= 70


@pytest.mark.parametrize("directed", [True, False])
def test_the_rows_stay_rows_when_the_series_is_broken(directed):
    sheet = long_series(directed)
    before = returns(sheet)
    send(sheet, "delete", ["B19"], leavesGap=True)
    assert returns(sheet) == before != {}


def test_a_block_that_is_put_into_a_return_wire_ends_the_upper_row():
    sheet = long_series(True)
    wire, row_end = next(iter(returns(sheet).items()))
    send(sheet, "series", [wire])
    (x, y), (last_x, last_y) = sheet.positions["B31"], sheet.positions[row_end]
    assert (x > last_x, y) == (True, last_y)
    assert reliability(sheet) == P**31


@pytest.mark.parametrize("paths", ["sAjCt sBkDt jEk", "sACt sBDt AED", "sACt sBDt AE BE"])
@pytest.mark.parametrize(("op", "middle"), [("series", P**2), ("parallel", 0.99), ("delete", 0)])
def test_the_middle_of_a_bridge_is_edited_wherever_it_is_drawn(paths, op, middle):
    rng = random.Random(1)
    for moved in range(5):
        sheet = diagram(paths)
        send(sheet, "two-way", "E", on=True)
        send(sheet, "tidy")
        if moved:
            send(sheet, "move", places=[["E", rng.randrange(0, 500, 100), rng.randrange(200)]])
        send(sheet, op, "E")
        assert reliability(sheet) == middle * 0.99**2 + (1 - middle) * (1 - 0.19**2)


def test_the_first_block_is_added_only_once():
    sheet = Sheet(Workspace())
    send(sheet, "first")
    send(sheet, "first")
    assert "In series or In parallel" in sheet.problem
    assert list(sheet.workspace.system.parts) == ["B1"]
