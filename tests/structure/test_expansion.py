"""Counts, spares, common causes and subsystems together, against a brute force."""

import math

import pytest

import relcore
from tests.support import redundancy as brute

SEEDS = range(24)


def near(value):
    return pytest.approx(value, rel=1e-7, abs=1e-13)


def unreliability(model, engine="exact"):
    return (
        relcore.analyze(model, engine, times=[brute.TIME], mttf=False).points[0].unreliability.value
    )


@pytest.fixture(params=SEEDS)
def case(request):
    document = brute.random_document(request.param)
    return document, relcore.from_dict(document)


def test_every_engine_agrees_with_the_brute_force(case):
    document, model = case
    expected = brute.unreliability(document)
    for engine in ("exact", "paths", "states"):
        assert unreliability(model, engine) == near(expected), engine
    for engine in ("monte-carlo", "hazard", "rare-event", "bounds"):
        result = relcore.analyze(
            model, engine, trials=2000, seed=1, confidence=1 - 1e-6, mttf=False
        )
        found = result.points[0].unreliability
        assert found.low - 1e-8 <= expected <= found.high + 1e-8, engine


def test_cuts_and_paths_are_in_the_users_names(case):
    document, model = case
    cuts, q = brute.minimal_cuts(document), brute.failure_probabilities(document)
    assert set(map(frozenset, relcore.minimal_cuts(model).cuts)) == cuts
    assert {frozenset([part]) for part in relcore.single_points_of_failure(model)} == {
        cut for cut in cuts if len(cut) == 1
    }
    likeliest = sorted((math.prod(q[part] for part in cut) for cut in cuts), reverse=True)
    assert [cut.probability for cut in relcore.likeliest_cuts(model, count=3).cuts] == near(
        likeliest[:3]
    )
    for path in relcore.simple_paths(model, limit=20).paths:
        assert brute.works(document, q.keys() - set(path.parts))
        assert all(path.nodes)
        assert all(path.links)
    assert all(relcore.state_table(model, limit=1).nodes)
    trial = relcore.life_trial(model, seed=1)
    assert brute.works(document, {each.part for each in trial.failures}) == (
        trial.system_life == math.inf
    )


def test_importance_of_parts_and_causes(case):
    document, model = case
    q, failing = brute.failure_probabilities(document), []
    failing = [
        (failed, chance)
        for failed, chance in brute.states(document)
        if not brute.works(document, failed)
    ]
    found = relcore.importance(model).components
    assert {part.id for part in found} == q.keys()
    for part in found:
        down = sum(chance for failed, chance in failing if part.id in failed) / q[part.id]
        up = sum(chance for failed, chance in failing if part.id not in failed) / (1 - q[part.id])
        assert part.birnbaum == pytest.approx(down - up, abs=1e-8)
        if up:
            assert part.rrw == near(sum(chance for _, chance in failing) / up)
    own = relcore.part_reliabilities(model)
    assert {name: point.unreliability.value for name, point in own.items()} == near(q)


def test_a_subsystem_as_one_block(case):
    document, model = case
    blocks = [node.id for node in model.nodes if node.subsystem]
    total, own = brute.unreliability(document), relcore.subsystem_reliabilities(model)
    found = {part.id: part for part in relcore.importance(model, by="subsystem").components}
    assert not any("/" in name for name in found)
    for block in blocks:
        down, up = (brute.unreliability(document, {block: state}) for state in (False, True))
        assert found[block].birnbaum == near(down - up)
        if total:
            assert (found[block].raw, found[block].criticality) == near(
                (down / total, 1 - up / total)
            )
        alone = document | {"sources": [block], "sinks": [block]}
        assert own[block].unreliability.value == near(brute.unreliability(alone))
    names = list(brute.failure_probabilities(document))
    units = {name: {name} for name in names}
    for block in blocks:
        inside = {name for name in names if name.startswith(f"{block}/")}
        if not brute.works(document | {"sources": [block], "sinks": [block]}, inside):
            units = {name: parts for name, parts in units.items() if name not in inside} | {
                block: inside
            }
    if all(own[block].reliability.value for block in blocks):
        found_cuts = relcore.minimal_cuts(model, by="subsystem").cuts
        assert set(map(frozenset, found_cuts)) == brute.minimal_cuts(document, units)


@pytest.mark.slow
@pytest.mark.parametrize("adding", ["copy", "spare"])
def test_a_gain_is_what_the_change_brings(case, adding):
    _, model = case
    add = relcore.duplicate if adding == "copy" else relcore.add_spare
    before = relcore.analyze(model, times=[brute.TIME])
    gains = relcore.duplication_gains(model, adding=adding, engine="exact").components
    for gain in gains[:3]:
        after = relcore.analyze(add(model, gain.id), "exact", times=[brute.TIME])
        rise = before.points[0].unreliability.value - after.points[0].unreliability.value
        assert gain.reliability_gain.value == pytest.approx(rise, abs=1e-8)
        if gain.mttf_gain and after.mttf:
            assert gain.mttf_gain.value == pytest.approx(
                after.mttf.value - before.mttf.value, abs=1e-6
            )


@pytest.mark.parametrize("format", ["json", "graphml"])
def test_files_hold_everything(case, format):
    _, model = case
    assert relcore.read(relcore.export(model, format).data).model == model
