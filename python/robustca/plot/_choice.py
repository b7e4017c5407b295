"""The usual plot of each kind of result."""

from typing import Any

import numpy as np

from .. import plot
from .._allocation import AllocationTable
from .._compare import Comparison
from .._components import Components
from .._inference import Bootstrap, PermutationTest
from .._labels import row_labels_of
from .._loss_path import LossPath
from .._options import check_choice
from .._regression import Regression
from .._weber_tree import WeberNode
from ..cluster import KMeans, Medoids, Silhouette
from ..graph import Bisection, GraphMap

_USUAL: dict[type, str] = {
    AllocationTable: "allocation",
    Bootstrap: "confidence_ellipses",
    Comparison: "comparison",
    Components: "biplot",
    GraphMap: "graph_map",
    KMeans: "clusters",
    LossPath: "power_sweep",
    Medoids: "clusters",
    PermutationTest: "null_distribution",
    Regression: "coefficients",
    Silhouette: "silhouette",
    WeberNode: "weber_tree",
}


def draw(result: Any, kind: str | None, options: dict[str, Any]) -> Any:
    if kind is None and isinstance(result, Bisection):
        halves = np.where(result.side, -1, 1)
        return plot.scatter(halves, labels=row_labels_of(result, result.side), **options)
    if kind is None:
        kind = next((name for cls, name in _USUAL.items() if isinstance(result, cls)), "joint_map")
    check_choice("kind", kind, plot.__all__)
    return getattr(plot, kind)(result, **options)
