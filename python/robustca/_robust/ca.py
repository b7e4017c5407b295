"""Correspondence analysis that outliers do not take over."""

from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, Ints, divide
from .._base.options import Progress, progress_callback, thread_count, warn
from .._base.scikit_learn import fitting, transforming
from .._base.text import format_labels
from .._base.types import BoolVector, Matrix, Shaped, TableLike, Vector, VectorLike
from .._classical.ca import squared_cosines
from .._classical.eigenaxes import count_axes
from .._classical.profile_base import ProfileMap
from .._classical.profiles import Profiles
from .._describe.association import as_sample
from .._tables.sparse import keep_columns
from .._tables.table import Table, label_columns, label_rows, labels_of_rows
from . import first_release
from .cells import LIMIT, clean_cells
from .counts import counting_unit, root_counts
from .fit import Roots, median
from .hellinger import HellingerMap, hellinger_map, place_rows
from .limits import OUTLYING
from .outlying_cells import cleaned_table, outlying_cells
from .rounds import N_ROUNDS, Weighing, weigh

# With more than this share of the total set aside, the map is no longer one of the table. So it is
# with this share of the rows, unless they are few.
_DOUBTFUL, _FEW = 0.15, 5
# A row with most of the weight, and this many times the usual, may hide a wild cell.
_HEAVIEST = 20
# Beyond this many copies, a count more or less is lost in rounding.
_MOST_COPIES = 1e15


class RobustCA(ProfileMap):
    """A map of counts or categories that withstands wild cells, stray rows and stray columns.

    It takes the principal axes of the square roots of the row profiles, which is Hellinger
    analysis. Cells, rows and columns that the rest of the table cannot predict lose weight, and are
    named. Where there are none, or too few rows to judge by, it is that plain map. It is
    deterministic, and memory is linear in the non-zeros.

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
        Their weighted variance in all, without what was set aside.
    set_aside_ : float
        The share of the table's total that has no say in the map. Over 0.15 there is a warning, and
        summaries and plots give no shares of inertia.
    row_masses_, column_masses_ : array or Series of shape (n,) and (m,)
        The margins of the table as given, over its total.
    row_contributions_, column_contributions_ : array or frame of shape (n or m, n_components)
        Each point's share of each axis.
    row_cos2_, column_cos2_ : array or frame of shape (n or m, n_components)
        Each axis's share of each point's squared distance from the centre, its cells cleaned.
    column_v_tests_ : array or frame of shape (m, n_components)
        Only for a table of categories: how far each lies from the centre, in standard errors.
    outlying_rows_, outlying_columns_ : array or Series of bool, of shape (n,) and (m,)
        True for each that has lost over half of its weight, other than by an outlying cell.
    row_outlyingness_ : array or Series of shape (n,)
        A row's angle to the fit, over its limit. From 1.3 it is outlying, and so is a row that
        would make an axis alone.
    column_outlyingness_ : array or Series of shape (m,)
        The share of its weight that a column has lost.
    outlying_cells_ : array of shape (k, 2)
        The positions of the row and the column of each, the most outlying first.
    cell_outlyingness_, cell_values_, cell_fits_ : array of shape (k,)
        By how many spreads each lies above or below its fit, which is over 3.2; its value; and that
        fit, in whole counts if the table has them.
    cleaned_table_ : array, frame, sparse array or Table of shape (n, m)
        The table with its outlying cells at their fits. A pickle holds it too.
    kept_weights_ : array or Series of shape (n,)
        The share of each row's mass that the axes were fitted to.
    n_iter_ : int
        The number of rounds: 4, or 0 if there are too few rows to judge by.
    n_features_in_ : int
        The number of columns of the input.
    feature_names_in_ : array of str
        Their names, if they all have text for a name.

    Examples
    --------
    >>> counts = rca.datasets.load("boston_health").toarray()
    >>> counts[3, 5] += 3000
    >>> rca.RobustCA().fit(counts).outlying_cells_.tolist()
    [[3, 5]]
    """

    cleaned_table_: Matrix | Shaped
    row_cos2_: Matrix
    column_cos2_: Matrix
    kept_weights_: Vector
    row_outlyingness_: Vector
    column_outlyingness_: Vector
    outlying_rows_: BoolVector
    outlying_columns_: BoolVector
    _is_plain = False
    _repeating_input = ("cleaned_table_",)

    _of_rows = (
        *ProfileMap._of_rows,
        "cleaned_table_",
        "kept_weights_",
        "outlying_rows_",
        "outlying_cells_",
        "cell_outlyingness_",
        "cell_values_",
        "cell_fits_",
    )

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
        self,
        X: TableLike,
        y: object = None,
        *,
        sample_weight: VectorLike | None = None,
        weight_type: str | None = None,
    ) -> "RobustCA":
        """Fit the map to a table, and find its outliers.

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

        Returns
        -------
        self
            The fitted estimator.
        """
        if self.n_components is None:
            raise ValueError("n_components must be a number: with every axis, nothing is outlying")
        profiles = self._profiles(X, sample_weight, weight_type, None)
        table, frequencies = profiles.table, profiles.frequencies * (profiles.row_masses > 0)
        copies = as_sample(frequencies, table.weight_type)[0]
        copies = copies * min(_MOST_COPIES / copies.max(), 1)
        self._filled = profiles.filled
        self._unit, has_whole_counts = _unit_of(table, copies)
        roots = self._roots(table)
        n_axes = min(self.n_components, profiles.max_rank)
        with progress_callback(self.progress) as callback:
            weighing = weigh(roots, copies, n_axes, callback)
        found = hellinger_map(roots, weighing, copies, n_axes)
        count_axes(self.n_components, profiles.max_rank, len(found.eigenvalues))
        self._cell_model, self._plane = weighing.cell_model, found.plane
        self.n_iter_ = 0 if weighing.cell_model is None else N_ROUNDS
        self._store_map(profiles, found, weighing)
        self._store_weights(table, roots, copies, found, weighing)
        self._store_cells(table, X, weighing, has_whole_counts)
        for doubt in self._doubts(table, found.masses / np.maximum(copies, 1), copies > 0):
            warn(doubt)
        return self

    @transforming
    def transform(self, X: TableLike) -> Matrix:
        """Place rows, their wild cells cleaned as in the fit. Fitted rows get their own points.

        Which cells are wild is judged in the fitted table's unit, so pass counts if it had counts.

        Parameters
        ----------
        X : array, frame, sparse matrix or Table, with k rows
            The fitted columns or variables. Named columns are matched by name, and others by
            position.

        Returns
        -------
        array or frame of shape (k, n_components)
            The coordinates of the rows.
        """
        table = self._align(X)
        matrix = keep_columns(table, self._filled)
        empty = labels_of_rows(table, np.flatnonzero(np.diff(matrix.indptr) == 0))
        if empty:
            warn(f"rows with no weight are put at the origin: {format_labels(empty)}")
        if self._is_of_first_release:
            return label_rows(table, first_release.place_rows(matrix, vars(self)))
        cleaned, _ = clean_cells(self._roots(table), self._cell_model)
        return label_rows(table, place_rows(cleaned, self._plane)[0])

    @property
    def _is_of_first_release(self) -> bool:
        return "_plane" not in vars(self)

    def _roots(self, table: Table) -> Roots:
        matrix = keep_columns(table, self._filled)
        return root_counts(matrix, self._unit, thread_count(self.n_threads))

    def _on_all_columns(self, values: Floats) -> Floats:
        full = np.zeros((len(self._filled), *values.shape[1:]))
        full[self._filled] = values
        return full

    def _store_map(self, profiles: Profiles, found: HellingerMap, weighing: Weighing) -> None:
        table, values = profiles.table, found.eigenvalues
        loadings = self._on_all_columns(found.plane["axes"])
        self._store_axes(profiles, loadings, found.rows / np.sqrt(values))
        self._row_weights = profiles.row_factors * weighing.row_weights
        self.eigenvalues_: Floats = values
        self.total_inertia_ = found.total_inertia
        self.explained_inertia_: Floats = values / self.total_inertia_
        self.row_coordinates_ = label_rows(table, found.rows)
        self.column_coordinates_ = label_columns(table, self._on_all_columns(found.columns))
        self.column_masses_ = label_columns(table, profiles.column_masses)
        self._store_v_tests(table, profiles.products)
        self.row_contributions_ = label_rows(table, found.masses[:, None] * found.rows**2 / values)
        self.column_contributions_ = label_columns(table, loadings**2)
        self.row_cos2_ = label_rows(table, squared_cosines(found.rows, found.row_distances))
        cosines = squared_cosines(found.columns, found.column_distances)
        self.column_cos2_ = label_columns(table, self._on_all_columns(cosines))

    def _store_weights(
        self, table: Table, roots: Roots, copies: Floats, found: HellingerMap, weighing: Weighing
    ) -> None:
        moved, column_weights = weighing.moved, weighing.column_weights
        given = roots.row_totals(np.ones(len(column_weights)))
        added = column_weights[moved.columns] * np.maximum(moved.cleaned**2 - moved.observed**2, 0)
        kept = weighing.cleaned.row_totals(column_weights)
        kept = weighing.row_weights * (kept - np.bincount(moved.rows, added, len(kept)))
        self.kept_weights_ = label_rows(table, np.clip(divide(kept, given), 0, 1) * (copies > 0))
        self.set_aside_ = max(float(copies @ (given - kept) / (copies @ given)), 0.0)
        weights = np.concatenate([weighing.row_weights[copies > 0], column_weights])
        self._is_plain = not len(moved.rows) and bool(weights.min() == 1)
        self.row_outlyingness_ = label_rows(table, weighing.row_excesses)
        self.outlying_rows_ = label_rows(table, weighing.row_weights < OUTLYING)
        lost = self._on_all_columns(1 - column_weights * found.column_remains)
        self.column_outlyingness_ = label_columns(table, lost)
        self.outlying_columns_ = label_columns(table, lost > OUTLYING)

    def _store_cells(self, table: Table, W: Any, weighing: Weighing, is_whole: bool) -> None:
        moved = outlying_cells(weighing, table, self._filled)
        fits = (np.round(moved.fits**2) if is_whole else moved.fits**2) * self._unit
        order = np.argsort(-moved.excesses, kind="stable")
        self.outlying_cells_: Ints = np.column_stack([moved.rows, moved.columns])[order]
        self.cell_outlyingness_: Floats = LIMIT * moved.excesses[order]
        stored = table.data[np.minimum(moved.entries, table.nnz - 1)]
        self.cell_values_: Floats = np.where(moved.observed > 0, stored, 0.0)[order]
        self.cell_fits_: Floats = fits[order]
        self.cleaned_table_ = cleaned_table(W, table, moved, fits)

    def _doubts(self, table: Table, masses: Floats, is_active: Bools) -> list[str]:
        doubts, cells = [], self.outlying_cells_
        n_diagonal = np.count_nonzero(cells[:, 0] == cells[:, 1])
        n_rows = np.count_nonzero(np.asarray(self.outlying_rows_) & is_active)
        is_square = len(self.row_masses_) == len(self.column_masses_)
        if self._is_doubtful:
            doubts.append(
                f"{self.set_aside_:.0%} of the table's total was set aside, so the map shows only "
                "the rest; if that part is no error, try more axes"
            )
        elif n_rows > max(_DOUBTFUL * is_active.sum(), _FEW):
            doubts.append(
                f"{n_rows:,} of {is_active.sum():,} rows are outlying; they may be a real "
                "pattern that needs more axes"
            )
        if self.n_iter_ and masses.max() > max(
            0.5, _HEAVIEST * median(masses, is_active.astype(np.float64))
        ):
            heaviest = format_labels(labels_of_rows(table, [int(masses.argmax())]))
            doubts.append(
                f"the row {heaviest} has {masses.max():.0%} of the map's weight, so it decides the "
                "axes; check its largest cell"
            )
        if is_square and n_diagonal > max(len(cells) / 2, 1):
            doubts.append(
                f"{n_diagonal} of the {len(cells)} outlying cells lie on the diagonal; "
                'CA(exclude_cells="diagonal") leaves all of it out'
            )
        return doubts

    @property
    def _is_doubtful(self) -> bool:
        return not self._is_of_first_release and self.set_aside_ > _DOUBTFUL

    def _title(self) -> str:
        return "Robust correspondence analysis"

    def _axis_sizes(self) -> tuple[str, Any]:
        return "Eigenvalue", self.eigenvalues_

    def _axis_shares(self) -> Any:
        return None if self._is_doubtful else self.explained_inertia_

    def _outliers(self) -> tuple[Bools, Bools]:
        return np.asarray(self.outlying_rows_), np.asarray(self.outlying_columns_)


def _unit_of(table: Table, copies: Floats) -> tuple[float, bool]:
    size = table._effective_size
    if size is not None and size > 0:
        return float(table.data.sum() / size), False
    return counting_unit(table, copies)
