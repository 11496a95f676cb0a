"""The dashboard's launcher, which keeps the file named first in existence while a job runs.

A test can then see whether the server computes, however busy the machine is.
"""

import sys
import threading
import time
from pathlib import Path

from dashboard import launch


def mirror_jobs(busy_file):
    while True:
        if any(thread.name == "job" for thread in threading.enumerate()):
            busy_file.touch()
        else:
            busy_file.unlink(missing_ok=True)
        time.sleep(0.1)


if __name__ == "__main__":
    busy_file, *arguments = sys.argv[1:]
    threading.Thread(target=mirror_jobs, args=[Path(busy_file)], daemon=True).start()
    launch.main(["--no-browser", *arguments])
