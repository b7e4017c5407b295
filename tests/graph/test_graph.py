import itertools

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

HEART = rca.datasets.load("heart_defects", as_frame=True)
Y = HEART.to_numpy()
METHODS = [
    {},
    {"method": "spectral"},
    {"method": "spectral", "normalized": True},
    {"method": "taxicab"},
]


@st.composite
def graphs(draw, max_vertices=12):
    n, random = (
        draw(st.integers(2, max_vertices)),
        np.random.default_rng(draw(st.integers(0, 2**32))),
    )
    weights = random.integers(1, draw(st.sampled_from([2, 2, 5, 10**6])), (n, n))
    upper = np.triu(weights * (random.random((n, n)) < draw(st.sampled_from([0.15, 0.4, 1]))), 1)
    return upper + upper.T


def test_every_form_of_one_graph():
    edges = [(i, k, Y[i, k]) for i, k in np.argwhere(np.triu(Y)).tolist()]
    repeated = [(k, i) for i, k, weight in edges for _ in range(weight)]
    forms = [HEART, HEART.iloc[:, ::-1], np.triu(Y), scipy.sparse.tril(Y), nx.from_numpy_array(Y)]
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


def test_the_published_bisection():
    halves = graph.bisect(HEART)
    assert (halves.cut, halves.exact, halves.n_components) == (26, True, 1)
    inside = Y[halves.side.to_numpy()].sum()
    expected = [26 / 6 + 26 / 7, 26 / inside + 26 / (222 - inside), 26 / min(inside, 222 - inside)]
    assert_allclose([halves.ratio_cut, halves.normalized_cut, halves.cheeger], expected)
    assert round(graph.bisect(Y, method="spectral").fiedler_value, 6) == 2.020181
    normalized = graph.bisect(Y, method="spectral", normalized=True)
    assert_allclose(normalized.fiedler_value, 2 * (1 - 0.7249), atol=1e-4)


@pytest.mark.parametrize("options", METHODS)
def test_two_triangles_in_any_order(options):
    barbell = nx.to_numpy_array(nx.barbell_graph(3, 0), dtype=int)
    for order in list(itertools.permutations(range(6)))[::7]:
        assert graph.bisect(barbell[np.ix_(order, order)], **options).cut == 1


@given(graphs(), st.sampled_from([1, 1e-200, 1e200]))
def test_the_exact_bisection_against_brute_force(Y, scale):
    halves = graph.bisect(Y * scale)
    assert_allclose(halves.cut / scale, rca.reference.bisect(Y)[1])
    assert abs(2 * halves.side.sum() - len(Y)) <= 1


@pytest.mark.parametrize("seed", range(6))
def test_nearly_bipartite_graphs_against_brute_force(seed):
    chances = np.where(np.add.outer(range(17 + seed % 2), range(17 + seed % 2)) % 2, 0.9, 0.05)
    upper = np.triu(np.random.default_rng(seed).random(chances.shape) < chances, 1)
    assert graph.bisect(upper).cut == rca.reference.bisect(upper)[1]


@pytest.mark.parametrize("options", METHODS[1:])
@given(graphs())
def test_heuristics_are_balanced_and_refining_never_hurts(options, threads, Y):
    plain, refined = (
        graph.bisect(Y, refine=r, n_threads=threads, **options) for r in (False, True)
    )
    for halves in (plain, refined):
        assert halves.cut == Y[halves.side][:, ~halves.side].sum()
        assert abs(2 * halves.side.sum() - len(Y)) <= 1
        assert halves.exact == (halves.cut == 0)
    assert rca.reference.bisect(Y)[1] <= refined.cut <= plain.cut
    assert_equal(plain.components, scipy.sparse.csgraph.connected_components(Y)[1])


@pytest.mark.parametrize(
    ("G", "cut"),
    [
        (nx.grid_2d_graph(6, 8), 6),
        (nx.complete_graph(41), 420),
        (nx.hypercube_graph(5), 16),
        (nx.lollipop_graph(30, 10), 200),
        (nx.complete_bipartite_graph(20, 20), 200),
    ],
)
def test_known_bisection_widths(G, cut):
    assert graph.bisect(G).cut == cut


def test_refining_closes_the_gap_on_a_random_graph():
    G = nx.gnp_random_graph(40, 0.5, seed=1)
    exact, plain, refined = (
        graph.bisect(G, **o).cut for o in (METHODS[0], METHODS[1], METHODS[1] | {"refine": True})
    )
    assert exact <= refined < plain


@pytest.mark.parametrize("normalized", [False, True])
def test_a_large_grid_by_the_sparse_solver(normalized, threads):
    G = nx.grid_2d_graph(24, 30)
    halves = graph.bisect(G, method="spectral", normalized=normalized, n_threads=threads)
    L = (nx.normalized_laplacian_matrix if normalized else nx.laplacian_matrix)(G).toarray()
    assert_allclose(halves.fiedler_value, np.linalg.eigvalsh(L)[1], rtol=1e-9)
    assert halves.cut == 24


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
        (lambda: graph.bisect(nx.path_graph(201)), "at most 200 vertices"),
        (lambda: graph.bisect(nx.gnp_random_graph(80, 0.5, 1), max_work=1), "over max_work"),
        (lambda: graph.bisect(Y, normalized=True), 'goes with method="spectral"'),
        (lambda: graph.graph_map(np.zeros((4, 4))), "two distinct edges"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
