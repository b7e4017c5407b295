"""Reads the cells of one column as amounts, and says where one is not."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools, check_values
from .._base.options import warn
from .column import MISSING, Column
from .numerals import is_dash, is_numeral, is_suppressed, upper_limit
from .request import Request
from .sheet import Sheet

_NOUNS = {"counts": "count", "points": "value", "distances": "distance"}
# Among numbers, these letters too mark a count as withheld.
_WITHHELD = ("x", "X", "c", "C", "s", "S")


def marks_suppression(cell: str) -> bool:
    return is_suppressed(cell) or cell in _WITHHELD


def amounts_of(sheet: Sheet, column: Column, kind: str, request: Request) -> NDArray[Any]:
    """The numbers, with 0 for a dash among counts. What is still no number is NaN."""
    values = sheet.numbers(column)
    if column.stored is not None or values.dtype.kind != "f":
        return values
    if kind in ("counts", "adjacency") and not request.as_is:
        values = np.where(column.where(list(map(is_dash, column.texts))), 0, values)
    if request.suppressed is not None:
        withheld = column.where(list(map(marks_suppression, column.texts)))
        values = np.where(withheld, request.suppressed, values)
    return values


def gaps_in(column: Column, values: NDArray[Any], blank_is_zero: bool) -> Bools:
    """The counts that are missing or withheld."""
    if column.stored is not None:
        return np.isnan(values) & (not blank_is_zero)
    marks = [text in MISSING or marks_suppression(text) for text in column.texts]
    return np.isnan(values) & column.where(marks, blank=not blank_is_zero)


def warn_of_limits(sheet: Sheet, columns: list[Column]) -> None:
    texts = (text for column in columns if column.stored is None for text in column.texts)
    example = next(filter(upper_limit, texts), None)
    if example:
        warn(
            f"cells such as {example!r} are filled in without regard to that limit; to keep them "
            f"small, give {sheet.advice('suppressed', upper_limit(example) // 2)}"
        )


def as_whole(values: NDArray[Any]) -> NDArray[Any]:
    """Integers, if that loses nothing."""
    is_whole = values.dtype.kind == "f" and np.abs(values).max(initial=0) < 2**53
    return values.astype(np.int64) if is_whole and not (values % 1).any() else values


def check_cells(
    sheet: Sheet,
    column: Column,
    values: NDArray[Any],
    kind: str,
    rows: Bools | bool = True,
    *,
    signed: bool = False,
    is_mixed: bool = False,
) -> None:
    """Refuse the first cell of these `rows` that is not a finite number, or is negative."""
    faulty = (~np.isfinite(values) | ((values < 0) & (kind != "points" and not signed))) & rows
    if not faulty.any():
        return
    row = int(faulty.argmax())
    if sheet.rows is not None and column.stored is not None:
        place = f"row {sheet.rows[row]!r}, column {column.name!r}"
        check_values(values[[row]], sheet.source, non_negative=True, place=lambda _: place)
    cell, noun = column.cell(row), _NOUNS.get(kind, "weight")
    is_withheld = marks_suppression(cell) if column.is_numeric else is_suppressed(cell)
    if cell in MISSING:
        problem = f"the {noun} is missing"
        if kind == "counts":
            marks = f"{sheet.advice('missing_values', [cell])} " if cell else ""
            zero = marks + sheet.advice("blank_is_zero")
            fill = (
                'CA(exclude_cells="missing")' if sheet.in_memory else "ca --exclude-cells missing"
            )
            problem += f" (if that means 0, give {zero}; {fill} fills such cells in)"
        elif kind == "points" and not sheet.in_memory:
            problem += " (pca --missing impute fills such cells in)"
    elif is_withheld and is_mixed:
        # A table of mixed columns has no one unit for such cells.
        problem = f"{cell!r} stands for a value that was withheld; write a number in its place"
    elif is_withheld and kind in ("counts", "points"):
        problem = (
            f"{cell!r} stands for a {noun} that was withheld; say what to take for such cells, as "
            f"in {sheet.advice('suppressed', 2)}"
        )
    elif np.isnan(values[row]) and cell.lower() != "nan":
        problem = f"{cell!r} is not a {'finite number' if kind == 'points' else 'number'}"
        if kind in ("counts", "points") and not (column.is_numeric or is_numeral(cell)):
            problem += f" (to leave the column out, give {sheet.advice('drop', [column.name])}"
            problem += (
                f"; for categories, {sheet.advice('kind', 'categories')})"
                if kind == "counts"
                else ")"
            )
        elif kind == "counts" and not any(letter.isdigit() for letter in cell):
            zero = f"{sheet.advice('missing_values', [cell])} {sheet.advice('blank_is_zero')}"
            problem += f" (if it means 0, give {zero})"
    else:
        problem = f"the {noun} {cell} is {'negative' if values[row] < 0 else 'not finite'}"
    raise sheet.fault(column, row, problem)


def checked_amounts(sheet: Sheet, column: Column, kind: str, request: Request) -> NDArray[Any]:
    values = amounts_of(sheet, column, kind, request)
    if request.blank_is_zero and values.dtype.kind == "f":
        values = np.where(column.among([""]), 0, values)
    gaps = np.zeros(1, dtype=bool)
    if request.keep_missing and kind == "counts":
        gaps = gaps_in(column, values, request.blank_is_zero)
    check_cells(sheet, column, values, kind, ~gaps, signed=request.signed and kind == "edges")
    if gaps.any():
        warn_of_limits(sheet, [column] if request.suppressed is None else [])
        return values
    return values if values is sheet.numbers(column) else as_whole(values)
