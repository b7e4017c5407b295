"""Workbooks, Parquet, npy and Matrix Market files."""

import datetime
import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._base.limits import WorkLimitError
from .._base.optional import import_extra
from .._base.options import warn
from .._tables.sparse import SparseMatrix, from_entries
from .records import Records
from .sheet import Column, Sheet
from .source import MAX_BYTES, MAX_CELLS, check_size, tidy

_MAX_WORKBOOK_CELLS = 10**7


@contextmanager
def _reading(source: str, what: str) -> Iterator[None]:
    """These libraries meet a damaged file with errors of any class."""
    try:
        yield
    except (WorkLimitError, MemoryError):
        raise
    except Exception as error:
        reason = str(error).partition("\n")[0]
        raise ValueError(f"{source} cannot be read as {what}: {reason}") from None


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None or value != value else tidy(str(value))


def workbook_records(raw: bytes, source: str, wanted: str | None) -> tuple[Records, str]:
    """The named sheet, or the first that has cells; and a remark that says which."""
    openpyxl = import_extra("openpyxl", "io", "An xlsx file")
    with _reading(source, "xlsx"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(raw)).infolist())
        check_size(source, unpacked, MAX_BYTES, "bytes")
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        titles = [sheet.title for sheet in book.worksheets]
        rows: list[Any] = []
        for sheet in book.worksheets:
            if sheet.title == wanted or (wanted is None and sheet.sheet_state == "visible"):
                rows, title = _sheet_rows(sheet, source), sheet.title
                if any(cell is not None for row in rows for cell in row):
                    break
        formulas = []
        if any(None in row for row in rows):
            written = openpyxl.load_workbook(io.BytesIO(raw), read_only=True)
            formulas = _sheet_rows(written[title], source)
    if not rows:
        fault = "is empty" if wanted in (None, *titles) else f"has no sheet {wanted!r}"
        raise ValueError(f"{source} {fault}; its sheets are {', '.join(titles)}")
    for line, (row, written_row) in enumerate(zip(rows, formulas, strict=False), 1):
        for place, (value, formula) in enumerate(zip(row, written_row, strict=False), 1):
            if value is None and str(formula).startswith("=") and '""' not in formula:
                raise ValueError(
                    f"{source}, line {line}, column {place}: the formula has no stored value; open "
                    "the workbook in a spreadsheet program, and save it"
                )
    if wanted is None and len(titles) > 1:
        warn(f"{source} has the sheets {', '.join(titles)}; {title} is read, and --sheet picks one")
    records, width = Records(), max(map(len, rows))
    check_size(source, width * len(rows), _MAX_WORKBOOK_CELLS, "cells")
    for line, row in enumerate(rows, 1):
        records.add(line, [*map(_text, row), *[""] * (width - len(row))])
    return records, f"xlsx, sheet {title}"


def _sheet_rows(sheet: Any, source: str) -> list[Any]:
    # The size that a sheet states for itself is often wrong.
    sheet.reset_dimensions()
    rows, total = [], 0
    for row in sheet.iter_rows(values_only=True):
        rows.append(row)
        check_size(source, total := total + len(row), _MAX_WORKBOOK_CELLS, "cells")
    return rows


def parquet_sheet(raw: bytes, source: str) -> Sheet:
    parquet = import_extra("pyarrow.parquet", "io", "A Parquet file")
    arrow = import_extra("pyarrow", "io", "A Parquet file")
    with _reading(source, "Parquet"):
        file = parquet.ParquetFile(arrow.BufferReader(raw))
        check_size(source, file.metadata.num_rows * file.metadata.num_columns, MAX_CELLS, "cells")
        table, columns = file.read(use_threads=False), []
        for name, cells in zip(table.column_names, table.columns, strict=True):
            numeric = arrow.types.is_integer(cells.type) or arrow.types.is_floating(cells.type)
            stored = _widened(cells.to_numpy()) if numeric else list(map(_text, cells.to_pylist()))
            columns.append(Column(name, stored))
        marked = (table.schema.pandas_metadata or {}).get("index_columns", ())
    _check_not_empty((table.num_rows, len(columns)), source)
    index = next((column for column in columns if column.name in marked), None)
    if index and index.name.startswith("__index_level"):
        index.name = ""
    return Sheet(source, columns, None, ["Parquet"], index=index, decimal=".")


def npy_sheet(raw: bytes, source: str) -> Sheet:
    with _reading(source, "npy"):
        stream, npy = io.BytesIO(raw), np.lib.format
        is_first = npy.read_magic(stream)[0] == 1
        shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(
            stream
        )
        check_size(source, math.prod(shape), MAX_CELLS, "cells")
        check_size(source, math.prod(shape) * dtype.itemsize, MAX_BYTES, "bytes")
        array = np.load(io.BytesIO(raw), allow_pickle=False)
    if array.ndim not in (1, 2) or array.dtype.kind not in "biufUS":
        raise ValueError(f"{source} must hold a matrix of numbers or text, not {dtype} {shape}")
    return array_sheet(array[:, None] if array.ndim == 1 else array, source, "npy")


def array_sheet(array: Any, source: str, what: str) -> Sheet:
    _check_not_empty(array.shape, source)
    stored = array.astype(str).T.tolist() if array.dtype.kind in "US" else _widened(array).T
    columns = [Column(f"V{j + 1}", cells) for j, cells in enumerate(stored)]
    return Sheet(source, columns, None, [what], has_header=False, index=False, decimal=".")


def _widened(array: Any) -> Any:
    return array.astype(np.int64 if np.can_cast(array.dtype, np.int64) else np.float64, copy=False)


def _check_not_empty(shape: tuple[int, ...], source: str) -> None:
    if 0 in shape:
        raise ValueError(f"{source} has no {'rows' if shape[0] == 0 else 'columns'}")


def market_matrix(text: str, source: str) -> SparseMatrix:
    """Entries at one place add, and a stored triangle is mirrored."""
    lines = text.split("\n")
    layout, field, symmetry = [*lines[0].lower().split(), "", "", "", "", ""][2:5]
    if (
        layout not in ("coordinate", "array")
        or field not in ("real", "double", "integer", "pattern")
        or symmetry not in ("general", "symmetric")
    ):
        raise ValueError(f"{source}, line 1: expected a real, general or symmetric matrix")
    places = [k for k, line in enumerate(lines) if line.strip() and not line.startswith("%")]
    is_sparse, mirrored = layout == "coordinate", symmetry == "symmetric"

    def numbers(wanted: list[int], width: int) -> Any:
        try:
            found = np.loadtxt([lines[k] for k in wanted], ndmin=2, comments=None)
            if found.shape[1] == width and np.isfinite(found).all():
                return found
        except ValueError:
            pass
        if len(wanted) == 1:
            raise ValueError(f"{source}, line {wanted[0] + 1}: expected {width} finite numbers")
        middle = len(wanted) // 2
        return np.vstack([numbers(wanted[:middle], width), numbers(wanted[middle:], width)])

    if len(places) < 2:
        raise ValueError(f"{source} has no entries")
    n, m, *stated = map(int, numbers(places[:1], 2 + is_sparse)[0])
    check_size(source, max(n, m), MAX_CELLS, "rows or columns")
    count = stated[0] if is_sparse else n * (n + 1) // 2 if mirrored else n * m
    if min(n, m) < 1 or count != len(places) - 1 or (mirrored and n != m):
        raise ValueError(
            f"{source}, line {places[0] + 1}: {n} × {m} with {count:,} entries does not fit the "
            f"{len(places) - 1:,} of this {symmetry} matrix"
        )
    entries = numbers(places[1:], 2 * is_sparse + (field != "pattern"))
    values = np.ones(count) if field == "pattern" else entries[:, -1]
    if is_sparse:
        ends = entries[:, :2]
        outside = ((ends < 1) | (ends > [n, m]) | (ends % 1 != 0)).any(axis=1)
        if outside.any():
            line = places[1 + outside.argmax()] + 1
            raise ValueError(f"{source}, line {line}: the entry lies outside {n} × {m}")
        rows, columns = ends.T.astype(np.int64) - 1
    else:
        columns, rows = np.triu_indices(n) if mirrored else np.divmod(np.arange(count), n)
    if field in ("integer", "pattern") and (values % 1 == 0).all() and abs(values).sum() < 2**53:
        values = values.astype(np.int64)
    kept = values != 0
    again = kept & mirrored & (rows != columns)
    ends = np.r_[rows[kept], columns[again]], np.r_[columns[kept], rows[again]]
    return from_entries(*ends, (n, m), np.r_[values[kept], values[again]])
