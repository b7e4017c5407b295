"""npy and Matrix Market files."""

import io
import math
from typing import Any

import numpy as np

from .._sheets.column import Column
from .._sheets.sheet import Sheet
from .._tables.sparse import SparseMatrix, from_entries
from .source import MAX_BYTES, MAX_CELLS, check_size, damage_reported

_WHOLE_FIELDS = ("integer", "unsigned-integer", "pattern")


def npy_sheet(raw: bytes, source: str) -> Sheet:
    with damage_reported(source, "npy"):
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
    check_has_cells(array.shape, source)
    columns = [_column(f"V{j + 1}", cells) for j, cells in enumerate(array.T)]
    return Sheet(source, columns, [what], has_header=False, index=[], decimal=".")


def _column(name: str, cells: Any) -> Column:
    if cells.dtype.kind not in "US":
        return Column(name, widened(cells))
    texts, codes = np.unique(cells.astype(str), return_inverse=True)
    return Column.written(name, [text.strip() for text in texts.tolist()], codes.astype(np.int32))


def widened(array: Any) -> Any:
    return array.astype(np.int64 if np.can_cast(array.dtype, np.int64) else np.float64, copy=False)


def check_has_cells(shape: tuple[int, ...], source: str) -> None:
    if 0 in shape:
        raise ValueError(f"{source} has no {'rows' if shape[0] == 0 else 'columns'}")


def market_matrix(text: str, source: str) -> SparseMatrix:
    """Entries at one place add, and a stored triangle is mirrored."""
    lines = text.split("\n")
    layout, field, symmetry = [*lines[0].lower().split(), "", "", "", "", ""][2:5]
    if (
        layout not in ("coordinate", "array")
        or field not in ("real", "double", *_WHOLE_FIELDS)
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
    n, m, *stated = map(int, numbers(places[:1], 3 if is_sparse else 2)[0])
    check_size(source, max(n, m), MAX_CELLS, "rows or columns")
    n_places = n * (n + 1) // 2 if mirrored else n * m
    count = stated[0] if is_sparse else n_places
    if min(n, m) < 1 or count != len(places) - 1 or (mirrored and n != m):
        raise ValueError(
            f"{source}, line {places[0] + 1}: {n} × {m} with {count:,} entries does not fit the "
            f"{len(places) - 1:,} of this {symmetry} matrix"
        )
    n_values = 0 if field == "pattern" else 1
    entries = numbers(places[1:], 2 + n_values if is_sparse else n_values)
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
    if field in _WHOLE_FIELDS and (values % 1 == 0).all() and abs(values).sum() < 2**53:
        values = values.astype(np.int64)
    kept = values != 0
    again = kept & mirrored & (rows != columns)
    ends = np.r_[rows[kept], columns[again]], np.r_[columns[kept], rows[again]]
    return from_entries(*ends, (n, m), np.r_[values[kept], values[again]])
