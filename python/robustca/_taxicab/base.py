"""The axes of a taxicab or centroid decomposition, as the estimators report them."""

import math
from contextlib import suppress
from copy import copy
from typing import Any, TypeVar

import numpy as np

from .._base.arrays import Bools, Floats
from .._base.limits import WorkLimitError
from .._base.options import Seed, warn
from .._describe.base import DescribedMap
from .._shards.runner import Runner
from ..kernels._proof_advice import proof_advice
from ..kernels._sign_norm import SignSearch
from .deflation import Axis, DenseResidual, Residual

# For each axis, about ten seconds on two cores; for those that only a share needs, far less.
_AXIS_WORK, _COMPLETION_WORK = 3e12, 2e10
_MAX_COMPLETED_AXES, _MAX_KEPT_CELLS = 300, 5 * 10**6
# What all the other axes together may cost for a display: well under a second.
_QUICK_WORK, _QUICK_CELLS = 1e11, 10**7
_Self = TypeVar("_Self", bound="SignedAxes")


class Decomposition:
    """The axes side by side, and the linear maps that place supplementary rows and columns."""

    def __init__(self, axes: list[Axis], shape: tuple[int, int]) -> None:
        def stacked(name: str, length: int) -> Floats:
            return np.array([getattr(axis, name) for axis in axes]).reshape(-1, length).T

        n, m = shape
        self.dispersions = np.array([axis.dispersion for axis in axes])
        self.upper_bounds = np.array([axis.upper_bound for axis in axes])
        self.exact = np.array([axis.exact for axis in axes], dtype=bool)
        self.blurred = np.array([axis.is_blurred for axis in axes], dtype=bool)
        self.log2_works = [axis.log2_work for axis in axes if not (axis.exact or axis.is_blurred)]
        self.rows, self.columns = stacked("rows", n), stacked("columns", m)
        self.column_axes = self._undeflated(stacked("u", m), self.columns)
        self.row_axes = self._undeflated(stacked("v", n), self.rows)

    def _undeflated(self, signs: Floats, scores: Floats) -> Floats:
        """Vectors that give from the first residual what `signs` give from the later ones."""
        axes = signs.copy()
        for k in range(axes.shape[1]):
            axes[:, k] -= axes[:, :k] @ (signs[:, k] @ scores[:, :k] / self.dispersions[:k])
        return axes

    def orient(self, signs: Floats) -> None:
        for block in (self.rows, self.columns, self.column_axes, self.row_axes):
            block *= signs


def _numbers(marked: Bools) -> str:
    return ", ".join(map(str, np.flatnonzero(marked) + 1))


class SignedAxes(DescribedMap):
    """The options and fields of an estimator whose axes come from searches over signs."""

    method: str
    max_work: float | None
    time_limit: float | None
    n_init: int
    random_state: Seed
    n_threads: int | None
    _shares: "Shares"

    def _search(self, runner: Runner | None = None) -> SignSearch:
        default = _AXIS_WORK if self.time_limit is None else math.inf
        max_work = default if self.max_work is None else self.max_work
        options = self.time_limit, self.n_init, self.random_state, runner or Runner(self.n_threads)
        return SignSearch(self.method, max_work, *options, may_give_up=True)

    def _store_dispersions(self, parts: Decomposition, search: SignSearch, unit: float = 1) -> None:
        self.dispersions_: Floats = parts.dispersions * unit
        self.upper_bounds_: Floats = parts.upper_bounds * unit
        self.exact_: Bools = parts.exact
        if parts.exact.all():
            return
        if parts.blurred.any():
            warn(
                f"rounding leaves few digits, or none, of axis {_numbers(parts.blurred)}: it is "
                "tiny beside the largest values, and the table is too large for exact arithmetic"
            )
        unproved = ~parts.exact & ~parts.blurred
        if self.method != "heuristic" and unproved.any():
            warn(
                f"not proved optimal: axis {_numbers(unproved)}. "
                f"{self._advice(parts, search)}. "
                'Choose the method "heuristic" to accept the best found'
            )

    def _advice(self, parts: Decomposition, search: SignSearch) -> str:
        forecasts = [work for work in parts.log2_works if work is not None]
        if len(forecasts) < len(parts.log2_works):
            return "Allow the search more work or time"
        max_work = math.inf if self.max_work is None else search.max_work
        advice = proof_advice(max(forecasts), search.threads, max_work)
        return f"For {'that axis' if len(forecasts) == 1 else 'the hardest'}, {advice}"

    def _axis_sizes(self) -> tuple[str, Any]:
        return "Dispersion", self.dispersions_

    @property
    def explained_inertia_(self) -> Floats:
        self._check_fitted()
        return self._all_shares()

    @property
    def explained_variation_(self) -> Floats:
        return self.explained_inertia_

    def stripped(self: _Self) -> _Self:
        model = super().stripped()
        if "_shares" in vars(model):
            model._shares = copy(model._shares)
            model._shares.residual = None
        return model

    def _all_shares(self) -> Floats:
        return self._shares.get(self.n_threads)

    def _axis_shares(self) -> Floats | None:
        return self._shares.if_quick(self.n_threads)


class Shares:
    """Squared dispersions over their sum. The axes that the fit left are found on first use."""

    may_be_quick = True

    def __init__(
        self, parts: Decomposition, residual: Residual, n_left: int, search: SignSearch
    ) -> None:
        self.squares, self.n_left = parts.dispersions**2, n_left
        self.heuristic, self.starts = search.method == "heuristic", search.starts
        self.total: Any = None if n_left else float(self.squares.sum())
        self.residual: Any = None
        small = isinstance(residual, DenseResidual) and residual.T.size <= _MAX_KEPT_CELLS
        if small and 0 < n_left <= _MAX_COMPLETED_AXES:
            self.residual = residual

    def __getstate__(self) -> dict[str, Any]:
        # Once the shares are known, the residual need not be stored.
        self.if_quick(None)
        return vars(self)

    def if_quick(self, n_threads: int | None) -> Floats | None:
        """None unless they are known, or the other axes can be proved in a moment."""
        is_small = self.residual is not None and self.residual.T.size * self.n_left <= _QUICK_CELLS
        if self.total is None and is_small and self.may_be_quick:
            work = min(_QUICK_WORK / self.n_left, _COMPLETION_WORK)
            search = SignSearch("auto", work, None, *self.starts, Runner(n_threads))
            try:
                self._complete(self._copy().take_axes(self.n_left, search))
            except WorkLimitError:
                self.may_be_quick = False
        return None if self.total is None else self.squares / self.total

    def get(self, n_threads: int | None) -> Floats:
        if self.if_quick(n_threads) is None:
            self._complete(self._other_axes(n_threads))
        return self.squares / self.total

    def _copy(self) -> DenseResidual:
        return DenseResidual(self.residual.T, self.residual.row_sizes)

    def _complete(self, axes: list[Axis]) -> None:
        self.total = float(self.squares.sum()) + sum(axis.dispersion**2 for axis in axes)
        self.residual = None

    def _other_axes(self, n_threads: int | None) -> list[Axis]:
        if self.residual is None:
            raise WorkLimitError(
                f"shares of variation need the other {self.n_left:,} axes too, but the table is "
                "too large or the model was stripped of it; compare the dispersions, or fit with "
                "n_components=None"
            )
        options = None, *self.starts, Runner(n_threads)
        proving = SignSearch("auto", _COMPLETION_WORK, *options)
        residual = self._copy()
        axes: list[Axis] = []
        with suppress(WorkLimitError):
            while not self.heuristic and len(axes) < self.n_left:
                axes.append(residual.next_axis(proving, None))
        if not self.heuristic and len(axes) < self.n_left:
            warn("the shares of variation are estimates: some later axes are not proved optimal")
        # After one axis without a proof, the sum is an estimate whatever the others are.
        guessing = SignSearch("heuristic", _COMPLETION_WORK, *options)
        return axes + residual.take_axes(self.n_left - len(axes), guessing)
