"""Large repaired networks, which the simulation searches one stage at a time."""

import random
from dataclasses import replace

import numpy as np
import pytest

from relcore import Fixed, Link, Network
from relcore.engines.repair.simulation import runs
from relcore.engines.repair.simulation.cut_set_approximation import CutSetApproximation
from relcore.engines.repair.simulation.method import solve
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.engines.repair.simulation.path_search import toggle_part
from relcore.engines.repair.simulation.stages import stages_of
from relcore.engines.repair.simulation.state import new_state
from relcore.structure.expansion import expand
from relcore.work import Work
from tests.support import brute_force
from tests.support.exponential_systems import pairs_in_series
from tests.support.networks import random_mixed_network
from tests.support.simulation import assert_covers, request

LIFE = Fixed(0.9)


def with_more_stages(network):
    """`network` between a pair and a single link, which may share a part with it."""
    shared = {"component": "c0"} if network.components else {"life": LIFE}
    before = [Link("in", "first", LIFE, id=name) for name in ("one", "other")]
    before += [Link("first", source, directed=True) for source in network.sources]
    after = [Link(network.sinks[0], "last", LIFE, directed=True), Link("last", "out", **shared)]
    nodes = [
        *network.nodes,
        *(
            replace(network.nodes[0], id=name, life=None, component=None)
            for name in ("in", "first", "last", "out")
        ),
    ]
    links = [*before, *network.links, *after]
    return replace(network, nodes=nodes, links=links, sources=["in"], sinks=["out"])


@pytest.mark.parametrize("is_extended", [False, True])
def test_the_system_is_down_exactly_when_a_stage_is(is_extended):
    most_stages = 0
    for seed in range(120):
        network = random_mixed_network(seed, life=lambda _: LIFE)
        network = with_more_stages(network) if is_extended else network
        model, chooser, failed = SimulationModel.of_network(network, 1), random.Random(seed), set()
        if not (model.graph.has_path and model.parts.size):
            continue
        state = new_state(model.units, model.parts, model.search.sinks_needed.size)
        most_stages = max(most_stages, state.stages.size)
        for _ in range(40):
            name = chooser.choice(sorted(failed) if len(failed) > 3 else model.graph.part_names)
            failed ^= {name}
            is_down = toggle_part(model.search, state, model.graph.part_names.index(name))
            assert is_down != brute_force.works(network, failed), seed
    assert most_stages >= 4


def test_a_shared_part_joins_the_stages_between_its_places():
    links = [Link(str(n), str(n + 1), LIFE, id=f"p{n}") for n in range(6)]
    links += [Link(str(n), str(n + 1), component="shared") for n in (1, 3)]
    graph = expand(
        Network(links=links, sources=["0"], sinks=["6"], components={"shared": LIFE})
    ).graph
    stage = dict(zip(graph.part_names, stages_of(graph).of_parts.tolist(), strict=True))
    assert stage["p0"] < stage["p1"] == stage["p2"] == stage["p3"] == stage["shared"]
    assert stage["shared"] < stage["p4"] < stage["p5"]


@pytest.mark.slow
def test_a_rare_outage_in_any_of_many_pairs():
    means = [(1e6 + 1e3 * number, 10) for number in range(1000)]
    (point,) = solve(pairs_in_series(means), request(500), ["over-time"]).over_time
    down = [repair / (life + repair) for life, repair in means]
    assert_covers(
        point.unavailability, sum(a * b for a, b in zip(down[::2], down[1::2], strict=True))
    )


def test_a_run_that_is_cut_short_in_a_branch_still_counts_the_steps_of_its_branches():
    model = SimulationModel.of_network(pairs_in_series([(1e6, 10)] * 40), 1)
    settings = RunSettings(times=np.array([1000.0]), branches=8)
    settings = CutSetApproximation(model, settings, Work()).with_biasing(settings)
    for most_steps in range(20_000, 21_000, 100):
        _, _, steps, in_branches = runs.run_kernel(model, settings, range(1000), most_steps)
        assert steps / 2 < in_branches < steps
