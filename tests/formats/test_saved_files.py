"""Files as people save them, each with the reliability that it must give."""

import pytest

import relcore
from tests.support.files import INPUTS


def read(name, **options):
    return relcore.read(INPUTS / name, **{"sources": ["s"], "sinks": ["t"]} | options)


def reliability(model, time=0):
    return relcore.analyze(model, engine="exact", times=[time]).points[0].reliability.value


@pytest.mark.parametrize(
    ("name", "time", "expected", "note"),
    [
        ("bridge.csv", 0, 0.97848, None),
        ("bridge-excel-de.csv", 0, 0.97848, "cp1252"),
        ("bridge-unicode.txt", 0, 0.97848, "UTF-16"),
        ("no-header.txt", 0, 0.9801, "'column 3' were read as reliability"),
        ("mixed-lives.csv", 100, 0.9231163, "taken to be in 'h'"),
        ("matrix-symmetric.csv", 0, 0.9, "one two-way link"),
        ("parallel.gml", 1000, 0.9909441, None),
        ("repeated-ids.graphml", 0, 0.98, "already in use"),
        ("cluster-ports.dot", 0, 0.72, None),
        ("empty-cell.csv", 0, 0.9, "never failing: 'a-t'"),
    ],
)
def test_the_right_result_and_a_note_only_where_something_is_assumed(name, time, expected, note):
    reading = read(name)
    assert reliability(reading.model, time) == pytest.approx(expected, abs=5e-8)
    assert note in " ".join(reading.notes) if note else reading.notes == ()


def test_a_block_matrix_with_a_component_table_in_another_order():
    table = INPUTS / "matrix-blocks-components.csv"
    model = read("matrix-blocks.csv", components=table, sources=["0"], sinks=["9"]).model
    assert reliability(model) == pytest.approx(0.985815, abs=5e-7)


@pytest.mark.parametrize(
    ("name", "nodes"),
    [
        ("bridge-excel-de.csv", {"s", "Rücklauf", "b", "t"}),
        ("bridge-unicode.txt", {"s", "펌프", "NA", "t"}),
        ("mixed-lives.csv", {"s", "01", "1", "t"}),
    ],
)
def test_names_stay_as_typed(name, nodes):
    assert set(read(name).nodes) == nodes


def test_a_probability_above_one_is_refused_by_row_column_and_value():
    with pytest.raises(relcore.ModelError, match=r"Row 3, column 'reliability'.*'1\.2'"):
        relcore.load(INPUTS / "refuse-above-one.csv")
