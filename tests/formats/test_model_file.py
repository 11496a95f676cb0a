import json
import warnings

import pytest

import relcore
from relcore import Exponential, Fixed, LimitError, ModelError
from tests.support.files import FROZEN, INPUTS, model_of, read
from tests.support.networks import bridge

NETWORK = (FROZEN / "network.json").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", sorted(FROZEN.iterdir()), ids=lambda path: path.name)
def test_frozen_files_open_whole_and_save_as_they_were(path, tmp_path):
    model = relcore.load(path)
    assert relcore.to_dict(model) == json.loads(path.read_bytes())
    relcore.save(model, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes().splitlines() == path.read_bytes().splitlines()


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "cp1252"]
)
def test_any_usual_encoding(encoding):
    assert model_of(NETWORK.encode(encoding)) == model_of(NETWORK)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NETWORK.replace('"vote": 2', '"vote": 2, "vote": 3'), "'vote' is given twice in 'two of"),
        (NETWORK.replace("1000.0", "NaN"), "Line 7, column 19.*NaN"),
        (NETWORK.replace("1000.0", "1e999"), "'Mission time' must be a finite"),
        (NETWORK.replace("1000.0", "9" * 5000), "thousands of digits"),
        (NETWORK.replace('"all",', '"all"'), "Line 11, column 3"),
        (NETWORK[:700], "cut short"),
        (NETWORK.replace('"format": "relcore/1",', ""), "'format' is missing"),
        ('{"format": ' + "[" * 100_000, "nests more than"),
        ('{"format": ' + "[" * 100 + "]" * 100 + "}", "nests more than 100"),
        ('{"format": [' + "[]," * 1_000_000 + "1]}", "over 2,000,000 brackets"),
        (" \n", "empty"),
    ],
    ids=range(11),
)
def test_bad_json_is_refused_with_its_place(text, message):
    with pytest.raises((ModelError, LimitError), match=message):
        relcore.load(text.encode())


def test_brackets_in_text_are_not_nesting():
    assert model_of(NETWORK.replace("Every key", "[" * 500)).name == "[" * 500


def test_an_oversized_or_missing_file(tmp_path):
    with (tmp_path / "large.json").open("wb") as file:
        file.truncate(21 * 2**20)
    with pytest.raises(LimitError, match="20 MB"):
        relcore.load(tmp_path / "large.json")
    with pytest.raises(ModelError, match=r"Cannot read.*absent.json.*no such file"):
        relcore.load(tmp_path / "absent.json")


def test_a_failed_save_leaves_the_old_file_and_no_other(tmp_path):
    resource = pytest.importorskip("resource")
    (path := tmp_path / "model.json").write_text("old")
    model, limits = bridge(), resource.getrlimit(resource.RLIMIT_FSIZE)
    # The operating system then stops the write half-way, as on a full disk.
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(ModelError, match="file too large"):
            relcore.save(model, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


def test_what_cannot_be_saved(tmp_path):
    with pytest.raises(ModelError, match=r"\.json, \.csv, \.xml or \.graphml"):
        relcore.save(bridge(), tmp_path / "model.xlsx")
    with pytest.raises(ModelError, match="Only JSON"):
        relcore.save(relcore.load(FROZEN / "line-table.json"), tmp_path / "line.csv")


def test_options_change_only_what_they_name():
    whole = model_of(NETWORK)
    changed = model_of(NETWORK, sinks=["hall"], link_life="fixed:reliability=0.5")
    assert relcore.to_dict(changed) == relcore.to_dict(whole.with_lives({"tie": Fixed(0.5)})) | {
        "sinks": ["hall"]
    }


def test_another_time_unit_keeps_every_probability():
    hours, days = model_of(NETWORK), model_of(NETWORK, time_unit="day")
    assert days.mission_time == pytest.approx(1000 / 24)
    assert days.parts["duct"] == Exponential(rate=24e-6)
    for name, life in hours.parts.items():
        assert days.parts[name].probabilities(200) == pytest.approx(life.probabilities(4800))


def test_a_line_takes_no_network_option():
    line = (FROZEN / "line-table.json").read_bytes()
    assert "'sources' is for networks" in read(line, sources=["s"]).problem


def test_a_misspelt_option_is_not_ignored():
    with pytest.raises(TypeError, match="Did you mean 'sources'"):
        relcore.load(NETWORK.encode(), source="grid")


def test_notes_are_warnings_and_a_clean_file_has_none(tmp_path):
    with warnings.catch_warnings(action="error"):
        relcore.load(INPUTS / "bridge.csv", sources=["s"], sinks=["t"])
    with pytest.warns(relcore.FileWarning, match="never failing") as caught:
        relcore.load(INPUTS / "empty-cell.csv", sources=["s"], sinks=["t"])
    assert caught[0].filename == __file__
    with pytest.warns(relcore.FileWarning, match="CSV does not hold the model's name"):
        relcore.save(bridge(), tmp_path / "bridge.csv")


def test_a_reading_is_strict_json():
    shown = json.loads(json.dumps(read("from,to,MTBF (h)\nA,B,5").to_dict(), allow_nan=False))
    assert (shown["model"], shown["nodes"], shown["columns"][2]["unit"]) == (None, ["A", "B"], "h")
