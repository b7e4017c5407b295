"""Reads columns as a table of counts or measurements."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools, Ints
from .._base.options import warn
from .._tables.sparse import from_dense
from .._tables.table import Table, take_labels, with_labels
from .cells import amounts_of, as_whole, check_cells, gaps_in, marks_suppression, warn_of_limits
from .column import Column
from .labels import rows_named
from .margins import Margins, Side
from .numerals import is_dash, upper_limit
from .selection import Selection


def numeric_table(chosen: Selection, kind: str) -> tuple[Table, Ints]:
    """The table, and which of the sheet's rows it has."""
    sheet, request, labels = chosen.sheet, chosen.request, chosen.rows
    # Totals were summed over the columns that the user leaves out too.
    passed_over = [] if request.keep_totals else _passed_over(chosen)
    columns = chosen.columns + passed_over
    values = [amounts_of(sheet, column, kind, request.suppressed) for column in columns]
    matrix = np.column_stack(values)
    is_flawless = matrix.dtype.kind != "f" or bool(np.isfinite(matrix).all())
    if not is_flawless:
        matrix[~np.isfinite(matrix)] = 0
    gaps = np.zeros(matrix.shape, dtype=bool)
    if request.keep_missing and kind == "counts":
        for j, column in enumerate(columns):
            gaps[:, j] = gaps_in(column, values[j], request.blank_is_zero)

    signs = _percent_signs(columns, matrix)
    rows = Side("row", labels, np.ones(len(sheet), dtype=bool), signs.rows)
    names = [column.name for column in columns]
    across = Side("column", names, np.ones(len(columns), dtype=bool), signs.columns)
    margins = Margins(matrix, rows, across, measurements=kind != "counts", doubt=_doubt(chosen))
    margins.gaps = gaps if gaps.any() else None
    dropped = np.zeros(len(sheet), dtype=bool)
    if request.drop_rows:
        dropped[:] = rows_named(labels, request.drop_rows, sheet.source)
    if not request.keep_totals and (passed_over or dropped.any()):
        margins.find()
    rows.drop(dropped)
    across.drop(np.arange(len(columns)) >= len(chosen.columns))
    if not request.keep_totals:
        margins.find()
    if not (rows.kept.any() and across.kept.any()):
        raise ValueError(f"{sheet.source} has no {'columns' if rows.kept.any() else 'rows'} left")

    # A pivot table leaves zeros blank, and its totals confirm that.
    is_zero = (
        request.blank_is_zero or kind == "adjacency" or (kind == "counts" and margins.has_totals)
    )
    if not is_flawless or (kind != "points" and matrix.min() < 0):
        for j in across.places.tolist():
            judged = rows.kept & ~columns[j].among([""]) if is_zero else rows.kept
            check_cells(sheet, columns[j], values[j], kind, judged & ~gaps[:, j])
    if not request.keep_totals:
        margins.report(sheet)
    _report_placeholders(chosen, [columns[j] for j in across.places.tolist()], kind)
    chosen.columns = [columns[j] for j in across.places.tolist()]
    if request.keep_missing and request.suppressed is None:
        warn_of_limits(sheet, chosen.columns)
    if gaps.any():
        matrix = np.where(gaps, np.nan, matrix)
    if not rows.kept.all():
        matrix, labels = matrix[rows.kept], take_labels(labels, rows.places)
    if not across.kept.all():
        matrix = matrix[:, across.kept]
    is_mended = not is_flawless or any(
        v is not sheet.numbers(c) for c, v in zip(columns, values, strict=True)
    )
    matrix = as_whole(matrix) if is_mended else matrix
    has_all = chosen.columns == sheet.columns and sheet.names is not None
    return with_labels(
        from_dense(matrix), labels, sheet.names if has_all else chosen.names
    ), rows.places


def _passed_over(chosen: Selection) -> list[Column]:
    dropped = map(chosen.sheet.find, chosen.request.drop)
    return [column for column in [*dropped, *chosen.unpicked] if column.is_numeric]


class _Signs(NamedTuple):
    rows: Bools
    columns: Bools


def _percent_signs(columns: list[Column], matrix: NDArray[Any]) -> _Signs:
    """The rows and the columns in which most cells, zeros aside, end in a percent sign."""
    n, m = matrix.shape
    if not any(column.stored is None and "%" in "".join(column.texts) for column in columns):
        return _Signs(np.zeros(n, dtype=bool), np.zeros(m, dtype=bool))
    signs: Any = np.column_stack(
        [c.where([text.endswith("%") for text in c.texts]) for c in columns]
    )
    bare = ~signs & (matrix != 0)
    # With percentages in every other row, no column is one of percentages, and the reverse.
    if not (bare.any(axis=1) & signs.any(axis=1)).any():
        has_bare_rows = bare.any()
        return _Signs(signs.any(axis=1), np.full(m, not has_bare_rows))
    if not (bare.any(axis=0) & signs.any(axis=0)).any():
        return _Signs(np.zeros(n, dtype=bool), signs.any(axis=0))
    return _Signs(signs.sum(axis=1) > bare.sum(axis=1), signs.sum(axis=0) > bare.sum(axis=0))


def _doubt(chosen: Selection) -> float:
    """How far a suppressed cell may be from the value that it is given."""
    if chosen.request.suppressed is None:
        return 0
    texts = {text for column in chosen.columns if column.stored is None for text in column.texts}
    return max((upper_limit(text) or 5 for text in texts if marks_suppression(text)), default=0)


def _report_placeholders(chosen: Selection, columns: list[Column], kind: str) -> None:
    sheet = chosen.sheet
    written = [column for column in columns if column.stored is None]
    if sheet.in_memory and written and chosen.request.hint is None:
        warn(
            f"{sheet.source} holds digits as text, which are read as numbers; use indicator() if "
            "they are codes"
        )
    gapped = [column for column in written if sheet.numbers(column).dtype.kind == "f"]
    if kind == "counts" and any(is_dash(text) for column in gapped for text in column.texts):
        sheet.remarks.append("dashes read as 0")
        warn("a dash is read as 0, not as a missing count")
    value = chosen.request.suppressed
    if value is not None and any(marks_suppression(text) for c in gapped for text in c.texts):
        sheet.remarks.append(f"suppressed cells read as {value:g}")
