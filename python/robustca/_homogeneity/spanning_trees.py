"""Homogeneity analysis with spanning trees."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .. import _core
from .._base.arrays import Floats, Ints
from .._base.options import Progress, Seed, check_choice, check_flag, progress_callback, warn
from .._base.scikit_learn import fitting
from .._base.types import TableLike, VectorLike
from .._tables.sparse import starts_from
from .._tables.table import Table
from ..kernels._spanning import Subgraphs, sum_by_group
from .base import HomogeneityMap
from .losses import Loss
from .problem import Problem
from .search import DEFAULT_EPS, DEFAULT_MAX_ITER, DEFAULT_TOL
from .solution import Solution, make_solution

GRAPHS = ("tree", "tour")
FIRST_SMOOTHING = 0.03
_MAX_STARTS, _ENTRIES_FOR_ALL_STARTS = 256, 25_000


class TreeHomogeneity(HomogeneityMap):
    """A map on which the rows of each category are joined by a short tree.

    It minimises the total length of the categories' spanning trees, for centred row points X with
    ``X'X = I``. With plain lengths the rows collapse onto a few points; with squared lengths they
    do not.

    Parameters
    ----------
    n_components : int, default 2
        The number of axes.
    squared : bool, default False
        Sum the squares of the edges' lengths.
    graph : {"tree", "tour"}, default "tree"
        What joins a category's rows. A tour is the shortest for up to 9 rows, and improved by 2-opt
        beyond.
    init : {"auto", "mca", "random"} or array of shape (n, n_components), default "auto"
        The first start, which "auto" takes from MCA; the others are random.
    n_init : int, optional
        The number of starts. By default 256, fewer above 100 non-zeros, and 1 when `init` is "mca"
        or an array.
    max_iter : int, default 10000
        The most iterations of one start.
    tol : float, default 1e-9
        A start ends when an iteration at the last smoothing lowers the loss by less than this
        share.
    eps : float, default 1e-6
        The last smoothing of the distances, in standard deviations of the map.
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
    row_coordinates_ : array or frame of shape (n, n_components)
        The points X.
    column_coordinates_ : array or frame of shape (m, n_components)
        The centroid of each category's rows.
    trees_ : kernels.Subgraphs
        Each category's tree or tour: its edges, as row numbers, and their plain lengths.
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
    collapsed_ : bool
        Whether `detail_` is below 0.001, or most distinct rows have merged into few points.
    notice_ : str
        What a collapse means and how to avoid it; empty if there is none.
    n_features_in_ : int
        The number of columns of the input.
    feature_names_in_ : array of str
        Their names, if they all have text for a name.

    References
    ----------
    de Leeuw (2003), Homogeneity analysis using Euclidean minimum spanning trees.

    Examples
    --------
    >>> groups = rca.datasets.load("guttman_bell")
    >>> model = rca.TreeHomogeneity(squared=True).fit(groups)
    >>> round(float(model.loss_), 2), bool(model.collapsed_)
    (3.4, False)
    """

    _of_rows = (*HomogeneityMap._of_rows, "trees_")

    def __init__(
        self,
        n_components: int = 2,
        *,
        squared: bool = False,
        graph: str = "tree",
        init: str | TableLike = "auto",
        n_init: int | None = None,
        max_iter: int = DEFAULT_MAX_ITER,
        tol: float = DEFAULT_TOL,
        eps: float = DEFAULT_EPS,
        handle_unknown: str = "error",
        random_state: Seed = 0,
        n_threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        self.n_components = n_components
        self.squared = squared
        self.graph = graph
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.eps = eps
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
    ) -> TreeHomogeneity:
        """Fit the map to a table.

        Parameters
        ----------
        X : array, frame, sparse matrix or Table of shape (n, m)
            A row belongs to the categories in which it has weight, whatever that weight. Text and
            categorical columns are coded by `indicator`.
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
        squared = check_flag("squared", self.squared)
        check_choice("graph", self.graph, GRAPHS)
        restarts = self._restarts()
        problem = self._problem(X, sample_weight, weight_type)
        usual = min(max(_ENTRIES_FOR_ALL_STARTS // problem.matrix.nnz, 2), _MAX_STARTS)
        with progress_callback(self.progress) as callback:
            given, n_random = restarts.starts(problem, self.init, usual)
            polished, history, start_losses, converged, graphs = _core.fit_trees(
                problem.arrays,
                problem.masses,
                dimension=problem.n_components,
                squared=squared,
                tours=self.graph == "tour",
                given_starts=given,
                n_random_starts=n_random,
                seed=restarts.seed,
                schedule=restarts.schedule(0 if squared else FIRST_SMOOTHING),
                n_threads=restarts.threads,
                progress=callback,
            )
        factor = problem.unit**2 if squared else problem.unit
        solution = make_solution(problem, factor, polished, history, start_losses, converged)
        self._store(problem, solution, Loss("squared"))
        self.trees_ = _on_whole_table(problem, *graphs)
        self.collapsed_, self.notice_ = self._judge(solution, squared)
        return self

    def _as_used(self, table: Table) -> Table:
        if table.nnz and table.data.min() != table.data.max():
            warn(
                "a tree counts only which entries of the table are positive, not how large they are"
            )
        return replace(table, data=np.ones(table.nnz, dtype=np.int8))

    def _judge(self, solution: Solution, squared: bool) -> tuple[bool, str]:
        n, p = solution.x.shape
        n_profiles = len(self._projection.known_hashes)
        merged = 2 * solution.n_distinct <= n_profiles or solution.n_distinct <= p + 2 < n
        if not (solution.collapsed or merged) or n == p + 1:
            return False, ""
        points = min(solution.n_distinct, p + 1) if solution.collapsed else solution.n_distinct
        cause = (
            "The categories barely link them, so analyse each group on its own."
            if squared
            else "Plain lengths do this to almost any table, so it is no evidence of clusters. "
            "Squared lengths keep detail."
        )
        return True, f"The {n:,} rows have collapsed onto {points:,} points. {cause}"

    def _title(self) -> str:
        return "Spanning-tree homogeneity"


def _on_whole_table(problem: Problem, edges: Ints, lengths: Floats, starts: Ints) -> Subgraphs:
    counts = np.zeros(len(problem.columns), dtype=np.int64)
    counts[problem.columns] = np.diff(starts)
    starts, lengths = starts_from(counts), lengths * problem.unit
    return Subgraphs(
        np.flatnonzero(problem.rows)[edges], lengths, starts, sum_by_group(lengths, starts)
    )
