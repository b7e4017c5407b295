"""Exact taxicab axes."""

from functools import partial
from typing import Any

import numpy as np
from numpy.testing import assert_allclose
from numpy.typing import NDArray

import robustca as rca
from harness import THREADS, Comparison, Rows, timed
from sign_baselines import branch_and_bound


def noise(n: int, m: int) -> NDArray[Any]:
    return np.random.default_rng(0).poisson(3, (n, m))


def gradient(n: int, m: int) -> NDArray[Any]:
    """Sites and species' optima along one gradient."""
    random = np.random.default_rng(0)
    gaps = random.random((n, 1)) - random.random(m)
    return random.poisson(random.lognormal(1.5, 1, m) * np.exp(-(gaps**2) / 0.05))


def residual(W: NDArray[Any]) -> NDArray[Any]:
    P = W / W.sum()
    return P - np.outer(P.sum(axis=1), P.sum(axis=0))


def numpy_dispersions(W: NDArray[Any], n_low: int = 10) -> list[float]:
    """Multiplies by every sign vector, a cached block at a time."""
    T, m = residual(W), W.shape[1]
    low, high = (
        1.0 - 2 * (np.arange(2**k)[:, None] >> np.arange(k) & 1) for k in (n_low, m - 1 - n_low)
    )
    block, product = (
        np.column_stack([low, np.ones((len(low), m - n_low))]),
        np.empty((len(T), len(low))),
    )
    dispersions = []
    for _ in range(2):
        best, u = 0.0, block[0]
        for signs in high:
            block[:, n_low:-1] = signs
            norms = np.abs(np.matmul(T, block.T, out=product), out=product).sum(axis=0)
            if norms.max() > best:
                best, u = norms.max(), block[norms.argmax()].copy()
        T = T - np.outer(T @ u, np.sign(T @ u) @ T) / best
        dispersions.append(best)
    return dispersions


def small_table() -> Rows:
    W = noise(100, 20)
    seconds, model = timed(partial(rca.TaxicabCA(n_threads=THREADS).fit, W))
    baseline, expected = timed(partial(numpy_dispersions, W))
    assert model.exact_.all()
    assert_allclose(model.dispersions_, expected)
    yield Comparison("TaxicabCA, 100 × 20 noise, two axes", "blocked NumPy", seconds, baseline, 100)


def first_axes() -> Rows:
    with branch_and_bound() as baseline:
        for name, W, variants in [
            ("200 × 100 gradient", gradient(200, 100), ["plain", "tuned"]),
            ("600 × 300 gradient", gradient(600, 300), ["tuned"]),
            ("100 × 36 noise", noise(100, 36), ["tuned"]),
        ]:
            seconds, model = timed(partial(rca.TaxicabCA(1, n_threads=THREADS).fit, W))
            assert model.exact_.all()
            for variant in variants:
                theirs = baseline(residual(W).T, variant)
                assert_allclose(model.dispersions_, theirs.norm)
                work = f"First taxicab axis, {name}"
                label = f"{variant} branch and bound, one core, {theirs.nodes:.1e} nodes"
                target = 5 if variant == "plain" else None
                yield Comparison(work, label, seconds, theirs.seconds, target)


def reach() -> Rows:
    """Grows the table, by 100 columns at a time, until one is not solved."""
    solved = "none"
    for m in range(400, 2000, 100):
        search = partial(rca.kernels.max_sign_norm, time_limit=60, n_threads=THREADS)
        seconds, found = timed(partial(search, residual(gradient(2 * m, m))), repeat=False)
        if not found.exact:
            break
        solved = f"{2 * m} × {m}, in {seconds:.0f} s"
    yield f"The largest gradient table whose first axis is proved in a minute: {solved}."


def compare() -> Rows:
    yield from small_table()
    yield from first_axes()
    yield from reach()
