"""Medians as satellite composites and federated learning use them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness import THREADS, Comparison, Rows, in_fresh_process, timed
from robustca import kernels

composite = partial(kernels.geometric_medians, n_threads=THREADS)
aggregate = partial(kernels.geometric_median, n_threads=THREADS)
# The tightest that NumPy reaches in float32 on all the inputs here.
SINGLE_TOLERANCE = 1e-5


def pixels() -> NDArray[Any]:
    """30 dates and 6 bands. Brightness varies, a tenth are cloudy, and a fifth are missing."""
    random, stack = np.random.default_rng(0), np.empty((10**6, 30, 6), dtype=np.float32)
    for part in np.split(stack, 200):
        dates = (len(part), 30, 1)
        brightness = 0.2 + 0.05 * random.normal(size=dates) + 0.5 * (random.random(dates) < 0.1)
        part[:] = brightness + 0.01 * random.normal(size=part.shape)
        part[random.random(dates[:2]) < 0.2] = np.nan
    return stack


def updates(n_hostile: int) -> NDArray[Any]:
    """50 clients' gradients. The hostile ones are shifted, and the noise then differs by client."""
    random = np.random.default_rng(0)
    points = random.standard_normal((50, 2 * 10**6), dtype=np.float32)
    if n_hostile:
        points *= random.uniform(0.5, 2, (50, 1)).astype(np.float32)
        points[:n_hostile] += 5
    return points


def _size_after(make: Callable[[], NDArray[Any]], solve: Callable[..., Any]) -> float:
    data = make()
    solve(data)
    return data.nbytes / 1e9


def memory(work: str, make: Callable[[], NDArray[Any]], solve: Callable[..., Any]) -> Comparison:
    size, peak = in_fresh_process(_size_after, make, solve)
    return Comparison(f"{work}: the process's peak", "the input", peak, size, 1 / 1.2, "GB")


def composites() -> Rows:
    import geomad

    stack, work = pixels(), "geometric_medians, 10⁶ of 30 × 6 with gaps"
    seconds, found = timed(partial(composite, stack))
    by_band = np.ascontiguousarray(stack.transpose(0, 2, 1)).reshape(1000, 1000, 6, 30)
    peer = partial(geomad.nangeomedian_pcm, by_band, num_threads=THREADS, nocheck=True)
    baseline, theirs = timed(peer)
    points, theirs = stack[:5000].astype(float), theirs.reshape(-1, 6)[:5000]
    costs = np.nansum(np.linalg.norm(points - theirs[:, None], axis=2), axis=1)
    assert (found.costs[:5000] <= costs * (1 + 1e-12)).all()
    assert (costs <= found.costs[:5000] * (1 + 1e-3)).all()
    yield Comparison(work, "geomad, at its looser default", seconds, baseline, 3)
    yield memory(work, pixels, composite)


def expanded_weiszfeld(points: NDArray[Any], dtype: type, tol: float) -> NDArray[Any]:
    """Two matrix-vector products an iteration, and the kernel's rule for stopping."""
    points = points.astype(dtype, copy=False)
    n, norms = len(points), np.einsum("ij,ij->i", points, points)
    y = np.full(n, 1 / n, dtype) @ points
    while True:
        c = 1 / np.sqrt(norms - 2 * (points @ y) + y @ y)
        y, before = (c / c.sum()) @ points, y
        if np.linalg.norm(y - before) * c.sum() <= tol * n:
            return y


def aggregates() -> Rows:
    for n_hostile, name in [(10, "10 of them hostile"), (0, "plain noise")]:
        points, work = updates(n_hostile), f"geometric_median, 50 × 2·10⁶ float32, {name}"
        exact = aggregate(points, tol=1e-12)
        for dtype, tol in [(np.float64, 1e-10), (np.float32, SINGLE_TOLERANCE)]:
            seconds, found = timed(partial(aggregate, points, tol=tol))
            baseline, y = timed(partial(expanded_weiszfeld, points, dtype, tol))
            for point in (found.point, y):
                assert np.linalg.norm(point - exact.point) <= 10 * tol * exact.cost / len(points)
            label = f"NumPy on expanded squares, in {dtype.__name__}"
            yield Comparison(f"{work}, to {tol:g}", label, seconds, baseline, 3)
    yield memory("geometric_median, 50 × 2·10⁶ float32", partial(updates, 10), aggregate)


def compare() -> Rows:
    yield from composites()
    yield from aggregates()
