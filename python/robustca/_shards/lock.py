"""Lets runs that share a checkpoint take turns at it."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_MAX_WAIT_SECONDS = 2

if sys.platform == "win32":

    def _try_lock(path: Path, held: ExitStack) -> bool:
        """Windows deletes this file when it is closed, even if the process is killed."""
        lock = path.with_name(f".{path.name[:200]}.lock")
        try:
            held.callback(os.close, os.open(lock, os.O_CREAT | os.O_EXCL | os.O_TEMPORARY))
        except (FileExistsError, PermissionError):  # The second, while it is being deleted.
            return False
        return True

else:
    import fcntl

    def _try_lock(path: Path, held: ExitStack) -> bool:
        """Locks the folder, since the file itself is replaced."""
        with ExitStack() as attempt:
            folder = os.open(path.parent, os.O_RDONLY)
            attempt.callback(os.close, folder)
            try:
                fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return False
            held.push(attempt.pop_all())
        return True


@contextmanager
def taking_turns(path: Path) -> Iterator[None]:
    """Goes ahead if no lock can be had. A write can then be lost, until its run next writes."""
    path, deadline = Path(os.path.realpath(path)), time.monotonic() + _MAX_WAIT_SECONDS
    with ExitStack() as held:
        with suppress(OSError):
            while not _try_lock(path, held) and time.monotonic() < deadline:
                time.sleep(0.005)
        yield
