"""Silhouettes, linkage, PAM and k-means."""

import warnings
from functools import partial
from typing import Any

import fastcluster
import kmedoids
import numpy as np
import sklearn.cluster
import sklearn.metrics
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

from harness import THREADS, Comparison, Rows, timed
from robustca import cluster
from robustca._base.arrays import Floats


def gaussian(n: int) -> Floats:
    return np.random.default_rng(0).normal(size=(n, 10))


def silhouettes() -> Rows:
    X = gaussian(30_000)
    labels = X.argmax(axis=1)
    seconds, found = timed(partial(cluster.silhouette, X, labels, n_threads=THREADS))
    baseline, expected = timed(partial(sklearn.metrics.silhouette_samples, X, labels))
    assert_allclose(found.values, expected, atol=1e-9)
    yield Comparison("silhouette, 30,000 × 10", "scikit-learn", seconds, baseline, 5)


def linkages() -> Rows:
    X = gaussian(10_000)
    for method in ("average", "ward"):
        seconds, found = timed(partial(cluster.linkage, X, method, n_threads=THREADS))
        peers = [fastcluster.linkage]
        if method == "ward":
            peers.append(fastcluster.linkage_vector)
        baseline, expected = min((timed(partial(p, X, method)) for p in peers), key=lambda t: t[0])
        assert_allclose(found, expected)
        yield Comparison(f"linkage, {method}, 10,000 × 10", "fastcluster", seconds, baseline, 1.5)


def medoids() -> Rows:
    X = gaussian(10_000)
    D = cdist(X, X)
    peer = partial(kmedoids.fasterpam, D, 10, n_cpu=THREADS)
    runs = [timed(partial(peer, random_state=seed), repeat=False) for seed in range(5)]
    baseline, costs = float(np.median([t for t, _ in runs])), [run.loss for _, run in runs]
    for name, data, metric in [("distances", D, "precomputed"), ("points", X, "euclidean")]:
        seconds, found = timed(partial(cluster.pam, data, 10, metric=metric, n_threads=THREADS))
        assert_allclose(found.cost, D[found.medoids].min(axis=0).sum())
        assert found.cost <= np.median(costs) * (1 + 1e-12)
        work = f"pam, 10,000 objects as {name}, k = 10"
        yield Comparison(work, "kmedoids, FasterPAM on distances", seconds, baseline, 1.5)
    yield (
        f"PAM's cost is {found.cost:,.1f}; FasterPAM's, from five seeds, is "
        f"{min(costs):,.1f} to {max(costs):,.1f}."
    )


def means() -> Rows:
    X = gaussian(10**6)
    options: dict[str, Any] = {"algorithm": "lloyd", "init": X[:10], "max_iter": 50}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "k-means did not converge")
        seconds, found = timed(lambda: cluster.kmeans(X, 10, n_threads=THREADS, **options))
    baseline, expected = timed(lambda: sklearn.cluster.KMeans(10, tol=0, **options).fit(X))
    assert_array_equal([found.n_iter, expected.n_iter_], 50)
    assert_allclose(found.centers, expected.cluster_centers_, atol=1e-9)
    work = "kmeans, Lloyd, 10⁶ × 10, k = 10, 50 iterations"
    yield Comparison(work, "scikit-learn", seconds, baseline, 1.5)


def compare() -> Rows:
    yield from silhouettes()
    yield from linkages()
    yield from medoids()
    yield from means()
