"""Driving the canvas with a real mouse."""

import json

from playwright.sync_api import expect

from tests.support.page import choose, fill, idle


class Canvas:
    """The editable canvas, or with `key`, a read-only one.

    A place is the id of a node or link, or (x, y) as shares of the viewport's width and height.
    """

    def __init__(self, page, key="canvas"):
        self.page = page
        self.frame = page.locator(f".st-key-{key} .frame")
        self.viewport = self.frame.locator(".viewport")
        self.status = self.frame.get_by_role("status")
        self.nodes = self.frame.locator(".node")
        self.links = self.frame.locator(".link")

    def ids(self, selector=".node, .link"):
        """Such as ids(".lit"), ids(".failed"), ids(".badged"), ids(".selected"), ids(".part")."""
        script = (
            "(frame, css) => [...frame.querySelectorAll(css)].map((symbol) => symbol.dataset.id)"
        )
        return set(self.frame.evaluate(script, selector))

    def node(self, name):
        return self.nodes.and_(self._symbols(name))

    def link(self, name):
        return self.links.and_(self._symbols(name))

    def _symbols(self, name):
        escaped = "".join(c if c.isalnum() else f"\\{ord(c):06x}" for c in name)
        return self.frame.locator(f'[data-id="{escaped}"]')

    def point(self, place):
        """Where `place` is in the window."""
        if not isinstance(place, str):
            box = self.viewport.bounding_box()
            return box["x"] + place[0] * box["width"], box["y"] + place[1] * box["height"]
        self._symbols(place).last.wait_for(state="attached")
        # Found and measured in one go: a reply from the server may replace the symbol at any time.
        return tuple(
            self.frame.evaluate(
                """(frame, id) => {
                  const symbols = [...frame.querySelectorAll('[data-id]')];
                  const symbol = symbols.findLast((symbol) => symbol.dataset.id === id);
                  const line = symbol.querySelector('.line');
                  const local = line?.getPointAtLength(line.getTotalLength() / 2) ?? new DOMPoint();
                  const {x, y} = local.matrixTransform(symbol.getScreenCTM());
                  return [x, y];
                }""",
                place,
            )
        )

    def click(self, place, *, shift=False):
        point = self.point(place)
        if shift:
            self.page.keyboard.down("Shift")
        self.page.mouse.click(*point)
        if shift:
            self.page.keyboard.up("Shift")

    def drag(self, start, end):
        self.drag_between(self.point(start), self.point(end))

    def drag_between(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=2)
        self.page.mouse.up()

    def button(self, name):
        return self.frame.get_by_role("button", name=name, exact=True)

    def tool(self, name):
        """Press a button of the canvas, such as "Link", "Undo" or "Source"."""
        self.button(name).click()

    def menu(self, place, name):
        """Right-click `place` and choose `name`."""
        self.page.mouse.click(*self.point(place), button="right")
        self.frame.get_by_role("menu").get_by_label(name, exact=True).click()

    def press(self, *keys):
        """Press keys in turn, as fast as they come, and wait for the outcome."""
        for key in keys:
            self.page.keyboard.press(key)
        self.settle()

    def covered_blocks(self):
        """The pairs of nodes whose shapes overlap on the screen."""
        return self.frame.evaluate(
            """(frame) => {
              const shapes = [...frame.querySelectorAll('.node .body')].map(
                (body) => [body.closest('.node').dataset.id, body.getBoundingClientRect()]);
              return shapes.flatMap(([first, a], i) => shapes.slice(i + 1)
                .filter(([, b]) =>
                  a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom)
                .map(([second]) => [first, second]));
            }"""
        )

    def wires(self):
        """The ends of every link, as the browser has saved them."""
        return {(link["from"], link["to"]) for link in saved_draft(self.page)["links"]}

    def settle(self):
        """Wait until every edit is acknowledged and the page has answered."""
        expect(self.frame).not_to_have_attribute("data-waiting", "true")
        idle(self.page)


def set_life(page, distribution, values):
    """Fill in the life form: set_life(page, "Weibull", {"Shape β": 2, "Scale η (h)": 900}).

    With nothing selected, it is given to all the parts.
    """
    if (select_all := page.get_by_role("button", name="Select all parts")).count():
        select_all.click()
        idle(page)
    choose(page, "Distribution", distribution)
    for label, value in values.items():
        fill(page, label, value)


def start_new(page, template=None):
    """Open a blank sheet, or a template at its usual size, and return the canvas."""
    page.get_by_role("button", name="New", exact=True).click()
    if template:
        page.get_by_role("radio", name=template, exact=True).click()
        idle(page)
    opener = page.get_by_role("button", name="Create" if template else "Blank sheet")
    opener.click()
    idle(page)
    expect(opener).to_be_hidden()
    return Canvas(page)


def saved_draft(page):
    """The model as the browser has saved it."""
    tab_record = json.loads(page.evaluate("sessionStorage['relcore.tab']"))["records"][0]
    stored = page.evaluate("(id) => relcoreTab.recentModels.get(id)", tab_record.get("id"))
    record = stored or tab_record
    return json.loads(record["text"])["state"]["draft"] | {"name": record["name"]}
