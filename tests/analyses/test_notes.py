"""Every note has a code, and a result's JSON has its notes both as strings and in detail."""

import json
from pathlib import Path

import pytest

import relcore
from relcore import Fixed, Link, Network, Node, Normal, Note

SAMPLES = sorted((Path(__file__).parents[2] / "sample_networks").glob("*.json"))
FEW = {"trials": 200, "seed": 1}


def network(*links, **more):
    return Network(links=links, **{"sources": ["s"], "sinks": ["t"], "mission_time": 1} | more)


ODD = {
    "no path": network(Link("t", "s", Fixed(0.9), directed=True)),
    "no life": network(Link("s", "t"), components={"spare": Fixed(0.5)}),
    "truncated": network(Link("s", "t", Normal(10, 8))),
}


def analyses_of(model):
    """Each public analysis that takes `model`, as a function and its keyword arguments."""
    time = {"time": model.mission_time or 1.0}
    for engine in relcore.ENGINES:
        yield relcore.analyze, {"engine": engine, "times": [time["time"]], **FEW}
    yield relcore.compare_engines, time | FEW | {"engines": ["exact", "monte-carlo"]}
    if not isinstance(model, Network):
        yield relcore.optimize, {"max_k": 2}
        yield relcore.failure_orders, {"limit": 2}
        return
    for engine in ("auto", "monte-carlo"):
        options = time | FEW | {"engine": engine}
        yield relcore.importance, options
        yield relcore.duplication_gains, options
        yield lambda one, **more: relcore.compare({"a": one, "b": ODD["no life"]}, **more), options
    yield lambda one, **more: relcore.sweep(one, "mission_time", [0, 1], **more), FEW
    yield relcore.likeliest_cuts, time | {"count": 2}
    yield relcore.simple_paths, {"limit": 1}
    yield relcore.minimal_cuts, {"limit": 1}
    if len(model.parts) <= 12:
        yield relcore.variance_ratios, FEW | {"q": [0.1]}
        for trace in (relcore.reduction_steps, relcore.inclusion_exclusion, relcore.state_table):
            yield trace, time
        yield relcore.hazard_trial, time | {"seed": 1}
        yield relcore.life_trial, {"seed": 1}


@pytest.mark.slow
@pytest.mark.parametrize("source", [*SAMPLES, *ODD], ids=lambda s: getattr(s, "stem", s))
def test_every_note_of_every_analysis_has_a_code(source):
    model = ODD.get(source) or relcore.load(source)
    noted, refusals = 0, []
    for analysis, options in analyses_of(model):
        try:
            result = analysis(model, **options)
        except relcore.RelcoreError as refusal:
            refusals.append(refusal)
            continue
        notes = getattr(result, "notes", ())
        assert [note for note in notes if not getattr(note, "code", "")] == []
        if notes:
            noted += 1
            document = result.to_dict()
            assert [(type(n), n) for n in document["notes"]] == [(str, n) for n in notes]
            details = json.loads(json.dumps(document["note_details"]))
            assert [entry["code"] for entry in details] == [note.code for note in notes]
    assert noted
    assert all(refusal.code for refusal in refusals)
    if source == "truncated":  # Every analysis takes this one, which shows the calls to be right.
        assert refusals == []


def codes(model):
    return [(note.code, note.parts) for note in relcore.model_notes(model)]


def test_the_notes_on_a_model_name_their_parts():
    assert codes(network(Link("s", "t", Fixed(0.9)))) == []
    assert codes(ODD["no life"]) == [("never-fails", ()), ("unused-component", ("spare",))]
    assert codes(ODD["truncated"]) == [("life-caveat", ("s-t",))]
    assert all(isinstance(note, Note) for note in relcore.model_notes(ODD["no path"]))


def test_a_sink_behind_a_vote_that_cannot_be_met_is_cut_off():
    one_way = [Link(a, b, Fixed(0.9), directed=True) for a, b in ("sv", "xv", "vt", "su")]
    ends = {"nodes": [*map(Node, "sxtu"), Node("v", vote=2)], "sinks": ["t", "u"]}
    assert codes(network(*one_way, **ends, require="all")) == [("no-path", ("t",))]
    assert codes(network(*one_way, **ends)) == [("off-path", ("s-v", "v-t", "x-v"))]


def test_only_a_network_or_a_line_has_notes():
    with pytest.raises(relcore.ModelError):
        relcore.model_notes("plant.json")
