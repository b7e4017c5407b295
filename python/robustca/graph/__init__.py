"""Matrices, maps and cuts of undirected graphs. Each function takes what `adjacency` does.

- Input: `adjacency` reads a matrix, an edge list or a networkx graph, and `from_edges` a list.
- Matrices: `incidence`, `laplacian` and `signless_laplacian`.
- Structure: `components` finds the connected parts, and `graph_map` coordinates.
- Cuts: `bisect` finds halves with little weight between them, and `max_cut` sides with the most.
"""

from typing import TYPE_CHECKING

from .._base.lazy import export_lazily

if TYPE_CHECKING:
    from .._tables.adjacency import adjacency, from_edges
    from ._bisect import Bisection, bisect
    from ._map import GraphMap, graph_map
    from ._matrices import components, incidence, laplacian, signless_laplacian
    from ._max_cut import MaxCut, max_cut
else:
    __getattr__, __dir__ = export_lazily(
        __name__,
        {
            "_tables.adjacency": ["adjacency", "from_edges"],
            "graph._bisect": ["Bisection", "bisect"],
            "graph._map": ["GraphMap", "graph_map"],
            "graph._matrices": ["components", "incidence", "laplacian", "signless_laplacian"],
            "graph._max_cut": ["MaxCut", "max_cut"],
        },
    )

__all__ = [
    "Bisection",
    "GraphMap",
    "MaxCut",
    "adjacency",
    "bisect",
    "components",
    "from_edges",
    "graph_map",
    "incidence",
    "laplacian",
    "max_cut",
    "signless_laplacian",
]
