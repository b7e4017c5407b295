"""The fast backend: arrays in, arrays out. `robustca.reference` has a twin of each function."""

from ._majorization import majorization_matrix
from ._median import Median, Medians, geometric_median, geometric_medians
from ._sign_norm import SignNorm, max_sign_norm
from ._spanning import SpanningTree, Subgraph, Subgraphs, euclidean_mst, euclidean_msts, kruskal
from ._stacks import SignNorms, max_sign_norms

__all__ = [
    "Median",
    "Medians",
    "SignNorm",
    "SignNorms",
    "SpanningTree",
    "Subgraph",
    "Subgraphs",
    "euclidean_mst",
    "euclidean_msts",
    "geometric_median",
    "geometric_medians",
    "kruskal",
    "majorization_matrix",
    "max_sign_norm",
    "max_sign_norms",
]
