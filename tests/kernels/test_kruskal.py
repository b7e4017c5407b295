import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_equal
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

import robustca as rca
from robustca import reference
from robustca.kernels import kruskal

WEIGHTS = st.sampled_from(
    [
        (np.int64, st.integers(-2, 2)),
        (np.int64, st.integers(2**63 - 4, 2**63 - 1) | st.integers(-(2**63), 3 - 2**63)),
        (float, st.sampled_from([0.0, -0.0, 5e-324, -5e-324, 0.1, 1e300])),
        (float, st.floats(-1e300, 1e300)),
    ]
)


@given(st.data(), st.integers(1, 40), st.integers(0, 120), WEIGHTS)
def test_a_list_against_the_twin(threads, data, n, m, kind):
    edges = np.random.default_rng(n * m).integers(n, size=(m, 2))
    weights = data.draw(arrays(kind[0], m, elements=kind[1]))
    tree = kruskal(n, edges, weights, n_threads=threads)
    assert_equal(vars(tree), vars(reference.kruskal(n, edges, weights)))
    assert kind[0] is float or tree.total == sum(tree.weights.tolist())


@given(st.data(), st.integers(1, 9), WEIGHTS)
def test_a_dense_matrix_against_the_twin(data, n, kind):
    cells = kind[1] | st.just(np.inf) if kind[0] is float else kind[1]
    matrix = data.draw(arrays(kind[0], (n, n), elements=cells))
    matrix = np.minimum(matrix, matrix.T)
    assert_equal(vars(kruskal(matrix)), vars(reference.kruskal(matrix)))


@pytest.mark.parametrize("n_weights", [1, 7, 10**9])
@pytest.mark.parametrize(("n", "m"), [(500, 150_000), (90_000, 200_000)])
def test_large_graphs_against_scipy(n, m, n_weights, threads):
    random = np.random.default_rng(m)
    edges, weights = random.integers(n, size=(m, 2)), random.integers(n_weights, size=m)
    edges = np.unique(np.sort(edges), axis=0)
    weights = weights[: len(edges)]
    tree = kruskal(n, edges, weights, n_threads=threads)
    # Ranks make the tree unique, by the stated rule, and keep zeros from vanishing in SciPy.
    order = np.argsort(weights, kind="stable")
    graph = scipy.sparse.coo_array((np.argsort(order) + 1.0, edges.T), shape=(n, n))
    ranks = np.sort(minimum_spanning_tree(graph).data).astype(int) - 1
    assert_equal(tree.edges, edges[order[ranks]])
    assert_equal((tree.n_components, tree.components), connected_components(graph, directed=False))


def test_stored_zeros_are_edges_and_either_triangle_counts():
    graph = scipy.sparse.coo_array(([0, 5, 2, 9], ([0, 1, 2, 3], [1, 2, 1, 3])), shape=(4, 4))
    for form in (graph, graph.tocsc(), graph.tocsr()):
        tree = kruskal(form)
        assert (tree.edges.tolist(), tree.total) == ([[0, 1], [2, 1]], 2)
        assert tree.components.tolist() == [0, 0, 0, 1]


def test_the_cities_against_scipy():
    cities = rca.datasets.load("city_distances")
    expected = minimum_spanning_tree(cities.toarray()).sum()
    assert_allclose([kruskal(form).total for form in (cities, cities.to_frame())], expected)


def test_rounding_below_the_diagonal_is_ignored():
    assert kruskal([[0, 0.1 + 0.2, np.inf], [0.3, 0, 1], [np.inf, 1, 0]]).weights[0] == 0.1 + 0.2


def test_weights_default_to_one():
    assert kruskal(3, [[0, 1], [1, 2], [0, 2]]).total == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((3, [[0, 1], [1, 3]], [1, 1]), r"edge 1 is \[1, 3\], but vertices run from 0 to 2"),
        ((2, [[0, 1]] * 50_000 + [[0, -1]], np.arange(50_001)), "edge 50000 is"),
        ((3, [[0, 1]], [np.nan]), "NaN"),
        ((3, [[0, 1]], [1, 2]), "1 edges, but weights has the shape"),
        ((3, [[0, 1], [1, 2]], [1e308, 1e308]), "overflows"),
        ((0, [], []), "n must be at least 1"),
        ((3,), "needs the edges"),
        (([[0, 1], [2, 0]],), "not symmetric: row 0, column 1 has 1"),
        (([[0, np.nan], [np.nan, 0]],), "NaN.* at row 0, column 1"),
        ((scipy.sparse.csr_array([[0, 0], [np.nan, 0]]),), "NaN.* at row 1, column 0"),
        ((np.ones((2, 3)),), "must be square"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        kruskal(*arguments)
