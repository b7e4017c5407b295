"""Homogeneity analysis under a robust loss."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np

from ._arrays import Floats
from ._estimator import Estimator
from ._homogeneity import (
    DEFAULT_EFFORT,
    DEFAULT_EPS,
    DEFAULT_MAX_ITER,
    DEFAULT_TOL,
    Search,
    collapse_notice,
)
from ._losses import Loss, LossOption, resolve_loss
from ._new_rows import UNKNOWN_RULES, align_rows
from ._options import (
    Progress,
    Seed,
    check_choice,
    check_count,
    progress_callback,
    thread_count,
    warn,
)
from ._problem import Problem
from ._projection import fit_projection
from ._sparse import take_rows
from ._table import label_columns, label_rows, labels_of_rows
from ._text import format_labels
from ._weights import as_weights


class WeberCA(Estimator):
    """Minimise ``sum(w[i, j] * φ(|x[i] - y[j]|))`` over Y, and X centred with ``X'X = I``.

    The absolute loss collapses the rows onto ``n_components + 1`` points, whatever the table.

    Parameters
    ----------
    n_components : int
    loss : str or (function, weight)
        "absolute", "squared", "power", "log", "log_squared", "logistic", "huber" or "biweight";
        or φ and ``φ'(d) / d`` as functions of an array of distances.
    power : float
        The exponent of ``loss="power"``, from 1 to 2.
    scale : float, optional
        Where the last five losses bend, in standard deviations of the map.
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
        loss: LossOption = "absolute",
        power: float = 1.5,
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
        check_choice("handle_unknown", self.handle_unknown, UNKNOWN_RULES)
        search = Search(
            self.algorithm,
            self.n_init,
            self.max_iter,
            self.tol,
            self.eps,
            self.max_work,
            self.random_state,
            self.n_threads,
        )
        table = as_weights(W)
        problem = Problem(table, check_count("n_components", self.n_components), sample_weight)
        loss = resolve_loss(self.loss, self.power, self.scale, problem.unit)
        with progress_callback(self.progress) as callback:
            solution = search.solve(problem, loss, self.init, callback)
        if not solution.converged:
            warn(f"the best start did not converge in max_iter={self.max_iter} iterations")
        projection = fit_projection(problem, solution, loss, search.threads)
        x = problem.on_all_rows(solution.x)
        passive = np.flatnonzero(~problem.rows)
        x[passive] = projection.place(take_rows(table, passive), loss, search.threads)

        self._projection, self._unit = projection, problem.unit
        self._loss: Loss = loss
        self._columns, self._variables = table.column_labels, table.variables
        self.row_coordinates_ = label_rows(table, x * problem.unit)
        self.column_coordinates_ = label_columns(
            table, problem.on_all_columns(solution.y * problem.unit)
        )
        self.loss_ = solution.loss
        self.column_losses_ = label_columns(table, problem.on_all_columns(solution.column_losses))
        self.loss_history_: Floats = solution.history
        self.n_iter_ = len(solution.history)
        self.converged_ = solution.converged
        self.start_losses_: Floats = solution.start_losses
        self.exact_ = solution.exact
        self.n_distinct_ = solution.n_distinct
        self.detail_ = solution.detail
        self.collapsed_ = solution.collapsed
        self.notice_ = collapse_notice(solution, len(solution.x))
        return self

    def fit_transform(self, W: Any, y: Any = None, *, sample_weight: Any = None) -> Any:
        """Fit the map and return `row_coordinates_`."""
        return self.fit(W, sample_weight=sample_weight).row_coordinates_.copy()

    def transform(self, W: Any) -> Any:
        """Place rows on the fitted map.

        A row that the fit saw gets its fitted point. Any other goes where its loss to the fixed
        columns is least. Unless the map has collapsed, that point is then stretched as the fitted
        rows' would need to be; under the squared loss this is MCA's transition formula.
        """
        self._check_fitted()
        check_choice("handle_unknown", self.handle_unknown, UNKNOWN_RULES)
        table = align_rows(W, self._columns, self._variables, self.handle_unknown)
        if empty := labels_of_rows(table, np.flatnonzero(np.diff(table.indptr) == 0)):
            warn(f"rows with no weight are put at the origin: {format_labels(empty)}")
        points = self._projection.place(table, self._loss, thread_count(self.n_threads))
        return label_rows(table, points * self._unit)

    def __repr__(self) -> str:
        notice = textwrap.wrap(getattr(self, "notice_", ""), 86)
        return "\n# ".join([super().__repr__(), *notice])
