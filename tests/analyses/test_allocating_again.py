"""The model of a design keeps every choice open, so allocating it again gives the same answers."""

import math
import random
from dataclasses import replace
from itertools import product

import pytest

import relcore
from relcore import Alternative, CommonCause, Exponential, Fixed, Link, Network, ProofTest, Spare
from tests.analyses.test_allocation import KINDS, LIFE, REPAIR, check_front, every_design, pair
from tests.analyses.test_allocation import priced as with_costs
from tests.support import networks

SERIES = networks.three_priced_parts()
GROUP = {"count": 3, "needed": 2}


def saved_and_opened(network):
    return relcore.from_dict(relcore.to_dict(network))


def front(network, time=None, **options):
    result = relcore.allocate(network, time, budget=math.inf, **options)
    assert result.whole_front
    return result.front


def figures(designs):
    return [number for d in designs for number in (d.cost, d.unreliability.value)]


def test_a_larger_budget_finds_the_best_design_after_another_was_applied():
    cost, q = every_design(SERIES, 4)
    applied = SERIES
    for budget in (55, 70, 65, 30, 115, 60):
        result = relcore.allocate(applied, budget=budget)
        assert result.optimal
        assert result.unreliability.value == pytest.approx(q[cost <= budget].min())
        check_front(result, cost, q)
        applied = saved_and_opened(result.model())
        assert relcore.allocate(applied, budget=budget).current_copies == result.copies
        assert relcore.allocate(applied, budget=budget).model() == applied
    assert [other.name for other in applied.part("A").alternatives] == ["Original", "Premium"]


def test_a_part_may_keep_more_copies_than_the_limit():
    drawn = SERIES.with_fields({"B": {"count": 6, "needed": 1}})
    result = relcore.allocate(drawn, budget=math.inf, max_copies=2)
    assert result.copies == {"A": 2, "B": 6, "C": 2}
    assert result.front[0].copies == {"A": 1, "B": 1, "C": 1}


@pytest.mark.parametrize("seed", range(12))
def test_any_design_of_a_mixed_network_has_the_front_of_a_brute_force(seed):
    network = networks.random_mixed_network(seed, life=networks.moderate_fixed_life, most_parts=6)
    network = with_costs(network if network.parts else networks.bridge(), seed)
    applied = random.Random(seed).choice(front(network, max_copies=3)).model()
    check_front(relcore.allocate(applied, budget=math.inf, max_copies=3), *every_design(network, 3))


@pytest.mark.parametrize("seed", range(24))
def test_copies_of_groups_are_recognised_in_any_network(seed):
    network = networks.random_mixed_network(seed, life=networks.moderate_fixed_life, most_parts=5)
    network = network if network.parts else networks.bridge()
    network = network.with_fields({name: GROUP | {"cost": 1} for name in network.parts})
    applied = network
    for name in [*network.parts] * 2:
        applied = relcore.duplicate(applied, name)
    result = relcore.allocate(applied, budget=math.inf, max_copies=3)
    assert result.current_copies == dict.fromkeys(network.parts, 3)
    assert figures(result.front) == pytest.approx(figures(front(network, max_copies=3)))


def as_groups(network):
    return network.with_fields(dict.fromkeys(network.parts, GROUP))


def with_alternative(part, *alternative, **fields):
    return pair(part | {"alternatives": [Alternative("other", *alternative, **fields)]}, {}), None


LONGER, REPAIRED = Exponential(mean=4000), {"repair": REPAIR}
NO_B = {"B": {"life": Fixed(0.999)}}
ALTERNATIVES = {
    "a part with no repair": with_alternative({}, LONGER, repair=REPAIR, cost=3),
    "a tested part": with_alternative({"test": ProofTest(100)}, Fixed(0.9999), cost=9),
    "another repair": with_alternative(REPAIRED, repair=Exponential(mean=5), cost=3),
    "spares": with_alternative(REPAIRED | {"spares": [Spare()]}, LONGER, cost=3),
}
AGAIN = {
    **KINDS,
    **{
        f"groups: {kind}": (as_groups(KINDS[kind][0]), 300)
        for kind in ("subsystems", "a fault tree", "a cause")
    },
    **{kind: (model.with_fields(NO_B), time) for kind, (model, time) in ALTERNATIVES.items()},
}


@pytest.mark.parametrize("kind", AGAIN)
def test_every_design_has_the_front_of_the_original(kind):
    network, time = AGAIN[kind]
    measure = "availability" if network.is_repairable or time is None else "reliability"
    options = {"max_copies": 2, "measure": measure}
    designs = front(network, time, **options)
    assert len(designs) > 2
    for design in (designs[len(designs) // 2], designs[-1]):
        again = front(saved_and_opened(design.model()), time, **options)
        assert figures(again) == pytest.approx(figures(designs), rel=1e-9)
        back = front(again[0].model(), time, **options)
        assert figures(back) == pytest.approx(figures(designs), rel=1e-9)


def test_alternatives_keep_what_they_inherited_from_the_original():
    others = [Alternative("long", LONGER, cost=3), Alternative("cheap", cost=1)]
    network = pair({"alternatives": others}, {"life": Fixed(1), "cost": None})
    applied = relcore.allocate(network, 100, budget=3, max_copies=1).model()
    assert applied.part("A").life == LONGER
    assert [(other.name, other.life, other.cost) for other in applied.part("A").alternatives] == [
        ("Original", LIFE, 2),
        ("long", LONGER, 3),
        ("cheap", LIFE, 1),
    ]


def test_a_part_that_is_only_named_like_a_copy_stays():
    def link(start, end, name, life=LIFE):
        return Link(start, end, life, id=name, cost=1, **GROUP)

    first, ends = link("s", "t", "A"), {"sources": ["s"], "sinks": ["t"]}
    parallel = Network(links=[first, link("s", "t", "A copy")], **ends)
    in_series = Network(links=[link("s", "m", "A"), link("m", "t", "A copy")], **ends)
    unlike = Network(links=[first, link("s", "t", "A copy", LONGER)], **ends)
    other_cause = replace(parallel, common_cause=[CommonCause("c", ["A"], 0.1)])
    assert relcore.allocate(parallel, 100, budget=9).current_copies == {"A": 2}
    for network, budget in product((in_series, unlike, other_cause), (6, 9)):
        assert relcore.allocate(network, 100, budget=budget).current_copies == {"A": 1, "A copy": 1}
