"""Common causes with repair, against the same system with each cause drawn as a part."""

import math
from dataclasses import replace

import pytest
from scipy import integrate, stats

import relcore
from relcore import (
    CommonCause,
    Constant,
    Event,
    Exponential,
    FaultTree,
    Fixed,
    Gamma,
    Gate,
    Link,
    Lognormal,
    Network,
    Node,
    Normal,
    ProofTest,
    Spare,
    Subsystem,
    Weibull,
)
from relcore.structure.expanded_part import ExpandedPart
from tests.engines.repair.test_independent import close, parallel, part
from tests.support.exponential_systems import mean
from tests.support.whole_chain import WholeChain

REPAIR, WEARING = mean(10), Weibull(3, 1000)
MTTF = 1000 * math.gamma(4 / 3)
SPLITS = ("hazard", "probability")


def pair(life, beta=0.1, split=None, repair=REPAIR, **keys):
    cause = CommonCause("cause", ["A", "B"], beta, split)
    return parallel(*(part(life, repair, id=name, **keys) for name in "AB"), common_cause=[cause])


def steady(model, engine="exact", **options):
    return relcore.availability(model, engine, first_outage=False, **options).steady


def down(share, mttf=MTTF):
    """The unavailability of a part with that share of the failures."""
    return 10 * share / (mttf + 10 * share)


def pair_down(beta=0.1, mttf=MTTF, units=2):
    cause = down(beta, mttf)
    return cause + (1 - cause) * down(1 - beta, mttf) ** units


def codes(result):
    return {note.code for note in result.notes}


@pytest.mark.parametrize("split", SPLITS)
@pytest.mark.parametrize("beta", [0, 0.1, 1])
@pytest.mark.parametrize(
    ("life", "mttf"),
    [
        (mean(1000), 1000),
        (Weibull(2, 800, 300), 300 + 800 * math.gamma(1.5)),
        (Normal(500, 400), stats.truncnorm(-1.25, math.inf, 500, 400).mean()),
        (Gamma(0.5, 900), 450),
        (Lognormal(6, 1.2), math.exp(6.72)),
    ],
)
def test_beta_is_the_share_of_the_failures_whatever_the_life(life, mttf, beta, split):
    result = relcore.availability(pair(life, beta, split), "exact", first_outage=False)
    assert result.steady.unavailability.value == close(pair_down(beta, mttf), 1e-9)
    assert not codes(result) & {"constant-unavailability", "never-repaired"}
    is_usual = beta == 0 or (split == "hazard" and isinstance(life, Exponential))
    assert ("cause-as-rate" in codes(result)) != is_usual


def test_constant_lives_end_together_and_the_cause_strikes_at_random():
    own, cause = 10 / (1000 / 0.9 + 10), down(0.1, 1000)
    assert steady(pair(Constant(1000), repair=Constant(10))).unavailability.value == close(
        cause + (1 - cause) * own
    )


def test_a_fitted_life_and_its_band():
    life = relcore.fit(failures=[410, 620, 800, 950, 1210, 1500], dist="weibull").best.life
    mttf = life.scale * math.gamma(1 + 1 / life.shape)
    assert steady(pair(life)).unavailability.value == close(pair_down(mttf=mttf))
    model = pair(replace(WEARING, error_factor=3))
    band = relcore.availability(
        model, first_outage=False, uncertainty=True, draws=100, confidence=0.9
    ).unavailability_uncertainty
    assert [band.low, band.high] == close([pair_down(mttf=MTTF * x) for x in (3, 1 / 3)], 0.05)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["exact", "bounds", "monte-carlo"])
def test_every_method_follows_the_rule_over_time(engine):
    own = [Link("x", "t", Weibull(3, 1000 / 0.9), id=name, repair=REPAIR) for name in "AB"]
    drawn = parallel(Link("s", "x", mean(MTTF / 0.1), id="cause", repair=REPAIR), *own)
    options = {"times": [700], "first_outage": False, "seed": 1, "confidence": 0.9999}
    expected = relcore.availability(drawn, "exact", **options).points[0].mean_unavailability
    result = relcore.availability(pair(WEARING, split="probability"), engine, **options)
    figures = [(result.steady.unavailability, pair_down())]
    if engine != "bounds":
        figures.append((result.points[0].mean_unavailability, expected.value))
    for estimate, right in figures:
        assert estimate.low * (1 - 1e-6) <= right <= estimate.high * (1 + 1e-6)
        assert estimate.high < 1.5 * right


def unit(share, **keys):
    return ExpandedPart(mean(100 / share), REPAIR, **keys)


def assert_like_chain(model, parts, works):
    chain = WholeChain(parts, works, model.crews, model.idle_when_down)
    result = relcore.availability(model, "exact", times=[40])
    assert result.steady.unavailability.value == close(chain.steady()[1])
    assert result.steady.failure_frequency.value == close(chain.steady()[2])
    assert result.mttff.value == close(chain.mttff())
    assert result.points[0].unavailability.value == close(chain.over_time(40)[1])
    assert result.points[0].unreliability.value == close(chain.first_outage(40)[1])
    shares = chain.importance()
    for each in relcore.importance(model, measure="availability", engine="exact").components:
        assert [each.downtime_share, each.outage_share] == close(shares[each.id][1:3])


@pytest.mark.parametrize("rules", [{}, {"crews": 1}, {"idle_when_down": True}])
@pytest.mark.parametrize(
    ("factors", "share"),
    [
        ({"mgl": [0.2]}, 0.2),
        ({"alpha": [0.9, 0.1]}, 0.2 / 1.1),
        ({"beta": 0.2, "split": "probability"}, 0.2),
    ],
)
def test_a_cause_is_never_drawn_once(factors, share, rules):
    cause = CommonCause("cause", ["A", "B"], **factors)
    model = replace(pair(mean(100)), common_cause=[cause], **rules)
    name = "cause" if "beta" in factors else "cause[A, B]"
    parts = {"A": unit(1 - share), "B": unit(1 - share), name: unit(share)}
    assert_like_chain(model, parts, lambda failed: not (name in failed or {"A", "B"} <= failed))


@pytest.mark.slow
@pytest.mark.parametrize("split", SPLITS)
def test_a_count_and_spares_in_two_groups(split):
    model = parallel(
        part(mean(100), REPAIR, id="A", count=2, needed=1),
        part(mean(100), REPAIR, id="B", spares=[Spare(dormancy=0.5)]),
        common_cause=[
            CommonCause("x", ["A", "B"], 0.1, split),
            CommonCause("y", ["B"], 0.3, split),
        ],
    )
    spare = Spare(mean(100 / 0.6), repair=REPAIR, dormancy=0.5)
    parts = {"A": unit(0.9, count=2), "B": unit(0.6, spares=(spare,))}
    assert_like_chain(
        model,
        parts | {"x": unit(0.1), "y": unit(0.3)},
        lambda failed: not (failed & {"A", "x"} and failed & {"B", "x", "y"}),
    )


def test_three_members_with_greek_letters_that_wear_out():
    group = CommonCause("g", list("ABC"), mgl=[0.2, 0.4])
    model = parallel(*(part(WEARING, REPAIR, id=name) for name in "ABC"), common_cause=[group])
    one, two, three = down(0.8), down(0.2 * 0.6 / 2), down(0.2 * 0.4)
    # By the number of pairs that are down: none, one, or enough to fail all three.
    rest = (1 - two) ** 3 * one**3 + 3 * two * (1 - two) ** 2 * one + two**2 * (3 - 2 * two)
    assert steady(model).unavailability.value == close(three + (1 - three) * rest)


@pytest.mark.parametrize("split", SPLITS)
def test_the_first_outage_of_a_series_has_the_same_lives(split):
    links = [Link(*ends, WEARING, id=n, repair=REPAIR) for ends, n in (("sx", "A"), ("xt", "B"))]
    model = parallel(*links, common_cause=[CommonCause("cause", ["A", "B"], 0.1, split)])

    def lasts(t):
        return math.exp(-0.1 * t / MTTF - 2 * (0.9 * t / 1000) ** 3)

    result = relcore.availability(model, "exact", times=[500])
    assert result.points[0].reliability.value == close(lasts(500))
    assert result.mttff.value == close(integrate.quad(lasts, 0, 5000)[0])
    p, q = math.exp(-0.125), -math.expm1(-0.125)
    unrepaired = p**1.9 if split == "hazard" else (1 - 0.1 * q) * (1 - 0.9 * q) ** 2
    assert relcore.analyze(model, times=[500]).points[0].reliability.value == close(unrepaired)


@pytest.mark.parametrize("split", SPLITS)
@pytest.mark.parametrize("life", [WEARING, Fixed(0.8)])
def test_members_that_are_never_repaired_beside_a_part_that_is(life, split):
    links = [Link("x", "t", life, id=name) for name in "AB"]
    cause = CommonCause("cause", ["A", "B"], 0.1, split)
    model = parallel(Link("s", "x", mean(90), repair=REPAIR), *links, common_cause=[cause])
    own, common = (math.exp(-0.9 / 8), math.exp(-0.1 / 8)) if life.timed else (0.82, 0.98)
    expected = 0.9 * common * (1 - (1 - own) ** 2)
    result = relcore.availability(model, "exact", times=[500], first_outage=False)
    assert result.points[0].availability.value == close(expected)
    assert result.steady.availability.value == close(0 if life.timed else expected)
    assert ("cause-as-rate" in codes(result)) == (life.timed and split == "probability")


@pytest.mark.slow
@pytest.mark.parametrize("repair", [None, Constant(10)])
def test_staggered_tests_of_members_that_wear_out(repair):
    def tested(interval, law):
        return 1 - law.mean() / (interval * sum(law.sf(k * interval - wait) for k in range(3000)))

    wait = repair.time if repair else 0
    a, b = (part(WEARING, repair, id=n, test=ProofTest(200, t)) for n, t in (("A", 0), ("B", 100)))
    model = parallel(a, b, common_cause=[CommonCause("cause", ["A", "B"], 1)])
    assert steady(model).unavailability.value == close(tested(100, stats.expon(scale=MTTF)))
    # With B off the path, the cause is critical while A is up.
    model = parallel(a, replace(b, end="u"), common_cause=[CommonCause("cause", ["A", "B"], 0.2)])
    *_, cause = relcore.importance(model, measure="availability").components
    assert 1 - cause.birnbaum == close(tested(200, stats.weibull_min(3, scale=1000 / 0.8)))


def test_a_member_that_is_never_restored_does_not_end_the_repair_of_the_cause():
    a, b = part(mean(1000), id="A", test=ProofTest(100)), part(mean(1000), id="B")
    model = parallel(a, b, common_cause=[CommonCause("cause", ["A", "B"], 0.1)])
    assert steady(model).availability.value == close(-math.expm1(-0.1) / 0.1)


def test_a_cause_that_reaches_into_subsystems():
    train = Subsystem(links=[part(WEARING, REPAIR, id="pump")], sources=["s"], sinks=["t"])
    model = Network(
        nodes=[Node("s"), Node("A", subsystem="train"), Node("B", subsystem="train"), Node("t")],
        links=[Link(*ends, directed=True) for ends in ("sA", "sB", "At", "Bt")],
        sources=["s"],
        sinks=["t"],
        subsystems={"train": train},
        common_cause=[CommonCause("cause", ["A/pump", "B/pump"], 0.1)],
    )
    result = relcore.importance(model, measure="availability", by="subsystem")
    assert result.unavailability.value == close(pair_down())


@pytest.mark.parametrize("kind", ["and", "xor"])
def test_a_fault_tree(kind):
    tree = FaultTree(
        top="top",
        gates=[Gate("top", kind, ["A", "B"])],
        events=[Event(name, WEARING, repair=REPAIR) for name in "AB"],
        common_cause=[CommonCause("cause", ["A", "B"], 0.1, "probability")],
    )
    own, cause = down(0.9), down(0.1)
    expected = pair_down() if kind == "and" else (1 - cause) * 2 * own * (1 - own)
    assert steady(tree).unavailability.value == close(expected)
    gates = relcore.gate_probabilities(tree, measure="availability")
    assert [gates["top"], gates["A"]] == close([expected, cause + own - cause * own])


@pytest.mark.parametrize("split", SPLITS)
def test_changes_to_the_design_follow_the_rule(split):
    model, options = pair(WEARING, split=split, cost=1), {"measure": "availability"}
    swept = relcore.sweep(model, "beta", [0, 0.3, 1], **options).points
    assert [p.steady.unavailability.value for p in swept] == close(
        list(map(pair_down, [0, 0.3, 1]))
    )
    gain = relcore.duplication_gains(model, **options).components[0].availability_gain
    assert gain.value == close(pair_down() - pair_down(units=3))
    _, other = relcore.compare({"a": model, "b": pair(WEARING, 0.5)}, **options).designs
    assert other.unavailability_difference.value == close(pair_down(0.5) - pair_down())
    best = relcore.allocate(model, budget=3, **options)
    assert best.unreliability.value == close(pair_down(units=3))
    assert steady(best.model()).unavailability.value == close(pair_down(units=3))
    cuts = relcore.likeliest_cuts(model, **options).cuts
    assert [cut.probability for cut in cuts] == close([down(0.1), down(0.9) ** 2])


def test_a_history_has_the_share_of_common_failures():
    history = relcore.repair_history(pair(WEARING, 0.3, "probability"), 4e5, seed=1)
    counts = {each.part: len(each.spans) for each in history.parts}
    assert counts["A"] == close(4e5 / (MTTF / 0.7 + 10), 0.1)
    assert counts["cause"] == close(4e5 / (MTTF / 0.3 + 10), 0.3)


def test_the_chance_of_a_period_with_no_downtime():
    """The members alone are hardly ever down together, so it is that of no common cause."""
    model = pair(WEARING, 0.3, "probability", Constant(0.001))
    estimate = relcore.downtime_distribution(model, 3000, seed=1, trials=4000, confidence=0.9999)
    assert estimate.none.low <= math.exp(-0.3 * 3000 / MTTF) <= estimate.none.high


def test_alpha_factors_name_their_testing_scheme():
    model = replace(pair(mean(100)), common_cause=[CommonCause("g", ["A", "B"], alpha=[0.9, 0.1])])
    for result in relcore.analyze(model, times=[1]), relcore.availability(model):
        assert "alpha-non-staggered" in codes(result)
    assert "alpha-non-staggered" not in codes(relcore.availability(pair(mean(100))))
