"""A real dashboard on a loopback port, and a real browser to look at it."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[2]
LAUNCHER = [sys.executable, "-m", "dashboard.launch", "--no-browser"]
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")


def browser_path():
    return next(filter(None, map(shutil.which, _BROWSERS)), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def chromium(*flags):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path(), args=flags)
        yield browser
        browser.close()


@contextmanager
def serving(command, port, environment=None, **options):
    """The process of `command`, from when it listens on `port`."""
    process = subprocess.Popen(command, cwd=ROOT, env=os.environ | (environment or {}), **options)
    try:
        _wait_for(process, port)
        yield process
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@contextmanager
def running_dashboard(*arguments, busy_file=None, port=None):
    """The address of a dashboard started with the launcher's `arguments`.

    `busy_file` exists while a job runs. The same `port` again is a restart.
    """
    port = port or free_port()
    launcher = (
        [sys.executable, "-m", "tests.support.launcher", busy_file] if busy_file else LAUNCHER
    )
    command = [*launcher, "--port", str(port), *map(str, arguments)]
    with serving(command, port, {"RELCORE_NO_WARM_UP": "1"}):
        yield f"http://127.0.0.1:{port}"


def _wait_for(process, port):
    deadline = time.monotonic() + 120
    while process.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection(("127.0.0.1", port), timeout=1).close()
            return
        except OSError:
            time.sleep(0.02)
    raise RuntimeError(f"The server did not start (exit status {process.poll()}).")
