"""Every model through every writer and back."""

import pytest

import relcore
from tests.matrix.models import MODELS, rows, time_of
from tests.matrix.outcomes import Faults, check_result

WRITERS = [name for name, format in relcore.FORMATS.items() if format.writable]


def figures_of(model, time):
    life = relcore.analyze(model, times=time, trials=500, seed=1)
    figures = {"unreliability": life.points[0].unreliability, "MTTF": life.mttf}
    if model.is_repairable:
        steady = relcore.availability(model, "exact", times=[], first_outage=False).steady
        figures |= {"unavailability": steady.unavailability, "outages": steady.failure_frequency}
    return {name: figure for name, figure in figures.items() if figure}


def check_same_figures(model, reopened):
    if reopened == model:
        return
    before, after = (figures_of(each, time_of(model)) for each in (model, reopened))
    assert before.keys() == after.keys(), f"{[*before]} became {[*after]}, with no warning."
    for name in before:
        low, high = max(before[name].low, after[name].low), min(before[name].high, after[name].high)
        assert low <= high * (1 + 1e-6), f"{before[name]} became {after[name]}, with no warning."


@pytest.mark.parametrize("name", rows())
def test_a_saved_model_comes_back_or_a_note_says_what_is_lost(name):
    model = MODELS[name]
    faults = Faults(model)
    for format in WRITERS:
        with faults.of(format):
            exported = relcore.export(model, format)
            check_result(exported)
            reading = relcore.read(exported.data, name=f"model{exported.suffix}")
            if reading.model is None:
                assert "not-reopened" in [note.code for note in exported.notes], reading.problem
            elif not any(note.severity == "warning" for note in exported.notes):
                check_same_figures(model, reading.model)
    faults.report()


@pytest.mark.parametrize("name", MODELS)
def test_the_model_file_and_the_designs_file_lose_nothing(name, tmp_path):
    model = MODELS[name]
    relcore.save(model, tmp_path / "model.json")
    assert {relcore.load(tmp_path / "model.json")} == {model}
    if isinstance(model, relcore.Network):
        assert relcore.read_designs(relcore.export_designs({name: model})) == {name: model}
