"""Hidden failures, spurious trips, stages and test intervals, against closed forms."""

import json
import math
import random
from dataclasses import replace
from itertools import product

import pytest
from click.testing import CliRunner
from scipy.optimize import brentq

import relcore
from relcore import (
    CommonCause,
    Event,
    Exponential,
    FaultTree,
    Gate,
    Link,
    Mode,
    Network,
    Node,
    ProofTest,
    Subsystem,
)
from relcore.cli import main

ENDS = {"sources": ["s"], "sinks": ["t"]}
REPAIR, YEAR = Exponential(mean=8), 8760
YEARLY = ProofTest(YEAR)


def close(expected, rel=1e-7):
    return pytest.approx(expected, rel=rel, abs=0)


def solved(model, engine="exact", **options):
    return relcore.availability(model, engine, first_outage=False, **options)


def codes(result):
    return {note.code for note in result.notes}


def in_series(*stages, **more):
    stops = ["s", *map(str, range(1, len(stages))), "t"]
    links = [
        Link(*stops[at : at + 2], id="ABC"[at], directed=True, **fields)
        for at, fields in enumerate(stages)
    ]
    return Network(links=links, time_unit="h", **ENDS, **more)


def hidden(rate):
    return {"life": Exponential(rate), "test": YEARLY}


def mean_down(rate, interval=YEAR):
    return 1 + math.expm1(-rate * interval) / (rate * interval)


def trips(rate, **fields):
    return {"modes": [Mode("S", Exponential(rate), effect="trip")], "repair": REPAIR, **fields}


def test_pfh_counts_only_hidden_failures_and_says_so():
    modes = [
        Mode("DU", Exponential(1e-7), test=YEARLY),
        Mode("DD", Exponential(1e-5), repair=REPAIR),
    ]
    result = solved(in_series({"modes": modes}, mission_time=3 * YEAR))
    up = (1 - mean_down(1e-7)) / (1 + 8e-5)
    assert result.steady.failure_frequency.value == close(1.01e-5 * up)
    level = relcore.service_level(result.steady, "h")
    assert (level.pfh.value, result.safety.pfh.value) == close((1e-7 * up,) * 2)
    assert result.safety.mission_pfh.value == close(1e-7 * up, 1e-6)
    assert level.outages_a_year.value == close(1.01e-5 * up * YEAR)
    assert result.safety.risk_reduction_factor.value == 1 / result.safety.mission_pfd_avg.value
    assert "pfh-hidden-failures" in codes(level) & codes(result)


def test_without_tests_no_failure_is_hidden_and_pfh_counts_every_outage():
    steady = solved(in_series({"life": Exponential(1e-6), "repair": REPAIR})).steady
    assert steady.hidden_failure_frequency.high == steady.trip_frequency.high == 0
    assert relcore.service_level(steady, "h").pfh == steady.failure_frequency


def test_the_rates_of_a_part_give_its_safe_failure_fraction():
    modes = [
        Mode("DU", Exponential(1e-7), test=YEARLY),
        Mode("DD", Exponential(6e-7)),
        Mode("S", Exponential(mean=1 / 3e-7), effect="trip"),
    ]
    safety = solved(in_series({"modes": modes, "repair": REPAIR})).safety
    (part,) = safety.parts
    assert (part.dangerous_undetected, part.dangerous_detected, part.safe) == close(
        (1e-7, 6e-7, 3e-7)
    )
    assert part.safe_failure_fraction == close(0.9)
    assert safety.mean_time_to_trip.value == close(1 / 3e-7 + 8)
    assert "architectural constraints" in safety.caveat


def random_voting(seed):
    """Layers of blocks, with votes, in which some links and nodes can trip."""
    draw, nodes, links, before = random.Random(seed), [Node("s")], [], ["s"]

    def some():
        count = draw.choice([1, 1, 2])
        return draw.choice(
            [{}, {}, trips(draw.uniform(0.01, 0.1), count=count, needed=draw.randint(1, count))]
        )

    for layer in (["a", "b", "c"], ["d", "e"], ["t"]):
        for name in layer:
            inputs = draw.sample(before, draw.randint(1, len(before)))
            links += [Link(x, name, directed=True, **(some() if x == "d" else {})) for x in inputs]
            vote = draw.randint(1, len(inputs))
            nodes.append(Node(name, vote=vote if vote > 1 else None, **some()))
        before = layer
    return Network(nodes=nodes, links=links, **ENDS)


def enumerated_trips(model):
    """The rate of the transitions of single units that trip the system, over all their states."""
    units = [
        (name, part.modes[0].life.rate)
        for name, part in model.detailed_parts.items()
        for _ in range(part.count)
    ]

    def is_tripped(state):
        def own(element):
            tripped = sum(
                x for (name, _), x in zip(units, state, strict=True) if name == element.id
            )
            return bool(element.modes) and tripped >= element.needed

        reached = {}
        for node in model.nodes:
            inputs = sum(reached[x.start] or own(x) for x in model.links if x.end == node.id)
            reached[node.id] = own(node) or inputs >= (node.vote or 1)
        return reached["t"]

    total = 0.0
    for state in product((False, True), repeat=len(units)):
        chance = math.prod(
            (8 * r if x else 1) / (1 + 8 * r) for (_, r), x in zip(units, state, strict=True)
        )
        for at, (_, rate) in enumerate(units) if not is_tripped(state) else ():
            total += chance * rate * is_tripped((*state[:at], True, *state[at + 1 :]))
    return total


@pytest.mark.parametrize("seed", range(30))
def test_a_trip_travels_to_the_sink_through_the_votes(seed):
    model = random_voting(seed)
    result = solved(model).steady
    assert result.trip_frequency.value == close(enumerated_trips(model), 1e-9)
    assert result.unavailability.value == 0


def either_trips(*rates):
    return sum(rates) / math.prod(1 + 8 * rate for rate in rates)


def test_a_trip_passes_two_way_links_and_subsystems_but_not_the_source():
    inner = Subsystem(links=[Link("s", "t", id="V", **trips(0.01))], **ENDS)
    nodes = [Node("s"), Node("X", subsystem="inner"), Node("B", **trips(0.02)), Node("t")]
    links = [Link(a, b) for a, b in ("sX", "XB", "Bt")]
    chain = Network(nodes=nodes, links=links, subsystems={"inner": inner}, **ENDS)
    assert solved(chain).steady.trip_frequency.value == close(either_trips(0.01, 0.02))
    nodes = [Node("s"), Node("A", **trips(0.01)), Node("B"), Node("t", vote=2)]
    links = [Link("A", "s"), Link("s", "B"), *(Link(x, "t", directed=True) for x in "AB")]
    assert solved(Network(nodes=nodes, links=links, **ENDS)).steady.trip_frequency.value == 0


def test_the_or_gates_of_a_tree_are_stages_in_series_for_trips():
    events = [Event("A", **trips(0.01)), Event("B", **trips(0.02))]
    tree = FaultTree(top="T", gates=[Gate("T", "or", ["A", "B"])], events=events)
    result = solved(tree)
    assert result.steady.trip_frequency.value == close(either_trips(0.01, 0.02))
    assert "trips-through-gates" in codes(result)
    vote = replace(tree, gates=[Gate("T", "atleast", ["A", "B"], min=1)])
    both = 2 * 8 * 0.01 * 0.02 / (1.08 * 1.16)
    assert solved(vote).steady.trip_frequency.value == close(both)


def test_a_common_cause_of_trips_passes_a_vote():
    links = [Link("s", "t", id=name, directed=True, **trips(1e-9)) for name in "AB"]
    group = CommonCause("dust", ["A/S", "B/S"], beta=0.1)
    model = Network(nodes=[Node("s"), Node("t", vote=2)], links=links, common_cause=[group], **ENDS)
    assert solved(model).steady.trip_frequency.value == close(1e-10, 1e-6)


def test_a_trip_that_is_never_repaired_has_no_frequency():
    result = solved(in_series(trips(1e-6, repair=None), hidden(1e-6)))
    assert result.steady.trip_frequency is None
    assert any("never end: 'A/S'" in note for note in result.notes)


@pytest.mark.slow
def test_the_simulation_covers_the_hidden_failures_and_the_trips():
    modes = [
        Mode(
            "DU", Exponential(2e-3), test=ProofTest(100, coverage=0.6, full_interval=300), beta=0.1
        ),
        Mode("DD", Exponential(5e-3)),
        Mode("S", Exponential(4e-3), effect="trip"),
    ]
    model = in_series({"modes": modes, "repair": REPAIR, "count": 3, "needed": 2}, mission_time=600)
    exact, sampled = solved(model), solved(model, "monte-carlo", seed=1, confidence=0.999)
    for key in ("pfd_avg", "pfh", "mission_pfd_avg", "mission_pfh", "trip_frequency"):
        interval = getattr(sampled.safety, key)
        assert (
            interval.low < getattr(exact.safety, key).value < interval.high < 1.5 * interval.low
        ), key


def test_stages_are_the_groups_of_parts_that_are_in_series():
    links = [Link("s", "m", id=name, **hidden(1e-5)) for name in "AB"]
    links += [Link("m", "t", id="C", **hidden(2e-6)), Link("t", "off", id="D", **hidden(1e-6))]
    result = relcore.safety_stages(Network(links=links, time_unit="h", **ENDS))
    pair, single = 2 * mean_down(1e-5) - mean_down(2e-5), mean_down(2e-6)
    assert [stage.parts for stage in result.stages] == [("A", "B"), ("C",)]
    assert [stage.pfd_avg.value for stage in result.stages] == close([pair, single])
    assert result.stages[0].share.value == close(pair / (pair + single))
    assert result.stages[1].pfh.value == close(2e-6 * (1 - single))


def test_a_common_cause_joins_two_stages():
    group = CommonCause("flood", ["A", "C"], beta=0.1)
    model = in_series(hidden(1e-6), hidden(2e-6), hidden(1e-6), common_cause=[group])
    stages = relcore.safety_stages(model).stages
    assert [stage.parts for stage in stages] == [("A", "C"), ("B",)]
    assert stages[0].pfd_avg.value == close(mean_down(1.9e-6))


@pytest.mark.parametrize("target", [1e-4, 3e-3, 0.05])
def test_the_longest_interval_meets_the_target_to_three_digits(target):
    found = relcore.longest_test_interval(in_series(hidden(2e-6)), target)
    exact = brentq(lambda interval: mean_down(2e-6, interval) - target, 1, 1e7)
    step = 10 ** (math.floor(math.log10(exact)) - 2)
    assert found.interval == exact // step * step
    assert found.pfd_avg.value == close(mean_down(2e-6, found.interval))


def test_the_search_keeps_other_tests_and_stops_at_the_mission():
    model = in_series(hidden(1e-6), hidden(2e-6), mission_time=2 * YEAR)
    found = relcore.longest_test_interval(model, 0.5, parts="A")
    assert (found.interval, found.parts, codes(found)) == (17_500, ("A",), {"interval-at-limit"})
    with pytest.raises(relcore.ModelError) as refusal:
        relcore.longest_test_interval(model, mean_down(2e-6), parts="A")
    assert refusal.value.code == "target-out-of-reach"


def test_the_commands_print_the_stages_and_the_interval(tmp_path):
    stage = {"modes": [Mode("DU", Exponential(1e-7), test=YEARLY)]}
    relcore.save(in_series(stage, hidden(3e-7)), file := tmp_path / "model.json")

    def run(*words):
        return CliRunner().invoke(main, [*words, str(file)], catch_exceptions=False).stdout

    text = run("availability", "--no-first-outage")
    assert all(words in text for words in ("25%", "75%", "Safe failure fraction", "Risk reduction"))
    assert "75%" in run("stages")
    assert json.loads(run("test-interval", "--target=1e-4", "--json"))["interval"] == 500
