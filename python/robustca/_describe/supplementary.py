"""Variables that had no part in a map, placed on it."""

from collections.abc import Hashable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, divide, has_fractions
from .._base.display import Shown, as_text
from .._base.text import format_label
from .._base.types import Matrix
from .._tables.cloud import Cloud
from .._tables.coding import Coded
from .._tables.mixed import Mixed
from .._tables.table import label_like
from .association import (
    CategoryTests,
    RowWeights,
    correlation_ratios,
    correlations,
    level_means,
    level_sums,
    standardised,
)


@dataclass(frozen=True, eq=False, repr=False)
class Supplementary(Shown):
    """The result of a map's `supplementary`. Each array or frame has a column for each axis.

    Attributes
    ----------
    coordinates : array or frame of shape (n_categories, n_components)
        A row for each of `categories`, on the scale of the map's own.
    cos2 : array or frame of shape (n_categories, n_components)
        How much of each category the axis shows, from 0 to 1.
    v_tests : array or frame of shape (n_categories, n_components)
        How far each category lies from the centre, in standard errors. Chance seldom passes ±2.
    eta2 : array or frame of shape (n_categorical, n_components)
        For each of `categorical`, the share of the axis's variance that lies between its levels.
    correlations : array or frame of shape (n_numeric, n_components)
        Of each of `numeric` with the axis.
    column_coordinates : array or frame of shape (n_numeric, n_components), or None
        On a map of counts, the point of each of `numeric` as one more column of counts. It is NaN
        for one with a negative or missing value in a row that has weight.
    categories : list of (variable, level)
        The levels of the categorical variables.
    categorical, numeric : list
        The names of the two kinds of variable.
    effective_sizes : array of shape (n_components,), or None
        The number of rows that the v-tests count, if the rows have sampling weights.
    """

    coordinates: Matrix
    cos2: Matrix
    v_tests: Matrix
    eta2: Matrix
    correlations: Matrix
    column_coordinates: Matrix
    categories: list[Any]
    categorical: list[Hashable]
    numeric: list[Hashable]
    _model: Any
    _may_be_counts: Bools  # For each of `numeric`.
    effective_sizes: Floats | None = None
    _centroids: Floats | None = None  # The mean of each category's rows; older pickles lack it.

    def _as_counts(self) -> tuple[Floats, list[str]]:
        """The points to draw for the numeric columns, and their labels."""
        chosen = np.flatnonzero(self._may_be_counts).tolist()
        points = self.correlations if self.column_coordinates is None else self.column_coordinates
        labels = [f"{format_label(self.numeric[j])} (as counts)" for j in chosen]
        return np.asarray(points)[chosen], labels

    def __repr__(self) -> str:
        return as_text(self)


@dataclass(frozen=True)
class Placing:
    """How a map places what it did not see.

    A category lies at the mean of `axes` under `weights`, and so does a column of counts if the map
    has `column_axes`. `cloud` has the rows in all their dimensions. If the map `has_space` but has
    not kept it, cos² is unknown.
    """

    axes: Floats
    weights: Floats
    column_axes: tuple[Floats, Floats] | None = None
    cloud: Cloud | None = None
    has_space: bool = False


def place(
    model: Any, data: Mixed, weights: RowWeights, placing: Placing, like: Sequence[Any]
) -> Supplementary:
    points, masses = np.asarray(model.row_coordinates_), weights.masses
    tests, variables = CategoryTests(points, weights), data.categorical.values()

    def stacked(blocks: list[Floats], labels: list[Any]) -> Any:
        return label_like(like, np.vstack([points[:0], *blocks]), labels)

    v_tests = [
        tests.v_tests(level_sums(coded, tests.pulls), level_sums(coded, weights.frequencies))
        for coded in variables
    ]
    numeric, categories = list(data.numeric), data.categories
    columns, may_be_counts = None, np.zeros(len(numeric), dtype=bool)
    if placing.column_axes is not None:
        found = [_as_column(values, *placing.column_axes) for values in data.numeric.values()]
        columns = stacked(found, numeric)
        may_be_counts[:] = [not has_fractions(values) for values in data.numeric.values()]
        may_be_counts &= np.isfinite(np.asarray(columns)).all(axis=1)
    return Supplementary(
        coordinates=stacked(
            [level_means(c, placing.axes, placing.weights) for c in variables], categories
        ),
        cos2=stacked([_cos2(model, coded, masses, placing) for coded in variables], categories),
        v_tests=stacked(v_tests, categories),
        eta2=stacked(
            [correlation_ratios(c, points, masses) for c in variables], list(data.categorical)
        ),
        correlations=stacked(
            [correlations(v, points, masses) for v in data.numeric.values()], numeric
        ),
        column_coordinates=columns,
        categories=categories,
        categorical=list(data.categorical),
        numeric=numeric,
        # A later fit replaces the fields of the model, and not those of this copy.
        _model=copy(model),
        _may_be_counts=may_be_counts,
        effective_sizes=weights.effective_sizes(points),
        _centroids=np.vstack([points[:0], *(level_means(c, points, masses) for c in variables)]),
    )


def _as_column(counts: Floats, axes: Floats, row_weights: Floats) -> Floats:
    # A supplementary row has no say in a supplementary column, so their cell may be unknown.
    counts = np.where(row_weights > 0, counts, 0)
    weighted = divide(counts, counts.max()) * row_weights
    if not (counts.min() >= 0 and weighted.any()):
        return np.full(axes.shape[1], np.nan)
    return weighted @ axes / weighted.sum()


def _cos2(model: Any, coded: Coded, masses: Floats, placing: Placing) -> Floats:
    points, sizes = np.asarray(model.row_coordinates_), level_sums(coded, masses)[:, None]
    if not placing.has_space:
        # The squared correlation of the category's indicator with the axis.
        means = level_means(coded, standardised(points, masses), masses)
        return np.minimum(divide(means**2 * sizes, np.where(sizes < 1 - 1e-12, 1 - sizes, 0)), 1)
    means = model._at_true_length(level_means(coded, points, masses))
    if placing.cloud is None:
        return np.full(means.shape, np.nan)
    shares = divide(masses, coded.by_row(sizes[:, 0], 0))
    squares = placing.cloud.centroid_squares(
        coded.level_numbers().astype(np.int64), shares, len(sizes)
    )
    # A centroid at the centre has no direction.
    squares[squares < 1e-20 * (masses @ (points**2).sum(axis=1))] = 0
    return np.minimum(divide(means**2, squares[:, None]), 1)
