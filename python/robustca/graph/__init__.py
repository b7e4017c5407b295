"""Matrices, maps and bisections of undirected graphs. Each function takes what `adjacency` does."""

from .._tables.adjacency import adjacency, from_edges
from ._bisect import Bisection, bisect
from ._map import GraphMap, graph_map
from ._matrices import components, incidence, laplacian, signless_laplacian

__all__ = [
    "Bisection",
    "GraphMap",
    "adjacency",
    "bisect",
    "components",
    "from_edges",
    "graph_map",
    "incidence",
    "laplacian",
    "signless_laplacian",
]
