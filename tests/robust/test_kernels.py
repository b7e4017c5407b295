"""RobustCA and its kernels against their twins."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import robustca as rca
from robustca import _core
from robustca._robust.cells import clean_cells
from robustca._robust.fit import Roots
from robustca._tables.sparse import from_dense, real_arrays
from robustca.reference import _robust as twins
from support import gradient_table, integer_tables, linked_tables, planted_plane, real_tables

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def any_basis(m, k, seed):
    return np.linalg.qr(np.random.default_rng(seed).random((m, min(k, m))))[0]


def assert_cleaning(roots, k, only_clips, seed, threads):
    random, m = np.random.default_rng(seed), roots.shape[1]
    directions = any_basis(m, k, seed)
    values = 0.5 ** np.arange(directions.shape[1])
    variances, scales = random.uniform(1e-3, 1e-2, m), random.choice([1e-3, 0.5, 1, 1], m)
    precision = np.diag(1 / values) + directions.T / variances @ directions
    loadings = np.ascontiguousarray(directions @ np.linalg.cholesky(np.linalg.inv(precision)))
    is_watched, usual_total = random.random(m) < 0.7, float(np.mean(roots**2) * m)
    options = {"usual_total": usual_total, "freedom": m / 2, "limit": 2.5, "only_clips": only_clips}
    covariance = directions * values @ directions.T + np.diag(variances)
    inverse = np.linalg.inv(covariance)
    model = {
        "loadings": loadings,
        "scales": scales,
        "variances": variances,
        "leverages": (loadings**2).sum(axis=1) / variances,
        "watched": np.flatnonzero(is_watched).astype(np.int32),
        "noise_limits": 1.75 * np.linalg.norm(inverse / inverse.diagonal(), axis=0),
    }
    cleaned, moved = clean_cells(Roots(from_dense(roots), threads), model | options)
    judged = (roots > 0) | is_watched
    expected = twins.clean_cells(roots * scales, covariance, variances, judged=judged, **options)
    assert_allclose(cleaned.matrix.toarray() * scales, expected, atol=1e-7 * roots.max())
    assert_allclose(moved.observed, roots[moved.rows, moved.columns])
    return moved


@given(
    W=integer_tables() | real_tables(),
    k=st.integers(1, 5),
    only_clips=st.booleans(),
    largest=st.sampled_from([1, 30, 1e3, 1e40]),
    seed=st.integers(0, 99),
)
def test_cleaning_equals_its_twin(W, k, only_clips, largest, seed, threads):
    assume(W.any() and W.shape[1] > 1)
    assert_cleaning(largest * np.sqrt(W / W.max()), k, only_clips, seed, threads)


def test_cleaning_in_several_parts_fills_zeros_too(threads):
    roots = np.sqrt(100 * np.random.default_rng(0).poisson(2, (6000, 30)))
    moved = assert_cleaning(roots, 3, False, 0, threads)
    assert (moved.observed == 0).any()


@given(W=integer_tables() | real_tables(), k=st.integers(1, 4), seed=st.integers(0, 99))
def test_sums_of_errors_equal_their_twin(W, k, seed, threads):
    assume(W.any())
    random, (n, m) = np.random.default_rng(seed), W.shape
    roots, scales = 3 * np.sqrt(W / W.max()), random.random(m)
    scores, loadings = random.normal(size=(n, k)), random.normal(size=(m, k))
    weights = random.integers(3, size=(2, n)) / 2
    arrays = real_arrays(from_dense(roots))
    found = _core.sum_errors(arrays, scales, scores, loadings, *weights, threads)
    expected = twins.sum_errors(roots * scales, scores @ loadings.T, *weights)
    assert_allclose(found, expected, atol=1e-12)


def spoiled(W, seed):
    random, W = np.random.default_rng(seed), W.copy()
    W[random.integers(len(W)), random.integers(W.shape[1])] += W.sum() // random.integers(1, 30)
    return W


def assert_same_map(found, expected):
    # An axis whose eigenvalue nearly ties may turn, which leaves these products as they are.
    x, y = found.row_coordinates_, found.column_coordinates_
    assert_allclose(found.eigenvalues_, expected.values, atol=1e-6)
    assert_allclose(x @ x.T, expected.row_coordinates @ expected.row_coordinates.T, atol=1e-5)
    assert_allclose(x @ y.T, expected.row_coordinates @ expected.column_coordinates.T, atol=1e-5)


@given(W=linked_tables(max_rows=25), p=st.integers(1, 3), seed=st.integers(0, 9))
def test_the_map_equals_its_twin(W, p, seed, threads):
    W = spoiled(W, seed) if seed else W
    roots = np.sqrt(W / W.sum(axis=1, keepdims=True))
    # With a tie, no map is the right one.
    assume((-np.diff(np.linalg.svd(roots, compute_uv=False)[: p + 2]) > 1e-6).all())
    assert_same_map(rca.RobustCA(p, n_threads=threads).fit(W), rca.reference.robust_ca(W, p))


@pytest.mark.parametrize(
    "W",
    [spoiled(planted_plane(0)[0], 0), spoiled(gradient_table(60, 300) + 1, 1)],
    ids=["by the cross-product", "by Lanczos"],
)
def test_larger_maps_equal_their_twin(W, threads):
    found, expected = rca.RobustCA(n_threads=threads).fit(W), rca.reference.robust_ca(W)
    assert len(found.outlying_cells_)
    assert_same_map(found, expected)
    assert_allclose(found.column_coordinates_, expected.column_coordinates, atol=1e-5)
