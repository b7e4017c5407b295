"""What one count is in a table of any scale, which sets the noise that counting makes."""

import numpy as np

from .._base.arrays import Floats
from .._tables.sparse import SparseMatrix, keep_rows
from ..kernels._fixed_point import to_fixed_point
from .fit import Roots, quantile

# Any doubles are multiples of a unit that is this much smaller than they are.
_FINEST = 1e-12
# With fewer of its cells filled than this, a table has many of about one count.
_FULL = 0.98
_N_SAMPLED = 100_000


def counting_unit(matrix: SparseMatrix, copies: Floats) -> tuple[float, bool]:
    """One count, and whether the cells are whole multiples of it.

    Each third of the cells has a vote, so that one odd cell changes nothing. Without a common
    unit, one of the smallest cells stands for a count; in a full table, only if it is under one.
    """
    counted = keep_rows(matrix, copies > 0)
    entries = np.arange(0, counted.nnz, counted.nnz // _N_SAMPLED + 1)
    cells = counted.data[entries].astype(np.float64)
    weights = copies[copies > 0][np.searchsorted(counted.indptr, entries, "right") - 1]
    small, usual = (quantile(cells, weights, share) for share in (0.05, 0.5))
    thirds = [to_fixed_point(cells[k::3]) for k in range(min(len(cells), 3))]
    votes = sorted(0 if third.rounded else float(third.to_real(1)) for third in thirds)
    unit = votes[(len(votes) - 1) // 2]
    # A much finer unit is only the last decimal that was saved.
    if unit > max(_FINEST * usual, min(small, 1) / 4):
        return unit, True
    n_columns = np.count_nonzero(np.bincount(counted.indices))
    is_full = np.average(np.diff(counted.indptr), weights=copies[copies > 0]) > _FULL * n_columns
    return float(max(min(small, 1) if is_full else small, _FINEST * usual)), False


def root_counts(matrix: SparseMatrix, unit: float, threads: int) -> Roots:
    with np.errstate(over="ignore"):
        counts = matrix.data / np.float64(unit)
    if counts.max(initial=0) > 1e140:
        raise ValueError("these rows are over 1e140 times as large as one count of the fit")
    roots = np.sqrt(counts, out=counts)
    return Roots(SparseMatrix(roots, matrix.indices, matrix.indptr, matrix.shape), threads)
