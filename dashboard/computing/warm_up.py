"""Compilation of the engines in a child process, which fills the disk cache before first use."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# Compilation starts late, so that it does not slow the first chart, which needs no compiled code.
_START_DELAY_SECONDS = 5
_HEARTBEAT_SECONDS = 0.25


@contextmanager
def in_background() -> Iterator[subprocess.Popen[bytes]]:
    """Run the child at the lowest priority, for no longer than this process lives."""
    with subprocess.Popen(
        # With -m, or without -P, modules of the user's folder would be found before ours.
        [sys.executable, "-P", __file__],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),
    ) as child:
        assert child.stdout
        # The pipe is read so that it never fills.
        threading.Thread(target=child.stdout.read, daemon=True).start()
        try:
            yield child
        finally:
            child.terminate()


def _end_with_parent() -> None:
    """Write to the parent until that fails, which it does however the parent process ends.

    Waiting to read from a pipe would be simpler. But on Windows, importing NumPy or SciPy hangs
    while another thread waits on standard input (numpy issue 24290).
    """
    with suppress(OSError):
        while True:
            os.write(sys.stdout.fileno(), b".")
            time.sleep(_HEARTBEAT_SECONDS)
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
