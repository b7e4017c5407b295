"""Simulated bifurcation, Grothendieck's bound, and the advice of a search that gives up."""

import math
import re

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_equal

import robustca as rca
from robustca import _core
from robustca._tables.sparse import from_dense, real_arrays
from robustca._taxicab.sparse import DeflatedColumns
from robustca.kernels import _sign_bound, max_sign_norm
from robustca.kernels._fixed_point import to_fixed_point
from robustca.kernels._proof_advice import proof_advice
from robustca.kernels._sign_bound import DenseOperator, grothendieck_bound, weighted_bound
from robustca.reference import _large_signs as twin
from support import integer_tables, real_tables

SIZES = {"signed": True, "min_rows": 1, "max_rows": 9, "max_columns": 11}
MATRICES = (
    (integer_tables(**SIZES) | real_tables(**SIZES))
    .filter(np.any)
    .map(lambda A: np.ascontiguousarray(to_fixed_point(A).multiples))
)
# Krivine's bound on Grothendieck's constant: the relaxation is never looser than this.
KRIVINE = 1.783
SIGNS_SEEN = {}


def bifurcate(A, threads=1, max_work=1e7):
    return _core.bifurcate(A, 0, 50, max_work, 0, math.inf, threads, None)


def deflated(seed, shape=(12, 7), rank=2):
    """A sparse table with an empty row, two factors, and the residual that they leave."""
    random = np.random.default_rng(seed)
    P = random.poisson(0.7, shape) * random.lognormal(0, 2, shape[1])
    P[0], P[1, 0] = 0, 1
    P /= P.sum()
    left = np.column_stack([P.sum(axis=1), random.normal(0, 0.03, (shape[0], rank - 1))])
    right = np.column_stack([P.sum(axis=0), random.normal(0, 0.1, (shape[1], rank - 1))])
    return from_dense(P), left, right, P - left @ right.T


@settings(max_examples=20)
@given(A=MATRICES)
def test_bifurcation_finds_the_optimum_of_a_small_matrix(A, target, threads):
    signs, norm = bifurcate(A, threads)
    assert norm == np.abs(signs @ A).sum()
    assert norm == pytest.approx(rca.reference.max_sign_norm(A).value, rel=1e-6)


def test_bifurcation_is_the_same_everywhere_and_no_worse_than_its_twin(target, threads):
    A = np.random.default_rng(0).integers(-9, 10, (130, 170))
    signs, norm = bifurcate(A, threads, max_work=1e9)
    assert norm >= np.abs(twin.bifurcate(A * 1.0, 100, np.random.default_rng(0)) @ A).sum()
    assert_equal(signs, SIGNS_SEEN.setdefault("first", signs))


@pytest.mark.parametrize("seed", range(4))
def test_sparse_bifurcation_against_brute_force(seed, target, threads):
    table, left, right, T = deflated(seed, shape=(60, 10))
    limits = 50, 1e8, 0, math.inf
    signs = _core.bifurcate_sparse(real_arrays(table), left, right, 0, *limits, threads, None)
    assert np.abs(T @ signs).sum() == pytest.approx(
        rca.reference.max_sign_norm(T.T).value, rel=1e-6
    )


def test_a_large_matrix_gets_its_planted_signs_and_a_close_bound():
    random = np.random.default_rng(0)
    g, h = random.choice([-1, 1], 420), random.choice([-1, 1], 450)
    A = np.outer(g, h) * random.choice([-1, 1], (420, 450), p=[0.35, 0.65])
    found = max_sign_norm(A, method="heuristic")
    assert_equal(found.signs, g * g[0])
    assert found.value == g @ A @ h <= found.upper_bound < 1.01 * found.value


@settings(max_examples=30)
@given(A=MATRICES)
def test_the_bound_against_brute_force(A):
    optimum = rca.reference.max_sign_norm(A).value
    assert optimum <= grothendieck_bound(DenseOperator(A), math.inf) <= KRIVINE * optimum


@settings(max_examples=30)
@given(A=MATRICES, seed=st.integers(0, 99))
def test_any_weights_give_the_bound_of_the_twin_or_a_hair_more(A, seed):
    weights = [np.random.default_rng(seed).lognormal(0, 2, n) for n in A.shape]
    excess = weighted_bound(DenseOperator(A), *weights) / twin.weighted_bound(A, *weights) - 1
    assert 0 <= excess < 1e-9


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_of_a_sparse_residual_from_either_side(seed, monkeypatch):
    monkeypatch.setattr("robustca._taxicab.sparse._SPARSE_OPERATIONS", [1e-9, 1e9][seed % 2])
    monkeypatch.setattr("robustca._taxicab.sparse.BLOCK_CELLS", 30)
    table, left, right, T = deflated(seed)
    optimum, columns = rca.reference.max_sign_norm(T).value, DeflatedColumns(table, left, right, 1)
    for operator, dense in [(columns, T.T), (columns.transposed(), T)]:
        assert optimum <= grothendieck_bound(operator, math.inf) < 1.3 * optimum
        weights = [np.arange(1.0, n + 1) for n in dense.shape]
        expected = twin.weighted_bound(dense, *weights)
        assert expected <= weighted_bound(operator, *weights) < expected * (1 + 1e-9)


def test_a_residual_that_is_all_rounding_is_still_bounded():
    rows, columns = np.random.default_rng(0).dirichlet(np.ones(6), 2)
    P = np.outer(rows, columns)
    P[2, 3] += 1e-12
    T = DeflatedColumns(from_dense(P), rows[:, None], columns[:, None], 1)
    assert 1e-12 <= grothendieck_bound(T, 1) < 1e-3


def test_a_product_in_blocks_gives_the_same_bound(monkeypatch):
    A, ones = np.random.default_rng(0).integers(-5, 6, (9, 9)), np.ones(9)
    monkeypatch.setattr(_sign_bound, "BLOCK_CELLS", 20)
    bound = weighted_bound(DenseOperator(A), ones, ones)
    assert bound == pytest.approx(twin.weighted_bound(A, ones, ones), rel=1e-9)


def test_an_estimate_that_is_too_low_is_not_believed(monkeypatch):
    A, ones = np.random.default_rng(0).integers(-5, 6, (30, 30)), np.ones(30)
    expected = twin.weighted_bound(A, ones, ones)
    assert expected <= weighted_bound(DenseOperator(A), ones, ones) < 1.01 * expected
    for estimate in (0.8 * (expected / 30) ** 2, 1e-3, 0):
        monkeypatch.setattr(_sign_bound, "_ritz_value", lambda _, low=estimate: (low, 0))
        assert expected <= weighted_bound(DenseOperator(A), ones, ones) < 3 * expected


def test_too_many_rows_are_bounded_in_groups(monkeypatch):
    monkeypatch.setattr(_sign_bound, "_MAX_ROWS", 4)
    monkeypatch.setattr(_sign_bound, "_GROUP_ROWS", 3)
    table, left, right, T = deflated(0)
    groups = sum(rca.reference.max_sign_norm(part).value for part in np.split(T, [2, 4], axis=1))
    bound = grothendieck_bound(DeflatedColumns(table, left, right, 1), math.inf)
    assert groups <= bound < 1.2 * groups


def test_the_axes_of_a_sparse_table_are_bounded_closely(monkeypatch):
    W = np.random.default_rng(0).poisson(1, (40, 12))
    monkeypatch.setattr("robustca._taxicab.ca._SMALL_CELLS", 0)
    for table in (W, W.T):
        model = rca.TaxicabCA(3, method="heuristic").fit(table)
        optima = rca.reference.taxicab_axes(W, 3).values
        assert model.dispersions_ == pytest.approx(optima)
        assert (optima <= model.upper_bounds_).all()
        assert (model.upper_bounds_ < 1.3 * optima).all()


@pytest.mark.parametrize("order", [8, 16])
def test_near_ties_are_told_apart(order, target, threads):
    noise = np.random.default_rng(order).choice([-1, 1], (order, order))
    A = scipy.linalg.hadamard(order) * 10**11 + noise
    found = max_sign_norm(A, method="exhaustive", n_threads=threads)
    expected = rca.reference.max_sign_norm(A)
    assert found.value == expected.value
    assert_equal(found.signs, expected.signs)


def test_the_advised_time_limit_gives_the_proof():
    W = np.random.default_rng(0).poisson(3, (100, 48))
    with pytest.warns(UserWarning, match="a proof would take .* on 1 thread") as caught:
        rca.TaxicabCA(1, max_work=5e9, n_threads=1).fit(W)
    advice = re.search(r"time_limit=(\d+) and max_work=inf", str(caught[0].message))
    # A busy machine may need longer than was forecast.
    model = rca.TaxicabCA(1, time_limit=10 * int(advice[1]), max_work=math.inf, n_threads=1)
    assert model.fit(W).exact_.all()


# The times are the work over two threads at 1.5e11 units a second. The limit is three times that.
@pytest.mark.parametrize(
    ("work", "max_work", "advice"),
    [
        (1.5e13, math.inf, "about 50 seconds on 2 threads, for which pass time_limit=200$"),
        (3e15, 1e15, "about 2.8 hours .* time_limit=[34]0000 and max_work=inf$"),
        (3e19, 1e15, "about 3.2 years on 2 threads$"),
        (math.inf, 1e15, "out of reach$"),
    ],
)
def test_the_wording_of_the_advice(work, max_work, advice):
    assert re.search(advice, proof_advice(math.log2(work), 2, max_work))
