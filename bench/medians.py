"""Geometric medians and the majorization matrix."""

from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from geom_median.numpy import compute_geometric_median
from numpy.testing import assert_allclose
from numpy.typing import NDArray

from harness import THREADS, Comparison, Rows, timed
from robustca import kernels

TOLERANCE = 1e-10


def weiszfeld(points: NDArray[Any]) -> NDArray[Any]:
    """Stops by the kernel's rule: the gradient is at most TOLERANCE times the total weight."""
    y = points.mean(axis=0)
    offsets = np.empty_like(points)
    while True:
        np.subtract(points, y, out=offsets)
        c = 1 / np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
        force = c @ offsets
        if np.linalg.norm(force) <= TOLERANCE * len(points):
            return y
        y = y + force / c.sum()


def weiszfeld_by_products(points: NDArray[Any]) -> NDArray[Any]:
    """Expands the squares, which is faster but fails near a point or far from the origin."""
    points = np.asfortranarray(points) if points.shape[1] < 10 else points
    y, norms = points.mean(axis=0), np.einsum("ij,ij->i", points, points)
    while True:
        c = points @ (-2 * y)
        c += norms
        c += y @ y
        np.reciprocal(np.sqrt(c, out=c), out=c)
        total = c.sum()
        force = c @ points - total * y
        if np.linalg.norm(force) <= TOLERANCE * len(points):
            return y
        y = y + force / total


def single_medians() -> Rows:
    for (n, d), target in [((10**6, 3), 20), ((10**4, 1000), 3)]:
        points = np.random.default_rng(0).standard_t(2, (n, d))
        work = f"geometric_median, {n:,} × {d:,}"
        seconds, median = timed(partial(kernels.geometric_median, points, n_threads=THREADS))
        for name, function, goal in [
            ("NumPy Weiszfeld", weiszfeld, target),
            ("NumPy Weiszfeld on expanded squares", weiszfeld_by_products, None),
            ("geom-median", lambda p: compute_geometric_median(p, ftol=1e-10).median, None),
        ]:
            baseline, y = timed(partial(function, points))
            assert_allclose(np.linalg.norm(points - y, axis=1).sum(), median.cost, rtol=1e-9)
            yield Comparison(work, name, seconds, baseline, goal)


def batched_weiszfeld(groups: NDArray[Any]) -> NDArray[Any]:
    """The costs. Finished groups drop out, and every eighth round tests the nearest point."""
    X = np.ascontiguousarray(groups.transpose(2, 0, 1))
    Y, active, costs = X.mean(axis=2), np.arange(len(groups)), np.empty(len(groups))

    def pull(X: NDArray[Any], Y: NDArray[Any]) -> tuple[Any, Any, Any]:
        offsets = X - Y[:, :, None]
        distances = np.sqrt(np.einsum("agi,agi->gi", offsets, offsets))
        c = np.divide(1, distances, out=np.zeros_like(distances), where=distances > 0)
        return distances, c, np.einsum("gi,agi->ag", c, offsets)

    rounds = 0
    while len(active):
        distances, c, force = pull(X, Y)
        Y += force / c.sum(axis=1)
        if (rounds := rounds + 1) % 8:
            continue
        done = np.linalg.norm(force, axis=0) <= TOLERANCE * X.shape[2]
        costs[active[done]] = distances[done].sum(axis=1)
        distances, _, force = pull(X, X[:, np.arange(len(active)), distances.argmin(axis=1)])
        on_point = np.linalg.norm(force, axis=0) <= 1
        costs[active[on_point]] = distances[on_point].sum(axis=1)
        left = ~(done | on_point)
        X, Y, active = X[:, left], Y[:, left], active[left]
    return costs


def batches() -> Rows:
    groups = np.random.default_rng(0).normal(size=(10**5, 20, 2))
    points = groups.reshape(-1, 2)
    n = len(points)
    W = scipy.sparse.csr_array((np.ones(n), np.arange(n) // 20, np.arange(n + 1)))
    seconds, medians = timed(partial(kernels.geometric_medians, points, W, n_threads=THREADS))
    baseline, costs = timed(partial(batched_weiszfeld, groups))
    assert_allclose(medians.costs, costs, rtol=1e-9)
    yield Comparison(
        "geometric_medians, 100,000 of 20 × 2", "NumPy, batched", seconds, baseline, 20
    )


def scipy_matrix(points: NDArray[Any], edges: NDArray[Any], eps: float) -> Any:
    first, second = edges.T.astype(np.int32)
    offsets = points.take(first, axis=0) - points.take(second, axis=0)
    c = (first != second) / np.sqrt(np.einsum("ij,ij->i", offsets, offsets) + eps**2)
    half = scipy.sparse.coo_array((c, (first, second)), shape=(len(points),) * 2).tocsr()
    whole = half + half.T
    return scipy.sparse.diags_array(whole.sum(axis=1), format="csr") - whole


def matrices() -> Rows:
    random = np.random.default_rng(0)
    points, edges = random.normal(size=(10**6, 2)), random.integers(10**6, size=(10**7, 2))
    seconds, B = timed(
        partial(kernels.majorization_matrix, points, edges, eps=1e-6, n_threads=THREADS)
    )
    baseline, expected = timed(partial(scipy_matrix, points, edges, 1e-6))
    assert abs(B.tocsr() - expected).max() < 1e-12 * expected.max()
    yield Comparison("majorization_matrix, 10⁷ edges", "scipy.sparse", seconds, baseline, 5)


def compare() -> Rows:
    yield from single_medians()
    yield from batches()
    yield from matrices()
