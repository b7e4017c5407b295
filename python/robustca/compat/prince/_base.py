"""What all five estimators share: scikit-learn's conventions, and the eigenvalues."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..._base.arrays import Floats, check_not_empty, divide, is_sparse
from ..._base.containers import cells_of, column_names, is_arrow_table, is_dask_frame, is_data_array
from ..._base.estimator import Configurable
from ..._base.optional import is_instance_of
from ..._base.options import check_choice, check_count
from ..._base.scikit_learn import as_output
from ..._base.text import format_labels
from ..._tables.frames import as_frame
from . import _charts

_Self = TypeVar("_Self", bound="Decomposition")


@dataclass(frozen=True, eq=False)
class SVD:
    """The left vectors in columns, the singular values, and the right vectors in rows."""

    U: Floats
    s: Floats
    V: Floats


def as_pandas(X: Any) -> Any:
    frame = X if isinstance(X, pd.DataFrame) else _converted(X)
    check_not_empty(frame.shape, "X")
    return frame


def _converted(X: Any) -> Any:
    if is_dask_frame(X):
        return pd.DataFrame(X.compute())
    if is_instance_of(X, "polars", "DataFrame"):
        return pd.DataFrame(X.to_dict(as_series=False))
    if is_arrow_table(X):
        return X.to_pandas()
    if is_data_array(X) or column_names(X) is not None:
        frame = as_frame(X, "X")
        cells = pd.DataFrame(dict(enumerate(frame.columns)), frame.rows)
        return cells.set_axis(frame.names, axis=1)
    return pd.DataFrame(X.toarray() if is_sparse(X) else cells_of(X, "X"))


def columns_of(frame: Any, names: Any) -> Any:
    if list(frame.columns) == list(names):
        return frame
    absent = [name for name in names if name not in frame.columns]
    if absent:
        raise ValueError(f"X has no column {format_labels(absent)}")
    chosen = frame.loc[:, list(names)]
    if chosen.shape[1] != len(names):
        raise ValueError("columns that share a name must come in the fitted order")
    return chosen


def padded(values: Floats, count: int) -> Floats:
    """With exactly `count` axes. Those that the data lack are zero."""
    result = np.zeros((*values.shape[:-1], count))
    result[..., : values.shape[-1]] = values[..., :count]
    return result


class Decomposition(Configurable, ABC):
    n_components: int
    engine: str
    svd_: SVD
    total_inertia_: float
    _input_columns: Any

    @abstractmethod
    def fit(self: _Self, X: Any, y: Any = None) -> _Self: ...

    @abstractmethod
    def row_coordinates(self, X: Any) -> Any: ...

    @abstractmethod
    def get_feature_names_out(self, input_features: Any = None) -> Any: ...

    def transform(self, X: Any, as_array: bool = False) -> Any:
        """Return `row_coordinates`, as a frame or as an array."""
        points = self.row_coordinates(X)
        return as_output(self, points.to_numpy() if as_array else points, X)

    def fit_transform(
        self, X: Any, y: Any = None, as_array: bool = False, **fit_params: Any
    ) -> Any:
        """Call `fit` with `fit_params`, and then `transform`."""
        return self.fit(X, y, **fit_params).transform(X, as_array)

    @property
    def eigenvalues_(self) -> Floats:
        """The inertia of each axis."""
        self._check_fitted()
        return self.svd_.s**2

    @property
    def percentage_of_variance_(self) -> Floats:
        """Each axis's share of the inertia, from 0 to 100."""
        return 100 * divide(self.eigenvalues_, self._whole_inertia())

    @property
    def cumulative_percentage_of_variance_(self) -> Floats:
        """The running total of `percentage_of_variance_`."""
        return np.cumsum(self.percentage_of_variance_)

    @property
    def eigenvalues_summary(self) -> Any:
        """The eigenvalues and their shares, as a frame of text."""
        summary = self._eigenvalues_summary
        for name in summary:
            form = "{:,.3f}" if name == "eigenvalue" else "{:.2f}%"
            summary[name] = [form.format(value) for value in summary[name]]
        return summary

    @property
    def _eigenvalues_summary(self) -> Any:
        """The same as numbers. It is private in prince, but its users' programs read it."""
        columns = {
            "eigenvalue": self.eigenvalues_,
            "% of variance": self.percentage_of_variance_,
            "% of variance (cumulative)": self.cumulative_percentage_of_variance_,
        }
        return pd.DataFrame(columns).rename_axis("component")

    def scree_plot(self) -> Any:
        """Draw the eigenvalues as bars, and return the Matplotlib axes."""
        return _charts.scree(self.eigenvalues_)

    def _whole_inertia(self) -> float:
        return self.total_inertia_

    def _start_fit(self, X: Any) -> Any:
        check_count("n_components", self.n_components)
        check_choice("engine", self.engine, ("fbpca", "scipy", "sklearn"))
        # A fit that fails must not leave old axes beside new columns.
        vars(self).pop("svd_", None)
        frame = as_pandas(X)
        self._input_columns = frame.columns
        return frame

    def _new_frame(self, X: Any) -> Any:
        """Columns without names are those of the fit, by position."""
        self._check_fitted()
        frame, names = as_pandas(X), self._input_columns
        has_fields = isinstance(X, np.ndarray) and X.dtype.names
        if column_names(X) is not None or isinstance(X, dict) or has_fields:
            return frame
        if frame.shape[1] != len(names):
            raise ValueError(f"X has {frame.shape[1]} columns, but the fit had {len(names)}")
        return frame.set_axis(names, axis=1)

    def _plane(self, x_component: int, y_component: int) -> _charts.Plane:
        return _charts.Plane(self.percentage_of_variance_, x_component, y_component)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "svd_")

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import Tags, TargetTags, TransformerTags  # noqa: PLC0415

        return Tags(None, TargetTags(required=False), transformer_tags=TransformerTags())

    def __repr__(self) -> str:
        defaults = self._defaults()
        changed = [
            f"{name}={value!r}"
            for name, value in sorted(self.get_params().items())
            if repr(value) != repr(defaults[name])
        ]
        return f"{type(self).__name__}({', '.join(changed)})"
