"""The bytes of a file or stream, unpacked and within the size limits."""

import bz2
import gzip
import io
import lzma
import os
import sys
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from itertools import chain
from pathlib import PurePosixPath
from typing import Any

from .._base.limits import WorkLimitError
from .._base.text import format_labels
from .signatures import format_of, format_of_archive

MAX_BYTES, MAX_CELLS, MAX_SHEET_CELLS = 500 * 10**6, 5 * 10**7, 10**7
_PIECE, _MAX_WRAPPINGS = 2**21, 3
_UNPACKERS: dict[str, Any] = {"gzip": gzip.open, "bz2": bz2.open, "xz": lzma.open}


def check_size(name: str, amount: int, limit: int, unit: str) -> None:
    if amount > limit:
        raise WorkLimitError(
            f"{name} has over {limit:,} {unit}, which is the limit for a file; load it in Python, "
            "and pass the array or sparse matrix"
        )


def source_name(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fsdecode(source)
    if not hasattr(source, "read"):
        raise TypeError(f"source must be a path or an open file, not {type(source).__name__}")
    return str(getattr(source, "name", "the stream"))


@contextmanager
def damage_reported(name: str, what: str) -> Iterator[None]:
    """Other people's readers meet a damaged file with errors of any class."""
    try:
        yield
    except (WorkLimitError, MemoryError):
        raise
    except BaseException as error:
        # A reader written in Rust may panic, with a class that cannot be imported.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        reason = str(error).partition("\n")[0]
        raise ValueError(f"{name} cannot be read as {what}: {reason}") from None


@dataclass
class Source:
    """`head` is its first piece, and `rest` yields the others, once."""

    name: str
    head: bytes
    rest: Iterator[bytes]
    format: str
    remarks: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, stream: Any, name: str, packing: str | None = None) -> "Source":
        pieces = _pieces(stream, name, packing)
        head = next(pieces, b"")
        return cls(name, head, pieces, format_of(head, name))

    def pieces(self) -> Iterator[bytes]:
        return chain([self.head], self.rest)

    def whole(self) -> bytes:
        self.head = b"".join(self.pieces())
        return self.head


def _pieces(stream: Any, name: str, packing: str | None) -> Iterator[bytes]:
    total = 0
    while True:
        try:
            piece = stream.read(_PIECE)
        except Exception as error:
            if packing is None or isinstance(error, MemoryError):
                raise
            raise ValueError(f"{name} is a damaged {packing} file: {error}") from None
        if not piece:
            return
        piece = piece.encode() if isinstance(piece, str) else piece
        total += len(piece)
        check_size(name, total, MAX_BYTES, "bytes")
        yield piece


@contextmanager
def opened(source: Any, member: str | None) -> Iterator[Source]:
    """`member` picks a file of a zip archive."""
    name = source_name(source)
    with ExitStack() as stack:
        if hasattr(source, "read"):
            stream = source
        elif source == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise ValueError("nothing is piped to standard input")
            stream = getattr(sys.stdin, "buffer", sys.stdin)
        else:
            stream = stack.enter_context(open(source, "rb"))
            check_size(name, os.fstat(stream.fileno()).st_size, MAX_BYTES, "bytes")
        yield _unpacked(Source.of(stream, name), member)


def _unpacked(source: Source, member: str | None) -> Source:
    name, remarks = source.name, []
    for _ in range(_MAX_WRAPPINGS + 1):
        if source.format == "zip":
            with damage_reported(name, "xlsx, ods or zip"):
                archive = zipfile.ZipFile(io.BytesIO(source.whole()))
            source.format = format_of_archive(archive.namelist(), name)
            if source.format != "zip":
                check_size(name, sum(x.file_size for x in archive.infolist()), MAX_BYTES, "bytes")
        if source.format in _UNPACKERS:
            stream = _UNPACKERS[source.format](io.BytesIO(source.whole()))
        elif source.format == "zip":
            chosen = _member(archive.namelist(), member, name)
            check_size(name, archive.getinfo(chosen).file_size, MAX_BYTES, "bytes")
            with damage_reported(name, "zip"):
                stream = archive.open(chosen)
            remarks.append(f"{chosen} in the archive")
            member = None
        else:
            if member is not None:
                raise ValueError(f"{name} is no zip archive, so it has no member {member!r}")
            source.remarks = remarks
            return source
        source = Source.of(stream, name, source.format)
    raise ValueError(f"{name} is packed more than {_MAX_WRAPPINGS} times over; unpack it")


def _member(members: list[str], wanted: str | None, name: str) -> str:
    """The only one that can be data, unless the user has named another."""
    files = [
        m for m in members if not m.endswith("/") and not PurePosixPath(m).name.startswith(".")
    ]
    if wanted is None:
        data = [
            m for m in files if not PurePosixPath(m).name.lower().startswith(("readme", "licen"))
        ]
        if len(data) == 1:
            return data[0]
    elif wanted in files:
        return wanted
    if not files:
        raise ValueError(f"{name} is an empty archive")
    fault = "holds several files" if wanted is None else f"has no member {wanted!r}"
    raise ValueError(f"{name} {fault}; give --member with one of {format_labels(files, 30)}")
