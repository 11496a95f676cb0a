"""GraphML, GML, DOT, node-link JSON and networkx graphs."""

import json

import networkx as nx
import numpy as np
import pytest

import relcore
from relcore import Exponential, Fixed, LimitError, Weibull
from tests.support.files import arcs, lives, model_of, notes, read

pytestmark = pytest.mark.filterwarnings("error::relcore.FileWarning")


def reliability(text, **options):
    return relcore.analyze(model_of(text, **options)).points[0].reliability.value


def graphml(body, default="undirected"):
    return (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="urn:y">'
        '<key id="n" for="node" attr.name="label"/><key id="g" yfiles.type="nodegraphics"/>'
        f'<graph edgedefault="{default}">{body}</graph></graphml>'
    )


def yed_node(key, label):
    return (
        f'<node id="{key}"><data key="g"><y:ShapeNode><y:Geometry x="10" y="20" width="30" '
        f'height="40"/><y:NodeLabel/><y:NodeLabel>{label}</y:NodeLabel></y:ShapeNode></data></node>'
    )


def yed_edge(start, end, tail, head):
    return (
        f'<edge source="{start}" target="{end}"><data key="g"><y:PolyLineEdge>'
        f'<y:Arrows source="{tail}" target="{head}"/></y:PolyLineEdge></data></edge>'
    )


def test_yed_is_read_as_it_is_drawn():
    group = f'<node id="frame"><graph>{yed_node("n1", "pump")}</graph></node>'
    edges = [("n0", "n1", "none", "none"), ("n1", "n2", "none", "standard")]
    edges += [("n2", "n0", "delta", "none")]
    body = yed_node("n0", "s") + group + yed_node("n2", "t") + "".join(yed_edge(*e) for e in edges)
    reading = read(graphml(body, "directed"))
    assert arcs(reading.model) == ["s-pump", "pump>t", "s>t"]
    assert set(reading.nodes) == {"s", "pump", "t"}
    assert (reading.model.nodes[0].x, reading.model.nodes[0].y) == (25, 40)
    assert "arrowheads of 2 links" in reading.notes[0]


def test_nodes_labelled_none_stay_separate_and_self_loops_are_dropped():
    nodes = "".join(f'<node id="{key}"><data key="n">None</data></node>' for key in "01")
    edges = '<edge source="0" target="1"/><edge source="1" target="1"/>'
    reading = read(graphml(nodes + edges), sources=["0"], sinks=["None#1"])
    assert (arcs(reading.model), reading.sources) == (["None#0-None#1"], ("None#0",))
    assert "Dropped 1 self-loop" in " ".join(reading.notes)
    assert "other names in the file: '0 = None#0'" in " ".join(reading.notes)


def test_gml_with_repeated_labels_parallel_links_and_an_isolated_node():
    labels = ["A", "A", "R&amp;D [2] &#252;", "alone"]
    text = 'Creator "zoo"\ngraph [ Source "http://example.org/#map" label "Net"\n'
    text += "".join(f'node [ id {key} label "{label}" ]\n' for key, label in enumerate(labels))
    text += "edge [ source 0 target 2 ] edge [ source 2 target 0 ] edge [ source 1 target 2 ] ]"
    reading = read(text)
    assert (reading.nodes, reading.links) == (("A#0", "A#1", "R&D [2] ü", "alone"), 3)
    assert "Choose the source and the sink" in reading.problem


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("digraph { s -> {a b} -> t }", ["s>a", "s>b", "a>t", "b>t"]),
        ("strict graph { s -- t; t -- s }", ["s-t"]),
        ("graph G { s -- t; s -- t [dir=forward] }", ["s-t", "s>t"]),
        ("digraph { t -> s [dir=back]; edge [dir=none]; s -> t }", ["s>t", "s-t"]),
        ("digraph { { edge [dir=both]; s -> a } a -> t; s -> t [style=invis] }", ["s-a", "a>t"]),
        (
            '/* x -> y */ DIGRAPH { rankdir=LR // y\n s:e:n -> "a\\"b" + "c" -> t }',
            ['s>a"bc', 'a"bc>t'],
        ),
        ("digraph { a [label=<<b>x -- y</b>>, shape=box]; s -> a -> t }", ["s>a", "a>t"]),
    ],
)
def test_dot(text, links):
    assert arcs(model_of(text)) == links


def test_positions_are_kept_with_y_downwards():
    drawn = model_of('graph { s [pos="10,20!"]; s -- t }').nodes[0]
    assert (drawn.x, drawn.y) == (10, -20)
    south, north = model_of(
        "graph { node [Longitude=5]; s [Latitude=1]; t [Latitude=2]; s -- t }"
    ).nodes
    assert (north.x, north.y < south.y) == (south.x, True)


def test_dot_defaults_apply_to_later_statements():
    text = 'graph { s; t; node [shape=box beta=2 eta="9"]; s -- a; a -- t [rate=1e-04] }'
    assert lives(text) == [Weibull(2, 9), Exponential(1e-4)]


def pumps():
    graph = nx.MultiDiGraph(name="Pumps", time_unit="h")
    graph.add_node("pump", shape=2.0, scale=900.0)
    graph.add_edges_from([("s", "pump", {"rate": 1e-4})] * 2 + [("pump", "t", {"rate": 2e-5})])
    return graph


@pytest.mark.parametrize(
    "write",
    [
        lambda graph: "\n".join(nx.generate_gml(graph)),
        lambda graph: "\n".join(nx.generate_graphml(graph)),
        lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
        lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
    ],
)
def test_what_networkx_writes(write):
    model = model_of(write(pumps()))
    assert (model.name, model.time_unit) == ("Pumps", "h")
    assert sorted(arcs(model)) == ["pump>t", "s>pump", "s>pump"]
    assert list(model.parts.values()) == [Weibull(2, 900), *map(Exponential, (2e-5, 1e-4, 1e-4))]


def test_node_link_with_ends_by_position_or_as_pairs():
    d3 = {"nodes": [{"name": "t"}, {"name": "s"}], "links": [{"source": 1, "target": 0}]}
    assert arcs(model_of(json.dumps(d3))) == ["s-t"]
    assert read(json.dumps(nx.node_link_data(nx.grid_2d_graph(1, 2)))).nodes == ("(0, 0)", "(0, 1)")


def test_from_networkx():
    graph = nx.grid_2d_graph(2, 2)
    graph.edges[(0, 0), (0, 1)]["life"] = Weibull(2, 9)
    graph.edges[(0, 0), (1, 0)]["reliability"] = np.float64(0.5)
    model = relcore.from_networkx(graph, sources=(0, 0), sinks=[(1, 1)], link_life=Fixed(0.9))
    assert (model.sources, model.sinks) == (("(0, 0)",), ("(1, 1)",))
    assert list(model.parts.values()) == [Fixed(0.5), Weibull(2, 9), Fixed(0.9), Fixed(0.9)]
    assert graph.edges[(0, 0), (0, 1)] == {"life": Weibull(2, 9)}


def test_from_networkx_neither_guesses_nor_merges():
    graph = nx.Graph([(1, "1", {"weight": 0.9})])
    with pytest.warns(relcore.FileWarning) as caught:
        model = relcore.from_networkx(graph, sources=["1#1"], sinks=["1#1'"])
    assert (len(model.nodes), dict(model.parts)) == (2, {})
    assert any("'weight' can mean several things" in str(note.message) for note in caught)
    with pytest.raises(relcore.ModelError, match="Use a DiGraph"):
        relcore.from_networkx(nx.Graph([("s", "t", {"directed": True})]))


def test_an_unused_attribute_is_noted_and_can_be_mapped():
    text = 'digraph { s -> t [label="0.9", color=red] }'
    assert "'label' can mean several things, and may give lives" in notes(text)
    assert lives(text, columns={"label": "reliability"}) == [Fixed(0.9)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE g [<!ENTITY a "s">]>' + graphml('<node id="&a;"/>'), "never expanded"),
        (graphml('<node id="s"/>')[:-15], "cut short"),
        (graphml('<node id="s"/><edge source="s" target="x"/>'), "Link 1 ends at 'x', not a node"),
        (graphml('<node id="s"/><node id="s"/>'), "Two nodes have the id 's'"),
        (graphml("<hyperedge/>"), "hyperedge"),
        (graphml('<node id="g"><graph/></node><edge source="g" target="g"/>'), "the group 'g'"),
        ('<?xml version="1.0"?><plant/>', "not GraphML"),
        ("graph [ node [ id 0 ]", "cut short"),
        ("graph [ node [ id 0 rate 1 rate 2 ] ]", "'rate' twice"),
        ("digraph {\n s -> t\n a -- b }", "Line 3: DOT needs '->'"),
        ("digraph { s -> t", "cut short"),
        ("digraph { s -> t [rate=fast] }", "Link 1, from 's' to 't', column 'rate': 'fast'"),
        ('{"nodes": [], "links": [], "edges": []}', "both 'links' and 'edges'"),
    ],
)
def test_an_error_is_named(text, message):
    assert message in read(text).problem


@pytest.mark.parametrize(
    "text",
    [
        "digraph " + "{" * 5000,
        "graph [" + "a [" * 5000,
        "graph { {N} -- {N} }".replace("N", " ".join(map(str, range(300)))),
        graphml('<edge source="s" target="s"/>' * 50_001),
    ],
    ids=["nested DOT", "nested GML", "DOT product", "GraphML"],
)
def test_too_deep_or_too_large(text):
    assert isinstance(read(text).error, LimitError)


def test_endless_dot_statements_are_refused():
    assert "over 300,000 statements" in read("graph { s -- t; " + "a " * 300_000 + "}").problem


@pytest.mark.parametrize(
    ("body", "links", "reliabilities"),
    [
        ('edge [dir=both]; s -> t [dir="", p=0.9]', ["s>t"], [0.9]),
        ("s -> t [key=a, p=0.5]; s -> t [key=a, p=0.9]", ["s>t"], [0.9]),
        ("s -> t [key=a, p=0.5]; s -> t [key=b, p=0.9]", ["s>t", "s>t"], [0.5, 0.9]),
        ("edge [key=a]; s -> t [p=0.5]; s -> t [p=0.9]", ["s>t", "s>t"], [0.5, 0.9]),
        (
            "subgraph x { edge [p=0.9] } edge [p=0.5]; subgraph x { s -> a } a -> t",
            ["s>a", "a>t"],
            [0.9, 0.5],
        ),
        ("edge [p=0.9]; subgraph x { } edge [p=0.5]; subgraph x { s -> t }", ["s>t"], [0.5]),
    ],
)
def test_dot_statements_mean_what_graphviz_takes_them_for(body, links, reliabilities):
    model = model_of(f"digraph {{ {body} }}")
    assert (arcs(model), list(model.parts.values())) == (links, [*map(Fixed, reliabilities)])


def test_an_unknown_dot_direction_is_refused():
    assert "dir='reverse'" in read("digraph { s -> t [dir=reverse] }").problem


@pytest.mark.parametrize(
    "text",
    [
        "digraph { s -> {a b} -> t; subgraph cluster_0 { label=cabinet; reliability=0.5; "
        "a [reliability=0.9]; subgraph { b [reliability=0.9] } } }",
        'graph [ node [ id "s" ] node [ id "t" ] node [ id 8 isGroup 1 gid 9 ] '
        'node [ id 9 label "cabinet" isGroup 1 reliability 0.5 ] '
        'node [ id "a" gid 9 reliability 0.9 ] node [ id "b" gid 8 reliability 0.9 ] '
        + "".join(f'edge [ source "{a}" target "{b}" ] ' for a, b in ("sa", "sb", "at", "bt"))
        + "]",
        graphml(
            '<node id="s"/><node id="t"/><node id="cabinet"><graph>'
            '<data key="reliability">0.5</data><node id="a"><data key="reliability">0.9</data>'
            '</node><node id="rack"><graph><node id="b"><data key="reliability">0.9</data></node>'
            "</graph></node></graph></node>"
            + "".join(f'<edge source="{a}" target="{b}"/>' for a, b in ("sa", "sb", "at", "bt"))
        ),
    ],
    ids=["dot", "gml", "graphml"],
)
def test_a_group_with_a_life_is_one_part_in_series_with_what_it_holds(text):
    assert [n.parts for n in read(text).notes if n.code == "group-life"] == [("cabinet",)]
    assert reliability(text) == pytest.approx(0.5 * (1 - 0.1**2))
    # Two links on each of two paths, and no others, take the life for links.
    with_links = reliability(text, link_life=Fixed(0.8))
    assert with_links == pytest.approx(0.5 * (1 - (1 - 0.9 * 0.8**2) ** 2))


def test_gml_lists_and_dictionaries_as_networkx_writes_them():
    graph = nx.Graph(sources=["a"], sinks=["b", "c"], components={"duct": Fixed(0.5).to_dict()})
    graph.add_node("a", tags=["x", "y"], one=["x"], none=[], pos=(1, 2))
    graph.add_edges_from(["ab", "ac"], shared="duct", length=float("nan"))
    model = model_of("\n".join(nx.generate_gml(graph)))
    assert (model.sources, model.sinks) == (("a",), ("b", "c"))
    assert dict(model.parts) == {"duct": Fixed(0.5)}


def test_igraph_drops_the_underscores_of_attribute_names():
    model = model_of(
        'Creator "igraph version 0.10"\nVersion 1\ngraph [ directed 0 timeunit "year" '
        'missiontime 2 node [ id 0 name "s" ] node [ id 1 name "t" ] '
        "edge [ source 1 target 0 failurerate 0.1 ] ]"
    )
    assert (model.time_unit, model.mission_time) == ("year", 2)
    assert list(model.parts.values()) == [Exponential(0.1)]


@pytest.mark.parametrize(
    ("key", "life"),
    [
        ("mtbfyears", Exponential(mean=43800)),
        ("MTBFh", Exponential(mean=5)),
        ("failureratefit", Exponential(5e-9)),
        ("failurerateperhour", Exponential(5)),
    ],
)
def test_igraph_joins_a_unit_to_its_attributes_name(key, life):
    nodes = 'node [ id 0 name "s" ] node [ id 1 name "t" ]'
    text = f'Creator "igraph" graph [ {nodes} edge [ source 0 target 1 {key} 5 ] ]'
    assert lives(text, time_unit="h") == [life]


@pytest.mark.parametrize("delimiter", [" ", "\t", ","])
def test_networkx_edge_lists(delimiter):
    graph = nx.Graph([("s", "a", {}), ("a", "t", {"mtbf": np.float64(2.125), "km": float("nan")})])
    graph.add_edge((0, 1) if delimiter != "," else "b", "t", mtbf=2000, remark="a, b # c")
    text = "\n".join(nx.generate_edgelist(graph, delimiter))
    assert lives(text) == [Exponential(mean=2.125), Exponential(mean=2000)]
    assert "two-way" in notes(text)


def test_an_edge_list_is_never_run_and_may_be_a_plain_table():
    assert "1 + 2" in read("s t {'rate': 1+2}").problem
    assert lives("s t 0.9\n", name="plant.edgelist") == [Fixed(0.9)]


def test_node_link_json_may_hold_the_nan_that_python_writes():
    graph = nx.Graph([("s", "t", {"rate": 0.5, "length": float("nan"), "cost": float("inf")})])
    assert lives(json.dumps(nx.node_link_data(graph, edges="edges"))) == [Exponential(0.5)]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("[TITLE]\nTown\n\n[JUNCTIONS]\n;ID Elev\nJ1 10\n", "EPANET"),
        ("?SNDlib native format; type: network; version: 1.0\nNODES (\n)", "SNDlib"),
        ('<?xml version="1.0"?>\n<network xmlns="http://sndlib.zib.de/network"/>', "SNDlib"),
        ('toplevel "A";\n"A" or "B" "C";\n"B" lambda=0.5;', "Galileo"),
        ("function mpc = case9\nmpc.bus = [", "MATPOWER"),
        ('*Vertices 2\n1 "s"\n2 "t"\n*Edges\n1 2', "Pajek"),
        ("flowchart LR\n s --> t", "Mermaid"),
        ("<html><table><tr><td>from", "web page"),
        (b"%PDF-1.7\n\xe2\xe3", "PDF"),
    ],
)
def test_a_format_that_is_not_read_is_refused_by_name(content, name):
    error = read(content).error
    assert error.code == "not-read"
    assert name in str(error)
