"""Driving the dashboard in a browser, as a user would."""

import time
import weakref
from pathlib import Path

from playwright.sync_api import Error as PlaywrightError
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

# Only a failing test waits this long. A first simulation compiles, slowly on a busy machine.
TIMEOUT_SECONDS = 180
UNEXPECTED = "Something went wrong in relcore"

_WINDOW = {"width": 1440, "height": 900}
_PLAIN_DOCUMENT = "/_stcore/health"

# A busy machine delays the page's tasks, but an idle callback still runs only after all of them.
_AT_REST = """async (jobsToo) => {
  const resting = () =>
    document.querySelector('[data-testid=stApp][data-test-script-state=notRunning]') &&
    !document.querySelector('[data-stale=true], [data-testid=stSkeleton]') &&
    !window.relcorePanelKeyboard?.isHolding &&
    !(jobsToo && document.querySelector('[class*=st-key-running-]')) &&
    [...document.querySelectorAll('.plot')].every(
      (chart) => !chart.offsetParent || chart.querySelector('.main-svg'));
  const before = resting();
  await new Promise((done) => setTimeout(() => requestAnimationFrame(done), 60));
  await new Promise((done) => requestIdleCallback(done, {timeout: 5000}));
  return Boolean(before && resting());
}"""


class Traffic:
    """What passes between a page and its server: reruns, and everything that went wrong."""

    def __init__(self, page, server):
        self.server = server
        self.rerun_pending = True
        self.faults = []
        self._run_has_started = False
        self._own_addresses = (server, server.replace("http", "ws", 1), "data:", "blob:", "file:")
        self._page = weakref.proxy(page)
        self._listeners = {
            "request": self._check_address,
            "websocket": self._listen,
            "pageerror": lambda error: self.faults.append(f"Script error: {error}"),
        }
        for event, listener in self._listeners.items():
            page.on(event, listener)

    def stop(self):
        for event, listener in self._listeners.items():
            self._page.remove_listener(event, listener)

    def _check_address(self, request):
        if not request.url.startswith(self._own_addresses):
            self.faults.append(f"A request left the server: {request.url}")

    def _listen(self, socket):
        self._check_address(socket)
        self.rerun_pending = True
        socket.on("framesent", self._sent)
        socket.on("framereceived", self._received)

    def _sent(self, frame):
        message = BackMsg.FromString(frame)
        if message.HasField("rerun_script") and not message.rerun_script.is_auto_rerun:
            self.rerun_pending, self._run_has_started = True, False

    def _received(self, frame):
        message = ForwardMsg.FromString(frame)
        if message.HasField("new_session"):
            self._run_has_started = True
        elif message.HasField("script_finished"):
            # A run that started before the last request is no answer to that request.
            is_cut_short = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
            self.rerun_pending = is_cut_short or not self._run_has_started
        elif message.delta.new_element.HasField("exception"):
            shown = message.delta.new_element.exception
            self.faults.append("\n".join([f"{shown.type}: {shown.message}", *shown.stack_trace]))
        elif UNEXPECTED in message.delta.new_element.alert.body:
            self.faults.append(f"{UNEXPECTED}. The server's log has the traceback.")


traffic = weakref.WeakKeyDictionary()


def _new_tab(browser):
    context = browser.new_context(viewport=_WINDOW)
    context.set_default_timeout(1000 * TIMEOUT_SECONDS / 3)
    return context.new_page()


def _load(page, server, path, dark):
    page.emulate_media(color_scheme="dark" if dark else "light")
    traffic[page] = Traffic(page, server)
    page.goto(f"{server}/{path.lstrip('/')}" + "?repair=without" * ("?" not in path))
    idle(page)
    return page


def open_page(browser, server, path="", *, dark=False):
    """A new visitor's page, loaded and idle. It starts without repair unless `path` has a query."""
    return _load(_new_tab(browser), server, path, dark)


class TabPool:
    """Tabs that serve one visitor after another, each in a browser context of its own.

    A tab keeps the compiled scripts of Streamlit and Plotly, so a page loads in it with less than
    half the work that it takes in a new one. An earlier visitor's storage and cookies are cleared.
    """

    def __init__(self, browser):
        self._browser, self._free = browser, []

    def open_page(self, server, path="", *, dark=False):
        """Like the function `open_page`. Give the page back with `release`."""
        page = self._free.pop() if self._free else _new_tab(self._browser)
        page.set_viewport_size(_WINDOW)
        # Storage can be cleared only from a document of the same origin.
        page.goto(server + _PLAIN_DOCUMENT)
        page.evaluate("localStorage.clear(); sessionStorage.clear()")
        page.context.clear_cookies()
        page.context.clear_permissions()
        page.mouse.move(0, 0)
        return _load(page, server, path, dark)

    def release(self, page):
        """End the visitor's session, and keep the tab unless it or its server has gone."""
        traffic[page].stop()
        try:
            for other in page.context.pages:
                if other is not page:
                    other.close()
            page.goto(traffic[page].server + _PLAIN_DOCUMENT)
        except PlaywrightError:
            page.context.close()
        else:
            self._free.append(page)


def idle(page, *, jobs=True):
    """Wait until the page has answered all that was done to it, and its `jobs` have ended."""
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while True:
        # A rerun that ends during the check may not have been drawn yet.
        was_pending = traffic[page].rerun_pending
        if page.evaluate(_AT_REST, jobs) and not (was_pending or traffic[page].rerun_pending):
            return
        if time.monotonic() > deadline:
            raise TimeoutError(f"The page did not come to rest. {traffic[page].faults}")


def choose(page, label, option, *, jobs=True):
    """Pick an option of a select box."""
    box = page.get_by_role("combobox", name=label)
    box.click()
    box.fill(option)
    options = page.get_by_role("option")
    options.filter(has_text=option).first.wait_for()
    exact = page.get_by_role("option", name=option, exact=True)
    (exact if exact.count() else options.filter(has_text=option)).first.click()
    idle(page, jobs=jobs)


def fill(page, label, text, *, jobs=True):
    field = page.get_by_label(label, exact=True).and_(page.locator("input, textarea"))
    field.fill(str(text))
    field.press("Enter")
    idle(page, jobs=jobs)


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()
    idle(page)


def open_dialog(page):
    page.get_by_role("button", name="Open file").click()
    expect(page.get_by_text("Or paste a table")).to_be_visible()
    idle(page)
    return page.get_by_role("dialog")


def upload(page, file):
    dialog = open_dialog(page)
    dialog.locator("input[type=file]").set_input_files(file)
    return dialog


def open_tab(page, name):
    """The Design page's tabs are radio buttons."""
    tab, radio = (page.get_by_role(role, name=name, exact=True) for role in ("tab", "radio"))
    tab.or_(page.locator(".st-key-design-tab").locator(radio)).click()
    idle(page)


def open_sample(page, name):
    choose(page, "Sample", name)


def headline(page, name, part="value"):
    """The `value`, `label` or `detail` of one of the large numbers."""
    return page.locator(f'[data-figure="{name}"] .{part}').inner_text()


def chart_data(page, key):
    """The traces of a figure as it is drawn."""
    return page.locator(f".st-key-{key} .js-plotly-plot").evaluate(
        """(chart) => chart._fullData.map((trace) =>
          ({name: trace.name, x: Array.from(trace.x ?? []), y: Array.from(trace.y ?? [])}))"""
    )


def download(page, button):
    """Click `button`; the path of the file it gave, under its suggested name."""
    with page.expect_download() as started:
        button.click()
    saved = Path(started.value.path())
    return saved.replace(saved.with_name(started.value.suggested_filename))
