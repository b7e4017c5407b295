import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import robustca as rca
from robustca import kernels, reference
from support import integer_tables, may_be_disconnected, real_tables

SEEDS = st.integers(0, 2**32)


def stacked(table, seed):
    """The table, its cells in other orders, and one with few cells left."""
    random = np.random.default_rng(seed)
    shuffled = [random.permuted(table) for _ in range(3)]
    return np.array([table, *shuffled, table * (random.random(table.shape) < 0.2)])


@given(integer_tables(signed=True, min_rows=1) | real_tables(signed=True), SEEDS)
def test_sign_norms_match_the_twin_and_single_calls(target, threads, table, seed):
    stack = stacked(table, seed)
    found = kernels.max_sign_norms(stack, n_threads=threads)
    assert found.values.dtype == stack.dtype
    assert_allclose(found.values, reference.max_sign_norms(stack).values, rtol=1e-13)
    assert_array_equal(found.signs, [kernels.max_sign_norm(A).signs for A in stack])


@may_be_disconnected
@given(integer_tables() | real_tables(), SEEDS)
def test_splits_match_the_twin_and_single_calls(threads, table, seed):
    stack = stacked(table, seed)
    found = rca.weber_splits(stack, n_threads=threads)
    assert_allclose(found.losses, reference.weber_splits(stack).losses, rtol=1e-11)
    for k, single in enumerate(map(rca.weber_split, stack)):
        assert_array_equal(found.sides[k], single.side)
        assert_array_equal(found.column_sides[k], single.column_side)
        assert_allclose([*found.x[k], *found.y[k]], [*single.x, *single.y])


@given(st.integers(3, 14), st.integers(3, 12), st.sampled_from([1, 1e-300, 1e307]), SEEDS)
def test_taxicab_maps_match_the_twin(target, threads, n, m, scale, seed):
    stack = np.random.default_rng(seed).random((3, n, m))
    found, expected = (
        rca.taxicab_maps(stack * scale, n_threads=threads),
        reference.taxicab_maps(stack),
    )
    for field in ("dispersions", "row_coordinates", "column_coordinates"):
        assert_allclose(getattr(found, field), getattr(expected, field), atol=1e-10)


@given(integer_tables().filter(lambda table: table.shape[1] > 1), SEEDS)
def test_a_first_axis_is_optimal_under_ties_and_empty_margins(table, seed):
    stack = stacked(table, seed)
    found = rca.taxicab_maps(stack, 1)
    for W, dispersion, rows in zip(stack, found.dispersions, found.row_coordinates, strict=True):
        P = W / (W.sum() or 1)
        best = reference.max_sign_norm(P - np.outer(P.sum(axis=1), P.sum(axis=0))).value
        assert_allclose([dispersion[0], P.sum(axis=1) @ np.abs(rows[:, 0])], best, atol=1e-11)
        assert not rows[~W.any(axis=1)].any()


def test_taxicab_maps_are_those_of_the_estimator():
    table = rca.datasets.load("boston_health")
    found, model = rca.taxicab_maps([table, table], 4), rca.TaxicabCA(4).fit(table)
    assert_allclose(found.row_coordinates[1], model.row_coordinates_, atol=1e-12)


def test_axes_past_the_rank_are_zero():
    found = rca.taxicab_maps([np.outer([1, 2, 3], [4, 5, 7]), [[2, 0, 0], [0, 1, 1], [0, 3, 3]]])
    assert_allclose(found.dispersions, [[0, 0], [4 * 0.2 * 0.8, 0]])
    assert not found.column_coordinates[:, :, 1].any()


@pytest.mark.parametrize("count", [1, 2, 300])
def test_few_large_tables_and_many_small(count, target, threads):
    side = 19 if count < 3 else 6
    stack = np.random.default_rng(count).integers(0, 9, (count, side, side))
    found = kernels.max_sign_norms(stack - 4, n_threads=threads)
    assert_array_equal(found.signs, [kernels.max_sign_norm(A - 4).signs for A in stack])
    losses = rca.weber_splits(stack, n_threads=threads).losses
    assert_allclose(losses, [rca.weber_split(W).loss for W in stack])


@pytest.mark.parametrize(
    ("function", "stack", "message"),
    [
        (kernels.max_sign_norms, np.ones((3, 3)), r"stack of tables.*\(3, 3\)"),
        (kernels.max_sign_norms, [np.ma.masked_equal([[1, 2]], 2)], "table 0 of A has masked"),
        (kernels.max_sign_norms, [], "stack of tables"),
        (kernels.max_sign_norms, [np.ones((2, 2)), np.ones((3, 2))], r"table 1 .* \(3, 2\)"),
        (kernels.max_sign_norms, [[[1, 2]], [[2**62, 3]]], "table 1 of A are too large"),
        (kernels.max_sign_norms, [[[2**62, 2**62]]], "table 0 of A are too large"),
        (kernels.max_sign_norms, [[[1e308, 1e308]]], "overflows"),
        (kernels.max_sign_norms, np.ones((1000, 40, 40)), "1,000 times.*max_work"),
        (rca.weber_splits, [[[1], [2]], [[1], [-2]]], "negative.*table 1, row 1, column 0"),
        (rca.weber_splits, [[[1], [2]], [[2**62], [3]]], "table 1: the integers"),
        (rca.weber_splits, [[[1, 2]]], "one row"),
        (rca.taxicab_maps, [[[1, np.nan]]], "NaN.*table 0, row 0, column 1"),
        (rca.taxicab_maps, np.ones((2, 5, 2)), "at most 1 axes"),
        (rca.taxicab_maps, np.ones((1, 70, 70)), "no enumeration goes past"),
    ],
)
def test_bad_stacks(function, stack, message):
    with pytest.raises(ValueError, match=message):
        function(stack)
