"""Codes categorical columns as a 0/1 table."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import check_not_empty, is_missing
from ._frames import Frame, as_frame
from ._table import Table, check_row_order


def indicator(data: Any) -> Table:
    """Code categorical columns as a sparse 0/1 table with one column per level.

    Parameters
    ----------
    data : pandas or polars frame, mapping of columns, or array
        Every column is categorical, whatever its type. None, NaN and NA are missing: the row
        gets no entry for that variable.

    Returns
    -------
    Table
        Its columns are labelled ``(variable, level)``. Levels are sorted, or follow the order of
        a pandas categorical; levels that no row has are left out.
    """
    if isinstance(data, Table) and data.variables is not None:
        return data
    return code_frame(as_frame(data, "data"), "data")


def code_frame(frame: Frame, name: str, missing_levels: Collection[Any] = ()) -> Table:
    """For the variables in `missing_levels`, missing cells form the level None."""
    check_not_empty((len(frame.rows), len(frame.columns)), name)
    for variable, count in Counter(frame.names).items():
        if count > 1:
            raise ValueError(f"{name} has {count} columns named {variable!r}")
    labels: list[Any] = []
    coded = []
    for variable, column in zip(frame.names, frame.columns, strict=True):
        try:
            codes, numbers, levels = _code_column(column)
        except TypeError as error:
            raise TypeError(f"column {variable!r} has a cell that is no level: {error}") from None
        if variable in missing_levels and numbers[codes].min() < 0:
            numbers, levels = np.where(numbers < 0, len(levels), numbers), [*levels, None]
        coded.append((codes, np.where(numbers < 0, -1, numbers + len(labels)).astype(np.int32)))
        labels += [(variable, level) for level in levels]
    if not labels:
        raise ValueError(f"every cell of {name} is missing")
    indices, starts = _core.stack_codes(coded, len(frame.rows))
    ones = np.ones(len(indices), dtype=np.int8)
    ordered = tuple(
        variable
        for variable, column in zip(frame.names, frame.columns, strict=True)
        if getattr(column.dtype, "ordered", False)
    )
    shape = len(frame.rows), len(labels)
    return Table(ones, indices, starts, shape, frame.rows, labels, list(frame.names), ordered)


def code_groups(data: Any, rows: Sequence[Any], name: str) -> tuple[NDArray[np.int32], list[Any]]:
    """For a vector with a cell for each row: their level numbers, -1 if missing, and the levels."""
    check_row_order(data, rows, name)
    frame = as_frame(data, name)
    if (shape := (len(frame.rows), len(frame.columns))) != (len(rows), 1):
        raise ValueError(f"{name} needs one value for each of {len(rows):,} rows, not {shape}")
    codes, numbers, levels = _code_column(frame.columns[0])
    return numbers[codes].astype(np.int32), levels


def _code_column(column: Any) -> tuple[NDArray[Any], NDArray[Any], list[Any]]:
    """Each cell's code, each code's level number or -1, and the levels."""
    cells = _stored_cells(column)
    if cells is not None and (found := _core.code_cells(cells)):
        # Cells with the same bits are one level, so only the first of each needs a look.
        codes, firsts = found
        return codes, *_factorize(column.take(firsts))
    numbers, levels = _factorize(column)
    return (numbers + 1).astype(np.int32), np.arange(-1, len(levels)), levels


def _stored_cells(column: Any) -> NDArray[Any] | None:
    """The array that holds the column, if there is one."""
    if column.dtype.name == "category":
        return column.array.codes
    if isinstance(column.dtype, np.dtype) or getattr(column.dtype, "storage", "") == "python":
        return np.asarray(column)
    return None


def _factorize(column: Any) -> tuple[NDArray[Any], list[Any]]:
    """Return each cell's level number, or -1 where it is missing, and the levels."""
    if hasattr(column, "factorize"):
        codes, uniques = column.factorize(sort=column.dtype.name == "category")
        if column.dtype.name == "category":
            return codes, uniques.tolist()
        return _sort_levels(codes, uniques.tolist())
    if column.dtype.kind in "OT":
        seen: dict[Any, int] = {}
        codes = np.array([seen.setdefault(cell, len(seen)) for cell in column.tolist()])
        return _sort_levels(codes, list(seen))
    uniques, codes = np.unique(column, return_inverse=True)
    return _sort_levels(codes, list(uniques) if column.dtype.kind in "mM" else uniques.tolist())


def _sort_levels(codes: NDArray[Any], levels: list[Any]) -> tuple[NDArray[Any], list[Any]]:
    kept = [k for k, level in enumerate(levels) if not is_missing(level)]
    try:
        kept = sorted(kept, key=levels.__getitem__)
    except TypeError:
        kept.sort(key=lambda k: (type(levels[k]).__name__, str(levels[k])))
    # The extra slot sends the code -1 to itself.
    renumbered = np.full(len(levels) + 1, -1, dtype=np.int32)
    renumbered[kept] = np.arange(len(kept))
    return renumbered[codes], [levels[k] for k in kept]
