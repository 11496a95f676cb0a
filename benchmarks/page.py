"""The dashboard's response times, as ratios to a Streamlit app that only shows the same chart.

    python -m benchmarks.page [--edits 7] [--launches 5] [MODEL]...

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

import relcore
from benchmarks.safety_function import with_modes
from dashboard.editing.draft import drafts
from dashboard.sections import catalog
from dashboard.state import samples
from tests.support.canvas import Canvas
from tests.support.page import idle, open_page, open_sample, press, upload
from tests.support.server import LAUNCHER, chromium, free_port, serving

_MODES = "30-modes"
MODELS = (*samples.NAMES, _MODES)
_EDITS = 7
_WINDOW = {"width": 1440, "height": 900}
_DRAWN = ".js-plotly-plot .trace path"
# The chart of the results is the last one on a page.
_CHART = "[...document.querySelectorAll('.js-plotly-plot')].at(-1)"
_WATCH_NEXT_EDIT = """(drawn) => {
  const numbers = () => JSON.stringify(CHART?._fullData?.map((trace) => [trace.x, trace.y]));
  const before = numbers();
  window.edited = new Promise((done, fail) => addEventListener('keydown', ({timeStamp}) => {
    const look = () => document.querySelector(drawn) && ![before, undefined].includes(numbers())
      ? done((performance.now() - timeStamp) / 1000) : requestAnimationFrame(look);
    look();
    setTimeout(() => fail(new Error('The edit did not change the chart.')), 60000);
  }, {capture: true, once: true}));
}""".replace("CHART", _CHART)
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


def edit_to_chart(browser, edits=_EDITS, names=MODELS):
    """From pressing Enter on a part's new parameter to the redrawn chart.

    Each model is timed with repair, if it has any, and without.
    """
    with (
        tempfile.TemporaryDirectory() as folder,
        _dashboard({"RELCORE_NO_WARM_UP": "1"}) as our_address,
        _one_chart_app(_chart_file(folder)) as their_address,
        browser.new_context(viewport=_WINDOW) as context,
    ):
        theirs = context.new_page()
        for name in names:
            ours = open_page(browser, our_address)
            for work, field in _views(ours, name, Path(folder)):
                _save_chart(ours, _chart_file(folder))
                theirs.goto(their_address)
                _wait_for_chart(theirs)
                fields = [field, theirs.get_by_label("Factor")]
                values = [float(field.input_value()) for field in fields]
                # Every value is new, so that no result comes from a cache. The first warms up.
                rounds = [
                    [_edit(f, v * (1 - turn / 200)) for f, v in zip(fields, values, strict=True)]
                    for turn in range(1, edits + 2)
                ]
                yield Timing(f"edit to chart, {work}", *map(median, zip(*rounds[1:], strict=True)))
            ours.context.close()


def _views(page, name, folder):
    """Show the model with each of its measures in turn. Yield a title and the field to edit."""
    if name == _MODES:
        relcore.save(model := with_modes(), file := folder / "model.json")
        upload(page, file).wait_for(state="detached")
        idle(page)
    else:
        open_sample(page, (model := samples.load(name)).name)
    if isinstance(model, relcore.ConsecutiveLine):
        yield name, page.get_by_role("textbox", name="Base rate")
        return
    part = next(filter(drafts.can_fail, drafts.elements(drafts.from_model(model))))
    Canvas(page).click(part["id"])
    Canvas(page).settle()
    field = page.locator('[class*="st-key-life-"] .stTextInput input').first
    measures = catalog.measures_for(model)
    for measure in measures:
        if measures[1:]:
            press(page, measure.switch_label, "radio")
        yield name + ", with repair" * measure.definition.with_repair, field


def _chart_file(folder):
    return Path(folder) / "chart.json"


def _save_chart(page, file):
    """Write the chart that the page shows, for the one-chart app."""
    _wait_for_chart(page)
    written = f"JSON.stringify({{data: {_CHART}.data, layout: {_CHART}.layout}})"
    figure = json.loads(page.evaluate(written))
    del figure["layout"]["width"]
    file.write_text(json.dumps(figure))


def launch_to_chart(browser, launches=5):
    """From starting the command, with an empty compile cache, to the first chart drawn."""
    rounds = []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(launches):
            with tempfile.TemporaryDirectory() as empty:
                environment = {"NUMBA_CACHE_DIR": empty, "RELCORE_NO_WARM_UP": ""}
                ours = _launch(browser, _dashboard(environment), _chart_file(folder))
            rounds.append([ours, _launch(browser, _one_chart_app(_chart_file(folder)))])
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


def _launch(browser, server, chart_file=None):
    with browser.new_context(viewport=_WINDOW) as context:
        page = context.new_page()
        started = time.perf_counter()
        with server as address:
            page.goto(address, wait_until="commit")
            _wait_for_chart(page)
            seconds = time.perf_counter() - started
            if chart_file:
                _save_chart(page, chart_file)
            return seconds


def _wait_for_chart(page):
    page.wait_for_function("(drawn) => document.querySelector(drawn)", arg=_DRAWN)


@contextmanager
def _dashboard(environment):
    port = free_port()
    with serving([*LAUNCHER, "--port", str(port)], port, environment, stdout=subprocess.DEVNULL):
        yield f"http://127.0.0.1:{port}"


@contextmanager
def _one_chart_app(chart_file):
    port = free_port()
    command = [
        *(sys.executable, "-m", "streamlit", "run", Path(__file__).with_name("one_chart_app.py")),
        *("--server.address=127.0.0.1", f"--server.port={port}", "--server.headless=true"),
        *("--server.fileWatcherType=none", "--browser.gatherUsageStats=false"),
        *("--runner.postScriptGC=false", "--runner.magicEnabled=false", "--logger.level=warning"),
        *("--logger.hideWelcomeMessage=true", "--", chart_file),
    ]
    with serving(command, port, stdout=subprocess.DEVNULL):
        yield f"http://127.0.0.1:{port}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--edits", type=int, default=_EDITS, help="for each model; 0 skips them")
    parser.add_argument("--launches", type=int, default=5, help="0 skips them")
    parser.add_argument("models", nargs="*", default=MODELS, help=f"of {', '.join(MODELS)}")
    options = parser.parse_args()
    print(f"{'work':48}{'dashboard':>12}{'one chart':>12}{'ratio':>8}")
    with chromium() as browser:
        for timing in (
            edit_to_chart(browser, options.edits, options.models) if options.edits else ()
        ):
            _print(timing)
        if options.launches:
            _print(launch_to_chart(browser, options.launches))


def _print(timing):
    times = "".join(f"{1000 * seconds:9.0f} ms" for seconds in (timing.ours, timing.baseline))
    print(f"{timing.work:48}{times}{timing.ratio:8.2f}", flush=True)


if __name__ == "__main__":
    main()
