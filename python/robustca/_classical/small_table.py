"""The CA of a small, plain table, where the general route's sparse steps would take most time."""

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats
from .._base.orientation import axis_signs
from .._tables.cloud import Cloud
from .._tables.sparse import SparseMatrix, entry_rows
from .._tables.table import Table
from .chi_square import ChiSquare
from .eigenaxes import CROSS_PRODUCT_NOISE

_MAX_CELLS = 1000
# Within these limits nothing overflows, and no row or column is faint.
_LEAST_CELL, _LARGEST_TOTAL, _WIDEST_RANGE = 1e-30, 2.0**53, 1e9
# A table with a later axis this small has rounding to be weighed.
_LEAST_EIGENVALUE = 1e-20


@dataclass
class SmallMap:
    """The points are the rows, and then the columns. `distances` are squared, from the centre."""

    eigenvalues: Floats
    masses: Floats
    standard: Floats
    distances: Floats
    cloud: Cloud
    total: float
    total_inertia: float
    chi_square: ChiSquare | None


def small_map(table: Table, n_axes: int | None) -> SmallMap | None:
    """None unless the table is small and unweighted, and there is nothing to warn of."""
    n, m = table.shape
    is_weighted = table.row_weights is not None or table.weight_type == "sampling"
    is_plain = not is_weighted and table.variables is None and table._effective_size is None
    if not (is_plain and 1 < m <= _MAX_CELLS / n and table.nnz):
        return None
    values, rows = table.data.astype(np.float64), entry_rows(table)
    totals = np.concatenate([np.bincount(rows, values, n), np.bincount(table.indices, values, m)])
    listed, cells = totals.tolist(), values.tolist()
    total, lightest_row, lightest_column = sum(listed[n:]), min(listed[:n]), min(listed[n:])
    least = min(min(cells), lightest_row, lightest_column)
    if not (least > _LEAST_CELL and total < min(_WIDEST_RANGE * least, _LARGEST_TOTAL)):
        return None
    masses, shares = totals / total, values / totals[rows]
    roots = np.sqrt(masses)[:, None]
    scales, profiles = 1 / roots[n:, 0], np.zeros((n, m))
    profiles[rows, table.indices] = shares
    residual = (profiles - masses[n:]) * scales * roots[:n]
    _, singular, vectors = np.linalg.svd(residual, full_matrices=False)
    eigenvalues = np.square(singular[: min(n, m) - 1])
    # An eigenvalue of one means that the table may be disconnected.
    if eigenvalues[-1] < _LEAST_EIGENVALUE or eigenvalues[0] > 1 - CROSS_PRODUCT_NOISE:
        return None
    count = min(n_axes or m, len(eigenvalues))
    axes, squares = vectors[:count].T, np.square(residual)
    # Each row is summed by itself, so that equal rows get equal points.
    standard = np.concatenate([np.einsum("ij,jk", residual, axes / singular[:count]), axes]) / roots
    standard *= axis_signs(standard[n:])
    inertia, chi_square = sum(eigenvalues.tolist()), None
    if all(map(float.is_integer, cells)):
        least_expected = lightest_row * lightest_column / total
        chi_square = ChiSquare(total * inertia, (n - 1) * (m - 1), least_expected)
    sparse = SparseMatrix(shares, table.indices, table.indptr, table.shape)
    return SmallMap(
        eigenvalues=eigenvalues,
        masses=masses,
        standard=standard,
        distances=np.concatenate([np.add.reduce(squares, 1), np.add.reduce(squares)]) / masses,
        cloud=Cloud(np.empty((n, 0)), scales, sparse, masses[n:]),
        total=total,
        total_inertia=inertia,
        chi_square=chi_square,
    )
