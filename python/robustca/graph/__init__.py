"""Matrices, maps and bisections of undirected graphs. Each function takes what `adjacency` does.

- Input: `adjacency` reads a matrix, an edge list or a networkx graph, and `from_edges` a list.
- Matrices: `incidence`, `laplacian` and `signless_laplacian`.
- Structure: `components` finds the connected parts, `bisect` halves, and `graph_map` coordinates.
"""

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
