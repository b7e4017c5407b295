"""Turns whatever a user passes as W into a checked table of weights."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import (
    Floats,
    as_array,
    as_numbers,
    check_matrix,
    check_not_empty,
    check_values,
    is_sparse,
)
from .._base.options import warn
from .._base.text import format_labels
from .frames import Frame, as_frame, has_named_columns
from .indicator import code_frame
from .points import as_weight_vector
from .sparse import SparseMatrix, from_dense, from_scipy
from .table import Table, check_row_order, with_labels

_WIDEST_WEIGHTS = 1e100


def as_weights(data: Any, name: str = "W", *, min_rows: int = 2) -> Table:
    """Numbers are weights; text and categorical columns are coded."""
    table = _as_table(data, name)
    check_not_empty(table.shape, name)
    if table.shape[0] < min_rows:
        raise ValueError(f"{name} has one row; at least two rows are needed")

    def place(entry: int) -> str:
        row = int(np.searchsorted(table.indptr, entry, side="right")) - 1
        column = table.column_labels[table.indices[entry]]
        return f"row {table.row_labels[row]!r}, column {column!r}"

    check_values(table.data, name, non_negative=True, place=place)
    return table


def _as_table(data: Any, name: str) -> Table:
    if isinstance(data, Table):
        return data
    if isinstance(data, SparseMatrix):
        return with_labels(data)
    if is_sparse(data):
        return with_labels(from_scipy(data, name))
    if has_named_columns(data):
        return _from_frame(as_frame(data, name), name)
    array = as_array(data, name)
    if array.ndim == 0:
        raise TypeError(
            f"{name} must be an array, frame or sparse matrix, not {type(data).__name__}"
        )
    if check_matrix(array, name).dtype.kind in "OUST":
        return _from_frame(as_frame(array, name), name)
    return with_labels(from_dense(as_numbers(array, name)))


def _from_frame(frame: Frame, name: str) -> Table:
    check_not_empty((len(frame.rows), len(frame.columns)), name)
    numeric = [
        label
        for label, column in zip(frame.names, frame.columns, strict=True)
        if not is_categorical(column)
    ]
    if len(numeric) == len(frame.columns):
        columns = [
            as_numbers(column, f"column {label!r} of {name}")
            for label, column in zip(frame.names, frame.columns, strict=True)
        ]
        return with_labels(from_dense(np.column_stack(columns)), frame.rows, frame.names)
    if numeric:
        warn(
            f"{name} mixes text with numbers, so its numeric columns {numeric} are read as "
            "categories too; use indicator() if that is meant, or move labels to the index"
        )
    return code_frame(frame, name)


def is_categorical(column: Any) -> bool:
    if column.dtype.name == "category" or column.dtype.kind in "UST":
        return True
    return column.dtype.kind == "O" and any(isinstance(cell, str | bytes) for cell in column)


def normalized_weights(matrix: SparseMatrix) -> tuple[Floats, float]:
    """A copy of the entries over the largest, and the largest."""
    values = matrix.data.astype(np.float64)
    largest = float(values.max())
    if float(values.min()) * _WIDEST_WEIGHTS < largest:
        raise ValueError(f"the positive weights of W span more than a factor of {_WIDEST_WEIGHTS}")
    values /= largest
    return values, largest


def as_row_weights(sample_weight: Any, rows: Sequence[Any]) -> Floats:
    """Ones if there is no `sample_weight`."""
    if sample_weight is None:
        return np.ones(len(rows))
    check_row_order(sample_weight, rows, "sample_weight")
    return as_weight_vector(sample_weight, len(rows), "row", "sample_weight")


def warn_of_empty(what: str, labels: Any) -> None:
    if labels:
        warn(f"{what} with no weight are left out and put at the origin: {format_labels(labels)}")
