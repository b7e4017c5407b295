"""Decides which column labels the rows, and which hold the data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.options import warn
from .._base.text import format_labels
from .sheet import Column, Sheet

_LABEL_NAME = re.compile(
    r"(?i:|#|id|index|n[or]\.?|name|label|row( ?(names?|labels?))?|case|obs|subject|respondent"
    r"|unnamed: 0|.*[ _.]id)|.*[a-z]I[Dd]"
)


@dataclass
class Selection:
    sheet: Sheet
    index: Column | None
    columns: list[Column]

    @property
    def rows(self) -> Sequence[Any]:
        return self.index.texts() if self.index else range(len(self.sheet))

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def describe_labels(self) -> str:
        if self.index is None:
            return "no row labels"
        return (
            f"rows labelled by {repr(self.index.name) if self.index.name else 'the first column'}"
        )


def find_column(sheet: Sheet, name: Any) -> Column:
    """By name, or else by a position from 0."""
    if isinstance(name, int | np.integer) and 0 <= name < len(sheet.columns):
        return sheet.columns[name]
    for column in sheet.columns:
        if column.name == name:
            return column
    known = format_labels([column.name for column in sheet.columns if column.name], 30)
    raise ValueError(f"{sheet.source} has no column {name!r}, only {known}")


def select(
    sheet: Sheet, kind: str | None, names: Any, index: Any, aside: Sequence[Column]
) -> Selection:
    """`aside` are the columns that serve another purpose."""
    names = [names] if isinstance(names, str) else names
    wanted = None if names is None else list(dict.fromkeys(find_column(sheet, x) for x in names))
    if index is not None:
        labels = None if index is False else find_column(sheet, 0 if index is True else index)
    elif sheet.index is not None:
        labels = sheet.index if isinstance(sheet.index, Column) else None
    else:
        free = [
            c
            for c in sheet.columns
            if c not in (wanted or ()) and not (c in aside and c.is_numeric)
        ]
        labels = _guess_labels(sheet, free, kind, bool(wanted)) if len(sheet.columns) > 1 else None
    if wanted is None:
        wanted = [
            column for column in sheet.columns if column is not labels and column not in aside
        ]
        # A triangle of a square table has an empty column.
        empty = [
            c
            for c in wanted
            if len(wanted) != len(sheet) and not any(map(c.cell, range(len(sheet))))
        ]
        if empty:
            warn(f"empty columns are left out: {format_labels([column.name for column in empty])}")
            wanted = [column for column in wanted if column not in empty]
    if not wanted:
        raise ValueError(f"{sheet.source} has no columns of data")
    for column in wanted:
        column.name = column.name or f"V{sheet.columns.index(column) + 1}"
    return Selection(sheet, labels, wanted)


def _guess_labels(
    sheet: Sheet, free: list[Column], kind: str | None, is_unused: bool
) -> Column | None:
    """The first column, unless it holds data and another has a name or a word for each row."""
    first, n = sheet.columns[0], len(sheet)
    if (
        first in free
        and (_LABEL_NAME.fullmatch(first.name) or not first.is_numeric)
        and _labels_rows(sheet, kind, is_unused)
    ):
        return first
    texts = [column for column in sheet.columns if not column.is_numeric]
    for column in free:
        is_named = bool(column.name and _LABEL_NAME.fullmatch(column.name))
        may_name = column in texts and (len(texts) == 1 or n >= 5)
        if (is_named or may_name) and column is not first and len(column.coded[0]) == n > 1:
            return column
    return (
        first
        if first in free and first.is_numeric and _labels_rows(sheet, kind, is_unused)
        else None
    )


def _labels_rows(sheet: Sheet, kind: str | None, is_unused: bool) -> bool:
    first, *others = sheet.columns
    n = len(sheet)
    if kind in ("adjacency", "distances") and len(others) in (n, n - 1) and not is_unused:
        return len(others) == n or not first.is_numeric
    if _LABEL_NAME.fullmatch(first.name):
        return True
    numbers_follow = kind != "categories" and all(column.is_numeric for column in others)
    if not first.is_numeric:
        if len(first.coded[0]) > 0.75 * n:
            return True
        if numbers_follow and not is_unused and kind != "mixed":
            warn(
                f"{first.name!r} is read as row labels, but repeats; if it is a variable, "
                "give --no-index"
            )
        return numbers_follow and kind != "mixed"
    if not (sheet.has_header and all(first.cell(row).isdecimal() for row in range(min(n, 100)))):
        return False
    if len(first.coded[0]) < n or not all(map(str.isdecimal, first.coded[0])):
        return False
    numbers = np.array(first.texts(), dtype=float)
    if (np.diff(numbers) == 1).all() and n > 3 and (numbers[0] <= 1 or kind != "mixed"):
        return True
    # Distinct whole numbers are ordinary measurements, but rarely a column of counts or codes.
    if kind in ("points", "mixed"):
        return False
    if numbers_follow and not is_unused:
        warn(f"the numbers in {first.name!r} are read as row labels; see --no-index")
    return True
