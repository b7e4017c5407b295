"""The labelled table that every method works on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from ._extras import import_extra, is_instance_of
from ._sparse import SparseMatrix


@dataclass(frozen=True, eq=False, repr=False)
class Table(SparseMatrix):
    """A sparse table with labels, as `indicator` and `datasets.load` return it.

    Attributes
    ----------
    row_labels, column_labels : list
        Positions, where the input had no labels. The columns of an indicator table are labelled
        ``(variable, level)``.
    variables : list or None
        The variables of an indicator table.
    """

    _rows: Sequence[Any]
    _columns: Sequence[Any]
    variables: list[Any] | None = None

    @cached_property
    def row_labels(self) -> list[Any]:
        return list(self._rows)

    @cached_property
    def column_labels(self) -> list[Any]:
        return list(self._columns)

    def to_frame(self) -> Any:
        """Return the dense table as a pandas frame."""
        pandas = import_extra("pandas", "io", "to_frame")
        return pandas.DataFrame(self.toarray(), _index(self._rows), _index(self._columns))


def with_labels(
    matrix: SparseMatrix,
    rows: Sequence[Any] | None = None,
    columns: Sequence[Any] | None = None,
    variables: list[Any] | None = None,
) -> Table:
    rows = range(matrix.shape[0]) if rows is None else rows
    columns = range(matrix.shape[1]) if columns is None else columns
    return Table(matrix.data, matrix.indices, matrix.indptr, matrix.shape, rows, columns, variables)


def labels_of_rows(table: Table, rows: Iterable[Any]) -> tuple[Any, ...]:
    labels = table._rows if isinstance(table._rows, range) else table.row_labels
    return tuple(labels[i] for i in rows)


def label_rows(table: Table, values: NDArray[Any]) -> Any:
    """A pandas object if the table came from one, else `values` itself."""
    return _labelled(table, values, table._rows)


def label_columns(table: Table, values: NDArray[Any]) -> Any:
    return _labelled(table, values, table._columns)


def _labelled(table: Table, values: NDArray[Any], labels: Sequence[Any]) -> Any:
    if not is_instance_of(table._rows, "pandas", "Index"):
        return values
    import pandas

    return (pandas.Series if values.ndim == 1 else pandas.DataFrame)(values, _index(labels))


def _index(labels: Sequence[Any]) -> Any:
    import pandas

    return labels if isinstance(labels, pandas.Index) else pandas.Index(labels)
