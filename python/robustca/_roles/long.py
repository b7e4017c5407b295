"""Reads a long table, which has a line for each cell."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arrays import Ints
from .._base.options import warn
from .._tables.sparse import from_entries
from .._tables.table import Table, with_labels, with_rows
from .column import Column
from .evidence import combinations_differ
from .interpretation import Interpretation
from .labels import like_input, rows_named
from .levels import levels_of, warn_of_slips
from .quantities import numeric_table
from .request import Request
from .selection import Selection
from .square import distances_of_pairs

# A larger cross-table stays sparse, and is not searched for totals.
_MAX_SEARCHED_CELLS = 10**6


def long_table(chosen: Selection, row: Column, column: Column) -> Interpretation:
    sheet, request = chosen.sheet, chosen.request
    if row is column:
        raise ValueError(f"a long table needs two columns, not {row.name!r} twice")
    if _are_pairs(chosen, row, column):
        remark = f"pairs of {row.name!r} and {column.name!r}"
        table = distances_of_pairs(chosen, row, column)
        return Interpretation(table, "distances", np.arange(0), [remark])
    kind = "counts" if "counts" in request.kinds else "points"
    for key in (row, column):
        if key.n_levels <= max(0.9 * len(sheet), 15):
            warn_of_slips(sheet, key)
    if kind == "points" and chosen.weights is not None:
        _check_one_value_each(chosen, row, column)
    keep_missing = request.keep_missing and kind == "counts"
    table = _cross_tabulate(chosen, row, column, chosen.amounts(kind, keep_missing))
    kept = np.arange(table.shape[0])
    if table.shape[0] * table.shape[1] <= _MAX_SEARCHED_CELLS:
        columns = list(map(Column, table.column_labels, table.toarray().T))
        crossed = replace(
            sheet, columns=columns, lines=None, names=None, has_header=True, _parsed={}
        )
        rest = Request(
            [kind],
            drop_rows=request.drop_rows,
            keep_totals=request.keep_totals,
            keep_missing=keep_missing,
        )
        whole = Selection(crossed, rest, columns, [], [], given_rows=table._rows)
        table, kept = numeric_table(whole, kind)
    elif request.drop_rows:
        kept = np.flatnonzero(~np.array(rows_named(table._rows, request.drop_rows, sheet.source)))
        table = with_rows(table, kept)
    names = [key.name for key in (row, column, chosen.weights) if key is not None]
    firsts = _first_lines(chosen, row)[kept]
    remark = f"a long table of {row.name!r} by {column.name!r}"
    remark += "" if chosen.weights is None else f", counted in {chosen.weights.name!r}"
    return Interpretation(replace(table, _roles={"long": names}), kind, firsts, [remark])


def _are_pairs(chosen: Selection, row: Column, column: Column) -> bool:
    """Distances are between objects of one set."""
    kinds = chosen.request.kinds
    if "distances" not in kinds or "counts" in kinds:
        return False
    one, other = set(row.texts), set(column.texts)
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
    if n_values.min() < len(column.texts) and not chosen.request.blank_is_zero:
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
