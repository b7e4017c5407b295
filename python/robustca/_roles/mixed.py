"""Reads columns as measurements or as categories, each by what it holds."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Floats, Ints
from .._base.options import warn
from .._tables.frames import as_frame
from .._tables.mixed import Mixed
from .._tables.table import Table
from .cells import check_cells
from .column import MISSING, Column
from .evidence import MAX_CODES
from .interpret import part_of, prepare, rows_to_keep
from .levels import levels_of, warn_of_slips
from .memory import sheet_of
from .request import Request
from .selection import Selection, choose_labels, select
from .sheet import Sheet


@dataclass(frozen=True)
class Asides:
    """The columns that a request has kept out of the table, on the table's rows."""

    groups: Any = None
    supplementary: Mixed | None = None


def asides_of(sheet: Sheet, request: Request, rows: Ints, labels: Sequence[Any]) -> Asides:
    groups = data = None
    if request.group is not None:
        levels = levels_of(sheet, sheet.find(request.group))
        groups = levels.by_row(np.array(levels.levels, dtype=object), None)[rows]
    if request.supplementary:
        columns = list(dict.fromkeys(map(sheet.find, request.supplementary)))
        # A row of totals may hold anything, so the cells are read only once it is gone.
        lines, places = np.unique(rows, return_inverse=True)
        part = part_of(Selection(sheet, request, columns, [], []), lines)
        data = mixed_of(part.sheet, part.columns, range(len(lines)), request.variables)
        data = replace(data.take(places), rows=labels)
    return Asides(groups, data)


def as_names(names: Any) -> list[Any]:
    if names is None:
        return []
    return [names] if isinstance(names, str | int) else list(names)


def as_mixed(data: Any, categorical: Any = (), *, only: Collection[Any] | None = None) -> Mixed:
    """Every column, or `only` some. Numbers are measurements unless named in `categorical`."""
    if isinstance(data, Mixed):
        return data
    if isinstance(data, Table):
        if as_names(categorical) and data.variables is None:
            data = Mixed.of_table(data)
            return replace(
                as_mixed(data.numeric, categorical), rows=data.rows, row_weights=data.row_weights
            )
        return Mixed.of_table(data)
    frame = as_frame(data, "the table")
    sheet = sheet_of(frame, "the table")
    columns = [column for column in sheet.columns if only is None or column.name in only]
    named = as_names(categorical)
    if only is not None:
        named = [name for name in named if any(column.name == name for column in columns)]
    return mixed_of(sheet, columns, frame.rows, named)


def without_side_columns(data: Any, categorical: Any = ()) -> Mixed:
    """For a fit: identifiers, times and notes are left out, just as a file's are."""
    if isinstance(data, Mixed | Table):
        return as_mixed(data, categorical)
    sheet = sheet_of(as_frame(data, "the table"), "the table")
    return read_mixed(sheet, Request(["mixed"], variables=as_names(categorical)))[0]


def read_mixed(sheet: Sheet, request: Request) -> tuple[Mixed, Any, str]:
    """The data, which of the sheet's rows it has, and how they are labelled."""
    prepare(sheet, request)
    weights = sheet.find(request.weights) if request.weights else sheet.weights
    weights = None if request.weights is False else weights
    taken = [weights] if weights else []
    chosen = select(
        sheet, request, taken + ([] if request.group is None else [sheet.find(request.group)])
    )
    choose_labels(chosen)
    chosen.report()
    chosen.weights, labelling, rows = weights, chosen.describe_labels(), rows_to_keep(chosen)
    chosen = part_of(chosen, rows)
    data = mixed_of(chosen.sheet, chosen.columns, chosen.rows, request.variables)
    if weights is not None:
        data = replace(data, row_weights=chosen.amounts("weights").astype(np.float64))
        labelling += f"; rows weighted by {weights.name!r}"
    return data, rows, labelling


def mixed_of(
    sheet: Sheet, columns: list[Column], rows: Sequence[Any], categorical: Sequence[Any]
) -> Mixed:
    coded = set(map(sheet.find, categorical))
    name, count = next(iter(Counter(column.name for column in columns).most_common(1)), (None, 0))
    if count > 1:
        raise ValueError(f"{sheet.source} has {count} columns named {name!r}")
    data = Mixed(rows)
    for column in columns:
        if _is_measured(sheet, column) and column not in coded:
            data.numeric[column.name] = _numbers_with_gaps(sheet, column)
            continue
        if column.is_numeric and column not in coded and column.n_levels > MAX_CODES:
            warn(
                f"column {column.name!r} holds numbers as text, so each is read as a category; "
                "convert it if they are measurements"
            )
        else:
            warn_of_slips(sheet, column)
        data.categorical[column.name] = levels_of(sheet, column)
    return data


def _is_measured(sheet: Sheet, column: Column) -> bool:
    """A frame has types, and text there is a category. A file of text has only its digits."""
    if column.stored is None:
        return column.is_numeric and not sheet.in_memory
    return column.is_numeric and column.stored.dtype.kind != "b"


def _numbers_with_gaps(sheet: Sheet, column: Column) -> Floats:
    values = sheet.numbers(column).astype(np.float64, copy=False)
    if not np.isfinite(values).all():
        gaps = np.isnan(values) if column.stored is not None else column.among(MISSING)
        check_cells(sheet, column, values, "points", ~gaps)
    return values
