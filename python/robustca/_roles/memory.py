"""What a method makes of the data that it is passed: the same as of a file that holds them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arrays import as_array, as_numbers, has_fractions, is_sparse
from .._sheets.request import TABLES, Request
from .._sheets.sheet import Sheet, are_names
from .._tables import vocabulary as words
from .._tables.frames import has_named_columns, plain_numbers, read_once
from .._tables.one_hot import warn_of_one_hot, with_variables
from .._tables.sampling import with_sample_weight
from .._tables.sparse import from_dense
from .._tables.table import Table, as_list, with_labels
from .._tables.weights import (
    as_row_weights,
    as_weights,
    is_categorical,
    repeat_rows,
    warn_of_blocks,
)
from .doubts import doubt_of_codes, doubt_of_counts, doubt_of_totals, warn_once
from .interpret import interpret
from .margins import Margins, Side

# The names that a proof about a column of numbers can start from.
_SUGGESTIVE = words.IDENTIFIER | words.LABEL | words.COUNT | words.AMOUNT


def as_table(
    data: Any,
    sample_weight: Any = None,
    weight_type: str | None = None,
    *,
    min_rows: int = 2,
    may_have_gaps: bool = False,
) -> Table:
    """Counts or categories, with the rows' weights. A gap is an entry with the value NaN."""
    data = read_once(data, "the table")
    table = _without_judgement(data, may_have_gaps)
    if table is None:
        sheet = Sheet.of_frame(data)
        for column in sheet.columns:
            if column.stored is None and not (is_categorical(column.data) or column.is_time):
                as_numbers(column.data, f"column {column.name!r} of the table")
        request = Request(TABLES, keep_missing=may_have_gaps)
        table = _interpreted(sheet, request, sample_weight, weight_type)
    else:
        table = with_sample_weight(table, sample_weight, weight_type)
    return as_weights(table, min_rows=min_rows, may_have_gaps=may_have_gaps)


def _without_judgement(data: Any, may_have_gaps: bool) -> Table | None:
    """An array or a frame of numbers, unless some proof may apply to it."""
    if has_named_columns(data):
        found = plain_numbers(data)
        return None if found is None else _plain_frame(*found)
    if is_sparse(data):
        return as_weights(data, min_rows=1, may_have_gaps=may_have_gaps)
    array = as_array(data, "the table")
    if array.ndim == 2 and array.dtype.kind in "OUST":
        return None
    table = as_weights(array if array.ndim else data, min_rows=1, may_have_gaps=may_have_gaps)
    # Looking for totals takes longer than many a fit.
    if array.dtype.kind != "b" and (_ends_on_its_largest(array) or _ends_on_its_largest(array.T)):
        margins = Margins(array, Side("row", table._rows), Side("column", table._columns))
        margins.find()
        sheet = Sheet("the table", [], has_header=False, rows=table._rows)
        warn_once(doubt_of_totals(sheet, margins))
    return table


def _ends_on_its_largest(lines: Any) -> bool:
    if len(lines) < 3 or not lines[-1, 0] >= max(lines[0, 0], lines[-2, 0]):
        return False
    return bool((lines[-1] >= np.maximum(lines[0], lines[-2])).all())


def _plain_frame(matrix: Any, rows: Sequence[Any], columns: Sequence[Any]) -> Table | None:
    is_real, names = matrix.dtype.kind == "f", as_list(columns)
    is_clean = matrix.min() >= 0 and (not is_real or np.isfinite(matrix.max()))
    if not is_clean or any(name in _SUGGESTIVE for name in names):
        return None
    margins = Margins(matrix, Side("row", rows), Side("column", names))
    margins.find()
    may_have_constant = is_real and has_fractions(matrix[0, (matrix[:50] == matrix[0]).all(axis=0)])
    if margins.rows.left_out or margins.columns.left_out or may_have_constant:
        return None
    sheet = Sheet("the table", [], has_header=are_names(names), rows=rows)
    warn_once(
        doubt_of_codes(sheet, matrix),
        doubt_of_totals(sheet, margins),
        doubt_of_counts(sheet, matrix, names, sheet.has_index),
    )
    return with_labels(from_dense(matrix), rows, columns)


def _interpreted(
    sheet: Sheet, request: Request, sample_weight: Any, weight_type: str | None
) -> Table:
    """`sample_weight` has a value for each row of the input, or else for each of the table."""
    request = replace(request, weight_type=weight_type)
    if sample_weight is None or as_array(sample_weight, "sample_weight").shape != (len(sheet),):
        return with_sample_weight(interpret(sheet, request).table, sample_weight, weight_type)
    assert sheet.rows is not None
    weights = as_row_weights(sample_weight, sheet.rows)
    found = interpret(sheet, request, weights)
    if "long" in (found.table._roles or ()):
        return found.table
    return with_sample_weight(found.table, weights[found.rows], weight_type)


def as_unweighted_table(data: Any, method: str, *, is_test: bool = False) -> Table:
    """For a `method` that takes no weights: a row that counts three times comes three times."""
    table = as_table(data)
    is_sample = table.weight_type == "sampling" and table.row_weights is not None
    if is_test and (is_sample or table._effective_size is not None):
        raise ValueError(
            f"{method} draws observations, which sampling weights do not count; read the table "
            'without them, or with weight_type="frequency" if they do'
        )
    table = repeat_rows(table, method)
    warn_of_blocks(table)
    return table


def as_categories(
    data: Any, request: Request, sample_weight: Any, weight_type: str | None
) -> Table:
    if isinstance(data, Table):
        table = interpret(Sheet.of_frame(data), replace(request, as_is=True)).table
        table = replace(
            table, _rows=data._rows, row_weights=data.row_weights, weight_type=data.weight_type
        )
        table = with_sample_weight(table, sample_weight, weight_type)
    else:
        sheet = replace(Sheet.of_frame(data), kind="categories")
        table = _interpreted(sheet, request, sample_weight, weight_type)
    warn_of_one_hot(table, "one_hot=False")
    return table


def as_one_hot(data: Any) -> Table:
    """Categories that come as columns of zeros and ones."""
    data = read_once(data, "the table")
    if is_sparse(data) or not has_named_columns(data):
        return with_variables(as_weights(data, "the table"))
    request = Request(["counts"], keep_totals=True, weights=False)
    return with_variables(interpret(Sheet.of_frame(data), request).table)
