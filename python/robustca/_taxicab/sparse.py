"""The axes of a table that is too large to hold dense. They are bounded, but never proved."""

import math
import time

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._base.options import ProgressCallback
from .._classical.profiles import Profiles
from .._tables.sparse import (
    SparseMatrix,
    entry_rows,
    from_entries,
    keep_columns,
    real_arrays,
    take_rows,
)
from ..kernels._sign_bound import BLOCK_CELLS, grothendieck_bound, rounding_of_sums
from ..kernels._sign_norm import SignSearch
from ..kernels._sign_pruning import PASSES_PER_START
from .deflation import FAINT, Axis, Residual

# The search stops early once this many of its runs have found the best.
_N_AGREEING = 6
# Of a time limit.
_BOUND_SHARE = 0.5
# An entry of a sparse product costs as much as this many operations of a dense one.
_SPARSE_OPERATIONS = 20


class DeflatedColumns:
    """The transpose of table − left right', as Grothendieck's bound reads it."""

    def __init__(self, table: SparseMatrix, left: Floats, right: Floats, threads: int) -> None:
        self.table, self.left, self.right, self.threads = table, left, right, threads
        self.shape = table.shape[1], table.shape[0]
        self.sparse_operations = _SPARSE_OPERATIONS * float(np.sum(np.diff(table.indptr) ** 2.0))
        self.gram_operations = min(self.sparse_operations, table.shape[0] * table.shape[1] ** 2)
        self.products = _core.Products(real_arrays(table), threads, None)

    def times(self, block: Floats) -> Floats:
        return self.products.transposed_times(block) - self.right @ (self.left.T @ block)

    def transposed_times(self, block: Floats) -> Floats:
        return self.products.times(block) - self.left @ (self.right.T @ block)

    def gram(self, row_scales: Floats, column_scales: Floats) -> tuple[Floats, float]:
        weights, right = column_scales**2, self.right * row_scales[:, None]
        gram = self._table_gram(column_scales)
        gram *= row_scales
        gram *= row_scales[:, None]
        left_lengths = np.sqrt(weights @ self.left**2)
        # The terms cancel, so the error is a share of their sizes, and not of the result.
        size = math.sqrt(np.trace(gram)) + float(left_lengths @ np.linalg.norm(right, axis=0))
        weighted = self.left * weights[:, None]
        cross = self.products.transposed_times(weighted) * row_scales[:, None]
        cross -= right @ (self.left.T @ weighted) / 2
        gram -= np.hstack([cross, right]) @ np.hstack([right, cross]).T
        return gram, 2 * rounding_of_sums(len(weights) + 3 * right.shape[1]) * size**2

    def _table_gram(self, scales: Floats) -> Floats:
        """A table that is nearly full is quicker in dense blocks."""
        if self.sparse_operations <= self.gram_operations:
            return self.products.gram(scales**2)
        n, m = self.table.shape
        gram = np.zeros((m, m))
        for rows in np.array_split(np.arange(n), min(1 + n * m // BLOCK_CELLS, n)):
            block = take_rows(self.table, rows).toarray() * scales[rows, None]
            gram += block.T @ block
        return gram

    def rows(self, first: int, last: int) -> "DeflatedColumns":
        kept = np.zeros(self.shape[0], dtype=bool)
        kept[first:last] = True
        part = keep_columns(self.table, kept)
        return DeflatedColumns(part, self.left, self.right[first:last], self.threads)

    def transposed(self) -> "DeflatedColumns":
        rows, columns = self.table.indices, entry_rows(self.table)
        table = from_entries(rows, columns, self.shape, self.table.data)
        return DeflatedColumns(table, self.right, self.left, self.threads)


class SparseResidual(Residual):
    """P − left right', never formed."""

    def __init__(self, profiles: Profiles) -> None:
        table = profiles.table
        values = profiles.row_factors[entry_rows(table)]
        if not profiles.is_binary:
            values *= profiles.values
        self.table = SparseMatrix(values, table.indices, table.indptr, table.shape)
        self.left, self.right = profiles.row_masses[:, None], profiles.column_masses[:, None]
        self.row_sizes = profiles.row_masses

    def next_axis(self, search: SignSearch, callback: ProgressCallback | None) -> Axis:
        deadline = time.monotonic() + search.seconds
        T = DeflatedColumns(self.table, self.left, self.right, search.threads)
        bound = self._bound(T, _BOUND_SHARE * search.seconds)
        u = self._best_signs(T, search, deadline, callback)
        rows = T.transposed_times(u[:, None])[:, 0]
        v = self._signs_of(rows)
        columns = T.times(v[:, None])[:, 0]
        dispersion = float(v @ rows)
        if dispersion > 0:
            self.left = np.column_stack([self.left, rows])
            self.right = np.column_stack([self.right, columns / dispersion])
        return Axis(
            u=u,
            v=v,
            rows=rows,
            columns=columns,
            dispersion=dispersion,
            upper_bound=max(bound, dispersion),
            exact=False,
            is_blurred=dispersion < FAINT,
            log2_work=math.inf,
        )

    def _best_signs(
        self,
        T: DeflatedColumns,
        search: SignSearch,
        deadline: float,
        callback: ProgressCallback | None,
    ) -> Floats:
        """The criss-cross wins on tables with many groups, and simulated bifurcation on noise."""
        n_starts, seed = search.starts
        seconds = max(deadline - time.monotonic(), 0) / 3
        crossed = T.products.search_signs(self.left, self.right, n_starts, seed, seconds)
        cooled = _core.bifurcate_sparse(
            real_arrays(self.table),
            left=self.left,
            right=self.right,
            seed=seed,
            n_agreeing=_N_AGREEING,
            max_work=math.inf if search.is_timed else 0,
            n_passes=PASSES_PER_START * n_starts,
            seconds=max(deadline - time.monotonic(), 0),
            n_threads=search.threads,
            progress=(lambda *_: callback(0, 1)) if callback else None,
        )
        signs = np.column_stack([crossed, cooled]).astype(float)
        return signs[:, np.abs(T.transposed_times(signs)).sum(axis=0).argmax()].copy()

    def _bound(self, T: DeflatedColumns, seconds: float) -> float:
        earlier = np.abs(self.left[:, 1:]).sum(axis=0) @ np.abs(self.right[:, 1:]).sum(axis=0)
        wide = T if T.shape[0] <= T.shape[1] else T.transposed()
        return grothendieck_bound(wide, known=1 + float(earlier), seconds=seconds)
