"""Plots. Each takes Matplotlib axes as ``ax``, or makes its own, and returns them.

- Maps: `joint_map`, `biplot`, `triplot`, `scatter`, `stars`, `category_trees` and `graph_map`.
- Axes and variables: `correlation_circle`, `scree`, `contributions`, `discrimination`,
  `variable_groups` and `partial_points`.
- Stability: `confidence_ellipses`, `null_distribution`, `influence` and `comparison`.
- Losses and splits: `loss_history`, `power_sweep`, `allocation` and `weber_tree`.
- Clusters: `clusters`, `dendrogram` and `silhouette`.
- Measurements and regression: `pairs` and `coefficients`.
"""

from functools import partial

from .._base.display import Shown, draw
from .._base.lazy import export_now
from . import _maps
from ._charts import (
    allocation,
    coefficients,
    contributions,
    discrimination,
    loss_history,
    scree,
    silhouette,
)
from ._circle import correlation_circle
from ._defaults import draw_by_name
from ._joint import joint_map
from ._links import category_trees, graph_map, stars
from ._maps import biplot, clusters, scatter
from ._outliers import influence
from ._panels import comparison, pairs, power_sweep
from ._resamples import confidence_ellipses, null_distribution
from ._trees import dendrogram, weber_tree
from ._triplot import triplot
from ._variables import partial_points, variable_groups

__all__ = [
    "allocation",
    "biplot",
    "category_trees",
    "clusters",
    "coefficients",
    "comparison",
    "confidence_ellipses",
    "contributions",
    "correlation_circle",
    "dendrogram",
    "discrimination",
    "graph_map",
    "influence",
    "joint_map",
    "loss_history",
    "null_distribution",
    "pairs",
    "partial_points",
    "power_sweep",
    "scatter",
    "scree",
    "silhouette",
    "stars",
    "triplot",
    "variable_groups",
    "weber_tree",
]


draw.register(Shown, partial(draw_by_name, {name: globals()[name] for name in __all__}))
export_now(__name__)
# Pickles of release 0.1 look for it there.
vars(_maps)["joint_map"] = joint_map
