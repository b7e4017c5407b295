"""The labelled table that every method works on."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Ints
from .._base.optional import import_extra, is_instance_of
from .sparse import SparseMatrix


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
    _ordered: tuple[Any, ...] = ()  # The variables that came as ordered categoricals.

    @cached_property
    def row_labels(self) -> list[Any]:
        return list(self._rows)

    @cached_property
    def column_labels(self) -> list[Any]:
        return list(self._columns)

    def to_frame(self) -> Any:
        """Return the dense table as a pandas frame."""
        pandas = import_extra("pandas", "io", "to_frame")
        return pandas.DataFrame(
            self.toarray(), pandas_index(self._rows), pandas_index(self._columns)
        )


def with_labels(
    matrix: SparseMatrix,
    rows: Sequence[Any] | None = None,
    columns: Sequence[Any] | None = None,
    variables: list[Any] | None = None,
) -> Table:
    rows = range(matrix.shape[0]) if rows is None else rows
    columns = range(matrix.shape[1]) if columns is None else columns
    return Table(matrix.data, matrix.indices, matrix.indptr, matrix.shape, rows, columns, variables)


def labels_of_rows(table: Table, rows: Any) -> tuple[Any, ...]:
    labels = table._rows if isinstance(table._rows, range) or not len(rows) else table.row_labels
    return tuple(labels[i] for i in rows)


def named_columns(table: Table, names: Any) -> Ints:
    """A name is a column's label, or a variable, which stands for all its levels."""
    meanings: dict[Any, list[int]] = {}
    for j, label in enumerate(table.column_labels):
        for name in (label, label[0]) if table.variables else (label,):
            meanings.setdefault(name, []).append(j)
    columns = []
    for name in [names] if isinstance(names, str | int) else names:
        if name not in meanings:
            raise ValueError(f"W has no column or variable {name!r}")
        columns += meanings[name]
    if not columns or len(set(columns)) < len(columns):
        raise ValueError("name at least one column, and none twice")
    return np.array(columns)


def check_row_order(data: Any, rows: Sequence[Any], name: str) -> None:
    """Values go by position, so refuse a pandas object whose labels say otherwise."""
    index: Any = getattr(data, "index", None)
    labelled = is_instance_of(index, "pandas", "Index") and is_instance_of(rows, "pandas", "Index")
    if labelled and not index.equals(rows) and set(index) == set(rows):
        raise ValueError(f"{name} has the rows' labels in another order; reindex it")


def label_rows(table: Table, values: NDArray[Any]) -> Any:
    """A pandas object if the table came from one, else `values` itself."""
    return label_like(table._rows, values, table._rows)


def label_columns(table: Table, values: NDArray[Any]) -> Any:
    return label_like(table._rows, values, table._columns)


def label_like(rows: Sequence[Any], values: NDArray[Any], labels: Sequence[Any]) -> Any:
    """A pandas object if the input's row labels were pandas's."""
    if not is_instance_of(rows, "pandas", "Index"):
        return values
    pandas = sys.modules["pandas"]
    container = pandas.Series if values.ndim == 1 else pandas.DataFrame
    return container(values, pandas_index(labels), copy=False)


def label_matrix(like: Sequence[Any], values: NDArray[Any], rows: Any, columns: Any) -> Any:
    """As `label_like`, with named columns too."""
    labelled = label_like(like, values, rows)
    return labelled if labelled is values else labelled.set_axis(pandas_index(columns), axis=1)


def pandas_index(labels: Sequence[Any]) -> Any:
    pandas = sys.modules["pandas"]
    return labels if isinstance(labels, pandas.Index) else pandas.Index(labels)
