"""The methods of max_sign_norm that do not visit every sign vector."""

import functools

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from robustca.kernels import max_sign_norm
from support import gradient_table, integer_tables, real_tables

SIZES = {"signed": True, "min_rows": 1, "max_rows": 11, "max_columns": 11}
# One poor start, so that the search must find the optimum itself.
branch = functools.partial(max_sign_norm, method="branch_and_bound", n_init=1)


@given(A=integer_tables(**SIZES) | real_tables(**SIZES))
def test_against_brute_force(A, target, threads):
    found = branch(A, n_threads=threads)
    expected = rca.reference.max_sign_norm(A).value
    if A.dtype.kind == "f":
        expected = pytest.approx(expected, rel=1e-14, abs=0)
    assert found.exact
    assert found.value == found.upper_bound == expected
    assert np.abs(found.signs @ A).sum() == expected


@given(A=integer_tables(**SIZES))
def test_the_heuristic_brackets_the_optimum(A):
    found = max_sign_norm(A, method="heuristic", n_init=1)
    assert found.value == np.abs(found.signs @ A).sum()
    assert found.value <= rca.reference.max_sign_norm(A).value <= found.upper_bound
    assert found.exact == (not A.any())


@functools.cache
def hard_case(kind):
    random = np.random.default_rng(1)
    A = {
        "ternary": lambda: random.integers(-1, 2, (26, 40)),
        "gaussian": lambda: random.normal(size=(25, 70)),
        "a lane's edge": lambda: (
            random.choice([-1, 1], (24, 24)) * (32767 // 24) - np.eye(24, dtype=int)
        ),
        "one huge column": lambda: random.normal(size=(22, 900)) * np.r_[2e3, np.ones(899)],
        "near ties": lambda: np.diag(random.random(22)) + 1e-11 * random.normal(size=(22, 22)),
        "tiny rows": lambda: random.normal(size=(24, 30)) * np.geomspace(1, 1e-14, 24)[:, None],
        "long rows": lambda: random.normal(size=(12, 70_000)),
    }[kind]()
    return A, max_sign_norm(A, method="exhaustive").value, branch(A, n_threads=1).signs


@pytest.mark.parametrize(
    "kind",
    [
        "ternary",
        "gaussian",
        "a lane's edge",
        "one huge column",
        "near ties",
        "tiny rows",
        "long rows",
    ],
)
def test_against_enumeration(kind, target, threads):
    A, value, signs = hard_case(kind)
    found = branch(A, n_threads=threads)
    assert_allclose(found.value, value, rtol=1e-14)
    assert_equal(found.signs, signs)


def test_blocks_add_far_beyond_enumeration():
    blocks = (
        np.random.default_rng(2).integers(-9, 10, (7, 10, 12)) * 4 ** np.arange(7)[:, None, None]
    )
    found = max_sign_norm(scipy.linalg.block_diag(*blocks))
    expected = sum(rca.reference.max_sign_norm(block).value for block in blocks)
    assert (found.value, found.exact) == (expected, True)


def test_a_gradient_table_of_a_hundred_columns_is_proved():
    assert rca.TaxicabCA(1).fit(gradient_table(150, 100)).exact_.all()


@pytest.mark.parametrize("method", ["auto", "branch_and_bound"])
def test_a_time_limit_gives_the_best_found_and_a_bound(method):
    # A Hadamard matrix of order 4**k has the norm 8**k, and its spectral bound is tight.
    H = scipy.linalg.hadamard(256)
    found = max_sign_norm(H, method=method, time_limit=0.05)
    assert found.exact == (found.value == 4096)
    assert np.abs(found.signs @ H).sum() == found.value <= 4096 == found.upper_bound
    assert max_sign_norm(H[:16, :16], method=method, time_limit=100).exact


def test_a_search_that_runs_out_still_bounds_the_optimum():
    A, value, _ = hard_case("gaussian")
    for max_work in np.geomspace(1e3, 1e7, 9):
        found = branch(A, max_work=max_work, time_limit=100)
        assert found.value <= value * (1 + 1e-14) <= found.upper_bound * (1 + 1e-13)


@pytest.mark.parametrize(("size", "message"), [(300, "may take .* units"), (2001, "at most 2,000")])
def test_a_hopeless_search_is_refused(size, message):
    A = np.random.default_rng(3).integers(-1, 2, (size, size))
    with pytest.raises(rca.WorkLimitError, match=f"{message}.*time_limit"):
        max_sign_norm(A, max_work=1e10, n_init=1)


def test_an_enumeration_takes_no_time_limit():
    with pytest.raises(ValueError, match="time_limit does not go with"):
        max_sign_norm([[1]], method="exhaustive", time_limit=1)


def test_too_many_signs_are_refused_with_advice_that_can_help():
    with pytest.raises(rca.WorkLimitError, match=r'at most 2,000 signs; .*"heuristic"$'):
        rca.kernels.max_sign_norm(np.random.default_rng(0).choice([-1, 1], (2001, 2001)))
    assert rca.kernels.max_sign_norm(np.ones((2001, 2001), dtype=int)).exact
