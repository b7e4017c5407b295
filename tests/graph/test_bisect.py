import itertools

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from robustca import graph
from support import graphs, outside_graph, random_graph

HEART = rca.datasets.load("heart_defects", as_frame=True)
Y = HEART.to_numpy()
METHODS = [
    {},
    {"method": "spectral"},
    {"method": "spectral", "normalized": True},
    {"method": "taxicab"},
    {"method": "multilevel"},
]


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


@pytest.mark.parametrize("seed", range(3))
def test_the_multilevel_heuristic_reaches_known_optima(seed):
    options = {"method": "multilevel", "random_state": seed}
    assert graph.bisect(nx.les_miserables_graph(), **options).cut == 61
    assert graph.bisect(nx.hypercube_graph(8), **options).cut == 128
    assert graph.bisect(outside_graph("adjnoun"), **options).cut == 110


def test_the_multilevel_heuristic_finds_a_planted_cut_on_any_threads(threads):
    random, half = np.random.default_rng(0), 3000
    inside = random.integers(half, size=(40_000, 2)) + half * random.integers(2, size=(40_000, 1))
    across = random.integers(half, size=(500, 2)) + np.array([0, half])
    G = graph.from_edges(np.vstack([inside[inside[:, 0] != inside[:, 1]], across]))
    halves = graph.bisect(G, method="multilevel", n_threads=threads)
    assert halves.cut <= 500
    assert halves.side.sum() == half
    assert_equal(halves.side, graph.bisect(G, method="multilevel", n_threads=1).side)


@pytest.mark.parametrize(
    ("G", "cut"),
    [
        (nx.star_graph(2000), 1000),
        (nx.empty_graph(1001), 0),
        (nx.disjoint_union_all([nx.complete_graph(3)] * 333), 2),
        (nx.path_graph(5001), 1),
    ],
)
def test_graphs_that_coarsen_badly(G, cut):
    halves = graph.bisect(G, method="multilevel")
    assert halves.cut == cut
    assert abs(2 * halves.side.sum() - len(G)) <= 1


def test_a_graph_too_large_for_a_proof_gets_the_heuristic_under_a_time_limit():
    halves = graph.bisect(random_graph(520, 0.02), time_limit=1)
    assert (halves.exact, halves.lower_bound) == (False, 0)
    assert halves.cut == graph.bisect(random_graph(520, 0.02), method="multilevel").cut
