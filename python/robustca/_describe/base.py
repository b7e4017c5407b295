"""The methods that read any fitted map by other variables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.estimator import Estimator
from .._base.options import check_count, check_number, warn
from .._base.types import Matrix, Names, TableLike
from .._roles.mixed import as_mixed
from .._tables.cloud import Cloud
from .._tables.mixed import Mixed
from .._tables.result_labels import row_labels_of
from .._tables.table import Table, label_like
from .association import CategoryTests, RowWeights, as_sample
from .axes import AxisDescription, describe_axis
from .matching import in_fitted_rows, row_shares, split_counts, with_fitted_levels
from .supplementary import Placing, Supplementary, place


class DescribedMap(Estimator):
    column_v_tests_: Matrix
    # How many times each row counts: zero for one without mass, and None if each counts once.
    _frequencies: Floats | None = None
    _weight_type: str | None = None
    _cloud: Cloud | None = None
    _of_rows: tuple[str, ...] = ("_cloud", "_frequencies")
    _has_space = False  # Whether the map is a projection of rows that lie in a Euclidean space.

    @property
    def effective_sizes_(self) -> Floats | None:
        """If the rows have sampling weights: the number of rows that tests on each axis count."""
        self._check_fitted()
        if self._frequencies is None and not self._stripped_of:
            return None
        return self._row_weighting().effective_sizes(np.asarray(self.row_coordinates_))

    def supplementary(self, frame: TableLike, *, categorical: Names = ()) -> Supplementary:
        """Place variables on the map that had no part in making it.

        Parameters
        ----------
        frame : frame, Series, mapping or array, with the fitted rows
            Numbers are measurements, and other columns categories. Labelled rows are matched by
            their labels. Cells may be missing.
        categorical : sequence, default ()
            Numeric columns that are codes of categories.

        Returns
        -------
        Supplementary

        Examples
        --------
        >>> model = rca.PCA(1).fit([[0, 0], [1, 1], [3, 3], [4, 4]])
        >>> found = model.supplementary({"age": [20, 30, 50, 60], "sex": list("ffmm")})
        >>> found.correlations.round(2), found.eta2.round(2)
        (array([[1.]]), array([[0.9]]))
        """
        data = self._read_variables(frame, categorical)
        if self._has_space and self._cloud is None and data.categorical:
            warn("cos² of these categories is NaN, since so large a table is not kept in the model")
        return place(self, data, self._row_weighting(), self._placing(), data.rows)

    def describe_axis(
        self, frame: TableLike, axis: int = 0, *, categorical: Names = (), max_p: float = 0.05
    ) -> AxisDescription:
        """Rank the variables and the categories that mark one axis, as FactoMineR's ``dimdesc``.

        Parameters
        ----------
        frame : frame, Series, mapping or array, with the fitted rows
            The fitted variables, others, or both. Other numbers are measurements. The fitted
            columns of a map of counts are taken as shares of their rows.
        axis : int, default 0
            Counted from 0.
        categorical : sequence, default ()
            Numeric columns that are codes of categories.
        max_p : float, default 0.05
            Keep the lines whose p is at most this. The fitted variables made the axis, so for them
            p only ranks.

        Returns
        -------
        AxisDescription

        Examples
        --------
        >>> data = {"a": [0, 1, 2, 3, 4], "b": [0, 1, 2, 4, 4], "c": [1, 0, 1, 0, 1]}
        >>> rca.PCA().fit(data).describe_axis(data).numeric["variable"].tolist()
        ['b', 'a']
        """
        data, counts = self._read_with_counts(frame, categorical)
        if counts is not None:
            data = row_shares(counts, data.rows).beside(data)
        points = np.asarray(self.row_coordinates_)
        if check_count("axis", axis, 0) >= points.shape[1]:
            raise ValueError(f"axis is {axis}, but the axes run from 0 to {points.shape[1] - 1}")
        return describe_axis(
            data, points, axis, self._row_weighting(), check_number("max_p", max_p, zero=True)
        )

    def _fitted_rows(self) -> Sequence[Any]:
        self._check_fitted()
        return row_labels_of(self, self.row_coordinates_)

    def _fitted_categories(self) -> Sequence[tuple[Any, Any]]:
        return vars(self)["_columns"] if getattr(self, "_variables", None) else ()

    def _read_variables(self, frame: Any, categorical: Any) -> Mixed:
        data = in_fitted_rows(as_mixed(frame, categorical), self._fitted_rows())
        return with_fitted_levels(data, self._fitted_categories())

    def _read_with_counts(self, frame: Any, categorical: Any) -> tuple[Mixed, Table | None]:
        """On a map of counts, its own columns come apart from the other variables."""
        if getattr(self, "_variables", ()) is None:
            return split_counts(frame, categorical, self._fitted_rows(), vars(self)["_columns"])
        return self._read_variables(frame, categorical), None

    def _keep_frequencies(self, frequencies: Floats, weight_type: str | None) -> None:
        self._weight_type = weight_type
        is_plain = weight_type != "sampling" and (frequencies == 1).all()
        self._frequencies = None if is_plain else frequencies

    def _row_weighting(self) -> RowWeights:
        frequencies = self._frequencies
        if frequencies is None:
            frequencies = np.ones(len(self.row_coordinates_))
        masses = np.asarray(getattr(self, "row_masses_", frequencies / frequencies.max()))
        return RowWeights(
            masses / masses.sum(), *as_sample(frequencies * (masses > 0), self._weight_type)
        )

    def _at_true_length(self, points: Floats) -> Floats:
        """Points of the map, each as long as it is in the rows' space. A rotation changes that."""
        return points

    def _placing(self) -> Placing:
        points, masses = np.asarray(self.row_coordinates_), self._row_weighting().masses
        return Placing(points, masses, cloud=self._cloud, has_space=self._has_space)

    def _store_v_tests(self, table: Table, products: Any, shown: Any = slice(None)) -> None:
        """For a table of categories, whose `products` are those of its zeros and ones."""
        vars(self).pop("column_v_tests_", None)
        if table.variables is None:
            return
        weights = self._row_weighting()
        tests = CategoryTests(np.asarray(self.row_coordinates_), weights)
        sums = products.transposed_times(tests.pulls)[shown]
        counts = products.transposed_times(weights.frequencies[:, None])[shown, 0]
        labels = [table.column_labels[j] for j in np.arange(table.shape[1])[shown].tolist()]
        self.column_v_tests_ = label_like(table._rows, tests.v_tests(sums, counts), labels)

    def _supplementary_rows(self) -> Any:
        return self._row_weighting().masses == 0
