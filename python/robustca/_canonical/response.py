"""The table that predictors explain, centred and weighted without filling its zeros."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .. import _core
from .._base.arrays import Floats, check_no_overflow
from .._tables.sparse import SparseMatrix, real_arrays
from .._tables.table import Table

# With a cell in ten filled, dense products are the quicker, and the memory is still linear.
_CELLS_PER_ENTRY, _FEW_CELLS = 10, 10**4
# An inertia below this share of the squared mean is rounding.
_NOISE = 1e-28
# A mean this many times the spread has lost digits that matter.
_DISTANT = 100
_BLOCK_CELLS = 2**15


def row_shares(table: Table) -> tuple[Table, Floats]:
    """Each row over its total, and the totals in some unit."""
    lengths, totals = np.diff(table.indptr), np.zeros(table.shape[0])
    values = table.data / np.float64(table.data.max(initial=0) or 1)
    totals[lengths > 0] = np.add.reduceat(values, table.indptr[:-1][lengths > 0])
    values /= np.where(totals > 0, totals, 1).repeat(lengths)
    return replace(table, data=values), totals


def times(cells: SparseMatrix, block: Floats, threads: int) -> Floats:
    return _core.Products(real_arrays(cells), threads, None).times(np.ascontiguousarray(block))


class Response:
    """S = diag(√masses) (cells − mean) diag(scales), whose sum of squares is the inertia.

    `scales_from` makes the scales of the columns' means and variances.
    """

    def __init__(
        self,
        cells: SparseMatrix,
        masses: Floats,
        scales_from: Callable[[Floats, Floats], Floats],
        threads: int,
    ) -> None:
        self.shape, self.roots = cells.shape, np.sqrt(masses)
        self.dense: Floats | None = None  # S before its scales.
        with np.errstate(over="ignore", invalid="ignore"):
            if cells.shape[0] * cells.shape[1] <= max(_CELLS_PER_ENTRY * cells.nnz, _FEW_CELLS):
                self.dense, self.mean, variances = _dense_offsets(cells, masses)
            else:
                self.products = _core.Products(real_arrays(cells), threads, None)
                self.mean, variances = _sparse_moments(cells, masses)
            check_no_overflow(variances.sum())
            variances[np.sqrt(variances) <= np.sqrt(_NOISE) * np.abs(self.mean)] = 0
        if not variances.any():
            raise ValueError("the rows of the table are all alike, so there is nothing to explain")
        self.scales = scales_from(self.mean, variances)
        self.column_inertias = variances * self.scales**2
        self.total = float(self.column_inertias.sum())

    def times(self, block: Floats) -> Floats:
        """S × block."""
        scaled = np.ascontiguousarray(self.scales[:, None] * block)
        if self.dense is not None:
            return self.dense @ scaled
        return self.roots[:, None] * (self.products.times(scaled) - self.mean @ scaled)

    def effects(self, block: Floats) -> Floats:
        """block' × S."""
        if self.dense is not None:
            return block.T @ self.dense * self.scales
        weighted = np.ascontiguousarray(self.roots[:, None] * block)
        sums = self.products.transposed_times(weighted).T
        return (sums - np.outer(self.roots @ block, self.mean)) * self.scales


def _dense_offsets(cells: SparseMatrix, masses: Floats) -> tuple[Floats, Floats, Floats]:
    """The centred cells times the roots of the masses; the means; and the variances."""
    (n, m), starts, roots = cells.shape, cells.indptr, np.sqrt(masses)[:, None]
    mean = _core.Products(real_arrays(cells), 1, None).transposed_times(masses[:, None])[:, 0]
    offsets, variances, step = np.zeros((n, m)), np.zeros(m), max(_BLOCK_CELLS // m, 1)
    # A few rows at a time stay in the cache.
    for first in range(0, n, step):
        block, own = offsets[first : first + step], starts[first : first + step + 1]
        entries = slice(own[0], own[-1])
        places = np.arange(0, block.size, m).repeat(np.diff(own)) + cells.indices[entries]
        block.ravel()[places] = cells.data[entries]
        block -= mean
        block *= roots[first : first + step]
        variances += np.einsum("ij,ij->j", block, block)
    if (np.abs(mean) > _DISTANT * np.sqrt(variances)).any():
        remainder = roots[:, 0] @ offsets
        offsets -= roots * remainder
        mean, variances = mean + remainder, np.einsum("ij,ij->j", offsets, offsets)
    return offsets, mean, variances


def _sparse_moments(cells: SparseMatrix, masses: Floats) -> tuple[Floats, Floats]:
    weights = masses.repeat(np.diff(cells.indptr))

    def column_sums(values: Floats) -> Floats:
        return np.bincount(cells.indices, values, cells.shape[1]).astype(np.float64)

    has_zeros = column_sums(np.sign(weights)) < np.count_nonzero(masses)
    mass_of_zeros = np.where(has_zeros, np.maximum(1 - column_sums(weights), 0), 0)
    mean = column_sums(weights * cells.data)
    mean += column_sums(weights * (cells.data - mean[cells.indices])) - mass_of_zeros * mean
    squares = column_sums(weights * (cells.data - mean[cells.indices]) ** 2)
    return mean, squares + mass_of_zeros * mean**2
