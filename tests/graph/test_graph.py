import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from robustca import graph
from support import graphs

HEART = rca.datasets.load("heart_defects", as_frame=True)
Y = HEART.to_numpy()


def test_every_form_of_one_graph():
    edges = [(i, k, Y[i, k]) for i, k in np.argwhere(np.triu(Y)).tolist()]
    repeated = [(k, i) for i, k, weight in edges for _ in range(weight)]
    forms = [
        HEART,
        HEART.iloc[:, ::-1],
        np.triu(Y),
        scipy.sparse.tril(scipy.sparse.coo_matrix(Y)),
        nx.from_numpy_array(Y),
    ]
    forms += [edges, repeated, np.array(edges), pd.DataFrame(edges)]
    for form in forms:
        assert_equal(graph.adjacency(form).toarray(), Y)
    assert graph.adjacency(nx.MultiGraph(repeated)).toarray().sum() == Y.sum()


def test_edge_lists_that_look_square():
    assert graph.adjacency([(0, 1), (0, 2)]).toarray()[0].tolist() == [0, 1, 1]
    assert graph.adjacency(pd.DataFrame({"from": [0, 0], "to": [1, 2]})).shape == (3, 3)
    assert graph.adjacency([["b", "a"], ["a", "c"]]).row_labels == ["a", "b", "c"]
    assert graph.from_edges([[0, 1], [1, 0]], vertices=range(3)).toarray()[0].tolist() == [0, 2, 0]


def test_matrices_that_look_like_edge_lists():
    triangle = [(0, 1, 2), (0, 0, 3), (0, 0, 0)]
    for form in (triangle, pd.DataFrame(triangle, columns=list("abc"))):
        assert graph.adjacency(form).toarray()[2].tolist() == [2, 3, 0]
    with pytest.raises(ValueError, match="square matrix"):
        graph.adjacency(pd.DataFrame(np.ones((4, 2)), list("abcd"), list("bc")))


@given(graphs(), st.integers(0, 11), st.integers(0, 11))
def test_one_changed_cell_of_a_sparse_matrix_is_noticed(Y, i, k):
    assert_equal(graph.adjacency(scipy.sparse.csr_array(Y)).toarray(), Y)
    assert_equal(graph.components(Y), scipy.sparse.csgraph.connected_components(Y)[1])
    i, k = i % len(Y), k % len(Y)
    changed = Y.copy()
    changed[i, k] += 1
    if i == k:
        with pytest.warns(UserWarning, match="loops are dropped"):
            assert_equal(graph.adjacency(scipy.sparse.csr_array(changed)).toarray(), Y)
    elif Y.any():
        with pytest.raises(ValueError, match="differ"):
            graph.adjacency(scipy.sparse.csr_array(changed))


def test_the_matrices():
    D, Z = np.diag(Y.sum(axis=1)), graph.incidence(HEART)
    assert (Z.shape, Z.row_labels[0]) == ((111, 13), ("ToF", "VSD"))
    assert_equal(Z.toarray().T @ Z.toarray(), D + Y)
    assert_equal(graph.signless_laplacian(Y).toarray(), D + Y)
    assert_equal(graph.laplacian(Y).toarray(), D - Y)
    weighted = graph.incidence(Y / 2, weighted=True).toarray()
    assert_equal(weighted.T @ (weighted > 0), (D + Y) / 2)


def test_the_published_taxicab_map():
    found = graph.graph_map(HEART, n_components=6)
    assert_allclose(
        found.model.dispersions_**2, [0.4386, 0.3970, 0.3488, 0.2784, 0.2241, 0.1977], atol=5e-5
    )
    assert found.model.explained_variation_.cumsum()[[0, 5]].round(4).tolist() == [0.1863, 0.8005]
    groups = {
        frozenset(group.index) for _, group in found.vertex_groups.groupby(found.vertex_groups)
    }
    quadrants = ["ToF PS Tru Ptr", "TGV PDA TA", "VSD ASD Dex", "AS CoA A-V"]
    assert groups == {frozenset(names.split()) for names in quadrants}
    assert repr(found).endswith("edges in 9 clusters)")
    assert found.edge_coordinates[0].round(9).nunique() == 3
    assert_allclose(rca.TaxicabCA(6).fit(graph.incidence(Y)).dispersions_, found.model.dispersions_)


def test_the_published_ca():
    model = graph.graph_map(HEART, method="ca", n_components=6).model
    assert_allclose(model.eigenvalues_, [0.7249, 0.6145, 0.5631, 0.5535, 0.5307, 0.5097], atol=5e-5)
    assert_allclose(model.total_inertia_, 5.5)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(graphs().filter(lambda Y: np.count_nonzero(Y) > 2))
def test_at_most_three_edge_clusters_on_the_first_taxicab_axis(Y):
    assert graph.graph_map(Y, n_components=1).edge_clusters.max() < 3


def test_loops_and_components_are_named():
    with pytest.warns(UserWarning, match="loops are dropped, at a"):
        assert graph.bisect([("a", "a"), ("a", "b"), ("c", "d")]).members == ("a", "b")
    with pytest.warns(UserWarning, match="2 components"):
        graph.graph_map([(0, 1), (1, 2), (3, 4)])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: graph.adjacency([[0, 1], [2, 0]]), "weights between 0 and 1 differ"),
        (lambda: graph.adjacency(np.ones((4, 5))), "square matrix"),
        (lambda: graph.adjacency([(0, 1, 1), (1, 2, -1)]), "negative weight, -1, at edge 1"),
        (lambda: graph.adjacency(HEART.rename(columns={"PS": "ps"})), "rows for PS, but no"),
        (lambda: graph.adjacency(nx.DiGraph([(0, 1)])), "directed"),
        (lambda: graph.from_edges([(0, 1), (1, None)]), "edge 1 lacks a vertex"),
        (lambda: graph.from_edges([(0, 1), (1, 2, 3)]), "every edge must be"),
        (lambda: graph.from_edges([(0, 5)], vertices=[0, 1]), "vertices lacks 5"),
        (lambda: graph.incidence(Y / 2), "weighted=True"),
        (lambda: graph.bisect(nx.path_graph(501)), "at most 500 vertices"),
        (lambda: graph.bisect(nx.gnp_random_graph(80, 0.5, 1), max_work=1), "over max_work"),
        (lambda: graph.bisect(Y, normalized=True), 'goes with method="spectral"'),
        (lambda: graph.bisect(Y, method="spectral", time_limit=1), 'goes with method="exact"'),
        (lambda: graph.bisect(Y, time_limit=-1), "time_limit"),
        (lambda: graph.bisect(Y, method="multilevel", n_init=0), "n_init"),
        (lambda: graph.graph_map(np.zeros((4, 4))), "two distinct edges"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
