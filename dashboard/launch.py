"""The `relcore-dashboard` command."""

import errno
import ipaddress
import os
import signal
import socket
import threading
import time
import webbrowser
from contextlib import ExitStack, suppress
from pathlib import Path

import click

import relcore
from dashboard import proxy
from dashboard.computing import warm_up
from dashboard.computing.background import POOL
from dashboard.state import launched_file, model_files

_APP = Path(__file__).with_name("app.py")
_DEFAULT_PORTS = range(8501, 8521)


class _LaunchError(click.ClickException):
    exit_code = 2


@click.command()
@click.argument("file", required=False, type=click.Path(path_type=Path))
@click.option(
    "--port", type=click.IntRange(1, 65535), help="Default: the first free port from 8501."
)
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on. 0.0.0.0 gives access to everyone who can reach this machine.",
)
@click.option(
    "--allow-host",
    multiple=True,
    metavar="NAME",
    help="A name under which a reverse proxy offers the dashboard. Repeatable.",
)
@click.option("--base-path", metavar="PATH", help="Serve the dashboard under this path.")
@click.option("--scheduler", metavar="ADDRESS", help="Run simulations on this Dask scheduler.")
@click.version_option(relcore.__version__, prog_name="relcore")
def main(
    file: Path | None,
    port: int | None,
    no_browser: bool,
    host: str,
    allow_host: tuple[str, ...],
    base_path: str | None,
    scheduler: str | None,
) -> None:
    """Open the relcore dashboard, with the model in FILE or else a sample."""
    with ExitStack() as stack:
        try:
            if file:
                _open(file)
            port = _free_port(host, port)
            if scheduler:
                POOL.executor = stack.enter_context(relcore.connect(scheduler))
        except relcore.RelcoreError as error:
            raise _LaunchError(str(error)) from None
        page = "line" if isinstance(launched_file.model, relcore.ConsecutiveLine) else ""
        stack.callback(POOL.stop_all)
        if not os.environ.get("RELCORE_NO_WARM_UP"):
            stack.enter_context(warm_up.in_background())
        announcement = (host, port, page, not no_browser)
        threading.Thread(target=_announce, args=announcement, daemon=True).start()
        _serve(host, port, base_path, allow_host)


def _open(file: Path) -> None:
    reading = relcore.read(file)
    if reading.model is None and not model_files.is_unfinished(reading):
        # The message may point to import options, which belong to the `relcore` command.
        raise _LaunchError(
            f"{reading.problem}\nTo correct how a file is read, start without it and choose "
            "Open file, or use `relcore convert`."
        )
    launched_file.model = model_files.read(file.read_bytes(), reading)
    for note in reading.notes:
        click.echo(f"Note: {note}", err=True)
    launched_file.notes = reading.notes


def _free_port(host: str, wanted: int | None) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in [wanted] if wanted else _DEFAULT_PORTS:
        try:
            socket.create_server((host, port), family=family).close()
        except OSError as error:
            # Windows refuses the ports that it has reserved, and a security policy may too.
            is_refused = isinstance(error, PermissionError) and not wanted
            if error.errno != errno.EADDRINUSE and not is_refused:
                raise _LaunchError(
                    f"Cannot listen on {host}, port {port}: {error.strerror}. "
                    "Check --host and --port."
                ) from None
        else:
            return port
    busy = (
        f"Port {wanted} is" if wanted else f"Ports {_DEFAULT_PORTS[0]} to {_DEFAULT_PORTS[-1]} are"
    )
    raise _LaunchError(
        f"{busy} in use{'' if wanted else ' or refused'}. Choose another with --port."
    )


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _announce(host: str, port: int, page: str, open_browser: bool) -> None:
    """Wait until the server answers, print its address, and open the browser there."""
    local = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    while True:
        try:
            socket.create_connection((local, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.05)
    import streamlit as st

    # The server has read its settings by now, from the flags, the environment and the files.
    base_path = st.get_option("server.baseUrlPath").strip("/")
    path = f"{base_path}/{page}" if base_path else page
    url = f"http://{f'[{local}]' if ':' in local else local}:{port}/{path}"
    click.echo(f"relcore is at {url} (Ctrl+C stops it)")
    if not _is_loopback(host):
        click.echo("There is no login: everyone who can reach this address can use it.")
    if open_browser:
        webbrowser.open(url)
    # The page needs pandas, and the server is idle while the browser loads.
    import pandas  # noqa: F401


def _serve(host: str, port: int, base_path: str | None, allowed: tuple[str, ...]) -> None:
    """Run Streamlit in this process. The other settings are in .streamlit/config.toml."""
    from streamlit import net_util
    from streamlit.web import cli

    # For a request from an unknown origin, Streamlit would look up this machine's public address.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    # Other machines may know this one by any name, so only a loopback server has a fixed list.
    names = {"127.0.0.1", "localhost", host} | (set() if _is_loopback(host) else {"*"})
    options = [
        f"--server.address={host}",
        f"--server.port={port}",
        *([f"--server.baseUrlPath={base_path.strip('/')}"] if base_path else []),
        *proxy.host_options(names, allowed),
        "--server.headless=true",
        "--server.fileWatcherType=none",
        "--logger.hideWelcomeMessage=true",
        "--logger.level=warning",
    ]
    # The server stops at Ctrl+C or SIGTERM and then raises the signal again. As an exception, it
    # lets `main` stop the jobs and the child process.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(click.Abort):
        cli.main(["run", str(_APP), *options], standalone_mode=False)


if __name__ == "__main__":
    main()
