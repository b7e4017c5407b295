"""What a method makes of the data that it is passed: the same as of a file that holds them."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arrays import as_array, as_numbers, check_not_empty, is_sparse
from .._tables.frames import Frame, as_frame, has_named_columns
from .._tables.table import Table
from .._tables.weights import as_weights, is_categorical, repeat_rows, warn_of_blocks
from .interpret import interpret
from .margins import Margins, Side
from .one_hot import warn_of_one_hot, with_variables
from .request import TABLES, Request
from .sheet import Sheet


def as_table(data: Any, *, min_rows: int = 2) -> Table:
    """Counts or categories. The rows may have weights."""
    if is_sparse(data):
        return as_weights(data, min_rows=min_rows)
    if not has_named_columns(data):
        array = as_array(data, "the table")
        if array.ndim != 2 or array.dtype.kind not in "OUST":
            table = as_weights(array if array.ndim else data, min_rows=min_rows)
            _warn_of_margins(array)
            return table
    sheet = sheet_of(as_frame(data, "the table"), "the table")
    for column in sheet.columns:
        if column.stored is None and not (is_categorical(column.data) or column.is_time):
            as_numbers(column.data, f"column {column.name!r} of the table")
    return as_weights(interpret(sheet, Request(TABLES)).table, min_rows=min_rows)


def as_table_with_gaps(data: Any) -> Table:
    """Counts, of which the missing and the withheld are entries with the value NaN."""
    if has_named_columns(data):
        sheet = sheet_of(as_frame(data, "the table"), "the table")
        data = interpret(sheet, Request(TABLES, keep_missing=True)).table
    table = as_weights(data, may_have_gaps=True)
    if table.variables is not None:
        raise ValueError(
            "only counts can have cells filled in; for categories, MCA skips missing answers"
        )
    return table


def as_unweighted_table(data: Any, method: str) -> Table:
    """For a `method` that takes no weights: a row that counts three times comes three times."""
    table = repeat_rows(as_table(data), method)
    warn_of_blocks(table)
    return table


def as_categories(data: Any, request: Request) -> Table:
    table = interpret(sheet_of(as_frame(data, "the table"), "the table"), request).table
    warn_of_one_hot(table, "one_hot=False")
    if isinstance(data, Table):
        return replace(table, _rows=data._rows, row_weights=data.row_weights)
    return table


def as_one_hot(data: Any) -> Table:
    """Categories that come as columns of zeros and ones."""
    if is_sparse(data) or not has_named_columns(data):
        return with_variables(as_weights(data, "the table"))
    request = Request(["counts"], keep_totals=True, weights=False)
    return with_variables(
        interpret(sheet_of(as_frame(data, "the table"), "the table"), request).table
    )


def sheet_of(frame: Frame, name: str) -> Sheet:
    check_not_empty((len(frame.rows), len(frame.columns)), name)
    return Sheet.of_frame(frame, name)


def _warn_of_margins(array: Any) -> None:
    """Splitting an array into columns would take longer than many a fit."""
    if array.dtype.kind == "b" or not (
        _outweighs(array[-1], array) or _outweighs(array[:, -1], array.T)
    ):
        return
    rows, columns = (
        Side(noun, range(size), np.ones(size, dtype=bool), np.zeros(size, dtype=bool))
        for noun, size in zip(("row", "column"), array.shape, strict=True)
    )
    margins = Margins(array.astype(np.float64), rows, columns, measurements=False)
    margins.find()
    margins.report(Sheet("the table", [], rows=rows.labels))


def _outweighs(last: Any, lines: Any) -> bool:
    return len(lines) > 2 and bool((last >= lines[0]).all() and (last >= lines[-2]).all())
