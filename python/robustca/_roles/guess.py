"""Decides the kind of a table from its columns of data."""

import numpy as np

from .._base.arrays import has_fractions
from .._sheets.column import MAX_CODES, Column
from .._sheets.labels import row_labels
from .proofs import distinct_values, looks_coded
from .selection import Selection


def guess_kind(chosen: Selection) -> str:
    """The likeliest of the kinds that will do, edges aside."""
    accepted = [kind for kind in chosen.request.kinds if kind != "edges"]
    if len(accepted) == 1:
        return accepted[0]
    sheet = chosen.sheet
    numeric = [column for column in chosen.columns if column.is_numeric]
    text = [c for c in chosen.columns if not (c.is_numeric or c.is_logical)]
    if "categories" in accepted and (
        chosen.request.split or _are_categories(chosen, numeric, text)
    ):
        return "categories"
    if set(accepted) == {"counts", "categories"}:
        return "counts"
    matrix = np.column_stack([sheet.numbers(column) for column in numeric or chosen.columns])
    matrix = matrix.astype(np.float64, copy=False)
    likely = _square_kinds(chosen, matrix)
    has_percent_signs = any(c.is_written and c.cell(0).endswith("%") for c in numeric)
    if (matrix < 0).any() or (has_fractions(matrix) and not has_percent_signs):
        likely.append("points")
    return next(kind for kind in [*likely, "counts", "points", *accepted] if kind in accepted)


def _are_categories(chosen: Selection, numeric: list[Column], text: list[Column]) -> bool:
    """The numbers speak for themselves first, so that a column of text cannot change them."""
    sheet, n = chosen.sheet, len(chosen.sheet)
    # Text that differs in every row, or in none, is no variable.
    telling = [column for column in text if 1 < column.n_levels < n]
    if len(numeric) < 2 or not telling:
        return bool(text) and len(numeric) < 2
    scales = [distinct_values(sheet, column) for column in numeric if looks_coded(sheet, column)]
    if 2 * len(scales) < len(numeric):
        # In a few rows, text may name each by chance.
        is_large = any(distinct_values(sheet, c).max(initial=0) > MAX_CODES for c in numeric)
        may_label = len(text) <= 4 and (is_large or n >= 6)
        return len(numeric) <= len(text) and not (
            may_label and len(set(row_labels(sheet, text))) == n
        )
    # Answers are seldom coded from zero, and counts of many things seldom lack one.
    if 2 * sum(0 in scale for scale in scales) <= len(scales) or len(numeric) <= 2 * len(text):
        return True
    # The answers to one battery of questions all use the same steps, where counts trail off.
    is_one_scale = len(scales) == len(numeric) and len(set(map(tuple, scales))) == 1
    share_of_zeros = np.mean([sheet.numbers(column) == 0 for column in numeric])
    return bool(is_one_scale and n >= 10 and len(scales[0]) >= 3 and share_of_zeros < 0.4)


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
