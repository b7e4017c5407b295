"""Rows as Euclidean points, of which the sparse part is never made dense."""

from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base.arrays import Floats, Ints
from .sparse import SparseMatrix, core_arrays, entry_rows

# A model keeps its rows up to this many values, for the cos² of supplementary categories.
_MAX_KEPT_VALUES = 2 * 10**6
_STRIP = 16


def is_small(n_values: int) -> bool:
    return n_values <= _MAX_KEPT_VALUES


@dataclass(frozen=True)
class Cloud:
    """A row's point is its `numbers` and then its row of `table` less `centre`, times `scales`."""

    numbers: Floats
    scales: Floats
    table: SparseMatrix | None = None
    centre: Floats | None = None

    def products(self, threads: int) -> "CloudProducts":
        return CloudProducts(self, threads)

    def centroid_squares(self, groups: Ints, shares: Floats, count: int) -> Floats:
        """The squared length of each group's centroid. `shares` sum to one in each group."""
        squares, groups = np.zeros(count), np.maximum(groups, 0)
        for column, scale in zip(self.numbers.T, self.scales, strict=False):
            squares += (np.bincount(groups, shares * column, count) * scale) ** 2
        if self.table is None or self.centre is None:
            return squares
        scales, width = self.scales[self.numbers.shape[1] :], self.table.shape[1]
        rows, centre = entry_rows(self.table), self.centre * scales
        cells, places = np.unique(groups[rows] * width + self.table.indices, return_inverse=True)
        owners, columns = np.divmod(cells, width)
        means = np.bincount(places, shares[rows] * self.table.data) * scales[columns]
        squares += np.bincount(owners, (means - centre[columns]) ** 2, count)
        # In a column that it lacks, a group lies at minus the centre.
        lacks_any = np.bincount(owners, centre[columns] != 0, count) < np.count_nonzero(centre)
        rest = centre @ centre - np.bincount(owners, centre[columns] ** 2, count)
        return squares + np.maximum(rest, 0) * lacks_any


class CloudProducts:
    def __init__(self, cloud: Cloud, threads: int) -> None:
        self.numbers, self.scales, table = cloud.numbers, cloud.scales, cloud.table
        self.n_dense = self.numbers.shape[1]
        self.centre = np.zeros(0) if cloud.centre is None else cloud.centre
        self.sparse = None
        if table is not None:
            values = table.data if table.data.dtype.kind == "f" else np.empty(0)
            self.sparse = _core.Products(core_arrays(table, values), threads, None)

    def times(self, axes: Floats) -> Floats:
        axes = axes * self.scales[:, None]
        points = self.numbers @ axes[: self.n_dense]
        if self.sparse is not None and axes[self.n_dense :].any():
            points += self.sparse.times(np.ascontiguousarray(axes[self.n_dense :]))
            points -= self.centre @ axes[self.n_dense :]
        return points

    def transposed_times(self, block: Floats) -> Floats:
        parts = [self.numbers.T @ block]
        if self.sparse is not None:
            sums = self.sparse.transposed_times(np.ascontiguousarray(block))
            parts.append(sums - np.outer(self.centre, block.sum(axis=0)))
        return np.vstack(parts) * self.scales[:, None]

    def squares(self) -> Floats:
        """Each point's squared length."""
        weights = self.scales**2
        squares = np.einsum("ij,ij,j->i", self.numbers, self.numbers, weights[: self.n_dense])
        if self.sparse is not None:
            weights = weights[self.n_dense :]
            squares += self.sparse.squares_times(weights[:, None])[:, 0]
            squares -= self.sparse.times((2 * weights * self.centre)[:, None])[:, 0]
            squares += weights @ self.centre**2
        return squares

    def cross_product(self, masses: Floats) -> Floats:
        """Of points whose weighted mean is the origin."""
        a, size = self.n_dense, len(self.scales)
        cross = np.empty((size, size))
        # In strips, to spare a weighted copy of many numbers.
        for first in range(0, a, _STRIP):
            strip = slice(first, min(first + _STRIP, a))
            block = np.multiply(self.numbers[:, strip], masses[:, None], order="C")
            cross[:, strip] = self.transposed_times(block) * self.scales[strip]
        cross[:a, a:] = cross[a:, :a].T
        if self.sparse is not None:
            burt = self.sparse.gram(masses) - np.outer(self.centre, self.centre)
            cross[a:, a:] = burt * np.outer(self.scales[a:], self.scales[a:])
        return cross
