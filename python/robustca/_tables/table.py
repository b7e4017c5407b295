"""The labelled table that every method works on."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, Ints
from .._base.containers import row_labels
from .._base.optional import import_extra, is_instance_of
from .._base.text import format_labels
from .._base.types import DataFrame
from .sparse import SparseMatrix, take_rows


@dataclass(frozen=True, eq=False, repr=False)
class Table(SparseMatrix):
    """A sparse table with labels, as `indicator` and `datasets.load` return it.

    Attributes
    ----------
    shape : (int, int)
        The numbers of rows and columns, n and m.
    row_labels, column_labels : list of length n and m
        Positions, where the input had no labels. The columns of an indicator table are labelled
        ``(variable, level)``.
    variables : list or None
        The variables of an indicator table.
    row_weights : array of shape (n,), or None
        How many times each row counts, if `read_table` found a column that says so. A method's
        `sample_weight` multiplies it.
    weight_type : {"frequency", "sampling"} or None
        Whether those weights count observations, or only say how much each row stands for.
    data, indices, indptr : array
        The non-zeros, as SciPy's compressed sparse rows. `toarray` gives the dense table.
    """

    _rows: Sequence[Any]
    _columns: Sequence[Any]
    variables: list[Any] | None = None
    _ordered: tuple[Any, ...] = ()  # The variables that came as ordered categoricals.
    row_weights: Floats | None = field(default=None, kw_only=True)
    weight_type: str | None = field(default=None, kw_only=True)
    # If its cells are sums of sampling weights: the observations that they are worth in all,
    # or NaN if that is unknown.
    _effective_size: float | None = field(default=None, kw_only=True)
    # The columns of its source that had other roles, by the names "index", "drop" and "long"; under
    # "one_hot", the columns' own names; under "totals", the levels that were; and whether its
    # "rows_differ" from the source's, and a "blank_is_zero".
    _roles: dict[str, Any] | None = field(default=None, kw_only=True)

    @cached_property
    def row_labels(self) -> list[Any]:
        return as_list(self._rows)

    @cached_property
    def column_labels(self) -> list[Any]:
        return as_list(self._columns)

    def to_frame(self) -> DataFrame:
        """Return the dense table as a pandas frame.

        Returns
        -------
        pandas.DataFrame of shape (n, m)
            With the labels of the rows and columns.
        """
        pandas = import_extra("pandas", "io", "to_frame")
        return pandas.DataFrame(
            self.toarray(), pandas_index(self._rows), pandas_index(self._columns)
        )


def as_list(labels: Any) -> list[Any]:
    """A pandas index of text is slow to walk through."""
    return labels.tolist() if is_instance_of(labels, "pandas", "Index") else list(labels)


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
    return tuple(map(labels.__getitem__, rows))


def named_columns(table: Table, names: Any) -> Ints:
    """A name is a column's label, or a variable, which stands for all its levels."""
    meanings: dict[Any, list[int]] = {}
    for j, label in enumerate(table.column_labels):
        for name in (label, label[0]) if table.variables else (label,):
            meanings.setdefault(name, []).append(j)
    columns = []
    for name in [names] if isinstance(names, str | int) else names:
        if name not in meanings:
            raise ValueError(f"the table has no column or variable {name!r}")
        columns += meanings[name]
    if not columns or len(set(columns)) < len(columns):
        raise ValueError("name at least one column, and none twice")
    return np.array(columns)


def labels_of(data: Any) -> Sequence[Any] | None:
    """The row labels of a frame, a series, an xarray or a `Table`."""
    if type(data) is np.ndarray:
        return None
    return data._rows if isinstance(data, Table) else row_labels(data)


def are_positions(labels: Sequence[Any]) -> bool:
    """Whether the labels are 0, 1, 2 and so on, which say no more than their places do."""
    if isinstance(labels, range):
        return True
    if not is_instance_of(labels, "pandas", "Index"):
        return all(type(label) is int and label == k for k, label in enumerate(labels))
    if len(labels) and isinstance(labels[0], str):
        return False
    return pandas_index(labels).equals(pandas_index(range(len(labels))))


def check_row_order(data: Any, rows: Sequence[Any] | None, name: str, what: str = "rows") -> None:
    """Values go by position, so refuse labelled `data` whose labels say otherwise."""
    if rows is not None:
        check_label_order(labels_of(data), rows, name, what)


def check_label_order(own: Sequence[Any] | None, rows: Sequence[Any], name: str, what: str) -> None:
    if own is None or isinstance(own, range) or isinstance(rows, range):
        return
    if is_instance_of(own, "pandas", "Index"):
        if pandas_index(own).equals(pandas_index(rows)):
            return
    elif list(own) == list(rows):
        return
    given, wanted = set(own), set(rows)
    if given == wanted and len(own) == len(rows):
        raise ValueError(f"{name} has the {what}' labels in another order; reindex it")
    if not (are_positions(own) or are_positions(rows) or given.isdisjoint(wanted)):
        odd = [label for label in [*rows, *own] if (label in given) != (label in wanted)]
        if odd:
            raise ValueError(
                f"{name} and the {what} have different labels: only one of them has "
                f"{format_labels(odd)}"
            )


def label_rows(table: Table, values: NDArray[Any]) -> Any:
    """A pandas object if the table came from one, else `values` itself."""
    return label_like(table._rows, values, table._rows)


def label_columns(table: Table, values: NDArray[Any]) -> Any:
    return label_like(table._rows, values, table._columns)


def label_like(rows: Sequence[Any], values: NDArray[Any], labels: Sequence[Any]) -> Any:
    """A pandas object if the input's row labels were pandas's."""
    return labeller(rows, labels)(values)


def labeller(rows: Sequence[Any], labels: Sequence[Any]) -> Callable[[NDArray[Any]], Any]:
    """`label_like`, for several results with the same labels."""
    if not is_instance_of(rows, "pandas", "Index"):
        return lambda values: values
    pandas, index = sys.modules["pandas"], pandas_index(labels)

    def label(values: NDArray[Any]) -> Any:
        container = pandas.Series if values.ndim == 1 else pandas.DataFrame
        return container(values, index, copy=False)

    return label


def label_matrix(like: Sequence[Any], values: NDArray[Any], rows: Any, columns: Any) -> Any:
    """As `label_like`, with named columns too."""
    labelled = label_like(like, values, rows)
    return labelled if labelled is values else labelled.set_axis(pandas_index(columns), axis=1)


def pandas_index(labels: Sequence[Any]) -> Any:
    pandas = sys.modules["pandas"]
    return labels if isinstance(labels, pandas.Index) else pandas.Index(labels)


def with_rows(table: Table, rows: Ints) -> Table:
    """Those rows, which may repeat, with their labels and weights."""
    matrix = take_rows(table, rows)
    return Table(
        matrix.data,
        matrix.indices,
        matrix.indptr,
        matrix.shape,
        _rows=take_labels(table._rows, rows),
        _columns=table._columns,
        variables=table.variables,
        _ordered=table._ordered,
        row_weights=None if table.row_weights is None else table.row_weights[rows],
        weight_type=table.weight_type,
    )


def take_labels(labels: Any, places: Ints) -> Any:
    return labels[places] if hasattr(labels, "dtype") else [labels[i] for i in places.tolist()]
