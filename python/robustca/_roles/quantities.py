"""Reads columns as a table of counts or measurements."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools, Ints
from .._base.options import warn
from .._base.text import format_labels
from .._sheets.cells import (
    amounts_of,
    as_whole,
    check_cells,
    gaps_in,
    marks_suppression,
    warn_of_limits,
)
from .._sheets.column import Column
from .._sheets.labels import wanted_rows
from .._sheets.numerals import is_dash, upper_limit
from .._tables.sparse import from_dense
from .._tables.table import Table, take_labels, with_labels
from .doubts import (
    doubt_of_codes,
    doubt_of_counts,
    doubt_of_measurements,
    doubt_of_totals,
    warn_once,
)
from .margins import Margins, Side
from .selection import Selection


def numeric_table(chosen: Selection, kind: str) -> tuple[Table, Ints]:
    """The table, and which of the sheet's rows it has."""
    sheet, request, labels = chosen.sheet, chosen.request, chosen.rows
    # Totals were summed over the columns that the user leaves out too.
    passed_over = [] if request.keeps_margins else _passed_over(chosen)
    columns = chosen.columns + passed_over
    values = [amounts_of(sheet, column, kind, request) for column in columns]
    matrix = np.column_stack(values)
    is_flawless = matrix.dtype.kind != "f" or bool(np.isfinite(matrix).all())
    if not is_flawless:
        matrix[~np.isfinite(matrix)] = 0
    if not is_flawless and request.keep_missing and kind in ("counts", "points"):
        for j, column in enumerate(columns):
            matrix[gaps_in(column, values[j], request.blank_is_zero), j] = np.nan

    signed_rows, signed_columns = _percent_signs(columns, matrix)
    rows = Side("row", labels, signed_rows)
    across = Side("column", [column.name for column in columns], signed_columns)
    margins = Margins(matrix, rows, across, measurements=kind != "counts", doubt=_doubt(chosen))
    if passed_over or (request.drop_rows and not request.keeps_margins):
        margins.find()
    rows.keep(wanted_rows(labels, request.drop_rows, sheet.source))
    across.keep(np.arange(len(columns)) < len(chosen.columns))
    if not request.keeps_margins:
        margins.find()
    if not (rows.kept.any() and across.kept.any()):
        raise ValueError(f"{sheet.source} has no {'columns' if rows.kept.any() else 'rows'} left")

    # A pivot table leaves zeros blank, and its totals confirm that.
    is_pivot = kind == "counts" and margins.has_totals and not is_flawless
    is_zero = request.blank_is_zero or kind == "adjacency" or is_pivot
    is_signed = request.signed and kind == "adjacency"
    if not is_flawless or (kind != "points" and matrix.min() < 0):
        for j in across.places.tolist():
            judged = rows.kept & ~columns[j].among([""]) if is_zero else rows.kept
            judged = judged & ~np.isnan(matrix[:, j])
            check_cells(sheet, columns[j], values[j], kind, judged, signed=is_signed)
    is_mended = not is_flawless or any(
        own is not sheet.numbers(column) for column, own in zip(columns, values, strict=True)
    )
    chosen.columns = [columns[j] for j in across.places.tolist()]
    if not rows.kept.all():
        matrix, labels = matrix[rows.kept], take_labels(labels, rows.places)
    if not across.kept.all():
        matrix = matrix[:, across.kept]
    _report(chosen, margins, matrix, kind)
    names = sheet.names if chosen.columns == sheet.columns else None
    table = with_labels(
        from_dense(as_whole(matrix) if is_mended else matrix),
        labels,
        chosen.names if names is None else names,
    )
    return replace(table, _roles={"blank_is_zero": is_pivot}), rows.places


def _passed_over(chosen: Selection) -> list[Column]:
    dropped = map(chosen.sheet.find, chosen.request.drop)
    return [column for column in [*dropped, *chosen.unpicked] if column.is_numeric]


def _percent_signs(
    columns: list[Column], matrix: NDArray[Any]
) -> tuple[Bools, Bools] | tuple[None, None]:
    """The rows and the columns in which most cells, zeros aside, end in a percent sign."""
    n, m = matrix.shape
    if not any(column.stored is None and "%" in "".join(column.texts) for column in columns):
        return None, None
    signs: Any = np.column_stack(
        [c.where([text.endswith("%") for text in c.texts]) for c in columns]
    )
    bare = ~signs & (matrix != 0)
    # With percentages in every other row, no column is one of percentages, and the reverse.
    if not (bare.any(axis=1) & signs.any(axis=1)).any():
        return signs.any(axis=1), np.full(m, not bare.any())
    if not (bare.any(axis=0) & signs.any(axis=0)).any():
        return np.zeros(n, dtype=bool), signs.any(axis=0)
    return signs.sum(axis=1) > bare.sum(axis=1), signs.sum(axis=0) > bare.sum(axis=0)


def _doubt(chosen: Selection) -> float:
    """How far a suppressed cell may be from the value that it is given."""
    if chosen.request.suppressed is None:
        return 0
    texts = {text for column in chosen.columns if column.stored is None for text in column.texts}
    return max((upper_limit(text) or 5 for text in texts if marks_suppression(text)), default=0)


def _report(chosen: Selection, margins: Margins, matrix: NDArray[Any], kind: str) -> None:
    sheet, request = chosen.sheet, chosen.request
    written = [column for column in chosen.columns if column.stored is None]
    gapped = [text for c in written if sheet.numbers(c).dtype.kind == "f" for text in c.texts]
    if kind == "counts" and any(map(is_dash, gapped)):
        sheet.remarks.append("dashes read as 0")
        warn("a dash is read as 0, not as a missing count")
    if request.suppressed is not None and any(map(marks_suppression, gapped)):
        sheet.remarks.append(f"suppressed cells read as {request.suppressed:g}")
    elif request.keep_missing:
        warn_of_limits(sheet, chosen.columns)
    if request.as_is or kind == "adjacency":
        return
    if not request.keep_totals:
        margins.report(sheet)
    warn_once(
        _doubt_of_kind(chosen, matrix)
        if kind == "counts" and "categories" in request.kinds
        else None,
        None if request.keep_totals else doubt_of_totals(sheet, margins),
        None if chosen.is_explicit else _doubt_of_columns(chosen, matrix, kind),
    )


def _doubt_of_kind(chosen: Selection, matrix: NDArray[Any]) -> str | None:
    as_codes = chosen.sheet.advice("kind", "categories")
    if chosen.sheet.is_typed and any(column.stored is None for column in chosen.columns):
        return f"digits as text are read as numbers; if they are codes, give {as_codes}"
    if all(column.is_logical for column in chosen.columns):
        return f"true and false are read as 1 and 0; {as_codes} reads them as levels"
    return doubt_of_codes(chosen.sheet, matrix)


def _doubt_of_columns(chosen: Selection, matrix: NDArray[Any], kind: str) -> str | None:
    sheet, request, labels = chosen.sheet, chosen.request, chosen.labels or []
    if kind != "counts":
        return doubt_of_measurements(sheet, chosen.names)
    is_open = request.weights is None and request.index is None and not sheet.index
    if is_open and len(labels) >= 2 and len(chosen.columns) == 2:
        long = [labels[0].name, labels[-1].name, chosen.names[0]]
        return (
            f"{format_labels(chosen.names)} are read as the table's two columns; if it is a long "
            f"table, give {sheet.advice('long', long)}"
        )
    return doubt_of_counts(sheet, matrix, chosen.names, chosen.has_labels or request.index == [])
