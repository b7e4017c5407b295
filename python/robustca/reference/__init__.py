"""Plain NumPy twins of the fast functions, written to be read. They suit small input only.

- Signs and splits: `max_sign_norm`, `weber_split`, `weber_tree`, `allocation_table` and `bisect`.
- Cuts and quadratic forms: `max_cut` and `max_quadratic_form`.
- Stacks: `max_sign_norms`, `weber_splits` and `taxicab_maps`.
- Axes: `correspondence`, `taxicab_axes`, `centroid_axes`, `mixed_axes` and `robust_ca`.
- Layouts: `homogeneity`, `tree_homogeneity`, `best_assignment` and `tutte_layout`.
- Medians: `geometric_median`, `geometric_medians` and `majorization_matrix`.
- Spanning trees: `kruskal`, `euclidean_mst` and `euclidean_msts`.
- Clusters: `kmeans`, `pam`, `linkage` and `silhouette`.
"""

from .._base.lazy import export_now
from ._cuts import max_cut, max_quadratic_form
from ._enumerate import allocation_table, max_sign_norm, weber_split, weber_tree
from ._factor import Axes, bisect, centroid_axes, correspondence, mixed_axes, taxicab_axes
from ._hierarchies import linkage, silhouette
from ._homogeneity import Layout, homogeneity
from ._layouts import best_assignment, tutte_layout
from ._median import geometric_median, geometric_medians, majorization_matrix
from ._partitions import Partition, kmeans, pam
from ._robust import robust_ca
from ._stacks import max_sign_norms, taxicab_maps, weber_splits
from ._trees import euclidean_mst, euclidean_msts, kruskal, tree_homogeneity

__all__ = [
    "Axes",
    "Layout",
    "Partition",
    "allocation_table",
    "best_assignment",
    "bisect",
    "centroid_axes",
    "correspondence",
    "euclidean_mst",
    "euclidean_msts",
    "geometric_median",
    "geometric_medians",
    "homogeneity",
    "kmeans",
    "kruskal",
    "linkage",
    "majorization_matrix",
    "max_cut",
    "max_quadratic_form",
    "max_sign_norm",
    "max_sign_norms",
    "mixed_axes",
    "pam",
    "robust_ca",
    "silhouette",
    "taxicab_axes",
    "taxicab_maps",
    "tree_homogeneity",
    "tutte_layout",
    "weber_split",
    "weber_splits",
    "weber_tree",
]

export_now(__name__)
