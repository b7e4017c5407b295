"""The fast backend: arrays in, arrays out. `robustca.reference` has a twin of each function.

- The best signs for a matrix's rows: `max_sign_norm`, and `max_sign_norms` for a stack.
- The best signs, or zeros and ones, for a quadratic form: `max_quadratic_form`.
- Sums of distances: `geometric_median`, `geometric_medians` and `majorization_matrix`.
- Minimum spanning trees: `kruskal` of a graph, and `euclidean_mst` and `euclidean_msts` of points.
"""

from typing import TYPE_CHECKING

from .._base.lazy import export_lazily

if TYPE_CHECKING:
    from ._majorization import majorization_matrix
    from ._median import Median, Medians, geometric_median, geometric_medians
    from ._quadratic_form import QuadraticForm, max_quadratic_form
    from ._sign_norm import SignNorm, max_sign_norm
    from ._spanning import SpanningTree, Subgraph, Subgraphs, euclidean_mst, euclidean_msts, kruskal
    from ._stacks import SignNorms, max_sign_norms
else:
    __getattr__, __dir__ = export_lazily(
        __name__,
        {
            "kernels._majorization": ["majorization_matrix"],
            "kernels._median": ["Median", "Medians", "geometric_median", "geometric_medians"],
            "kernels._quadratic_form": ["QuadraticForm", "max_quadratic_form"],
            "kernels._sign_norm": ["SignNorm", "max_sign_norm"],
            "kernels._spanning": [
                "SpanningTree",
                "Subgraph",
                "Subgraphs",
                "euclidean_mst",
                "euclidean_msts",
                "kruskal",
            ],
            "kernels._stacks": ["SignNorms", "max_sign_norms"],
        },
    )

__all__ = [
    "Median",
    "Medians",
    "QuadraticForm",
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
    "max_quadratic_form",
    "max_sign_norm",
    "max_sign_norms",
]
