"""CA and MCA at scale."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse
from numpy.testing import assert_allclose
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, svds

import robustca as rca
from harness import THREADS, Comparison, Rows, in_fresh_process, timed


def answers(dtype: str) -> Any:
    random = np.random.default_rng(0)
    trait, levels = random.normal(size=10**6), np.array(list("abcde"), dtype=object)
    columns = (
        levels[np.digitize(trait + random.normal(size=10**6), [-1.2, -0.4, 0.4, 1.2])]
        for _ in range(20)
    )
    return pd.DataFrame(
        {f"q{k}": pd.Series(cells, dtype=dtype) for k, cells in enumerate(columns)}, copy=False
    )


def fit_mca(is_ours: bool, dtype: str) -> tuple[float, NDArray[Any]]:
    """Both fit and return the rows' coordinates."""
    estimator: Any = partial(rca.MCA, n_threads=THREADS)
    if not is_ours:
        import prince

        estimator = partial(prince.MCA, random_state=0)
    frame = answers(dtype)

    def fit() -> NDArray[Any]:
        model = estimator()
        model.fit_transform(frame)
        return model.eigenvalues_

    return timed(fit)


def mca() -> Rows:
    for dtype in ("category", "str"):
        ((seconds, values), peak), ((baseline, expected), their_peak) = (
            in_fresh_process(fit_mca, is_ours, dtype) for is_ours in (True, False)
        )
        assert_allclose(values, expected, rtol=1e-4)
        work = f"MCA, 10⁶ × 20 × 5 levels, as {dtype}"
        yield Comparison(work, "prince", seconds, baseline, 50)
        yield Comparison(f"{work}, peak memory", "prince", peak, their_peak, 10, "GB")


def scipy_eigenvalues(W: Any) -> NDArray[Any]:
    r, c = (np.sqrt(W.sum(axis=axis) / W.sum()) for axis in (1, 0))
    S = W / W.sum()
    S.data /= np.repeat(r, np.diff(S.indptr)) * c[S.indices]

    def times(y: NDArray[Any]) -> NDArray[Any]:
        return S @ y.ravel() - r * (c @ y.ravel())

    def transposed_times(x: NDArray[Any]) -> NDArray[Any]:
        return S.T @ x.ravel() - c * (r @ x.ravel())

    operator = LinearOperator(S.shape, times, transposed_times, dtype=float)
    # svds squares its tolerance, which makes it ours.
    return np.sort(svds(operator, k=2, tol=1e-9**0.5, random_state=0)[1])[::-1] ** 2


def sparse_tables() -> Iterator[tuple[str, Any]]:
    n, m, random = 10**5, 10**4, np.random.default_rng(0)
    rows = random.integers(n, size=10**7)
    anywhere = random.random(len(rows))
    nearby = np.where(
        random.random(len(rows)) < 0.5, (rows / n + random.normal(0, 0.1, len(rows))) % 1, anywhere
    )
    for name, places in [("a gradient", nearby), ("noise", anywhere)]:
        counts = 1.0 + random.poisson(1, len(rows))
        W = scipy.sparse.coo_array(
            (counts, (rows.astype(np.int32), (places * m).astype(np.int32))), (n, m)
        ).tocsr()
        yield name, W


def sparse_ca() -> Rows:
    for name, W in sparse_tables():
        seconds, model = timed(partial(rca.CA(n_threads=THREADS).fit, W))
        baseline, expected = timed(partial(scipy_eigenvalues, W))
        assert_allclose(model.eigenvalues_, expected, rtol=1e-9)
        yield Comparison(
            f"CA, 10⁵ × 10⁴ with 10⁷ non-zeros, {name}", "scipy svds", seconds, baseline, 1.5
        )


def compare() -> Rows:
    yield from mca()
    yield from sparse_ca()
