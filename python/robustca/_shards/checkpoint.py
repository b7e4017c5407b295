"""The file that records an enumeration's finished shards. docs/enumerations.md has its format."""

import base64
import hashlib
import json
import os
import time
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from .._base.arrays import Ints
from .._base.atomic_write import write_files
from .lock import taking_turns

FilePath: TypeAlias = str | os.PathLike[str]
Record: TypeAlias = list[Ints]

_FORMAT, _VERSION = "robustca checkpoint", 1
_MIN_SECONDS_BETWEEN_WRITES = 1
_MAX_WRITING_SHARE = 0.005


class CheckpointError(ValueError):
    """A file cannot serve as the checkpoint of this input. It is left as it is."""


def fingerprint(*arrays: Any) -> str:
    """Depends on shapes and values, not on types or layout."""
    digest = hashlib.sha256()
    for array in map(np.asarray, arrays):
        is_wide = array.dtype.kind != "f" and np.abs(array, dtype=float).max(initial=0) >= 2**53
        digest.update(f"{list(array.shape)}{'i' if is_wide else 'f'}".encode())
        digest.update(array.astype("<i8" if is_wide else "<f8").tobytes())
    return digest.hexdigest()


@dataclass(frozen=True)
class Tally:
    """Bit k of `finished` says that `result` includes shard k.

    A tally is replaced whole, so that Ctrl-C cannot leave a shard merged but not marked.
    """

    n_shards: int
    finished: int = 0
    result: Record | None = None

    @property
    def share_done(self) -> float:
        return self.finished.bit_count() / self.n_shards

    @cached_property
    def encoded(self) -> dict[str, Any]:
        arrays = [
            {"shape": list(array.shape), "data": _pack(array.astype("<i8").tobytes())}
            for array in self.result or []
        ]
        return {"shards": self.n_shards, "finished": f"{self.finished:x}", "result": arrays}


def _pack(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 1)).decode()


def _decoded(entry: dict[str, Any]) -> Tally:
    arrays = [
        np.frombuffer(zlib.decompress(base64.b64decode(array["data"])), "<i8").reshape(
            array["shape"]
        )
        for array in entry["result"]
    ]
    return Tally(entry["shards"], int(entry["finished"], 16), arrays or None)


def _checksum(content: dict[str, Any]) -> str:
    text = json.dumps([content["input"], content["jobs"]], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def _stamp(path: Path) -> tuple[int, ...]:
    """It changes whenever the file is replaced."""
    status = path.stat()
    return status.st_ino, status.st_mtime_ns, status.st_size


class Checkpoint:
    """The tallies of one input's jobs. A new file is written at once, to fail early."""

    def __init__(self, path: Path, identity: str) -> None:
        self.path, self.identity = path, identity
        with taking_turns(path):  # Windows cannot replace a file that is being read.
            self.tallies = self._read() if path.exists() else {}
        self._saved = self._marks() if self.tallies else None
        self._next_write = 0.0
        self._others: dict[str, Tally] = {}
        self._stamp: tuple[int, ...] = ()
        self.save()

    def _read(self) -> dict[str, Tally]:
        if not self.path.is_file():
            raise CheckpointError(f"the checkpoint {self.path} is not a regular file")
        try:
            with open(self.path, "rb") as stream:
                # Another kind of file may be huge.
                start = stream.read(16)
                is_json = b"{" in start
                content = json.loads(start + stream.read() if is_json else "{}")
            is_ours, version = content.get("format") == _FORMAT, content.get("version")
            is_whole = is_ours and version == _VERSION and content["sha256"] == _checksum(content)
            tallies = {k: _decoded(v) for k, v in content["jobs"].items()} if is_whole else {}
        except (ValueError, LookupError, TypeError, AttributeError, zlib.error):
            raise self._refusal("is truncated or damaged") from None
        if not is_ours:
            raise self._refusal("is not a robustca checkpoint, or is truncated")
        if version != _VERSION:
            raise self._refusal(
                f"has format version {version!r}, and this release reads {_VERSION}"
            )
        if not is_whole:
            raise self._refusal("is damaged: its checksum does not match")
        if content["input"] != self.identity:
            raise self._refusal("belongs to another input")
        return tallies

    def _refusal(self, reason: str) -> CheckpointError:
        return CheckpointError(
            f"the checkpoint {self.path} {reason}; it is unchanged. Name another file, or delete "
            "this one to start again"
        )

    def save_if_due(self) -> None:
        if time.monotonic() >= self._next_write:
            self.save()

    def _marks(self) -> dict[str, int]:
        return {key: tally.finished for key, tally in self.tallies.items() if tally.finished}

    def _write(self) -> None:
        """Another run may share the file. Of each job, the tally that is further on stays."""
        if self.path.exists() and _stamp(self.path) != self._stamp:
            self._others = self._read()
        tallies = dict(self._others)
        for key, own in self.tallies.items():
            tallies[key] = max(own, tallies.get(key, own), key=lambda tally: tally.share_done)
        jobs = {key: tally.encoded for key, tally in tallies.items()}
        content = {"format": _FORMAT, "version": _VERSION, "input": self.identity, "jobs": jobs}
        write_files({self.path: json.dumps(content | {"sha256": _checksum(content)}).encode()})
        self._stamp = _stamp(self.path)

    def save(self) -> None:
        marks = self._marks()
        if marks == self._saved:
            return
        start = time.monotonic()
        try:
            with taking_turns(self.path):
                self._write()
        except OSError as error:
            kept = "; its last state is intact" if self.path.exists() else ""
            reason = f"the checkpoint cannot be written ({error.strerror}){kept}"
            raise OSError(error.errno, reason, str(self.path)) from None
        self._saved, end = marks, time.monotonic()
        self._next_write = end + max(
            _MIN_SECONDS_BETWEEN_WRITES, (end - start) / _MAX_WRITING_SHARE
        )
