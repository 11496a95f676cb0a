"""The names and the path under which a reverse proxy offers the dashboard."""

import os
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any


def base_path(given: str | None) -> str:
    """Nothing, or the path with a slash after it."""
    path = str(given or _users_setting("baseUrlPath") or "").strip("/")
    return f"{path}/" if path else ""


def host_options(own_names: Iterable[str], given: Iterable[str]) -> list[str]:
    """Streamlit's flags that let in this machine's names, and those that the user adds."""
    added = [*given, *_names("allowedHosts")]
    # A server that is open to every name narrows to those that the user lists.
    hosts = [name for name in own_names if name != "*" or not added] + added
    # A proxy may pass on its name as the request's host, or only as its origin.
    origins = [*added, *_names("corsAllowedOrigins")]
    return [
        *(f"--server.allowedHosts={name}" for name in hosts),
        *(f"--server.corsAllowedOrigins={name}" for name in origins if "*" not in name),
    ]


def _names(option: str) -> list[str]:
    value = _users_setting(option) or []
    return value.replace(",", " ").split() if isinstance(value, str) else list(map(str, value))


def _users_setting(option: str) -> Any:
    """One of Streamlit's server options as the user set it, which our flags would override."""
    variable = "STREAMLIT_SERVER_" + re.sub("(?=[A-Z])", "_", option).upper()
    if variable in os.environ:
        return os.environ[variable]
    for folder in (Path.cwd(), Path.home()):
        try:
            settings = tomllib.loads((folder / ".streamlit" / "config.toml").read_text("utf-8"))
        except (OSError, ValueError):
            continue  # Streamlit reports a file that it cannot parse.
        if option in settings.get("server", {}):
            return settings["server"][option]
    return None
