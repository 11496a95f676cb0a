"""Regenerate docs/images by walking through the tutorial in a browser.

Run it from the top of the checkout, with the test extra installed and Chromium on PATH:

    python -m docs.screenshots
"""

import io
import re
from pathlib import Path

from PIL import Image

from tests.support.canvas import Canvas
from tests.support.page import choose, download, idle, open_page, open_tab, traffic
from tests.support.server import chromium, running_dashboard

IMAGES = Path(__file__).with_name("images")
TUTORIAL = Path(__file__).with_name("using") / "tutorial.md"
DRAWING_AND_TABS = {"x": 12, "y": 100, "width": 1092, "height": 796}
TABS = {"x": 12, "y": 530, "width": 1092, "height": 350}
COMPARE = {"x": 0, "y": 0, "width": 1440, "height": 760}


def save(page, name, clip=None):
    """A palette makes the file about a third of the size."""
    page.mouse.move(0, 0)
    page.evaluate("document.activeElement.blur()")
    picture = Image.open(io.BytesIO(page.screenshot(clip=clip, animations="disabled")))
    few_colours = picture.convert("RGB").quantize(
        256, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE
    )
    few_colours.save(IMAGES / f"{name}.png", optimize=True)


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()
    idle(page)


def walk(page):
    Canvas(page).nodes.first.wait_for()  # The drawing's modules load after the rest of the page.
    save(page, "design")
    open_tab(page, "Importance")
    save(page, "importance", DRAWING_AND_TABS)
    open_tab(page, "What if")
    press(page, "Duplicate")
    save(page, "what-if", DRAWING_AND_TABS)
    press(page, "Sweep a parameter", "radio")
    for pump in ("Pump A", "Pump B"):
        choose(page, "Of", pump)
        page.keyboard.press("Escape")
    save(page, "sweep", TABS)
    press(page, "Duplicate a part", "radio")
    press(page, "Compare before and after")
    save(page, "compare", COMPARE)
    press(page, "Design", "link")
    press(page, "With repair", "radio")
    open_tab(page, "Availability")
    save(page, "availability", DRAWING_AND_TABS)
    press(page, "Life data", "link")
    box = page.get_by_label("Paste a table", exact=False).and_(page.locator("textarea"))
    box.fill(re.search("```csv\n(.*?)```", TUTORIAL.read_text(encoding="utf-8"), re.S)[1])
    box.blur()
    idle(page)
    press(page, "Weibull", "radio")
    save(page, "life-data")
    press(page, "Give as life")
    press(page, "Design", "link")
    press(page, "Without", "radio")
    open_tab(page, "Uncertainty")
    page.locator(".st-key-design-view").scroll_into_view_if_needed()
    save(page, "uncertainty", page.locator(".st-key-design-view").bounding_box())
    press(page, "Report")
    report = download(page, page.get_by_role("button", name="Write the report"))
    page.set_viewport_size({"width": 760, "height": 620})
    page.goto(report.as_uri())
    save(page, "report")


def main():
    IMAGES.mkdir(exist_ok=True)
    with running_dashboard() as address, chromium() as browser:
        page = open_page(browser, address, "?repair=")
        walk(page)
        if faults := traffic[page].faults:
            raise SystemExit("\n".join(faults))


if __name__ == "__main__":
    main()
