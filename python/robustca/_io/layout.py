"""Finds the table among a file's records: below its title and header, and above its notes."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from .._base.options import warn
from .numbers import is_numeral
from .records import Records, is_comment
from .sheet import MISSING, Column, Sheet

_NOTE = re.compile(r"(?i)\s*(source|note|quelle|fuente|base|n ?=|total|[*#©(])|.*\w+ \w+ \w+")
_ENDS = re.compile(
    r"(?i)[#% ]*((from|to|source|target|src|dst|node|vertex)([ _.]?(node|id|\d))*|v[12]|ego|alter)$"
)
_SAMPLE, _MAX_TITLE = 500, 30


def names_edges(names: Sequence[str]) -> bool:
    return len(names) in (2, 3) and all(map(_ENDS.match, names[:2]))


def _filled(cells: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count > 1)}"


def lay_out(records: Records, source: str, header: bool | None, expects_edges: bool) -> Sheet:
    cells, lines = records.cells, records.lines
    if not cells:
        raise ValueError(f"{source} has no rows")
    widths = Counter(map(len, cells[:_SAMPLE]))
    width = max(widths, key=lambda count: (count > 1, widths[count], count))
    full = [row for row in cells[:_SAMPLE] if len(row) == width]
    used = sum(any(map(str.strip, column)) for column in zip(*full, strict=True))
    start, end = _first_row(cells, width, used), _end(records, width, used)
    if end <= start:
        end = len(cells)
    body = [row for row in cells[start + 1 : min(end, start + _SAMPLE)] if len(row) == width]
    evidence = _Evidence(cells[start], body)

    names: Sequence[str] | None = None
    above = cells[start - 1] if start else ()
    if (
        header is not False
        and len(above) == _filled(above) == width - 1 > 0
        and evidence.is_data(above)
    ):
        names, first = ["", *above], start - 1
    else:
        first = start
        # Above a row of numbers, a line of nearly the table's width is a header that does not fit.
        unfit = len(above) != width and 2 * _filled(above) > max(width, 2) and not is_comment(above)
        if unfit and evidence.all_numbers and header is None:
            raise _ragged(source, lines[start], width, len(above))
        if (
            evidence.is_header(expects_edges, f"{source}, line {lines[start]}")
            if header is None
            else header
        ):
            names, start = cells[start], start + 1
    rows, row_lines = _even_rows(records, start, end, width, source)
    if not rows:
        raise ValueError(f"{source} has no rows below a header")
    titles = [f"V{j + 1}" for j in range(width)] if names is None else map(str.strip, names)
    columns = [
        Column(name, stored)
        for name, stored in zip(titles, zip(*rows, strict=True), strict=True)
        if (names and name) or any(map(str.strip, stored))
    ]
    for name, count in Counter(column.name for column in columns).items():
        if count > 1 and name:
            raise ValueError(
                f"{source}, line {lines[first]}: two columns are named {name!r} "
                "(if that line is data, give --no-header)"
            )
    remarks = ["no header"] * (names is None)
    remarks += [f"{_plural(first, 'line')} above the table skipped"] * (first > 0)
    remarks += [f"{_plural(len(cells) - end, 'line')} below it skipped"] * (end < len(cells))
    return Sheet(source, columns, row_lines, remarks, has_header=names is not None)


def _first_row(cells: list[Sequence[str]], width: int, used: int) -> int:
    """The first that is as wide as the table, and filled as no title is."""
    fitting = [k for k, row in enumerate(cells[:_MAX_TITLE]) if len(row) == width]
    for k in fitting:
        filled, blank_corner = _filled(cells[k]), not cells[k][0].strip()
        if is_comment(cells[k]) and cells[k][0].strip() not in "#%" and not names_edges(cells[k]):
            continue
        if 2 * filled > used or (blank_corner and filled == used - 1):
            return k
    return fitting[0] if fitting else 0


def _end(records: Records, width: int, used: int) -> int:
    """Lines of one cell at the end are notes, if they stand apart or read like one."""
    end = last = len(records.cells)
    while last > 1 and used > 1:
        row = records.cells[last - 1]
        if _filled(row) > 1 and (len(row) == width or 2 * len(row) > width + 2):
            break
        last -= 1
        apart = records.lines[last] - records.lines[last - 1] > records.lines[1] - records.lines[0]
        if (
            (apart or _NOTE.match(" ".join(row)))
            and row[0].strip()
            and not is_numeral(row[-1].strip())
        ):
            end = last
    return end


def _even_rows(
    records: Records, start: int, end: int, width: int, source: str
) -> tuple[list[Sequence[str]], list[int]]:
    rows, lines = records.cells[start:end], records.lines[start:end]
    uneven = [k for k, row in enumerate(rows) if len(row) != width]
    for k in reversed(uneven):
        if is_comment(rows[k]):
            del rows[k], lines[k]
        elif len(rows[k]) > width and not _filled(rows[k][width:]):
            rows[k] = rows[k][:width]
    for row, line in zip(rows, lines, strict=True) if uneven else ():
        if len(row) != width:
            raise _ragged(source, line, len(row), width)
    return rows, lines


def _ragged(source: str, line: int, count: int, width: int) -> ValueError:
    return ValueError(
        f"{source}, line {line}, column {min(count, width) + 1}: {_plural(count, 'cell')}, but the "
        f"header has {width}"
    )


class _Evidence:
    """What a first row has in common with those below it."""

    def __init__(self, row: Sequence[str], body: list[Sequence[str]]) -> None:
        self.row = row = [cell.strip() for cell in row]
        self.below = [{line[j].strip() for line in body} for j in range(len(row))]
        numeric = [any(map(is_numeral, cells)) for cells in self.below]
        self.words_over_numbers = any(
            over and cell not in MISSING and not is_numeral(cell)
            for cell, over in zip(row, numeric, strict=True)
        )
        self.numbers = [cell for cell in row if is_numeral(cell)]
        self.all_numbers = len(self.numbers) >= max(_filled(row) - 1, 1)
        words = [j for j, cell in enumerate(row) if cell and not is_numeral(cell)]
        self.recurs = 2 * sum(row[j] in self.below[j] for j in words) > len(words)

    def is_data(self, above: Sequence[str]) -> bool:
        """Whether `above` is a header as R writes it, with no cell over the row labels."""
        if self.words_over_numbers or not self.row[0]:
            return False
        return len(above) > 1 or is_numeral(self.row[-1]) or self.row[-1] in self.below[-1]

    def is_header(self, expects_edges: bool, place: str) -> bool:
        if self.words_over_numbers or names_edges(self.row):
            return True
        if expects_edges and len(self.row) in (2, 3) and self.row[0]:
            vertices = self.below[0] | self.below[1]
            return not self.numbers and vertices.isdisjoint(self.row[:2])
        if not self.all_numbers:
            return not self.recurs
        names_rows = len(self.below[0]) == len(self.row) - 1 > 2 and self.below[0] == set(
            self.row[1:]
        )
        if not self.row[0] or names_rows:
            return True
        # Numbers head columns if they count them, or are years.
        whole = [int(cell) for cell in self.numbers if cell.isdecimal() and len(cell) < 9]
        rising = len(whole) == len(self.numbers) and all(a < b for a, b in pairwise(whole))
        if rising and whole[0] > 1800 and whole[-1] < 2200:
            return True
        labelled = not is_numeral(self.row[0])
        counting = rising and whole == list(range(whole[0], whole[0] + len(whole))) and whole[0] < 2
        if (counting and (labelled or (whole[0] == 0 and len(whole) > 2))) or (rising and labelled):
            warn(f"{place} is read as the header, though it has numbers; see --no-header")
            return True
        if labelled:
            warn(f"{place} has numbers, so it is read as data; see --header")
        return False
