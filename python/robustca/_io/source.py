"""The bytes of a file or stream, within the size limits, and their text."""

import codecs
import gzip
import io
import os
import sys
import unicodedata
import zlib
from typing import Any

from .._base.limits import WorkLimitError
from .._base.options import warn

MAX_BYTES, MAX_CELLS = 500 * 10**6, 5 * 10**7
# The longer marks come first, since those of UTF-16 begin them.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}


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


def read_bytes(source: Any, name: str) -> bytes:
    if hasattr(source, "read"):
        raw = source.read(MAX_BYTES + 1)
    elif source == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise ValueError("nothing is piped to standard input")
        raw = getattr(sys.stdin, "buffer", sys.stdin).read(MAX_BYTES + 1)
    else:
        with open(source, "rb") as stream:
            check_size(name, os.fstat(stream.fileno()).st_size, MAX_BYTES, "bytes")
            raw = stream.read(MAX_BYTES + 1)
    raw = raw.encode() if isinstance(raw, str) else raw
    if raw.startswith(b"\x1f\x8b"):
        try:
            raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(MAX_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"{name} is a damaged gzip file: {error}") from None
    check_size(name, len(raw), MAX_BYTES, "bytes")
    return raw


def decode(raw: bytes, name: str, encoding: str | None) -> tuple[str, str]:
    """The text, with plain line endings, and the name of its encoding."""
    known = encoding or _marked_encoding(raw)
    try:
        text, known = raw.decode(known or "UTF-8"), known or "UTF-8"
    except LookupError:
        raise ValueError(f"there is no text encoding named {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = len((raw[: error.start] + b".").splitlines())
        if known:
            raise ValueError(f"{name}, line {line}: the text is not valid {known}") from None
        text, known = _legacy_text(raw), "Windows-1252"
        if "\0" not in text:
            warn(f"{name}, line {line} is not UTF-8, so it is read as {known}; see --encoding")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(
            f"{name} is not a text table (line {line} has a NUL byte), nor xlsx, Parquet or npy; "
            "save it as CSV"
        )
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    return (text if text.isascii() else tidy(text)), known


def _legacy_text(raw: bytes) -> str:
    """Where most of the text is UTF-8, only the stray bytes are read as Windows-1252."""
    mixed = raw.decode(errors="surrogateescape")
    n_stray = len(mixed) - len(raw.decode(errors="ignore"))
    if len(raw) - len(mixed) <= n_stray:
        return raw.decode("cp1252", errors="replace")
    strays = {0xDC00 + b: bytes([b]).decode("cp1252", errors="replace") for b in range(128, 256)}
    return mixed.translate(strays)


def tidy(text: str) -> str:
    """One spelling for accents and spaces, and no invisible marks."""
    for mark in "\ufeff\u200b\u200e\u200f":
        text = text.replace(mark, "")
    for space in "\u00a0\u2009\u202f":
        text = text.replace(space, " ")
    return unicodedata.normalize("NFC", text)


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zeros in every other byte.
    head = raw[:4000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 8:
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return None
