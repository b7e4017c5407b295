"""Reads predictors, and lines their rows up with those of a table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base.options import warn
from .._base.text import format_labels
from .._base.types import Names, TableLike
from .._describe.matching import fitted_order
from .._roles.mixed import as_mixed, as_names, read_mixed
from .._sheets.request import Request
from .._sheets.sheet import Sheet
from .._tables import vocabulary
from .._tables.mixed import Mixed
from .._tables.table import Table, are_positions

NAME = "the table of predictors"


@dataclass(frozen=True)
class Predictors:
    """`names` has the variables in their given order, on which sequential tests depend."""

    data: Mixed
    names: list[object]


def as_predictors(y: object, categorical: Names, rows: Sequence[object]) -> Predictors:
    """For a fit to a table with these `rows`, and in their order."""
    if y is None:
        raise ValueError(
            "canonical analysis requires y to be passed, but the target y is None; y holds the "
            "predictors"
        )
    if isinstance(y, Predictors):
        found = y
    elif isinstance(y, Table):
        found = Predictors(as_mixed(y, categorical), y.variables or y.column_labels)
    else:
        request = Request(["mixed"], variables=as_names(categorical), weights=False)
        found = read_predictors(Sheet.of_frame(y, NAME), request, rows)[0]
    return replace(found, data=in_rows(found.data, rows))


def read_predictors(
    sheet: Sheet, request: Request, rows: Sequence[object]
) -> tuple[Predictors, list[str]]:
    """The predictors of a table with these `rows`, and remarks on how they were read."""
    if request.index is None:
        request = replace(request, index=_column_of_labels(sheet, rows))
    data, _, remarks = read_mixed(sheet, request)
    given = request.columns or [column.name for column in sheet.columns]
    return Predictors(data, [name for name in dict.fromkeys(given) if name in data.names]), remarks


def new_predictors(
    y: TableLike, names: Sequence[object], categorical: list[object], rows: Sequence[object] = ()
) -> Mixed:
    """Some of the fitted `names`, of new rows. Columns without names are matched by position."""
    if isinstance(y, Table):
        return as_mixed(y, [name for name in categorical if name in y.column_labels])
    sheet = Sheet.of_frame(y, NAME)
    if isinstance(sheet.names, range) and len(sheet.names) == len(names):
        renamed = zip(sheet.columns, names, strict=True)
        y = {name: column.data for column, name in renamed}
    data = as_mixed(y, categorical, only=names)
    key = _column_of_labels(sheet, rows)
    return data if key is None else replace(data, rows=sheet.find(key[0]).cells())


def _column_of_labels(sheet: Sheet, rows: Sequence[object]) -> list[object] | None:
    """The column that holds most of the table's row labels says which row is which."""
    if are_positions(rows) or sheet.has_index or sheet.index:
        return None
    wanted = set(map(str, rows))
    # A few wrong labels must give an error, and not a match by position.
    key, most = None, len(wanted) / 2
    for column in sheet.columns:
        is_named = column.name in vocabulary.IDENTIFIER | vocabulary.LABEL
        is_first_of_file = column is sheet.columns[0] and not sheet.in_memory
        may_label = is_named or is_first_of_file or not column.is_numeric
        n_held = len(wanted.intersection(map(str, column.cells()))) if may_label else 0
        if n_held > most:
            key, most = [column.name], n_held
    return key


def in_rows(data: Mixed, rows: Sequence[object]) -> Mixed:
    """Rows are matched by label if both tables have labels. Predictors may have spare rows."""
    try:
        order = fitted_order(rows, data.rows)
    except ValueError:
        raise ValueError(f"{NAME} {_mismatch(rows, data.rows)}") from None
    lacks_labels = are_positions(data.rows)
    # In a pipeline, an array often comes beside a frame.
    is_usual = isinstance(data.rows, range) and not isinstance(rows, list)
    if len(data.rows) != len(rows) and (lacks_labels or are_positions(rows)):
        warn(
            f"{NAME} has {len(data.rows):,} rows for the table's {len(rows):,}, and is matched by "
            "row numbers from 0; if only one of the two had its index reset, give both real labels"
        )
    elif lacks_labels and not (are_positions(rows) or is_usual):
        warn(f"{NAME} has no row labels, so its rows are matched by position")
    return replace(data if order is None else data.take(order), rows=rows)


def _mismatch(rows: Sequence[object], given: Sequence[object]) -> str:
    if isinstance(rows, range) or are_positions(given):
        return f"has {len(given):,} rows for the table's {len(rows):,}, and no labels match them up"
    labels, counts = np.unique(list(map(str, given)), return_counts=True)
    known = set(labels.tolist())
    absent = [label for label in rows if str(label) not in known]
    if absent:
        return f"lacks the rows {format_labels(absent)}"
    return f"has more than one row labelled {format_labels(labels[counts > 1].tolist())}"
