"""Homogeneity analysis under a robust loss."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.options import Progress, Seed, check_choice, check_number, progress_callback, warn
from .._base.scikit_learn import fitting
from .._base.types import TableLike, VectorLike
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
    """A map that puts rows near their categories, by plain distances or another robust loss.

    It minimises ``sum(w[i, j] * φ(|x[i] - y[j]|))`` over the column points Y, and the row points X
    centred with ``X'X = I``. The absolute loss collapses the rows onto ``n_components + 1`` points,
    whatever the table. ``constraint="repulsion"`` avoids that.

    Parameters
    ----------
    n_components : int, default 2
        The number of axes.
    constraint : {"orthonormal", "repulsion"}, default "orthonormal"
        "repulsion" leaves X free, and minimises ``sum(P * d) - sum(outer(r, c) * log(d))`` for the
        table P over its total, its margins r and c, and the smoothed distances d. It takes the
        absolute loss only, one start by default, and a connected table of up to 10⁷ cells.
    loss : str or (function, weight), default "absolute"
        "absolute", "squared", "power", "log", "log_squared", "logistic", "huber" or "biweight";
        or φ and ``φ'(d) / d`` as functions of an array of distances.
    power : float, default 1.5
        The exponent of ``loss="power"``, from 1 to 2.
    scale : float, optional
        Where the last five losses bend, in standard deviations of the map. Under repulsion, the
        smoothing: by default 0.1, where linked points lie about 1 apart.
    algorithm : str, default "majorization"
        How X moves: "majorization" towards eigenvectors, "block" by a line search,
        "double_majorization" by one Procrustes step, and "assignment" by passing single rows
        between ``n_components + 1`` groups.
    init : {"auto", "mca", "random"} or array of shape (n, n_components), default "auto"
        The first starts; the others are random. "auto" is MCA and then the lightest rows apart,
        or the exact split for the absolute loss on a line.
    n_init : int, optional
        The number of starts. By default 32, fewer above 30,000 non-zeros, and 1 for the squared
        loss or when `init` is "mca" or an array.
    max_iter : int, default 10000
        The most iterations of one start.
    tol : float, default 1e-9
        A start ends when an iteration at the last smoothing lowers the loss by less than this
        share.
    eps : float, default 1e-6
        The last smoothing of the distances, in standard deviations of the map.
    max_work : float, default 1e9
        The effort allowed for an exact search; the default is a few seconds.
    handle_unknown : {"error", "ignore"}, default "error"
        Whether `transform` refuses a level or column that the fit did not see, or leaves it out.
    random_state : int, generator or None, default 0
        The seed of the random starts. None draws a fresh one.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Attributes
    ----------
    row_coordinates_, column_coordinates_ : array or frame of shape (n or m, n_components)
        The points X and Y.
    column_v_tests_ : array or frame of shape (m, n_components)
        Only for a table of categories: how far each lies from the centre, in standard errors.
    loss_ : float
        The loss of the map, without smoothing.
    column_losses_ : array or Series of shape (m,)
        Each category's part of `loss_`.
    loss_history_ : array of shape (n_iter,)
        The smoothed loss after each iteration of the best start.
    n_iter_ : int
        The number of those iterations.
    converged_ : bool
        Whether that start converged within `max_iter`.
    start_losses_ : array of shape (n_starts,)
        Where each start ended, to about `eps`.
    n_distinct_ : int
        The number of distinct row points.
    detail_ : float
        The share of the rows' variance that ``n_components + 1`` points do not explain.
    exact_ : bool
        Whether the fit is the exact split, or proved the best of all assignments.
    collapsed_ : bool
        Whether `detail_` is below 0.001.
    notice_ : str
        What a collapse means and how to avoid it; empty if there is none.
    n_features_in_ : int
        The number of columns of the input.
    feature_names_in_ : array of str
        Their names, if they all have text for a name.

    References
    ----------
    Michailidis and de Leeuw, Homogeneity analysis using absolute deviations.

    Examples
    --------
    >>> groups = rca.datasets.load("guttman_bell")
    >>> model = rca.WeberCA().fit(groups)
    >>> bool(model.collapsed_), int(model.n_distinct_)
    (True, 3)
    >>> bool(rca.WeberCA(constraint="repulsion").fit(groups).collapsed_)
    False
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
        init: str | TableLike = "auto",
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
    def fit(
        self,
        X: TableLike,
        y: object = None,
        *,
        sample_weight: VectorLike | None = None,
        weight_type: str | None = None,
    ) -> WeberCA:
        """Fit the map to a table.

        Parameters
        ----------
        X : array, frame, sparse matrix or Table of shape (n, m)
            Non-negative weights, such as counts. Text and categorical columns are coded by
            `indicator`.
        y : ignored
            Accepted for scikit-learn's pipelines.
        sample_weight : array of shape (n,), optional
            A row of weight 2 counts as two rows that stay together. One of weight 0 is placed on
            the map as a new row would be.
        weight_type : {"frequency", "sampling"}, optional
            Whether the weights count observations. If not, tests use their effective size. By
            default whole numbers are frequencies.

        Returns
        -------
        self
            The fitted estimator.
        """
        check_choice("constraint", self.constraint, CONSTRAINTS)
        if self.constraint == "repulsion":
            return self._fit_with_repulsion(X, sample_weight, weight_type)
        search = Search(self._restarts(), self.algorithm, self.max_work)
        problem = self._problem(X, sample_weight, weight_type)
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

    def _fit_with_repulsion(self, W: Any, sample_weight: Any, weight_type: str | None) -> WeberCA:
        for name, usual in [("loss", "absolute"), ("algorithm", "majorization")]:
            if getattr(self, name) != usual:
                raise ValueError(f'constraint="repulsion" goes only with {name}="{usual}"')
        if self.power != _DEFAULT_POWER:
            warn('power has no effect without loss="power"')
        smoothing = DEFAULT_SMOOTHING if self.scale is None else check_number("scale", self.scale)
        if not 1e-4 <= smoothing <= 10:
            raise ValueError(f"under repulsion, scale must be from 0.0001 to 10, not {smoothing}")
        restarts, problem = self._restarts(), self._problem(W, sample_weight, weight_type)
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
