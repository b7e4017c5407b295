"""The margins and row profiles of a table, as correspondence and taxicab analysis use them."""

from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Bools, Floats, Ints, by_columns, divide
from .._base.options import ProgressCallback
from .._tables.cloud import Cloud, is_small
from .._tables.sparse import SparseMatrix, core_arrays
from .._tables.table import Table, labels_of_rows
from .._tables.weights import as_row_weights, normalized_weights, warn_of_empty

# Weights within this factor of one need no scaling.
_ORDINARY = 1e30


class ScaledTable:
    """The products of a table over some unit. A table of zeros and ones needs no values."""

    def __init__(
        self, matrix: SparseMatrix, threads: int, callback: ProgressCallback | None = None
    ) -> None:
        self.matrix, self.threads = matrix, threads
        least, largest = (float(end(matrix.data)) if matrix.nnz else 1 for end in (np.min, np.max))
        self.is_binary = least == largest
        if self.is_binary:
            self.values, self.unit = np.empty(0), largest
        elif least > _ORDINARY**-1 and largest < _ORDINARY:
            self.values, self.unit = np.ascontiguousarray(matrix.data, dtype=np.float64), 1.0
        else:
            self.values, self.unit = normalized_weights(matrix)
        self.products = _core.Products(core_arrays(matrix, self.values), threads, callback)

    def row_sums(self, columns: Any) -> Floats:
        """Over the columns marked True."""
        if self.is_binary and columns.all():
            return np.diff(self.matrix.indptr).astype(np.float64)
        return self.products.times(columns.astype(np.float64)[:, None])[:, 0]

    def column_means(self, points: Floats, row_weights: Floats) -> tuple[Floats, Any]:
        """The weighted centroid of each column's rows, and whether it has any."""
        totals = self.products.transposed_times(row_weights[:, None])
        sums = self.products.transposed_times(row_weights[:, None] * points)
        return divide(sums, totals), totals[:, 0] > 0


class Profiles(ScaledTable):
    """P = diag(row_factors) × the scaled table sums to one, with these masses as its margins."""

    def __init__(
        self,
        table: Table,
        sample_weight: Any,
        threads: int,
        callback: ProgressCallback | None = None,
    ) -> None:
        super().__init__(table, threads, callback)
        self.table = table
        weights = as_row_weights(sample_weight, table._rows, table.row_weights)
        self.frequencies, heaviest = weights, float(weights.max())
        if heaviest != 1:
            weights = divide(weights, heaviest)
        self.totals = self.row_sums(np.ones(table.shape[1], dtype=bool))
        total = float((weights * self.totals).sum())
        if total == 0:
            raise ValueError("the table has no positive weight")
        self.weighted_total = total * heaviest  # In the table's unit.
        self.row_factors = weights / total
        self.row_masses = self.row_factors * self.totals
        self.column_masses = self.products.transposed_times(self.row_factors[:, None])[:, 0]
        self.filled = self.column_masses > 0
        self.mapped_totals = self.totals if self.filled.all() else self.row_sums(self.filled)
        warn_of_empty("rows", labels_of_rows(table, np.flatnonzero(self.totals == 0)))
        warn_of_empty("columns", [table.column_labels[j] for j in np.flatnonzero(~self.filled)])

    def column_inertias(self) -> Floats:
        masses = self.column_masses
        if self.is_binary and self.totals.min() == self.totals.max():
            # In a complete survey, every entry is the same share of its row.
            crossed = self.filled / self.totals[0]
        else:
            weights = divide(self.row_factors, self.totals)[:, None]
            crossed = divide(self.products.transposed_squares_times(weights)[:, 0], masses)
        return np.maximum(crossed - masses, 0)

    @property
    def max_rank(self) -> int:
        return int(min(self.n_with_mass, self.filled.sum())) - 1

    @property
    def n_with_mass(self) -> int:
        return int(np.count_nonzero(self.row_masses))

    @property
    def is_complete(self) -> bool:
        """Whether each row with mass has a level of every variable."""
        lengths = np.diff(self.table.indptr)[self.row_masses > 0]
        return not (lengths < len(self.table.variables or ())).any()

    def n_answered_by_all(self, active: Bools, owners: Ints) -> int:
        """The variables of which every row has an active level. `owners` has each column's."""
        n, n_variables = len(self.totals), int(owners.max()) + 1
        if self.table.nnz >= n * n_variables and active.all():
            return n_variables
        counts = self.products.transposed_times(np.ones((n, 1)))[:, 0]
        return int(np.count_nonzero(np.bincount(owners, counts * active) == n))

    def means_of_rows(self, axes: Floats) -> Floats:
        """For each column, the centroid of its rows at (profile − centre) × `axes`."""
        rows = project_profiles(self, self.mapped_totals, self.column_masses, axes)
        return self.column_means(rows, self.row_factors)[0]

    def small_cloud(self) -> Cloud | None:
        """The row profiles under the χ² distance, unless they are too many to keep."""
        table, scales = self.table, divide(1, np.sqrt(self.column_masses))
        if not is_small(table.nnz):
            return None
        totals = np.repeat(self.mapped_totals, np.diff(table.indptr))
        shares = SparseMatrix(
            divide(table.data / self.unit, totals), table.indices, table.indptr, table.shape
        )
        return Cloud(np.empty((table.shape[0], 0)), scales, shares, self.column_masses)

    def residual(self) -> Floats:
        """P − r c', dense."""
        return self.residual_of(self.table, self.row_factors, self.row_masses)

    def residual_of(self, rows: SparseMatrix, factors: Floats, masses: Floats) -> Floats:
        return rows.toarray() / self.unit * factors[:, None] - np.outer(masses, self.column_masses)


def project_profiles(table: ScaledTable, totals: Floats, centre: Floats, axes: Floats) -> Floats:
    """(profile − centre) × axes for each row. `totals` are over the columns that have mass."""
    points, is_empty = table.products.times(np.ascontiguousarray(axes)), totals == 0
    by_columns(np.divide, points, np.where(is_empty, 1, totals)[:, None], points)
    by_columns(np.subtract, points, centre @ axes, points)
    points[is_empty] = 0
    return points
