"""Redundancy analysis."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arrays import Floats, is_sparse
from .._base.containers import column_names
from .._base.optional import is_instance_of
from .._base.options import Progress, Seed, check_flag, warn
from .._base.text import format_labels
from .._base.types import Names, TableLike
from .._roles.alignment import align_rows
from .._roles.memory import as_table
from .._tables.frames import Frame, as_frame, read_once
from .._tables.measurements import (
    Measurements,
    as_measurements,
    numbers_the_rows,
    without_identifiers,
)
from .._tables.sampling import with_sample_weight
from .._tables.sparse import from_dense
from .._tables.table import Table, are_positions, as_list, labels_of, labels_of_rows, with_labels
from .._tables.vocabulary import IDENTIFIER, LABEL
from .._tables.weights import as_weights
from .base import Canonical
from .response import row_shares


class RDA(Canonical):
    """Redundancy analysis: a map of what predictors explain in a table of measurements.

    Each column is regressed on the predictors, and the fitted table is mapped as by `PCA`. A sparse
    table stays sparse. Each axis points towards its largest loading.

    Parameters
    ----------
    n_components : int or None, default 2
        The number of constrained axes, and of unconstrained ones. There are no more constrained
        axes than the predictors have degrees of freedom. None keeps them all.
    hellinger : bool, default False
        The table holds counts: replace each by the square root of its share of its row.
    scale : bool, default False
        Divide each centred column by its standard deviation, with divisor n − 1.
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
        The variance on each constrained axis, with divisor n − 1, and its share of the total.
    total_inertia_ : float
        The sum of the columns' variances, after any transform and scaling.
    row_coordinates_, fitted_row_coordinates_ : array or frame of shape (n, n_components)
        The scores of the rows, and of their fitted values.
    column_coordinates_ : array or frame of shape (m, n_components)
        Loadings times the roots of the eigenvalues.

    Notes
    -----
    It also has the other attributes of `CCA`, except for `column_masses_`.

    Examples
    --------
    >>> diet = rca.datasets.load("european_diet", as_frame=True)
    >>> model = rca.RDA(scale=True).fit(diet[["protein", "fat"]], diet["gdp"])
    >>> round(model.adjusted_r_squared_, 2)
    0.46
    """

    _measure = "variance"

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        hellinger: bool = False,
        scale: bool = False,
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
        self.hellinger = hellinger
        self.scale = scale
        self.conditions = conditions
        self.categorical = categorical
        self.n_permutations = n_permutations
        self.term_tests = term_tests
        self.permute = permute
        self.random_state = random_state
        self.n_threads = n_threads
        self.progress = progress

    @property
    def _needs_weights(self) -> bool:  # type: ignore[override]
        return self.hellinger

    def _read(self, X: TableLike, sample_weight: Any, weight_type: str | None) -> Table:
        check_flag("scale", self.scale)
        if check_flag("hellinger", self.hellinger):
            return as_table(X, sample_weight, weight_type)
        X = read_once(X, "X")
        self._key = _key_of(X)
        X = _labelled_by(self._key, X)
        table = as_weights(X, "X", signed=True) if is_sparse(X) else _table(without_identifiers(X))
        return with_sample_weight(table, sample_weight, weight_type)

    def _cells_and_masses(self, table: Table, weights: Floats) -> tuple[Table, Floats]:
        return _hellinger(table) if self.hellinger else table, weights

    def _new_cells(self, X: TableLike) -> Table:
        if self._is_hellinger:
            return _hellinger(align_rows(X, self.column_labels_, self._coded, "error", self._roles))
        X = _labelled_by(self._key, read_once(X, "X"))
        if is_sparse(X):
            table = as_weights(X, "X", min_rows=1, signed=True)
            is_unnamed = isinstance(table._columns, range) or isinstance(self._names, range)
            if table.column_labels == self.column_labels_ or (
                is_unnamed and table.shape[1] == len(self._names)
            ):
                return table
        return _table(as_measurements(X).in_order(self._names))

    def _scales_from(self, mean: Floats, variances: Floats, factor: float, table: Table) -> Floats:
        if not self.scale:
            return np.ones(len(mean))
        if not variances.all():
            name = table.column_labels[int(variances.argmin())]
            raise ValueError(f"column {name!r} is constant, so it has no scale")
        return (variances * factor) ** -0.5

    def _variance_factor(self, size: float) -> float:
        if size <= 1:
            raise ValueError("a variance needs more than one row, counted by sample_weight")
        return size / (size - 1)

    def _keep_columns(self, table: Table) -> None:
        super()._keep_columns(table)
        self._names, self._coded = table._columns, table.variables
        self._is_hellinger = self.hellinger

    def _title(self) -> str:
        return "Redundancy analysis"


def _key_of(X: Any) -> Any:
    """The name of the column that labels the rows of a frame without an index, or None."""
    index, names = labels_of(X), column_names(X)
    if names is None or not (index is None or are_positions(index)):
        return None
    for name in as_list(names):
        if name in IDENTIFIER or name in LABEL:
            frame = as_frame(X, "X")
            cells = np.asarray(frame.columns[list(frame.names).index(name)])
            is_text = cells.dtype.kind in "OUT"
            if len(set(cells)) == len(cells) and (is_text or numbers_the_rows(name, cells)):
                return name
    return None


def _labelled_by(key: Any, X: Any) -> Any:
    names = None if key is None else column_names(X)
    if names is None or key not in names:
        return X
    if is_instance_of(X, "pandas", "DataFrame"):
        return X.set_index(key)
    frame = as_frame(X, "X")
    columns = dict(zip(frame.names, frame.columns, strict=True))
    labels = np.asarray(columns.pop(key)).tolist()
    return Frame(list(columns), list(columns.values()), labels)


def _table(data: Measurements) -> Table:
    return with_labels(from_dense(data.values), data.rows, data.names)


def _hellinger(table: Table) -> Table:
    shares, totals = row_shares(table)
    empty = labels_of_rows(table, np.flatnonzero(totals == 0))
    if empty:
        warn(f"empty rows have no shares, and are taken as all zeros: {format_labels(empty)}")
    return replace(shares, data=np.sqrt(shares.data))
