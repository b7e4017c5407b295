"""Writes files whole, and all of them or none."""

import errno
import os
import stat
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

# Windows refuses to move a file while a virus scanner or a reader has it open.
_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6, 1)


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Each file takes its place once all are on the disk. After an error, none has changed."""
    with ExitStack() as cleanup:
        drafts: dict[Path, Path] = {}
        for path, content in contents.items():
            if not _is_stream(path):
                drafts[path] = cleanup.enter_context(_spare_beside(path))
                with _errors_name(path):
                    _write_draft(drafts[path], content, like=path)
        for path, content in contents.items():
            if path not in drafts:
                _write_stream(path, content)
        _put_in_place(drafts)


def check_writable(path: Path) -> None:
    """Raise the error that `write_files` would, and change nothing."""
    descriptor = _descriptor_of(path)
    with _errors_name(path):
        if descriptor is not None:
            os.write(descriptor, b"")
        elif path.is_dir():
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        elif not _is_stream(path):
            with _spare_beside(path) as draft:
                draft.touch(exist_ok=False)
            # A name that is too long fails here, although its shorter draft did not.
            with suppress(FileNotFoundError):
                path.stat()
                if sys.platform == "win32":
                    # So does a file that is read-only, or open in a spreadsheet.
                    path.open("r+b").close()


def _is_stream(path: Path) -> bool:
    """A pipe or a device cannot be replaced. A directory is refused when it is opened."""
    return _descriptor_of(path) is not None or (path.exists() and not path.is_file())


def _write_stream(path: Path, content: bytes) -> None:
    descriptor = _descriptor_of(path)
    if descriptor is None:
        path.write_bytes(content)
        return
    sys.stdout.flush()
    with open(descriptor, "wb", closefd=False) as stream:
        stream.write(content)


def _write_draft(draft: Path, content: bytes, like: Path) -> None:
    with open(draft, "xb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    # The only mode that Windows has is read-only, and such a draft could not be removed.
    if like.exists() and sys.platform != "win32":
        draft.chmod(stat.S_IMODE(like.stat().st_mode))


def _put_in_place(drafts: dict[Path, Path]) -> None:
    last = next(reversed(drafts), None)
    old_files = []
    with ExitStack() as undo:
        for path, draft in drafts.items():
            target = _real(path)
            with _errors_name(path):
                if not target.exists():
                    undo.callback(target.unlink, missing_ok=True)
                elif path != last:  # Nothing can fail after the last, so one step replaces it.
                    old_files.append(_spare_name(target))
                    _move(target, old_files[-1])
                    undo.callback(_move, old_files[-1], target)
                _move(draft, target)
        undo.pop_all()
    for old_file in old_files:
        with suppress(OSError):
            old_file.unlink()


def _move(source: Path, target: Path) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(pause)
    os.replace(source, target)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _spare_name(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{os.urandom(4).hex()}.tmp")


@contextmanager
def _spare_beside(path: Path) -> Iterator[Path]:
    spare = _spare_name(_real(path))
    try:
        yield spare
    finally:
        if spare.exists():
            spare.unlink()


@contextmanager
def _errors_name(path: Path) -> Iterator[None]:
    """Or they would name a draft."""
    try:
        yield
    except OSError as error:
        reason = error.strerror or str(error)
        if sys.platform == "win32" and isinstance(error, PermissionError) and path.is_file():
            reason = "The file is read-only, or open in another program"
        raise OSError(error.errno, reason, os.fspath(path)) from None


def _descriptor_of(path: Path) -> int | None:
    """Of a file that the process was given open, such as /dev/stdout. Others write to it too."""
    if path.name.isdecimal() and _real(path.parent) == _real(Path("/dev/fd")):
        return int(path.name)
    for descriptor in (1, 2):
        with suppress(OSError):
            status = path.stat()
            # Windows gives all pipes and devices the number zero.
            if status.st_ino and os.path.samestat(status, os.fstat(descriptor)):
                return descriptor
    return None
