"""Codes categorical columns as a 0/1 table."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import check_not_empty, is_missing
from ._frames import Frame, as_frame
from ._sparse import SparseMatrix, starts_from
from ._table import Table, with_labels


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


def code_frame(frame: Frame, name: str) -> Table:
    check_not_empty((len(frame.rows), len(frame.columns)), name)
    for variable, count in Counter(frame.names).items():
        if count > 1:
            raise ValueError(f"{name} has {count} columns named {variable!r}")
    labels: list[Any] = []
    cells = np.empty((len(frame.columns), len(frame.rows)), dtype=np.int32)
    for k, (variable, column) in enumerate(zip(frame.names, frame.columns, strict=True)):
        try:
            codes, levels = _factorize(column)
        except TypeError as error:
            raise TypeError(f"column {variable!r} has a cell that is no level: {error}") from None
        cells[k] = np.where(codes < 0, -1, codes + len(labels))
        labels += [(variable, level) for level in levels]
    if not labels:
        raise ValueError(f"every cell of {name} is missing")
    present = cells >= 0
    indices = cells.T[present.T]
    matrix = SparseMatrix(
        np.ones(len(indices), dtype=np.int8),
        indices,
        starts_from(present.sum(axis=0)),
        (len(frame.rows), len(labels)),
    )
    return with_labels(matrix, frame.rows, labels, list(frame.names))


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
