"""Tests of what a column is for, from its name and its values."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._tables import vocabulary as words
from .column import Column
from .numerals import is_numeral
from .sheet import Sheet

MAX_CODES = 12
# With fewer rows, a variable may well have a level for each.
_MIN_ROWS_TO_IDENTIFY = 10
# What surveys write for "no answer" and the like.
_SENTINELS = (-99, -9, -8, -2, -1, 77, 88, 97, 98, 99, 998, 999)
_OPEN_CLASS = re.compile(r"[>≥]=? ?\d+|\d+( ?\+|( \w+){2,}| ?[-\u2013] ?\d+)")


def distinct_values(sheet: Sheet, column: Column) -> Floats:
    values = sheet.level_values(column).astype(np.float64)
    return np.sort(values[np.isfinite(values)])


def has_fractions(values: np.ndarray) -> bool:
    return values.dtype.kind == "f" and bool((values[np.isfinite(values)] % 1).any())


def looks_coded(sheet: Sheet, column: Column) -> bool:
    """A few small whole numbers that repeat, as the answers to a question do."""
    if not 0 < column.n_levels <= MAX_CODES:
        return False
    values = distinct_values(sheet, column)
    codes = values[~np.isin(values, _SENTINELS)]
    if not len(codes) or has_fractions(codes) or codes[0] < -3 or codes[-1] > MAX_CODES:
        return False
    is_gapless = codes[0] <= 1 and codes[-1] - codes[0] == len(codes) - 1
    return 2 * len(values) <= len(sheet) or (is_gapless and len(values) < len(sheet))


def are_years(values: np.ndarray) -> bool:
    return bool(values.min() >= 1800 and values.max() <= 2200) and not has_fractions(values)


def combinations_differ(columns: Sequence[Column]) -> bool:
    """Whether no two rows agree in all of these columns."""
    n = len(columns[0])
    if math.prod(len(column.coded.levels) + 1 for column in columns) < n:
        return False
    keys = np.zeros(n, dtype=np.int64)
    for column in columns:
        keys = keys * (len(column.coded.levels) + 1) + column.coded.level_numbers() + 1
        keys = np.unique(keys, return_inverse=True)[1]
        if keys.max() == n - 1:
            return True
    return False


def is_named_identifier(column: Column) -> bool:
    return column.name in words.IDENTIFIER or (
        column.name in words.CONTACT and not column.is_numeric
    )


def _form_of_name(name: Any) -> str:
    """What the names of a series share: x, y and z; sp1 and sp2; ID, MT and WY."""
    text = str(name)
    if text.isalpha() and (len(text) == 1 or (text.isupper() and len(text) <= 3)):
        return ("A" if text.isupper() else "a") * len(text)
    return re.sub(r"\d+", "0", text)


def is_in_series(sheet: Sheet, column: Column) -> bool:
    """Whether its name has the same form as those of most columns near it."""
    place = sheet.columns.index(column)
    near = [c for c in sheet.columns[max(place - 3, 0) : place + 4] if c is not column]
    n_alike = sum(_form_of_name(other.name) == _form_of_name(column.name) for other in near)
    return n_alike >= 2 and 2 * n_alike >= len(near)


def side_role(sheet: Sheet, column: Column, hint: str | None) -> str | None:
    """The role of a column that is no data in any table: "identifier", "time" or "notes"."""
    n, is_first = len(sheet), column is sheet.columns[0]
    if column.is_declared and not (column.is_distinct and column.name in words.IDENTIFIER):
        return None
    if column.is_numeric:
        may_be_record = column.name in words.TIME and hint not in ("points", "mixed")
        if may_be_record and _is_beside_times(sheet) and 2 * column.n_levels > n:
            return "time"
        return "identifier" if _numbers_identify(sheet, column, hint) else None
    if column.is_time and column.n_levels > (2 if column.name in words.TIME else MAX_CODES):
        return "time"
    if column.is_time and column.is_distinct and n > 3:
        return "time"
    if column.name in words.NOTES and (
        2 * column.n_levels > column.n_filled or column.n_levels < 2
    ):
        return "notes"
    if is_named_identifier(column) and (2 * column.n_levels > n or _is_corner(sheet, column)):
        return "identifier"
    # A frame has its index for labels, so its first column is nothing special.
    may_label = column.name in words.LABEL or (is_first and not sheet.in_memory)
    if may_label and len(column.coded.levels) > 0.75 * n:
        return "identifier"
    if column.is_distinct and n >= _MIN_ROWS_TO_IDENTIFY:
        return "identifier"
    is_free_text = column.n_levels >= _MIN_ROWS_TO_IDENTIFY and _mean_length(column) > 25
    return "notes" if is_free_text and column.n_levels > 0.9 * column.n_filled else None


def _mean_length(column: Column) -> float:
    return float(np.mean([len(text) for text in column.texts[:100]]))


def _is_corner(sheet: Sheet, column: Column) -> bool:
    """The first column, with no name or the name of an identifier and no more."""
    is_first = column is sheet.columns[0] and sheet.has_header
    return is_first and column.name in words.IDENTIFIER and len(column.name) <= 2


def _is_beside_times(sheet: Sheet) -> bool:
    """A duration among dates is a record of the interview, not a measurement."""
    return any(column.is_time for column in sheet.columns)


def _numbers_identify(sheet: Sheet, column: Column, hint: str | None) -> bool:
    """Distinct whole numbers are ordinary counts, unless their name or their pattern says more."""
    n, is_first = len(sheet), column is sheet.columns[0]
    is_named = sheet.has_header and column.name in words.IDENTIFIER
    may_be_named = is_named or column.name in words.LABEL
    if column.name == "ID" and is_in_series(sheet, column):
        return column.is_distinct and bool((np.diff(sheet.numbers(column)) == 1).all())
    if _is_corner(sheet, column):
        return True
    if not (may_be_named or (is_first and sheet.has_header and not sheet.in_memory)):
        return False
    if not column.is_distinct:
        return is_named and n >= _MIN_ROWS_TO_IDENTIFY and 2 * column.n_levels > n
    if not all(text.isdecimal() for text in column.texts[:1000]):
        return is_first and (is_named or has_named_class(column))
    values = sheet.numbers(column).astype(np.float64)
    steps = np.diff(values)
    if may_be_named:
        return (
            bool((steps == 1).all())
            or (is_named and (is_first or n >= 5))
            or _is_first_label(sheet, column, values)
        )
    if (steps == 1).all() and n > 3 and (values[0] <= 1 or hint != "mixed"):
        return True
    if hint in ("points", "mixed"):
        return False
    return hint == "categories" or _is_first_label(sheet, column, values)


def has_named_class(column: Column) -> bool:
    """Whether one of its numbers is written as only a label is: "Total", "2+" or "5 or more"."""
    others = [text for text in column.texts[:1000] if not is_numeral(text)]
    return any(text in words.HAS_TOTAL or _OPEN_CLASS.fullmatch(text) for text in others)


def _is_first_label(sheet: Sheet, column: Column, values: Floats) -> bool:
    n, others = len(sheet), sheet.columns[1:]
    if column is not sheet.columns[0]:
        is_rising = n >= 5 and bool((np.diff(values) > 0).all())
        return column.name in words.LABEL and is_rising and not sheet.has_index
    if set(column.texts) == {other.name for other in others} or are_years(values):
        return True
    if column.name in words.KEY or (n >= 5 and column.name in words.LABEL):
        return values.min() >= 1 or n >= 5
    if any(text.startswith("0") and len(text) > 1 for text in column.texts[:1000]):
        return True
    # Counts are seldom sorted upwards, or all of one length and above all the others.
    if n >= 5 and (np.diff(values) > 0).all():
        return True
    numeric = [other for other in others if other.is_numeric]
    largest = max((np.nanmax(sheet.numbers(other), initial=0) for other in numeric), default=0)
    is_one_length = len({len(text) for text in column.texts}) == 1
    if is_one_length and values.min() >= max(100, 2 * largest):
        return True
    # Among variables, whose levels repeat, only an identifier is distinct in many rows.
    return n >= _MIN_ROWS_TO_IDENTIFY and all(2 * other.n_levels <= n for other in numeric)
