import errno
import signal
import socket
import subprocess
import sys
import tomllib
from http.client import HTTPConnection
from urllib.request import ProxyHandler, build_opener

import click
import pytest

from dashboard import launch, proxy
from dashboard.computing import warm_up
from tests.support.server import LAUNCHER, ROOT, free_port, serving


@pytest.fixture
def refusal():
    """Runs the launcher, which must refuse to start. The time limit stops one that does start."""

    def run(*arguments):
        command = [*LAUNCHER, *map(str, arguments)]
        outcome = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
        assert outcome.returncode == 2
        assert "Traceback" not in outcome.stderr
        return outcome.stderr

    return run


@pytest.mark.slow
def test_a_bad_file_is_refused_with_its_cause(refusal, tmp_path):
    file = tmp_path / "model.json"
    assert "model.json" in refusal(file)
    file.write_text('{"format": "relcore/1", "kind": "network", "sinks": ["t"], "links": []}')
    assert "sources" in refusal(file)


@pytest.mark.slow
def test_a_busy_port_is_refused(refusal):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in refusal("--port", port)


@pytest.mark.slow
def test_an_unreachable_scheduler_is_refused(refusal):
    # Bound but not listening, so the port is ours and refuses at once.
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert address in refusal("--port", free_port(), "--scheduler", address)


@pytest.mark.slow
def test_the_launcher_serves_on_loopback_and_leaves_no_child_even_if_killed():
    port = free_port()
    command, environment = [*LAUNCHER, "--port", str(port)], {"RELCORE_NO_WARM_UP": ""}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with serving(command, port, environment, **pipes) as server:
        address = f"http://127.0.0.1:{port}/"
        assert address in server.stdout.readline()
        assert build_opener(ProxyHandler({})).open(address).status == 200
        server.kill()
        # Standard error ends only when the child, which shares it, has ended too.
        assert server.communicate(timeout=120) == ("", "")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals.")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_the_launcher_stops_quietly(stop):
    port = free_port()
    command, environment = [*LAUNCHER, "--port", str(port)], {"RELCORE_NO_WARM_UP": "1"}
    with serving(command, port, environment, stderr=subprocess.PIPE, text=True) as server:
        build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/")
        server.send_signal(stop)
        assert server.communicate(timeout=120)[1].strip() == ""
        assert server.returncode == 0


@pytest.mark.slow
def test_the_first_sample_and_the_papers_networks_are_solved_with_no_heavy_import():
    script = """
import sys
from dashboard.state import samples
from dashboard.computing import reliability
from dashboard.computing import settings
for name in [samples.FIRST, *(n for n in samples.NAMES if n[:3] in "lee jun kim par")]:
    reliability.solve(samples.load(name), settings.Settings())
print(sorted({"numba", "pandas", "scipy", "networkx"} & set(sys.modules)))
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert printed.strip() == "[]"


def test_a_refused_port_is_passed_over_unless_it_was_asked_for(monkeypatch):
    # Only Windows and security policies refuse such a port, so the operating system is faked.
    def refuse_the_first(address, family):
        if address[1] == 8501:
            raise PermissionError(errno.EACCES, "Permission denied")
        return socket.socket(family)

    monkeypatch.setattr(socket, "create_server", refuse_the_first)
    assert launch._free_port("127.0.0.1", None) == 8502
    with pytest.raises(click.ClickException, match="Permission denied"):
        launch._free_port("127.0.0.1", 8501)


def test_the_warm_up_ends_with_its_reader_and_runs_nothing_from_the_users_folder(
    monkeypatch, tmp_path
):
    for name in ("dashboard", "relcore", "threading"):
        (tmp_path / f"{name}.py").write_text("open('ran', 'w')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    with warm_up.in_background() as child:
        assert child.stdin is None  # A pipe there can hang the import of NumPy on Windows.
    with subprocess.Popen(child.args, stdout=subprocess.PIPE) as unread:
        assert unread.stdout.read(1)
        unread.stdout.close()
        assert unread.wait(120) == 0
    assert not (tmp_path / "ran").exists()
    assert not (tmp_path / "cache").exists()


@pytest.mark.slow
def test_behind_a_proxy_the_printed_address_answers_and_only_named_hosts_connect():
    def handshake(host, origin):
        connection = HTTPConnection("127.0.0.1", port)
        headers = {"Host": host, "Origin": f"https://{origin}", "Connection": "Upgrade"}
        headers |= {"Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
        headers |= {"Sec-WebSocket-Key": "A" * 22 + "==", "Sec-WebSocket-Protocol": "streamlit"}
        connection.request("GET", "/tools/relcore/_stcore/stream", headers=headers)
        status = connection.getresponse().status
        connection.close()
        return status

    port = free_port()
    command = [*LAUNCHER, "--port", str(port), "--allow-host", "plant.test"]
    environment = {"RELCORE_NO_WARM_UP": "1", "STREAMLIT_SERVER_BASE_URL_PATH": "/tools/relcore"}
    with serving(command, port, environment, stdout=subprocess.PIPE, text=True) as server:
        address = f"http://127.0.0.1:{port}/tools/relcore/"
        assert address in server.stdout.readline()
        assert build_opener(ProxyHandler({})).open(address).status == 200
        assert handshake("plant.test", "plant.test") == 101
        assert handshake(f"127.0.0.1:{port}", "plant.test") == 101
        assert handshake("other.test", "other.test") == 403
        server.kill()
        server.communicate()


def test_the_users_own_streamlit_settings_count(monkeypatch, tmp_path):
    (tmp_path / ".streamlit").mkdir()
    settings = '[server]\nallowedHosts = ["a.test"]'
    (tmp_path / ".streamlit/config.toml").write_text(settings)
    monkeypatch.chdir(tmp_path)
    assert "--server.allowedHosts=a.test" in proxy.host_options(["localhost"], [])
    monkeypatch.setenv("STREAMLIT_SERVER_ALLOWED_HOSTS", "b.test c.test")
    assert "--server.allowedHosts=c.test" in proxy.host_options(["localhost"], [])


def test_streamlit_is_bounded_because_its_internals_are_used():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = next(line for line in project["dependencies"] if line.startswith("streamlit"))
    assert "<" in wanted
