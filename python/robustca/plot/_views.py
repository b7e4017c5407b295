"""The coordinates, labels and shares of every kind of map, under the same names."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.display import ShownMap
from .._base.estimator import Estimator
from .._tables.result_labels import column_labels_of, row_labels_of


@dataclass(frozen=True)
class MapView:
    rows: Floats
    columns: Floats
    row_labels: Sequence[Any]
    column_labels: Sequence[Any]
    shares: Floats | None
    title: str
    outliers: tuple[Any, Any] | None = None


def expect(result: Any, kind: Any, what: str) -> None:
    if not isinstance(result, kind):
        raise TypeError(f"this plot needs {what}, not {type(result).__name__}")
    if isinstance(result, Estimator):
        result._check_fitted()


def view_of(result: Any) -> MapView:
    expect(result, ShownMap, "a fitted map")
    rows, columns = result._points()
    return MapView(
        rows=_as_matrix(rows),
        columns=_as_matrix(columns),
        row_labels=row_labels_of(result, rows),
        column_labels=column_labels_of(result, columns),
        shares=result._axis_shares(),
        title=result._title(),
        outliers=result._outliers(),
    )


def _as_matrix(points: Any) -> Floats:
    return np.asarray(points) if np.ndim(points) == 2 else np.asarray(points)[:, None]
