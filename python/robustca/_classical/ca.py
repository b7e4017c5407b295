"""Correspondence analysis."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from .._base.arrays import Bools, Floats, Ints, by_columns, divide
from .._base.options import Progress, ProgressCallback, check_count, progress_callback, thread_count
from .._base.orientation import axis_signs
from .._base.scikit_learn import fitting
from .._base.types import Matrix, TableLike, VectorLike
from .._partitions.base import PartitionedMap
from .._partitions.hooks import from_sums_on_dask, lazy_on_dask
from .._partitions.plan import NeedsRowsError, Rows
from .._partitions.sums import Sums
from .._roles.alignment import check_unknown_rule
from .._roles.memory import as_table
from .._tables.chosen_cells import chosen_cells
from .._tables.table import Table, label_columns, label_like, label_rows, labeller
from .._tables.weights import as_row_weights
from .chi_square import ChiSquare, chi_square
from .eigenaxes import CROSS_PRODUCT_NOISE, Spectrum, count_axes, principal_axes
from .profile_base import ProfileMap
from .profiles import Profiles, ScaledTable, project_profiles
from .reconstitution import reconstitute
from .small_table import SmallMap, small_map
from .summed_profiles import SummedProfiles, empty_table, table_of

_FAINT_MASS = 1e-12
_Self = TypeVar("_Self", bound="Correspondence")


class Correspondence(PartitionedMap, ProfileMap):
    """The fit and the fields that `CA` and `MCA` share."""

    row_standard_coordinates_: Matrix
    column_standard_coordinates_: Matrix
    row_cos2_: Matrix
    column_cos2_: Matrix
    column_labels_: list[Hashable]
    progress: Progress
    all_eigenvalues_: Floats | None = None
    _row_fields = (
        "row_coordinates_",
        "row_standard_coordinates_",
        "row_masses_",
        "row_contributions_",
        "row_cos2_",
    )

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
        """Fit the map to a table.

        Parameters
        ----------
        X : array, frame, sparse matrix or Table, with n rows
            For `CA`, non-negative weights such as counts; text and categorical columns are coded by
            `indicator`. For `MCA`, categorical columns of any type.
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
        with progress_callback(self.progress) as callback:
            self._fit_input(X, sample_weight, weight_type, callback)
        return self

    @lazy_on_dask
    def row_cos2(self, X: TableLike) -> Matrix:
        """Return how well the map shows supplementary rows, as `row_cos2_` does for fitted ones.

        Parameters
        ----------
        X : array, frame, sparse matrix or Table, with k rows
            The fitted columns or variables. Named columns are matched by name, and others by
            position.

        Returns
        -------
        array or frame of shape (k, n_components)
            The share of each row's squared distance from the centre that lies along each axis.
        """
        table = self._align(X)
        scaled = self._scaled(table)
        points, totals = self._place_rows(scaled, table)
        points = self._at_true_length(points)
        return label_rows(
            table, squared_cosines(points / self._shrinkage, self._distances(scaled, totals))
        )

    def _fit_input(
        self, W: Any, sample_weight: Any, weight_type: str | None, callback: ProgressCallback | None
    ) -> None:
        self._fit(self._profiles(W, sample_weight, weight_type, callback))

    def _check_partial_options(self) -> None:
        super()._check_partial_options()
        check_unknown_rule(self.handle_unknown)

    def _fit_sums(self, sums: Sums) -> None:
        self._fit(SummedProfiles(sums, empty_table(sums)))

    def _results_of(self, rows: Rows, sums: Sums) -> dict[str, Floats]:
        scaled = self._scaled(self._table_of(rows))
        totals = scaled.row_sums(self._centre > 0)
        points = project_profiles(scaled, totals, self._centre, self._column_axes / self._shrinkage)
        masses = rows.weights * totals * (scaled.unit / self._total)
        found = {"row_coordinates_": points * self._shrinkage, "row_masses_": masses}
        return found | self._shares_of_rows(points, self._distances(scaled, totals), masses)

    def _table_of(self, rows: Rows) -> Table:
        return table_of(rows, self._columns)

    def _fit(self, profiles: Profiles | SummedProfiles) -> None:
        wanted, possible = self.n_components, profiles.max_rank
        count = min(wanted or possible, possible)
        spectrum = principal_axes(profiles, profiles.filled, max(count, 1), may_densify=True)
        count = count_axes(wanted, possible, min(len(spectrum.values), possible))
        spectrum = replace(spectrum, values=spectrum.values[:possible])
        self._store(profiles, profiles.filled, spectrum, spectrum.values[:count])

    def _distances(self, table: ScaledTable, totals: Floats) -> Floats:
        """Each row's squared χ² distance to the centre, on the active columns."""
        inverses = divide(self._active, self._centre)[:, None]
        squares = divide(table.products.squares_times(inverses)[:, 0], totals**2)
        if np.array_equal(self._active, self._centre > 0):
            return squares - 1
        shares = divide(table.row_sums(self._active), totals)
        return squares - 2 * shares + self._centre[self._active].sum()

    def _store(
        self,
        profiles: Profiles | SummedProfiles,
        active: Bools,
        spectrum: Spectrum,
        eigenvalues: Floats,
        total_inertia: float | None = None,
    ) -> None:
        """`eigenvalues` are those to report for the axes to keep, perhaps corrected."""
        table, masses = profiles.table, profiles.column_masses
        plain = spectrum.values[: len(eigenvalues)]
        columns = spectrum.standard[:, : len(eigenvalues)]
        faint = active & (masses < _FAINT_MASS)
        if faint.any():
            # An eigenvector says nothing of a column this light, but its rows do.
            columns = np.where(faint[:, None], profiles.means_of_rows(columns) / plain, columns)
        columns = columns * axis_signs(columns)
        self._active, self._shrinkage = active, np.sqrt(eigenvalues / plain)
        self.eigenvalues_: Floats = eigenvalues
        shown = np.flatnonzero(active | ~profiles.filled)
        if isinstance(profiles, Profiles):
            self._store_rows(profiles, columns, shown)
        else:
            self._store_sums(profiles, columns, shown)

        inertias = profiles.column_inertias() * active
        if total_inertia is None:
            # Beside one, the sum of a nearly independent table's eigenvalues is more accurate.
            total, listed = float(inertias.sum()), float(spectrum.values.sum())
            total_inertia = listed if total < listed + CROSS_PRODUCT_NOISE else total
        self.all_eigenvalues_ = spectrum.values if spectrum.is_whole else None
        self.total_inertia_ = total_inertia
        self.explained_inertia_: Floats = eigenvalues / total_inertia

        self.column_labels_ = [table.column_labels[j] for j in shown]
        if len(shown) < len(active):
            table = replace(table, _columns=self.column_labels_)
        columns, masses = columns[shown], masses[shown]
        self.column_masses_ = label_columns(table, masses)
        self.column_coordinates_ = label_columns(table, columns * np.sqrt(eigenvalues))
        self.column_standard_coordinates_ = label_columns(table, columns)
        self.column_contributions_ = label_columns(table, masses[:, None] * columns**2)
        distances = divide(inertias[shown], masses)
        self.column_cos2_ = label_columns(
            table, squared_cosines(columns * np.sqrt(plain), distances)
        )

    def _store_rows(self, profiles: Profiles, columns: Floats, shown: Ints) -> None:
        """`columns` are standard coordinates."""
        table, totals = profiles.table, profiles.mapped_totals
        rows = project_profiles(profiles, totals, profiles.column_masses, columns)
        row_axes = by_columns(np.divide, rows, np.sqrt(self.eigenvalues_) / self._shrinkage**2)
        self._store_axes(profiles, columns * self._shrinkage, row_axes)
        self.row_coordinates_ = label_rows(table, by_columns(np.multiply, rows, self._shrinkage))
        # The tests go before the rows' other results, which lowers the peak of memory.
        self._store_v_tests(table, profiles.products, shown)
        found = self._shares_of_rows(rows, self._distances(profiles, totals), profiles.row_masses)
        self.row_cos2_ = label_rows(table, found["row_cos2_"])
        self.row_standard_coordinates_ = label_rows(table, found["row_standard_coordinates_"])
        self.row_contributions_ = label_rows(table, found["row_contributions_"])

    def _shares_of_rows(self, rows: Floats, distances: Floats, masses: Floats) -> dict[str, Floats]:
        """`rows` are their points before any correction, and are overwritten."""
        cos2 = squared_cosines(self._at_true_length(rows), distances)
        standard = by_columns(np.divide, rows, np.sqrt(self.eigenvalues_) / self._shrinkage, rows)
        squares = standard**2
        return {
            "row_cos2_": cos2,
            "row_standard_coordinates_": standard,
            "row_contributions_": by_columns(np.multiply, squares, masses[:, None], squares),
        }

    def _store_sums(self, profiles: SummedProfiles, columns: Floats, shown: Ints) -> None:
        table, axes = profiles.table, columns * self._shrinkage
        self._store_column_axes(table, profiles.column_masses, axes)
        self._total = profiles.total
        v_tests, self._effective_sizes = profiles.tests(axes)
        if v_tests is not None:
            labels = [table.column_labels[j] for j in shown.tolist()]
            self.column_v_tests_ = label_like(table._rows, v_tests[shown], labels)

    def _axis_sizes(self) -> tuple[str, Any]:
        return "Eigenvalue", self.eigenvalues_

    def _axis_shares(self) -> Any:
        return self.explained_inertia_


def squared_cosines(points: Floats, distances: Floats) -> Floats:
    """Zero for a point at the centre, which has no direction."""
    shares = np.square(points)
    by_columns(np.divide, shares, np.where(distances > 1e-14, distances, np.inf)[:, None], shares)
    return np.minimum(shares, 1, out=shares)


class CA(Correspondence):
    """Correspondence analysis: a map of the rows and columns of a table of counts.

    Rows with similar proportions lie close together, and so do such columns. The table may be dense
    or sparse. Each axis points towards its farthest column. Axes without inertia are left out.

    Parameters
    ----------
    n_components : int or None, default 2
        The number of axes. None keeps every axis.
    exclude_cells : {"missing", "diagonal"}, pairs or boolean mask of shape (n, m), optional
        Cells that are to have no say in the map. They are filled from the rest of the table, as are
        those that are NaN. A list has ``(row, column)`` labels, and an integer array positions.
    reconstitution_rank : int, optional
        The number of axes that fill them: by default `n_components`, and 0 for the margins alone.
    handle_unknown : {"error", "ignore"}, default "error"
        Whether `transform` refuses a level or column that the fit did not see, or leaves it out.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Attributes
    ----------
    eigenvalues_, explained_inertia_ : array of shape (n_components,)
        The inertia (weighted variance) on each axis, and its share of `total_inertia_`.
    all_eigenvalues_ : array of shape (n_axes,), or None
        Of every axis, unless the table is so large that only the first few were computed.
    total_inertia_ : float
        The inertia of all axes together.
    row_coordinates_, column_coordinates_ : array or frame of shape (n or m, n_components)
        Principal coordinates, whose weighted variances are the eigenvalues.
    row_standard_coordinates_, column_standard_coordinates_ : array or frame
        The same shapes, scaled to variance one.
    row_masses_, column_masses_ : array or Series of shape (n,) and (m,)
        The margins of the table, over its total.
    row_contributions_, column_contributions_ : array or frame of shape (n or m, n_components)
        Each point's share of each axis.
    row_cos2_, column_cos2_ : array or frame of shape (n or m, n_components)
        Each axis's share of each point's squared distance from the centre.
    column_v_tests_ : array or frame of shape (m, n_components)
        Only for a table of categories: how far each lies from the centre, in standard errors.
    column_labels_ : list of length m
        The labels of the columns.
    chi_square_ : ChiSquare or None
        Pearson's test of independence, if the table has whole counts and no cell was filled in.
    excluded_cells_ : array of shape (k, 2)
        The positions of the cells that were filled, in row order.
    reconstituted_ : array of shape (k,)
        The values that they were given.
    reconstitution_rank_ : int or None
        The rank that was used. A warning says why if it is lower than was asked for.
    n_features_in_ : int
        The number of columns of the input.
    feature_names_in_ : array of str
        Their names, if they all have text for a name.

    References
    ----------
    Greenacre (1984), Theory and Applications of Correspondence Analysis, Academic Press.

    Examples
    --------
    >>> health = rca.datasets.load("boston_health")
    >>> model = rca.CA().fit(health)
    >>> model.explained_inertia_.round(2).tolist()
    [0.72, 0.21]
    >>> model.row_coordinates_.shape, model.column_coordinates_.shape
    ((16, 2), (12, 2))
    """

    excluded_cells_ = np.empty((0, 2), dtype=np.int64)
    reconstituted_ = np.empty(0)
    reconstitution_rank_: int | None = None
    chi_square_: ChiSquare | None = None

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        exclude_cells: str | TableLike | None = None,
        reconstitution_rank: int | None = None,
        handle_unknown: str = "error",
        n_threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        self.n_components = n_components
        self.exclude_cells = exclude_cells
        self.reconstitution_rank = reconstitution_rank
        self.handle_unknown = handle_unknown
        self.n_threads = n_threads
        self.progress = progress

    def _fit_input(
        self, W: Any, sample_weight: Any, weight_type: str | None, callback: ProgressCallback | None
    ) -> None:
        if self.exclude_cells is not None or self.reconstitution_rank is not None:
            return super()._fit_input(W, sample_weight, weight_type, callback)
        table = self._checked_table(W, sample_weight, weight_type)
        for name in ("excluded_cells_", "reconstituted_", "reconstitution_rank_"):
            vars(self).pop(name, None)
        found = small_map(table, self.n_components)
        if found is None:
            return self._fit(self._profiles_of(table, callback))
        thread_count(self.n_threads, table.nnz)
        self._store_small(table, found)

    def _store_small(self, table: Table, found: SmallMap) -> None:
        """The same fields as `_fit` sets."""
        n, count = table.shape[0], found.standard.shape[1]
        self.eigenvalues_, self.all_eigenvalues_ = (
            found.eigenvalues[:count].copy(),
            found.eigenvalues,
        )
        self.total_inertia_ = found.total_inertia
        self.explained_inertia_ = self.eigenvalues_ / found.total_inertia
        points = found.standard * np.sqrt(self.eigenvalues_)
        cos2 = squared_cosines(points, found.distances)
        contributions = np.square(found.standard) * found.masses[:, None]
        rows, columns = labeller(table._rows, table._rows), labeller(table._rows, table._columns)

        def by_side(values: Floats) -> tuple[Any, Any]:
            return rows(values[:n]), columns(values[n:])

        self.row_masses_, self.column_masses_ = by_side(found.masses.copy())
        self.row_coordinates_, self.column_coordinates_ = by_side(points)
        standard = by_side(found.standard.copy())
        self.row_standard_coordinates_, self.column_standard_coordinates_ = standard
        self.row_contributions_, self.column_contributions_ = by_side(contributions)
        self.row_cos2_, self.column_cos2_ = by_side(cos2)
        vars(self).pop("column_v_tests_", None)
        self._columns = list(table._columns)
        self.column_labels_ = self._columns.copy()
        self._variables, self._roles, self._row_labels = None, table._roles, table._rows
        self._row_weights = np.array([1 / found.total] * n)
        self._frequencies, self._weight_type = None, table.weight_type
        self._centre, self._active = found.masses[n:], np.array([True] * table.shape[1])
        self._row_axes, self._column_axes = found.standard[:n], found.standard[n:]
        self._shrinkage = np.array([1.0] * count)
        self._has_space, self._cloud, self.chi_square_ = True, found.cloud, found.chi_square

    def _profiles(
        self, W: Any, sample_weight: Any, weight_type: str | None, callback: ProgressCallback | None
    ) -> Profiles:
        if self.exclude_cells is None:
            if self.reconstitution_rank is not None:
                raise ValueError("reconstitution_rank goes with exclude_cells")
            return super()._profiles(W, sample_weight, weight_type, callback)
        rank = self.reconstitution_rank
        if rank is None:
            rank = (
                0 if self.n_components is None else check_count("n_components", self.n_components)
            )
        if isinstance(rank, bool) or not isinstance(rank, int | np.integer) or rank < 0:
            raise ValueError(f"reconstitution_rank must be a whole number from 0, not {rank!r}")
        table = as_table(W, sample_weight, weight_type, may_have_gaps=True)
        if table.variables is not None:
            raise ValueError(
                "only counts can have cells filled in; for categories, MCA skips missing answers"
            )
        cells = chosen_cells(table, self.exclude_cells, "exclude_cells")
        weights = as_row_weights(None, table._rows, table.row_weights)
        threads = thread_count(self.n_threads)
        filled = reconstitute(table, cells, int(rank), weights, threads, callback)
        profiles = super()._profiles(filled.table, None, None, callback)
        self.excluded_cells_, self.reconstituted_ = cells, filled.values
        self.reconstitution_rank_ = filled.rank
        return profiles

    def _check_partial_options(self) -> None:
        super()._check_partial_options()
        if self.exclude_cells is not None:
            raise NeedsRowsError("exclude_cells")
        if self.reconstitution_rank is not None:
            raise ValueError("reconstitution_rank goes with exclude_cells")

    def _read_sample(self, sample: Any) -> tuple[Table, str]:
        return as_table(sample, min_rows=1), "counts"

    def _fit_sums(self, sums: Sums) -> None:
        if sums.tally.n_rows < 2:
            raise ValueError("the table has one row; at least two rows are needed")
        super()._fit_sums(sums)

    def _fit(self, profiles: Profiles | SummedProfiles) -> None:
        super()._fit(profiles)
        self._has_space = profiles.table.variables is None
        if isinstance(profiles, SummedProfiles):
            self.chi_square_ = profiles.chi_square(self.total_inertia_)
            return
        self._cloud = profiles.small_cloud() if self._has_space else None
        is_observed = self._has_space and not len(self.excluded_cells_)
        self.chi_square_ = chi_square(profiles, self.total_inertia_) if is_observed else None

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.exclude_cells is not None
        return tags

    def _title(self) -> str:
        return "Correspondence analysis"
