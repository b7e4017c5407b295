"""Finds a column of frequencies or weights, and cross-tabulates a long table."""

import math
from collections.abc import Sequence

import numpy as np

from .._base.options import warn
from .._tables import vocabulary as words
from .column import Column
from .evidence import MAX_CODES, combinations_differ, distinct_values, has_fractions, looks_coded
from .selection import Selection

# A table of numbers alone is searched for an unnamed frequency only if it is this narrow.
_MAX_NUMERIC_KEYS = 3


def frequency_of_grid(chosen: Selection) -> tuple[Column, list[Column]] | None:
    """A column of frequencies and its keys, if each combination of the keys has one row.

    Among real observations some combinations would come twice, and the more such pairs are to be
    expected, the more their absence shows.
    """
    sheet = chosen.sheet
    times = [c for c in chosen.having("time", "identifier") if not c.is_distinct]
    is_labelled = any(not c.is_numeric and c.is_distinct for c in chosen.having("identifier"))
    columns = chosen.columns
    numeric = [column for column in columns if column.is_numeric]
    shares = [c for c in numeric if c.name in words.PERCENT or c.name in words.SHARE]
    if len(numeric) - len(shares) == 1 or any(column.name in words.COUNT for column in numeric):
        columns = [column for column in columns if column not in shares]
    if len(sheet.index or ()) > 1 and chosen.request.index is None and len(columns) == 1:
        columns = [*(sheet.index or ()), *columns]
    for candidate in _candidates(columns):
        for extra in ([], times):
            others = {*columns, *extra} - {candidate}
            keys = [c for c in sheet.columns if c in others and (c.n_levels > 1 or c.is_numeric)]
            if is_labelled and any(key.is_numeric for key in keys):
                continue
            if len(keys) > 1 and _is_grid(chosen, candidate, keys):
                chosen.set_aside([c for c in shares if c not in columns], "share")
                return candidate, keys
    return None


def _candidates(columns: list[Column]) -> list[Column]:
    numeric = [column for column in columns if column.is_numeric]
    named = [c for c in numeric if c.name in words.COUNT or c.name in words.AMOUNT]
    if named or len(numeric) > _MAX_NUMERIC_KEYS + 1:
        return named[:2]
    # Of those that tie, the last.
    return sorted(numeric, key=lambda column: column.n_levels)[-1:]


def _is_grid(chosen: Selection, candidate: Column, keys: list[Column]) -> bool:
    sheet, n = chosen.sheet, len(chosen.sheet)
    numeric = [key for key in keys if key.is_numeric]
    if any(key.is_distinct or key.n_levels < 2 for key in keys):
        return False
    cells = math.prod(key.n_levels for key in keys)
    expected_pairs = n * (n - 1) // 2 / cells
    is_weight = candidate.name in words.WEIGHT and len(keys) == 2
    is_named = candidate.name in words.COUNT or candidate.name in words.AMOUNT or is_weight
    if is_named and not (numeric and looks_coded(sheet, candidate)):
        needed = 0 if candidate.name in words.COUNT and not numeric else 1
    else:
        needed = 5 if numeric else 3
    is_complete = cells == n and (n >= 6 or not numeric)
    if not (expected_pairs >= needed or is_complete) or not combinations_differ(keys):
        return False
    if any(has_fractions(distinct_values(sheet, key)) for key in numeric):
        return False
    if distinct_values(sheet, candidate).min(initial=0) < 0:
        return False
    if is_named or not looks_coded(sheet, candidate):
        return True
    if "counts" in chosen.request.kinds or not (numeric or chosen.is_explicit):
        raise _doubt(chosen, candidate, keys)
    return False


def weights_of_objects(chosen: Selection) -> Column | None:
    """Among categories: the column that says how much each row counts, if one does."""
    sheet = chosen.sheet
    kept = {*chosen.request.variables, *chosen.request.split}
    numeric = [c for c in chosen.columns if c.is_numeric and c.name not in kept and not c.is_empty]
    unpicked = [c for c in chosen.unpicked if c.is_numeric and not c.is_empty]
    if len(chosen.columns) < 2:
        return None
    clear = [column for column in numeric + unpicked if _are_weights(chosen, column)]
    if len(clear) > 1:
        choices = " or ".join(sheet.advice("weights", column.name) for column in clear[:4])
        raise ValueError(f"{sheet.source} has several columns of weights; give {choices}")
    if clear:
        return clear[0]
    for column in numeric:
        if not chosen.is_explicit and _may_be_weights(chosen, column, len(numeric) == 1):
            raise _doubt(chosen, column, [c for c in chosen.columns if c is not column])
    for column in numeric + unpicked:
        if any(column.name in known for known in (words.COUNT, words.WEIGHT)):
            warn(
                f"{column.name!r} is not read as the rows' weights; if it holds them, give "
                f"{sheet.advice('weights', column.name)}"
            )
    return None


def _are_weights(chosen: Selection, column: Column) -> bool:
    sheet, name = chosen.sheet, column.name
    if not any(name in known for known in (words.COUNT, words.WEIGHT, words.SAMPLING_WEIGHT)):
        return False
    values = sheet.numbers(column).astype(np.float64)
    values = values[np.isfinite(values)]
    if not len(values) or values.min() < 0:
        return False
    if name in words.WEIGHT:
        return _is_near_one(values) or bool((values == 1).mean() > 0.6)
    if name in words.COUNT and looks_coded(sheet, column):
        others = [other for other in chosen.columns if other is not column]
        return column not in chosen.columns and combinations_differ(others)
    return True


def _is_near_one(values: np.ndarray) -> bool:
    """Sampling weights are scaled to a mean near one."""
    return has_fractions(values) and values.min() >= 0 and 0.5 <= values.mean() <= 2


def _may_be_weights(chosen: Selection, column: Column, is_only_number: bool) -> bool:
    sheet = chosen.sheet
    is_named = column.name in words.WEIGHT or column.name in words.COUNT
    if is_named:
        return is_only_number or not looks_coded(sheet, column)
    if not is_only_number:
        return False
    values = distinct_values(sheet, column)
    if column.name in words.AMOUNT and not looks_coded(sheet, column):
        return bool(values.max(initial=0) > MAX_CODES)
    # Halves are more likely the steps of a scale.
    if not has_fractions(2 * values) or values.min() < 0:
        return False
    return len(values) > MAX_CODES or _is_near_one(values)


def _doubt(chosen: Selection, column: Column, keys: Sequence[Column]) -> ValueError:
    sheet = chosen.sheet
    counted = sheet.advice("weights", column.name)
    if len(keys) == 2 and "counts" in chosen.request.kinds:
        counted = sheet.advice("long", [*(key.name for key in keys), column.name])
    return ValueError(
        f"{sheet.source}: column {column.name!r} may say how much each row counts, or be data like "
        f"the others. For the first, give {counted}; for the second, "
        f"{sheet.advice('weights', False)}; or leave it out with "
        f"{sheet.advice('drop', [column.name])}"
    )
