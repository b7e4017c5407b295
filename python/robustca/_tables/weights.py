"""Turns whatever a user passes as W into a checked table of weights."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import (
    Bools,
    Floats,
    Ints,
    as_array,
    as_numbers,
    check_matrix,
    check_not_empty,
    check_values,
    is_sparse,
)
from .._base.limits import WorkLimitError
from .._base.options import warn
from .._base.text import format_labels
from .coding import has_declared_levels
from .frames import Frame, as_frame, has_named_columns, read_once
from .indicator import code_frame
from .points import as_weight_vector
from .sparse import SparseMatrix, core_arrays, entry_rows, from_dense, from_scipy, keep_rows
from .table import Table, check_row_order, labels_of_rows, with_labels, with_rows

_WIDEST_WEIGHTS = 1e100
_MAX_BLOCKS_NAMED, _MAX_REPEATED_ENTRIES = 5, 10**8
_WARNS_OF_BLOCKS = ContextVar("warns_of_blocks", default=True)


def as_weights(
    data: Any,
    name: str = "the table",
    *,
    min_rows: int = 2,
    may_have_gaps: bool = False,
    signed: bool = False,
) -> Table:
    """Numbers are weights; text and categorical columns are coded."""
    table = _as_table(read_once(data, name), name)
    check_not_empty(table.shape, name)
    if table.shape[0] < min_rows:
        raise ValueError(f"{name} has one row; at least two rows are needed")

    def place(entry: int) -> str:
        row = int(np.searchsorted(table.indptr, entry, side="right")) - 1
        column = table.column_labels[table.indices[entry]]
        return f"row {table.row_labels[row]!r}, column {column!r}"

    values = np.where(np.isnan(table.data), 0, table.data) if may_have_gaps else table.data
    check_values(values, name, non_negative=not signed, place=place)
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
    if has_declared_levels(column) or column.dtype.kind in "UST":
        return True
    return column.dtype.kind == "O" and any(isinstance(cell, str | bytes) for cell in column)


def normalized_weights(matrix: SparseMatrix) -> tuple[Floats, float]:
    """A copy of the entries over the largest, and the largest."""
    values = matrix.data.astype(np.float64)
    largest = float(values.max())
    if float(values.min()) * _WIDEST_WEIGHTS < largest:
        raise ValueError(
            f"the positive weights of the table span more than a factor of {_WIDEST_WEIGHTS}"
        )
    values /= largest
    return values, largest


def as_row_weights(sample_weight: Any, rows: Sequence[Any], own: Floats | None = None) -> Floats:
    """The product of `sample_weight` and the table's `own` weights, each by default ones."""
    if sample_weight is None:
        return np.ones(len(rows)) if own is None else own
    check_row_order(sample_weight, rows, "sample_weight")
    weights = as_weight_vector(sample_weight, len(rows), "row", "sample_weight")
    if own is None:
        return weights
    with np.errstate(over="ignore"):
        return as_weight_vector(weights * own, len(rows), "row", "sample_weight")


def with_weights_applied(table: Table) -> Table:
    """Each row times its weight, for a loss that is linear in the entries."""
    if table.row_weights is None:
        return table
    values = table.data * table.row_weights[entry_rows(table)]
    return keep_entries(replace(table, data=values, row_weights=None), values > 0)


def keep_entries(table: Table, kept: Bools) -> Table:
    starts = np.append(0, np.cumsum(kept))[table.indptr]
    return replace(table, data=table.data[kept], indices=table.indices[kept], indptr=starts)


def repeat_rows(table: Table, method: str) -> Table:
    if table.row_weights is None:
        return table
    return replace(with_rows(table, repeated_rows(table, method)), row_weights=None)


def repeated_rows(table: Table, method: str) -> Ints:
    """Each row's number, as many times as it counts."""
    weights = as_row_weights(None, table._rows, table.row_weights)
    if (weights % 1).any():
        raise ValueError(
            f"{method} takes whole frequencies, but the rows have fractional weights; read the "
            "table without them, or use a map such as CA"
        )
    if weights @ np.maximum(np.diff(table.indptr), 1) > _MAX_REPEATED_ENTRIES:
        raise WorkLimitError(
            f"{method} repeats each row by its frequency, which gives too many: "
            f"{weights.sum():,.0f}"
        )
    if weights.sum() < 2:
        raise ValueError(f"{method} needs frequencies that sum to at least 2")
    return np.repeat(np.arange(len(weights)), weights.astype(np.int64))


def is_disconnected(matrix: SparseMatrix) -> bool:
    """Of a table without empty rows."""
    return bool(_core.row_blocks(core_arrays(matrix, np.empty(0))).any())


def warn_of_blocks(table: Table, active: Bools | None = None) -> None:
    """Of the rows that are `active`, which by default are those that have entries."""
    if not _WARNS_OF_BLOCKS.get():
        return
    active = np.diff(table.indptr) > 0 if active is None else active
    blocks = _core.row_blocks(core_arrays(keep_rows(table, active), np.empty(0)))
    count = int(blocks.max(initial=0)) + 1
    if count == 1:
        return
    rows = np.flatnonzero(active)
    named = [
        "{" + format_labels(labels_of_rows(table, rows[blocks == block]), 5) + "}"
        for block in range(min(count, _MAX_BLOCKS_NAMED))
    ]
    warn(
        f"the table is disconnected: its rows fall into {count:,} blocks that share no column, "
        f"{', '.join(named)}{', ...' if count > len(named) else ''}. The first axes only tell "
        "the blocks apart; analyse each on its own"
    )


def warn_of_empty(what: str, labels: Any) -> None:
    if labels:
        warn(f"{what} with no weight are left out and put at the origin: {format_labels(labels)}")


@contextmanager
def without_block_warnings() -> Iterator[None]:
    """For a table that a method has made itself, which the user would not recognise."""
    token = _WARNS_OF_BLOCKS.set(False)
    try:
        yield
    finally:
        _WARNS_OF_BLOCKS.reset(token)
