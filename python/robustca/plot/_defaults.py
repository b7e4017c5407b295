"""The usual plot of each kind of result."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._base.options import check_choice
from .._canonical.base import Canonical
from .._classical.famd import MixedMap
from .._classical.pca_base import Components
from .._describe.styles import Numbered
from .._describe.supplementary import Supplementary
from .._homogeneity.loss_path import LossPath
from .._regression import Regression
from .._splits.allocation import AllocationTable
from .._splits.tree import WeberNode
from .._stability.compare import Comparison
from .._stability.inference import Bootstrap, PermutationTest
from .._stability.influence import Influence
from .._tables.result_labels import row_labels_of
from ..cluster import KMeans, MapClusters, Medoids, Silhouette
from ..graph import Bisection, GraphMap, MaxCut

_USUAL: dict[type, str] = {
    AllocationTable: "allocation",
    Bootstrap: "confidence_ellipses",
    Canonical: "triplot",
    Comparison: "comparison",
    Components: "biplot",
    GraphMap: "graph_map",
    Influence: "influence",
    KMeans: "clusters",
    LossPath: "power_sweep",
    Medoids: "clusters",
    PermutationTest: "null_distribution",
    Regression: "coefficients",
    Silhouette: "silhouette",
    WeberNode: "weber_tree",
}


def draw_by_name(
    plots: Mapping[str, Callable[..., Any]], result: Any, kind: str | None, options: dict[str, Any]
) -> Any:
    if kind is None and isinstance(result, Bisection | MaxCut):
        halves = np.where(result.side, -1, 1)
        return plots["scatter"](halves, labels=row_labels_of(result, result.side), **options)
    if kind in (None, "correlation_circle") and isinstance(result, Supplementary):
        return plots[kind or "joint_map"](result._model, supplementary=result, **options)
    if kind is None and isinstance(result, MapClusters):
        usual = {"groups": Numbered("Cluster", result.labels), "outline": "hull"}
        if isinstance(result._model, Components | MixedMap):
            usual["show"] = "rows"
        return plots["joint_map"](result._model, **usual | options)
    if kind is None and "show" in options and isinstance(result, Components):
        kind = "joint_map"
    if kind is None:
        kind = next((name for cls, name in _USUAL.items() if isinstance(result, cls)), "joint_map")
    check_choice("kind", kind, plots)
    return plots[kind](result, **options)
