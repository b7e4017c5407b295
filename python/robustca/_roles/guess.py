"""Decides the kind of a table from its columns of data."""

import math

import numpy as np

from .._base.options import warn
from .column import Column
from .evidence import MAX_CODES, distinct_values, has_fractions, looks_coded
from .labels import row_labels
from .selection import Selection

_MAX_CODE, _MIN_ROWS_OF_CODES = 9, 10


def guess_kind(chosen: Selection) -> str:
    """The likeliest of the kinds that will do, edges aside."""
    accepted = [kind for kind in chosen.request.kinds if kind != "edges"]
    if len(accepted) == 1:
        return accepted[0]
    numeric = [column for column in chosen.columns if column.is_numeric]
    text = [c for c in chosen.columns if not (c.is_numeric or c.is_logical)]
    if "categories" in accepted and _are_categories(chosen, numeric, text):
        return "categories"
    sheet = chosen.sheet
    if sheet.in_memory and "points" not in accepted:
        return "counts"
    matrix = np.column_stack([sheet.numbers(column) for column in numeric or chosen.columns])
    likely = _square_kinds(chosen, matrix)
    has_percent_signs = any(c.is_written and c.cell(0).endswith("%") for c in numeric)
    if (matrix < 0).any() or (has_fractions(matrix) and not has_percent_signs):
        likely.append("points")
    kind = next(kind for kind in [*likely, "counts", "points", *accepted] if kind in accepted)
    if kind == "counts" and "categories" in accepted and not sheet.in_memory:
        if _may_be_codes(matrix):
            warn("the numbers are read as counts, but look like codes; say which with --kind")
        elif not numeric:
            warn("true and false are read as 1 and 0; --kind categories reads them as levels")
    return kind


def _are_categories(chosen: Selection, numeric: list[Column], text: list[Column]) -> bool:
    """The numbers speak for themselves first, so that a column of text cannot change them."""
    sheet = chosen.sheet
    if chosen.request.split or (text and len(numeric) < 2):
        return True
    if not text and not (sheet.in_memory and all(column.stored is None for column in numeric)):
        return False
    coded = [column for column in numeric if looks_coded(sheet, column)]
    if not text:
        # In memory, digits may have been made text on purpose, to mark them as codes.
        return bool(numeric) and len(coded) == len(numeric) and not _are_abundances(chosen, coded)
    if 2 * len(coded) < len(numeric):
        return not (len(numeric) > len(text) or _are_labels(chosen, text, numeric))
    # Answers are seldom coded from zero, and counts of many things seldom lack one.
    from_zero = [column for column in coded if 0 in distinct_values(sheet, column)]
    may_be_counts = 2 * len(from_zero) > len(coded) and len(numeric) > 2 * len(text)
    return not may_be_counts or _share_a_scale(chosen, numeric)


def _share_a_scale(chosen: Selection, columns: list[Column]) -> bool:
    """Answers to one battery of questions all use the same steps, and counts trail off."""
    sheet = chosen.sheet
    scales = {tuple(distinct_values(sheet, column)) for column in columns}
    if len(scales) > 1 or len(sheet) < _MIN_ROWS_OF_CODES or len(scales.pop()) < 3:
        return False
    return bool(np.mean([sheet.numbers(column) == 0 for column in columns]) < 0.4)


def _are_labels(chosen: Selection, text: list[Column], numeric: list[Column]) -> bool:
    """Whether the text comes first and names each row, which in a few rows it may do by chance."""
    sheet, n = chosen.sheet, len(chosen.sheet)
    is_large = any(distinct_values(sheet, c).max(initial=0) > MAX_CODES for c in numeric)
    if chosen.columns[: len(text)] != text or len(text) > 4 or not (is_large or n >= 6):
        return False
    n_combinations = math.prod(column.n_levels + 1 for column in text)
    return n <= n_combinations and len(set(row_labels(sheet, text))) == n


def _are_abundances(chosen: Selection, columns: list[Column]) -> bool:
    matrix = np.column_stack([chosen.sheet.numbers(column) for column in columns])
    return bool((matrix == 0).mean() > 0.5 and (matrix > 2).any())


def _square_kinds(chosen: Selection, matrix: np.ndarray) -> list[str]:
    n = len(matrix)
    if matrix.shape != (n, n) or n < 2:
        return []
    filled = np.where(np.isnan(matrix), matrix.T, matrix)
    labels = (chosen.labels or chosen.having("identifier"))[:1]
    same_labels = set(row_labels(chosen.sheet, labels)) == set(chosen.names)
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
    if len(matrix) < _MIN_ROWS_OF_CODES or not present.size or has_fractions(present):
        return False
    return bool(present.min() >= 1 and present.max() <= _MAX_CODE)
