"""Finds the numbers that label the rows of a table of counts, such as doses or codes."""

import math

import numpy as np

from .._base.arrays import Floats
from .._base.options import warn
from .._tables import vocabulary as words
from .column import Column
from .evidence import (
    are_years,
    combinations_differ,
    has_fractions,
    has_named_class,
    is_in_series,
)
from .numerals import is_numeral
from .selection import Selection

_MAX_KEYS = 4


def set_numeric_labels_aside(chosen: Selection) -> None:
    """Where nothing else tells the rows apart."""
    sheet = chosen.sheet
    is_settled = chosen.labels is not None or sheet.has_index or not sheet.has_header
    if is_settled or any(c.is_distinct for c in chosen.having("identifier", "time", "text")):
        return
    keys = _leading_grid(chosen)
    first = sheet.columns[0]
    if keys:
        chosen.set_aside([key for key in keys if key in chosen.columns], "key")
    elif first is chosen.columns[0] and len(chosen.columns) > 2 and _is_label(chosen, first):
        chosen.set_aside([first], "key")


def _leading_grid(chosen: Selection) -> list[Column]:
    """The first few columns, if they run through all their combinations in order."""
    sheet = chosen.sheet
    for n_keys in range(2, min(_MAX_KEYS, len(sheet.columns) - 2) + 1):
        keys = sheet.columns[:n_keys]
        n_cells = math.prod(key.n_levels for key in keys)
        if n_cells != len(sheet) or min(key.n_levels for key in keys) < 2:
            continue
        n_runs = [1 + np.count_nonzero(np.diff(key.coded.level_numbers())) for key in keys]
        is_ordered = any(runs == key.n_levels for runs, key in zip(n_runs, keys, strict=True))
        # In a few rows, presences may form a grid by chance.
        has_zeros = any("0" in key.texts for key in keys)
        if is_ordered and combinations_differ(keys) and (n_cells >= 8 or not has_zeros):
            return keys
    return []


def _is_label(chosen: Selection, first: Column) -> bool:
    sheet, others = chosen.sheet, chosen.columns[1:]
    if not first.is_distinct:
        return False
    names = [str(column.name) for column in others if column.name not in words.HAS_TOTAL]
    is_corner = not is_numeral(str(first.name)) and all(map(is_numeral, names))
    if is_corner or has_named_class(first):
        return True
    values = sheet.numbers(first).astype(np.float64)
    if is_in_series(sheet, first) or not np.isfinite(values).all() or _is_summed(chosen):
        return False
    is_likely = _looks_like_labels(chosen, first, values)
    choices = sheet.advice("index", [first.name]), sheet.advice("index", False)
    doubt = f"{first.name!r} is read as counts; if it labels the rows, give {choices[0]}"
    if sheet.in_memory:
        # A frame has its index for labels, so it takes more to find them in a column.
        is_numbering = len(values) >= 10 and bool((np.diff(values) == 1).all())
        if is_likely and not is_numbering:
            warn(doubt)
        return is_numbering
    if is_likely or has_fractions(values):
        return is_likely
    if _stands_apart(chosen, values):
        raise ValueError(
            f"{sheet.source}: column {first.name!r} may label the rows, or hold counts like the "
            f"others. For the first, give {choices[0]}; for the second, {choices[1]}"
        )
    warn(doubt)
    return False


def _stands_apart(chosen: Selection, values: Floats) -> bool:
    """Sorted, or above all that the other columns hold."""
    steps = np.diff(values)
    largest = max(np.nanmax(chosen.sheet.numbers(c), initial=0) for c in chosen.columns[1:])
    is_sorted = (steps > 0).all() or (len(values) > 3 and (steps < 0).all())
    return bool(is_sorted or values.min() > largest)


def _looks_like_labels(chosen: Selection, first: Column, values: Floats) -> bool:
    sheet, steps = chosen.sheet, np.diff(values)
    if first.name in words.KEY or are_years(values):
        return True
    is_rising, is_even = bool((steps > 0).all()), bool((steps == steps[0]).all())
    if has_fractions(values):
        others = (sheet.numbers(column) for column in chosen.columns[1:])
        return is_rising and not any(map(has_fractions, others))
    if len(values) >= 5 and is_rising:
        return True
    return (is_even and len(values) > 2) or is_in_series(sheet, chosen.columns[2])


def _is_summed(chosen: Selection) -> bool:
    """Whether the first column is part of each row's total, or of its hundred per cent."""
    matrix = np.column_stack([chosen.sheet.numbers(column) for column in chosen.columns])
    sums = matrix.sum(axis=1, dtype=np.float64)
    has_total = np.array_equal(sums, 2.0 * matrix[:, -1])
    return has_total or bool((np.abs(sums - 100) <= 1).all())
