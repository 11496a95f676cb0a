import pytest
from distributed import LocalCluster
from playwright.sync_api import expect

import relcore
from tests.support.page import choose, headline
from tests.support.server import running_dashboard

TEXT = "<b>x</b> ![a](b) =1+1 :smile: www.a.b $x$ %{y} -> *z* &amp;"
NETWORK = relcore.Network(
    name=TEXT,
    description=TEXT,
    time_unit=TEXT,
    mission_time=1,
    links=[relcore.Link("s", "t", relcore.Normal(mean=10, sd=10), id=TEXT)],
    sources=["s"],
    sinks=["t"],
)


@pytest.fixture(scope="module")
def cluster(browser):
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    no_pages = {"scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=1, processes=False, **loopback, **no_pages) as started:
        yield started


@pytest.fixture(scope="module")
def server(cluster, tmp_path_factory):
    file = tmp_path_factory.mktemp("launch") / "model.json"
    relcore.save(NETWORK, file)
    with running_dashboard(file, "--scheduler", cluster.scheduler_address) as address:
        yield address


def test_the_file_opens_and_its_text_stays_literal(page):
    for place in (".about", ".headline", ".notes", ".xtitle", ".annotation-text"):
        expect(page.locator(place)).to_contain_text(TEXT)
    label = page.locator("[class*=st-key-design-mission] label")
    assert label.inner_text().replace("\u2060", "") == f"Mission ({TEXT})"
    assert label.locator("a, img, em, .katex").count() == 0


def test_the_scheduler_simulates_and_gives_what_threads_give(page, cluster):
    choose(page, "Engine", "monte-carlo")
    assert cluster.workers[0].state.executed_count > 0
    on_threads = relcore.analyze(NETWORK, "monte-carlo", seed=1)
    assert headline(page, "mttf", "detail") == relcore.format_interval(on_threads.mttf)
