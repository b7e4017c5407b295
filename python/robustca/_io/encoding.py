"""Brings text in any encoding to bytes that can be split, and its cells back to text."""

import codecs
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain

from .signatures import READABLE

LEGACY = "Windows-1252"
# The longer marks come first, since those of UTF-16 begin them.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}


def text_pieces(pieces: Iterable[bytes], name: str, encoding: str | None) -> Iterator[bytes]:
    """If the `encoding` is known, they come as UTF-8."""
    if encoding is not None:
        pieces = _as_utf8(pieces, name, encoding)
    for number, piece in enumerate(pieces):
        if b"\0" in piece:
            line = len(piece[: piece.index(b"\0") + 1].splitlines())
            where = f"line {line}" if number == 0 else "it"
            raise ValueError(
                f"{name} is not a text table ({where} has a NUL byte); save it as {READABLE}"
            )
        yield piece.removeprefix(codecs.BOM_UTF8) if number == 0 else piece


def with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _as_utf8(pieces: Iterable[bytes], name: str, encoding: str) -> Iterator[bytes]:
    try:
        # This also refuses codecs such as "zip", which are not for text.
        b"1".decode(encoding, errors="ignore")
    except LookupError:
        raise ValueError(f"there is no text encoding named {encoding!r}") from None
    decoder, n_lines = codecs.getincrementaldecoder(encoding)(), 0
    for piece in chain(pieces, [b""]):
        try:
            text = decoder.decode(piece, final=not piece)
        except UnicodeError as error:
            line = n_lines + len((piece[: getattr(error, "start", 0)] + b".").splitlines())
            raise ValueError(f"{name}, line {line}: the text is not valid {encoding}") from None
        n_lines += text.count("\n")
        yield text.encode(errors="replace")


def decoded(raw: bytes) -> tuple[str, bool]:
    """The text, and whether it is UTF-8. Where most of it is, only stray bytes are `LEGACY`."""
    try:
        return raw.decode(), True
    except UnicodeDecodeError:
        mixed = raw.decode(errors="surrogateescape")
    n_stray = len(mixed) - len(raw.decode(errors="ignore"))
    if len(raw) - len(mixed) <= n_stray:
        return raw.decode("cp1252", errors="replace"), False
    strays = {0xDC00 + b: bytes([b]).decode("cp1252", errors="replace") for b in range(128, 256)}
    return mixed.translate(strays), False


def tidy(text: str) -> str:
    """One spelling for accents and spaces, and no invisible marks."""
    for mark in "\ufeff\u200b\u200e\u200f":
        text = text.replace(mark, "")
    for space in "\u00a0\u2009\u202f":
        text = text.replace(space, " ")
    return unicodedata.normalize("NFC", text)


def marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zeros in every other byte.
    head = raw[:4000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 8:
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return None
