"""The dashboard's launcher, in which a function fails while the folder named first holds a file
with the name of its place."""

import pkgutil
import sys
from functools import wraps
from pathlib import Path

from dashboard import launch

DETAIL = "a detail for the log alone"
PLACES = {
    "page": "dashboard.charts.system.headline.engine_metric",
    "callback": "dashboard.editing.diagram.edits.set_heading",
    "canvas": "dashboard.editing.diagram.edits.tidy",
    "dialog": "dashboard.state.upload.Upload.reading",
    "dialog-callback": "dashboard.state.upload.Upload.__init__",
    "job": "relcore.importance",
}


def fail_while(switch, path):
    owner, _, name = path.rpartition(".")
    function = pkgutil.resolve_name(path)

    @wraps(function)
    def faulty(*args, **kwargs):
        if switch.exists():
            raise ZeroDivisionError(f"{switch.name}: {DETAIL}")
        return function(*args, **kwargs)

    setattr(pkgutil.resolve_name(owner), name, faulty)


if __name__ == "__main__":
    folder, *arguments = sys.argv[1:]
    for place, path in PLACES.items():
        fail_while(Path(folder, place), path)
    launch.main(["--no-browser", *arguments])
