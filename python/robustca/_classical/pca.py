"""Principal component analysis."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Floats, check_no_overflow, divide
from .._base.options import check_choice, check_flag, check_number
from .._base.orientation import axis_signs
from .._base.scikit_learn import fitting
from .._base.types import Matrix, TableLike, VectorLike
from .._partitions.base import PartitionedMap
from .._partitions.hooks import from_sums_on_dask
from .._partitions.plan import NeedsRowsError, Rows
from .._partitions.sums import Sums
from .._partitions.v_tests import SummedTests
from .._tables.cloud import Cloud, is_small
from .._tables.measurements import Measurements, centred, without_identifiers
from .._tables.table import label_like
from .eigenaxes import axes_to_find, count_axes
from .gap_filler import Imputing
from .moments import variance_divisor
from .pca_base import Components
from .rotation import Rotating, rotate_pca

# Down to this share of the first, an eigenvalue of the cross-product has twelve good digits.
_SAFE_SHARE = 1e-4
_EPS = np.finfo(float).eps
MISSING_RULES = ("error", "impute")


@dataclass(frozen=True, eq=False)
class Biplot:
    """The result of `PCA.biplot`: rows and columns to draw in one picture.

    Attributes
    ----------
    row_coordinates, column_coordinates : array or frame of shape (n, 2) and (m, 2)
        Their inner products approximate the centred, and perhaps scaled, table. A model with one
        axis gives one column.
    quality : float
        The share of its sum of squares that they reproduce.
    """

    row_coordinates: Matrix
    column_coordinates: Matrix
    quality: float


class PCA(Imputing, Rotating, PartitionedMap, Components):
    """Principal component analysis: the few directions in which measurements vary most.

    Each axis points towards its largest loading. Axes without variance are left out.

    Parameters
    ----------
    n_components : int or None, default 2
        The number of axes. None keeps every axis.
    scale : bool, default False
        Divide each centred column by its standard deviation, with divisor n − 1.
    missing : {"error", "impute"}, default "error"
        Refuse a missing cell, or fill it as `impute` does, in `transform` too.
    imputation_rank : int or "cv", optional
        The number of axes that fill gaps, or "cv" to cross-validate it. By default `n_components`,
        or "cv" if that is None.
    rotation : {"varimax"}, optional
        Turn the kept axes so that each goes with few variables, and sort them by their variance.

    Attributes
    ----------
    components_ : array of shape (n_components, m)
        A unit vector for each axis.
    loadings_ : array or frame of shape (m, n_components)
        The same vectors in columns, with labels. With `rotation`, they are times their axes'
        standard deviations, as R's ``varimax`` gives them.
    eigenvalues_, explained_inertia_ : array of shape (n_components,)
        The variance on each axis, with divisor n − 1, and its share of `total_variance_`.
    explained_variance_, explained_variance_ratio_ : array of shape (n_components,)
        The same, under scikit-learn's names.
    singular_values_ : array of shape (n_components,)
        Those of the centred, and perhaps scaled, table.
    all_eigenvalues_ : array of shape (min(n - 1, m),)
        The variance on every axis, kept or not.
    total_variance_ : float
        The sum of the columns' variances, after any scaling.
    row_coordinates_ : array or frame of shape (n, n_components)
        The scores.
    column_coordinates_ : array or frame of shape (m, n_components)
        Loadings times standard deviations; with `scale`, the columns' correlations with the axes.
    row_contributions_, column_contributions_ : array or frame of shape (n or m, n_components)
        Each point's share of each axis.
    row_cos2_, column_cos2_ : array or frame of shape (n or m, n_components)
        Each axis's share of each point's squared distance from the centre.
    mean_, scale_ : array of shape (m,)
        What was subtracted from each column, and what it was then divided by.
    imputation_rank_, n_imputed_ : int or None, and int
        With ``missing="impute"``: the number of axes that fill gaps, and of cells that they filled.
    rotation_matrix_ : array of shape (n_components, n_components), or None
        The unrotated loadings times this are the rotated ones.
    n_features_in_ : int
        The number of columns of the input.
    feature_names_in_ : array of str
        Their names, if they all have text for a name.

    References
    ----------
    Jolliffe (2002), Principal Component Analysis, second edition, Springer.

    Examples
    --------
    >>> diet = rca.datasets.load("european_diet")
    >>> rca.PCA(scale=True).fit(diet).explained_inertia_.round(2).tolist()
    [0.79, 0.11]
    """

    loadings_: Matrix
    row_contributions_: Matrix
    column_contributions_: Matrix
    row_cos2_: Matrix
    column_cos2_: Matrix
    _has_space = True
    _row_fields = ("row_coordinates_", "row_contributions_", "row_cos2_")
    all_eigenvalues_: Floats | None = None

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        scale: bool = False,
        missing: str = "error",
        imputation_rank: int | str | None = None,
        rotation: str | None = None,
    ) -> None:
        self.n_components = n_components
        self.scale = scale
        self.missing = missing
        self.imputation_rank = imputation_rank
        self.rotation = rotation

    @fitting
    @from_sums_on_dask
    def fit(
        self,
        X: TableLike,
        y: object = None,
        *,
        sample_weight: VectorLike | None = None,
        weight_type: str | None = None,
    ) -> "PCA":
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
        check_choice("missing", self.missing, MISSING_RULES)
        self._check_rotation()
        data, weights, _, _ = self._prepare(X, sample_weight, weight_type)
        shares = weights / weights.sum()
        variance_divisor(weights)
        mean, scale = data.centre_and_scale(weights, check_flag("scale", self.scale))
        T, remainder = centred(data.values, mean, shares)
        if self.scale:
            T /= scale
        unit = float(max(T.max(), -T.min())) or 1.0
        check_no_overflow(unit * unit)
        T /= unit
        weighted = T if (weights == 1).all() else T * np.sqrt(weights)[:, None]
        self._store_axes(
            replace(data, values=weighted),
            _Standardising(mean, remainder, scale, unit),
            n_rows=int(np.count_nonzero(weights)),
            weight=weights.sum(),
        )
        self._row_labels = data.rows
        self._keep_frequencies(weights, data.weight_type)
        self._cloud = Cloud(T, np.full(T.shape[1], unit)) if is_small(T.size) else None
        found = self._results(T, unit, weights)
        self.row_coordinates_ = label_like(data.rows, found["row_coordinates_"], data.rows)
        self.row_contributions_ = label_like(data.rows, found["row_contributions_"], data.rows)
        self.row_cos2_ = label_like(data.rows, found["row_cos2_"], data.rows)
        rotate_pca(self)
        return self

    def _store_axes(
        self, data: Measurements, steps: "_Standardising", n_rows: int, weight: float
    ) -> None:
        """`data` has the cross product of the standardised rows, which have that total `weight`."""
        weighted, mean, scale, unit = data.values, steps.mean, steps.scale, steps.unit
        wanted, possible = axes_to_find(self.n_components, n_rows, len(data.names))
        divisor = variance_divisor(np.array([weight]))
        every, axes = _leading_axes(weighted, wanted)
        singular = every[:wanted]
        # Values far from the origin were rounded at their own size.
        blur = np.sqrt(weight) * (np.abs(mean / scale / unit) @ np.abs(axes))
        real = singular > _EPS * (8 * np.sqrt(max(n_rows, *weighted.shape)) * singular[0] + blur)
        count_axes(self.n_components, possible, int(real.sum()), "variance")
        singular, axes = singular[real], axes[:, real] * axis_signs(axes[:, real])

        column_squares = np.einsum("ij,ij->j", weighted, weighted)
        self.mean_, self._remainder, self.scale_ = mean, steps.remainder, scale
        self._names, self._axes = data.names, axes
        self.components_: Floats = axes.T
        self.singular_values_: Floats = singular * unit
        self.explained_variance_: Floats = (singular * unit / np.sqrt(divisor)) ** 2
        self.all_eigenvalues_ = (every[:possible] * unit / np.sqrt(divisor)) ** 2
        self.explained_variance_ratio_: Floats = singular**2 / column_squares.sum()
        self._name_the_sizes()
        self.total_variance_ = float(column_squares.sum()) / divisor * unit * unit
        check_no_overflow(self.total_variance_)

        def by_column(values: Floats) -> Any:
            return label_like(data.rows, values, data.names)

        self.loadings_ = by_column(axes)
        self.column_coordinates_ = by_column(axes * singular * unit / np.sqrt(divisor))
        self.column_contributions_ = by_column(axes**2)
        self.column_cos2_ = by_column(divide((axes * singular) ** 2, column_squares[:, None]))

    def _results(self, T: Floats, unit: float, weights: Floats) -> dict[str, Floats]:
        """Of standardised rows, in that unit."""
        scores = T @ self._axes
        lengths = self._at_true_length(scores)
        return {
            "row_coordinates_": scores * unit,
            "row_contributions_": weights[:, None] * (scores / (self.singular_values_ / unit)) ** 2,
            "row_cos2_": divide(lengths**2, np.einsum("ij,ij->i", T, T)[:, None]),
        }

    def _check_partial_options(self) -> None:
        super()._check_partial_options()
        check_flag("scale", self.scale)
        check_choice("missing", self.missing, MISSING_RULES)
        self._check_rotation()
        if self._imputes():
            raise NeedsRowsError('missing="impute"')

    def _read_sample(self, sample: Any) -> tuple[Measurements, str]:
        return without_identifiers(sample), "points"

    def _fit_sums(self, sums: Sums) -> None:
        assert sums.root is not None
        names, tally = sums.plan.numeric, sums.tally
        axes_to_find(self.n_components, tally.n_with_mass, len(names))
        weight = tally.weight * _weight_factor(sums)
        # The first line of the triangle has the means, and the others the centred table.
        offsets = sums.root[0, 1:] / sums.root[0, 0]
        root, scale = sums.root[1:, 1:] * np.sqrt(_weight_factor(sums)), np.ones(len(names))
        if self.scale:
            scale = np.linalg.norm(root, axis=0) / np.sqrt(variance_divisor(np.array([weight])))
            if not scale.all():
                raise ValueError(
                    f"column {names[scale.argmin()]!r} is constant, so it has no scale"
                )
        mean = sums.shift + offsets
        steps = _Standardising(mean, offsets - (mean - sums.shift), scale, unit=1.0)
        data = Measurements(root / scale, sums.plan.like, names)
        self._store_axes(data, steps, n_rows=tally.n_with_mass, weight=weight)
        rotate_pca(self)
        axes = self._axes / scale[:, None]
        tests = SummedTests(sums, np.vstack([-offsets @ axes, axes]), sums.is_sample)
        self._effective_sizes = tests.effective_sizes

    def _results_of(self, rows: Rows, sums: Sums) -> dict[str, Floats]:
        T = (rows.matrix() - self.mean_ - self._remainder) / self.scale_
        return self._results(T, 1.0, rows.weights * _weight_factor(sums))

    def _name_the_sizes(self) -> None:
        self.eigenvalues_: Floats = self.explained_variance_
        self.explained_inertia_: Floats = self.explained_variance_ratio_

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "explained_variance_" in state and "eigenvalues_" not in state:
            self._name_the_sizes()

    def biplot(self, alpha: float = 1) -> Biplot:
        """Return points for the rows and the columns that can be drawn in one picture.

        The table's best approximation of rank two, U S V', is factored as U S^α and V S^(1 − α).

        Parameters
        ----------
        alpha : float, default 1
            From 0 to 1. With 1 the rows keep their distances, and with 0 the columns their
            covariances.

        Returns
        -------
        Biplot
            Its `row_coordinates`, `column_coordinates` and their `quality`.
        """
        self._check_fitted()
        if check_number("alpha", alpha, zero=True) > 1:
            raise ValueError(f"alpha must be from 0 to 1, not {alpha}")
        self._need_rows("biplot")
        factors = self.singular_values_[:2] ** (1 - alpha)
        rows = np.asarray(self.row_coordinates_)[:, :2] / factors
        return Biplot(
            label_like(self._row_labels, rows, self._row_labels),
            label_like(self._row_labels, self._loadings()[:, :2] * factors, self._names),
            float(self.explained_variance_ratio_[:2].sum()),
        )

    def _loadings(self) -> Floats:
        return self.components_.T

    def _takes_gaps(self) -> bool:
        return self.missing == "impute"

    def _completed(self, data: Measurements, *, fitting: bool = False) -> Measurements:
        return self._filled_measurements(data, fitting=fitting)

    def _title(self) -> str:
        return self._titled("Principal components")

    def _axis_sizes(self) -> tuple[str, Any]:
        return "Variance", self.explained_variance_

    def _axis_shares(self) -> Any:
        return self.explained_variance_ratio_


@dataclass(frozen=True)
class _Standardising:
    """A value less `mean` and `remainder` is divided by `scale` and by `unit`."""

    mean: Floats
    remainder: Floats
    scale: Floats
    unit: float


def _weight_factor(sums: Sums) -> float:
    """It brings declared sampling weights to their effective size."""
    return sums.tally.weight / sums.tally.squared_weight if sums.is_declared_sample else 1.0


def _leading_axes(T: Floats, count: int) -> tuple[Floats, Floats]:
    """All singular values, and some right vectors. A cross-product is quicker, where safe."""
    if len(T) >= 10 * T.shape[1]:
        values, vectors = np.linalg.eigh(T.T @ T)
        if values[-count] > _SAFE_SHARE * values[-1]:
            return np.sqrt(np.maximum(values[::-1], 0)), vectors[:, ::-1][:, :count]
        T = np.asarray(np.linalg.qr(T, mode="r"))
    _, singular, rows = np.linalg.svd(T, full_matrices=False)
    return singular, rows[:count].T
