"""Compilation of the engines in a child process, which fills the disk cache before first use."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# Compilation starts late, so that it does not slow the first chart, which needs no compiled code.
_START_DELAY_SECONDS = 5


@contextmanager
def in_background() -> Iterator[subprocess.Popen[bytes]]:
    """Run the child at the lowest priority, for no longer than this process lives."""
    with subprocess.Popen(
        # With -m, or without -P, modules of the user's folder would be found before ours.
        [sys.executable, "-P", __file__],
        stdin=subprocess.PIPE,
        creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),
    ) as child:
        try:
            yield child
        finally:
            child.terminate()


def _end_with_parent() -> None:
    # The read returns when the pipe is closed, which happens however the parent process ends.
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def _compile() -> None:
    if hasattr(os, "nice"):
        os.nice(19)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    time.sleep(_START_DELAY_SECONDS)
    # The launcher may run from a checkout that is not installed.
    sys.path.append(str(Path(__file__).parents[2]))
    import relcore

    relcore.warm_up()


if __name__ == "__main__":
    try:
        _compile()
    except KeyboardInterrupt:
        sys.exit()
