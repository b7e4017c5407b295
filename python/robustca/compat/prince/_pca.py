"""prince's principal component analysis, of which its FAMD and MFA are special cases."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arrays import Floats, divide
from ..._base.options import thread_count, without_warnings
from ..._base.orientation import axis_signs
from ..._classical import pca
from ..._classical.mixed_axes import CloudAxes
from ..._tables.cloud import Cloud, CloudProducts
from ..._tables.points import as_weight_vector
from . import _charts
from ._base import SVD, Decomposition, as_pandas, columns_of, padded
from ._coding import Coding, Scaler, numbers_of


def by_component(values: Floats, labels: Any) -> Any:
    return pd.DataFrame(values, labels, pd.RangeIndex(values.shape[1], name="component"))


def split_columns(frame: Any, supplementary: Any) -> tuple[list[Any], list[Any]]:
    """The names of the active columns, and of the supplementary ones."""
    passive = [] if supplementary is None else list(columns_of(frame, supplementary).columns)
    active = [name for name in frame.columns if name not in passive]
    if not active:
        raise ValueError("every column is supplementary")
    return active, passive


class PCA(Decomposition):
    """Principal component analysis, as ``prince.PCA``. Variances have the divisor n.

    Parameters
    ----------
    rescale_with_mean, rescale_with_std : bool, default True
        Subtract each column's mean, and divide by its standard deviation.
    n_components : int, default 2
        Axes that the data lack are zero.
    n_iter : int, default 3
    copy, check_input : bool, default True
    random_state : int, optional
    engine : {"sklearn", "scipy", "fbpca"}, default "sklearn"
        These five have no effect. The axes are exact, and the input is checked and never changed.

    Attributes
    ----------
    total_inertia_ : float
    column_coordinates_ : frame
        The active columns, and then the supplementary ones.
    row_contributions_ : frame
        Each row's share of each axis.
    feature_names_in_, n_features_in_, column_weight_
        The active columns' names, number and weights.
    scaler_ : object
        With `mean_`, `var_`, `scale_`, `transform` and `inverse_transform`.
    svd_ : object with the arrays U, s and V

    Examples
    --------
    >>> from robustca.compat import prince
    >>> prince.PCA().fit({"x": [1, 2, 3, 4], "y": [1, 3, 2, 4]}).percentage_of_variance_.round(1)
    array([90., 10.])
    """

    def __init__(
        self,
        rescale_with_mean: bool = True,
        rescale_with_std: bool = True,
        n_components: int = 2,
        n_iter: int = 3,
        copy: bool = True,
        check_input: bool = True,
        random_state: Any = None,
        engine: str = "sklearn",
    ) -> None:
        self.rescale_with_mean = rescale_with_mean
        self.rescale_with_std = rescale_with_std
        self.n_components = n_components
        self.n_iter = n_iter
        self.copy = copy
        self.check_input = check_input
        self.random_state = random_state
        self.engine = engine

    def fit(
        self,
        X: Any,
        y: Any = None,
        sample_weight: Any = None,
        column_weight: Any = None,
        supplementary_columns: Any = None,
    ) -> "PCA":
        """Fit the axes. `column_weight` has a number for each column that is not supplementary."""
        frame = self._start_fit(X)
        active, passive = split_columns(frame, supplementary_columns)
        masses = _weights(sample_weight, len(frame), "row", "sample_weight")
        masses = masses / masses.sum()
        weights = _weights(column_weight, len(active), "column", "column_weight")

        def coding(names: list[Any]) -> Coding:
            return Coding.learn(frame, self._scaler(frame, names, masses), [], with_std=False)

        self._fit_axes(frame, coding(active), masses, weights)
        self._place_columns(frame, coding(passive), masses, variable_index([*active, *passive]))
        self.scaler_ = self._coding.scaler
        return self

    def row_coordinates(self, X: Any) -> Any:
        """Return the scores of rows. Named columns are matched by name."""
        products, rows = self._new_points(X)
        return by_component(products.times(self._axes), rows)

    def row_standard_coordinates(self, X: Any) -> Any:
        """Return the scores, scaled so that the fitted rows have variance one on each axis."""
        return self.row_coordinates(X) * divide(1, self.svd_.s)

    def row_cosine_similarities(self, X: Any) -> Any:
        """Return each axis's share of each row's squared distance from the centre."""
        products, rows = self._new_points(X)
        squares = products.times(self._axes) ** 2
        return by_component(divide(squares, products.squares()[:, None]), rows)

    def inverse_transform(self, X: Any, as_array: bool = False) -> Any:
        """Return the active columns that the scores `X` stand for."""
        self._check_fitted()
        scores = as_pandas(X)
        if scores.shape[1] != self.n_components:
            raise ValueError(f"X has {scores.shape[1]} columns for {self.n_components} axes")
        values = self.scaler_.inverse_transform(numbers_of(scores) @ self.svd_.V)
        return values if as_array else pd.DataFrame(values, scores.index, self._coding.numeric)

    @property
    def column_correlations(self) -> Any:
        """The correlation of each column with each axis."""
        return self._cosines()

    @property
    def column_cosine_similarities_(self) -> Any:
        """Each axis's share of each column's variance."""
        return self._cosines() ** 2

    @property
    def column_contributions_(self) -> Any:
        """Each active column's share of each axis."""
        self._check_fitted()
        shares = self.svd_.V.T**2 * self.column_weight_[:, None]
        return by_component(shares, self.column_coordinates_.index[: len(shares)])

    def get_feature_names_out(self, input_features: Any = None) -> Any:
        """Name the axes, for scikit-learn's pipelines."""
        prefix = type(self).__name__.lower()
        return np.array([f"{prefix}{k}" for k in range(len(self.eigenvalues_))], dtype=object)

    def plot(
        self,
        X: Any,
        x_component: int = 0,
        y_component: int = 1,
        color_rows_by: Any = None,
        show_row_markers: bool = True,
        show_column_markers: bool = True,
        show_row_labels: bool = False,
        show_column_labels: bool = False,
        row_labels_column: Any = None,
    ) -> Any:
        """Draw the rows of `X` and the fitted columns, and return the Matplotlib axes.

        The columns are stretched to reach as far as the rows. `color_rows_by` and
        `row_labels_column` name a level of the index, or a column.
        """
        frame = self._new_frame(X)
        rows, columns = self.row_coordinates(frame), self.column_coordinates_
        colours = _charts.row_values(frame, color_rows_by)
        labels = _charts.row_values(frame, row_labels_column)
        plane = self._plane(x_component, y_component)
        reaches = [np.abs(plane.project(points)).max() for points in (rows, columns)]
        columns = columns * divide(*reaches)
        if show_row_markers:
            plane.mark_rows(rows, colours)
        if show_column_markers:
            plane.mark(columns, "columns", marker="^", color="black")
        if show_row_labels:
            plane.write(rows, labels)
        if show_column_labels:
            plane.write(columns)
        return plane.finish()

    def _cosines(self) -> Any:
        self._check_fitted()
        return self.column_coordinates_.mul(divide(1, self._column_lengths), axis=0)

    def _scaler(self, frame: Any, names: list[Any], masses: Floats) -> Scaler:
        return Scaler.learn(
            columns_of(frame, names), masses, self.rescale_with_mean, self.rescale_with_std
        )

    def _cloud(self, frame: Any) -> Cloud:
        return self._coding.cloud(frame)

    def _new_points(self, X: Any) -> tuple[CloudProducts, Any]:
        frame = self._new_frame(X)
        return self._weighted(self._cloud(frame)).products(thread_count(None)), frame.index

    def _weighted(self, cloud: Cloud) -> Cloud:
        return replace(cloud, scales=cloud.scales * np.sqrt(self._weights))

    def _fit_axes(self, frame: Any, coding: Coding, masses: Floats, weights: Floats) -> None:
        if np.count_nonzero(masses) < 2:
            raise ValueError("at least two rows with weight are needed")
        self._coding, self._weights = coding, weights
        cloud = coding.cloud(frame)
        weighted = self._weighted(cloud)
        values, axes = self._solve(weighted, masses)
        singular, axes = np.sqrt(padded(values, self.n_components)), padded(axes, self.n_components)
        standard = divide(weighted.products(thread_count(None)).times(axes), singular)
        signs = axis_signs(np.sqrt(masses)[:, None] * standard)
        standard *= signs
        columns = cloud.products(thread_count(None)).transposed_times(masses[:, None] * standard)
        squares = coding.mean_squares(cloud, masses)

        self._axes, self._column_lengths = axes * signs, np.sqrt(squares)
        self.column_weight_, self.n_features_in_ = weights, len(weights)
        self.total_inertia_ = float(weights @ squares)
        self.row_contributions_ = by_component(masses[:, None] * standard**2, frame.index)
        self.svd_ = SVD(standard, singular, divide(columns, singular).T)

    def _solve(self, cloud: Cloud, masses: Floats) -> tuple[Floats, Floats]:
        """The eigenvalues, and unit vectors in columns."""
        if cloud.table is not None:
            solver = CloudAxes(cloud, masses, self.n_components, thread_count(None), None)
            return solver.solve(np.ones(len(cloud.scales)), self.n_components)
        points, weights = cloud.numbers * cloud.scales, masses / masses.max()
        if not self.rescale_with_mean:
            # With its mirror image, a cloud keeps its inertia and is centred on the origin.
            points, weights = np.vstack([points, -points]), np.tile(weights, 2)
        # Its only warning is of axes without variance, which here are kept as zeros.
        with without_warnings():
            model = pca.PCA(self.n_components).fit(
                points, sample_weight=weights, weight_type="frequency"
            )
        return model.singular_values_**2 / weights.sum(), model.components_.T

    def _place_columns(self, frame: Any, passive: Coding, masses: Floats, labels: Any) -> None:
        """`labels` are of the active columns, and then of the `passive` ones."""
        cloud, svd = passive.cloud(frame), self.svd_
        extra = cloud.products(thread_count(None)).transposed_times(masses[:, None] * svd.U)
        lengths = np.sqrt(passive.mean_squares(cloud, masses))
        self._column_lengths = np.append(self._column_lengths, lengths)
        self.column_coordinates_ = by_component(np.vstack([svd.V.T * svd.s, extra]), labels)
        self.feature_names_in_ = labels[: self.n_features_in_].to_numpy(dtype=object)


def variable_index(names: list[Any]) -> Any:
    return pd.Index(names, name="variable", tupleize_cols=False)


def _weights(given: Any, count: int, noun: str, name: str) -> Floats:
    weights = np.ones(count) if given is None else as_weight_vector(given, count, noun, name)
    if not weights.any():
        raise ValueError(f"every {name} is zero")
    return weights
