"""Clustering: k-means, PAM, silhouettes, hierarchies and ultrametrics."""

from ._hierarchy import cophenetic, cut
from ._kmeans import KMeans, kmeans
from ._linkage import linkage
from ._on_map import MapClusters, on_map
from ._pam import Medoids, pam
from ._silhouette import Silhouette, silhouette
from ._ultrametric import from_ultrametric, is_ultrametric, subdominant_ultrametric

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
