"""One small call of every public function that reaches the core, with its arrays apart."""

from functools import partial

import numpy as np

import robustca as rca
from robustca import cluster, graph, kernels
from support import hard_split

RANDOM = np.random.default_rng(4)
# Zeros and ones, which every type of number holds exactly.
TABLE = np.vstack([np.ones(5), RANDOM.random((11, 5)) < 0.5]).astype(np.int64)
TABLE[np.arange(12), np.arange(12) % 5] = 1
STACK = np.array([TABLE, TABLE[::-1], 1 - TABLE])
GRAPH = (TABLE @ TABLE.T > 1) * (1 - np.eye(12, dtype=np.int64))
GRAPH[0, 1:] = GRAPH[1:, 0] = 1
EDGES, WEIGHTS = np.array([[0, 1], [1, 0], [1, 1]]), np.array([1, 0, 1])
LABELS = np.arange(12) % 2


def fitted(estimator, **options):
    return lambda W, **more: estimator(**options, **more).fit(W).transform(W)


# Each takes `n_threads`.
CALLS = {
    "max_sign_norm": (kernels.max_sign_norm, TABLE),
    "branch_and_bound": (partial(kernels.max_sign_norm, method="branch_and_bound"), TABLE),
    "heuristic": (partial(kernels.max_sign_norm, method="heuristic"), TABLE),
    "max_sign_norms": (kernels.max_sign_norms, STACK),
    "geometric_median": (kernels.geometric_median, TABLE, LABELS),
    "geometric_medians": (kernels.geometric_medians, TABLE, TABLE),
    "stacked_medians": (kernels.geometric_medians, STACK, LABELS),
    "majorization_matrix": (kernels.majorization_matrix, TABLE, EDGES, WEIGHTS),
    "kruskal": (partial(kernels.kruskal, 2), EDGES, WEIGHTS),
    "kruskal_of_a_matrix": (kernels.kruskal, GRAPH),
    "euclidean_mst": (kernels.euclidean_mst, TABLE),
    "euclidean_msts": (lambda *a, **k: list(kernels.euclidean_msts(*a, **k)), TABLE, TABLE),
    "allocation_table": (rca.allocation_table, TABLE),
    "weber_split": (rca.weber_split, TABLE),
    "weber_splits": (rca.weber_splits, STACK),
    "weber_tree": (lambda W, **k: str(rca.weber_tree(W, **k)), TABLE),
    "taxicab_maps": (rca.taxicab_maps, STACK),
    "permutation_test": (partial(rca.permutation_test, n_permutations=9), TABLE),
    "bootstrap": (partial(rca.bootstrap, n_resamples=9), TABLE),
    "CA": (fitted(rca.CA), TABLE),
    "TaxicabCA": (fitted(rca.TaxicabCA), TABLE),
    "CentroidPCA": (fitted(rca.CentroidPCA, method="heuristic"), TABLE),
    "WeberCA": (fitted(rca.WeberCA, n_init=2), TABLE),
    "repulsion": (
        lambda W, **k: rca.WeberCA(constraint="repulsion", **k).fit(W[:9]).transform(W),
        TABLE,
    ),
    "RobustCA": (fitted(rca.RobustCA), np.tile(TABLE, (3, 1))),
    "influence": (rca.influence, TABLE),
    "TreeHomogeneity": (fitted(rca.TreeHomogeneity, n_init=2, squared=True), TABLE),
    "tutte_layout": (partial(rca.tutte_layout, positions="circle", arrange=True), TABLE),
    "bisect": (graph.bisect, GRAPH),
    "multilevel": (partial(graph.bisect, method="multilevel"), GRAPH),
    "max_cut": (graph.max_cut, GRAPH),
    "annealing": (partial(kernels.max_quadratic_form, method="heuristic"), GRAPH, LABELS),
    "kmeans": (partial(cluster.kmeans, k=3), TABLE),
    "pam": (partial(cluster.pam, k=3), TABLE),
    "silhouette": (cluster.silhouette, TABLE, LABELS),
    "linkage": (partial(cluster.linkage, method="average"), TABLE),
    "single_linkage": (partial(cluster.linkage, method="single"), TABLE),
}


# Each is long enough to divide, and has ties or needs several passes.
SHARDED = {
    "sign norm": partial(kernels.max_sign_norm, RANDOM.integers(-1, 2, (20, 21))),
    "rotations": partial(kernels.max_sign_norm, np.random.default_rng(1).choice([-1, 1], (52, 52))),
    "allocation": partial(rca.allocation_table, rca.datasets.survey(19), histogram=True),
    "real allocation": partial(rca.allocation_table, 1 + RANDOM.random((21, 1)) * 1e-7),
    "split by rows": partial(rca.weber_split, hard_split(), ties=True, method="rows"),
    "split by columns": partial(rca.weber_split, hard_split(), ties=True, method="columns"),
    "taxicab": lambda n_threads=None, progress=None, **options: (
        rca.TaxicabCA(n_threads=n_threads, progress=progress)
        .fit(hard_split(), **options)
        .row_coordinates_
    ),
}


def run(name, arrays=None, n_threads=2):
    function, *given = CALLS[name]
    return contents(function(*(arrays or given), n_threads=n_threads))


def contents(result):
    """Something that `assert_equal` can compare."""
    if hasattr(result, "__dataclass_fields__"):
        return {name: contents(getattr(result, name)) for name in result.__dataclass_fields__}
    return list(map(contents, result)) if isinstance(result, list | tuple) else result
