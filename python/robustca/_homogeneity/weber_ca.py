"""Homogeneity analysis under a robust loss."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.options import Progress, Seed, check_choice, check_number, progress_callback, warn
from .._base.scikit_learn import fitting
from .base import HomogeneityMap
from .losses import SCALED_LOSSES, Loss, LossOption, resolve_loss
from .repulsion import DEFAULT_SMOOTHING, shares_of, solve_with_repulsion
from .search import DEFAULT_EFFORT, DEFAULT_EPS, DEFAULT_MAX_ITER, DEFAULT_TOL, Search
from .solution import Solution

CONSTRAINTS = ("orthonormal", "repulsion")
_DEFAULT_POWER = 1.5
_FEW_PROFILES = "Under repulsion, that happens where the rows have few distinct profiles."
_ROBUST_COLLAPSE = (
    "Robust losses do this to almost any table, so it is no evidence of clusters. To keep detail, "
    'use constraint="repulsion", the power loss with a power above about 1.5 (nearer 2 on large '
    "tables; loss_path finds the transition), a Tutte layout, RobustCA or taxicab analysis."
)
_SQUARED_COLLAPSE = (
    "Under the squared loss, that means rows with very little weight or groups that are barely "
    "linked. CA weighs each row by its total."
)


class WeberCA(HomogeneityMap):
    """Minimise ``sum(w[i, j] * φ(|x[i] - y[j]|))`` over Y, and X centred with ``X'X = I``.

    The absolute loss collapses the rows onto ``n_components + 1`` points, whatever the table.
    ``constraint="repulsion"`` avoids that.

    Parameters
    ----------
    n_components : int
    constraint : {"orthonormal", "repulsion"}
        "repulsion" leaves X free, and minimises ``sum(P * d) - sum(outer(r, c) * log(d))`` for the
        table P over its total, its margins r and c, and the smoothed distances d. It takes the
        absolute loss only, one start by default, and a connected table of up to 10⁷ cells.
    loss : str or (function, weight)
        "absolute", "squared", "power", "log", "log_squared", "logistic", "huber" or "biweight";
        or φ and ``φ'(d) / d`` as functions of an array of distances.
    power : float
        The exponent of ``loss="power"``, from 1 to 2.
    scale : float, optional
        Where the last five losses bend, in standard deviations of the map. Under repulsion, the
        smoothing: by default 0.1, where linked points lie about 1 apart.
    algorithm : {"majorization", "block", "double_majorization", "assignment"}
    init : {"auto", "mca", "random"} or array of shape (n, n_components)
        The first starts; the others are random. "auto" is MCA and then the lightest rows apart,
        or the exact split for the absolute loss on a line.
    n_init : int, optional
        The number of starts. By default 32, fewer above 30,000 non-zeros, and 1 for the squared
        loss or when `init` is "mca" or an array.
    max_iter, tol
        A start ends after `max_iter` iterations, or when one at the last smoothing lowers the loss
        by less than the share `tol`.
    eps : float
        The last smoothing, in standard deviations of the map.
    max_work : float
        The effort allowed for an exact search; the default is a few seconds.
    handle_unknown : {"error", "ignore"}
        What `transform` does with a level or column that the fit did not see.
    random_state : int, generator or None
    n_threads, progress
        As in `kernels.max_sign_norm`.

    Attributes
    ----------
    row_coordinates_, column_coordinates_ : array or frame
    loss_ : float
        Without smoothing.
    column_losses_ : array or Series
        Each category's part of `loss_`.
    loss_history_, n_iter_, converged_
        The smoothed loss after each iteration of the best start, their number, and its ending.
    start_losses_ : array
        Where each start ended, to about `eps`.
    exact_ : bool
        Whether the fit is the exact split, or proved the best of all assignments.
    n_distinct_ : int
        The number of distinct row points.
    detail_ : float
        The share of the rows' variance that ``n_components + 1`` points do not explain.
    collapsed_ : bool
        Whether `detail_` is below 0.001.
    notice_ : str
        What a collapse means and how to avoid it; empty if there is none.
    """

    def __init__(
        self,
        n_components: int = 2,
        *,
        constraint: str = "orthonormal",
        loss: LossOption = "absolute",
        power: float = _DEFAULT_POWER,
        scale: float | None = None,
        algorithm: str = "majorization",
        init: Any = "auto",
        n_init: int | None = None,
        max_iter: int = DEFAULT_MAX_ITER,
        tol: float = DEFAULT_TOL,
        eps: float = DEFAULT_EPS,
        max_work: float = DEFAULT_EFFORT,
        handle_unknown: str = "error",
        random_state: Seed = 0,
        n_threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        self.n_components = n_components
        self.constraint = constraint
        self.loss = loss
        self.power = power
        self.scale = scale
        self.algorithm = algorithm
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.eps = eps
        self.max_work = max_work
        self.handle_unknown = handle_unknown
        self.random_state = random_state
        self.n_threads = n_threads
        self.progress = progress

    @fitting
    def fit(self, W: Any, y: Any = None, *, sample_weight: Any = None) -> WeberCA:
        """Fit the map.

        Parameters
        ----------
        W : array, frame, sparse matrix or Table
            Non-negative weights. Text and categorical columns are coded by `indicator`.
        y : ignored
        sample_weight : array of shape (n,), optional
            A row of weight 2 counts as two rows that stay together. Rows of weight 0 are placed
            by `transform`.
        """
        check_choice("constraint", self.constraint, CONSTRAINTS)
        if self.constraint == "repulsion":
            return self._fit_with_repulsion(W, sample_weight)
        search = Search(self._restarts(), self.algorithm, self.max_work)
        problem = self._problem(W, sample_weight)
        loss = resolve_loss(self.loss, self.power, self.scale, problem.unit)
        if self.power != _DEFAULT_POWER and self.loss != "power":
            warn('power has no effect without loss="power"')
        if self.scale is not None and loss.kind not in SCALED_LOSSES:
            warn(f"scale has no effect unless the loss is one of {', '.join(SCALED_LOSSES)}")
        with progress_callback(self.progress) as callback:
            solution = search.solve(problem, loss, self.init, callback)
        self._store(problem, solution, loss)
        self._judge(solution, _SQUARED_COLLAPSE if loss.kind == "squared" else _ROBUST_COLLAPSE)
        return self

    def _judge(self, solution: Solution, cause: str) -> None:
        self.exact_, self.collapsed_, self.notice_ = solution.exact, solution.collapsed, ""
        n, points = len(solution.x), solution.x.shape[1] + 1
        if self.collapsed_ and n > points:
            self.notice_ = f"The {n:,} rows have collapsed onto {points} points. {cause}"

    def _fit_with_repulsion(self, W: Any, sample_weight: Any) -> WeberCA:
        for name, usual in [("loss", "absolute"), ("algorithm", "majorization")]:
            if getattr(self, name) != usual:
                raise ValueError(f'constraint="repulsion" goes only with {name}="{usual}"')
        if self.power != _DEFAULT_POWER:
            warn('power has no effect without loss="power"')
        smoothing = DEFAULT_SMOOTHING if self.scale is None else check_number("scale", self.scale)
        if not 1e-4 <= smoothing <= 10:
            raise ValueError(f"under repulsion, scale must be from 0.0001 to 10, not {smoothing}")
        restarts, problem = self._restarts(), self._problem(W, sample_weight)
        with progress_callback(self.progress) as callback:
            solution = solve_with_repulsion(problem, smoothing, restarts, self.init, callback)
        column_masses = np.bincount(problem.matrix.indices, shares_of(problem)).astype(float)
        self._store(problem, solution, Loss("absolute"), (column_masses, smoothing))
        self._judge(solution, _FEW_PROFILES)
        return self

    @property
    def _loss_name(self) -> str:
        if self.constraint == "repulsion":
            return "absolute, with repulsion"
        if not isinstance(self.loss, str):
            return "custom"
        return f"power {self.power:g}" if self.loss == "power" else self.loss

    def _title(self) -> str:
        if self.constraint == "repulsion":
            return "Weber map with repulsion"
        return f"Weber map, {self._loss_name} loss"
