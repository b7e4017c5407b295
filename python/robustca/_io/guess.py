"""Guesses the kind of a table from its cells."""

from collections.abc import Sequence

import numpy as np

from .._base.options import warn
from .._base.text import format_labels
from .selection import Selection

_MAX_CODE, _MAX_LEVELS, _MIN_ROWS_OF_CODES = 9, 12, 10


def guess_kind(chosen: Selection, accepted: Sequence[str]) -> str:
    """The likeliest of the `accepted` kinds, which do not include edges."""
    numeric = [column for column in chosen.columns if column.is_numeric]
    if len(accepted) == 1:
        return accepted[0]
    if len(numeric) < len(chosen.columns):
        return _with_text(chosen, accepted)
    matrix = np.column_stack([chosen.sheet.numbers(column) for column in numeric])
    likely = [*_square_kinds(chosen, matrix)]
    if (matrix < 0).any() or _has_fractions(matrix):
        likely.append("points")
    kind = next(kind for kind in [*likely, "counts", "points", *accepted] if kind in accepted)
    if kind == "counts" and "categories" in accepted and _may_be_codes(matrix):
        warn("the numbers are read as counts, but look like codes; say which with --kind")
    return kind


def _with_text(chosen: Selection, accepted: Sequence[str]) -> str:
    numeric = [column for column in chosen.columns if column.is_numeric]
    mostly_numbers = 2 * len(numeric) > len(chosen.columns)
    measured = mostly_numbers and any(
        _has_fractions(chosen.sheet.numbers(column)) for column in numeric
    )
    if "categories" not in accepted or (measured and "points" in accepted):
        return "points" if "points" in accepted else accepted[0]
    if mostly_numbers and any(len(column.coded[0]) > _MAX_LEVELS for column in numeric):
        return "counts"
    if numeric:
        names = format_labels([column.name for column in numeric])
        warn(f"the numbers in {names} are read as categories; --columns picks columns")
    return "categories"


def _has_fractions(values: np.ndarray) -> bool:
    return bool((values[np.isfinite(values)] % 1).any())


def _square_kinds(chosen: Selection, matrix: np.ndarray) -> list[str]:
    n = len(matrix)
    if matrix.shape != (n, n) or n < 2:
        return []
    filled = np.where(np.isnan(matrix), matrix.T, matrix)
    same_labels = set(chosen.rows) == set(chosen.names)
    hollow = not np.nan_to_num(filled.diagonal()).any()
    mirrored = n > 2 and np.allclose(filled, filled.T, atol=0, equal_nan=True)
    if not hollow or not (same_labels or mirrored):
        return []
    others = filled[~np.eye(n, dtype=bool)]
    # Most pairs of a graph have no edge, and few objects coincide.
    is_dense = np.mean(others > 0) > 0.9 and others.min() != others.max()
    return ["distances", "adjacency"] if is_dense else ["adjacency", "distances"]


def _may_be_codes(matrix: np.ndarray) -> bool:
    present = matrix[~np.isnan(matrix)]
    if len(matrix) < _MIN_ROWS_OF_CODES or not present.size or _has_fractions(present):
        return False
    return bool(present.min() >= 1 and present.max() <= _MAX_CODE)
