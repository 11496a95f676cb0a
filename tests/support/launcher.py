"""The dashboard's launcher, keeping a file for each running job in the folder named first.

A test can then see whether the server computes, however busy the machine is.
"""

import sys
from pathlib import Path

from dashboard import launch
from dashboard.computing.background import Job


def main(folder, *arguments):
    run = Job.run

    def run_with_marker(job, executor):
        marker = Path(folder, str(id(job)))
        marker.touch()
        try:
            run(job, executor)
        finally:
            marker.unlink()

    Job.run = run_with_marker
    launch.main(["--no-browser", *arguments])


if __name__ == "__main__":
    main(*sys.argv[1:])
