"""Taxicab and centroid decompositions: find the best signs, take their axis out, and repeat."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._base.limits import WorkLimitError
from .._base.options import ProgressCallback
from ..kernels._fixed_point import to_fixed_point
from ..kernels._quadratic import MAX_ITEMS, best_quadratic_signs
from ..kernels._sign_norm import SignSearch

# Without a time limit, "auto" attempts no proof of a centroid on more columns than this.
_MAX_AUTO_CENTROID = 200
# As a share of the sum that it comes from, a value below this is rounding.
_NOISE = 1e-13
# A dispersion below this share of the table's absolute sum has lost too many digits.
FAINT = 1e-6


@dataclass(frozen=True)
class Axis:
    """The residual loses ``outer(rows, columns) / dispersion``, with rows = T u, columns = T'v."""

    u: Floats
    v: Floats
    rows: Floats
    columns: Floats
    dispersion: float
    upper_bound: float
    exact: bool
    is_blurred: bool = False  # By rounding, so that it cannot be exact.
    log2_work: float | None = None  # The forecast for a proof that was given up.


class Residual(ABC):
    """`row_sizes` are the absolute sums from which each row of T was computed."""

    row_sizes: Floats
    is_rational = False

    @abstractmethod
    def next_axis(self, search: SignSearch, callback: ProgressCallback | None) -> Axis: ...

    def take_axes(
        self, count: int, search: SignSearch, callback: ProgressCallback | None = None
    ) -> list[Axis]:
        """Up to `count` axes; fewer if only rounding is left."""
        axes: list[Axis] = []

        def report(done: int, total: int) -> None:
            if callback:
                callback(1000 * len(axes) + 1000 * done // total, 1000 * count)

        while len(axes) < count:
            axis = self.next_axis(search, report if callback else None)
            if axis.dispersion == 0:
                break
            axes.append(axis)
        if callback:
            callback(1000 * max(count, 1), 1000 * max(count, 1))
        return axes

    def remainder(self) -> "Residual":
        """What the axes have left, in doubles."""
        return self

    def _signs_of(self, rows: Floats) -> Floats:
        """Zero for a row on neither side, so that the axis does not depend on its direction."""
        return np.where(np.abs(rows) > _NOISE * self.row_sizes, np.sign(rows), 0)


class DenseResidual(Residual):
    def __init__(self, T: Floats, row_sizes: Floats) -> None:
        self.T, self.row_sizes = T, row_sizes

    def next_axis(self, search: SignSearch, callback: ProgressCallback | None) -> Axis:
        if (np.abs(self.T).sum(axis=1) <= 10 * _NOISE * self.row_sizes).all():
            return self._deflate(np.ones(self.T.shape[1]), np.zeros(len(self.T)), 0, True)
        return self._best_axis(search, callback)

    def _best_axis(self, search: SignSearch, callback: ProgressCallback | None) -> Axis:
        found = search.solve(self.T.T, callback)
        u = found.signs.astype(np.float64)
        axis = self._deflate(u, self._signs_of(self.T @ u), found.upper_bound, found.exact)
        return axis if found.exact else replace(axis, log2_work=search.log2_work)

    def _deflate(self, u: Floats, v: Floats, bound: float, exact: bool) -> Axis:
        rows, columns = self.T @ u, v @ self.T
        dispersion = float(v @ rows)
        if dispersion > 0:
            self.T = self.T - np.outer(rows, columns / dispersion)
        return Axis(u, v, rows, columns, dispersion, dispersion if exact else bound, exact)


class CentroidResidual(DenseResidual):
    """Maximises the Euclidean norm of T u, over the columns' signs."""

    def _best_axis(self, search: SignSearch, callback: ProgressCallback | None) -> Axis:
        m, exact = self.T.shape[1], False
        bound = float(np.linalg.norm(self.T, axis=0).sum())
        limit = _MAX_AUTO_CENTROID if search.may_give_up and not search.is_timed else MAX_ITEMS
        candidates = []
        if search.method != "heuristic" and m <= limit:
            signs, proved_bound, exact = self._search_exactly(search, callback)
            candidates, bound = [signs], min(bound, proved_bound)
        if not exact and not search.may_give_up and search.method != "heuristic":
            raise WorkLimitError(
                f"an exact centroid of {m:,} columns needs over max_work; set time_limit, use "
                f'method="heuristic", or raise max_work for up to {MAX_ITEMS} columns'
            )
        if not exact:
            columns = np.ascontiguousarray(self.T.T)
            # After a search, the starts get only a little more time.
            seconds = search.seconds / (10 if candidates else 1)
            candidates.append(
                _core.centroid_signs(columns, *search.starts, seconds, search.threads)
            )
        u = max(candidates, key=lambda signs: np.linalg.norm(self.T @ signs)).astype(np.float64)
        rows = self.T @ u
        length = float(np.linalg.norm(rows))
        return self._deflate(u, rows / length, max(bound, length), exact)

    def _search_exactly(
        self, search: SignSearch, callback: ProgressCallback | None
    ) -> tuple[NDArray[np.int8], float, bool]:
        """The best signs found, a bound on the norm, and whether they are proved best."""
        cross = self.T.T @ self.T
        fixed = to_fixed_point((cross + cross.T) / 2)
        found = best_quadratic_signs(
            fixed.multiples,
            np.ones(len(cross)),
            balanced=False,
            max_work=search.max_work,
            seconds=search.seconds,
            threads=search.threads,
            callback=callback,
        )
        square = np.trace(cross) + fixed.to_real(2 * found.upper_bound + cross.size)
        return found.signs, math.sqrt(square * (1 + 1e-12)), found.is_proved
