"""Places rows for a RobustCA that was pickled by release 0.1, which had another method."""

from typing import Any

import numpy as np

from .._base.arrays import Floats, divide
from .._tables.sparse import SparseMatrix, entry_rows

_CLIP, _REPLACE, _SETTLED, _MAX_STEPS = 3, 6, 1e-7, 100


def place_rows(matrix: SparseMatrix, state: dict[str, Any]) -> Floats:
    """Cells over 3 spreads above their fit are clipped, and then those over 6 replaced by it."""
    rows, n, usual = entry_rows(matrix), matrix.shape[0], state["_usual_bulk"]
    loadings, spreads = state["_basis"][matrix.indices], state["_spreads"][matrix.indices]

    def largest(values: Floats) -> Floats:
        found = np.zeros(n)
        np.maximum.at(found, rows, values)
        return found

    def scores(roots: Floats) -> Floats:
        return np.column_stack([np.bincount(rows, roots * axis, n) for axis in loadings.T])

    cells = matrix.data / np.float64(state["_unit"])
    if usual:
        scales = np.maximum((np.bincount(rows, cells, n) - largest(cells)) / usual, 1)
        cells = np.minimum(cells / scales[rows], 1e16 * usual)
    roots = cleaned = np.sqrt(cells)
    for replaces in (False, True):
        is_moving = np.ones(n, dtype=bool)
        for _ in range(_MAX_STEPS):
            fits = np.maximum((scores(cleaned)[rows] * loadings).sum(axis=1), 0)
            sizes = (roots - fits) / spreads
            allowed = np.maximum(_REPLACE - sizes, 0) if replaces else _CLIP
            targets = np.where(sizes > _CLIP, fits + allowed * spreads, roots)
            before, cleaned = cleaned, np.where(is_moving[rows], targets, cleaned)
            is_moving = largest(np.abs(cleaned - before) / spreads) > _SETTLED
            if not is_moving.any():
                break
    totals = np.bincount(rows, cleaned**2, n)
    lost = np.clip(np.bincount(rows, cells, n) - totals, 0, (_CLIP * state["_spreads"].min()) ** 2)
    return divide(scores(cleaned), np.sqrt(totals + lost)[:, None]) @ state["_turn"]
