"""Takes axes in doubles while those can be trusted, and in rational arithmetic from then on."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.options import ProgressCallback
from ..kernels._sign_norm import SignSearch
from .deflation import FAINT, Axis, DenseResidual, Residual
from .rational import RationalResidual, are_whole, is_affordable

# Rounding stays below this share of the table's absolute sum. A lighter row or column may get
# the wrong sign.
ROUNDING = 1e-12
_WIDE_SPREAD = 1e8


def may_hide_axes(cells: NDArray[Any]) -> Any:
    """Whether what looks like rounding could be an axis, for a table or for each of a stack."""
    sizes = np.abs(cells, dtype=float)
    largest = sizes.max(axis=(-2, -1))
    least = sizes.min(axis=(-2, -1), where=sizes > 0, initial=np.inf)
    # Products of two large integers can differ by as little as one.
    return (largest / _WIDE_SPREAD > least) | (are_whole(cells) & (largest > _WIDE_SPREAD**0.5))


def has_light_line(sizes: Floats) -> Any:
    """Along the last axis."""
    return ((sizes > 0) & (sizes < ROUNDING * sizes.sum(axis=-1, keepdims=True))).any(axis=-1)


class GuardedResidual(Residual):
    """`cells` gives the table that `rounded` came from, and `make_rational` its exact residual."""

    def __init__(
        self,
        rounded: DenseResidual,
        column_sizes: Floats,
        n_axes: int,
        cells: Callable[[], NDArray[Any]],
        make_rational: Callable[[], RationalResidual],
    ) -> None:
        self.rounded, self.row_sizes, self.n_axes = rounded, rounded.row_sizes, n_axes
        self.cells, self.make_rational = cells, make_rational
        self.size = float(self.row_sizes.sum())
        self.taken: list[Axis] = []
        self.rational: RationalResidual | None = None
        least = min(self.row_sizes.min(), column_sizes.min())
        if least < ROUNDING * self.size and any(
            map(has_light_line, (self.row_sizes, column_sizes))
        ):
            self._stop_rounding()

    def next_axis(self, search: SignSearch, callback: ProgressCallback | None) -> Axis:
        if self.rational:
            return self.rational.next_axis(search, callback)
        axis = self.rounded.next_axis(search, callback)
        # The 1-norm of the scores, which is the dispersion except in the centroid method.
        if axis.dispersion >= FAINT * self.size or np.abs(axis.rows).sum() >= FAINT * self.size:
            self.taken.append(axis)
            return axis
        if axis.dispersion == 0 and not may_hide_axes(self.cells()):
            return axis
        self._stop_rounding()
        if self.rational:
            return self.rational.next_axis(search, callback)
        bound = axis.upper_bound + ROUNDING * self.size
        return replace(axis, upper_bound=bound, exact=False, is_blurred=True)

    def remainder(self) -> DenseResidual:
        if self.rational is None:
            return self.rounded
        T = self.rational.T.to_real()
        return type(self.rounded)(T, np.abs(T).sum(axis=1))

    def _stop_rounding(self) -> None:
        if is_affordable(self.cells(), self.n_axes):
            self.rational, self.is_rational = self.make_rational(), True
            for axis in self.taken:
                self.rational.repeat(axis)
