"""Splits text into records of cells, by the delimiter that fits it best."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from .source import MAX_CELLS, check_size

DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*)"(?!\S)|(\S+)')
_COMMENT = re.compile(r"[#%]+\s|[#%]{2}")
_SAMPLE_LINES = 200


@dataclass
class Records:
    """The records that are not blank, and the line on which each ends."""

    cells: list[Sequence[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def add(self, line: int, cells: Sequence[str]) -> None:
        if "".join(cells).strip():
            self.cells.append(tuple(cells))
            self.lines.append(line)


def is_comment(cells: Sequence[str]) -> bool:
    return bool(_COMMENT.match(cells[0] + " "))


def split_text(text: str, name: str, delimiter: str | None) -> tuple[Records, str]:
    # Excel can declare its delimiter on a first line.
    if declared := re.match(r'"?sep=(.)"?(?=\n)', text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = delimiter or _find_delimiter(text)
    check_size(
        name, text.count("\n") + text.count(delimiter) * (delimiter != " "), MAX_CELLS, "cells"
    )
    records, total = Records(), 0
    for line, cells in _split(text, name, delimiter):
        records.add(line, cells)
        if (total := total + len(cells)) > MAX_CELLS:
            check_size(name, total, MAX_CELLS, "cells")
    return records, delimiter


def _split(text: str, name: str, delimiter: str) -> Iterator[tuple[int, Sequence[str]]]:
    if delimiter == " ":
        for line, words in enumerate(io.StringIO(text), 1):
            if not _COMMENT.match(words):
                yield line, _quoted_words(words) if '"' in words else words.split()
        return
    # After the last record, this gives an empty one, unless a quote has swallowed it.
    reader = csv.reader(io.StringIO(text + "\n\n"), delimiter=delimiter, skipinitialspace=True)
    cells: list[str] = []
    start = end = 0
    try:
        for cells in reader:
            start, end = end + 1, reader.line_num
            yield end, cells
    except csv.Error:
        raise ValueError(
            f"{name}, line {end + 1}: a cell is too long, or its quote is never closed"
        ) from None
    if cells:
        raise ValueError(f"{name}, line {start}, column {len(cells)}: a quote is never closed")


def _quoted_words(line: str) -> list[str]:
    return [bare or re.sub(r'["\\]"', '"', quoted) for quoted, bare in _WORD.findall(line)]


def _find_delimiter(text: str) -> str:
    """The one that gives the most lines one width; of those that tie, the first."""
    lines = [line for line in text[: 10**7].split("\n", 5 * _SAMPLE_LINES)[:-1] if line.strip()]
    lines = [line for line in (lines or [text[: 10**7]]) if not _COMMENT.match(line)]
    # Whatever is in quotes stands for one letter.
    sample = re.sub(r'(?<![^\s,;|])"(?:[^"]|"")*"', "x", "\n".join(lines[:_SAMPLE_LINES]))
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
        return count + 0.9 * (first > 0 and widths[first - 1] == width - 1 > delimiter.count(","))

    best = max(DELIMITERS, key=agreement)
    if best == " " and any(2 * agreement(d) > len(lines) for d in "\t;|"):
        return max("\t;|", key=agreement)
    if agreement(best):
        return best
    # A single column, or a header with nothing like it below.
    return max("\t;,", key=lines[0].count)
