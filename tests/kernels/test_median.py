import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal

from robustca import _core, reference
from robustca.kernels import geometric_median, geometric_medians
from support import clouds, lengths, weight_vectors

TRIANGLE = np.array([[0, 0], [1, 0], [0.5, np.sqrt(3) / 2]])


@given(
    st.data(), clouds(), st.sampled_from([1, 1, 1e-280, 1e280]), st.sampled_from([1, 1e-12, 1e12])
)
def test_against_the_twin(target, data, points, scale, weight_scale):
    weights = data.draw(weight_vectors(len(points)))
    found = geometric_median(points * scale, weights * weight_scale)
    twin = reference.geometric_median(points, weights, max_iter=100)
    cost, noise = found.cost / scale / weight_scale, 1e-14 * weights.sum() * np.abs(points).max()
    assert found.converged
    assert found.gap <= 2e-10 * found.cost
    assert twin.cost - twin.gap - noise <= cost <= twin.cost * (1 + 2e-10) + noise
    assert_allclose(cost, lengths([found.point / scale], points) @ weights, atol=noise)


@pytest.mark.parametrize("copies", [1, 4])
def test_one_spot(copies):
    found = geometric_median([[2, 5]] * copies)
    assert (found.point.tolist(), found.cost, found.gap, found.converged) == ([2, 5], 0, 0, True)


def test_the_fermat_point():
    found = geometric_median(TRIANGLE)
    assert_allclose([*found.point, found.cost], [0.5, np.sqrt(3) / 6, np.sqrt(3)])


@pytest.mark.parametrize("dimension", [2, 3, 6])
@pytest.mark.parametrize("height", [0, 1e-3, 1e-7])
def test_on_and_near_a_data_point(dimension, height):
    """The median is (0, height): the pulls of the two outer points there add up to one."""
    points = np.zeros((3, dimension))
    points[1:, :2] = [[np.sqrt(3), 1 + height], [-np.sqrt(3), 1 + height]]
    found = geometric_median(points, [1 if height else 1.001, 1, 1], tol=1e-13)
    assert_allclose(found.point[:2], [0, height], atol=1e-11 if height else 0)
    assert found.n_iter < 20


def test_duplicates_pool_their_weight():
    found = geometric_median(np.vstack([TRIANGLE, TRIANGLE[1]]))
    assert (found.point.tolist(), found.gap) == ([1, 0], 0)


@pytest.mark.parametrize("count", [2, 7, 10, 5001])
def test_one_dimension_is_the_ordinary_median(count):
    values = np.random.default_rng(count).integers(1000, size=(count, 1))
    assert geometric_median(values).point == np.median(values)


@pytest.mark.parametrize("dimension", [2, 5])
def test_collinear_points(dimension):
    steps = np.random.default_rng(0).standard_cauchy(2001)
    direction = np.arange(1.0, dimension + 1)
    found = geometric_median(np.outer(steps, direction))
    assert_allclose(found.point, np.median(steps) * direction)


def test_how_far_the_outliers_lie_does_not_matter():
    inner = np.random.default_rng(1).normal(size=(6, 2))
    outer = np.array([[1, 0], [1, 1], [2, 1], [1, 3]])
    expected = reference.geometric_median(np.vstack([inner, 1e9 * outer]), tol=1e-13).point
    assert_allclose(geometric_median(np.vstack([inner, 1e200 * outer])).point, expected, atol=1e-7)


def test_a_distant_origin_costs_no_accuracy():
    found = geometric_median(np.add([[0, 0], [4, 0], [5, 3], [0, 3]], 2.0**40))
    assert_allclose(found.cost, np.sqrt(34) + 5, rtol=1e-12)


@pytest.mark.parametrize("shape", [(70_001, 3), (5_001, 33)])
def test_large_input_is_identical_everywhere(shape, target, threads):
    random = np.random.default_rng(2)
    points, weights = random.standard_t(2, shape), random.integers(3, size=shape[0])
    found = geometric_median(points, weights, n_threads=threads)
    pulls = (points - found.point) / lengths(points, [found.point])
    assert np.linalg.norm(weights @ pulls) <= 1e-10 * weights.sum()
    _core.set_target("baseline")
    assert_equal(vars(found), vars(geometric_median(points, weights, n_threads=1)))


def test_the_gap_bounds_an_unfinished_search():
    points = np.random.default_rng(3).exponential(size=(50, 2))
    with pytest.warns(UserWarning, match="did not converge"):
        rough = geometric_median(points, max_iter=1)
    assert not rough.converged
    assert 0 < rough.cost - rough.gap < reference.geometric_median(points).cost < rough.cost


@given(
    st.data(), clouds(), st.sampled_from([np.array, scipy.sparse.csc_array, scipy.sparse.coo_array])
)
def test_a_batch_against_the_twin(target, threads, data, points, container):
    W = np.column_stack(data.draw(st.lists(weight_vectors(len(points)), min_size=1, max_size=3)))
    found = geometric_medians(points, container(W), n_threads=threads)
    twin = reference.geometric_medians(points, W, max_iter=30)
    noise = 1e-14 * W.sum(axis=0) * np.abs(points).max()
    assert (found.costs <= twin.costs * (1 + 2e-10) + noise).all()
    assert (
        np.abs(found.costs - (W * lengths(points, found.points)).sum(axis=0)) <= 9 * noise
    ).all()


def test_a_large_batch_equals_single_calls(threads):
    random = np.random.default_rng(4)
    points, W = random.normal(size=(60, 2)), random.integers(3, size=(60, 700))
    singles = [geometric_median(points[w > 0], w[w > 0]).point for w in W.T]
    assert_equal(geometric_medians(points, W, n_threads=threads).points, singles)


def test_distances_passed_as_points():
    with pytest.warns(UserWarning, match="looks like a matrix of distances"):
        geometric_median(lengths(TRIANGLE, TRIANGLE))


@pytest.mark.parametrize(
    ("points", "weights", "message"),
    [
        ([[0, 1], [np.nan, 2]], None, "NaN.* at row 1, column 0"),
        ([[0, np.inf]] * 9, None, "infinite value at row 0, column 1"),
        (np.empty((0, 2)), None, "no rows"),
        ([[[1, 2]]], None, "rows and columns"),
        (TRIANGLE, [1, 2], "one value per point"),
        (TRIANGLE, [1, -2, 1], "negative weight"),
        (TRIANGLE, [0, 0, 0], "all zero"),
        ([[-1.5e308], [1.5e308]], None, "overflows"),
    ],
)
def test_bad_input(points, weights, message):
    with pytest.raises(ValueError, match=message):
        geometric_median(points, weights)


@pytest.mark.parametrize("container", [np.array, scipy.sparse.csc_array])
@pytest.mark.parametrize(
    ("W", "message"),
    [
        ([[1, 0], [1, 0], [1, 0]], "column 1 of W is all zeros"),
        ([[1, 1], [1, 1]], "2 rows, but there are 3 points"),
        ([[1, 1], [1, 1], [-1, 1]], "row 2, column 0"),
    ],
)
def test_bad_batches(container, W, message):
    with pytest.raises(ValueError, match=message):
        geometric_medians(TRIANGLE, container(W))
