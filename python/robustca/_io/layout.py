"""Finds the table among a file's records: below its title and header, and above its notes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Ints
from .._base.options import warn
from .._base.text import format_count
from .._sheets.column import MISSING, Column
from .._sheets.numerals import is_numeral
from .._sheets.sheet import Sheet
from .._tables.edge_columns import named_ends
from .delimited import COMMENT
from .header import FirstRow, count_filled
from .header_rows import column_names, count_further_rows, count_upper_rows
from .records import Merged, Records

_NOTE = re.compile(r"(?i)\s*(source|note|quelle|fuente|base|n ?=|total|[*#©(])|.*\w+ \w+ \w+")
_SAMPLE, _SAMPLED_CELLS, _MAX_TITLE = 500, 20_000, 30


@dataclass(frozen=True)
class Expected:
    """What the user has said of the header, and whether the command wants a graph."""

    header: bool | None = None
    header_rows: int | None = None
    graph: bool = False


@dataclass(frozen=True)
class _Header:
    """It has the records from `first` to `stop`, whose cells are `rows`."""

    first: int
    stop: int
    rows: list[list[str]]


def lay_out(records: Records, source: str, expected: Expected) -> Sheet:
    if not len(records):
        raise ValueError(f"{source} has no rows")
    head = [records.row(k) for k in range(min(len(records), _SAMPLE))]
    widths = Counter(map(len, head))
    width = max(widths, key=lambda count: (count > 1, widths[count], count))
    used = sum(map(any, zip(*(row for row in head if len(row) == width), strict=True)))
    start, end = _first_row(head, width, used), _end(records, width, used)
    if end <= start:
        end = len(records)
    header = _find_header(records, head[:end], start, width, source, expected)
    rows = _even_rows(records, header.stop, end, width, source)
    if not len(rows):
        raise ValueError(f"{source} has no rows below a header")

    remarks = [] if header.rows else ["no header"]
    if len(header.rows) > 1:
        remarks.append(f"{len(header.rows)} header rows")
    if header.first > 0:
        remarks.append(f"{format_count(header.first, 'line')} above the table skipped")
    if end < len(records):
        remarks.append(f"{format_count(len(records) - end, 'line')} below it skipped")
    block = records.block(rows, width)
    if _fill_merged_cells(block, records.lines[rows], records.merged):
        remarks.append("merged cells filled down")
    repeats = _repeats_of_header(records, block, header)
    if len(repeats):
        remarks.append(f"{format_count(len(repeats), 'repeated header')} skipped")
        block, rows = np.delete(block, repeats, axis=0), np.delete(rows, repeats)
    body = [row for row in head[header.stop : end] if len(row) == width]
    names = column_names(header.rows, body) if header.rows else [f"V{j + 1}" for j in range(width)]
    columns = [records.column(name, block[:, j]) for j, name in enumerate(names)]
    for j in _quoted_columns(records, rows[:_SAMPLE], width):
        columns[j].is_quoted = True
    columns = [c for c in columns if (header.rows and c.name) or not c.is_empty]
    if not columns:
        raise ValueError(f"{source} has no columns of data")
    tell_apart(columns, source)
    return Sheet(source, columns, remarks, records.lines[rows], has_header=bool(header.rows))


def tell_apart(columns: list[Column], source: str) -> None:
    """Give every column a name of its own. Those before the first name label the rows."""
    taken = {column.name for column in columns}
    counts: Counter[str] = Counter()
    for place, column in enumerate(columns):
        name = column.name or ("" if place == 0 else f"V{place + 1}")
        counts[name] += 1
        if counts[name] == 2:
            warn(f"{source} has several columns named {name!r}; the next becomes '{name} (2)'")
        while counts[name] > 1 and f"{name} ({counts[name]})" in taken:
            counts[name] += 1
        column.name = name if counts[name] == 1 else f"{name} ({counts[name]})"


def _find_header(
    records: Records,
    head: list[list[str]],
    start: int,
    width: int,
    source: str,
    expected: Expected,
) -> _Header:
    """`start` is the first record that is as wide as the table."""
    if expected.header is False:
        return _Header(start, start, [])
    below = [row for row in head[start + 1 :] if len(row) == width]
    first_row, above = FirstRow(head[start], below), head[start - 1] if start else []
    if len(above) == count_filled(above) == width - 1 > 0 and first_row.is_data(above):
        return _Header(start - 1, start, [["", *above]])
    lines = records.lines
    if expected.header is None and not _is_quoted_header(records, head, start):
        # Above a row of numbers, a line of nearly the table's width is a header that does not fit.
        is_unfit = len(above) != width and 2 * count_filled(above) > max(width, 2)
        if is_unfit and first_row.all_numbers and not _is_comment(above):
            raise _ragged(source, lines[start], width, len(above))
        if not first_row.is_header(expected.graph, f"{source}, line {lines[start]}"):
            return _Header(start, start, [])
    first = start - count_upper_rows(head[start::-1], below)
    if expected.header_rows is None:
        stop = start + 1 + count_further_rows(head[first : start + 1], head[start + 1 :])
    else:
        first = max(first, start + 1 - expected.header_rows)
        stop = first + expected.header_rows
        if len(head) > stop and expected.header_rows > 1 and count_filled(head[stop][1:]) == 0:
            stop += 1
    return _Header(first, stop, [(row + [""] * width)[:width] for row in head[first:stop]])


def _is_quoted_header(records: Records, head: list[list[str]], start: int) -> bool:
    """Numbers in quotes are text, and above bare numbers they can only be names."""
    if start + 1 >= len(head) or len(head[start + 1]) != len(head[start]):
        return False
    below = zip(head[start + 1], records.quoted(start + 1), strict=True)
    return all(records.quoted(start)) and any(is_numeral(x) and not quoted for x, quoted in below)


def _quoted_columns(records: Records, rows: Ints, width: int) -> list[int]:
    """In a file that quotes every cell, quotes declare nothing."""
    known = [k for k in rows.tolist() if int(records.lines[k]) in records.quotes]
    known = known[: _SAMPLED_CELLS // width + 2]
    cells = zip(*(zip(records.row(k), records.quoted(k), strict=True) for k in known), strict=False)
    quoted, has_bare_numbers = [], False
    for j, column in enumerate(list(cells)[:width]):
        bare = [cell for cell, is_quoted in column if not is_quoted and cell not in MISSING]
        has_bare_numbers = has_bare_numbers or any(
            cell.lstrip("-")[:1].isdigit() and "," not in cell for cell in bare
        )
        if not bare and any(is_quoted for _, is_quoted in column):
            quoted.append(j)
    return quoted if has_bare_numbers else []


def _fill_merged_cells(block: NDArray[Any], lines: NDArray[Any], merged: list[Merged]) -> bool:
    """A cell that is merged over several rows of the table belongs to each."""
    is_filled = False
    for top, bottom, column in merged:
        first, stop = np.searchsorted(lines, [top, bottom + 1])
        if stop - first > 1 and lines[first] == top and column < block.shape[1]:
            block[first:stop, column] = block[first, column]
            is_filled = True
    return is_filled


def _is_comment(cells: Sequence[str]) -> bool:
    return bool(COMMENT.match(cells[0] + " "))


def _first_row(head: list[list[str]], width: int, used: int) -> int:
    """The first that is as wide as the table, and filled as no title is."""
    fitting = [k for k, row in enumerate(head[:_MAX_TITLE]) if len(row) == width]
    for k in fitting:
        row = head[k]
        if _is_comment(row) and row[0] not in "#%" and not named_ends(row):
            continue
        if 2 * count_filled(row) > used or (not row[0] and count_filled(row) == used - 1):
            return k
    return fitting[0] if fitting else 0


def _end(records: Records, width: int, used: int) -> int:
    """Lines of one cell at the end are notes, if they stand apart or read like one."""
    lines = records.lines
    end = last = len(records)
    while last > 1 and used > 1:
        row = records.row(last - 1)
        if count_filled(row) > 1 and (len(row) == width or 2 * len(row) > width + 2):
            break
        last -= 1
        apart = lines[last] - lines[last - 1] > lines[1] - lines[0]
        if (apart or _NOTE.match(" ".join(row))) and row[0] and not is_numeral(row[-1]):
            end = last
    return end


def _even_rows(records: Records, start: int, end: int, width: int, source: str) -> Ints:
    """The table's records. Others between them must be comments."""
    kept = np.ones(max(end - start, 0), dtype=bool)
    for place in np.flatnonzero(records.widths[start:end] != width).tolist():
        row = records.row(start + place)
        if _is_comment(row):
            kept[place] = False
        elif len(row) < width or any(row[width:]):
            raise _ragged(source, records.lines[start + place], len(row), width)
    return start + np.flatnonzero(kept)


def _repeats_of_header(records: Records, block: NDArray[np.int32], header: _Header) -> Ints:
    """Where files were joined end to end. A name that is also a level occurs in other rows too."""
    if (
        len(header.rows) != 1
        or records.widths[header.first] != block.shape[1]
        or block.shape[1] < 2
    ):
        return np.arange(0)
    names = records.block(np.array([header.first]), block.shape[1])[0]
    rows = np.flatnonzero(block[:, -1] == names[-1])
    is_only_there = len(rows) and (block[rows] == names).all()
    if (
        is_only_there
        and (block[:, names > 0] == names[names > 0]).sum() == len(rows) * (names > 0).sum()
    ):
        return rows if 3 * len(rows) < len(block) else np.arange(0)
    return np.arange(0)


def _ragged(source: str, line: int, count: int, width: int) -> ValueError:
    return ValueError(
        f"{source}, line {line}, column {min(count, width) + 1}: {format_count(count, 'cell')}, "
        f"but the header has {width}"
    )
