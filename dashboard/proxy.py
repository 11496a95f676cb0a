"""The host names that the server accepts, including those of a reverse proxy.

Streamlit's own settings cannot give the names that the user has allowed. Its flags, and the
config.toml beside the script, replace the user's lists instead of adding to them, and it hides the
replaced values. So the user's two lists are read here, and passed on together with ours.
"""

import os
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any


def host_options(own_names: Iterable[str], proxy_names: Iterable[str]) -> list[str]:
    """Streamlit's flags that allow this machine's names, and those that the user adds."""
    added = [*proxy_names, *_names("allowedHosts")]
    # If the user lists any names, a server that would accept every name accepts only those.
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
