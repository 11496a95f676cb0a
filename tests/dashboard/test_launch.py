import socket
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import pytest
from click.testing import CliRunner

from dashboard import launch
from tests.support.server import LAUNCHER, ROOT, free_port, serving


@pytest.fixture
def refusal(monkeypatch):
    monkeypatch.setattr(launch, "_serve", lambda *_: pytest.fail("The server started."))

    def run(*arguments):
        outcome = CliRunner().invoke(launch.main, ["--no-browser", *map(str, arguments)])
        assert outcome.exit_code == 2
        assert "Traceback" not in outcome.stderr
        return outcome.stderr

    return run


def test_a_bad_file_is_refused_with_its_cause(refusal, tmp_path):
    file = tmp_path / "model.json"
    assert "model.json" in refusal(file)
    file.write_text('{"format": "relcore/1", "kind": "network", "sinks": ["t"], "links": []}')
    assert "sources" in refusal(file)


def test_a_busy_port_is_refused(refusal):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in refusal("--port", port)


def test_an_unreachable_scheduler_is_refused(refusal):
    # Bound but not listening, so the port is ours and refuses at once.
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert address in refusal("--port", free_port(), "--scheduler", address)


def test_the_launcher_serves_on_loopback_and_leaves_no_child_even_if_killed():
    port = free_port()
    command, environment = [*LAUNCHER, "--port", str(port)], {"RELCORE_NO_WARM_UP": ""}
    with serving(command, port, environment, stdout=subprocess.PIPE, text=True) as server:
        address = f"http://127.0.0.1:{port}/"
        assert address in server.stdout.readline()
        assert build_opener(ProxyHandler({})).open(address).status == 200
        server.kill()
        # The output ends only when the child, which shares it, has ended too.
        assert server.communicate(timeout=120)[0] == ""


def test_the_first_sample_and_the_papers_networks_are_solved_with_no_heavy_import():
    script = """
import sys
from dashboard.state import samples
from dashboard.computing import answer, settings
for name in [samples.FIRST, *(n for n in samples.NAMES if n[:3] in "lee jun kim par")]:
    answer.solve(samples.load(name), settings.Settings())
print(sorted({"numba", "pandas", "scipy", "networkx"} & set(sys.modules)))
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert printed.strip() == "[]"
