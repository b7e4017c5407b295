import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal

from robustca import reference
from robustca.kernels import majorization_matrix
from support import clouds, weight_vectors

POINTS = [[0, 0], [3, 4], [3, 4]]


def test_repeated_edges_add_and_loops_do_not():
    B = majorization_matrix(POINTS, [[0, 1], [1, 0], [2, 2]], [1, 2, 9], eps=12)
    assert_allclose(B.toarray(), np.array([[1, -1, 0], [-1, 1, 0], [0, 0, 0]]) * 3 / 13)


@given(st.data(), clouds(), st.sampled_from([1, 1e-250, 1e250]), st.sampled_from([None, 0.5]))
def test_against_the_twin(threads, data, points, scale, eps):
    ends = st.integers(0, len(points) - 1)
    edges = data.draw(st.lists(st.tuples(ends, ends), max_size=30))
    weights = data.draw(st.none() | weight_vectors(len(edges))) if edges else None
    arguments, eps = (points * scale, edges, weights), eps and eps * scale
    B = majorization_matrix(*arguments, eps=eps, n_threads=threads)
    twin = reference.majorization_matrix(*arguments, eps=eps)
    assert_equal((B.indptr, B.indices), (twin.indptr, twin.indices))
    assert_allclose(B.data, twin.data, rtol=1e-13)


@pytest.mark.parametrize(("n", "weighted"), [(70, True), (50_001, False)])
def test_many_edges_against_scipy(n, weighted, threads):
    random = np.random.default_rng(0)
    points, edges = random.normal(size=(n, 2)), random.integers(n, size=(600_000, 2))
    edges[::7, 0] = 3
    weights = random.random(len(edges)) if weighted else None
    B = majorization_matrix(points, edges, weights, eps=0.1, n_threads=threads).tocsr()
    c = (weights if weighted else 1) / np.sqrt(
        (np.diff(points[edges], axis=1) ** 2).sum((1, 2)) + 0.01
    )
    C = scipy.sparse.coo_array((c, edges.T), shape=(n, n)).tocsr()
    assert (
        abs(B - scipy.sparse.csgraph.laplacian(scipy.sparse.csr_matrix(C + C.T))).max()
        < 1e-12 * B.max()
    )
    assert B.has_canonical_format
    assert (B != B.T).nnz == 0


@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        ([[0, 1], [1, 3]], {}, r"edge 1 is \[1, 3\], but vertices run from 0 to 2"),
        ([[-1, 1]], {}, r"edge 0 is \[-1, 1\]"),
        ([[0, 0.5]], {}, "whole numbers"),
        ([0, 1], {}, "two columns"),
        ([[0, 1], [1, 2]], {"eps": 0}, "edge 1.* has length zero"),
        ([[0, 1]], {"weights": [-1]}, "negative weight"),
        ([[0, 1]], {"eps": -1}, "eps must be zero or more"),
        ([[1, 2]], {"weights": [1e300], "eps": 1e-300}, "not finite"),
    ],
)
def test_bad_input(edges, options, message):
    with pytest.raises(ValueError, match=message):
        majorization_matrix(POINTS, edges, **options)
