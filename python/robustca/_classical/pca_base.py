"""What the component analyses of measurements share: their input, and their linear maps."""

from abc import abstractmethod
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.optional import is_instance_of
from .._base.scikit_learn import transforming
from .._base.types import Matrix, TableLike
from .._describe.base import DescribedMap
from .._partitions.hooks import lazy_on_dask
from .._tables.measurements import Measurements, as_measurements, without_identifiers
from .._tables.sampling import at_effective_size, with_sample_weight
from .._tables.table import label_like, label_matrix
from .._tables.weights import as_row_weights
from .eigenaxes import axes_to_find


class Components(DescribedMap):
    n_components: int | None
    mean_: Floats
    scale_: Floats
    _needs_weights = False
    _names: Any
    _axes: Floats
    _remainder: Any = 0.0  # What `mean_` has lost to rounding.

    @lazy_on_dask
    @transforming
    def transform(self, X: TableLike) -> Matrix:
        """Return the scores of rows on the fitted axes.

        Parameters
        ----------
        X : array or frame of shape (k, m)
            Measurements. Named columns are matched by name, and others by position.

        Returns
        -------
        array or frame of shape (k, n_components)
            The coordinates of the rows.
        """
        self._check_fitted()
        data = as_measurements(X, may_have_gaps=self._takes_gaps()).in_order(self._names)
        return self._scores(self._completed(data))

    @lazy_on_dask
    def inverse_transform(self, scores: TableLike) -> Matrix:
        """Return the measurements that points on the map stand for.

        Parameters
        ----------
        scores : array or frame of shape (k, n_components)
            Coordinates, such as `transform` returns.

        Returns
        -------
        array or frame of shape (k, m)
            In the original units; a frame for a frame.
        """
        self._check_fitted()
        loadings = self._loadings()
        values = as_measurements(scores, "scores").values
        if values.shape[1] != loadings.shape[1]:
            raise ValueError(f"scores has {values.shape[1]} columns for {loadings.shape[1]} axes")
        restored = values @ loadings.T * self.scale_ + self._remainder + self.mean_
        frame: Any = scores
        if is_instance_of(frame, "polars", "DataFrame"):
            return type(frame)(restored, schema=list(map(str, self._names)), orient="row")
        if is_instance_of(frame, "pandas", "DataFrame"):
            return label_matrix(frame.index, restored, frame.index, self._names)
        return restored

    @abstractmethod
    def _loadings(self) -> Floats: ...

    def _takes_gaps(self) -> bool:
        return False

    def _completed(self, data: Measurements, *, fitting: bool = False) -> Measurements:
        return data

    def _prepare(
        self, W: Any, sample_weight: Any, weight_type: str | None
    ) -> tuple[Measurements, Floats, int, int]:
        """The data, its rows' weights, the number of axes to look for, and the most it can have."""
        data = without_identifiers(W, may_have_gaps=self._takes_gaps())
        is_declared_sample = (weight_type or data.weight_type) == "sampling"
        data = self._completed(with_sample_weight(data, sample_weight, weight_type), fitting=True)
        weights = as_row_weights(None, data.rows, data.row_weights)
        n_rows = int(np.count_nonzero(weights))
        wanted, possible = axes_to_find(self.n_components, n_rows, len(data.names))
        if is_declared_sample:
            weights = at_effective_size(weights)
        return data, weights, wanted, possible

    def _scores(self, data: Measurements) -> Any:
        offsets = data.values - self.mean_ - self._remainder
        return label_like(data.rows, offsets / self.scale_ @ self._axes, data.rows)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags = type(tags.input_tags)(sparse=True, allow_nan=self._takes_gaps())
        return tags
