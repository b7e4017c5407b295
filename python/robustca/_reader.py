"""Reads a delimited text file whose first line names the columns and first column the rows."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ._frames import Frame
from ._indicator import code_frame
from ._options import warn
from ._sparse import from_dense
from ._table import Table, with_labels

KINDS = ("counts", "categories")
_MISSING = ("", "NA")
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf(inity)?|nan)", re.IGNORECASE)
_INTEGER = re.compile(r"[+-]?\d{1,18}")
# Digits with separators that could be decimal or could group thousands.
_LOCAL_NUMBER = re.compile(r"[+-]?\d[\d.,'\s]*")


@dataclass(frozen=True)
class Reading:
    table: Table
    summary: str


@dataclass(frozen=True)
class _Sheet:
    """A file's cells: `columns` maps a name to its cells, and `lines` has each row's line."""

    source: str
    rows: list[str]
    lines: list[int]
    columns: dict[str, list[str]]
    decimal_comma: bool

    def fault(self, name: str, row: int, problem: str) -> ValueError:
        return ValueError(f"{self.source}, line {self.lines[row]}, column {name!r}: {problem}")

    def number(self, cell: str) -> float | None:
        if _INTEGER.fullmatch(cell):
            return int(cell)
        text = cell.replace(",", ".") if self.decimal_comma else cell
        return float(text) if _NUMBER.fullmatch(text) else None


def read_csv(
    path: str | Path,
    *,
    kind: str | None = None,
    columns: Sequence[str] | None = None,
    missing_is_level: bool = False,
    blank_is_zero: bool = False,
) -> Reading:
    """Read counts if every cell is a number, else categories, unless `kind` says which."""
    sheet = _read_sheet(Path(path))
    for name in columns or ():
        if name not in sheet.columns:
            raise ValueError(f"{path} has no column {name!r}, only {', '.join(sheet.columns)}")
    names = list(dict.fromkeys(columns or sheet.columns))
    size = f"{len(sheet.rows):,} rows × {len(names):,}"
    if 2 * len(set(sheet.rows)) <= len(sheet.rows):
        warn(f"the first column of {path} is read as row labels, but most of its values repeat")
    if (kind or _guess_kind(sheet, names)) == "counts":
        blank = 0 if blank_is_zero else None
        advice = "" if blank_is_zero else " (for categories, use --kind categories)"
        weights = np.column_stack([_weights(sheet, name, advice, blank) for name in names])
        _warn_of_totals(weights, sheet.rows, "row")
        _warn_of_totals(weights.T, names, "column")
        hint = "" if kind else " (--kind categories reads the numbers as codes)"
        table = with_labels(from_dense(weights), sheet.rows, names)
        return Reading(table, f"{size} columns of counts{hint}")
    levels = [_levels(sheet, name) for name in names]
    table = code_frame(
        Frame(names, levels, sheet.rows), sheet.source, names if missing_is_level else ()
    )
    missing = len(sheet.rows) * len(names) - table.nnz
    summary = f"{size} categorical variables, {table.shape[1]:,} categories"
    return Reading(table, summary + (f", {missing:,} cells missing" if missing else ""))


def read_points(path: str | Path) -> tuple[list[str], Any]:
    """The labels and coordinates of a file with one point to a line."""
    sheet = _read_sheet(Path(path))
    points = np.empty((len(sheet.rows), len(sheet.columns)))
    for axis, (name, cells) in enumerate(sheet.columns.items()):
        for row, cell in enumerate(cells):
            value = sheet.number(cell)
            if value is None or not np.isfinite(value):
                raise sheet.fault(name, row, f"{cell!r} is not a finite number")
            points[row, axis] = value
    return sheet.rows, points


def read_edges(path: str | Path) -> list[tuple[Any, ...]]:
    """The lines of a file with two vertices, and perhaps a weight, on each."""
    sheet = _read_sheet(Path(path))
    second, *rest = sheet.columns
    if len(rest) > 1:
        raise ValueError(f"{path} has {len(rest) + 2} columns; an edge list has two or three")
    for line, *ends in zip(sheet.lines, sheet.rows, sheet.columns[second], strict=True):
        if not all(ends):
            raise ValueError(f"{path}, line {line}: a vertex is missing")
    weights = [_weights(sheet, name).tolist() for name in rest]
    return list(zip(sheet.rows, sheet.columns[second], *weights, strict=True))


def _decode(path: Path) -> str:
    raw = path.read_bytes()
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
        if "\0" not in text:
            warn(f"{path} is not UTF-8; it is read as Windows-1252")
    if "\0" in text:
        raise ValueError(f"{path} is not a text table; save it as CSV")
    return unicodedata.normalize("NFC", text)


def _find_delimiter(text: str) -> tuple[str, str]:
    """The delimiter, and the text without the line in which Excel declares it."""
    if declared := re.match(r"sep=(.)(?=[\r\n])", text):
        return declared[1], text[declared.end() :]
    first_line = re.sub(r'"[^"]*"', "", re.split(r"[\r\n]", text.lstrip("\r\n"), maxsplit=1)[0])
    return max("\t;,", key=first_line.count), text


def _read_sheet(path: Path) -> _Sheet:
    delimiter, text = _find_delimiter(_decode(path))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    records = {}
    try:
        for record in reader:
            if any(cells := [cell.strip() for cell in record]):
                records[reader.line_num] = cells
    except csv.Error as error:
        raise ValueError(f"{path}, line {reader.line_num}: {error}") from None
    if len(records) < 2:
        raise ValueError(f"{path} has no rows below a header")
    header_line, *lines = records
    header = records.pop(header_line)
    if len(header) < 2:
        raise ValueError(
            f"{path}, line {header_line}: expected a header that names the row labels and at least "
            "one column, separated by commas, semicolons or tabs"
        )
    for line, cells in records.items():
        if len(cells) != len(header):
            raise ValueError(
                f"{path}, line {line}: {len(cells)} cells, but the header has {len(header)}"
            )
    rows, *cell_columns = map(list, zip(*records.values(), strict=True))
    columns: dict[str, list[str]] = {}
    for name, cells in zip(header[1:], cell_columns, strict=True):
        if name in columns:
            raise ValueError(f"{path}, line {header_line}: two columns are named {name!r}")
        if name or any(cells):
            columns[name] = cells
    if not columns:
        raise ValueError(f"{path} has no columns beside the row labels")
    return _Sheet(str(path), rows, lines, columns, decimal_comma=delimiter == ";")


def _guess_kind(sheet: _Sheet, names: list[str]) -> str:
    """A few stray words among numbers are more likely slips than levels, so they get an error."""
    numeric = []
    for name in names:
        cells = [cell for cell in sheet.columns[name] if cell not in _MISSING]
        numbers = {
            cell for cell in set(cells) if _NUMBER.fullmatch(cell) or _LOCAL_NUMBER.fullmatch(cell)
        }
        if 2 * sum(cell in numbers for cell in cells) >= len(cells):
            numeric.append(name)
    if len(numeric) == len(names):
        return "counts"
    if numeric:
        warn(f"the numbers in {', '.join(numeric)} are read as categories; --columns picks columns")
    return "categories"


def _weights(sheet: _Sheet, name: str, advice: str = "", blank: int | None = None) -> Any:
    values = []
    for row, cell in enumerate(sheet.columns[name]):
        value = sheet.number(cell) if cell else blank
        if value is None:
            problem = "the count is missing" if cell in _MISSING else f"{cell!r} is not a number"
            raise sheet.fault(name, row, problem + advice)
        if not 0 <= value < np.inf:
            problem = "negative" if value < 0 else "not finite"
            raise sheet.fault(name, row, f"the weight {cell} is {problem}")
        values.append(value)
    return np.array(values)


def _warn_of_totals(weights: Any, labels: list[str], what: str) -> None:
    others = weights[:-1].sum(axis=0, dtype=float)
    if len(labels) > 2 and others.any() and np.allclose(weights[-1], others, rtol=1e-6, atol=0):
        warn(
            f"the last {what}, {labels[-1]!r}, is the sum of the others; remove it if it is a total"
        )


def _warn_of_spellings(levels: set[str], name: str) -> None:
    seen: dict[str, str] = {}
    for level in sorted(levels):
        plain = unicodedata.normalize("NFKC", level).casefold().rstrip(".")
        if seen.setdefault(plain, level) != level:
            warn(f"{seen[plain]!r} and {level!r} in column {name!r} are read as two categories")
            return


def _levels(sheet: _Sheet, name: str) -> Any:
    """Whole numbers become integers, so that level 10 sorts after level 9."""
    cells = sheet.columns[name]
    distinct = set(cells).difference(_MISSING)
    _warn_of_spellings(distinct, name)
    whole = all(_INTEGER.fullmatch(cell) and str(int(cell)) == cell for cell in distinct)
    levels = {cell: int(cell) if whole else cell for cell in distinct}
    return np.array([levels.get(cell) for cell in cells], dtype=object)
