"""Failure modes and test coverage come back whole from a file, or the loss is named."""

import random
from dataclasses import replace

import pytest

import relcore
from relcore import CommonCause, Exponential, Link, Mode, Network, Node, Part, ProofTest, Weibull
from tests.support.open_psa import needs_scram, scram

NAMES = ("DU", "DD", "S", "stuck", "leak, small", "=1+1", "누설", "7")


def random_test(rng):
    partial = {"coverage": rng.choice([0, 0.6]), "full_interval": rng.choice([None, 900])}
    return ProofTest(rng.choice([100, 300]), **rng.choice([{}, partial]))


def random_part(rng, is_repaired, has_beta):
    units = rng.choice([{}, {"count": 2}, {"count": 3, "needed": 2}, {"count": 2, "needed": 1}])
    fields = units | ({"repair": Exponential(mean=8)} if is_repaired else {})
    if is_repaired and rng.random() < 0.25:
        return fields | {"life": Exponential(2e-4), "test": random_test(rng)}
    modes = []
    for name in rng.sample(NAMES, rng.randint(1, 3)):
        life, effect = Exponential(rng.uniform(1e-5, 3e-4)), rng.choice(["fail"] * 3 + ["trip"])
        own = {"effect": effect, "beta": rng.choice([None, 0.1]) if units and has_beta else None}
        if is_repaired:
            own["repair"] = rng.choice([None, Exponential(mean=30)])
            own["test"] = rng.choice([None, random_test(rng)]) if effect == "fail" else None
        modes.append(
            Mode(name, life if is_repaired else rng.choice([life, Weibull(2, 4e3)]), **own)
        )
    return fields | {"modes": modes}


def random_model(seed):
    """Two like links in parallel, a node, and a shared component."""
    rng = random.Random(seed)
    is_repaired, cause = rng.random() < 0.7, rng.choice(["", "parts", "modes"])
    pair = random_part(rng, is_repaired, not cause)
    suffix = f"/{pair['modes'][0].id}" if cause == "modes" and "modes" in pair else ""
    return Network(
        nodes=[Node("s"), Node("m", **random_part(rng, is_repaired, True)), Node("t")],
        links=[
            *(Link("s", "m", id=name, **pair) for name in "AB"),
            Link("m", "t", id="out", component="bus"),
        ],
        components={"bus": Part(**random_part(rng, is_repaired, True))},
        common_cause=[CommonCause("both", [f"A{suffix}", f"B{suffix}"], 0.2)] if cause else [],
        sources=["s"],
        sinks=["t"],
        time_unit="h",
        mission_time=1730,
    )


def warnings_of(exported):
    return [note.text for note in exported.notes if note.severity != "info"]


@pytest.mark.parametrize("format", ["json", "graphml", "csv", "open-psa"])
@pytest.mark.parametrize("seed", range(25))
def test_a_random_model_comes_back_whole(seed, format):
    exported = relcore.export(model := random_model(seed), format)
    again = relcore.read(exported.data).model
    expected = relcore.to_fault_tree(model) if format == "open-psa" else model
    if format == "csv" and again.mission_time is None:
        assert "mission time" in exported.notes[0]
        again = replace(again, mission_time=model.mission_time)
    assert again == expected
    assert not warnings_of(exported)


@pytest.mark.slow
@needs_scram
@pytest.mark.parametrize("seed", range(25))
def test_scram_gets_our_figure(seed, tmp_path):
    model = random_model(seed)
    if model.is_repairable:
        result = relcore.availability(model, times=1730, first_outage=False, long_run=False)
        ours = result.points[0].unavailability.value
    else:
        ours = relcore.analyze(model).points[0].unreliability.value
    data = relcore.export(model, "open-psa").data
    theirs = scram(data, "--probability true --mission-time 1730", tmp_path)
    assert theirs == pytest.approx(ours, rel=1e-5, abs=1e-15)


@pytest.mark.parametrize(
    ("mode", "groups", "lost"),
    [
        (Mode("a", Exponential(1e-4), test=ProofTest(9), effect="trip"), [], "failure modes"),
        (Mode("a", Exponential(1e-4), beta=0.1), [CommonCause("c", ["A"], 0.2)], "common causes"),
    ],
)
def test_csv_names_what_it_cannot_hold(mode, groups, lost):
    link = Link("s", "t", id="A", modes=[mode], count=2)
    model = Network(links=[link], sources=["s"], sinks=["t"], common_cause=groups)
    (warning,) = warnings_of(relcore.export(model, "csv"))
    assert lost in warning


def test_csv_keeps_the_beta_of_a_single_unit():
    link = Link("s", "t", id="A", modes=[Mode("1.5", Exponential(1e-4), beta=0.1)])
    model = Network(links=[link], sources=["s"], sinks=["t"])
    assert relcore.read(relcore.export(model, "csv").data).model == model
