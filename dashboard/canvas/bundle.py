"""The canvas's JavaScript modules joined into one script, for the figures in a report.

The page does not use this: it loads the modules from the server. A report is one file that opens
offline, so Streamlit cannot serve it anything, and an inline module cannot import another inline
module. A real bundler would add a build step and Node to the installation.
"""

import re
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

_FOLDER = Path(__file__).parent / "js"
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(\w+\.js)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?!default)", re.MULTILINE)
_INDENT_OR_COMMENT = re.compile(r"^\s*(//.*\n\s*)*", re.MULTILINE)


@cache
def bundle(entry: str) -> str:
    """`entry` after all that it imports. The modules share a scope, so their names must differ."""
    sources: dict[str, str] = {}
    waiting = [entry]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name] = (_FOLDER / name).read_text(encoding="utf-8")
            waiting += _IMPORT.findall(sources[name])
    order = TopologicalSorter({name: _IMPORT.findall(text) for name, text in sources.items()})
    script = "".join(sources[name] for name in order.static_order())
    return _INDENT_OR_COMMENT.sub("", _EXPORT.sub("", _IMPORT.sub("", script)))
