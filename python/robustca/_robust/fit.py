"""The fit that RobustCA judges by: a few directions that span the roots of the rows or columns."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .. import _core
from .._base.arrays import Floats, divide
from .._base.limits import WorkLimitError
from .._classical.eigenaxes import CROSS_PRODUCT_NOISE, MAX_CROSSED_COLUMNS, can_iterate
from .._tables.sparse import SparseMatrix, real_arrays


class Roots:
    """The square roots of a table of counts, and their products."""

    def __init__(self, matrix: SparseMatrix, threads: int) -> None:
        self.matrix, self.threads = matrix, threads
        self.products = _core.Products(real_arrays(matrix), threads, None)

    def row_totals(self, column_weights: Floats) -> Floats:
        return self.products.squares_times(column_weights)[:, 0]

    def column_totals(self, row_weights: Floats) -> Floats:
        return self.products.transposed_squares_times(row_weights)[:, 0]

    def squared(self) -> SparseMatrix:
        return replace(self.matrix, data=np.square(self.matrix.data))

    def leading_axes(
        self, row_factors: Floats, scales: Floats, count: int, centre: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The eigenpairs above rounding of the weighted cross-product, less centre × centre."""
        m = len(scales)
        centre = np.zeros(m) if centre is None else centre
        if can_iterate(count, m):
            values, vectors, _ = self.products.eigenpairs(row_factors, scales, centre, count)
        elif m > MAX_CROSSED_COLUMNS:
            raise WorkLimitError(
                f"so many axes need a square table of all {m:,} columns, and at most "
                f"{MAX_CROSSED_COLUMNS:,} are allowed; ask for fewer axes"
            )
        else:
            crossed = scales[:, None] * self.products.gram(row_factors) * scales
            values, vectors = np.linalg.eigh(crossed - np.outer(centre, centre))
            values, vectors = values[::-1][:count], vectors[:, ::-1][:, :count]
        is_real = values > CROSS_PRODUCT_NOISE
        return values[is_real], np.ascontiguousarray(vectors[:, is_real])


@dataclass(frozen=True)
class Points:
    """Rows or columns: the total count of each, and its roots' scores on the fit's directions."""

    totals: Floats
    scores: Floats


@dataclass(frozen=True)
class RowFit:
    values: Floats
    directions: Floats
    scales: Floats  # The roots of the columns' weights.
    says: Floats  # Each row's part in the fit. They sum to one.
    usual_total: float

    def project(self, roots: Roots) -> Points:
        scores = roots.products.times(self.scales[:, None] * self.directions)
        return Points(roots.row_totals(self.scales**2), scores)


def fit_rows(
    roots: Roots, copies: Floats, row_weights: Floats, column_weights: Floats, rank: int
) -> RowFit:
    totals, scales = roots.row_totals(column_weights), np.sqrt(column_weights)
    usual_total = median(totals, copies * (totals > 0))
    says = _says(totals, usual_total, copies * row_weights)
    values, directions = roots.leading_axes(divide(says, totals), scales, rank)
    return RowFit(values, directions, scales, says, usual_total)


def fit_columns(roots: Roots, row_weights: Floats, column_weights: Floats, rank: int) -> Points:
    """`fit_rows` and its projection for the transposed table, which is never formed."""
    totals = roots.column_totals(row_weights)
    says = _says(totals, median(totals, np.sign(totals)), column_weights)
    scales = np.sqrt(divide(says, totals))
    values, vectors = roots.leading_axes(row_weights, scales, rank)
    directions = roots.products.times(scales[:, None] * vectors / np.sqrt(values))
    return Points(totals, roots.products.transposed_times(row_weights[:, None] * directions))


def _says(totals: Floats, usual_total: float, weights: Floats) -> Floats:
    """A light point counts by its total, and the heaviest as two usual ones."""
    says = weights * divide(totals, totals + usual_total)
    return divide(says, says.sum())


def median(values: Floats, weights: Floats) -> float:
    return quantile(values, weights, 0.5)


def quantile(values: Floats, weights: Floats, share: float) -> float:
    """The least value that has this share of the weight at or below it."""
    # Rounding must not decide where the weight comes to exactly the share.
    share -= 1e-10
    if weights.min() == weights.max():
        rank = math.ceil(len(values) * share) - 1
        return float(np.partition(values, rank)[rank])
    order = np.argsort(values)
    below = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(below, below[-1] * share)]])
