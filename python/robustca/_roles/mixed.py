"""Reads columns as measurements or as categories, each by what it holds."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Floats, Ints
from .._base.options import warn
from .._sheets.cells import check_cells, checked_amounts
from .._sheets.column import MAX_CODES, Column
from .._sheets.labels import row_labels
from .._sheets.levels import levels_of, warn_of_slips
from .._sheets.numerals import is_numeral
from .._sheets.request import Request
from .._sheets.sheet import Sheet
from .._tables.frames import Frame
from .._tables.mixed import Mixed
from .._tables.table import Table
from .declared import as_declared
from .doubts import doubt_of_measurements, warn_once
from .frequencies import settle_weight_type
from .selection import Selection, given_weights, label_objects, select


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
        part = Selection(sheet, request, columns).take(lines)
        measured = [
            replace(c, levels=None, is_declared=False) if _is_scale(c, request) else c
            for c in part.columns
        ]
        data = mixed_of(part.sheet, measured, range(len(lines)), request.variables)
        data = replace(data.take(places), rows=labels)
    return Asides(groups, data)


def _is_scale(column: Column, request: Request) -> bool:
    return "mixed" in column.measured_in and column.name not in request.variables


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
            coded = as_mixed(data.numeric, categorical)
            return replace(data, numeric=coded.numeric, categorical=coded.categorical)
        return Mixed.of_table(data)
    sheet = Sheet.of_frame(data)
    columns = [column for column in sheet.columns if only is None or column.name in only]
    named = as_names(categorical)
    if only is not None:
        named = [name for name in named if any(column.name == name for column in columns)]
    return mixed_of(sheet, columns, row_labels(sheet, []), named)


def without_side_columns(data: Any, categorical: Any = ()) -> Mixed:
    """For a fit: identifiers, times and notes are left out, just as a file's are."""
    if isinstance(data, Mixed | Table):
        return as_mixed(data, categorical)
    request = Request(["mixed"], variables=as_names(categorical))
    return read_mixed(Sheet.of_frame(data), request)[0]


def read_mixed(sheet: Sheet, request: Request) -> tuple[Mixed, Asides, list[str]]:
    """The data, the columns that are kept apart from it, and remarks on how it was read."""
    sheet = as_declared(sheet, request)
    whole = select(sheet, request)
    label_objects(whole)
    rows = whole.wanted_rows()
    chosen = whole.take(rows)
    data = mixed_of(chosen.sheet, chosen.columns, chosen.rows, request.variables)
    if not (chosen.is_explicit or request.as_is):
        warn_once(doubt_of_measurements(sheet, list(data.numeric)))
    remarks = [chosen.describe_labels()]
    if chosen.weights is not None:
        remarks.append(settle_weight_type(chosen))
        weights = chosen.amounts("weights").astype(np.float64)
        data = replace(data, row_weights=weights, weight_type=chosen.weight_type)
    return data, asides_of(sheet, request, rows, data.rows), [*remarks, *sheet.remarks]


@dataclass(frozen=True)
class Regressors:
    frame: Frame
    response: Any
    weights: Any
    summary: str


def read_regressors(sheet: Sheet, request: Request, response_name: str | None) -> Regressors:
    """The response is by default the last column."""
    sheet = as_declared(sheet, request)
    unavailable = {
        given_weights(sheet, request),
        *(sheet.index or ()),
        *map(sheet.find, request.drop),
    }
    free = [column for column in sheet.columns if column not in unavailable]
    response = free[-1] if response_name is None and free else sheet.find(response_name)
    chosen = select(sheet, request, [response])
    label_objects(chosen)
    chosen = chosen.take(chosen.wanted_rows())
    part, labelling, cells = chosen.sheet, chosen.describe_labels(), []
    for column in chosen.columns:
        if column.is_numeric:
            cells.append(checked_amounts(part, column, "points", request))
        elif column.missing.any():
            raise part.fault(column, column.missing.argmax(), "the value is missing")
        else:
            coded = levels_of(part, column)
            cells.append(coded.by_row(np.array(coded.levels, dtype=object), None))
    if chosen.weights is not None:
        labelling += f"; rows weighted by {chosen.weights.name!r}"
    n_text = sum(not column.is_numeric for column in chosen.columns)
    size = f"{len(part):,} rows of {response.name!r}, on {len(cells) - n_text:,} numeric "
    size += f"and {n_text:,} text columns"
    return Regressors(
        Frame(chosen.names, cells, chosen.rows),
        checked_amounts(part, part.find(response.name), "points", request),
        None if chosen.weights is None else chosen.amounts("points"),
        f"{size} ({'; '.join([labelling, *sheet.remarks])})",
    )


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
        is_digits = not column.is_declared and all(map(is_numeral, column.sample))
        if is_digits and column not in coded and column.n_levels > MAX_CODES and sheet.is_typed:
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
        return column.is_numeric and not sheet.is_typed
    return column.is_numeric and column.stored.dtype.kind != "b"


def _numbers_with_gaps(sheet: Sheet, column: Column) -> Floats:
    values = sheet.numbers(column).astype(np.float64, copy=False)
    if not np.isfinite(values).all():
        gaps = np.isnan(values) if column.stored is not None else column.missing
        check_cells(sheet, column, values, "points", ~gaps, is_mixed=True)
    return values
