"""Standard output and error, which may be pipes, files, or closed."""

import errno
import io
import os
import sys
from typing import TextIO

from .._base.text import printable


def prepare_streams() -> None:
    """Pipes and files get UTF-8, where Windows would use a code page of few letters."""
    for name, errors in (("stdout", "replace"), ("stderr", "backslashreplace")):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8", errors=errors))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            is_settled = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=stream.encoding if is_settled else "utf-8", errors=errors)


def say(kind: str, message: object) -> None:
    print_to(printable(f"robustca: {kind}: {message}"), sys.stderr)


def print_to(text: str, stream: TextIO) -> bool:
    """Returns False if the reader has gone."""
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        has_gone = isinstance(error, BrokenPipeError) or (
            sys.platform == "win32" and error.errno == errno.EINVAL
        )
        # A message that cannot be given is no reason to lose the results.
        if not has_gone and stream is not sys.stderr:
            raise
        silence(stream)
        return False
    return True


def silence(stream: TextIO) -> None:
    """Or Python would complain again at each write, and when it flushes at exit."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, stream.fileno())
    os.close(nowhere)
