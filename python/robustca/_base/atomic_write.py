"""Writes a file whole or not at all."""

import errno
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

# Windows refuses to replace a file while a virus scanner or a reader has it open.
_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6, 1)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a new file, which takes the place of `path` once it is on the disk."""
    descriptor = _descriptor_of(Path(path))
    if descriptor is not None:
        sys.stdout.flush()
        with open(descriptor, "wb", closefd=False) as stream:
            yield stream
        return
    if Path(path).exists() and not Path(path).is_file():
        # A pipe or a device cannot be replaced, and a directory is refused.
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    with _draft_of(target, path) as draft:
        with open(draft, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        _replace(draft, target)


def check_writable(path: Path) -> None:
    """Raise the error that `replacing` would, and change nothing."""
    descriptor = _descriptor_of(path)
    if descriptor is not None:
        try:
            os.write(descriptor, b"")
        except OSError as error:
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    elif path.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), os.fspath(path))
    elif path.is_file() or not path.exists():
        with _draft_of(Path(os.path.realpath(path)), path) as draft:
            draft.touch(exist_ok=False)
        # A name that is too long fails here, although its shorter draft did not.
        with suppress(FileNotFoundError):
            path.stat()


@contextmanager
def _draft_of(target: Path, shown: str | os.PathLike[str]) -> Iterator[Path]:
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        yield draft
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(shown)) from None
    finally:
        if draft.exists():
            draft.unlink()


def _replace(draft: Path, target: Path) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            return os.replace(draft, target)
        time.sleep(pause)
    os.replace(draft, target)


def _descriptor_of(path: Path) -> int | None:
    """Of a file that the process was given open, such as /dev/stdout. Others write to it too."""
    if path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath("/dev/fd"):
        return int(path.name)
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(path.stat(), os.fstat(descriptor)):
                return descriptor
    return None
