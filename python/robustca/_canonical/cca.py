"""Canonical correspondence analysis."""

from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, divide
from .._base.options import Progress, Seed, warn
from .._base.text import format_labels
from .._base.types import Names, TableLike, Vector
from .._roles.alignment import align_rows
from .._roles.memory import as_table
from .._tables.table import Table, label_columns, labels_of_rows
from .._tables.weights import keep_entries, warn_of_empty
from .base import Canonical
from .response import Response, row_shares


class CCA(Canonical):
    """Canonical correspondence analysis: a map of what predictors explain in a table of counts.

    The rows' shares are regressed on the predictors, with the rows' totals as weights, and the
    fitted table is mapped as by `CA`. A sparse table stays sparse. Each axis points towards its
    farthest column.

    Parameters
    ----------
    n_components : int or None, default 2
        The number of constrained axes, and of unconstrained ones. There are no more constrained
        axes than the predictors have degrees of freedom. None keeps them all.
    conditions : name or sequence of names, default ()
        Columns of the predictors whose effect is removed first, and is not mapped.
    categorical : name or sequence of names, default ()
        Numeric predictors that are codes of categories.
    n_permutations : int, default 0
        If not 0, the model and each predictor are tested against this many permutations.
    term_tests : {"sequential", "marginal"}, default "sequential"
        Whether a predictor is tested for what it adds to the earlier ones, or to all the others.
    permute : {"predictors", "residuals"}, default "predictors"
        What is shuffled, once the conditions are removed from it. "residuals" gives the tests of
        vegan 2.6-4, which reject too often if the rows' masses differ much.
    random_state : int, generator or None, default 0
        The seed of the permutations. None draws a fresh one.
    n_threads : int, optional
        For a sparse table; by default, as many as `robustca.get_threads` gives. A dense one uses
        NumPy's threads.
    progress : callable or True, optional
        Called as ``progress(done, total)`` during the permutations; True draws a bar.

    Attributes
    ----------
    eigenvalues_, explained_inertia_ : array of shape (n_components,)
        The inertia on each constrained axis, and its share of `total_inertia_`.
    all_eigenvalues_ : array
        Of every constrained axis, kept or not.
    total_inertia_, conditioned_inertia_, constrained_inertia_, unconstrained_inertia_ : float
        The whole; what the conditions explain; what the predictors add; and what is left.
    df_conditions_, df_model_, df_residual_ : number
        The degrees of freedom of those three parts.
    r_squared_, adjusted_r_squared_, pseudo_f_ : float
        The constrained share of the total; the same, less what chance would explain; and the
        constrained over the unconstrained inertia, each per degree of freedom.
    row_coordinates_, fitted_row_coordinates_ : array or frame of shape (n, n_components)
        The rows as their cells place them, and as their predictors do. The weighted variances of
        the second are the eigenvalues.
    column_coordinates_ : array or frame of shape (m, n_components)
        Principal coordinates.
    predictor_correlations_ : array or frame of shape (n_numeric, n_components)
        Of each numeric predictor with the fitted rows' coordinates: the arrows of a triplot.
    category_coordinates_ : array or frame of shape (n_levels, n_components)
        The centre of the fitted rows of each level of a categorical predictor.
    numeric_predictors_, categories_, column_labels_ : list
        The labels of those two, and of the columns. A category is ``(predictor, level)``.
    collinear_ : list
        The predictors, or categories, that add nothing to earlier ones and were left out.
    unconstrained_eigenvalues_ : array of shape (n_components,)
        The inertia on the leading axes of what is left.
    unconstrained_row_coordinates_, unconstrained_column_coordinates_ : array or frame
        Principal coordinates on those axes.
    row_masses_, column_masses_ : array or Series of shape (n,) and (m,)
        The margins of the table, over its total.
    row_contributions_, column_contributions_ : array or frame of shape (n or m, n_components)
        Each fitted row's, and each column's, share of each axis.
    column_cos2_ : array or frame of shape (m, n_components)
        Each axis's share of each column's inertia.
    test_ : CanonicalTest or None
        The permutation tests, if `n_permutations` asked for them.
    n_features_in_ : int
        The number of columns of the table.
    feature_names_in_ : array of str
        Their names, if they all have text for a name.

    Examples
    --------
    >>> counts = [[9, 1, 0], [7, 3, 1], [4, 6, 2], [2, 7, 4], [1, 4, 8], [0, 2, 9]]
    >>> site = {"depth": [1, 2, 3, 4, 5, 6], "soil": ["sand", "clay"] * 3}
    >>> model = rca.CCA().fit(counts, site)
    >>> round(model.r_squared_, 2), model.predictor_correlations_.shape
    (0.82, (1, 2))
    """

    column_masses_: Vector
    _measure = "inertia"

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        conditions: Names = (),
        categorical: Names = (),
        n_permutations: int = 0,
        term_tests: str = "sequential",
        permute: str = "predictors",
        random_state: Seed = 0,
        n_threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        self.n_components = n_components
        self.conditions = conditions
        self.categorical = categorical
        self.n_permutations = n_permutations
        self.term_tests = term_tests
        self.permute = permute
        self.random_state = random_state
        self.n_threads = n_threads
        self.progress = progress

    def _read(self, X: TableLike, sample_weight: Any, weight_type: str | None) -> Table:
        return as_table(X, sample_weight, weight_type)

    def _cells_and_masses(self, table: Table, weights: Floats) -> tuple[Table, Floats]:
        if not weights.all():
            # A supplementary row has no place for a column that only such rows have.
            is_active = (weights > 0).repeat(np.diff(table.indptr))
            table = keep_entries(table, np.isin(table.indices, table.indices[is_active]))
        cells, totals = row_shares(table)
        warn_of_empty("rows", labels_of_rows(table, np.flatnonzero(totals == 0)))
        return cells, weights * totals

    def _new_cells(self, X: TableLike) -> Table:
        table = align_rows(X, self._columns, self._variables, "error", self._roles)
        cells, totals = row_shares(keep_entries(table, self._scales[table.indices] > 0))
        empty = labels_of_rows(table, np.flatnonzero(totals == 0))
        if empty:
            warn(f"rows with no weight are put at the origin: {format_labels(empty)}")
        return cells

    def _scales_from(self, mean: Floats, variances: Floats, factor: float, table: Table) -> Floats:
        warn_of_empty("columns", [table.column_labels[j] for j in np.flatnonzero(mean == 0)])
        return divide(1, np.sqrt(mean))

    def _keep_columns(self, table: Table) -> None:
        super()._keep_columns(table)
        self._columns, self._variables = table.column_labels, table.variables
        self.column_masses_ = label_columns(table, self._mean.copy())

    def _max_axes(self, response: Response) -> int:
        return int(np.count_nonzero(response.scales)) - 1

    def _standard_columns(self, axes: Floats) -> Floats:
        return self._scales[:, None] * axes

    def _unplaced(self, cells: Table) -> Bools:
        return np.diff(cells.indptr) == 0

    def _title(self) -> str:
        return "Canonical correspondence analysis"
