"""The fit and the methods that `CCA` and `RDA` share."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from .._base.arrays import Floats, divide
from .._base.options import (
    Progress,
    Seed,
    check_choice,
    check_count,
    progress_callback,
    seed_from,
    thread_count,
    warn,
)
from .._base.scikit_learn import as_output, fitting, taking_table, transforming
from .._base.types import Matrix, Names, TableLike, VectorLike
from .._describe.association import as_sample
from .._roles.mixed import as_names
from .._tables.mixed import Mixed
from .._tables.table import Table, label_like, label_rows
from .._tables.weights import as_row_weights
from .axes import CanonicalAxes
from .design import Design, Factor, learn_design
from .permutations import PERMUTED, TERM_TESTS, CanonicalTest, Permutations
from .predictors import as_predictors, in_rows, new_predictors
from .response import Response

_Self = TypeVar("_Self", bound="Canonical")


class Canonical(CanonicalAxes):
    conditions: Names
    categorical: Names
    n_permutations: int
    term_tests: str
    permute: str
    random_state: Seed
    progress: Progress

    @fitting
    def fit(  # type: ignore[override]
        self: _Self,
        X: TableLike,
        y: TableLike | None = None,
        *,
        sample_weight: VectorLike | None = None,
        weight_type: str | None = None,
    ) -> _Self:
        """Fit the map of what the predictors explain.

        Parameters
        ----------
        X : array, frame, sparse matrix or Table of shape (n, m)
            The table to explain: counts for `CCA`, and measurements or counts for `RDA`.
        y : frame, Series, mapping or array, default None
            The predictors and conditions, which must be given. Numbers are measurements, and other
            columns categories. Labelled rows are matched by label, and spare ones are ignored.
        sample_weight : array of shape (n,), optional
            A row of weight 2 counts twice. One of weight 0 is supplementary: it is placed on the
            map, but has no say in it.
        weight_type : {"frequency", "sampling"}, optional
            Whether the weights count observations. If not, F and the adjusted R² use their
            effective size, and there is no permutation test. By default whole numbers do.

        Returns
        -------
        self
            The fitted estimator.
        """
        threads = self._check_options()
        table = self._read(X, sample_weight, weight_type)
        predictors = as_predictors(y, self.categorical, table._rows)
        weights = as_row_weights(None, table._rows, table.row_weights)
        cells, masses = self._cells_and_masses(table, divide(weights, weights.max()))
        if np.count_nonzero(masses) < 2:
            raise ValueError("at least two rows with weight are needed")
        masses, weights = masses / masses.sum(), np.where(masses > 0, weights, 0)
        frequencies, effective_size = as_sample(weights, table.weight_type)
        if self.n_permutations and (effective_size is not None or (frequencies % 1).any()):
            raise ValueError(
                "a permutation test moves observations, which sampling weights and fractions do "
                "not count; fit without the weights, or without n_permutations"
            )
        factor = self._variance_factor(float(frequencies.sum()))
        response = Response(
            cells, masses, partial(self._scales_from, factor=factor, table=table), threads
        )
        design, basis = learn_design(predictors, as_names(self.conditions), masses)
        effects = response.effects(basis)
        test = self._test(response, design, basis, frequencies, factor=factor, rows=table._rows)

        self.test_, self.collinear_ = test, design.collinear
        self._design, self._effects, self._given_names = design, effects, predictors.names
        self._mean, self._scales = response.mean, response.scales
        self._row_labels, self.row_masses_ = table._rows, label_rows(table, masses)
        self._keep_columns(table)
        self._keep_frequencies(weights, table.weight_type)
        self._store_inertias(response, basis, frequencies, factor)
        scores = design.basis(predictors.data)
        fitted = self._store_constrained(cells, response, scores, factor)
        self._store_unconstrained(cells, response, basis, scores, factor)
        self._store_predictors(predictors.data, fitted, masses)
        return self

    @taking_table
    def fit_transform(  # type: ignore[override]
        self,
        X: TableLike,
        y: TableLike | None = None,
        *,
        sample_weight: VectorLike | None = None,
        weight_type: str | None = None,
    ) -> Matrix:
        """Fit the map, and return the coordinates of its rows.

        Parameters
        ----------
        X : array, frame, sparse matrix or Table of shape (n, m)
            The table to explain.
        y : frame, Series, mapping or array, default None
            The predictors and conditions, which must be given.
        sample_weight : array of shape (n,), optional
            A row of weight 2 counts twice, and one of weight 0 is supplementary.
        weight_type : {"frequency", "sampling"}, optional
            Whether the weights count observations. By default whole numbers do.

        Returns
        -------
        array or frame of shape (n, n_components)
            What `transform` gives for `X`.
        """
        self.fit(X, y, sample_weight=sample_weight, weight_type=weight_type)
        if (self._roles or {}).get("rows_differ") and not self._design.condition_rank:
            return self.transform(X)
        return as_output(self, self.row_coordinates_.copy(), X)

    @transforming
    def transform(self, X: TableLike, y: TableLike | None = None) -> Matrix:
        """Place rows on the map by their cells, as `row_coordinates_` places the fitted ones.

        Parameters
        ----------
        X : array, frame, sparse matrix or Table of shape (k, m)
            The fitted columns. Named columns are matched by name, and others by position.
        y : frame, Series, mapping or array, optional
            The conditions of those rows. Only a model with conditions needs them.

        Returns
        -------
        array or frame of shape (k, n_components)
            The coordinates of the rows.
        """
        self._check_fitted()
        cells, design = self._new_cells(X), self._design
        scores = np.empty((cells.shape[0], 0))
        if design.condition_rank:
            if y is None:
                raise ValueError(
                    "this model removes the effect of its conditions from each row, so it needs "
                    "them: call transform(X, y), or predict(X, y) for clusters"
                )
            data = in_rows(self._new_predictors(y, cells._rows), cells._rows)
            scores = design.basis(data, conditions_only=True)
        return label_rows(cells, self._project(cells, scores, self._axes))

    def transform_predictors(self, y: TableLike) -> Matrix:
        """Place rows by their predictors, as `fitted_row_coordinates_` places the fitted ones.

        Parameters
        ----------
        y : frame, Series, mapping or array, with k rows
            The fitted predictors and conditions. Named columns are matched by name.

        Returns
        -------
        array or frame of shape (k, n_components)
            The coordinates of the rows.
        """
        data = self._new_predictors(y)
        return label_like(data.rows, self._fitted_points(self._design.basis(data)), data.rows)

    @abstractmethod
    def _read(self, X: TableLike, sample_weight: Any, weight_type: str | None) -> Table: ...

    @abstractmethod
    def _cells_and_masses(self, table: Table, weights: Floats) -> tuple[Table, Floats]:
        """The values that are regressed on the predictors, and the rows' masses in any unit."""

    @abstractmethod
    def _new_cells(self, X: TableLike) -> Table: ...

    @abstractmethod
    def _scales_from(self, mean: Floats, variances: Floats, factor: float, table: Table) -> Floats:
        """What each centred column is multiplied by."""

    def _variance_factor(self, size: float) -> float:
        """What turns mean squares into the inertias that are reported."""
        return 1.0

    def _keep_columns(self, table: Table) -> None:
        self.column_labels_, self._roles = table.column_labels, table._roles

    def _check_options(self) -> int:
        if self.n_components is not None:
            check_count("n_components", self.n_components)
        check_count("n_permutations", self.n_permutations, 0)
        check_choice("term_tests", self.term_tests, TERM_TESTS)
        check_choice("permute", self.permute, PERMUTED)
        return thread_count(self.n_threads)

    def _new_predictors(self, y: TableLike, rows: Sequence[object] = ()) -> Mixed:
        self._check_fitted()
        factors = [found.name for found in self._design.variables if isinstance(found, Factor)]
        return new_predictors(y, self._given_names, factors, rows)

    def _test(
        self,
        response: Response,
        design: Design,
        basis: Floats,
        frequencies: Floats,
        *,
        factor: float,
        rows: Sequence[object],
    ) -> CanonicalTest | None:
        if frequencies.sum() - 1 <= basis.shape[1]:
            fault = (
                f"the predictors have {basis.shape[1]:,} degrees of freedom for "
                f"{frequencies.sum():,.4g} rows, which leaves none to judge them by"
            )
            if self.n_permutations:
                raise ValueError(f"{fault}; use fewer predictors")
            warn(fault)
        if not self.n_permutations:
            return None
        moves = Permutations(
            response, design, basis, frequencies, permute=self.permute, term_tests=self.term_tests
        )
        with progress_callback(self.progress) as callback:
            seed = seed_from(self.random_state)
            null = moves.null_statistics(self.n_permutations, seed, callback)
        return moves.result(null, factor, rows)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = tags.target_tags.multi_output = True
        return tags
