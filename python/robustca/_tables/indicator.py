"""Codes categorical columns as a 0/1 table."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import check_not_empty
from .._base.types import TableLike
from .coding import Coded, code_column, is_ordered
from .frames import Frame, as_frame
from .table import Table, check_row_order


def indicator(data: TableLike) -> Table:
    """Code categorical columns as a sparse 0/1 table with one column per level.

    Parameters
    ----------
    data : pandas, polars or Arrow frame, mapping of columns, or array, of shape (n, n_variables)
        Every column is categorical, whatever its type. None, NaN and NA are missing: the row
        gets no entry for that variable.

    Returns
    -------
    Table
        Its columns are labelled ``(variable, level)``. Levels are sorted, or follow the order of
        a categorical type; levels that no row has are left out.

    Examples
    --------
    >>> table = rca.indicator({"pet": ["cat", "dog", None, "cat"]})
    >>> table.column_labels
    [('pet', 'cat'), ('pet', 'dog')]
    >>> table.toarray().tolist()
    [[1, 0], [0, 1], [0, 0], [1, 0]]
    """
    if isinstance(data, Table) and data.variables is not None:
        return data
    return code_frame(as_frame(data, "data"), "data")


def code_frame(
    frame: Frame, name: str, missing_levels: Collection[Any] = (), *, may_be_blank: bool = False
) -> Table:
    """For the variables in `missing_levels`, missing cells form the level None."""
    check_not_empty((len(frame.rows), len(frame.columns)), name)
    variables = list(zip(frame.names, frame.columns, strict=True))
    coded = [(variable, code_variable(variable, column)) for variable, column in variables]
    ordered = [variable for variable, column in variables if is_ordered(column)]
    return stack_variables(
        coded, frame.rows, name, ordered, missing_levels, may_be_blank=may_be_blank
    )


def code_variable(variable: Any, column: Any) -> Coded:
    try:
        return code_column(column)
    except TypeError as error:
        raise TypeError(f"column {variable!r} has a cell that is no level: {error}") from None


def stack_variables(
    variables: Sequence[tuple[Any, Coded]],
    rows: Sequence[Any],
    name: str,
    ordered: Sequence[Any] = (),
    missing_levels: Collection[Any] = (),
    *,
    may_be_blank: bool = False,
) -> Table:
    names = [variable for variable, _ in variables]
    for variable, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{name} has {count} columns named {variable!r}")
    labels: list[Any] = []
    columns = []
    for variable, coded in variables:
        numbers, levels = coded.numbers, coded.levels
        if variable in missing_levels and coded.level_numbers().min() < 0:
            numbers, levels = np.where(numbers < 0, len(levels), numbers), [*levels, None]
        targets = np.where(numbers < 0, -1, numbers + len(labels)).astype(np.int32)
        columns.append((coded.codes, targets))
        labels += [(variable, level) for level in levels]
    if not (labels or may_be_blank):
        raise ValueError(f"every cell of {name} is missing")
    indices, starts = _core.stack_codes(columns, len(rows))
    ones, shape = np.ones(len(indices), dtype=np.int8), (len(rows), len(labels))
    return Table(
        ones,
        indices,
        starts,
        shape,
        _rows=rows,
        _columns=labels,
        variables=names,
        _ordered=tuple(ordered),
    )


def code_groups(data: Any, rows: Sequence[Any], name: str) -> tuple[NDArray[np.int32], list[Any]]:
    """For a vector with a cell for each row: their level numbers, -1 if missing, and the levels."""
    check_row_order(data, rows, name)
    frame = as_frame(data, name)
    shape = len(frame.rows), len(frame.columns)
    if shape != (len(rows), 1):
        raise ValueError(f"{name} needs one value for each of {len(rows):,} rows, not {shape}")
    coded = code_column(frame.columns[0])
    return coded.level_numbers(), coded.levels
