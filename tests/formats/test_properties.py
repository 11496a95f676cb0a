"""Seeded round trips, and damage that only ever gives a model or a message."""

import csv
import io
import json
import random
import re
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import HealthCheck, example, given, settings

import relcore
from relcore import Fixed, Link, Network
from tests.support.files import FROZEN, INPUTS, model_of, read, workbook
from tests.support.networks import bridge
from tests.support.strategies import PLAIN, networks

quick = settings(
    max_examples=60,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


def unordered(network):
    lists = (network.nodes, network.links, network.sources, network.sinks, network.parts.items())
    return network.require, dict(network.components), *map(set, lists)


@pytest.mark.slow
@pytest.mark.parametrize("format", ["json", "graphml"])
@quick
@given(network=networks(detailed=True))
@example(network=relcore.load(FROZEN / "network.json"))
@example(
    network=Network(links=[Link(" s", "t\r\n"), Link(" s", " s")], sources=[" s"], sinks=["t\r\n"])
)
def test_json_and_graphml_lose_nothing(format, network):
    exported = relcore.export(network, format)
    reading = relcore.read(exported.data)
    assert (reading.model, reading.notes, exported.notes) == (network, (), ())


@quick
@given(networks())
def test_a_designs_file_loses_nothing(network):
    assert relcore.read_designs(relcore.export_designs({"a": network})) == {"a": network}


@pytest.mark.slow
@quick
@given(networks())
def test_csv_keeps_all_that_the_result_depends_on(network):
    exported = relcore.export(network, "csv")
    again = model_of(exported.data)
    assert unordered(again) == unordered(network)
    assert again.time_unit == network.time_unit or "time unit" in exported.notes[0]
    cells = [c for row in csv.reader(io.StringIO(exported.data.decode("utf-8-sig"))) for c in row]
    texts = [cell for cell in cells if not re.fullmatch(r"-\d[.e][\de-]+", cell)]
    assert not [cell for cell in texts if cell.startswith(("=", "+", "-", "@"))]


@pytest.mark.slow
@quick
@given(networks(detailed=True))
def test_csv_keeps_every_field_of_a_part_or_says_that_it_does_not(network):
    exported = relcore.export(network, "csv")
    again = model_of(exported.data)
    lost = {name for note in exported.notes if note.code == "not-saved" for name in note.parts}
    for name in network.parts:
        part = network.part(name)
        assert again.part(name) == (replace(part, spares=None) if name in lost else part)


def test_csv_holds_identical_spares_and_common_causes():
    life, spares = relcore.Exponential(mean=90), [relcore.Spare(dormancy=0.1, switch=0.9)] * 2
    links = [Link("s", "t", life, id=name) for name in "ab"] + [Link("s", "t", life, spares=spares)]
    entry = relcore.to_dict(Network(links=links, sources=["s"], sinks=["t"], time_unit="day"))
    group = {"id": "flood", "members": ["a", "b"], "beta": 0.1}
    network = relcore.from_dict(entry | {"common_cause": [group]})
    exported = relcore.export(network, "csv")
    assert (model_of(exported.data), exported.notes) == (network, ())
    split = relcore.from_dict(entry | {"common_cause": [group | {"split": "probability"}]})
    assert [note.parts for note in relcore.export(split, "csv").notes] == [("flood",)]


def test_another_time_unit_converts_every_time_of_a_part():
    days = relcore.Part(
        relcore.Exponential(mean=100),
        repair=relcore.Constant(2),
        test=relcore.ProofTest(30, 10),
        spares=[relcore.Spare(relcore.Weibull(2, 50))],
    )
    hours = relcore.Part(
        relcore.Exponential(mean=2400),
        repair=relcore.Constant(48),
        test=relcore.ProofTest(720, 240),
        spares=[relcore.Spare(relcore.Weibull(2, 1200))],
    )
    links = [Link("s", "t", id="own", **days.part_fields()), Link("s", "t", component="bus")]
    network = Network(
        links=links, components={"bus": days}, sources=["s"], sinks=["t"], time_unit="day", crews=1
    )
    for format in ("json", "graphml"):
        again = model_of(relcore.export(network, format).data, time_unit="h")
        assert (again.part("own"), again.part("bus"), again.crews) == (hours, hours, 1)


def test_csv_says_what_it_cannot_hold():
    exported = relcore.export(relcore.load(FROZEN / "network.json"), "csv")
    assert exported.notes == (
        "CSV does not hold the model's name, the description, the mission time or "
        "the positions in the drawing.",
    )
    assert read(relcore.export(bridge(), "csv").data).notes == ()
    with pytest.raises(relcore.ModelError, match="cannot hold the name ' s'"):
        relcore.export(Network(links=[Link(" s", "s")], sources=["s"], sinks=["s"]), "csv")


def test_networkx_reads_our_graphml():
    graph = nx.parse_graphml(relcore.export(bridge(), "graphml").data)
    assert [p for *_, p in graph.edges(data="reliability")] == [0.9] * 5


def as_dot(graph):
    def attributes(data):
        return " ".join(f'{key}="{value}"' for key, value in data.items())

    lines = [f"{node} [{attributes(data)}]" for node, data in graph.nodes(data=True)]
    lines += [f"{a} -> {b} [{attributes(data)}]" for a, b, data in graph.edges(data=True)]
    return "digraph {\n" + "\n".join(lines) + "}"


def as_workbook(graph):
    names = (name for family in relcore.DISTRIBUTIONS.values() for name in family.parameters())
    keys = ("dist", *dict.fromkeys(names))

    def cells(data):
        # As text, because openpyxl writes only 16 digits of a number.
        return [str(data.get(key, "")) for key in keys]

    links = [[a, b, d["name"], d["directed"], *cells(d)] for a, b, d in graph.edges(data=True)]
    nodes = [[node, *cells(data)] for node, data in graph.nodes(data=True)]
    return workbook(
        Links=[["from", "to", "name", "directed", *keys], *links], Nodes=[["node", *keys], *nodes]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "write",
    [
        as_dot,
        as_workbook,
        lambda graph: "\n".join(nx.generate_gml(graph)),
        lambda graph: json.dumps(nx.node_link_data(graph)),
    ],
)
@settings(quick, max_examples=20)
@given(network=networks(PLAIN, shared=False))
def test_formats_that_others_write(write, network):
    # A component table cannot add a node that no link touches.
    ids = [node.id for node in network.nodes]
    network = replace(network, links=[*network.links, *(Link(*ends) for ends in pairwise(ids))])
    graph = nx.MultiDiGraph()
    for node in network.nodes:
        graph.add_node(node.id, **(node.life.to_dict() if node.life else {}))
    for k in network.links:
        life = k.life.to_dict() if k.life else {}
        graph.add_edge(k.start, k.end, name=k.id, directed=k.directed, **life)
    ends = {key: getattr(network, key) for key in ("sources", "sinks", "require")}
    assert unordered(model_of(write(graph), **ends)) == unordered(network)


SPLINTERS = (
    *(bytes([byte]) for byte in b",;\t\n\r\"'[]{}<>&#%=-.: 0\x00\xff"),
    *(b"1e999", b"-1", b"null", b"true", b"NaN", b"inf", b"[]", b"{}", b'""', b"->", b"graph"),
    *(b"rate", b"mu", b"K", b"life", b"vote", b"node", b"(FIT)", b"sources", b"perfect", b"id"),
)


def mangled(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 1, 1, 3, 8, 30, len(data)])
        other = data[rng.randrange(len(data) + 1) :][:20]
        data = data[:start] + rng.choice([b"", other, *rng.sample(SPLINTERS, 3)]) + data[end:]
    return data


def samples():
    whole = relcore.load(FROZEN / "network.json")
    graph = nx.DiGraph([("s", "t", {"life": Fixed(0.9).to_dict(), "id": 1})], sources=["s"])
    return [
        *(path.read_bytes() for path in sorted(INPUTS.glob("[a-z]*"))),
        *(relcore.export(whole, format).data for format in ("json", "csv", "graphml")),
        (FROZEN / "line-linear.json").read_bytes(),
        json.dumps(nx.node_link_data(graph)).encode(),
        "\n".join(nx.generate_gml(graph)).encode(),
        workbook(Links=[["from", "to", "rate"], ["s", "t", 0.1]]),
    ]


@pytest.mark.slow
def test_mangled_files_give_a_model_or_a_message():
    rng, opened = random.Random(1), []
    for data in samples():
        for _ in range(100):
            damaged = mangled(data, rng)
            as_table = rng.random() < 0.1
            reading = read("s t\n", components=damaged) if as_table else read(damaged)
            assert (reading.model is None) == bool(reading.problem)
            opened.append(reading.model is not None)
    assert 0.05 < sum(opened) / len(opened) < 0.95
