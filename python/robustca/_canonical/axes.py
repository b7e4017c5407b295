"""The inertias, axes and points of a table that has been regressed on its predictors."""

from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, divide
from .._base.options import (
    thread_count,
)
from .._base.orientation import axis_signs
from .._base.types import Matrix, Vector
from .._classical.eigenaxes import count_axes
from .._describe.association import level_means, standardised
from .._describe.base import DescribedMap
from .._tables.mixed import Mixed
from .._tables.table import Table, label_columns, label_like, label_rows
from .design import Design
from .permutations import NOISE
from .response import Response, times
from .unconstrained import unconstrained_axes

# Below this share of the total, a squared singular value is rounding.
_SVD_NOISE = 1e-24


class CanonicalAxes(DescribedMap):
    n_components: int | None
    n_threads: int | None
    eigenvalues_: Floats
    explained_inertia_: Floats
    all_eigenvalues_: Floats
    unconstrained_eigenvalues_: Floats
    row_masses_: Vector
    row_contributions_: Matrix
    fitted_row_coordinates_: Matrix
    unconstrained_row_coordinates_: Matrix
    column_contributions_: Matrix
    column_cos2_: Matrix
    unconstrained_column_coordinates_: Matrix
    predictor_correlations_: Matrix
    category_coordinates_: Matrix
    _measure: str  # The method's word for its sums of squares.
    _design: Design
    _effects: Floats  # Of each column of the design's basis on each column of the table.
    _mean: Floats
    _scales: Floats

    def _standard_columns(self, axes: Floats) -> Floats:
        return axes

    def _unplaced(self, cells: Table) -> Bools:
        """The rows that are put at the origin."""
        return np.zeros(cells.shape[0], dtype=bool)

    def _project(self, cells: Table, scores: Floats, axes: Floats) -> Floats:
        """The rows on unit `axes`, less the effects of the basis's first columns, the `scores`."""
        if not axes.size:
            return np.empty((cells.shape[0], 0))
        scaled = self._scales[:, None] * axes
        points = times(cells, scaled, thread_count(self.n_threads)) - self._mean @ scaled
        points -= scores @ (self._effects[: scores.shape[1]] @ axes)
        points[self._unplaced(cells)] = 0
        return points

    def _fitted_points(self, scores: Floats) -> Floats:
        first = self._design.condition_rank
        return scores[:, first:] @ (self._effects[first:] @ self._axes)

    def _store_inertias(
        self, response: Response, basis: Floats, frequencies: Floats, factor: float
    ) -> None:
        first, size = self._design.condition_rank, float(frequencies.sum())
        shares = np.square(self._effects).sum(axis=1) / response.total
        conditioned, constrained = float(shares[:first].sum()), float(shares[first:].sum())
        left = 1 - conditioned - constrained
        left = left if left > NOISE else 0.0
        total = self.total_inertia_ = response.total * factor
        self.conditioned_inertia_, self.constrained_inertia_ = (
            conditioned * total,
            constrained * total,
        )
        self.unconstrained_inertia_ = left * total
        self.df_conditions_, self.df_model_ = first, self._design.rank
        self.df_residual_ = max(size - 1 - len(shares), 0.0)
        self.r_squared_ = constrained
        self.adjusted_r_squared_ = self.pseudo_f_ = np.nan
        if self.df_residual_:
            per_df = constrained / self.df_model_
            self.pseudo_f_ = per_df * self.df_residual_ / left if left else np.inf
            chance = _chance_shares(response, basis, frequencies)
            before = (1 - conditioned) / (1 - chance[:first].sum())
            self.adjusted_r_squared_ = float(before - left / (1 - chance.sum()))

    def _store_constrained(
        self, cells: Table, response: Response, scores: Floats, factor: float
    ) -> Floats:
        """Returns the fitted rows' coordinates."""
        first = self._design.condition_rank
        _, singular, vectors = np.linalg.svd(self._effects[first:], full_matrices=False)
        values = singular[singular**2 > _SVD_NOISE * response.total] ** 2
        possible = min(len(singular), self._max_axes(response))
        count = count_axes(self.n_components, possible, len(values), f"explained {self._measure}")
        self.all_eigenvalues_, values = values * factor, values[:count]
        self.eigenvalues_, self.explained_inertia_ = values * factor, values / response.total
        axes = self._axes = self._oriented(vectors[:count].T)
        fitted, standard = self._fitted_points(scores), self._standard_columns(axes)
        self.row_coordinates_ = label_rows(cells, self._project(cells, scores[:, :first], axes))
        self.fitted_row_coordinates_ = label_rows(cells, fitted)
        self.row_contributions_ = label_rows(
            cells, (response.roots[:, None] * fitted) ** 2 / values
        )
        self.column_coordinates_ = label_columns(cells, standard * np.sqrt(self.eigenvalues_))
        self.column_contributions_ = label_columns(cells, axes**2)
        self.column_cos2_ = label_columns(
            cells, divide(axes**2 * values, response.column_inertias[:, None])
        )
        return fitted

    def _store_unconstrained(
        self, cells: Table, response: Response, basis: Floats, scores: Floats, factor: float
    ) -> None:
        count = self.n_components or max(len(self.eigenvalues_), 1)
        values, axes = unconstrained_axes(response, basis, self._effects, count)
        axes = self._oriented(axes)
        self.unconstrained_eigenvalues_ = values * factor
        self.unconstrained_row_coordinates_ = label_rows(cells, self._project(cells, scores, axes))
        self.unconstrained_column_coordinates_ = label_columns(
            cells, self._standard_columns(axes) * np.sqrt(values * factor)
        )

    def _store_predictors(self, data: Mixed, fitted: Floats, masses: Floats) -> None:
        design, count = self._design, fitted.shape[1]
        used = np.unique(design.owners[design.condition_rank :])
        names = [design.variables[number].name for number in used]
        self.numeric_predictors_ = [name for name in names if name in data.numeric]
        factors = {name: data.categorical[name] for name in names if name in data.categorical}
        self.categories_ = [(name, level) for name in factors for level in factors[name].levels]
        numbers = [data.numeric[name] for name in self.numeric_predictors_]
        both = standardised(np.vstack([fitted.T, *numbers]).T, masses)
        arrows = np.clip(masses * both[:, count:].T @ both[:, :count], -1, 1)
        centres = [level_means(coded, fitted, masses) for coded in factors.values() if count]
        self.predictor_correlations_ = label_like(data.rows, arrows, self.numeric_predictors_)
        self.category_coordinates_ = label_like(
            data.rows,
            np.vstack(centres) if centres else np.empty((len(self.categories_), count)),
            self.categories_,
        )

    def _max_axes(self, response: Response) -> int:
        return response.shape[1]

    def _oriented(self, axes: Floats) -> Floats:
        return axes * axis_signs(self._standard_columns(axes))

    def _axis_sizes(self) -> tuple[str, Any]:
        return "Eigenvalue", self.eigenvalues_

    def _axis_shares(self) -> Any:
        return self.explained_inertia_


def _chance_shares(response: Response, basis: Floats, frequencies: Floats) -> Floats:
    """The mean share that each column of the basis explains, over every order of the rows of S.

    With equal masses it is 1 / (n − 1), which gives Ezekiel's adjustment of R².
    """
    size, roots = frequencies.sum(), np.sqrt(frequencies)
    squared_sum = np.square(response.effects(roots[:, None])).sum() / response.total
    between_rows = (squared_sum - 1) / (size * (size - 1))
    return 1 / size + ((roots @ basis) ** 2 - 1) * between_rows
