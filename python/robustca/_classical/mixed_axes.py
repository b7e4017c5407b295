"""The principal axes of a `Cloud`, from its cross-product, from its rows if few, or by Lanczos."""

import numpy as np

from .. import _core
from .._base.arrays import Bools, Floats
from .._base.limits import WorkLimitError
from .._base.options import ProgressCallback, warn
from .._tables.cloud import Cloud
from .._tables.sparse import SparseMatrix, entry_rows, from_entries, real_arrays
from .eigenaxes import CROSS_PRODUCT_NOISE, MAX_CROSSED_COLUMNS, can_iterate

_QUICK_SIDE, _MAX_CELLS = 1500, 10**8


class CloudAxes:
    """Serves several weightings of the same coordinates, as MFA needs."""

    def __init__(
        self,
        cloud: Cloud,
        masses: Floats,
        count: int,
        threads: int,
        callback: ProgressCallback | None,
    ) -> None:
        self.cloud, self.masses = cloud, masses
        n, size = len(masses), len(cloud.scales)
        self.cross = self.root = self.sparse = None
        iterates = can_iterate(count, size) and min(n, size) > _QUICK_SIDE
        if n < size and n * size <= _MAX_CELLS and not iterates:
            self.root = np.sqrt(masses)[:, None] * _dense(cloud)
        elif size <= _QUICK_SIDE or (size <= MAX_CROSSED_COLUMNS and not iterates):
            self.cross = cloud.products(threads).cross_product(masses)
        elif can_iterate(count, size):
            self.sparse = _core.Products(real_arrays(_sparse(cloud)), threads, callback)
        else:
            raise WorkLimitError(
                f"so many axes need a square table of all {size:,} measurements and categories, "
                f"and at most {MAX_CROSSED_COLUMNS:,} are allowed; ask for fewer axes"
            )

    @classmethod
    def of_cross_product(cls, cross: Floats) -> "CloudAxes":
        solver = cls.__new__(cls)
        solver.cross, solver.root, solver.sparse = cross, None, None
        return solver

    @property
    def finds_all(self) -> bool:
        return self.sparse is None

    def solve(self, factors: Floats, count: int) -> tuple[Floats, Floats]:
        """With each coordinate times its factor: eigenvalues, and at most `count` unit vectors."""
        used = factors > 0
        if self.cross is not None:
            part = self.cross[np.ix_(used, used)] * np.outer(factors[used], factors[used])
            values, vectors = np.linalg.eigh(part)
            values, vectors = values[::-1], vectors[:, ::-1]
        elif self.root is not None:
            _, singular, rows = np.linalg.svd(
                self.root[:, used] * factors[used], full_matrices=False
            )
            values, vectors = singular**2, rows.T
        else:
            values, vectors = self._iterate(factors, count)
            vectors = vectors[used]
        values = values[
            values > CROSS_PRODUCT_NOISE * max(values.max(initial=0), factors.max() ** 2)
        ]
        axes = np.zeros((len(factors), min(count, len(values))))
        axes[used] = vectors[:, : axes.shape[1]]
        return values, axes

    def _iterate(self, factors: Floats, count: int) -> tuple[Floats, Floats]:
        assert self.sparse is not None
        scales = self.cloud.scales * factors
        means = self.sparse.transposed_times(self.masses[:, None])[:, 0]
        values, vectors, done = self.sparse.eigenpairs(self.masses, scales, means * scales, count)
        if not done:
            warn("the axes did not converge, because their eigenvalues nearly tie with later ones")
        return values, vectors

    def overlaps(self, groups: list[Bools], factors: Floats) -> Floats | None:
        """For each two groups, the sum of the squared covariances of their coordinates."""
        if self.cross is not None:
            members = np.array(groups) * factors**2
            return members @ self.cross**2 @ members.T
        if self.root is None:
            return None
        parts = (self.root[:, group] * factors[group] for group in groups)
        kernels = np.array([(part @ part.T).ravel() for part in parts])
        return kernels @ kernels.T


def _dense(cloud: Cloud) -> Floats:
    if cloud.table is None:
        return cloud.numbers * cloud.scales
    return np.hstack([cloud.numbers, cloud.table.toarray() - cloud.centre]) * cloud.scales


def _sparse(cloud: Cloud) -> SparseMatrix:
    (n, a), table = cloud.numbers.shape, cloud.table
    rows, columns = np.repeat(np.arange(n), a), np.tile(np.arange(a), n)
    values = cloud.numbers.ravel()
    if table is not None:
        rows, columns = np.append(rows, entry_rows(table)), np.append(columns, table.indices + a)
        values = np.append(values, table.data)
    return from_entries(rows, columns, (n, len(cloud.scales)), values)
