"""The coordinates, labels and shares of every kind of map, under the same names."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.estimator import Estimator
from .._base.limits import WorkLimitError
from .._classical.mds import Scaling
from .._homogeneity.tutte import TutteLayout
from .._homogeneity.weber_ca import WeberCA
from .._splits.split import WeberSplit
from .._stability.inference import Bootstrap
from .._tables.result_labels import column_labels_of, row_labels_of

_TITLES = {
    "CA": "Correspondence analysis",
    "MCA": "Multiple correspondence analysis",
    "PCA": "Principal components",
    "TaxicabCA": "Taxicab correspondence analysis",
    "TaxicabPCA": "Taxicab components",
    "CentroidPCA": "Centroid components",
    "TreeHomogeneity": "Spanning-tree homogeneity",
    "TutteLayout": "Tutte layout",
    "WeberSplit": "Weber split",
    "Scaling": "Classical scaling",
}


@dataclass(frozen=True)
class MapView:
    rows: Floats
    columns: Floats
    row_labels: Sequence[Any]
    column_labels: Sequence[Any]
    shares: Floats | None
    title: str


def expect(result: Any, kind: Any, what: str) -> None:
    if not isinstance(result, kind):
        raise TypeError(f"this plot needs {what}, not {type(result).__name__}")
    if isinstance(result, Estimator):
        result._check_fitted()


def shares_of(result: Any) -> Floats | None:
    if isinstance(result, Scaling):
        return result.eigenvalues / (np.abs(result.eigenvalues).sum() or 1)
    for name in ("explained_inertia_", "explained_variance_ratio_", "explained_variation_"):
        with suppress(AttributeError, WorkLimitError):
            return getattr(result, name)
    return None


def view_of(result: Any) -> MapView:
    expect(result, Estimator | TutteLayout | WeberSplit | Scaling | Bootstrap, "a fitted map")
    if isinstance(result, Estimator):
        rows, columns = result.row_coordinates_, result.column_coordinates_
    elif isinstance(result, TutteLayout | Bootstrap):
        rows, columns = result.row_coordinates, result.column_coordinates
    elif isinstance(result, WeberSplit):
        rows, columns = result.x, result.y
    else:
        rows, columns = result.coordinates, np.asarray(result.coordinates)[:0]
    title = _TITLES.get(type(result).__name__, "")
    if isinstance(result, Bootstrap):
        title = _TITLES["CA" if result.method == "ca" else "TaxicabCA"]
    if isinstance(result, WeberCA):
        loss = result.loss if isinstance(result.loss, str) else "custom"
        title = f"Weber map, {f'power {result.power:g}' if loss == 'power' else loss} loss"
    x, y = (np.asarray(z) if np.ndim(z) == 2 else np.asarray(z)[:, None] for z in (rows, columns))
    labels = row_labels_of(result, rows), column_labels_of(result, columns)
    return MapView(x, y, *labels, shares_of(result), title)
