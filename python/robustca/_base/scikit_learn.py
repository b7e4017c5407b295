"""What scikit-learn expects of an estimator's input, output and errors, without importing it."""

import sys
from collections.abc import Callable, Mapping
from functools import cache, wraps
from typing import Any, TypeVar, cast

import numpy as np

from .arrays import is_sparse
from .containers import cells_of, column_names, row_labels
from .optional import import_plain

OUTPUTS = ("default", "pandas", "polars")
_NOT_GIVEN = object()
_Method = TypeVar("_Method", bound=Callable[..., Any])


class NotFittedError(ValueError, AttributeError):
    """An estimator was used before `fit`. scikit-learn's error of this name catches it too."""


def not_fitted(message: str) -> NotFittedError:
    """A program that catches scikit-learn's error has imported it."""
    theirs = getattr(sys.modules.get("sklearn.exceptions"), "NotFittedError", None)
    return (NotFittedError if theirs is None else _joined_error(theirs))(message)


@cache
def _joined_error(theirs: type) -> Any:
    members = {"__module__": "robustca", "__reduce__": lambda error: (not_fitted, error.args)}
    return type("NotFittedError", (NotFittedError, theirs), members)


def taking_table(method: _Method) -> _Method:
    """Lets the first argument of a method be called `W` as well as `X`."""

    @wraps(method)
    def wrapper(self: Any, X: Any = _NOT_GIVEN, *arguments: Any, **options: Any) -> Any:
        table = options.pop("W", X) if X is _NOT_GIVEN else X
        if table is _NOT_GIVEN:
            raise TypeError("the table, X, is missing")
        return method(self, table, *arguments, **options)

    return cast(_Method, wrapper)


def fitting(fit: _Method) -> _Method:
    """Has `fit` record the number and the names of its input's columns."""

    @wraps(fit)
    def wrapper(self: Any, X: Any, *arguments: Any, **options: Any) -> Any:
        try:
            fit(self, X, *arguments, **options)
        except ValueError as error:
            _add_remark(error, _fault_in(self, X) or _fault_in_fit(X, options.get("sample_weight")))
            raise
        vars(self).pop("_stripped_of", None)
        record_features(self, _column_names(X))
        return self

    return cast(_Method, taking_table(wrapper))


def record_features(estimator: Any, names: Any) -> None:
    names = names if isinstance(names, range) else list(names)
    estimator.n_features_in_ = len(names)
    vars(estimator).pop("feature_names_in_", None)
    if all(isinstance(name, str) for name in names):
        estimator.feature_names_in_ = np.array(list(names), dtype=object)


def transforming(transform: _Method) -> _Method:
    """Has `transform` return what `set_output` asks for."""

    @wraps(transform)
    def wrapper(self: Any, X: Any, *arguments: Any, **options: Any) -> Any:
        try:
            points = transform(self, X, *arguments, **options)
        except ValueError as error:
            _add_remark(error, _fault_in(self, X) or _fault_in_width(self, X))
            raise
        return as_output(self, points, X)

    return cast(_Method, taking_table(wrapper))


def output_kind(estimator: Any) -> str | None:
    kind = getattr(estimator, "_sklearn_output_config", {}).get("transform")
    if kind is None and "sklearn" in sys.modules:
        kind = sys.modules["sklearn"].get_config().get("transform_output")
    return kind


def as_output(estimator: Any, points: Any, data: Any) -> Any:
    """`points` are those of the rows of `data`."""
    kind = output_kind(estimator)
    if kind in (None, "default"):
        return points
    package, names = import_plain(kind), estimator.get_feature_names_out().tolist()
    if kind == "polars":
        return package.DataFrame(np.asarray(points), schema=names, orient="row")
    frame = package.DataFrame(points, copy=False).set_axis(names, axis=1)
    labels = row_labels(data) if isinstance(points, np.ndarray) else None
    # The points of a long table are not those of its lines.
    is_crossed = "long" in (getattr(estimator, "_roles", None) or ())
    return frame if labels is None or is_crossed else frame.set_axis(package.Index(labels))


def _column_names(data: Any) -> Any:
    """Positions, where the columns have no names."""
    if type(data) is np.ndarray and data.ndim == 2:
        return range(data.shape[1])
    names = column_names(data)
    if names is not None:
        return names
    if isinstance(data, Mapping) and not is_sparse(data):
        return data.keys()
    if hasattr(data, "column_labels"):
        return data.variables or data._columns
    first = data[:1] if isinstance(data, list | tuple) else data
    if hasattr(first, "shape"):
        shape = first.shape
    else:
        shape = np.asarray(cells_of(first, "the table"), dtype=object).shape
    return range(shape[1] if len(shape) > 1 else 1)


def _add_remark(error: ValueError, remark: str | None) -> None:
    """scikit-learn's tools, and its users' searches, know a fault of an array by these phrases."""
    if remark and not isinstance(error, NotFittedError):
        error.args = (f"{error} ({remark})",)


def _fault_in(estimator: Any, data: Any) -> str | None:
    if not isinstance(data, np.ndarray):
        return None
    if data.dtype.kind == "c":
        return "Complex data not supported"
    if data.ndim == 1:
        return "Reshape your data: one row is data.reshape(1, -1)"
    if data.ndim == 2 and data.shape[1] == 0:
        return f"0 feature(s) (shape={data.shape}) while a minimum of 1 is required."
    if estimator._needs_weights and data.dtype.kind in "if" and (data < 0).any():
        return "Negative values in data"
    return None


def _fault_in_fit(data: Any, weights: Any) -> str | None:
    if isinstance(weights, np.ndarray) and weights.size and not weights.any():
        return "every weight is zero"
    return "n_samples=1" if isinstance(data, np.ndarray) and data.shape[:1] == (1,) else None


def _fault_in_width(estimator: Any, data: Any) -> str | None:
    wanted = getattr(estimator, "n_features_in_", None)
    if not isinstance(data, np.ndarray) or data.ndim != 2 or wanted in (None, data.shape[1]):
        return None
    name = type(estimator).__name__
    return f"X has {data.shape[1]} features, but {name} is expecting {wanted} features as input"
