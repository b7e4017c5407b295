"""Labelled input lines up, or is refused."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

import robustca as rca
from robustca import cluster, graph, kernels

POINTS = pd.DataFrame({"x": [0, 4, 0], "y": [0, 0, 3]}, list("abc"))
SHUFFLED = pd.Series({"c": 1, "b": 1, "a": 5})


def test_series_in_a_dict_or_a_list_line_up():
    groups = {"g1": pd.Series({"x": 5, "y": 1}), "g2": pd.Series({"y": 3, "x": 1})}
    model = rca.CA().fit(groups)
    assert model.eigenvalues_ == pytest.approx([0.340278], abs=5e-7)
    assert list(model.row_coordinates_.index) == ["x", "y"]
    assert rca.CA().fit(list(groups.values())).eigenvalues_ == pytest.approx(model.eigenvalues_)
    with pytest.raises(ValueError, match=r"NaN .* row 'z', column 'g1'"):
        rca.CA().fit(groups | {"g2": pd.Series({"x": 3, "z": 1})})


def test_a_dict_of_series_keeps_the_order_of_levels():
    sizes = pd.Series(pd.Categorical(["big", "small"], ["small", "big"], ordered=True))
    assert rca.indicator({"size": sizes}).column_labels == [("size", "small"), ("size", "big")]


@pytest.mark.parametrize(
    "call",
    [
        lambda w: kernels.geometric_median(POINTS, w),
        lambda w: kernels.geometric_medians(POINTS, w.to_frame()),
        lambda w: kernels.euclidean_msts(POINTS, w.to_frame()),
        lambda w: kernels.kruskal(5, POINTS, w),
        lambda w: kernels.majorization_matrix(np.eye(5), POINTS, w),
        lambda w: kernels.max_sign_norms([POINTS[["x"]], w.to_frame("x")]),
        lambda w: rca.CA().fit(POINTS + 1, sample_weight=w),
        lambda w: rca.PCA().fit(rca.read_table(POINTS, kind="points"), sample_weight=w),
        lambda w: rca.inertia(POINTS.T, w),
        lambda w: rca.least_squares(POINTS[["x"]], w),
        lambda w: cluster.silhouette(POINTS, w),
    ],
)
def test_other_labels_are_refused(call):
    with pytest.raises(ValueError, match="another order"):
        call(SHUFFLED)
    with pytest.raises(ValueError, match="only one of them has c, d"):
        call(SHUFFLED.sort_index().rename({"c": "d"}))
    call(SHUFFLED.sort_index())


def test_a_graphs_matrix_goes_by_its_labels():
    matrix = pd.DataFrame([[0, 2, 9], [2, 0, 3], [9, 3, 0]], list("abc"), list("abc"))
    assert kernels.kruskal(matrix[list("cab")]).total == 5


@pytest.mark.parametrize(
    "names",
    [
        ("weight", "source", "target"),
        ("Gewicht", "von", "nach"),
        ("w", "node1", "node2"),
        ("count", "p", "q"),
    ],
)
def test_edge_columns_go_by_name(names):
    edges = pd.DataFrame([[5, 0, 1], [7, 1, 2], [5, 2, 3], [9, 3, 0]], columns=names)
    halves = graph.bisect(edges)
    assert (halves.cut, len(halves.side)) == (10, 4)


def test_edges_with_an_identifier_or_from_networkx():
    edges = pd.DataFrame({"id": [7, 8, 9], "from": [0, 1, 2], "to": [1, 2, 3]})
    with pytest.warns(UserWarning, match="id left out"):
        assert graph.bisect(edges).cut == 1
    assert graph.bisect(nx.path_graph(4).edges).cut == 1
    club = nx.karate_club_graph()
    assert_array_equal(graph.adjacency(club.edges(data=True)).toarray(), nx.to_numpy_array(club))


def test_narrow_sparse_entries_add_in_every_function():
    rows, columns = np.array([[0, 1]] * 300 + [[1, 0], [2, 1]]).T
    matrix = scipy.sparse.coo_array((np.ones(302, np.uint8), (rows, columns)), shape=(3, 3))
    assert kernels.max_sign_norm(matrix).value == 302
    assert rca.inertia(matrix, [0, 0, 0]) == 300**2 + 2
    assert kernels.geometric_median(matrix, [9, 1, 1]).point.tolist() == [0, 300, 0]
    one_edge = scipy.sparse.coo_array((matrix.data[:300], (rows[:300], columns[:300])), (2, 2))
    assert kernels.kruskal(one_edge).total == 300


def test_the_padding_of_a_block_is_no_edge():
    block = scipy.sparse.csr_array([[0, 2, 0], [2, 0, 3], [0, 3, 4]])
    assert kernels.kruskal(scipy.sparse.kron(scipy.sparse.identity(1), block)).total == 5
    assert kernels.kruskal(block.tobsr((3, 3))).total == 5


def test_distances_in_single_precision():
    D = np.array([[1.19e-7, 0.2, 1], [0.2, 0, 0.9], [1, 0.9, 0]], dtype=np.float32)
    found = cluster.silhouette(D, [0, 0, 1], metric="precomputed")
    assert found.mean == pytest.approx(0.525926, abs=5e-7)
    with pytest.raises(ValueError, match="zeros on its diagonal"):
        cluster.silhouette(D.astype(float), [0, 0, 1], metric="precomputed")


def test_a_vector_is_points_on_a_line():
    assert_allclose(kernels.geometric_median([0, 0, 0, 10, 20]).point, [0])
    assert kernels.euclidean_mst([0, 7, 3]).total == 7
