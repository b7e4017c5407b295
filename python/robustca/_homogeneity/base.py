"""What `WeberCA` and `TreeHomogeneity` share: their input, their fitted fields and new rows."""

import textwrap
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._base.options import Seed, check_count, thread_count, warn
from .._base.scikit_learn import transforming
from .._base.text import format_labels
from .._base.types import Matrix, TableLike, Vector
from .._describe.base import DescribedMap
from .._roles.alignment import align_rows, check_unknown_rule
from .._roles.memory import as_table
from .._tables.sparse import core_arrays
from .._tables.table import Table, label_columns, label_rows, labels_of_rows
from .losses import Loss
from .new_rows import fit_projection, with_passive_rows
from .problem import Problem
from .search import Restarts
from .solution import Solution


class HomogeneityMap(DescribedMap):
    column_losses_: Vector
    n_components: int
    n_init: int | None
    max_iter: int
    tol: float
    eps: float
    handle_unknown: str
    random_state: Seed
    n_threads: int | None
    collapsed_: bool
    notice_: str

    @transforming
    def transform(self, X: TableLike) -> Matrix:
        """Place rows on the fitted map.

        A row that the fit saw gets its fitted point. Any other goes where its loss to the fixed
        columns is least. Unless the map has collapsed, that point is then stretched as the fitted
        rows' would need to be; under the squared loss this is MCA's transition formula.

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
        self._check_fitted()
        table = align_rows(X, self._columns, self._variables, self.handle_unknown, self._roles)
        table = self._as_used(table)
        empty = labels_of_rows(table, np.flatnonzero(np.diff(table.indptr) == 0))
        if empty:
            warn(f"rows with no weight are put at the origin: {format_labels(empty)}")
        points = self._projection.place(table, self._loss, thread_count(self.n_threads))
        return label_rows(table, points * self._unit)

    def _as_used(self, table: Table) -> Table:
        return table

    def _restarts(self) -> Restarts:
        return Restarts(
            self.n_init, self.max_iter, self.tol, self.eps, self.random_state, self.n_threads
        )

    def _problem(self, W: Any, sample_weight: Any, weight_type: str | None) -> Problem:
        check_unknown_rule(self.handle_unknown)
        n_components = check_count("n_components", self.n_components)
        return Problem(self._as_used(as_table(W, sample_weight, weight_type)), n_components)

    def _store(
        self,
        problem: Problem,
        solution: Solution,
        loss: Loss,
        repulsion: tuple[Floats, float] | None = None,
    ) -> None:
        """`loss` and any `repulsion`, as in `Projection`, are those that place new rows."""
        if not solution.converged:
            warn(f"the best start did not converge in max_iter={self.max_iter} iterations")
        table, threads = problem.table, thread_count(self.n_threads)
        projection = fit_projection(problem, solution, loss, threads, repulsion)
        # Repulsion sets the size of the map itself.
        unit = problem.unit if repulsion is None else 1.0
        x = with_passive_rows(problem, solution.x, projection, loss, threads)
        y = problem.on_all_columns(solution.y)

        self._projection, self._unit, self._loss = projection, unit, loss
        self._columns, self._variables = table.column_labels, table.variables
        self._row_labels, self._roles = table._rows, table._roles
        self.row_coordinates_ = label_rows(table, x * unit)
        self.column_coordinates_ = label_columns(table, y * unit)
        self._keep_frequencies(problem.frequencies, table.weight_type)
        self._store_v_tests(table, _core.Products(core_arrays(table, np.empty(0)), threads, None))
        self.loss_ = solution.loss
        self.column_losses_ = label_columns(table, problem.on_all_columns(solution.column_losses))
        self.loss_history_: Floats = solution.history
        self.n_iter_ = len(solution.history)
        self.converged_ = solution.converged
        self.start_losses_: Floats = solution.start_losses
        self.n_distinct_ = solution.n_distinct
        self.detail_ = solution.detail

    def __repr__(self) -> str:
        notice = textwrap.wrap(getattr(self, "notice_", ""), 86)
        return "\n# ".join([super().__repr__(), *notice])
