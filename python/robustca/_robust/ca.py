"""Correspondence analysis that outliers do not take over."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Bools, Floats, Ints, divide
from .._base.options import Progress, progress_callback, thread_count, warn
from .._base.orientation import axis_signs
from .._base.scikit_learn import fitting, transforming
from .._base.text import format_labels
from .._classical.eigenaxes import count_axes
from .._classical.profile_base import ProfileMap
from .._classical.profiles import Profiles, ScaledTable
from .._tables.sparse import SparseMatrix, core_arrays, keep_columns
from .._tables.table import label_columns, label_rows, labels_of_rows
from .fit import PlacedRows, RootFit, fit_roots, place_rows, principal_turn

# In spreads. Rows and cells lose weight sooner, where chance alone still reaches.
_OUTLYING_ROWS, _OUTLYING_CELLS = 3.5, 4.5
_OUTLYING_COLUMNS = 0.5
# A row that keeps less than this of its weight, lest it make an axis alone, is outlying too.
_LONE_SHARE = 0.1
# Outliers beyond these shares, and this number, are more likely a part of the pattern.
_MANY_ROWS, _MANY_CELLS, _MANY = 0.15, 0.02, 5
# A column whose cells have all been replaced by zero is placed by its own rows all the same.
_TRACE = 1e-9


class RobustCA(ProfileMap):
    """A map of counts or categories that withstands rare points, wild cells and stray rows.

    It takes the principal axes of the square roots of the row profiles, with cells that are far
    too large cut down and rows that lie far from the map weighed down. It is deterministic, places
    the outliers too, and names them. Memory is linear in the non-zeros.

    Parameters
    ----------
    n_components : int, default 2
        The number of axes. The map depends on this: what its axes do not explain decides what is
        outlying.
    handle_unknown : {"error", "ignore"}, default "error"
        Whether `transform` refuses a level or column that the fit did not see, or leaves it out.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Attributes
    ----------
    row_coordinates_, column_coordinates_ : array or frame of shape (n or m, n_components)
        On a table near independence and without outliers, close to CA's principal coordinates.
    eigenvalues_, explained_inertia_ : array of shape (n_components,)
        The rows' weighted variance on each axis, and its share of `total_inertia_`.
    total_inertia_ : float
        Their weighted variance in all.
    row_masses_, column_masses_ : array or Series of shape (n,) and (m,)
        The margins of the table as given, over its total.
    row_contributions_, column_contributions_ : array or frame of shape (n or m, n_components)
        Each point's share of each axis.
    column_v_tests_ : array or frame of shape (m, n_components)
        Only for a table of categories: how far each lies from the centre, in standard errors.
    outlying_rows_, outlying_columns_ : array or Series of bool, of shape (n,) and (m,)
        True for each outlier.
    row_outlyingness_ : array or Series of shape (n,)
        By how many spreads a row lies further from the map than is usual. Over 3.5 it is outlying,
        and so is a row that would make an axis alone.
    column_outlyingness_ : array or Series of shape (m,)
        The share of a column's weight in outlying rows and cells. Over a half it is outlying.
    outlying_cells_ : array of shape (k, 2)
        The positions of the row and the column of each, the most outlying first.
    cell_outlyingness_, cell_values_, cell_fits_ : array of shape (k,)
        By how many spreads each lies above its fit, which is over 4.5; its value; and that fit.
    kept_weights_ : array or Series of shape (n,)
        The share of each row's mass that the axes were fitted to.
    n_iter_ : int
        The number of rounds, at most 10.
    n_features_in_ : int
        The number of columns of the input.
    feature_names_in_ : array of str
        Their names, if they all have text for a name.

    Examples
    --------
    >>> counts = rca.datasets.load("boston_health").toarray()
    >>> counts[3, 5] += 100_000
    >>> rca.RobustCA().fit(counts).outlying_cells_[0].tolist()
    [3, 5]
    """

    def __init__(
        self,
        n_components: int = 2,
        *,
        handle_unknown: str = "error",
        n_threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        self.n_components = n_components
        self.handle_unknown = handle_unknown
        self.n_threads = n_threads
        self.progress = progress

    @fitting
    def fit(
        self, W: Any, y: Any = None, *, sample_weight: Any = None, weight_type: str | None = None
    ) -> RobustCA:
        """Fit the map to a table, and find its outliers.

        Parameters
        ----------
        W : array, frame, sparse matrix or Table of shape (n, m)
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

        Returns
        -------
        self
            The fitted estimator.
        """
        if self.n_components is None:
            raise ValueError("n_components must be a number: with every axis, nothing is outlying")
        profiles = self._profiles(W, sample_weight, weight_type, None)
        self._filled, self._unit = profiles.filled, profiles.unit
        matrix = self._cells(profiles.table)
        frequencies = profiles.frequencies * (profiles.row_masses > 0)
        n_axes = min(self.n_components, profiles.max_rank)
        with progress_callback(self.progress) as callback:
            found = fit_roots(matrix, frequencies, n_axes, profiles.threads, callback)
        self._basis, self._spreads, self._usual_bulk = found.basis, found.spreads, found.usual_bulk
        self.n_iter_ = found.n_rounds
        placed = self._place(matrix)
        self._store_map(profiles, matrix, found, placed)
        self._store_outliers(profiles, matrix, found, placed)
        return self

    @transforming
    def transform(self, W: Any) -> Any:
        """Place rows, their wild cells cut down as in the fit. Fitted rows get their own points.

        Which cells are wild is judged in the fitted table's unit, so pass counts if it had counts.

        Parameters
        ----------
        W : array, frame, sparse matrix or Table, with k rows
            The fitted columns or variables. Named columns are matched by name, and others by
            position.

        Returns
        -------
        array or frame of shape (k, n_components)
            The coordinates of the rows.
        """
        table = self._align(W)
        matrix = self._cells(table)
        empty = labels_of_rows(table, np.flatnonzero(np.diff(matrix.indptr) == 0))
        if empty:
            warn(f"rows with no weight are put at the origin: {format_labels(empty)}")
        return label_rows(table, self._place(matrix).points @ self._turn)

    def _place(self, matrix: SparseMatrix) -> PlacedRows:
        threads = thread_count(self.n_threads)
        return place_rows(matrix, self._basis, self._spreads, self._usual_bulk, threads)

    def _cells(self, table: SparseMatrix) -> SparseMatrix:
        """On the columns that have mass, and in the fitted table's unit."""
        kept = keep_columns(table, self._filled)
        with np.errstate(over="ignore"):
            cells = kept.data / np.float64(self._unit)
        if cells.max(initial=0) > 1e200:
            raise ValueError("these rows are over 1e200 times as large as those of the fit")
        return SparseMatrix(cells, kept.indices, kept.indptr, kept.shape)

    def _on_all_columns(self, values: Floats) -> Floats:
        full = np.zeros((len(self._filled), *values.shape[1:]))
        full[self._filled] = values
        return full

    def _store_map(
        self, profiles: Profiles, matrix: SparseMatrix, found: RootFit, placed: PlacedRows
    ) -> None:
        table, factors = profiles.table, profiles.row_factors
        masses = factors * found.row_shares * placed.totals
        masses /= masses.sum()
        eigenvalues, turn = principal_turn(placed.points, masses)
        count_axes(self.n_components, profiles.max_rank, len(eigenvalues))

        # A column lies at the centroid of its rows. The weight that a row has lost counts as if it
        # lay at the origin.
        standard = found.row_shares[:, None] * (placed.points @ turn) / np.sqrt(eigenvalues)
        lightened = matrix.data * np.repeat(placed.lightening, np.diff(matrix.indptr))
        counts = replace(matrix, data=placed.roots**2 + _TRACE * lightened)
        columns, _ = ScaledTable(counts, profiles.threads).column_means(standard, factors)
        signs = axis_signs(columns)
        self._turn = turn * signs
        rows, loadings = placed.points @ self._turn, found.basis @ self._turn / 2
        self._store_axes(profiles, self._on_all_columns(loadings), standard * signs)
        self._row_weights = factors * placed.lightening

        roots = _core.Products(core_arrays(matrix, placed.roots), profiles.threads, None)
        centre = roots.transposed_times(divide(masses, np.sqrt(placed.totals))[:, None])
        central = divide(roots.times(centre / np.linalg.norm(centre))[:, 0] ** 2, placed.totals)
        self.eigenvalues_: Floats = eigenvalues
        self.total_inertia_ = max(4 * float(masses @ (1 - central)), float(eigenvalues.sum()))
        self.explained_inertia_: Floats = eigenvalues / self.total_inertia_
        self.row_coordinates_ = label_rows(table, rows)
        self.column_coordinates_ = label_columns(table, self._on_all_columns(columns * signs))
        self.column_masses_ = label_columns(table, profiles.column_masses)
        self._store_v_tests(table, profiles.products)
        self.row_contributions_ = label_rows(table, masses[:, None] * rows**2 / eigenvalues)
        self.column_contributions_ = label_columns(table, self._on_all_columns(loadings**2))
        kept = divide(found.row_shares * placed.totals, profiles.mapped_totals)
        self.kept_weights_ = label_rows(table, np.minimum(kept, 1) * (factors > 0))

    def _store_outliers(
        self, profiles: Profiles, matrix: SparseMatrix, found: RootFit, placed: PlacedRows
    ) -> None:
        entries = placed.cut
        rows = np.searchsorted(matrix.indptr, entries, "right") - 1
        columns = matrix.indices[entries].astype(np.int64)
        fits = np.maximum(np.einsum("ij,ij->i", placed.scores[rows], found.basis[columns]), 0)
        sizes = (np.sqrt(matrix.data[entries]) - fits) / (
            placed.factors[rows] * found.spreads[columns]
        )
        worst = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes > _OUTLYING_CELLS)]
        rows, columns = rows[worst], np.flatnonzero(self._filled)[columns[worst]]
        cells = matrix.data[entries[worst]]
        self.outlying_cells_: Ints = np.column_stack([rows, columns])
        self.cell_outlyingness_: Floats = sizes[worst]
        self.cell_values_: Floats = cells * self._unit
        self.cell_fits_: Floats = (
            np.where(fits[worst] > 1e-6 * found.spreads.min(), fits[worst], 0) ** 2 * self._unit
        )

        is_outlying = (found.row_sizes > _OUTLYING_ROWS) | (found.leverage_shares < _LONE_SHARE)
        factors = profiles.row_factors
        in_rows = profiles.products.transposed_times((factors * is_outlying)[:, None])[:, 0]
        in_cells = np.bincount(columns, (factors * ~is_outlying)[rows] * cells, len(in_rows))
        shares = divide(in_rows + in_cells, profiles.column_masses)
        self.row_outlyingness_ = label_rows(profiles.table, found.row_sizes)
        self.outlying_rows_ = label_rows(profiles.table, is_outlying)
        self.column_outlyingness_ = label_columns(profiles.table, shares)
        self.outlying_columns_ = label_columns(profiles.table, shares > _OUTLYING_COLUMNS)
        for nouns, count, total, share in [
            ("rows", is_outlying.sum(), len(is_outlying), _MANY_ROWS),
            ("non-zero cells", len(cells), matrix.nnz, _MANY_CELLS),
        ]:
            if count > max(share * total, _MANY):
                warn(
                    f"{count:,} of {total:,} {nouns} are outlying; they may be a real pattern for "
                    f"which n_components={self.n_components} has no room"
                )
                return

    def _title(self) -> str:
        return "Robust correspondence analysis"

    def _axis_sizes(self) -> tuple[str, Any]:
        return "Eigenvalue", self.eigenvalues_

    def _axis_shares(self) -> Any:
        return self.explained_inertia_

    def _outliers(self) -> tuple[Bools, Bools]:
        return np.asarray(self.outlying_rows_), np.asarray(self.outlying_columns_)
