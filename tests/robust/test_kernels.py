"""RobustCA and its kernels against their twins."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import robustca as rca
from robustca import _core
from robustca._tables.sparse import from_dense, real_arrays
from robustca.reference._robust import clean_rows
from support import gradient_table, integer_tables, linked_tables, planted_plane, real_tables

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def any_basis(m, k, seed):
    return np.linalg.qr(np.random.default_rng(seed).random((m, min(k, m))))[0]


@given(
    W=integer_tables() | real_tables(),
    k=st.integers(1, 5),
    share=st.sampled_from([1e-3, 0.03, 0.1]),
    replaces=st.booleans(),
)
def test_cleaning_equals_its_twin(W, k, share, replaces, threads):
    assume(W.any())
    roots, basis = np.sqrt(W * 1.0), any_basis(W.shape[1], k, 0)
    spreads = share * roots.max() * np.linspace(1, 2, W.shape[1])
    values, totals = _core.clean_rows(
        real_arrays(from_dense(roots)), basis, spreads, replaces, threads
    )
    expected = clean_rows(roots, basis, spreads, replaces)
    # Rounding can end a row's steps one sooner, and a step is then under 1e-7 spreads.
    assert_allclose(values, expected[roots > 0], atol=1e-6 * spreads.max())
    assert_allclose(totals, (expected**2).sum(axis=1), atol=1e-5 * roots.max() ** 2)


def assert_medians(roots, scores, basis, copies, threads):
    pooled, own = _core.median_residuals(
        real_arrays(from_dense(roots)), scores, basis, copies / 7, 2.5 / 7, threads
    )
    sizes = np.repeat(np.where(roots > 0, np.abs(roots - scores @ basis.T), np.nan), copies, axis=0)

    def median(values):
        values = np.sort(values[~np.isnan(values)])
        return values[(len(values) - 1) // 2] if len(values) else 0

    expected = np.array([median(column) * (np.isfinite(column).sum() > 2) for column in sizes.T])
    assert pooled == median(sizes)
    assert own.tolist() == np.where(expected > 1.25 * pooled, expected, 0).tolist()


@given(W=integer_tables(), seed=st.integers(0, 99))
def test_medians_are_those_of_repeated_rows(W, seed, threads):
    random, (n, m) = np.random.default_rng(seed), W.shape
    copies = random.integers(0, 4, n)
    assume((copies @ W).any())
    # Whole numbers and halves, so that sums are exact and ties are many.
    scores, basis = random.integers(3, size=(n, 2)) * 1.0, random.integers(3, size=(m, 2)) / 2
    assert_medians(W * 1.0, scores, basis, copies, threads)


@pytest.mark.parametrize("top", [2, 10**9])
def test_medians_of_a_table_large_enough_for_histograms(top, threads):
    random = np.random.default_rng(0)
    roots = random.integers(0, top + 1, (9000, 40)) * random.choice([1.0, 3.0], 40)
    scores, basis = np.ones((9000, 1)), np.full((40, 1), 0.5)
    assert_medians(roots, scores, basis, random.integers(0, 3, 9000), threads)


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
