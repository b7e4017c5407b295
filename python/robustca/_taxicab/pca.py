"""Taxicab PCA and the centroid method."""

from __future__ import annotations

from abc import abstractmethod
from typing import TypeVar

import numpy as np

from .._base.arrays import Floats, check_no_overflow, divide
from .._base.options import Progress, Seed, check_flag, progress_callback
from .._base.orientation import axis_signs
from .._base.scikit_learn import fitting
from .._base.types import TableLike, VectorLike
from .._classical.eigenaxes import count_axes
from .._classical.pca_base import Components
from .._tables.measurements import centred
from .._tables.table import label_like
from ..kernels._sign_norm import SignSearch
from .base import Decomposition, Shares, SignedAxes
from .deflation import CentroidResidual, DenseResidual
from .guard import GuardedResidual
from .rational import RationalResidual

# A mean this many times the spread of the values loses digits that matter.
_DISTANT = 1e3
_Self = TypeVar("_Self", bound="_SignedComponents")


class _SignedComponents(SignedAxes, Components):
    """Components whose weights are signs, applied to the residual of those before."""

    _residual_type: type[DenseResidual]
    _order: int  # Of the norm.

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        scale: bool = False,
        method: str = "auto",
        max_work: float | None = None,
        time_limit: float | None = None,
        n_init: int = 32,
        random_state: Seed = 0,
        n_threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        self.n_components = n_components
        self.scale = scale
        self.method = method
        self.max_work = max_work
        self.time_limit = time_limit
        self.n_init = n_init
        self.random_state = random_state
        self.n_threads = n_threads
        self.progress = progress

    @fitting
    def fit(
        self: _Self,
        X: TableLike,
        y: object = None,
        *,
        sample_weight: VectorLike | None = None,
        weight_type: str | None = None,
    ) -> _Self:
        """Fit the components of a table of measurements.

        Parameters
        ----------
        X : array or frame of shape (n, m)
            Measurements, with a row for each object.
        y : ignored
            Accepted for scikit-learn's pipelines.
        sample_weight : array of shape (n,), optional
            A row of weight 2 counts twice. One of weight 0 is supplementary: it is placed on the
            map, but has no say in it.
        weight_type : {"frequency", "sampling"}, optional
            Whether the weights count observations. If not, tests use their effective size. By
            default whole numbers are frequencies.

        Returns
        -------
        self
            The fitted estimator.
        """
        search = self._search()
        data, weights, wanted, possible = self._prepare(X, sample_weight, weight_type)
        (n, m), X = data.values.shape, data.values
        mean, scale = data.centre_and_scale(weights, check_flag("scale", self.scale))
        factors = weights ** (1 / self._order)
        T, self._remainder = (X - mean) / scale * factors[:, None], 0.0
        unit = float(np.abs(T).max()) or 1.0
        check_no_overflow(unit)
        if float(np.abs(mean / scale).max()) * float(factors.max()) > _DISTANT * unit:
            offsets, self._remainder = centred(X, mean, weights / weights.sum())
            T = offsets / scale * factors[:, None]
        T /= unit
        cells = np.abs(T)
        # A distant mean leaves rounding of its own size in the centred values.
        sizes = cells.sum(axis=1) + 0.01 * factors * np.abs(mean / scale / unit).sum()
        residual = GuardedResidual(
            self._residual_type(T, sizes),
            column_sizes=np.einsum("ij->j", cells),
            n_axes=wanted,
            cells=lambda: X,
            make_rational=lambda: RationalResidual.of_measurements(
                X, factors=factors, scale=scale, unit=unit, order=self._order
            ),
        )
        with progress_callback(self.progress) as callback:
            axes = residual.take_axes(wanted, search, callback)
        count_axes(self.n_components, possible, len(axes), "dispersion")
        parts = Decomposition(axes, (n, m))
        parts.orient(axis_signs(parts.columns))
        check_no_overflow(float(parts.upper_bounds.max(initial=0)) * unit)
        self._store_dispersions(parts, search, unit)
        n_left = possible - wanted if len(axes) == wanted else 0
        self._store_shares(parts, residual.remainder(), n_left, search)

        self._row_labels, self._names, self._axes = data.rows, data.names, parts.column_axes
        self.mean_, self.scale_ = mean, scale
        self._keep_frequencies(weights, data.weight_type)
        self.row_coordinates_ = self._scores(data)
        if residual.is_rational:
            # A projection would bring the cancellation back.
            own = divide(parts.rows, factors[:, None]) * unit
            scores = np.where(factors[:, None] > 0, own, self.row_coordinates_)
            self.row_coordinates_ = label_like(data.rows, scores, data.rows)
        self.column_coordinates_ = label_like(data.rows, parts.columns * unit, data.names)
        return self

    @abstractmethod
    def _store_shares(
        self, parts: Decomposition, residual: DenseResidual, n_left: int, search: SignSearch
    ) -> None: ...

    def _loadings(self) -> Floats:
        return np.asarray(self.column_coordinates_) / self.dispersions_


class TaxicabPCA(_SignedComponents):
    """Taxicab PCA: components of measurements that are less swayed by extreme values.

    Each component is the signed sum of residual columns with the largest 1-norm.

    Parameters
    ----------
    n_components : int or None, default 2
        The number of axes. None keeps every axis.
    scale : bool, default False
        Divide each centred column by its standard deviation, with divisor n − 1.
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
        The number of the heuristic's starts.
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
        Scores and loadings. With every axis, the centred, and perhaps scaled, table is the sum of
        their products over the dispersions.
    mean_, scale_ : array of shape (m,)
        What was subtracted from each column, and what it was then divided by.
    n_features_in_ : int
        The number of columns of the input.
    feature_names_in_ : array of str
        Their names, if they all have text for a name.

    References
    ----------
    Choulakian (2006), Taxicab correspondence analysis, Psychometrika 71.

    Examples
    --------
    >>> diet = rca.datasets.load("european_diet")
    >>> model = rca.TaxicabPCA(scale=True).fit(diet)
    >>> model.dispersions_.round(1).tolist(), model.exact_.tolist()
    ([108.6, 38.6], [True, True])
    """

    _residual_type, _order = DenseResidual, 1

    def _store_shares(
        self, parts: Decomposition, residual: DenseResidual, n_left: int, search: SignSearch
    ) -> None:
        self._shares = Shares(parts, residual, n_left, search)

    def _title(self) -> str:
        return "Taxicab components"


class CentroidPCA(_SignedComponents):
    """The centroid method: components of measurements in which each column is added or subtracted.

    Each component is the signed sum of residual columns with the largest Euclidean norm. The scores
    are orthogonal. The method "auto" attempts an exact search on up to 200 columns, or 500 with a
    `time_limit`.

    Parameters
    ----------
    n_components : int or None, default 2
        The number of axes. None keeps every axis.
    scale : bool, default False
        Divide each centred column by its standard deviation, with divisor n − 1.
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
        The number of the heuristic's starts.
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
        Each component's share of the variance.
    row_coordinates_, column_coordinates_ : array or frame of shape (n or m, n_components)
        Scores and loadings. With every axis, the centred, and perhaps scaled, table is the sum of
        their products over the dispersions.
    mean_, scale_ : array of shape (m,)
        What was subtracted from each column, and what it was then divided by.
    n_features_in_ : int
        The number of columns of the input.
    feature_names_in_ : array of str
        Their names, if they all have text for a name.

    References
    ----------
    Thurstone (1931), Multiple factor analysis, Psychological Review 38.

    Examples
    --------
    >>> diet = rca.datasets.load("european_diet")
    >>> rca.CentroidPCA(scale=True).fit(diet).explained_inertia_.round(2).tolist()
    [0.79, 0.11]
    """

    _residual_type, _order = CentroidResidual, 2

    def _store_shares(
        self, parts: Decomposition, residual: DenseResidual, n_left: int, search: SignSearch
    ) -> None:
        squares = (parts.columns**2).sum(axis=0)
        # Pickles hold the shares under this name.
        vars(self)["explained_variation_"] = squares / (squares.sum() + (residual.T**2).sum())

    def _all_shares(self) -> Floats:
        return vars(self)["explained_variation_"]

    _axis_shares = _all_shares

    def _title(self) -> str:
        return "Centroid components"
