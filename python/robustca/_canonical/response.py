"""The table that predictors explain, centred and weighted without filling its zeros."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .. import _core
from .._base.arrays import Floats, check_no_overflow, divide
from .._tables.sparse import SparseMatrix, real_arrays
from .._tables.table import Table

# With a cell in ten filled, dense products are the quicker, and the memory is still linear.
_CELLS_PER_ENTRY, _FEW_CELLS = 10, 10**4
# An inertia below this share of the squared mean is rounding.
_NOISE = 1e-28


def row_shares(table: Table) -> tuple[Table, Floats]:
    """Each row over its total, and the totals in some unit."""
    lengths, totals = np.diff(table.indptr), np.zeros(table.shape[0])
    values = table.data / np.float64(table.data.max(initial=0) or 1)
    totals[lengths > 0] = np.add.reduceat(values, table.indptr[:-1][lengths > 0])
    return replace(table, data=divide(values, totals.repeat(lengths))), totals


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
        self.dense: Floats | None = None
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
        if self.dense is not None:
            self.dense *= self.scales

    def times(self, block: Floats) -> Floats:
        """S × block."""
        if self.dense is not None:
            return self.dense @ block
        scaled = np.ascontiguousarray(self.scales[:, None] * block)
        return self.roots[:, None] * (self.products.times(scaled) - self.mean @ scaled)

    def effects(self, block: Floats) -> Floats:
        """block' × S."""
        if self.dense is not None:
            return block.T @ self.dense
        weighted = np.ascontiguousarray(self.roots[:, None] * block)
        sums = self.products.transposed_times(weighted).T
        return (sums - np.outer(self.roots @ block, self.mean)) * self.scales


def _dense_offsets(cells: SparseMatrix, masses: Floats) -> tuple[Floats, Floats, Floats]:
    """The centred cells times the roots of the masses; the means; and the variances."""
    offsets = np.zeros(cells.shape)
    places = np.arange(0, offsets.size, cells.shape[1]).repeat(np.diff(cells.indptr))
    places += cells.indices
    offsets.ravel()[places] = cells.data
    mean = masses @ offsets
    offsets -= mean
    remainder = masses @ offsets  # What a distant mean has lost to rounding.
    offsets -= remainder
    offsets *= np.sqrt(masses)[:, None]
    return offsets, mean + remainder, np.einsum("ij,ij->j", offsets, offsets)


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
