"""prince's correspondence analysis."""

from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..._base.arrays import Floats, divide
from ..._base.options import thread_count
from ..._base.orientation import axis_signs
from ..._base.text import format_labels
from ..._classical.eigenaxes import principal_axes
from ..._classical.profiles import Profiles, ScaledTable, project_profiles
from ..._tables.sparse import from_dense
from ..._tables.table import Table, labels_of_rows, with_labels
from ._base import SVD, Decomposition, columns_of, padded
from ._coding import numbers_of

_Self = TypeVar("_Self", bound="CA")


class CA(Decomposition):
    """Correspondence analysis of a table of counts, as ``prince.CA``.

    Parameters
    ----------
    n_components : int, default 2
        At most one less than the table's shorter side are kept.
    n_iter : int, default 10
    copy, check_input : bool, default True
    random_state : int, optional
    engine : {"sklearn", "scipy", "fbpca"}, default "sklearn"
        These five have no effect. The axes are exact, and the input is checked and never changed.

    Attributes
    ----------
    total_inertia_ : float
    row_contributions_, column_contributions_ : frame
        Each point's share of each axis.
    row_masses_, col_masses_ : Series
    active_rows_, active_cols_ : Index
        The labels of the fitted table. Any others are supplementary.
    svd_ : object with the arrays U, s and V

    Examples
    --------
    >>> from robustca.compat import prince
    >>> prince.CA().fit([[9, 2, 1], [3, 8, 2], [1, 3, 7]]).eigenvalues_.round(3)
    array([0.374, 0.157])
    """

    def __init__(
        self,
        n_components: int = 2,
        n_iter: int = 10,
        copy: bool = True,
        check_input: bool = True,
        random_state: Any = None,
        engine: str = "sklearn",
    ) -> None:
        self.n_components = n_components
        self.n_iter = n_iter
        self.copy = copy
        self.check_input = check_input
        self.random_state = random_state
        self.engine = engine

    def fit(self: _Self, X: Any, y: Any = None) -> _Self:
        """Fit the map of the counts `X`."""
        self._fit_table(self._table(self._start_fit(X)), self.n_components)
        return self

    def row_coordinates(self, X: Any) -> Any:
        """Return the principal coordinates of rows, from their counts in the fitted columns."""
        return self._place_rows(X)[0]

    def row_cosine_similarities(self, X: Any) -> Any:
        """Return each axis's share of each row's squared distance from the centre."""
        return _cos2(*self._place_rows(X))

    def column_coordinates(self, X: Any) -> Any:
        """Return the principal coordinates of columns, from their counts in the fitted rows."""
        return self._place_columns(X)[0]

    def column_cosine_similarities(self, X: Any) -> Any:
        """Return each axis's share of each column's squared distance from the centre."""
        return _cos2(*self._place_columns(X))

    def get_feature_names_out(self, input_features: Any = None) -> Any:
        """Number the axes."""
        return np.arange(len(self.eigenvalues_))

    def plot(
        self,
        X: Any,
        x_component: int = 0,
        y_component: int = 1,
        show_row_markers: bool = True,
        show_column_markers: bool = True,
        show_row_labels: bool = False,
        show_column_labels: bool = False,
    ) -> Any:
        """Draw the rows and columns of `X` on two axes, and return the Matplotlib axes."""
        shows_columns = show_column_markers or show_column_labels
        rows = self.row_coordinates(X)
        columns = self.column_coordinates(X) if shows_columns else None
        plane = self._plane(x_component, y_component)
        if show_row_markers:
            plane.mark_rows(rows)
        if show_column_markers:
            plane.mark(columns, "columns", marker="^")
        if show_row_labels:
            plane.write(rows)
        if show_column_labels:
            plane.write(columns)
        return plane.finish()

    def _table(self, frame: Any) -> Table:
        counts = numbers_of(frame)
        if counts.min() < 0:
            i, j = np.argwhere(counts < 0)[0]
            raise ValueError(
                f"X is negative in row {frame.index[i]!r}, column {frame.columns[j]!r}"
            )
        return with_labels(from_dense(counts), frame.index, frame.columns)

    def _table_of_fitted_columns(self, frame: Any) -> Table:
        return self._table(columns_of(frame, self.active_cols_))

    def _table_of_all_columns(self, frame: Any) -> Table:
        return self._table(frame)

    def _fit_table(self, table: Table, n_solved: int) -> Floats:
        """Returns the eigenvalues that were found: `n_solved` or more, if there are so many."""
        _check_margins(table)
        profiles = Profiles(table, None, thread_count(None))
        count = min(self.n_components, profiles.max_rank)
        n_solved = min(n_solved, profiles.max_rank)
        spectrum = principal_axes(profiles, profiles.filled, n_solved, may_densify=True)
        singular = np.sqrt(padded(spectrum.values, count))
        columns = padded(spectrum.standard, count)
        row_masses, column_masses = profiles.row_masses, profiles.column_masses
        rows = divide(project_profiles(profiles, profiles.totals, column_masses, columns), singular)
        left, right = np.sqrt(row_masses)[:, None] * rows, np.sqrt(column_masses)[:, None] * columns
        signs = axis_signs(left)

        self.active_rows_ = _unnamed(table._rows)
        self.active_cols_ = _unnamed(table._columns)
        self.row_masses_ = pd.Series(row_masses, self.active_rows_)
        self.col_masses_ = pd.Series(column_masses, self.active_cols_)
        self.row_contributions_ = pd.DataFrame(left**2, self.active_rows_)
        self.column_contributions_ = pd.DataFrame(right**2, self.active_cols_)
        squares = profiles.products.squares_times(1 / column_masses[:, None])[:, 0]
        # Beside one, the sum of a nearly independent table's eigenvalues is more accurate.
        self.total_inertia_ = float(
            spectrum.values.sum()
            if spectrum.is_whole
            else row_masses @ (squares / profiles.totals**2) - 1
        )
        self.svd_ = SVD(left * signs, singular, (right * signs).T)
        return spectrum.values

    def _place_rows(self, X: Any) -> tuple[Any, Floats]:
        """The coordinates, and the squared χ² distances from the centre."""
        table = self._table_of_fitted_columns(self._new_frame(X))
        products = ScaledTable(table, thread_count(None)).products
        sums = products.times, products.squares_times
        return _place(*sums, self.col_masses_.to_numpy(), self.svd_.V.T, table._rows)

    def _place_columns(self, X: Any) -> tuple[Any, Floats]:
        table = self._table_of_all_columns(self._fitted_rows_of(self._new_frame(X)))
        products = ScaledTable(table, thread_count(None)).products
        sums = products.transposed_times, products.transposed_squares_times
        return _place(*sums, self.row_masses_.to_numpy(), self.svd_.U, table._columns)

    def _fitted_rows_of(self, frame: Any) -> Any:
        rows = self.active_rows_
        if frame.index[: len(rows)].equals(rows):
            return frame.iloc[: len(rows)]
        absent = rows[~rows.isin(frame.index)]
        if len(absent):
            raise ValueError(f"X lacks the fitted rows {format_labels(list(absent))}")
        chosen = frame.loc[rows]
        if len(chosen) != len(rows):
            raise ValueError("rows that share a label must come first, as they were fitted")
        return chosen


def _unnamed(labels: Any) -> Any:
    return labels.set_names([None] * labels.nlevels)


def _check_margins(table: Table) -> None:
    if min(table.shape) < 2:
        raise ValueError(f"at least two rows and two columns are needed, not {table.shape}")
    rows = labels_of_rows(table, np.flatnonzero(np.diff(table.indptr) == 0))
    sizes = np.bincount(table.indices, minlength=table.shape[1])
    columns = [table.column_labels[j] for j in np.flatnonzero(sizes == 0)]
    for noun, empty in (("rows", rows), ("columns", columns)):
        if empty:
            raise ValueError(f"the {noun} {format_labels(empty)} are empty; remove them")


def _place(
    times: Any, squares_times: Any, masses: Floats, vectors: Floats, labels: Any
) -> tuple[Any, Floats]:
    """A point without counts has no profile, and is NaN."""
    totals = times(np.ones((len(masses), 1)))
    totals[totals == 0] = np.nan
    standard = np.ascontiguousarray(vectors / np.sqrt(masses)[:, None])
    distances = squares_times(1 / masses[:, None]) / totals**2 - 1
    return pd.DataFrame(times(standard) / totals, labels), distances


def _cos2(points: Any, distances: Floats) -> Any:
    """Zero for a point at the centre, which has no direction."""
    return points**2 / np.where(distances > 1e-14, distances, np.inf)
