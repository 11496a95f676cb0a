"""What-if, roll-ups, repair and the papers' working, on models with redundancy."""

import doctest
import json
import math
from pathlib import Path

import pytest
from click.testing import CliRunner

import relcore
from relcore import CommonCause, Exponential, Fixed, Link, Network, Node, Spare, Subsystem, Weibull
from relcore.cli import main

ENDS = {"sources": ["s"], "sinks": ["t"], "mission_time": 1}


def alone(life, causes=(), **fields):
    return Network(links=[Link("s", "t", life, id="A", **fields)], common_cause=causes, **ENDS)


def two_trains(shared=False, **pump):
    feed = {"component": "supply"} if shared else {}
    links = [Link("in", "m", id="feed", **feed), Link("m", "out", id="pump", **pump)]
    return Network(
        nodes=[Node("s"), Node("A", subsystem="train"), Node("B", subsystem="train"), Node("t")],
        links=[Link(*ends) for ends in ("sA", "sB", "At", "Bt")],
        components={"supply": Fixed(0.95)} if shared else {},
        subsystems={"train": Subsystem(links=links, sources=["in"], sinks=["out"])},
        **ENDS,
    )


def swept(model, parameter, values):
    return [point.mttf.value for point in relcore.sweep(model, parameter, values).points]


def test_sweeps_of_beta_switch_and_count():
    pair = alone(Exponential(1), [CommonCause("flood", ["A"], 0.1)], count=2, needed=1)
    assert swept(pair, "beta", [0, 0.5, 1]) == pytest.approx([1.5, 2 - 1 / 1.5, 1])
    assert swept(alone(Exponential(1), spares=[Spare()]), "switch", [0, 0.5]) == pytest.approx(
        [1, 1.5]
    )
    fans = alone(Exponential(1), count=3, needed=2)
    assert swept(fans, "count", [2, 4]) == pytest.approx([1 / 2, 1 / 2 + 1 / 3 + 1 / 4])
    with pytest.raises(relcore.ModelError, match=r"At 1: .*'Needed' is 2"):
        swept(fans, "count", [1, 2])


@pytest.mark.parametrize("engine", ["exact", "monte-carlo"])
def test_a_cold_spare_gains_a_whole_life(engine):
    options = {"adding": "spare", "engine": engine, "seed": 1, "confidence": 0.999}
    (gain,) = relcore.duplication_gains(alone(Weibull(2, 1)), **options).components
    assert gain.mttf_gain.low - 1e-7 < math.gamma(1.5) < gain.mttf_gain.high + 1e-7


def test_a_spare_that_makes_a_pool_is_simulated():
    """The spare replaces the first to fail, and the pair then lasts until the next failure."""
    model = alone(relcore.Normal(10, 1), count=2)
    found = relcore.duplication_gains(model, adding="spare", seed=1, confidence=0.999)
    gain = found.components[0].mttf_gain
    assert not found.exact
    assert gain.low < 2 / math.sqrt(math.pi) < gain.high
    assert not relcore.duplication_gains(model, adding="spare", engine="exact").components


def test_a_cold_spare_with_repair():
    model = alone(Exponential(1), repair=Exponential(10))
    found = relcore.duplication_gains(model, None, adding="spare", measure="availability")
    assert found.components[0].availability_gain.value == pytest.approx(1 / 11 - 0.005 / 1.105)


def test_cut_sets_by_subsystem_keep_shared_parts_apart():
    ranked = relcore.likeliest_cuts(two_trains(shared=True, life=Fixed(0.9)), by="subsystem").cuts
    assert [cut.parts for cut in ranked] == [("supply",), ("A", "B")]
    assert [cut.probability for cut in ranked] == pytest.approx([0.05, 0.01])


def test_downtime_by_subsystem():
    model = two_trains(life=Exponential(1), repair=Exponential(9))
    first, _ = relcore.importance(model, measure="availability", by="subsystem").components
    found = (first.birnbaum, first.downtime_share, first.outage_share, first.raw)
    assert (first.id, found) == ("A", pytest.approx((0.1, 1, 0.5, 10)))


def test_the_hazard_rate_of_nested_subsystems():
    rate = relcore.analyze(two_trains(life=Exponential(1))).hazard_rate([1])[0].value
    p = math.exp(-1)
    assert rate == pytest.approx(2 * (1 - p) / (2 - p))


def test_the_working_shows_a_subsystem_and_a_count_as_one_block():
    model = two_trains(life=Fixed(0.9), count=2)
    (left,) = relcore.reduction_steps(model).links
    assert left.unreliability == pytest.approx(0.19**2)
    assert relcore.inclusion_exclusion(model).unreliability == pytest.approx(0.19**2)
    assert relcore.simple_paths(model).paths[0].nodes == ("s", "A", "A/in", "A/m", "A/out", "t")
    with pytest.raises(relcore.LimitError, match="shared components, such as 'A'"):
        relcore.reduction_steps(two_trains(shared=True, life=Fixed(0.9)))


def test_the_guide_gives_what_it_shows():
    guide = Path(__file__).parents[2] / "docs/using/redundancy.md"
    failed, tried = doctest.testfile(str(guide), module_relative=False, encoding="utf-8")
    assert tried
    assert not failed


def test_the_command_rolls_up(tmp_path):
    relcore.save(two_trains(life=Fixed(0.9)), path := tmp_path / "trains.json")

    def run(command):
        return json.loads(
            CliRunner().invoke(main, [command, str(path), "--by", "subsystem", "--json"]).output
        )

    assert run("cuts")["cuts"] == [["A", "B"]]
    assert [part["id"] for part in run("importance")["components"]] == ["A", "B"]
