"""Taxicab correspondence analysis."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._base.arrays import Ints, divide
from .._base.limits import WorkLimitError
from .._base.options import Progress, Seed, progress_callback
from .._base.orientation import axis_signs
from .._base.scikit_learn import fitting
from .._base.types import ExecutorLike, Matrix, TableLike, VectorLike
from .._classical.eigenaxes import count_axes
from .._classical.profile_base import ProfileMap
from .._classical.profiles import Profiles, project_profiles
from .._shards.checkpoint import FilePath
from .._shards.runner import Runner
from .._tables.sparse import SparseMatrix, core_arrays, real_arrays, take_rows
from .._tables.table import label_columns, label_rows
from .base import Decomposition, Shares, SignedAxes
from .deflation import DenseResidual, Residual
from .guard import GuardedResidual
from .rational import RationalResidual
from .sparse import SparseResidual

_SMALL_CELLS, _MAX_CELLS, _SHORT_SIDE = 10**6, 3 * 10**7, 100
_MAX_UNMERGED = 2000


class TaxicabCA(SignedAxes, ProfileMap):
    """Taxicab correspondence analysis: a map of counts or categories, less swayed by rare points.

    Where `CA` sums squares, it sums absolute values: each axis maximises the 1-norm of the
    residual's signed sum. Each axis points towards its farthest column. Later dispersions need not
    be smaller.

    Parameters
    ----------
    n_components : int or None, default 2
        The number of axes. None keeps every axis.
    method : {"auto", "exact", "exhaustive", "branch_and_bound", "heuristic"}, default "auto"
        How each axis's signs are found. "exact" proves them the best by the quicker of the next
        two, on the dense table, or raises `WorkLimitError`. "auto" keeps the best found, with a
        warning, where a proof is out of reach. "heuristic" is a local search.
    max_work : float, optional
        The limit on the exact search for each axis. The default is about ten seconds of work, and
        does not apply if there is a `time_limit`.
    time_limit : float, optional
        Search for each axis for at most about this many seconds, and then keep the best found.
    n_init : int, default 32
        The number of the heuristic's starts. On a large table it makes fewer and longer runs, with
        work in proportion to this.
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
    dispersions_, exact_, upper_bounds_ : array of shape (n_components,)
        For each axis, given those before: its norm, whether that is proved the largest, and a bound
        on the largest.
    explained_inertia_, explained_variation_ : array of shape (n_components,)
        Squared dispersions over their sum for all axes, which the first use computes. That can be
        slow, so tables and plots show the shares only once known, or if they are quick to prove.
    row_coordinates_, column_coordinates_ : array or frame of shape (n or m, n_components)
        The points of the rows and of the columns.
    row_masses_, column_masses_ : array or Series of shape (n,) and (m,)
        The margins of the table, over its total.
    row_contributions_, column_contributions_ : array or frame of shape (n or m, n_components)
        Mass times absolute coordinate, over the dispersion. Each side of an axis sums to a half.
    column_v_tests_ : array or frame of shape (m, n_components)
        Only for a table of categories: how far each lies from the centre, in standard errors.
    n_features_in_ : int
        The number of columns of the input.
    feature_names_in_ : array of str
        Their names, if they all have text for a name.

    References
    ----------
    Choulakian (2006), Taxicab correspondence analysis, Psychometrika 71.

    Examples
    --------
    >>> health = rca.datasets.load("boston_health")
    >>> model = rca.TaxicabCA().fit(health)
    >>> model.dispersions_.round(3).tolist(), model.exact_.tolist()
    ([0.342, 0.092], [True, True])
    """

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        method: str = "auto",
        max_work: float | None = None,
        time_limit: float | None = None,
        n_init: int = 32,
        handle_unknown: str = "error",
        random_state: Seed = 0,
        n_threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        self.n_components = n_components
        self.method = method
        self.max_work = max_work
        self.time_limit = time_limit
        self.n_init = n_init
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
        executor: ExecutorLike | None = None,
        checkpoint: FilePath | None = None,
    ) -> TaxicabCA:
        """Fit the map to a table. On categorical columns this is taxicab MCA.

        Parameters
        ----------
        X : array, frame, sparse matrix or Table of shape (n, m)
            Non-negative weights, such as counts. Text and categorical columns are coded by
            `indicator`.
        y : ignored
            Accepted for scikit-learn's pipelines.
        sample_weight : array of shape (n,), optional
            A row of weight 2 counts twice. One of weight 0 is supplementary: it is placed on the
            map, but has no say in it.
        weight_type : {"frequency", "sampling"}, optional
            Whether the weights count observations. If not, tests use their effective size. By
            default whole numbers are frequencies.
        executor : concurrent.futures executor or Dask client, optional
            Runs the shards of an exact search, each on `n_threads` threads, by default one.
        checkpoint : path, optional
            A file that records the finished shards. If it exists, the call resumes from it.

        Returns
        -------
        self
            The fitted estimator.
        """
        runner = Runner(self.n_threads, executor, checkpoint)
        search = self._search(runner)
        profiles = self._profiles(X, sample_weight, weight_type, None)
        table, possible = profiles.table, profiles.max_rank
        runner.start(*core_arrays(table, table.data))
        wanted = min(self.n_components or possible, possible)
        residual, kinds = self._residual(profiles, wanted)
        with progress_callback(self.progress) as callback:
            axes = residual.take_axes(wanted, search, callback)
        count_axes(self.n_components, possible, len(axes), "dispersion")
        parts = Decomposition(axes, (len(residual.row_sizes), table.shape[1]))
        masses = profiles.column_masses
        parts.orient(axis_signs(divide(parts.columns, masses[:, None])))
        self._store_dispersions(parts, search)
        n_left = possible - wanted if len(axes) == wanted else 0
        self._shares = Shares(parts, residual.remainder(), n_left, search)

        column_axes = parts.column_axes * profiles.filled[:, None]
        row_axes = parts.row_axes[kinds]
        self._store_axes(profiles, column_axes, row_axes - profiles.row_masses @ row_axes)
        self._total, self._unit = profiles.weighted_total, profiles.unit
        points = project_profiles(profiles, profiles.mapped_totals, masses, column_axes)
        if residual.is_rational:
            # A projection would bring the cancellation back.
            own = divide(parts.rows, residual.row_sizes[:, None])[kinds]
            points = np.where(profiles.row_masses[:, None] > 0, own, points)
        self.row_coordinates_ = label_rows(table, points)
        self.column_coordinates_ = label_columns(table, divide(parts.columns, masses[:, None]))
        self.column_masses_ = label_columns(table, masses)
        self._store_v_tests(table, profiles.products)
        shares = divide(profiles.row_masses, residual.row_sizes[kinds])[:, None]
        self.row_contributions_ = label_rows(
            table, shares * np.abs(parts.rows[kinds]) / parts.dispersions
        )
        self.column_contributions_ = label_columns(table, np.abs(parts.columns) / parts.dispersions)
        return self

    def reconstruct(self) -> Matrix:
        """Return the dense table that the fitted axes describe: with all of them, W itself.

        Returns
        -------
        array or frame of shape (n, m)
            In the units of the fitted table.
        """
        self._check_fitted()
        rows, columns = self.row_coordinates_, self.column_coordinates_
        ratios = 1 + rows / self.dispersions_ @ columns.T
        return ratios * np.outer(self.row_masses_, self.column_masses_) * self._total * self._unit

    def _residual(self, profiles: Profiles, n_axes: int) -> tuple[Residual, Ints]:
        """The residual, and its row for each of the table's: equal rows share a sign, and a row."""
        rows: SparseMatrix = profiles.table
        every = kinds = np.arange(rows.shape[0])
        if len(every) > _MAX_UNMERGED:
            _, firsts, kinds = np.unique(
                _core.row_hashes(real_arrays(rows)), return_index=True, return_inverse=True
            )
            rows = take_rows(rows, firsts)
        n, m = rows.shape
        limit = _MAX_CELLS if min(n, m) <= _SHORT_SIDE else _SMALL_CELLS
        if self.method in ("exact", "exhaustive", "branch_and_bound"):
            if n * m > _MAX_CELLS:
                raise WorkLimitError(
                    f"an exact method holds all {n * m:,} cells, and at most {_MAX_CELLS:,} are "
                    'allowed; use method="heuristic", which keeps the table sparse'
                )
        elif n * m > (_SMALL_CELLS if self.method == "heuristic" else limit):
            return SparseResidual(profiles), every
        factors, masses = (
            np.bincount(kinds, v).astype(float) for v in (profiles.row_factors, profiles.row_masses)
        )
        residual = GuardedResidual(
            DenseResidual(profiles.residual_of(rows, factors, masses), masses),
            column_sizes=profiles.column_masses,
            n_axes=n_axes,
            cells=rows.toarray,
            make_rational=lambda: RationalResidual.of_table(rows.toarray(), factors),
        )
        return residual, kinds

    def _title(self) -> str:
        return "Taxicab correspondence analysis"
