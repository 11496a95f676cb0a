"""Failure modes and test coverage in every analysis, against enumeration and closed forms."""

import math
import random
from dataclasses import replace
from itertools import combinations, product

import pytest
from scipy.integrate import quad

import relcore
from relcore import (
    Alternative,
    CommonCause,
    Event,
    Exponential,
    FaultTree,
    Fixed,
    Gate,
    Link,
    Mode,
    ModelError,
    Network,
    Node,
    Part,
    ProofTest,
    Spare,
    Subsystem,
    Weibull,
)

ENDS = {"sources": ["s"], "sinks": ["t"]}
REPAIR, YEAR = Exponential(mean=8), 8760


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def alone(**fields):
    more = {key: fields.pop(key) for key in ("mission_time", "crews") if key in fields}
    return Network(links=[Link("s", "t", id="A", directed=True, **fields)], **ENDS, **more)


def fixed_modes(*q, **fields):
    return [Mode(f"m{n}", Fixed(unreliability=x), **fields) for n, x in enumerate(q)]


def unreliability(model, time=0, engine="exact", **options):
    return relcore.analyze(model, engine, times=time, mttf=False, **options).points[0].unreliability


def steady(model, engine="exact", **options):
    return relcore.availability(model, engine, times=[], first_outage=False, **options).steady


def down(part, changed=None):
    """The probability that a part of fixed modes is down, over all the states of its events.

    `changed` gives other probabilities to some modes, in every unit.
    """
    count = part.count or 1
    own, common = [], []
    for mode in (mode for mode in part.modes if mode.effect == "fail"):
        q, beta = mode.life.unreliability, (mode.beta or 0) * (count > 1)
        own.append((changed or {}).get(mode.id, (1 - beta) * q))
        common.append(beta * q)
    total, chances = 0.0, own * count
    for state in product((False, True), repeat=len(chances)):
        units = [any(state[unit * len(own) : (unit + 1) * len(own)]) for unit in range(count)]
        if units.count(False) < (part.needed or count):
            total += math.prod(q if x else 1 - q for q, x in zip(chances, state, strict=True))
    return 1 - (1 - total) * math.prod(1 - q for q in common)


def random_model(seed):
    """A bridge of one-way and two-way links, in which nodes, links and a shared part have modes."""
    draw = random.Random(seed)

    def fields():
        count = draw.choice([1, 1, 2, 3])
        modes = [
            Mode(
                f"m{n}", Fixed(unreliability=draw.uniform(0.05, 0.3)), beta=draw.choice([None, 0.2])
            )
            for n in range(draw.randint(1, 2))
        ]
        modes += [Mode("safe", Fixed(0.5), effect="trip")] * draw.randint(0, 1)
        return {"modes": modes, "count": count, "needed": draw.randint(1, count)}

    def some():
        return draw.choice([fields(), {"component": "bus"}, {}, {"life": Fixed(0.8)}])

    one_way = draw.choice([0, 0.5, 1])
    links = [
        Link(a, b, directed=draw.random() < one_way, **some())
        for a, b in ("sa", "sb", "ab", "at", "bt")
    ]
    nodes = [Node(name, **some()) for name in "sabt"]
    return Network(links=links, nodes=nodes, components={"bus": Part(**fields())}, **ENDS)


def with_whole_parts(model, **changed):
    """The same network with one probability for each part. `changed` has those of some."""
    parts = {name: model.part(name) for name in (*model.parts, *model.components)}
    q = {name: down(part) for name, part in parts.items() if part.modes} | changed
    plain = dict.fromkeys(("modes", "count", "needed"))
    return model.with_fields({n: plain | {"life": Fixed(unreliability=x)} for n, x in q.items()})


@pytest.mark.parametrize("seed", range(25))
def test_modes_anywhere_in_a_network_act_as_their_part_does(seed):
    model = random_model(seed)
    plain = with_whole_parts(model)
    expected = unreliability(plain, engine="states").value
    assert unreliability(model).value == close(expected)
    assert unreliability(relcore.to_fault_tree(model)).value == close(expected)
    assert relcore.from_dict(relcore.to_dict(model)) == model
    whole, simple = relcore.minimal_cuts(model, by="whole-part"), relcore.minimal_cuts(plain)
    assert set(map(frozenset, whole.cuts)) == set(map(frozenset, simple.cuts))
    for found, wanted in zip(
        relcore.likeliest_cuts(model, by="whole-part").cuts,
        relcore.likeliest_cuts(plain).cuts,
        strict=True,
    ):
        assert found.probability == close(wanted.probability)
    for name, point in relcore.part_reliabilities(plain).items():
        assert relcore.part_reliabilities(model)[name].unreliability.value == close(
            point.unreliability.value
        )


@pytest.mark.parametrize("seed", range(8))
def test_importance_and_gains_by_whole_part_are_those_of_one_probability(seed):
    model = random_model(seed)
    plain = with_whole_parts(model)
    found, wanted = relcore.importance(model, by="whole-part"), relcore.importance(plain)
    assert [part.id for part in found.components] == [part.id for part in wanted.components]
    for ours, theirs in zip(found.components, wanted.components, strict=True):
        for key in ("birnbaum", "criticality", "raw", "rrw"):
            assert getattr(ours, key) == pytest.approx(getattr(theirs, key), 1e-9, 1e-12)
    assert not any("probe" in note for note in found.notes)
    gains = [
        {part.id: part.reliability_gain.value for part in relcore.duplication_gains(m).components}
        for m in (model, plain)
    ]
    assert gains[0] == pytest.approx(gains[1], abs=1e-12)


def test_the_importance_of_a_mode_is_that_of_the_mode_in_all_the_units():
    part = Part(modes=fixed_modes(0.1, 0.02), count=3, needed=2)
    result = relcore.importance(alone(**part.part_fields()))
    first, second = result.components
    q, without = down(part), down(part, {"m0": 0})
    assert (first.id, second.id) == ("A/m0", "A/m1")
    assert (first.birnbaum, first.raw, first.rrw) == close((1 - without, 1 / q, q / without))
    # Some unit has the mode, and another has any: all but the failures from the other mode alone.
    only_second = 0.9**3 * (3 * 0.02**2 * 0.98 + 0.02**3)
    assert first.fussell_vesely == close(1 - only_second / q)


def test_cut_sets_name_the_mode_and_the_unit():
    modes = [Mode("DU", Fixed(0.9), beta=0.1), Mode("S", Fixed(0.9), effect="trip")]
    model = alone(modes=modes, count=3, needed=2)
    pairs = {frozenset(f"A/DU (unit {n})" for n in pair) for pair in combinations((1, 2, 3), 2)}
    cuts = set(map(frozenset, relcore.minimal_cuts(model).cuts))
    assert cuts == pairs | {frozenset(["A/DU (common cause)"])}
    assert relcore.single_points_of_failure(model) == ("A/DU (common cause)",)


def test_any_number_of_units_in_series_keeps_one_event_for_each_mode():
    modes = [Mode("a", Exponential(1e-9)), Mode("b", Exponential(3e-9))]
    model = alone(modes=modes, count=10**6)
    assert relcore.analyze(model, times=1).mttf.value == close(250, 1e-6)
    assert relcore.minimal_cuts(model).cuts == (("A/a",), ("A/b",))


def test_too_many_units_are_refused_by_name():
    many = {"modes": fixed_modes(0.1, 0.1), "count": 10**6, "needed": 2}
    with pytest.raises(relcore.LimitError, match="Each unit of 'A'"):
        unreliability(alone(**many))
    two_way = Network(links=[Link("s", "t", id="A", **many | {"count": 40, "needed": 20})], **ENDS)
    with pytest.raises(relcore.LimitError, match="Make its links one-way"):
        unreliability(two_way)


def test_the_life_of_a_part_is_that_of_its_first_mode():
    wear, chance = Weibull(3, 6000), Exponential(mean=40_000)
    life = Part(modes=[Mode("a", wear), Mode("b", chance), Mode("c", wear, effect="trip")]).life

    def survives(t):
        return math.exp(-((t / 6000) ** 3) - t / 40_000)

    assert life.mean_time == close(quad(survives, 0, 50_000, epsrel=1e-12)[0])
    assert life.probabilities(1e-9)[1] == close(1e-9 / 40_000)
    assert life.density(3000) == close(survives(3000) * (3 * 3000**2 / 6000**3 + 1 / 40_000))
    assert survives(life.time_at_reliability(0.3)) == close(0.3)


PUMP = {"modes": [Mode("seal", Exponential(1e-3)), Mode("motor", Weibull(2, 900))]}


def two_pumps(*members, beta=0.2):
    links = [Link("s", "t", id=name, **PUMP) for name in "AB"]
    return Network(links=links, common_cause=[CommonCause("flood", members, beta)], **ENDS)


def test_a_common_cause_lists_modes_or_whole_parts():
    seal, motor = 0.5, (500 / 900) ** 2

    def expected(shared):
        return 1 - math.exp(-shared) * (1 - math.expm1(shared - seal - motor) ** 2)

    assert unreliability(two_pumps("A/seal", "B/seal"), 500).value == close(expected(0.2 * seal))
    whole = two_pumps("A", "B")
    assert unreliability(whole, 500).value == close(expected(0.2 * (seal + motor)))
    assert relcore.single_points_of_failure(whole) == ("flood/motor", "flood/seal")
    copied = relcore.duplicate(two_pumps("A/seal", "B/seal"), "A")
    assert copied.common_cause[0].members == ("A/seal", "B/seal", "A copy/seal")


def test_modes_in_subsystems_are_named_by_their_copy():
    train = Subsystem(links=[Link("s", "t", id="pump", count=2, needed=1, **PUMP)], **ENDS)
    nodes = [Node(name, subsystem="train") for name in "XY"]
    ends = {"sources": ["X", "Y"], "sinks": ["X", "Y"]}
    model = Network(nodes=nodes, links=[], subsystems={"train": train}, **ends)
    q = -math.expm1(-0.5 - (500 / 900) ** 2)
    assert unreliability(model, 500).value == close(q**4)
    for by, names, birnbaum in (
        ("part", ["X/pump/seal", "X/pump/motor"], q**2 * (1 - math.expm1(-((5 / 9) ** 2)) ** 2)),
        ("whole-part", ["X/pump", "Y/pump"], q**2),
        ("subsystem", ["X", "Y"], q**2),
    ):
        parts = relcore.importance(model, 500, by=by).components
        assert [part.id for part in parts[:2]] == names
        assert parts[0].birnbaum == close(birnbaum)
    assert relcore.minimal_cuts(model, by="subsystem").cuts == (("X", "Y"),)
    changed = model.with_lives({"X/pump/seal": Exponential(1)})
    assert changed.modes["X/pump/seal"].life != changed.modes["Y/pump/seal"].life


def test_each_mode_waits_for_a_crew():
    # One unit and one crew: with two modes of the rate λ, this is a repairman problem.
    modes = [Mode(name, Exponential(0.01)) for name in "ab"]
    load = 0.01 * 8
    expected = 1 - 1 / (1 + 2 * load + 2 * load**2)
    assert steady(alone(modes=modes, repair=REPAIR, crews=1)).unavailability.value == close(
        expected
    )


def test_a_coverage_needs_no_modes_and_changes_no_life():
    rate, coverage = 2e-6, 0.7
    model = alone(
        life=Exponential(rate), test=ProofTest(YEAR, coverage=coverage), mission_time=5 * YEAR
    )

    def pfd(t):
        return -math.expm1(-rate * (coverage * (t % YEAR) + (1 - coverage) * t))

    expected = sum(quad(pfd, n * YEAR, (n + 1) * YEAR)[0] for n in range(5)) / (5 * YEAR)
    safety = relcore.availability(model, first_outage=False).safety
    assert (safety.pfd_avg.value, safety.mission_pfd_avg.value) == close((expected,) * 2, 1e-7)
    assert unreliability(model, 1000).value == close(-math.expm1(-rate * 1000))
    rows = relcore.sweep(model, "coverage", [0, coverage], measure="availability").points
    untested = 1 + math.expm1(-rate * 5 * YEAR) / (rate * 5 * YEAR)
    assert [row.pfd_avg.value for row in rows] == close([untested, expected], 1e-7)


@pytest.mark.parametrize(("mission", "is_short"), [(1000, True), (YEAR, False)])
def test_a_mission_that_finds_failures_sooner_than_the_tests_has_a_warning(mission, is_short):
    model = alone(life=Exponential(1e-6), test=ProofTest(YEAR, coverage=0.9), mission_time=mission)
    notes = relcore.availability(model, first_outage=False).notes
    assert any(note.code == "full-interval-short" for note in notes) == is_short


def test_a_mode_is_swept_by_its_name_or_its_part():
    modes = [Mode("a", Exponential(1e-3), beta=0.1), Mode("b", Exponential(2e-3))]
    model = alone(modes=modes, count=2, needed=1, mission_time=100)

    def swept(parameter, value, **options):
        return relcore.sweep(model, parameter, [value], **options).points[0].unreliability.value

    def expected(a, b, beta):
        return 1 - math.exp(-100 * beta * a) * (1 - math.expm1(-100 * ((1 - beta) * a + b)) ** 2)

    assert swept("rate", 5e-3, parts="A/b") == close(expected(1e-3, 5e-3, 0.1))
    assert swept("rate", 2, parts="A", relative=True) == close(expected(2e-3, 4e-3, 0.1))
    assert swept("beta", 0.5) == close(expected(1e-3, 2e-3, 0.5))


@pytest.mark.parametrize("beta", [None, 0.3])
def test_allocation_counts_the_beta_factor_of_the_copies(beta):
    first = Part(modes=fixed_modes(0.1, 0.05, beta=beta), cost=1)
    links = [
        Link("s", "m", id="A", **first.part_fields()),
        Link("m", "t", Fixed(0.9), id="B", cost=1),
    ]
    result = relcore.allocate(Network(links=links, **ENDS), budget=5, max_copies=4)
    best = min(
        1 - (1 - down(replace(first, count=n, needed=1))) * (1 - 0.1 ** (5 - n))
        for n in (1, 2, 3, 4)
    )
    assert result.unreliability.value == close(best)
    assert unreliability(result.model()).value == close(best)


def test_the_uncertainty_of_a_mode_reaches_the_bands():
    uncertain = Exponential(1e-4, error_factor=3)
    modes = [Mode("a", uncertain), Mode("b", Exponential(1e-4))]
    model = alone(modes=modes, repair=REPAIR)
    (point,) = relcore.analyze(model, times=100, uncertainty=True, seed=1, confidence=0.9).points
    ends = [math.exp(-100 * (1e-4 + 1e-4 * factor)) for factor in (3, 1 / 3)]
    assert [point.uncertainty.low, point.uncertainty.high] == close(ends, 1e-3)
    result = relcore.availability(model, uncertainty=True, seed=1, confidence=0.9)
    assert result.unavailability_uncertainty.high == close(8 * 4e-4, 0.02)
    assert result.data_priorities[0].parts == ("A/a",)


def test_a_part_with_modes_gets_no_spare_and_says_so():
    gains = relcore.duplication_gains(two_pumps("A", "B"), 100, adding="spare")
    assert not gains.components
    assert [note.parts for note in gains.notes if note.code == "gain-not-given"] == [("A", "B")]


ONE_MODE, LIFE = [Mode("a", Exponential(1))], Exponential(1)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Part(LIFE, modes=ONE_MODE), "a life or failure modes, not both"),
        (lambda: Part(modes=ONE_MODE * 2), "two of its failure modes are named 'a'"),
        (lambda: Part(modes=ONE_MODE, test=ProofTest(1)), "Give the test to the modes"),
        (lambda: Part(modes=ONE_MODE, spares=[Spare()]), "spares cannot be combined"),
        (lambda: Part(modes=ONE_MODE, alternatives=[Alternative("x", LIFE, cost=1)]), "'x' has"),
        (lambda: Part(Weibull(2, 1), test=ProofTest(1, coverage=0.5)), "needs an exponential life"),
        (lambda: Mode("a", Fixed(0.9), repair=REPAIR), "takes no repair"),
        (lambda: Mode("a", LIFE, effect="safe"), "one of fail, trip"),
        (lambda: Event("E", modes=ONE_MODE, state=True), "not both"),
        (lambda: alone(life=LIFE, test=ProofTest(1, coverage=0.5)), "a full test interval"),
        (lambda: two_pumps("A/seal", "B/sael"), "'B' has no failure mode 'sael'"),
        (lambda: two_pumps("A/seal", "B/motor"), "must have the same life"),
        (lambda: two_pumps("A/seal", "B"), "do not have the same failure modes"),
        (
            lambda: FaultTree(
                top="T",
                gates=[Gate("T", "or", ["A", "A/a"])],
                events=[Event("A", modes=ONE_MODE), Event("A/a", LIFE)],
            ),
            "names both a part and a failure mode",
        ),
    ],
)
def test_what_cannot_be_meant_is_refused(make, words):
    with pytest.raises(ModelError, match=words):
        make()
