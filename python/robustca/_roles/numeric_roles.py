"""In a table of counts or measurements, finds the labels and the numbers that are no data."""

import math

import numpy as np

from .._base.options import warn
from .._base.text import format_labels
from .._tables import vocabulary as words
from .column import Column
from .evidence import are_years, has_fractions, is_in_series
from .numeric_labels import set_numeric_labels_aside
from .selection import Selection, warn_of_numbers_as_labels


def keep_numbers(chosen: Selection, kind: str) -> None:
    """For counts or measurements: the text labels the rows, as far as that is needed."""
    sheet = chosen.sheet
    if not chosen.is_explicit:
        text = [
            c for c in chosen.columns if not (c.is_numeric or (kind == "counts" and c.is_logical))
        ]
        if len(text) < len(chosen.columns) and len(sheet) > 1:
            chosen.set_aside(text, "text")
        chosen.aside |= dict.fromkeys(chosen.having("notes"), "text")
        if kind == "counts":
            _set_leading_numbers_aside(chosen)
            set_numeric_labels_aside(chosen)
    if chosen.labels is None:
        chosen.labels = [] if sheet.has_index else _labels_of_numbers(chosen, kind)
        warn_of_numbers_as_labels(chosen, chosen.labels, kind)
        if kind == "counts" and not chosen.is_explicit:
            _warn_of_other_readings(chosen)
    for column in chosen.having("key"):
        chosen.aside[column] = "identifier"


def _labels_of_numbers(chosen: Selection, kind: str) -> list[Column]:
    sheet = chosen.sheet
    identifiers = chosen.having("identifier")
    candidates = {*chosen.having("identifier", "time", "text", "key"), *chosen.unpicked}
    candidates -= {column for column in candidates if column.name in words.NOTES}
    candidates |= {column for column in chosen.taken if column.name == chosen.request.group}
    naming = [
        c for c in sheet.columns if c in candidates and (c in chosen.aside or not c.is_numeric)
    ]
    # A column that merely numbers the rows gives way to one that names them.
    if len(naming) > 1 and naming[0].is_numeric and _is_unnamed(naming[0]):
        numbering, *naming = naming
        identifiers = [*identifiers[1:], numbering]
    distinct = [column for column in naming if column.is_distinct]
    if distinct:
        return distinct[:1]
    first_datum = min(map(sheet.columns.index, chosen.columns))
    leading = [column for column in naming if sheet.columns.index(column) < first_datum]
    if len(leading) > 1 and kind == "counts":
        return leading
    first = (identifiers or [c for c in leading if c not in chosen.taken])[:1]
    if first and first[0] not in identifiers and not chosen.is_explicit:
        advice = ("kind", "categories") if kind == "counts" else ("index", False)
        warn(
            f"{first[0].name!r} is read as row labels, but repeats; if it is a variable, give "
            f"{sheet.advice(*advice)}"
        )
    return first


def _warn_of_other_readings(chosen: Selection) -> None:
    sheet, first, labels = chosen.sheet, chosen.columns[0], chosen.labels or []
    if len(labels) >= 2 and len(chosen.columns) == 2 and chosen.request.weights is None:
        long = [labels[0].name, labels[-1].name, first.name]
        warn(
            f"{format_labels(chosen.names)} are read as the table's two columns; if it is a long "
            f"table, give {sheet.advice('long', long)}"
        )
    elif first.name in words.KEY and (np.diff(sheet.numbers(first)) > 0).all() and len(sheet) > 3:
        warn(
            f"{first.name!r} is read as counts; if it is none, give "
            f"{sheet.advice('drop', [first.name])}"
        )


def _is_unnamed(column: Column) -> bool:
    return column.name in ("", "Unnamed: 0", "index")


def _set_leading_numbers_aside(chosen: Selection) -> None:
    """Before the counts there may be years, codes, and facts about the whole table."""
    sheet = chosen.sheet
    if not sheet.has_header or len(sheet) < 3:
        return
    places = {column: place for place, column in enumerate(sheet.columns)}
    last_text = max(
        (places[c] for c in chosen.having("text", "identifier") if 2 * places[c] < len(places)),
        default=-1,
    )
    for column in chosen.columns[:-2]:
        values = sheet.numbers(column).astype(np.float64)
        values = values[np.isfinite(values)]
        if not len(values):
            return
        is_among_labels = places[column] < last_text
        if values.min() == values.max():
            if not (is_among_labels or _is_no_count(chosen, values)):
                break
            chosen.set_aside([column], "constant")
        elif chosen.request.index is None and _is_key(chosen, column, values, is_among_labels):
            chosen.set_aside([column], "key")
        else:
            break
    _check_other_constants(chosen)


def _is_key(chosen: Selection, column: Column, values: np.ndarray, is_among_labels: bool) -> bool:
    if has_fractions(values):
        return False
    sheet, steps = chosen.sheet, np.diff(values)
    is_named = column.name in words.KEY or (
        column.name in words.IDENTIFIER and not is_in_series(sheet, column)
    )
    is_sorted, is_numbering = bool((steps >= 0).all()), bool((steps == 1).all())
    repeats = 2 * len(np.unique(values)) <= len(values)
    if are_years(values):
        stands_out = not (sheet.numbers(chosen.columns[1]) >= 1000).any()
        if is_named or (stands_out and (is_sorted or repeats)):
            return True
    if is_among_labels and is_named:
        return True
    if values.min() < 1:
        return False
    is_labelled = sheet.has_index or any(c.is_distinct for c in chosen.having("identifier"))
    has_order = len(values) >= 5 and (is_numbering or (is_sorted and not is_labelled))
    return (is_among_labels and repeats) or (is_named and (has_order or repeats))


def _chance_of_constant(value: float, n: int) -> float:
    """That n Poisson counts with this mean are all equal, roughly. Presences often are."""
    return 1.0 if value <= 1 else math.exp(-(n - 1) * math.log(2 * math.pi * value) / 2)


def _is_no_count(chosen: Selection, values: np.ndarray) -> bool:
    sheet, value = chosen.sheet, float(values[0])
    others = [sheet.numbers(column) for column in chosen.columns[:50]]
    varying = [other for other in others if (other != other[0]).any()]
    if len(varying) < 2:
        return False
    if value % 1:
        return not any(map(has_fractions, varying))
    return _chance_of_constant(value, len(values)) < 0.06


def _check_other_constants(chosen: Selection) -> None:
    sheet = chosen.sheet
    constant = {}
    for column in chosen.columns:
        values = sheet.numbers(column)
        if values[0] == values[1] == values[-1] and (values == values[0]).all():
            constant[column] = values
    n_varying = len(chosen.columns) - len(constant)
    for column, values in constant.items():
        # A hundred in every row is the total of percentages, which its sums will show.
        if values[0] == 100 or not _is_no_count(chosen, values):
            continue
        if values[0] % 1 or values[0] == n_varying or column.name in words.KEY or are_years(values):
            chosen.set_aside([column], "constant")
        elif _chance_of_constant(float(values[0]), len(values)) < 1e-3 and not any(
            column.name in known for known in (words.HAS_TOTAL, words.BASE)
        ):
            warn(
                f"column {column.name!r} is {values[0]:g} in every row, and is read as counts; if "
                f"it is none, give {sheet.advice('drop', [column.name])}"
            )
