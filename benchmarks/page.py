"""The dashboard's response times, as ratios to a Streamlit app that only shows the same chart.

    python -m benchmarks.page [--edits 15] [--launches 5]

Both apps run in one browser, with the same server settings, and take turns. Each time is a median.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from dashboard.charts.design.cut_sets import cut_set_chart
from dashboard.charts.system.reliability import reliability_chart
from dashboard.computing.reliability import solve
from dashboard.computing.settings import Settings
from dashboard.sections.blocks import CHART_HEIGHT
from dashboard.sections.reliability import CUTS_SHOWN
from dashboard.state import samples
from relcore import likeliest_cuts
from tests.support.canvas import Canvas
from tests.support.page import open_page, open_sample
from tests.support.server import LAUNCHER, chromium, free_port, serving

# For each of the papers' networks, and a repaired one, a part whose first parameter is edited.
EDITED = {
    "lee-series": "2",
    "lee-weibull": "2",
    "lee-cyclic": "K",
    "jun-bridge": "1",
    "jun-triangle": "1",
    "kim-28-branch": "b1",
    "park-bridge": "1",
    "pumping-station": "Pump A",
}
_DRAWN = ".js-plotly-plot .trace path"
_WATCH_NEXT_EDIT = """(drawn) => {
  const numbers = () => JSON.stringify(document.querySelector('.js-plotly-plot')
    ?._fullData?.map((trace) => [trace.x, trace.y]));
  const before = numbers();
  window.edited = new Promise((done) => addEventListener('keydown', ({timeStamp}) => {
    const look = () => document.querySelector(drawn) && ![before, undefined].includes(numbers())
      ? done((performance.now() - timeStamp) / 1000) : requestAnimationFrame(look);
    look();
  }, {capture: true, once: true}));
}"""
_AT_REST = "[data-testid=stApp][data-test-script-state=notRunning]"


@dataclass(frozen=True)
class Timing:
    """Seconds taken by the dashboard and by the one-chart app."""

    work: str
    ours: float
    baseline: float

    @property
    def ratio(self):
        return self.ours / self.baseline


def edit_to_chart(browser, edits=15):
    """From pressing Enter on a part's new parameter to the redrawn chart, for each network."""
    with (
        _charts(EDITED) as charts,
        _dashboard({"RELCORE_NO_WARM_UP": "1"}) as our_address,
        _one_chart_app(charts) as their_address,
    ):
        for name, part in EDITED.items():
            ours = open_page(browser, our_address, "?repair=with")
            open_sample(ours, samples.load(name).name)
            Canvas(ours).click(part)
            Canvas(ours).settle()
            theirs = open_page(browser, their_address, f"?chart={name}")
            fields = [
                ours.locator('[class*="st-key-life-"] .stTextInput input').first,
                theirs.get_by_label("Factor"),
            ]
            values = [float(field.input_value()) for field in fields]
            # Every value is new, so that no result comes from a cache. The first two warm up.
            rounds = [
                [_edit(f, v * (1 - turn / 200)) for f, v in zip(fields, values, strict=True)]
                for turn in range(1, edits + 3)
            ]
            yield Timing(f"edit to chart, {name}", *map(median, zip(*rounds[2:], strict=True)))
            for page in (ours, theirs):
                page.context.close()


def launch_to_chart(browser, launches=5):
    """From starting the command, with an empty compile cache, to the first chart drawn."""
    rounds = []
    with _charts([samples.FIRST]) as charts:
        for _ in range(launches):
            with tempfile.TemporaryDirectory() as empty:
                environment = {"NUMBA_CACHE_DIR": empty, "RELCORE_NO_WARM_UP": ""}
                ours = _launch(browser, _dashboard(environment), "")
            rounds.append(
                [ours, _launch(browser, _one_chart_app(charts), f"?chart={samples.FIRST}")]
            )
    return Timing("launch to first chart", *map(median, zip(*rounds, strict=True)))


def _edit(field, value):
    page = field.page
    page.bring_to_front()
    field.fill(f"{value:.9g}")
    page.wait_for_timeout(200)
    page.evaluate(_WATCH_NEXT_EDIT, _DRAWN)
    page.keyboard.press("Enter")
    seconds = page.evaluate("window.edited")
    page.wait_for_selector(_AT_REST)
    return seconds


def _launch(browser, server, path):
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        page = context.new_page()
        started = time.perf_counter()
        with server as address:
            page.goto(f"{address}/{path}", wait_until="commit")
            page.wait_for_function("(drawn) => document.querySelector(drawn)", arg=_DRAWN)
            return time.perf_counter() - started


@contextmanager
def _charts(names):
    """A folder with the chart that the Design page shows for each sample."""
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            network = samples.load(name)
            result = solve(network, Settings()).curve
            if network.is_timed:
                chart = reliability_chart(network, {result.engine: result})
            else:
                ranked = likeliest_cuts(network, count=CUTS_SHOWN)
                chart = cut_set_chart(network, result, result.points[0].unreliability, ranked)
            chart.layout.height = CHART_HEIGHT
            (Path(folder) / f"{name}.json").write_text(json.dumps(chart.to_dict()))
        yield folder


@contextmanager
def _dashboard(environment):
    port = free_port()
    with serving([*LAUNCHER, "--port", str(port)], port, environment, stdout=subprocess.DEVNULL):
        yield f"http://127.0.0.1:{port}"


@contextmanager
def _one_chart_app(charts):
    port = free_port()
    command = [
        *(sys.executable, "-m", "streamlit", "run", Path(__file__).with_name("one_chart_app.py")),
        *("--server.address=127.0.0.1", f"--server.port={port}", "--server.headless=true"),
        *("--server.fileWatcherType=none", "--browser.gatherUsageStats=false"),
        *("--runner.postScriptGC=false", "--runner.magicEnabled=false", "--logger.level=warning"),
        *("--logger.hideWelcomeMessage=true", "--", charts),
    ]
    with serving(command, port, stdout=subprocess.DEVNULL):
        yield f"http://127.0.0.1:{port}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--edits", type=int, default=15, help="for each network; 0 skips them")
    parser.add_argument("--launches", type=int, default=5, help="0 skips them")
    options = parser.parse_args()
    print(f"{'work':32}{'dashboard':>12}{'one chart':>12}{'ratio':>8}")
    with chromium() as browser:
        for timing in edit_to_chart(browser, options.edits) if options.edits else ():
            _print(timing)
        if options.launches:
            _print(launch_to_chart(browser, options.launches))


def _print(timing):
    times = "".join(f"{1000 * seconds:9.0f} ms" for seconds in (timing.ours, timing.baseline))
    print(f"{timing.work:32}{times}{timing.ratio:8.2f}", flush=True)


if __name__ == "__main__":
    main()
