"""How smooth the canvas is at 500 links, and how fast the tables are with 10,000.

Run from the checkout: python -m benchmarks.drawing
"""

import tempfile
import time
from pathlib import Path

import relcore
from dashboard.editing.diagram import edits
from dashboard.editing.draft import templates
from dashboard.editing.tables import cell_edits, rows
from dashboard.state.workspace import Workspace
from tests.support.canvas import Canvas
from tests.support.page import open_page
from tests.support.server import chromium, running_dashboard

STEPS = 60


def milliseconds_a_step(canvas: Canvas, start: str, button: str) -> float:
    """Processor time of the page's main thread for each step of a drag, drawn frame by frame."""
    page = canvas.page
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

    x, y = canvas.point(start)
    page.mouse.move(x, y)
    page.mouse.down(button=button)
    before = busy()
    for step in range(STEPS):
        page.mouse.move(x + 5 + 3 * step, y + step)
        page.evaluate("new Promise(requestAnimationFrame)")
    spent = busy() - before
    page.keyboard.press("Escape")
    page.mouse.up(button=button)
    return 1000 * spent / STEPS


def measure_canvas() -> None:
    network = templates.grid(14, 19)
    with tempfile.TemporaryDirectory() as folder:
        relcore.save(network, file := Path(folder) / "grid.json")
        with running_dashboard(file) as address, chromium() as browser:
            canvas = Canvas(open_page(browser, address))
            canvas.tool("Enlarge")
            for name, button in (("Drag a node", "left"), ("Pan", "right")):
                spent = milliseconds_a_step(canvas, "7,9", button)
                print(f"{name}, {len(network.links)} links: {spent:.1f} ms a frame")


def measure_tables() -> None:
    workspace = Workspace(templates.grid(71, 72))
    started = time.process_time()
    workspace.edit(lambda d: cell_edits.changed(d, "links", {"L9": {"Rate λ": "0.5"}}).draft)
    shown = rows.rows(workspace.draft, "links")
    assert workspace.system is not None
    print(f"Edit a cell, {len(shown):,} links: {time.process_time() - started:.2f} s")
    workspace = Workspace(templates.grid(14, 19))
    started = time.process_time()
    workspace.edit(edits.tidy)
    print(f"Tidy, {len(workspace.draft['links'])} links: {time.process_time() - started:.2f} s")


if __name__ == "__main__":
    measure_canvas()
    measure_tables()
