"""Maintenance, delays, running costs, capacities and demands in tables and graph files."""

from dataclasses import replace
from pathlib import Path

import pytest

import relcore
from relcore import Constant, Exponential, Link, Maintenance, Network, Node, Spare

RAM = Path(__file__).parents[1] / "data" / "field" / "ram.csv"
LINES = "from,to,MTBF (h),{}\ns,a,1000,{}\ns,b,2000,{}\n"


def read(text, components=None, **options):
    return relcore.read(text.encode(), components=components and components.encode(), **options)


def model_of(text, components=None, **options):
    reading = read(text, components, **options)
    assert reading.error is None
    return reading.model


def codes(reading):
    return {note.code for note in reading.notes}


def answered(reading, text, label, code, **options):
    (note,) = (n for n in (*reading.notes, reading.question) if n and n.code == code)
    choice = next(choice for choice in note.choices if label in choice.label)
    return read(text, **choice.applied_to(options))


def test_a_ram_table_asks_only_when_the_stops_come():
    text = RAM.read_text()
    reading = read(text)
    assert reading.question.code == "maintenance-basis"
    model = answered(reading, text, "in turn", "maintenance-basis").model
    assert model.part("Compressor") == relcore.Part(
        Exponential(mean=4000),
        repair=Exponential(mean=40),
        delay=Exponential(mean=168),
        maintenance=Maintenance(8760, duration=336, basis="calendar", stagger=True),
        count=3,
        capacity=50,
    )
    assert (dict(model.demands), model.flow_unit) == ({"sink": 100}, "%")
    by_age = answered(reading, text, "running time", "maintenance-basis").model
    assert by_age.part("Separator").maintenance == Maintenance(35040, duration=120)


def test_times_and_costs_are_converted():
    reading = read(
        "Tag;MTBF (years);MTTR (h);MLDT (days);Service interval;PM duration (h);"
        "Repair cost (k€);PM cost (€);Price;Downtime cost (€/day)\n"
        "pump;2;12;7,3;quarterly;87,6;1,5;300;8000;2400\n"
        "valve;9;4;;;0;0,2;0;100;\n"
    )
    pump, valve = map(reading.model.part, ("pump", "valve"))
    assert pump.delay.mean_time == pytest.approx(0.02)
    assert pump.maintenance == Maintenance(0.25, duration=0.01, cost=300)
    assert (pump.failure_cost, pump.cost, valve.failure_cost) == (1500, 8000, 200)
    assert valve.maintenance is None
    assert reading.model.downtime_cost == pytest.approx(2400 * 365)
    assert "maintenance-basis" in codes(reading)


def test_an_overhaul_with_a_duration_is_a_planned_stop():
    model = model_of("Tag,MTBF (h),Overhaul interval (h),Overhaul duration (h)\npump,900,400,5\n")
    assert model.part("pump").maintenance == Maintenance(400, duration=5)


@pytest.mark.parametrize(
    ("headings", "cells", "code"),
    [
        ("MLDT (h)", "24", "field-unused"),
        ("MTTR (h),Delay (h)", "8,24", "column-doubtful"),
        ("MTTR (h),Maintenance cost", "8,500", "column-doubtful"),
        ("MTTR (h),Repair cost (€/year)", "8,500", "column-doubtful"),
    ],
)
def test_what_cannot_be_used_gets_a_warning(headings, cells, code):
    reading = read(f"Tag,MTBF (h),{headings}\npump,900,{cells}\n")
    assert reading.model.part("pump").part_fields().keys() <= {"life", "repair"}
    assert code in codes(reading)


@pytest.mark.parametrize("heading", ["Capacity", "Capacity (%)", "Rating (kW)", "Load (MW)"])
@pytest.mark.parametrize("rows", ["Name,Qty", "from,to,Qty"])
def test_a_column_that_may_be_a_capacity_changes_no_figure(heading, rows):
    first = "fan,3" if rows == "Name,Qty" else "s,t,3"
    model = model_of(f"{rows},Reliability,{heading}\n{first},0.9,50\n")
    assert not model.demands
    assert relcore.analyze(model).points[0].reliability.value == pytest.approx(0.9**3)


@pytest.mark.parametrize(
    ("capacity", "first", "second", "demand", "expected", "unit"),
    [
        ("Capacity", "60", "unlimited", "Demand", (60, None, 40), ""),
        ("Cont Rating (MW)", "60", "7.5", "Peak load (kW)", (60, 7.5, 0.04), "MW"),
        ("bandwidth", "10 Gbps", "400 Mbit/s", "demand_gbps", (10, 0.4, 40), "Gbit/s"),
        ("Capacity (m3/hr)", "360", "10 l/s", "Demand [L/s]", (360, 36, 144), "m³/h"),
        ("Capacity (trucks)", "60", "70", "Demand (trucks)", (60, 70, 40), "trucks"),
    ],
)
def test_capacities_and_demands_with_units(capacity, first, second, demand, expected, unit):
    nodes = f"node,{demand},Number of customers\na,40,200\nb,0,\n"
    model = model_of(LINES.format(capacity, first, second), nodes, sources=["s"])
    assert (*(link.capacity for link in model.links), model.demands["a"]) == expected
    assert (model.sinks, model.flow_unit, model.nodes[1].customers) == (("a",), unit, 200)


def test_a_load_that_does_not_fit_the_ratings_is_not_used():
    links, nodes = LINES.format("Rating (MW)", 60, 70), "node,Load (t/h)\na,40\n"
    ends = {"sources": ["s"], "sinks": ["a"]}
    assert model_of(links, nodes, **ends) == model_of(LINES.format("Remark", "x", "y"), **ends)
    reading = read(links, nodes, columns={"Load (t/h)": "demand"}, **ends)
    assert "'t/h', which does not convert to the 'MW'" in reading.problem


def test_apparent_and_real_power_get_a_warning():
    reading = read(LINES.format("Rating (MVA)", 60, 70), "node,MW Load\na,40\n", sources=["s"])
    assert reading.model.demands == {"a": 40}
    assert "unit-assumed" in codes(reading)


def test_the_customers_of_a_link_are_offered_to_its_end():
    text, ends = LINES.format("Customers", 200, 30), {"sources": ["s"], "sinks": ["a", "b"]}
    reading = read(text, **ends)
    assert {node.customers for node in reading.model.nodes} == {None}
    model = answered(reading, text, "at the end", "column-doubtful", sources=["s"]).model
    assert [node.customers for node in model.nodes] == [None, 200, 30]
    assert (model.sinks, model.require) == (("a", "b"), "all")


def test_shares_can_be_read_as_capacities():
    text = "Name,Redundancy,MTBF (h)\ntrain,4x33%,900\nheader,1x100%,7000\n"
    reading = read(text)
    assert (reading.model.part("train").needed, reading.model.demands) == (3, {})
    model = answered(reading, text, "capacities", "shares-as-votes").model
    assert model.part("train") == relcore.Part(Exponential(mean=900), count=4, capacity=100 / 3)
    assert model.demands == {"sink": 100}


def test_the_user_can_give_the_demand():
    model = model_of("Name,Qty,MTBF (h),Rating (kW)\nset,4,900,500\n", demand="1.2 MW")
    assert model.part("set") == relcore.Part(Exponential(mean=900), count=4, capacity=500)
    assert model.demands == {"sink": 1200}
    assert "'demand' must be an amount" in read("Name,MTBF (h)\nset,900\n", demand="high").problem


def test_a_graph_file_has_capacities_and_demands():
    model = model_of(
        'digraph { flow_unit="MW"; s -> a [mtbf=900, capacity=60]; a [demand=25, customers=7] }',
        sources=["s"],
    )
    assert (model.links[0].capacity, model.demands, model.flow_unit) == (60, {"a": 25}, "MW")


def test_pasted_cells_have_capacities_and_maintenance():
    reading = relcore.read_parts("Name\tQty\tCapacity\tPM interval\tFirst stop\nfan\t3\t50\t90\t9")
    stops = Maintenance(90, basis="calendar", first=9)
    assert reading.parts == {"fan": {"count": 3, "capacity": 50, "maintenance": stops}}


def plant(*demands):
    pump = {"repair": Constant(8), "delay": Constant(72), "failure_cost": 2000, "count": 3}
    stops = Maintenance(4000, duration=4, cost=300, basis="calendar", stagger=True)
    supply = {
        "spares": [Spare(dormancy=0.1, test=relcore.ProofTest(30, 7))],
        "hand_back": True,
        "maintenance": Maintenance(90),
    }
    return Network(
        nodes=[Node("s"), Node("bus", capacity=0), Node("t", demand=next(iter(demands), None))],
        links=[
            Link("s", "t", Exponential(mean=900), id="pump", maintenance=stops, capacity=5, **pump),
            Link("s", "bus", id="pipe", capacity=2.5, count=2),
            Link("bus", "t", id="left", component="supply", capacity=1),
            Link("bus", "t", id="right", component="supply", capacity=3),
        ],
        components={"supply": relcore.Part(Exponential(mean=70), **supply)},
        sources=["s"],
        sinks=["t"],
        time_unit="h",
        flow_unit="m³/h",
        downtime_cost=50,
    )


@pytest.mark.parametrize("model", [plant(), plant(7)], ids=["no demand", "a demand"])
@pytest.mark.parametrize("suffix", ["csv", "graphml", "json"])
def test_saved_files_keep_everything(model, suffix, tmp_path):
    relcore.save(model, path := tmp_path / f"plant.{suffix}")
    reading = relcore.read(path, crews=2)
    assert not [note for note in reading.notes if note.severity == "warning"]
    # CSV states how many units are needed, also where that is the default.
    read_back = reading.model.with_fields({"pump": {"needed": None}})
    assert reading.model.part("pump").units_needed == 1
    assert {*read_back.elements} == {*model.elements}
    assert replace(read_back, nodes=model.nodes, crews=None) == model


def test_customers_with_no_demand_still_count():
    links = "from,to,MTBF (h),Capacity (MW)\ns,a,1000,5\na,b,1000,5\n"
    model = model_of(links, "Node,Demand (MW),Customers\na,0,30\nb,2,10\n", sources=["s"])
    assert (model.sinks, {n.customers for n in model.nodes}) == (("a", "b"), {None, 30, 10})


def test_the_answer_for_a_parts_list_keeps_its_capacities():
    text = "Unit,Capacity (MW),No. of units,MTTF (h)\nU12,12,5,2940\nU20,20,4,450\n"
    reading = read(text, demand=40)
    (choice,) = (x for x in reading.question.choices if "in series" in x.label)
    assert "ignore" not in choice.options["columns"].values()
    columns = {**choice.options["columns"], "No. of units": "count"}
    model = model_of(text, demand=40, columns=columns)
    assert (model.part("U12").capacity, model.part("U12").count) == (12, 5)
