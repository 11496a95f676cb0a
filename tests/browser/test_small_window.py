"""The page in a low window and in a narrow one, with a large network."""

import math

import networkx as nx
import pytest
from playwright.sync_api import expect

import relcore
from dashboard.editing.draft.drafts import new_network
from relcore import Exponential, Link, Node
from tests.support.canvas import Canvas
from tests.support.page import idle, open_page, traffic
from tests.support.server import running_dashboard


def backbone():
    """110 towns, joined by the shortest tree and some of the shortest other links."""
    graph = nx.random_geometric_graph(110, 0.25, seed=4)
    at = {town: (3000 * x, 2000 * y) for town, (x, y) in graph.nodes(data="pos")}
    for a, b, data in graph.edges(data=True):
        data["weight"] = math.dist(at[a], at[b])
    tree = nx.minimum_spanning_tree(graph)
    others = sorted(nx.difference(graph, tree).edges, key=lambda pair: graph.edges[pair]["weight"])
    names = {town: f"Town {town}" for town in at} | {
        min(at, key=at.get): "s",
        max(at, key=at.get): "t",
    }
    nodes = [Node(names[town], x=x, y=y) for town, (x, y) in at.items()]
    links = [Link(names[a], names[b], Exponential(1e-5)) for a, b in [*tree.edges, *others[:40]]]
    return new_network(
        "A backbone with a name that is long enough to fill a narrow figure's caption " * 2,
        nodes,
        links,
    )


def lies_within(inner, outer):
    return all(
        outer[start] <= inner[start] and inner[start] + inner[size] <= outer[start] + outer[size]
        for start, size in (("x", "width"), ("y", "height"))
    )


@pytest.fixture
def page(browser, tmp_path):
    relcore.save(backbone(), file := tmp_path / "backbone.json")
    with running_dashboard(file) as address:
        opened = open_page(browser, address)
        yield opened
        opened.context.close()
    assert not traffic[opened].faults


def test_a_large_network_in_a_small_window(page):
    window = {"x": 0, "y": 0, "width": 1280, "height": 720}
    page.set_viewport_size({"width": 1280, "height": 720})
    idle(page)
    canvas, chart = Canvas(page), page.locator(".st-key-reliability .main-svg").first
    page.wait_for_function("document.querySelector('.chart').layout.height < 300")
    assert lies_within(canvas.frame.bounding_box(), window)
    assert lies_within(chart.bounding_box(), window)
    for end in ("source", "sink"):
        marker = canvas.frame.locator(f".marker.{end}")
        assert marker.locator("circle").first.bounding_box()["width"] >= 14
        assert lies_within(marker.bounding_box(), canvas.viewport.bounding_box())

    canvas.tool("Taller")
    assert canvas.frame.bounding_box()["height"] > 500
    for part in (canvas.frame, page.locator(".headline"), page.get_by_text("Model settings")):
        assert lies_within(part.bounding_box(), window)
    grip = canvas.frame.locator(".grip").bounding_box()
    canvas.drag_between((600, grip["y"] + 2), (600, grip["y"] - 98))
    assert canvas.frame.locator(".grip").bounding_box()["y"] == pytest.approx(
        grip["y"] - 100, abs=2
    )

    page.keyboard.press("Control+f")
    page.keyboard.insert_text("town 57")
    canvas.press("Enter")
    expect(page.get_by_label("Junction name")).to_have_value("Town 57")
    assert canvas.point("Town 57") == pytest.approx(canvas.point((0.5, 0.5)), abs=2)
    expect(canvas.node("Town 57").locator("text")).to_be_visible()
    canvas.press("f")
    expect(canvas.frame.locator(".marker.selection")).to_have_text("Town 57")

    page.set_viewport_size({"width": 800, "height": 720})
    page.wait_for_function("""() => {
      const right = (css) => document.querySelector(css).getBoundingClientRect().right;
      return right('.chart .main-svg') < 800 && right('.chart .annotation') < right('.chart');
    }""")
    caption = page.locator(".chart .annotation")
    expect(caption).to_contain_text("engine")
    assert lies_within(caption.bounding_box(), chart.bounding_box())
