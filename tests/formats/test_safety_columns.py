"""A column that may affect the safety figures, and was not used, withholds the SIL bands."""

from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

import relcore
from relcore.cli import main

SHEETS = Path(__file__).parents[1] / "data/safety"


def table(heading, first, second):
    rows = f"Tag,Failure rate (1/h),Test interval (h),{heading}\nPT,2e-7,8760,{first}\n"
    return f"{rows}XV,1e-6,8760,{second}\n".encode()


def opened(source, **options):
    """The reading after the last answer to each question, which is not to use the column."""
    while question := (reading := relcore.read(source, **options)).question:
        options = question.choices[-1].applied_to(options)
    return reading, options


def sils(model):
    result = relcore.availability(model, "exact", first_outage=False)
    found = result.safety, relcore.service_level(result.steady, model.time_unit)
    return {sil for each in found for sil in (each.sil_low_demand, each.sil_high_demand)}


def test_a_data_sheet_has_no_band_until_an_ignored_column_is_declared_irrelevant():
    path, options = SHEETS / "diagnostic-coverage.csv", {"columns": {"DC": "ignore"}}
    reading = relcore.read(path, **options)
    assert reading.model.unused_columns == ("DC",)
    assert sils(reading.model) == {None}
    printed = CliRunner().invoke(main, ["availability", str(path), "--column=DC=ignore"])
    assert printed.stdout.count("SIL band withheld") == 2
    (warning,) = (note for note in reading.notes if note.code == "safety-columns-unused")
    settled = relcore.read(path, **warning.choices[0].applied_to(options)).model
    assert settled == replace(reading.model, unused_columns=())
    assert None not in sils(settled)


@pytest.mark.parametrize(
    ("heading", "first", "second", "bears"),
    [
        ("Diagnostic coverage", "high", "low", True),
        ("Diagnostic coverage", "≥ 99%", "60-90%", True),
        ("Partial stroke test", "no", "yes", True),
        ("Test duration (h)", "2", "4", True),
        ("SFF", "92%", "61%", True),
        ("Aufdeckung", "0.35", "0.42", True),
        ("Vendor", "Acme", "Zenith", False),
        ("Diagnostic remarks", "see the manual", "none", False),
        ("Proof test procedure", "PT-101 rev B", "by hand", False),
        ("Price (EUR)", "300", "4000", False),
        ("Stroke (mm)", "", "40", False),
        ("Target SIL", "2", "2", False),
    ],
)
def test_which_columns_withhold_the_sil_band(heading, first, second, bears):
    reading, _ = opened(table(heading, first, second))
    assert reading.model.unused_columns == (heading,) * bears
    assert any(note.code == "safety-columns-unused" for note in reading.notes) == bears


def test_a_beta_that_made_no_group_of_redundant_links():
    rows = "from,to,rate (1/h),test interval (h),common cause beta\n" + "s,t,1e-6,8760,0.1\n" * 2
    assert sils(relcore.read(rows.encode(), sources=["s"], sinks=["t"]).model) == {None}


@pytest.mark.parametrize("format", [name for name, f in relcore.FORMATS.items() if f.writable])
def test_every_saved_file_keeps_them(format):
    model = relcore.read(table("SFF", 0.9, 0.99)).model
    assert model.unused_columns
    again = relcore.read(relcore.export(model, format).data).model
    assert again.unused_columns == model.unused_columns


def test_changed_models_keep_them():
    model = relcore.read(table("SFF", 0.9, 0.99)).model
    block = relcore.Network(links=[relcore.Link("s", "t")], sources=["s"], sinks=["t"])
    changed = (
        relcore.duplicate(model, "XV"),
        relcore.to_fault_tree(model),
        relcore.to_fault_tree(model).as_network(),
        block.with_subsystem("trip", model).subsystem("trip"),
        relcore.read(relcore.export(model, "json").data, time_unit="year").model,
        relcore.read_parts(table("SFF", 0.9, 0.99).decode()),
    )
    assert {each.unused_columns for each in changed} == {("SFF",)}


@pytest.mark.parametrize("value", ["DC", [1], {"DC": 1}])
def test_the_key_is_a_list_of_headings(value):
    document = relcore.to_dict(relcore.read(table("SFF", 0.9, 0.99)).model)
    with pytest.raises(relcore.ModelError, match="unused_columns"):
        relcore.from_dict(document | {"unused_columns": value})
