"""Predicts each cell from the rest of its row, and moves those that are far off to that fit."""

from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats, Ints, divide
from .._tables.sparse import SparseMatrix, real_arrays
from .fit import Points, Roots, RowFit
from .limits import Witnesses

# A cell's limit: in spreads, and in standard deviations of counting noise.
LIMIT, NOISE_LIMIT = 2.5, 3.5
# A column's variance leans towards that of all columns, as if it had this many such cells more.
POOLED_CELLS = 6
# The degrees of freedom of a sparse row, for each non-zero cell of the average one.
FREEDOM_PER_CELL = 1.5
# These keep a fit that is exact from dividing by zero.
_LEAST_VARIANCE, _LEAST_FREEDOM = 1e-8, 0.1


class CellModel(TypedDict):
    """The arguments of `_core.clean_cells`. cpp/robust/cells.hpp describes them."""

    loadings: Floats
    scales: Floats
    variances: Floats
    leverages: Floats
    noise_limits: Floats
    watched: NDArray[np.int32]
    usual_total: float
    freedom: float
    limit: float
    only_clips: bool


@dataclass(frozen=True)
class MovedCells:
    """In row order, and as roots. An excess is the distance from the fit over the limit."""

    rows: Ints
    columns: Ints
    entries: Ints
    observed: Floats
    cleaned: Floats
    fits: Floats
    excesses: Floats

    @classmethod
    def none(cls) -> "MovedCells":
        places, values = np.empty(0, dtype=np.int64), np.empty(0)
        return cls(places, places, places, values, values, values, values)

    def only(self, chosen: NDArray[np.bool_]) -> "MovedCells":
        return MovedCells(*(values[chosen] for values in vars(self).values()))

    def put(self, matrix: SparseMatrix, values: Floats) -> SparseMatrix:
        """A copy of the table that they were found in, with `values` in these cells."""
        is_new = self.observed == 0
        data = matrix.data.astype(np.float64)
        data[self.entries[~is_new]] = values[~is_new]
        if not is_new.any():
            return SparseMatrix(data, matrix.indices, matrix.indptr, matrix.shape)
        entries = self.entries[is_new]
        added = np.bincount(self.rows[is_new] + 1, minlength=len(matrix.indptr)).cumsum()
        indices = np.insert(matrix.indices, entries, self.columns[is_new])
        data = np.insert(data, entries, values[is_new])
        return SparseMatrix(data, indices, matrix.indptr + added, matrix.shape)


def cell_model(
    roots: Roots, fit: RowFit, rows: Points, witnesses: Witnesses, only_clips: bool
) -> CellModel:
    """A row's scores have the fit's variances for a prior, which finds a wrong cell among few."""
    variances, n_filled = _variances(roots, fit, rows, witnesses.count)
    precision = np.diag(1 / fit.values) + fit.directions.T / variances @ fit.directions
    loadings = np.linalg.solve(np.linalg.cholesky(precision), fit.directions.T).T
    reaches = np.square(loadings).sum(axis=1)
    leverages = np.minimum(reaches / variances, 1 - _LEAST_VARIANCE)
    limit = LIMIT * witnesses.caution**0.5
    # Elsewhere no row of any profile has a fit so far above zero, so a sparse table stays sparse.
    highest = np.square(fit.directions).sum(axis=1) / (1 - leverages)
    watched = np.flatnonzero(8 * highest > limit**2 * variances).astype(np.int32)
    return CellModel(
        loadings=np.ascontiguousarray(loadings),
        scales=fit.scales,
        variances=variances,
        leverages=leverages,
        noise_limits=NOISE_LIMIT * _counting_noise(loadings, variances, leverages),
        watched=watched,
        usual_total=fit.usual_total,
        freedom=min(len(variances) - 1, FREEDOM_PER_CELL * n_filled),
        limit=limit,
        only_clips=only_clips,
    )


def _counting_noise(loadings: Floats, variances: Floats, leverages: Floats) -> Floats:
    """Of a cell less its fit. Every root in the row adds its own, which is a half."""
    pulls = loadings / variances[:, None]
    of_all = (loadings @ (pulls.T @ pulls) * loadings).sum(axis=1)
    return np.sqrt(1 + np.maximum(of_all - leverages**2, 0) / (1 - leverages) ** 2) / 2


def _variances(roots: Roots, fit: RowFit, rows: Points, n_rows: float) -> tuple[Floats, float]:
    """Of each column's non-zero cells about the fit, per count; and how many a row has of them."""
    errors, weights = _core.sum_errors(
        real_arrays(roots.matrix),
        scales=fit.scales,
        scores=rows.scores,
        loadings=fit.directions,
        error_weights=fit.says * 2 / (rows.totals + fit.usual_total),
        weights=fit.says,
        n_threads=roots.threads,
    ).T
    errors = errors / np.maximum(1 - np.square(fit.directions).sum(axis=1), _LEAST_FREEDOM)
    pooled = POOLED_CELLS / n_rows
    variances = (errors + pooled * divide(errors.sum(), weights.sum())) / (weights + pooled)
    return np.maximum(variances, _LEAST_VARIANCE), max(float(weights.sum()), 1)


def clean_cells(roots: Roots, model: CellModel | None) -> tuple[Roots, MovedCells]:
    if model is None:
        return roots, MovedCells.none()
    found = _core.clean_cells(real_arrays(roots.matrix), **model, n_threads=roots.threads)
    moved = MovedCells(*found)
    if not len(moved.rows):
        return roots, moved
    return Roots(moved.put(roots.matrix, moved.cleaned), roots.threads), moved
