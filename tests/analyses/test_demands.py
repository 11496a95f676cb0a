"""With a demand, every analysis follows the flow or refuses the model by name."""

import math
from dataclasses import replace
from itertools import combinations, product

import pytest

import relcore
from relcore import Exponential, Fixed, Link, Mode, Node, Spare, Subsystem
from relcore.structure.cuts.small_cuts import small_cuts
from relcore.structure.expansion import expand
from relcore.work import Work
from tests.support.capacities import grid, parts_of, random_model, shortfall, supplying

LIFE, REPAIR = Exponential(0.1), Exponential(2.0)
P = math.exp(-0.1)
# The demand of these random models can be met.
SEEDS = [seed for seed in range(16) if expand(random_model(seed)).graph.has_path][:6]


def plant(demand=100, **trains):
    """An inlet in series with three half-size trains."""
    trains = {"life": LIFE, "repair": REPAIR, "count": 3, "capacity": 50} | trains
    links = [Link("s", "a", LIFE, id="inlet", repair=REPAIR), Link("a", "t", id="train", **trains)]
    return supplying(demand, links)


def voted(**trains):
    """The same logic without a demand."""
    return plant(None, **{"capacity": None, "needed": 2} | trains)


def unreliability(model):
    return relcore.analyze(model, "exact", times=1, mttf=False).points[0].unreliability.value


@pytest.mark.parametrize("trains", [{}, {"count": 4, "spares": [Spare()]}])
@pytest.mark.parametrize("crews", [None, 1])
def test_half_size_trains_are_a_vote(trains, crews):
    ours, theirs = (replace(make(**trains), crews=crews) for make in (plant, voted))
    assert relcore.analyze(ours).mttf.value == pytest.approx(relcore.analyze(theirs).mttf.value)
    got, expected = (relcore.availability(x, "exact", times=[3]) for x in (ours, theirs))
    for figure in (
        lambda x: x.steady.unavailability,
        lambda x: x.steady.failure_frequency,
        lambda x: x.points[0].unavailability,
        lambda x: x.mttff,
    ):
        assert figure(got).value == pytest.approx(figure(expected).value, rel=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_the_diagram_and_the_chain_give_the_unavailability_of_a_random_model(seed):
    from relcore.engines.contract import Request
    from relcore.engines.repair.markov.method import solve

    model = random_model(seed, repair=True)
    expected = pytest.approx(shortfall(model, None), rel=1e-8)
    assert relcore.availability(model, first_outage=False).steady.unavailability.value == expected
    assert solve(model, Request(times=[]), ["steady"]).steady.unavailability.value == expected


def test_the_states_of_the_chain_are_named_as_for_a_vote():
    ours, theirs = (relcore.markov_diagram(make()).states for make in (plant, voted))
    assert [state.name for state in ours] == [state.name for state in theirs]


def test_trains_that_are_stopped_in_turn_are_a_vote():
    stops = relcore.Maintenance(6, duration=0.5, basis="calendar", stagger=True)
    models = (make(maintenance=stops) for make in (plant, voted))
    ours, theirs = (relcore.availability(x, "exact", first_outage=False).steady for x in models)
    assert ours.unavailability.value == pytest.approx(theirs.unavailability.value, rel=1e-8)
    assert ours.planned_unavailability.value == 0


def test_the_chain_lumps_only_parts_of_equal_capacity():
    nodes = [
        Node(x, LIFE, repair=REPAIR, capacity=c) for x, c in zip("ABC", (1, 1, 2), strict=True)
    ]
    links = [Link(*ends, directed=True) for x in "ABC" for ends in (("s", x), (x, "t"))]
    model = supplying(3, links, *nodes)
    diagram = relcore.markov_diagram(model)
    assert [note.parts for note in diagram.notes if note.code == "parts-lumped"] == [("A", "B")]
    assert diagram.unavailability == pytest.approx(shortfall(model, None))


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS[:3])
def test_the_importance_of_a_whole_part_is_that_of_all_its_units(seed):
    model = random_model(seed)
    rows = {row.id: row for row in relcore.importance(model, 1, by="whole-part").components}
    causes = {member for group in model.common_cause for member in group.members}
    for name, part in parts_of(model).items():
        if name not in causes:
            failed, perfect = (shortfall(model, 1, {name: k}) for k in (0, part.count or 1))
            assert rows[name].birnbaum == pytest.approx(failed - perfect, abs=1e-12)


def test_a_perfect_subsystem_carries_no_more_than_its_capacity():
    pumps = [Link("i", "o", LIFE, id=name, capacity=30) for name in "xy"]
    links = [Link("s", "A"), Link("A", "t"), Link("s", "t", LIFE, id="other", capacity=40)]
    subsystems = {"pumps": Subsystem(links=pumps, sources=["i"], sinks=["o"])}
    model = supplying(100, links, Node("A", subsystem="pumps"), subsystems=subsystems)
    rows = relcore.importance(model, 1, by="subsystem").components
    assert {row.id: row.birnbaum for row in rows} == pytest.approx({"A": P, "other": P**2})
    assert relcore.subsystem_reliabilities(model, 1)["A"].unreliability.value == pytest.approx(
        (1 - P) ** 2
    )
    with pytest.raises(relcore.LimitError, match="share of the flow"):
        relcore.minimal_cuts(model, by="subsystem")


def test_cut_sets_name_the_units_and_importance_the_part():
    pairs = tuple(combinations([f"train (unit {k})" for k in (1, 2, 3)], 2))
    for by in ("part", "whole-part"):
        assert relcore.minimal_cuts(plant(), by=by).cuts == (("inlet",), *pairs)
    assert [x.parts for x in relcore.likeliest_cuts(plant(), time=1).cuts] == [("inlet",), *pairs]
    assert relcore.failed_parts(plant(), pairs[0]) == ("train",)
    assert relcore.single_points_of_failure(plant()) == ("inlet",)
    assert len(relcore.single_points_of_failure(plant(150))) == 4
    assert [row.id for row in relcore.importance(plant(), 1).components] == ["inlet", "train"]
    assert list(relcore.part_reliabilities(plant(), 1)) == ["inlet", "train"]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_two_searches_find_the_same_small_cut_sets(seed):
    graph = expand(model := random_model(seed)).graph
    small, order = small_cuts(graph.flow, 500, Work())
    listed = {cut for cut in relcore.minimal_cuts(model).cuts if len(cut) <= order}
    assert {tuple(graph.part_names[part] for part in cut) for cut in small} == listed


@pytest.mark.slow
def test_the_likeliest_cut_sets_of_a_grid_that_is_too_wide():
    wide = grid(22, lambda _: 2, 3)
    ranked = relcore.likeliest_cuts(wide, time=1, count=4)
    corners = [x.id for x in wide.links if {x.start, x.end} & {*wide.sources, *wide.sinks}]
    assert sorted(cut.parts for cut in ranked.cuts) == sorted((name,) for name in corners)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS[:4])
def test_a_copy_adds_its_capacity_and_changes_nothing_else(seed):
    model = random_model(seed)
    before = unreliability(model)
    gains = {
        row.id: row.reliability_gain.value for row in relcore.duplication_gains(model, 1).components
    }
    for element in (x for x in (*model.nodes, *model.links) if x.life):
        after = unreliability(relcore.duplicate(model, element.id))
        assert gains[element.id] == pytest.approx(before - after, abs=1e-12)
        if element.capacity and not (element.needed or element.modes or element.spares):
            twice = model.with_fields({element.id: {"count": 2 * (element.count or 1)}})
            assert after == pytest.approx(unreliability(twice))


def test_sweeps_of_the_capacity_and_the_demand():
    all_three, two, one = P**3, P**3 + 3 * P**2 * (1 - P), 1 - (1 - P) ** 3
    for parameter, values in (("capacity", [30, 34, 50, 100]), ("demand", [151, 101, 100, 50])):
        points = relcore.sweep(plant(), parameter, values, time=1).points
        expected = [0, P * all_three, P * two, P * one]
        assert [point.reliability.value for point in points] == pytest.approx(expected)
    assert "capacity" not in relcore.sweep_parameters(plant(None))


@pytest.mark.parametrize("has_bypass", [False, True])
def test_allocation_finds_the_best_of_all_designs(has_bypass):
    links = [
        Link("s", "a", Fixed(0.9), id="A", capacity=50, cost=2),
        Link("a", "b", Fixed(0.8), id="B", capacity=40, cost=1),
        Link("b", "t", Fixed(0.95), id="C", cost=3),
        Link("b", "t", Fixed(0.7), id="D", capacity=60, count=2),
        *[Link("s", "b", Fixed(0.7), id="bypass", capacity=30)] * has_bypass,
    ]
    model = supplying(100, links)
    best = relcore.allocate(model, budget=14, max_copies=4)
    designs = [n for n in product(range(1, 5), repeat=3) if 2 * n[0] + n[1] + 3 * n[2] <= 14]
    least = min(
        unreliability(
            model.with_fields({x: {"count": k, "needed": 1} for x, k in zip("ABC", n, strict=True)})
        )
        for n in designs
    )
    assert best.optimal
    assert best.unreliability.value == pytest.approx(least)
    assert unreliability(best.model()) == pytest.approx(least)


def test_without_a_demand_a_capacity_only_sets_the_units_needed():
    assert unreliability(plant(None)) == unreliability(voted(needed=1))
    assert "capacities-not-used" in [note.code for note in relcore.model_notes(plant(None))]


def test_a_demand_that_cannot_be_met_has_a_note():
    (note,) = relcore.model_notes(replace(plant(200), flow_unit="MW"))
    assert (note.code, "only 150 MW of the demand of 200 MW" in note) == ("no-path", True)


def test_trips_are_not_guessed():
    modes = [Mode("stuck", LIFE), Mode("spurious", LIFE, effect="trip")]
    result = relcore.availability(plant(life=None, modes=modes), first_outage=False)
    assert result.steady.trip_frequency is None
    assert any("the model has a demand" in note for note in result.notes)


@pytest.mark.parametrize(
    "analysis",
    [
        relcore.simple_paths,
        relcore.to_fault_tree,
        relcore.safety_stages,
        lambda model: relcore.state_table(model, time=1),
        lambda model: relcore.reduction_steps(model, time=1),
        *(
            lambda model, engine=engine: relcore.analyze(model, engine, times=1)
            for engine in ("paths", "states", "bounds", "hazard")
        ),
    ],
)
def test_a_search_along_the_links_refuses_a_demand(analysis):
    with pytest.raises(relcore.LimitError, match="does not take a demand"):
        analysis(plant())


def test_votes_and_some_pools_are_refused_by_name():
    links = [Link("s", "t", LIFE, id=name, directed=True, capacity=1) for name in "AB"]
    with pytest.raises(relcore.LimitError, match=r"a vote in a model with a demand \(in 't'\)"):
        relcore.analyze(supplying(1, links, Node("t", demand=1, vote=2)))
    links[0] = replace(links[0], count=101, spares=[Spare()])
    with pytest.raises(
        relcore.LimitError, match=r"over 100 with spares, that each carry.* \(in 'A'\)"
    ):
        relcore.analyze(supplying(3, links))


def test_without_a_demand_a_subsystem_may_have_a_capacity():
    inner = Subsystem(links=[Link("a", "b", LIFE)], sources=["a"], sinks=["b"])
    block = Node("s", subsystem="inner", capacity=5)
    model = relcore.Network(
        nodes=[block, Node("t")],
        links=[Link("s", "t", LIFE)],
        sources=["s"],
        sinks=["t"],
        subsystems={"inner": inner},
    )
    assert unreliability(model) == pytest.approx(1 - P**2)


def test_the_note_on_a_huge_number_of_cut_sets_is_short():
    (note,) = relcore.minimal_cuts(plant(60, count=120, capacity=1), limit=2).notes
    assert f"{math.comb(120, 61):.2e}" == "9.50e+34"
    assert note.text == "The list has the 2 smallest of about 9.50e34 minimal cut sets."
