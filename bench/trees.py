"""Kruskal, Euclidean trees and tree homogeneity."""

from functools import partial

import mlpack
import numpy as np
import quitefastmst
import scipy.sparse
from numpy.testing import assert_allclose

import robustca as rca
from harness import THREADS, Comparison, Rows, outside_table, skipped, timed
from homogeneity import growth, seconds_per_iteration


def graphs() -> Rows:
    n, random = 10**6, np.random.default_rng(0)
    pairs = random.integers(n, size=(2, 10**7))
    graph = scipy.sparse.coo_array((random.random(10**7), pairs), shape=(n, n)).tocsr()
    entries = graph.tocoo()
    edges = np.column_stack(entries.coords).astype(np.int64)
    seconds, tree = timed(partial(rca.kernels.kruskal, n, edges, entries.data, n_threads=THREADS))
    baseline, expected = timed(partial(scipy.sparse.csgraph.minimum_spanning_tree, graph))
    assert_allclose(tree.total, expected.sum())
    yield Comparison(
        "kruskal, 10⁶ vertices, 10⁷ edges", "scipy.sparse.csgraph", seconds, baseline, 5
    )


def points() -> Rows:
    quitefastmst.omp_set_num_threads(THREADS)
    build = partial(rca.kernels.euclidean_mst, n_threads=THREADS)
    random = np.random.default_rng(0)
    for n, d in [(10**5, 5), (10**6, 2)]:
        X = random.normal(size=(n, d))
        work = f"euclidean_mst, Gaussian {n:,} × {d}"
        seconds, tree = timed(partial(build, X))
        baseline, (lengths, _) = timed(partial(quitefastmst.mst_euclid, X))
        assert_allclose(tree.total, lengths.sum())
        yield Comparison(work, "quitefastmst", seconds, baseline, 1.3)
        baseline, found = timed(partial(mlpack.emst, X, copy_all_inputs=True))
        assert_allclose(tree.total, found["output"][:, 2].sum())
        yield Comparison(work, "mlpack", seconds, baseline)
    collapsed, tree = timed(partial(build, X[random.integers(10, size=n)]))
    assert_allclose(tree.total, rca.reference.euclidean_mst(X[:10]).total)
    yield Comparison(
        "euclidean_mst, 10⁶ points on 10 spots", "itself, Gaussian", collapsed, seconds, 1
    )


def iterations() -> Rows:
    galo = outside_table("galo", ["gender", "IQ", "advice", "SES"])
    if galo is None:
        yield skipped("galo")
        return
    start = np.random.default_rng(0).normal(size=(galo.shape[0], 2))
    model = rca.TreeHomogeneity(init=start)
    seconds = seconds_per_iteration(model, galo)
    twin = partial(rca.reference.tree_homogeneity, galo, start)
    (short, _), (long, layout) = (timed(partial(twin, max_iter=count)) for count in (2, 14))
    # The paths part at once, so the check is that ours gets at least about as far.
    assert model.loss_ < 1.1 * layout.loss
    work = "TreeHomogeneity on galo, an iteration"
    yield Comparison(work, "the dense NumPy twin", seconds, (long - short) / 12, 50)


def compare() -> Rows:
    yield from graphs()
    yield from points()
    yield from iterations()
    yield from growth(rca.TreeHomogeneity(init="random"), 10**5, 10)
