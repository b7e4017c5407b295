"""Reads a long table, which has a line for each cell."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arrays import Floats, Ints
from .._base.options import warn, without_warnings
from .._sheets.column import Column
from .._sheets.labels import like_input, wanted_rows
from .._sheets.levels import levels_of, warn_of_slips
from .._tables.sampling import are_sampling_weights, effective_size
from .._tables.sparse import from_entries, keep_columns, keep_rows
from .._tables.table import Table, take_labels, with_labels
from .doubts import doubt_of_totals, warn_once
from .frequencies import combinations_differ
from .margins import Margins, Side
from .selection import Selection

# A larger cross-table stays sparse, and is not searched for totals.
_MAX_SEARCHED_CELLS = 10**6


def long_table(chosen: Selection, kind: str, line_weights: Floats | None) -> tuple[Table, Ints]:
    """The table, and the first line of each of its rows."""
    sheet, request, (row, column) = chosen.sheet, chosen.request, chosen.columns
    for key in (row, column):
        if key.n_levels <= max(0.9 * len(sheet), 15):
            warn_of_slips(sheet, key)
    if kind == "points" and chosen.weights is not None:
        _check_one_value_each(chosen, row, column)
    amounts = chosen.amounts(kind, keep_missing=request.keep_missing)
    table = _cross_tabulate(chosen, row, column, amounts)
    rows, columns = Side("row", table._rows), Side("column", table._columns)
    if table.shape[0] * table.shape[1] <= _MAX_SEARCHED_CELLS and not request.keeps_margins:
        margins = Margins(table.toarray(), rows, columns, measurements=kind != "counts")
        margins.find()
        margins.report(sheet)
        warn_once(doubt_of_totals(sheet, margins, by_level=True))
    rows.keep(wanted_rows(table._rows, request.drop_rows, sheet.source))
    if not rows.kept.any():
        raise ValueError(f"{sheet.source} has no rows left")
    if line_weights is not None:
        with without_warnings():
            table = _cross_tabulate(chosen, row, column, amounts * line_weights)
    names = [key.name for key in (row, column, chosen.weights) if key is not None]
    roles: dict[str, Any] = {"long": names, "totals": [table._columns[j] for j in columns.left_out]}
    roles["rows_differ"] = line_weights is not None or not rows.kept.all()
    table = with_labels(
        keep_columns(keep_rows(table, rows.kept), columns.kept),
        take_labels(table._rows, rows.places),
        take_labels(table._columns, columns.places),
    )
    size = _effective_size(chosen, np.nan_to_num(amounts), line_weights)
    return replace(table, _roles=roles, _effective_size=size), _first_lines(chosen, row)[rows.kept]


def _effective_size(chosen: Selection, amounts: Any, line_weights: Floats | None) -> float | None:
    """None unless the cells are sums of sampling weights."""
    if line_weights is not None and are_sampling_weights(line_weights, chosen.request.weight_type):
        return effective_size(line_weights, amounts)
    if chosen.weight_type == "sampling":
        return effective_size(amounts, 1 if line_weights is None else line_weights)
    return None


def are_pairs(chosen: Selection) -> bool:
    """Distances are between objects of one set."""
    kinds = chosen.request.kinds
    if "distances" not in kinds or "counts" in kinds:
        return False
    one, other = (set(column.texts) for column in chosen.columns)
    is_one_set = len(one ^ other) <= 2 and not one.isdisjoint(other)
    return "points" not in kinds or (is_one_set and chosen.weights is not None)


def _check_one_value_each(chosen: Selection, row: Column, column: Column) -> None:
    """Unlike counts, measurements do not add, and an absent one is not zero."""
    sheet = chosen.sheet
    rows, columns = row.coded.level_numbers(), column.coded.level_numbers()
    if not combinations_differ([row, column]):
        cells = rows.astype(np.int64) * (len(column.texts) + 1) + columns
        line = int(np.setdiff1d(np.arange(len(cells)), np.unique(cells, return_index=True)[1])[0])
        problem = f"{row.cell(line)!r} has a second value for {column.cell(line)!r}"
        raise sheet.fault(column, line, problem)
    n_values = np.bincount(rows[(rows >= 0) & (columns >= 0)], minlength=len(row.texts))
    if (
        n_values.min(initial=len(column.texts)) < len(column.texts)
        and not chosen.request.blank_is_zero
    ):
        short = int(n_values.argmin())
        absent = int(np.setdiff1d(np.arange(len(column.texts)), columns[rows == short])[0])
        raise ValueError(
            f"{sheet.source}: {row.texts[short]!r} has no value for {column.texts[absent]!r} (if "
            f"that means 0, give {sheet.advice('blank_is_zero')})"
        )


def _cross_tabulate(chosen: Selection, row: Column, column: Column, amounts: Any) -> Table:
    """Lines with the same row and column add."""
    sheet = chosen.sheet
    rows, columns = levels_of(sheet, row), levels_of(sheet, column)
    places = rows.level_numbers(), columns.level_numbers()
    complete = np.minimum(*places) >= 0
    if not complete.any():
        raise ValueError(f"{sheet.source} has no line with both {row.name!r} and {column.name!r}")
    if not complete.all():
        blank = row if places[0][complete.argmin()] < 0 else column
        warn(
            f"{sheet.place(blank, int(complete.argmin()))} is missing, so the line is left out "
            f"({int((~complete).sum()):,} in all)"
        )
    kept = complete & (amounts != 0)
    shape = len(rows.levels), len(columns.levels)
    if amounts.dtype.kind != "f" and amounts.sum(dtype=float) >= 2**62:
        amounts = amounts.astype(np.float64)
    matrix = from_entries(places[0][kept], places[1][kept], shape, amounts[kept])
    labels = [
        coded.levels if sheet.in_memory else list(map(str, coded.levels))
        for coded in (rows, columns)
    ]
    return with_labels(matrix, like_input(sheet, labels[0]), labels[1])


def _first_lines(chosen: Selection, row: Column) -> Ints:
    sheet = chosen.sheet
    numbers = levels_of(sheet, row).level_numbers()
    levels, firsts = np.unique(numbers, return_index=True)
    firsts = firsts[levels >= 0]
    group = chosen.request.group
    for name in [*chosen.request.supplementary, *([] if group is None else [group])]:
        column = sheet.find(name)
        levels = column.coded.level_numbers()
        differs = (levels != levels[firsts][numbers]) & (numbers >= 0)
        if differs.any():
            problem = "is in two groups" if name == group else "has two values"
            raise sheet.fault(column, differs.argmax(), f"one {row.name!r} {problem}")
    return firsts
