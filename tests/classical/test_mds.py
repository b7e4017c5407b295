import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import robustca as rca
from support import assert_same_axes, blobs, clouds, lengths


def test_the_cities():
    D = rca.datasets.load("city_distances", as_frame=True)
    found = rca.classical_mds(D)
    expected = np.array([28168.397, 3185.333, 33.596, 0, -5.543])
    assert_allclose(found.eigenvalues, expected, atol=5e-4)
    shares = expected[:2].sum() / np.array([abs(expected).sum(), expected[:3].sum()])
    assert_allclose(found.goodness_of_fit, shares)
    assert_allclose(found.transform(D.iloc[:, ::-1]), found.coordinates)


def test_a_negative_eigenvalue_is_reported_and_gets_no_axis():
    with pytest.warns(UserWarning, match="only 2 of the 3 axes"):
        found = rca.classical_mds([1, 1, 1, 2, 2, 2], 3)
    assert_allclose(found.eigenvalues, [2, 2, 0, -0.25])
    assert "1 negative eigenvalues, down to -0.2500" in repr(found)


@given(clouds(), st.integers(-400, 400))
def test_euclidean_distances_are_reproduced(X, exponent):
    D = lengths(X, X)
    assume(D.any())
    found = rca.classical_mds(np.ldexp(D, exponent), None)
    points = np.ldexp(found.coordinates, -exponent)
    assert_allclose(lengths(points, points), D, atol=1e-6 * D.max())
    assert found.n_negative == 0
    assert points.shape[1] <= X.shape[1]


def test_new_points_land_where_pca_puts_them():
    X, new = np.vsplit(blobs(30, 4), [25])
    found = rca.classical_mds(lengths(X, X)).transform(lengths(new, X))
    assert_same_axes(found, rca.PCA().fit(X).transform(new))


def test_degenerate_and_bad_input():
    with pytest.warns(UserWarning, match="no axes"):
        assert rca.classical_mds(np.zeros((3, 3))).coordinates.shape == (3, 0)
    with pytest.raises(rca.WorkLimitError, match="max_memory"):
        rca.classical_mds([3, 4, 5], max_memory=10)
    with pytest.raises(ValueError, match="negative distance"):
        rca.classical_mds([3, 4, 5]).transform([[1, -1, 1]])
