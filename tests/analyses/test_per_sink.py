"""Every sink's own figures, against a sum over all states and against each sink solved alone."""

from dataclasses import replace
from fractions import Fraction

import pytest

import relcore
from relcore import Constant, Exponential, Fixed, Link, Network, Node, ProofTest, Weibull
from tests.support import brute_force
from tests.support.networks import any_fixed_life, grid, random_mixed_network

LIFE, REPAIR = Exponential(mean=1000), Exponential(mean=10)


def with_every_sink(network):
    return replace(network, sinks=[node.id for node in network.nodes][::-1])


def alone(network, sink):
    nodes = [n if n.id == sink else replace(n, demand=None, customers=None) for n in network.nodes]
    return replace(network, nodes=nodes, sinks=[sink])


def ring(life=LIFE, settings=None, **fields):
    """A ring s-a-b-s with the spur b-c."""
    fields = {"repair": REPAIR} | fields
    links = [Link(*ends, life, id=ends, **fields) for ends in ("sa", "ab", "bs", "bc")]
    return Network(links=links, sources=["s"], sinks=["c", "a", "b"], **settings or {})


def close(figure, expected, rel=1e-9):
    return figure.low == figure.high == pytest.approx(float(expected), rel=rel, abs=0)


@pytest.mark.parametrize("seed", range(40))
def test_each_sink_has_the_reliability_of_a_sum_over_all_states(seed):
    network = with_every_sink(random_mixed_network(seed, life=any_fixed_life, most_parts=8))
    result = relcore.per_sink(network)
    assert result.exact
    assert [sink.id for sink in result.sinks] == list(network.sinks)
    for sink in result.sinks:
        up, down = brute_force.reliability_pair(alone(network, sink.id))
        assert close(sink.reliability, up)
        assert close(sink.unreliability, down)


@pytest.mark.parametrize("seed", range(40, 52))
def test_frequencies_keep_their_digits_however_rare_the_outages(seed):
    def life(rng):
        return Exponential(mean=10 ** rng.uniform(0, 12))

    network = with_every_sink(random_mixed_network(seed, life=life, most_parts=6))
    rates = {name: 1 + index for index, name in enumerate(network.parts)}
    network = network.with_fields({n: {"repair": Exponential(rate=r)} for n, r in rates.items()})
    q = {n: 1 / (1 + Fraction(life.mean_time) * rates[n]) for n, life in network.parts.items()}
    for sink in relcore.per_sink(network, measure="availability").sinks:
        only = alone(network, sink.id)
        frequency = sum(
            (brute_force.exact_unreliability(only, q | {name: Fraction(state)}) * sign)
            * (q[name] * rates[name])
            for name in q
            for state, sign in ((1, 1), (0, -1))
        )
        assert close(sink.unavailability, brute_force.exact_unreliability(only, q))
        assert close(sink.failure_frequency, frequency)


def test_a_fast_part_does_not_hide_the_outages_of_slow_ones():
    slow = ring(Exponential(mean=1e12), repair=Exponential(mean=1e9))
    fast = Link("a", "b", Exponential(mean=1e-3), repair=Exponential(mean=1e-3))
    network = replace(slow, links=[*slow.links, fast])
    for sink in relcore.per_sink(network).sinks:
        steady = relcore.availability(alone(network, sink.id), first_outage=False).steady
        assert close(sink.failure_frequency, steady.failure_frequency.value)


def with_block_as_sink():
    pair = relcore.Subsystem(
        links=[Link("i", "o", LIFE, repair=REPAIR)] * 2, sources=["i"], sinks=["o"]
    )
    nodes = [Node("s"), Node("a"), Node("b", subsystem="pair"), Node("c")]
    return replace(ring(), nodes=nodes, subsystems={"pair": pair})


def with_stops(**firsts):
    stops = relcore.Maintenance(300, duration=20, basis="calendar")
    return ring().with_fields({x: {"maintenance": replace(stops, first=firsts[x])} for x in firsts})


FEATURES = {
    "crews": ring(settings={"crews": 1}),
    "proof tests": ring(test=ProofTest(100)),
    "ageing": ring(Weibull(2, 1000)),
    "constant lives": ring(Constant(90), repair=Constant(10)),
    "maintenance by age": ring(Weibull(2, 1000), maintenance=relcore.Maintenance(300, duration=2)),
    "stops together": ring(maintenance=relcore.Maintenance(300, duration=2, basis="calendar")),
    "stops in turn": with_stops(sa=10, bs=25, bc=100),
    "stops that meet": with_stops(sa=10, bs=30),
    "counts": ring(count=3, needed=2),
    "spares": ring(spares=[relcore.Spare()]),
    "a common cause": ring(
        settings={"common_cause": [relcore.CommonCause("x", ["sa", "bc"], beta=0.1)]}
    ),
    "modes": ring(None, modes=[relcore.Mode("x", LIFE), relcore.Mode("y", Exponential(mean=99))]),
    "a subsystem": with_block_as_sink(),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FEATURES)
def test_each_sink_has_the_figures_that_it_has_as_the_only_sink(name):
    network = FEATURES[name]
    repaired = relcore.per_sink(network, measure="availability", times=[250])
    unrepaired = relcore.per_sink(network, time=50)
    for sink, without_repair in zip(repaired.sinks, unrepaired.sinks, strict=True):
        only = alone(network, sink.id)
        expected = relcore.availability(only, times=[250], first_outage=False)
        for key in ("unavailability", "failure_frequency", "mean_down_time"):
            assert close(getattr(sink, key), getattr(expected.steady, key).value, 1e-7)
        assert close(sink.points[0].unavailability, expected.points[0].unavailability.value, 1e-7)
        (point,) = relcore.analyze(only, times=[50], mttf=False).points
        assert close(without_repair.unreliability, point.unreliability.value)


def feeder(unit, per_hour):
    """Two sections in series. Each fails once a year, for 4 hours."""
    life, repair = Exponential(mean=8760 * per_hour), Exponential(mean=4 * per_hour)
    return Network(
        nodes=[Node("s"), Node("a", customers=300), Node("b", customers=100)],
        links=[Link(*ends, life, repair=repair) for ends in ("sa", "ab")],
        sources=["s"],
        sinks=["a", "b"],
        time_unit=unit,
    )


@pytest.mark.parametrize(("unit", "per_hour"), [("h", 1), ("min", 60), ("year", 1 / 8760)])
def test_the_indices_are_weighted_by_customers_in_any_unit_of_time(unit, per_hour):
    result, p = relcore.per_sink(feeder(unit, per_hour)), 8760 / 8764
    saifi, saidi = 0.75 * p + 0.25 * 2 * p**2, 8760 * (0.75 * (1 - p) + 0.25 * (1 - p**2))
    assert close(result.saifi, saifi)
    assert close(result.saidi, saidi)
    assert close(result.caidi, saidi / saifi)
    assert "instant-switching" in {note.code for note in result.notes}


@pytest.mark.parametrize("unit", ["", "km"])
def test_the_indices_are_null_if_the_time_unit_is_not_a_time(unit):
    result = relcore.per_sink(feeder(unit, 1))
    assert [result.to_dict()[key] for key in ("saifi", "saidi", "caidi")] == [None] * 3
    assert "no-time-unit" in {note.code for note in result.notes}
    assert result.sinks[0].failure_frequency.value > 0


def test_a_long_feeder_has_the_product_of_its_sections():
    links = [Link(str(node), str(node + 1), Fixed(0.999)) for node in range(1500)]
    network = Network(links=links, sources=["0"], sinks=[link.end for link in links])
    for sections, sink in enumerate(relcore.per_sink(network).sinks, 1):
        assert close(sink.reliability, 0.999**sections)


def test_a_sink_that_no_path_leads_to_is_named():
    links = [Link("s", "a", Fixed(0.9)), Link("b", "a", Fixed(0.9), directed=True)]
    result = relcore.per_sink(Network(links=links, sources=["s"], sinks=["a", "b"]))
    assert [sink.reliability.value for sink in result.sinks] == [0.9, 0]
    assert [note.parts for note in result.notes if note.code == "no-path"] == [("b",)]


def test_idling_is_refused_with_repair_only():
    network = ring(settings={"idle_when_down": True})
    with pytest.raises(relcore.LimitError) as refusal:
        relcore.per_sink(network, measure="availability")
    assert refusal.value.code == "sinks-not-separable"
    assert relcore.per_sink(network, time=10).exact


@pytest.mark.slow
def test_simulated_figures_cover_the_exact_ones():
    network = ring(settings={"time_unit": "h"})
    exact = relcore.per_sink(network)
    simulated = relcore.per_sink(network, "monte-carlo", trials=500, seed=1, confidence=0.999)
    assert (simulated.exact, simulated.seed) == (False, 1)
    for key in ("saifi", "saidi", "caidi"):
        assert (
            getattr(simulated, key).low < getattr(exact, key).value < getattr(simulated, key).high
        )


@pytest.mark.slow
def test_a_network_too_large_to_be_exact_is_simulated_where_it_must_be():
    large = grid(20, Fixed(0.7))
    links = [*large.links, Link("0,0", "spur", Fixed(0.9))]
    network = replace(large, nodes=(), links=links, sinks=["19,19", "spur"])
    result = relcore.per_sink(network, trials=2000, seed=1)
    far, spur = result.sinks
    assert not result.exact
    assert 0.5 < far.reliability.low < far.reliability.high < 0.8
    assert close(spur.reliability, 0.9)


@pytest.mark.parametrize("options", [{}, {"time": 1}])
def test_a_sink_whose_own_demand_is_never_met_is_named(options):
    nodes = [Node("s"), Node("a", demand=9), Node("b", demand=5), Node("c", demand=7)]
    links = [Link("s", sink, LIFE, repair=Exponential(1), capacity=5) for sink in "ab"]
    network = Network(nodes=nodes, links=links, sources=["s"], sinks=["a", "b", "c"])
    named = {note.code: note.parts for note in relcore.per_sink(network, **options).notes}
    assert (named["demand-never-met"], named["no-path"]) == (("a",), ("c",))
