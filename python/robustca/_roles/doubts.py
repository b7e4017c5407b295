"""Warns, once, of what a name or a shape alone suggests. The data stay as they are."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import has_fractions
from .._base.options import warn
from .._base.text import format_label, format_labels
from .._sheets.column import MAX_CODES, Column
from .._sheets.request import TABLES
from .._sheets.sheet import Sheet
from .._tables import vocabulary as words
from .._tables.measurements import is_consecutive
from .margins import Margins
from .proofs import are_years, distinct_values
from .selection import Selection

_SAMPLE, _MAX_CODE = 1000, 9
_NO_MEASUREMENTS = words.IDENTIFIER | words.SAMPLING_WEIGHT
_NO_COUNTS = _NO_MEASUREMENTS | words.YEAR
_ROW_WEIGHTS = words.COUNT | words.ANY_WEIGHT


def warn_once(*doubts: str | None) -> None:
    """Of the first that there is."""
    doubt = next(filter(None, doubts), None)
    if doubt:
        warn(doubt)


def doubt_of_totals(sheet: Sheet, margins: Margins, *, by_level: bool = False) -> str | None:
    """The columns of a long table are levels, which go only if they are declared missing."""
    keywords = "drop_rows", "missing_values" if by_level else "drop"
    for side, keyword in zip((margins.rows, margins.columns), keywords, strict=True):
        n, suspect = len(side.places), side.suspect
        named = [k for k in (n - 1, 0) if n > 2 and side.label(k) in words.TOTAL]
        is_last = suspect is not None and suspect.place == n - 1
        is_notable = suspect and is_last and suspect.is_exact and suspect.bits and side.has_word(-1)
        if suspect and (suspect.is_proved or is_notable):
            label = side.label(suspect.place)
            which = f"{'last ' if is_last else ''}{side.noun}, {_shown(label)},"
            doubt = f"the {which} is the sum of the others; is it a total?"
        elif named:
            label = side.label(named[0])
            doubt = f"the {side.noun} {_shown(label)} is kept, as it is not the sum of the others. "
            doubt += "Is it a total all the same?"
        else:
            continue
        if sheet.in_memory and not sheet.has_header:
            return f"{doubt} If so, remove it"
        # A null, or a date, cannot be typed as it prints.
        name = format_label(label) if side.noun == "row" and not isinstance(label, int) else label
        return f"{doubt} If so, give {sheet.advice(keyword, [name])}"
    return None


def _shown(label: Any) -> str:
    return repr(label) if isinstance(label, str) else format_label(label)


def doubt_of_measurements(sheet: Sheet, names: Sequence[Any]) -> str | None:
    found = [name for name in names if name in _NO_MEASUREMENTS]
    if not found:
        return None
    doubts = [_kept_as("measurements", sheet, found)]
    weights = [name for name in found if name in words.SAMPLING_WEIGHT]
    return "; ".join(doubts + [_doubt_of_weights(sheet, name) for name in weights[:1]])


def _doubt_of_weights(sheet: Sheet, name: Any) -> str:
    return f"if {name!r} says how much each row counts, give {sheet.advice('weights', name)}"


def doubt_of_counts(
    sheet: Sheet, matrix: Any, names: Sequence[Any], has_labels: bool
) -> str | None:
    if not sheet.has_header or min(matrix.shape) < 3:
        return None
    sample = matrix[:: len(matrix) // _SAMPLE + 1].astype(np.float64)
    is_real = matrix.dtype.kind == "f"
    sample = np.nan_to_num(sample) if is_real else sample
    odd = _unlike_counts(sample, is_real) | [name in _NO_COUNTS for name in names]
    largest = int(sample.sum(axis=0).argmax())
    odd[largest] |= names[largest] in words.BASE
    if has_labels and not odd.any():
        return None
    first, steps = sample[:, 0], np.diff(sample[:, 0])
    is_sorted = (steps > 0).all() or (steps == steps[0]).all()
    is_named = names[0] in words.LABEL or (str(names[1]).isdecimal() and str(names[0]).isalpha())
    stands_out = is_sorted or is_named or odd[0] or first.min() > sample[:, 1:].max()
    if stands_out and not (has_labels or odd[1:].any()) and len(np.unique(first)) == len(first):
        advice = sheet.advice("index", [names[0]])
        return f"{names[0]!r} is read as counts; if it labels the rows, give {advice}"
    found = [names[j] for j in np.flatnonzero(odd).tolist()]
    return _kept_as("counts", sheet, found) if 0 < len(found) < len(names) - 1 else None


def _kept_as(noun: str, sheet: Sheet, names: list[Any]) -> str:
    advice = "remove them" if sheet.in_memory else f"give {sheet.advice('drop', names)}"
    return f"the numbers in {format_labels(names)} are read as {noun}; if they are none, {advice}"


def _unlike_counts(sample: Any, is_real: bool) -> Any:
    """Columns of years, constants, a few with fractions, and a few that dwarf all others."""
    m, least, most = sample.shape[1], sample.min(axis=0), sample.max(axis=0)
    odd = (least == most) & (least > 1)
    if is_real:
        fractional = (sample % 1 > 0).mean(axis=0)
        if np.count_nonzero(fractional) <= min(2, m - 3):
            odd |= fractional > 0.5
    if not is_real and least.max() <= 100:
        return odd
    ranked = np.argsort(-least)
    for count in range(1, min(4, m - 1)):
        top, rest = ranked[:count], ranked[count:]
        is_apart = are_years(sample[:, top]) and most[rest].max() < 1000
        if is_apart or least[top].min() / 100 > most[rest].max() > 0:
            odd[top] = True
    return odd


def doubt_of_codes(sheet: Sheet, matrix: Any) -> str | None:
    """Counts have zeros and trail off, where answers use every step of a short scale."""
    n, m = matrix.shape
    if n < 10 or not np.nanmax(matrix[:_SAMPLE], initial=0) <= _MAX_CODE:
        return None
    present = matrix[~np.isnan(matrix)] if matrix.dtype.kind == "f" else matrix
    if not present.size or present.max() > _MAX_CODE or has_fractions(present):
        return None
    if present.min() < 1:
        tops = (matrix == np.nanmax(matrix, axis=0)).mean(axis=0)
        if n < max(100, 10 * m) or present.max() < 2 or tops.min() < 0.05:
            return None
    either = " or ".join(sheet.advice("kind", kind) for kind in TABLES)
    return f"the numbers are read as counts, but look like codes; say which with {either}"


def doubt_of_categories(chosen: Selection) -> str | None:
    sheet, request = chosen.sheet, chosen.request
    named = {*request.variables, *request.split}
    numeric = [c for c in chosen.columns if c.is_numeric and c.name not in named and not c.is_empty]
    measured = [column.name for column in numeric if _is_measurement(sheet, column)]
    doubts = []
    if measured:
        doubts.append(
            f"each number in {format_labels(measured)} is read as a category; for measurements, "
            f"use {'FAMD (famd)' if sheet.in_memory else 'famd'}, or give "
            f"{sheet.advice('drop', measured)}"
        )
    elif numeric and request.hint != "categories":
        names = [column.name for column in numeric]
        which = (
            f"numeric columns {names}" if sheet.in_memory else f"numbers in {format_labels(names)}"
        )
        doubts.append(
            f"the {which} are read as categories, like the text beside them; "
            f"{sheet.advice('kind', 'counts')} reads the numbers alone"
        )
    offered = [c for c in numeric + chosen.unpicked if c.is_numeric and c.n_levels != 2]
    weights = [column for column in offered if column.name in _ROW_WEIGHTS]
    weights = weights or (numeric if doubts and len(numeric) == 1 else [])
    if weights and chosen.weights is None and request.weights is None:
        doubts.append(_doubt_of_weights(sheet, weights[0].name))
    return "; ".join(doubts) or None


def _is_measurement(sheet: Sheet, column: Column) -> bool:
    if not sheet.has_header and sheet.in_memory:
        # An array is passed to a method for categories on purpose, far more often than a frame.
        return column.n_levels > max(0.9 * len(sheet), MAX_CODES)
    if column.n_levels <= MAX_CODES:
        # Halves may be the steps of a scale, and other fractions the doses of an experiment.
        is_designed = column.has_few_values and column.is_balanced
        return not is_designed and has_fractions(2 * sheet.numbers(column))
    values = distinct_values(sheet, column)
    is_numbered = len(values) and values[0] <= 1 and is_consecutive(values)
    return not (is_numbered and column.is_balanced and not column.is_distinct)
