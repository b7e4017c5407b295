"""Clustering: k-means, PAM, silhouettes, hierarchies and ultrametrics.

- Partitions: `kmeans` and `pam` find them, and `silhouette` judges them.
- Hierarchies: `linkage` builds one, and `cut` and `cophenetic` read it.
- Ultrametrics: `is_ultrametric`, `subdominant_ultrametric` and `from_ultrametric`.
- The rows of a fitted map: `on_map`.
"""

from typing import TYPE_CHECKING

from .._base.lazy import export_lazily

if TYPE_CHECKING:
    from ._hierarchy import cophenetic, cut
    from ._kmeans import KMeans, kmeans
    from ._linkage import linkage
    from ._on_map import MapClusters, on_map
    from ._pam import Medoids, pam
    from ._silhouette import Silhouette, silhouette
    from ._ultrametric import from_ultrametric, is_ultrametric, subdominant_ultrametric
else:
    __getattr__, __dir__ = export_lazily(
        __name__,
        {
            "cluster._hierarchy": ["cophenetic", "cut"],
            "cluster._kmeans": ["KMeans", "kmeans"],
            "cluster._linkage": ["linkage"],
            "cluster._on_map": ["MapClusters", "on_map"],
            "cluster._pam": ["Medoids", "pam"],
            "cluster._silhouette": ["Silhouette", "silhouette"],
            "cluster._ultrametric": [
                "from_ultrametric",
                "is_ultrametric",
                "subdominant_ultrametric",
            ],
        },
    )

__all__ = [
    "KMeans",
    "MapClusters",
    "Medoids",
    "Silhouette",
    "cophenetic",
    "cut",
    "from_ultrametric",
    "is_ultrametric",
    "kmeans",
    "linkage",
    "on_map",
    "pam",
    "silhouette",
    "subdominant_ultrametric",
]
