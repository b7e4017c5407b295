"""Factor analysis of mixed data, and what multiple factor analysis shares with it."""

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from .. import _core
from .._base.arrays import Floats, divide
from .._base.options import Progress, check_choice, progress_callback, thread_count
from .._base.orientation import axis_signs
from .._base.scikit_learn import fitting, transforming
from .._base.text import format_labels
from .._base.types import Matrix, Names, TableLike, Vector, VectorLike
from .._describe.association import CategoryTests
from .._describe.base import DescribedMap
from .._partitions.base import PartitionedMap
from .._partitions.hooks import from_sums_on_dask, lazy_on_dask
from .._partitions.plan import NeedsRowsError, Rows
from .._partitions.sums import Sums
from .._partitions.v_tests import SummedTests
from .._roles.alignment import check_unknown_rule
from .._roles.mixed import as_mixed, without_side_columns
from .._tables.cloud import CloudProducts, is_small
from .._tables.frames import as_frame, has_named_columns
from .._tables.mixed import Mixed
from .._tables.sampling import with_sample_weight
from .._tables.sparse import core_arrays
from .._tables.table import Table, label_like
from .._tables.weights import as_row_weights
from .ca import squared_cosines
from .eigenaxes import axes_to_find, count_axes
from .gap_filler import Imputing, only_levels
from .mca import MISSING_RULES
from .mixed_axes import CloudAxes
from .mixed_coding import MixedCoding
from .rotation import Rotating, rotate_famd
from .summed_cloud import coding_of, points_of_vectors

_Self = TypeVar("_Self", bound="MixedMap")


class MixedMap(DescribedMap):
    """The principal axes of measurements and categories, under some weighting of the variables."""

    row_masses_: Vector
    column_labels_: list[Hashable]
    variables_: list[Hashable]
    row_contributions_: Matrix
    row_cos2_: Matrix
    column_contributions_: Matrix
    correlations_: Matrix
    category_coordinates_: Matrix
    category_v_tests_: Matrix
    discrimination_: Matrix
    n_components: int | None
    categorical: Names
    missing: str
    handle_unknown: str
    n_threads: int | None
    progress: Progress
    _needs_weights, _has_space = False, True

    @fitting
    @from_sums_on_dask
    def fit(
        self: _Self,
        X: TableLike,
        y: object = None,
        *,
        sample_weight: VectorLike | None = None,
        weight_type: str | None = None,
    ) -> _Self:
        """Fit the map to a table of measurements and categories.

        Parameters
        ----------
        X : frame, mapping of columns or array, with n rows
            Numbers are measurements, unless `categorical` names them. Other columns are categories.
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
        check_unknown_rule(self.handle_unknown)
        threads = thread_count(self.n_threads)
        data = with_sample_weight(self._read(X), sample_weight, weight_type)
        weights = as_row_weights(None, data.rows, data.row_weights)
        if np.count_nonzero(weights) < 2:
            raise ValueError("at least two rows with weight are needed")
        data, masses = self._prepared(data, weights / weights.max())
        masses /= masses.sum()
        coding = MixedCoding.learn(data, masses, self.missing == "level")
        cloud, table = coding.cloud(data, coding.scales, refuses_unknown=False)
        n_rows = int(np.count_nonzero(weights))
        wanted, possible = axes_to_find(self.n_components, n_rows, coding.n_dimensions)
        with progress_callback(self.progress) as callback:
            solver = CloudAxes(cloud, masses, max(wanted, 1), threads, callback)
            factors = self._weigh(coding, solver)
            values, axes = solver.solve(factors, max(wanted, 1))
            if callback:
                callback(1, 1)
        values = values[:possible]
        count = count_axes(self.n_components, possible, len(values))

        cloud = replace(cloud, scales=coding.scales * factors)
        self._coding, self._scales, self._row_labels = coding, cloud.scales, data.rows
        self._cloud = cloud if is_small(data.shape[0] * data.shape[1]) else None
        self._keep_frequencies(weights, data.weight_type)
        self.row_masses_ = label_like(data.rows, masses, data.rows)
        self.eigenvalues_: Floats = values[:count]
        self.all_eigenvalues_: Floats | None = values if solver.finds_all else None
        products = cloud.products(threads)
        self._store_points(products, axes[:, :count], table)
        self._finish(products, solver, factors)
        return self

    @lazy_on_dask
    @transforming
    def transform(self, X: TableLike) -> Matrix:
        """Place rows on the fitted map.

        Parameters
        ----------
        X : frame, mapping of columns or array, with k rows
            The fitted variables. Named columns are matched by name, and others by position.

        Returns
        -------
        array or frame of shape (k, n_components)
            The coordinates of the rows.
        """
        products, rows = self._new_rows(X)
        return label_like(rows, products.times(self._axes), rows)

    @lazy_on_dask
    def row_cos2(self, X: TableLike) -> Matrix:
        """Return how well the map shows supplementary rows, as `row_cos2_` does for fitted ones.

        Parameters
        ----------
        X : frame, mapping of columns or array, with k rows
            The fitted variables. Named columns are matched by name, and others by position.

        Returns
        -------
        array or frame of shape (k, n_components)
            The share of each row's squared distance from the centre that lies along each axis.
        """
        products, rows = self._new_rows(X)
        points = self._at_true_length(products.times(self._axes))
        return label_like(rows, squared_cosines(points, products.squares()), rows)

    @abstractmethod
    def _read(self, W: Any) -> Mixed: ...

    @abstractmethod
    def _prepared(self, data: Mixed, masses: Floats) -> tuple[Mixed, Floats]:
        """The variables that the fit decomposes, and the rows' masses in any unit."""

    @abstractmethod
    def _prepared_again(self, data: Mixed) -> Mixed:
        """New rows, changed as `_prepared` changed the fitted ones."""

    def _weigh(self, coding: MixedCoding, solver: CloudAxes) -> Floats:
        """A further factor for each coordinate."""
        return np.ones(len(coding.scales))

    @abstractmethod
    def _finish(self, products: CloudProducts, solver: CloudAxes, factors: Floats) -> None:
        """The last step of a fit."""

    def _new_rows(self, W: Any) -> tuple[CloudProducts, Any]:
        self._check_fitted()
        coding = self._coding
        names = [*coding.numeric, *coding.levels]
        if not (has_named_columns(W) or isinstance(W, Mixed | Table)):
            W = as_frame(W, "the new table")
            if len(W.names) != self.n_features_in_:
                raise ValueError(
                    f"the new table has {len(W.names)} columns, "
                    f"but the fit had {self.n_features_in_}"
                )
            W = replace(W, names=list(getattr(self, "feature_names_in_", W.names)))
        data = as_mixed(W, list(coding.levels), only=set(names))
        absent = [name for name in names if name not in data.names]
        if absent:
            raise ValueError(f"the new table lacks {format_labels(absent)}")
        texts = [name for name in coding.numeric if name not in data.numeric]
        if texts:
            raise ValueError(f"the new table has no numbers in {format_labels(texts)}")
        cloud, _ = coding.cloud(
            self._prepared_again(data), self._scales, self.handle_unknown == "error"
        )
        return cloud.products(thread_count(self.n_threads)), data.rows

    def _store_points(self, products: CloudProducts, axes: Floats, table: Table | None) -> None:
        rows, masses = self._row_labels, np.asarray(self.row_masses_)
        self.row_coordinates_ = points = products.times(axes)
        sizes, pulls = np.empty((0, 1)), np.empty((0, axes.shape[1]))
        v_tests = pulls
        if table is not None:
            weights = self._row_weighting()
            tests = CategoryTests(points, weights)
            ones = _core.Products(
                core_arrays(table, np.empty(0)), thread_count(self.n_threads), None
            )
            sums = ones.transposed_times(
                np.column_stack([tests.pulls, masses, weights.frequencies])
            )
            sizes, pulls = sums[:, -2:-1], sums[:, :-2]
            v_tests = tests.v_tests(pulls, sums[:, -1])
        squares = products.squares()
        self.total_inertia_ = float(masses @ squares)
        points *= self._store_columns(axes, sizes, pulls, v_tests, like=rows)
        found = self._results(points, squares, masses)
        self.row_coordinates_ = label_like(rows, points, rows)
        self.row_contributions_ = label_like(rows, found["row_contributions_"], rows)
        self.row_cos2_ = label_like(rows, found["row_cos2_"], rows)

    def _results(self, points: Floats, squares: Floats, masses: Floats) -> dict[str, Floats]:
        return {
            "row_coordinates_": points,
            "row_masses_": masses,
            "row_contributions_": masses[:, None] * points**2 / self.eigenvalues_,
            "row_cos2_": squared_cosines(self._at_true_length(points), squares),
        }

    def _store_columns(
        self, axes: Floats, sizes: Floats, pulls: Floats, v_tests: Floats, like: Sequence[Any]
    ) -> Floats:
        """A category's `pulls` are its mass times its centroid. Returns the signs of the axes."""
        coding, rows, values = self._coding, like, self.eigenvalues_
        a = len(coding.numeric)
        correlations = np.clip(divide(axes[:a] * np.sqrt(values), self._scales[:a, None]), -1, 1)
        centroids = ratios = pulls / sizes
        if coding.levels:
            starts = np.cumsum([0, *map(len, coding.levels.values())])[:-1]
            ratios = np.add.reduceat(pulls * centroids / values, starts)
        columns = np.vstack([correlations, centroids])
        signs = axis_signs(columns)
        self._axes = axes * signs
        self.explained_inertia_: Floats = values / self.total_inertia_
        self.column_labels_ = [*coding.numeric, *coding.categories]
        self.variables_ = [*coding.numeric, *coding.levels]
        self.column_coordinates_ = label_like(rows, columns * signs, self.column_labels_)
        self.column_contributions_ = label_like(rows, axes**2, self.column_labels_)
        self.correlations_ = label_like(rows, correlations * signs, coding.numeric)
        self.category_coordinates_ = label_like(rows, centroids * signs, coding.categories)
        self.category_v_tests_ = label_like(rows, v_tests * signs, coding.categories)
        self.discrimination_ = label_like(
            rows, np.vstack([correlations**2, ratios]), self.variables_
        )
        return signs

    def _fitted_categories(self) -> Sequence[tuple[Any, Any]]:
        return [*self._coding.categories, *self._coding.weightless]

    def _arrows(self) -> Any:
        return np.arange(len(self.column_labels_)) < len(self._coding.numeric)

    def _axis_sizes(self) -> tuple[str, Any]:
        return "Eigenvalue", self.eigenvalues_

    def _axis_shares(self) -> Any:
        return self.explained_inertia_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags


class FAMD(Imputing, Rotating, PartitionedMap, MixedMap):
    """Factor analysis of mixed data: one map of rows that have both measurements and categories.

    Each variable can add at most 1 to the eigenvalue of an axis, whichever its kind. On
    measurements alone this is scaled PCA, and on categories alone MCA. Categories stay sparse.

    Parameters
    ----------
    n_components : int or None, default 2
        The number of axes. None keeps every axis.
    categorical : sequence, default ()
        Numeric columns that are codes of categories. Text, booleans and pandas categoricals are
        categories anyway.
    missing : {"skip", "level", "impute"}, default "skip"
        A missing category is put at its variable's centre, or is the level None; a missing number
        is then put at its mean, with a warning. "impute" fills both as `impute` does, in
        `transform` too.
    imputation_rank : int or "cv", optional
        The number of axes that fill gaps, or "cv" to cross-validate it. By default `n_components`,
        or "cv" if that is None.
    rotation : {"varimax"}, optional
        Turn the kept axes so that each goes with few variables, and sort them by their variance.
    handle_unknown : {"error", "ignore"}, default "error"
        Whether `transform` refuses a level that the fit did not see, or takes it as missing.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Attributes
    ----------
    eigenvalues_, explained_inertia_ : array of shape (n_components,)
        The variance of the rows on each axis, with divisor n, and its share of `total_inertia_`.
    all_eigenvalues_ : array of shape (n_axes,), or None
        Of every axis, unless the table is so large that only the first few were computed.
    total_inertia_ : float
        The variance of all axes together.
    row_coordinates_, row_contributions_, row_cos2_ : array or frame of shape (n, n_components)
        Each row's point, its share of each axis, and each axis's share of it.
    row_masses_ : array or Series of shape (n,)
        The rows' weights, which sum to 1.
    correlations_ : array or frame of shape (n_measurements, n_components)
        Of each measurement with each axis.
    category_coordinates_, category_v_tests_ : array or frame of shape (n_categories, n_components)
        The mean of each category's rows, and its distance from the centre in standard errors.
    column_coordinates_, column_contributions_ : array or frame of shape (m, n_components)
        For `column_labels_`: the measurements, by their correlations, and then the categories.
    discrimination_ : array or frame of shape (n_variables, n_components)
        For each of `variables_`, the share of each axis's variance that it explains.
    column_labels_, variables_ : list
        The names of the measurements, followed by each ``(variable, level)``, or by the names of
        the categorical variables.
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
    Pagès (2004), Analyse factorielle de données mixtes, Revue de Statistique Appliquée 52(4).

    Examples
    --------
    >>> people = {"age": [21, 25, 38, 61, 67], "home": ["flat", "flat", "flat", "house", "house"]}
    >>> rca.FAMD().fit(people).eigenvalues_.round(3).tolist()
    [1.948, 0.052]
    """

    _row_fields = ("row_coordinates_", "row_masses_", "row_contributions_", "row_cos2_")

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        categorical: Names = (),
        missing: str = "skip",
        imputation_rank: int | str | None = None,
        rotation: str | None = None,
        handle_unknown: str = "error",
        n_threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        self.n_components = n_components
        self.categorical = categorical
        self.missing = missing
        self.imputation_rank = imputation_rank
        self.rotation = rotation
        self.handle_unknown = handle_unknown
        self.n_threads = n_threads
        self.progress = progress

    def _read(self, W: Any) -> Mixed:
        return without_side_columns(W, self.categorical)

    def _check_partial_options(self) -> None:
        super()._check_partial_options()
        check_choice("missing", self.missing, MISSING_RULES)
        check_unknown_rule(self.handle_unknown)
        self._check_rotation()
        if self._imputes():
            raise NeedsRowsError('missing="impute"')

    def _read_sample(self, sample: Any) -> tuple[Mixed, str]:
        return self._read(sample), "mixed"

    def _fit_sums(self, sums: Sums) -> None:
        n_rows, weight = sums.tally.n_with_mass, sums.tally.weight
        axes_to_find(self.n_components, n_rows, 0)
        self._coding = coding = coding_of(sums)
        wanted, possible = axes_to_find(self.n_components, n_rows, coding.n_dimensions)
        to_points = points_of_vectors(sums, coding)
        cross = to_points.T @ sums.plain @ to_points / weight
        values, axes = CloudAxes.of_cross_product(cross).solve(np.ones(len(cross)), max(wanted, 1))
        self.all_eigenvalues_ = values = values[:possible]
        count = count_axes(self.n_components, possible, len(values))
        self._scales, self.eigenvalues_, axes = coding.scales, values[:count], axes[:, :count]
        self.total_inertia_ = float(cross.trace())
        to_map = to_points @ axes / weight
        # The mean as it was rounded is not quite the centre.
        to_map[0] -= sums.plain[0] @ to_map / weight
        tests, places = SummedTests(sums, to_map, sums.is_sample), sums.places_of(coding.categories)
        sizes, pulls = sums.plain[places, :1] / weight, tests.pulls[places]
        v_tests = tests.v_tests(pulls, tests.counts[places])
        signs = self._store_columns(axes, sizes, pulls, v_tests, like=sums.plan.like)
        rotate_famd(self)
        if self._rotation is not None:
            tests = SummedTests(sums, to_map * signs @ self._rotation.of_scores, sums.is_sample)
            v_tests = tests.v_tests(tests.pulls[places], tests.counts[places])
            self.category_v_tests_ = label_like(sums.plan.like, v_tests, coding.categories)
        self._effective_sizes = tests.effective_sizes

    def _results_of(self, rows: Rows, sums: Sums) -> dict[str, Floats]:
        cloud, _ = self._coding.cloud(rows.data, self._scales, refuses_unknown=True)
        products, masses = (
            cloud.products(thread_count(self.n_threads)),
            rows.weights / sums.tally.weight,
        )
        return self._results(products.times(self._axes), products.squares(), masses)

    def _prepared(self, data: Mixed, masses: Floats) -> tuple[Mixed, Floats]:
        self._check_rotation()
        return self._filled_mixed(data, fitting=True), masses

    def _prepared_again(self, data: Mixed) -> Mixed:
        if self.handle_unknown == "ignore":
            data = only_levels(data, set(self._fitted_categories()))
        return self._filled_mixed(data)

    def _finish(self, products: CloudProducts, solver: CloudAxes, factors: Floats) -> None:
        rotate_famd(self)

    def _title(self) -> str:
        return self._titled("Factor analysis of mixed data")
