"""Splits text into records, by the delimiter that fits it best."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain

import numpy as np

from .. import _core
from .._base.options import warn
from .._sheets.numerals import is_numeral
from .encoding import LEGACY, decoded, tidy, with_line_feeds
from .records import Records
from .source import MAX_CELLS, check_size

DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
COMMENT = re.compile(r"[#%]+\s|[#%]{2}")
_QUOTED, _RULE = re.compile(r'"[^"]*(?:""[^"]*)*"'), re.compile(r":?-+:?")
# The splitter's limit for a cell in quotes.
_MAX_QUOTED_BYTES = 2**17
_SAMPLE_LINES, _SAMPLE_BYTES, _MAX_FLAT_ROWS = 200, 2**21, 100_000
# It stands in for a delimiter of several bytes.
_UNIT_SEPARATOR = "\x1f"


def split_text(
    pieces: Iterator[bytes], name: str, delimiter: str | None, threads: int
) -> tuple[Records, str, bool]:
    """The records, their delimiter, and whether they are UTF-8."""
    head = next(pieces, b"")
    # Excel can declare its delimiter on a first line.
    declared = re.match(rb'"?sep=([^\r\n"])"?(?=[\r\n])', head)
    if declared:
        head, delimiter = head[declared.end() :], delimiter or declared[1].decode("latin-1")
    # The head may end within a letter.
    sample, is_utf8 = decoded(head[:_SAMPLE_BYTES].rstrip(bytes(range(128, 256))))
    sample = with_line_feeds(sample) + "\n"
    delimiter = delimiter or _find_delimiter(sample)
    pieces, mark = chain([head], pieces), delimiter
    if not delimiter.isascii():
        written = delimiter.encode("utf-8" if is_utf8 else "cp1252", errors="replace")
        pieces, mark = _replaced(pieces, written, _UNIT_SEPARATOR), _UNIT_SEPARATOR
    elif delimiter == " " and is_utf8:
        pieces = _replaced(pieces, "\u00a0".encode(), " ")
    joined, codes, starts, lines, open_quote = _core.split_records(pieces, mark, MAX_CELLS, threads)
    check_size(name, len(codes), MAX_CELLS, "cells")
    if open_quote:
        line, column = open_quote
        raise ValueError(
            f"{name}, line {line}, column {column}: a quote is never closed, or its cell is longer "
            f"than the limit of {_MAX_QUOTED_BYTES:,} bytes"
        )
    text, is_utf8 = decoded(joined)
    text = text.replace(mark, delimiter)
    if text.isascii():
        records = Records(text.split("\0")[:-1], codes, starts, lines)
    else:
        records = _without_blanks(
            Records([c.strip() for c in tidy(text).split("\0")[:-1]], codes, starts, lines)
        )
    if not is_utf8:
        _warn_of_legacy(name, joined, Records([], codes, starts, lines))
    records = _without_markdown(records, delimiter)
    if delimiter == " ":
        records = _with_flat_labels(records)
    records.quotes = _needless_quotes(sample, delimiter)
    return records, delimiter, is_utf8


def _replaced(pieces: Iterator[bytes], old: bytes, new: str) -> Iterator[bytes]:
    held = b""
    for piece in pieces:
        whole = held + piece
        n_held = next((k for k in range(len(old) - 1, 0, -1) if whole.endswith(old[:k])), 0)
        held = whole[len(whole) - n_held :]
        yield whole[: len(whole) - n_held].replace(old, new.encode())
    yield held


def _warn_of_legacy(name: str, joined: bytes, records: Records) -> None:
    try:
        joined.decode()
    except UnicodeDecodeError as error:
        cell = np.argmax(records.codes == joined.count(b"\0", 0, error.start))
        line = records.lines[np.searchsorted(records.starts, cell, side="right") - 1]
        warn(f"{name}, line {line} is not UTF-8, so it is read as {LEGACY}; see --encoding")


def _without_blanks(records: Records) -> Records:
    """A record may hold nothing but invisible marks."""
    if records.texts.count("") == 1:
        return records
    is_filled = np.array(list(map(bool, records.texts)))[records.codes]
    return records.only(np.logical_or.reduceat(is_filled, records.starts[:-1]))


def _without_markdown(records: Records, delimiter: str) -> Records:
    """Markdown rules a line under the header, and may have a code fence around the table."""
    kept = np.ones(len(records), dtype=bool)
    ends = {*range(min(len(records), 30)), *range(max(len(records) - 5, 0), len(records))}
    for k in ends:
        cells = list(filter(None, records.row(k)))
        is_rule = delimiter == "|" and len(cells) > 1 and all(map(_RULE.fullmatch, cells))
        kept[k] = not (is_rule or (len(cells) == 1 and cells[0].startswith("```")))
    return records if kept.all() else records.only(kept)


def _needless_quotes(sample: str, delimiter: str) -> dict[int, list[bool]]:
    """A cell that holds the delimiter must have quotes, so they say nothing about it."""
    found, mark = {}, None if delimiter == " " else delimiter
    for number, line in enumerate(
        sample.split("\n", _SAMPLE_LINES)[:-1] if '"' in sample else (), 1
    ):
        if line.count('"') % 2:
            break
        marked = _QUOTED.sub(lambda cell: "x" if mark and mark in cell[0] else '"', line)
        found[number] = [cell.strip() == '"' for cell in marked.split(mark)]
    return found


def _with_flat_labels(records: Records) -> Records:
    """R's ftable and pandas print the names of the row variables on a line of their own.

    They also leave repeated outer labels blank, and white space does not keep those cells.
    """
    if not 3 <= len(records) <= _MAX_FLAT_ROWS:
        return records
    top, names, first = map(records.row, range(3))
    n_counts = len(first) - len(names)
    if n_counts < 2 or len(top) - n_counts not in (0, 1) or any(map(is_numeral, names)):
        return records
    body = [records.row(k) for k in range(2, len(records))]
    if not all(n_counts < len(row) <= len(first) and is_numeral(row[-n_counts]) for row in body):
        return records
    rows = [names + top[-n_counts:], *([""] * (len(first) - len(row)) + row for row in body)]
    return Records.of_rows(zip(records.lines[1:].tolist(), rows, strict=True))


def _find_delimiter(text: str) -> str:
    """The one that gives the most lines one width; of those that tie, the first."""
    lines = [line for line in text.split("\n", 5 * _SAMPLE_LINES)[:-1] if line.strip()]
    lines = [line for line in lines if not (COMMENT.match(line) or line.startswith("```"))]
    # Whatever is in quotes, or in the braces that networkx writes, stands for one letter.
    enclosed = r'(?m)(?<![^\s,;|])("(?:[^"]|"")*(?:"|\Z)|\{.*\}$)'
    sample = re.sub(enclosed, "x", tidy("\n".join(lines[:_SAMPLE_LINES])))
    lines = sample.split("\n")

    def agreement(delimiter: str) -> float:
        if delimiter == " ":
            if 2 * sum(bool(re.search(r"[,;|]\s|\s[,;|]", line)) for line in lines) > len(lines):
                return 0
            widths = [len(line.split()) for line in lines]
        else:
            widths = [line.count(delimiter) + 1 for line in lines]
        width, count = max(Counter(widths).items(), key=lambda item: (item[1], item[0]))
        if width == 1:
            return 0
        # R leaves out the header's first cell.
        first = widths.index(width)
        has_short_header = first > 0 and widths[first - 1] == width - 1 > delimiter.count(",")
        return count + 0.9 if has_short_header else count

    best = max(DELIMITERS, key=agreement)
    if best == " " and any(2 * agreement(d) > len(lines) for d in "\t;|"):
        return max("\t;|", key=agreement)
    if agreement(best):
        return best
    # A single column, or a header with nothing like it below.
    return max("\t;,", key=lines[0].count)
