"""The Markov state diagram, against closed forms and a chain that is built unit by unit."""

import json
from dataclasses import replace
from importlib.resources import files
from math import comb

import pytest
from click.testing import CliRunner

import relcore
from relcore import CommonCause, Exponential, Fixed, Link, Network, ProofTest, Spare, Weibull
from relcore.cli import main
from relcore.structure.expansion import expand
from tests.support.whole_chain import WholeChain

FAILS, REPAIRED = 0.01, 0.25
LIFE, REPAIR = Exponential(rate=FAILS), Exponential(rate=REPAIRED)
SAMPLE = str(files("sample_networks") / "one-crew.json")


def part(name, ends="st", life=LIFE, repair=REPAIR, **fields):
    return Link(*ends, life, id=name, repair=repair, **fields)


def system(*links, **settings):
    return Network(links=links, sources=["s"], sinks=["t"], **settings)


def probabilities(diagram):
    return {state.name: state.probability for state in diagram.states}


def rates(diagram):
    return {(arrow.source, arrow.target): arrow.rate for arrow in diagram.transitions}


def normalised(weights):
    total = sum(weights.values())
    return pytest.approx({name: w / total for name, w in weights.items()}, rel=1e-12, abs=0)


def test_one_part_is_up_for_its_share_of_the_time():
    diagram = relcore.markov_diagram(system(part("A")))
    assert probabilities(diagram) == normalised({"Nothing down": REPAIRED, "A down": FAILS})
    assert [(a.source, a.target, a.rate, a.kind, a.event) for a in diagram.transitions] == [
        (0, 1, FAILS, "failure", "A fails"),
        (1, 0, REPAIRED, "repair", "A is repaired"),
    ]
    assert diagram.failure_frequency == pytest.approx(1 / (1 / FAILS + 1 / REPAIRED))


@pytest.mark.parametrize(
    ("crews", "both_down"), [(1, "A and B down; 1 waiting for a crew"), (2, "A and B down")]
)
def test_a_pair_is_a_birth_and_death_process(crews, both_down):
    diagram = relcore.markov_diagram(system(part("A"), part("B"), crews=crews))
    ratio = FAILS / REPAIRED
    weights = {"Nothing down": 1, "A or B down": 2 * ratio, both_down: 2 * ratio**2 / crews}
    assert probabilities(diagram) == normalised(weights)
    expected = {(0, 1): 2 * FAILS, (1, 0): REPAIRED, (1, 2): FAILS, (2, 1): crews * REPAIRED}
    assert rates(diagram) == pytest.approx(expected)
    assert diagram.unavailability == pytest.approx(weights[both_down] / sum(weights.values()))
    assert [note.parts for note in diagram.notes if note.code == "parts-lumped"] == [("A", "B")]


def test_a_count_is_binomial_and_a_tiny_probability_keeps_its_digits():
    diagram = relcore.markov_diagram(system(part("Fan", count=20, needed=1)))
    q = FAILS / (FAILS + REPAIRED)
    binomial = [comb(20, k) * q**k * (1 - q) ** (20 - k) for k in range(21)]
    assert [s.probability for s in diagram.states] == pytest.approx(binomial, rel=1e-12, abs=0)
    assert diagram.states[3].name == "3 of 20 units of Fan down"
    assert diagram.unavailability == pytest.approx(q**20, rel=1e-12, abs=0)


def test_a_switch_that_fails_skips_a_state():
    diagram = relcore.markov_diagram(system(part("Pump", spares=[Spare(switch=0.9)])))
    assert rates(diagram) == pytest.approx(
        {(0, 1): 0.9 * FAILS, (0, 2): 0.1 * FAILS, (1, 0): REPAIRED}
        | {(1, 2): FAILS, (2, 1): 2 * REPAIRED}
    )
    assert "switching to a spare fails" in diagram.transitions[1].event


def test_a_spare_of_another_type_is_named():
    diagram = relcore.markov_diagram(system(part("Mains", spares=[Spare(Exponential(rate=0.1))])))
    assert list(probabilities(diagram)) == [
        "Nothing down",
        "Nothing down; Mains spare running",
        "Mains down; Mains spare running",
        "Mains spare down",
        "Mains down; Mains spare down",
    ]


def test_a_common_cause_has_states_of_its_own():
    cause = CommonCause(id="Flood", members=["A", "B"], beta=0.2)
    diagram = relcore.markov_diagram(system(part("A"), part("B"), common_cause=[cause]))
    own, shared = (share * FAILS / (share * FAILS + REPAIRED) for share in (0.8, 0.2))
    found = probabilities(diagram)
    assert found["common cause Flood present"] == pytest.approx(shared * (1 - own) ** 2)
    assert diagram.availability == pytest.approx((1 - shared) * (1 - own**2))
    assert "common cause Flood occurs" in {arrow.event for arrow in diagram.transitions}


def test_a_fixed_probability_splits_the_diagram_and_an_unrepaired_part_ends_down():
    diagram = relcore.markov_diagram(system(part("A", "sm"), part("B", "mt", Fixed(0.9), None)))
    up = REPAIRED / (FAILS + REPAIRED)
    assert probabilities(diagram)["B down from the start"] == pytest.approx(0.1 * up)
    assert diagram.availability == pytest.approx(0.9 * up)
    unrepaired = relcore.markov_diagram(system(part("A"), part("B", repair=None)))
    assert probabilities(unrepaired)["Nothing down"] == 0
    assert unrepaired.availability == pytest.approx(up)
    assert "never-repaired" in {note.code for note in unrepaired.notes}


def test_the_sample_solves_its_balance_equations():
    pump, mended, valve, replaced = 1 / 1000, 1 / 20, 1 / 5000, 1 / 10
    one = 2 * pump / (mended + valve)
    weights = {
        "Nothing down": 1,
        "Pump A or Pump B down": one,
        "Valve down": valve * (1 + one) / replaced,
        "Pump A and Pump B down; 1 waiting for a crew": one * pump / mended,
        "Pump A or Pump B down; Valve down; waiting for a crew: Valve": one * valve / mended,
    }
    assert probabilities(relcore.markov_diagram(relcore.load(SAMPLE))) == normalised(weights)


@pytest.mark.parametrize("idle", [False, True])
@pytest.mark.parametrize("crews", [None, 1, 2])
def test_queues_and_spares_agree_with_the_chain_of_single_units(crews, idle):
    spare = Spare(Exponential(rate=0.05), dormancy=0.2, switch=0.9)
    links = (
        part("A", "sm", spares=[spare]),
        part("B", "mt", repair=Exponential(rate=0.1), count=2, needed=1),
    )
    network = system(*links, crews=crews, idle_when_down=idle)
    diagram = relcore.markov_diagram(network)
    whole = WholeChain(expand(network).parts_by_name, lambda failed: not failed, crews, idle)
    figures = diagram.availability, diagram.unavailability, diagram.failure_frequency
    assert figures == pytest.approx([float(value) for value in whole.steady()[:3]], rel=1e-10)
    assert len(probabilities(diagram)) == len(diagram.states), "Two states have the same name."
    for state in diagram.states:
        arrows = diagram.transitions
        flow_out = state.probability * sum(a.rate for a in arrows if a.source == state.number)
        flows_in = (
            diagram.states[a.source].probability * a.rate
            for a in arrows
            if a.target == state.number
        )
        assert flow_out == pytest.approx(sum(flows_in), rel=1e-10, abs=0)
        assert state.probability + state.complement == pytest.approx(1)


def test_the_name_of_a_state_gives_the_order_of_its_queue():
    links = [part(name, repair=Exponential(rate=n)) for n, name in enumerate("ABC", 1)]
    diagram = relcore.markov_diagram(system(*links, crews=1))
    (state,) = (s for s in diagram.states if s.name.endswith("crew: C, then A"))
    (arrow,) = (arrow for arrow in diagram.transitions if arrow.source == state.number)
    assert (arrow.event, arrow.rate) == ("B is repaired", 2)
    assert diagram.states[arrow.target].name == "A down; C down; waiting for a crew: A"


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"life": Weibull(2, 100)}, r"not exponential \(in 'B'\)"),
        ({"repair": relcore.Constant(5)}, r"not exponential \(in 'B'\)"),
        ({"test": ProofTest(100)}, r"proof tests \(in 'B'\)"),
    ],
)
def test_what_is_not_markov_is_refused_by_name(fields, words):
    with pytest.raises(relcore.LimitError, match=words) as refusal:
        relcore.markov_diagram(system(part("A"), part("B", **fields)))
    assert refusal.value.code == "engine-refuses"


def test_more_than_256_states_are_refused():
    def different(count):
        return [part(f"P{n}", life=Exponential(rate=n + 1)) for n in range(count)]

    assert len(relcore.markov_diagram(system(*different(8))).states) == 256
    assert len(relcore.markov_diagram(system(part("A", count=255))).states) == 256
    too_large = (
        system(*different(9)),
        system(part("A", count=256)),
        system(*different(500), crews=1),
    )
    for network in too_large:
        with pytest.raises(relcore.LimitError, match="at most 256 states") as refusal:
            relcore.markov_diagram(network)
        assert refusal.value.code == "too-many-states"
    stops = replace(system(part("A", count=1000)), idle_when_down=True)
    assert len(relcore.markov_diagram(stops).states) == 2


def test_the_command_prints_the_states_and_the_rates():
    printed = CliRunner().invoke(main, ["markov", SAMPLE]).output
    assert "5 states · availability = 0.997089" in printed
    assert "Pump A or Pump B fails" in printed
    document = json.loads(CliRunner().invoke(main, ["markov", SAMPLE, "--json"]).output)
    assert [state["works"] for state in document["states"]] == [True, True, False, False, False]
